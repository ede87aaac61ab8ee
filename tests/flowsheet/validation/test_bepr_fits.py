"""The fitted constants of `bepr`, and the stored values with data left out, are what their fits give."""

import csv

import pytest

from flowsheet.validation.baselines import linear
from flowsheet.validation.bepr import dehaas, fermentation
from flowsheet.validation.bepr.dehaas_data import PERIODS
from processes.models.bepr.fitted import FITTED


@pytest.mark.slow
@pytest.mark.parametrize("without", [None, *dehaas.LEFT_OUT])
def test_k_pp(without):
    assert dehaas.fit(without) == pytest.approx(dehaas.LEFT_OUT.get(without, FITTED["k_PP"]), rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("without", [None, *fermentation.LEFT_OUT])
def test_k_xf(without):
    assert fermentation.fit_k_XF(without) == pytest.approx(fermentation.LEFT_OUT.get(without, FITTED["k_XF"]), rel=0.01)


@pytest.mark.slow
def test_theta_warm():
    assert fermentation.fit_theta_warm() == pytest.approx(FITTED["theta_warm"], abs=0.001)


def test_the_periods_are_typed_correctly(shared):
    columns = "SRT COD TKN_measured TP_in S_A S_F S_I X_I X_S TKN_model TP_eff NO3_eff VSS"
    with open(shared / "data" / "measured" / "dehaas_2001.csv", encoding="utf-8") as file:
        rows = [(row["period"], *(float(row[name]) for name in columns.split())) for row in csv.DictReader(file)]
    assert rows == list(PERIODS)


def test_a_baseline_does_not_see_the_group_that_it_predicts():
    assert linear([1, 2, 3, 100], 1, [1, 2, 3, 4])[-1] == pytest.approx(4)
    assert linear([1, 3, 10, 20], 1, groups=[0, 0, 1, 1]) == pytest.approx([15, 15, 2, 2])
