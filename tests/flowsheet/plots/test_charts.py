import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import flowsheet
from flowsheet import plots
from flowsheet.plots.charts import BINS, _extremes
from flowsheet.results.fates import fates


@pytest.fixture(scope="module")
def steady():
    return flowsheet.load("bsm1").steady_state()


@pytest.fixture
def ax():
    return Figure().subplots()


def test_a_profile_follows_the_water_line(steady, ax):
    assert plots.profile(steady, "S_NH", ax) is ax
    names = ["influent", *(f"tank{i}" for i in range(1, 6)), "clarifier", "effluent"]
    assert [label.get_text() for label in ax.get_xticklabels()] == names
    assert list(ax.lines[0].get_ydata()) == pytest.approx([steady[f"{name}.S_NH"] for name in names])
    assert ax.get_ylabel() == "S_NH [g N/m3]"


def test_profiles_of_several_plants_share_an_axis_and_keep_their_labels(steady, ax):
    units = {"influent": {"type": "influent", "flow": 1}, "tank3": {"type": "mixer"}, "effluent": {"type": "outlet"}}
    short = flowsheet.Plant(model="asm1", units=units, connections=["influent -> tank3 -> effluent"]).steady_state()
    plots.profile({"_short": short, r"$\long$": steady}, "NH4", ax).figure.draw_without_rendering()
    assert [list(line.get_xdata()) for line in ax.lines] == [[0, 3, 7], list(range(8))]
    assert len(ax.get_legend().get_texts()) == 2


def test_settler_charts(steady, ax):
    layers = plots.settler_profile(steady, ax=ax).lines[0].get_xdata()
    assert layers[[0, -1]] == pytest.approx([12.4969, 6393.98], rel=1e-4)  # Alex et al. 2008
    point = plots.state_point(steady, "clarifier", Figure().subplots()).lines[-1]
    assert point.get_ydata()[0] == pytest.approx(18061 / 1500 * point.get_xdata()[0] / 1000)


def test_the_fates_of_bsm1_close_and_agree_with_its_streams(steady, ax):
    found = fates(steady._solution)
    assert set(found) == {"COD", "N"}
    assert found["COD"].entering == pytest.approx({"from influent": 18446 * 381.19 / 1000})
    assert found["N"].leaving["to waste"] == pytest.approx(385 * steady["waste.TN"] / 1000)
    for fate in found.values():
        assert sum(fate.leaving.values()) == pytest.approx(sum(fate.entering.values()), rel=1e-6)
    # The oxygen that is used oxidises COD, and ammonium to nitrate (4.57 g/g) or on to N2 (1.71 g/g).
    leaving = {m: sum(steady[f"{s}.Q"] * steady[f"{s}.{m}"] for s in ("effluent", "waste")) for m in ("S_O", "S_NO")}
    for_nitrogen = 4.57 * leaving["S_NO"] / 1000 + 1.71 * found["N"].leaving["nitrogen gas"]
    used = steady["plant.oxygen"] - leaving["S_O"] / 1000
    assert found["COD"].leaving["oxidised"] == pytest.approx(used - for_nitrogen, rel=2e-3)
    assert sum(bar.get_width() for bar in plots.fate(steady, ax).patches) == pytest.approx(200)


def test_a_time_series_shows_its_limit(steady, ax):
    run = steady.plant.with_settings({"influent.pattern": "diurnal"}).simulate(0.25, start=steady)
    series, limit = plots.timeseries(run, "effluent.NH4", ax).lines
    assert list(series.get_ydata()) == list(run["effluent.NH4"])
    assert limit.get_ydata()[0] == 4


@given(st.integers(1, 20 * BINS), st.integers(0, 99))
def test_thinning_a_long_series_keeps_its_peaks(size, seed):
    values = np.random.default_rng(seed).normal(size=size)
    kept = values[_extremes(values)]
    assert len(kept) <= 2 * BINS + 2 and (kept.min(), kept.max(), kept[-1]) == (values.min(), values.max(), values[-1])


def test_without_axes_a_new_figure_is_made(steady):
    for draw in (plots.convergence, plots.diagram):
        figure = draw(steady).figure
        assert figure is plt.gcf()
        plt.close(figure)


@pytest.mark.parametrize(
    ("draw", "arguments", "message"),
    [
        (plots.timeseries, ["effluent.TN"], "simulate"),
        (plots.profile, ["S_NHH"], "S_NH"),
        (plots.profile, [[]], "at least one"),
        (plots.settler_profile, ["clarifer"], "clarifier"),
        (plots.state_point, ["tank1"], "clarifier"),
    ],
)
def test_mistakes_are_named(steady, ax, draw, arguments, message):
    with pytest.raises(flowsheet.InputError, match=message):
        draw(steady, *arguments, ax=ax)


def test_the_operating_lines_of_a_primary_settler_can_be_seen(ax):
    plots.state_point(flowsheet.load("ribes_1").steady_state("simultaneous"), ax=ax)
    curve, _, underflow, *_ = (line.get_ydata().max() for line in ax.lines)
    assert underflow < curve / 100 and underflow > ax.get_ylim()[1] / 10
