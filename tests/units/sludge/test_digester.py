import pytest

import flowsheet
from flowsheet import InputError


@pytest.fixture(scope="module")
def plant():
    return flowsheet.load("adm1_benchmark")


def test_the_methane_is_the_COD_that_the_sludge_loses(plant):
    result = plant.steady_state()
    lost = 170 * (result["influent.COD"] - result["digester.COD"]) / 1000
    assert result["digester.methane"] == pytest.approx(lost / 4, rel=1e-4)  # the rest is hydrogen


def test_heating_and_mixing(plant):
    result = plant.with_settings({"temperature": 15, "digester.mixing_power": "0.008 kW/m3"}).steady_state()
    assert result["digester.T"] == pytest.approx(35)
    assert result["digester.heating"] == pytest.approx(170_000 * 4.186 * 20 / 3600)
    assert result["digester.mixing"] == pytest.approx(0.008 * 3400 * 24)


def test_gas_that_is_held_back_counts_in_the_balances(plant):
    throttled = plant.with_settings({"digester.gas_outlet": 100, "solver.tolerance": 1e-8})
    run = throttled.simulate(0.1, start=plant.steady_state())
    assert run.values["digester.pressure"] > 1.5
    assert max(run.balances.values()) < 1e-5


def test_an_overloaded_digester_is_called_sour(plant):
    result = plant.with_settings({"digester.volume": 200}).steady_state()
    assert any("digester: it is sour" in warning for warning in result.warnings)


def test_a_thermophilic_digester_is_told_that_its_rates_are_not(plant):
    result = plant.with_settings({"digester.temperature": 55}).steady_state()
    assert any("hold at 35 °C" in warning for warning in result.warnings)


def test_a_model_without_methane_is_refused():
    with pytest.raises(InputError, match=r"asm1 makes no biogas.*asm_to_adm"):
        flowsheet.load("bsm2", {"digester.model": None})


def test_polyphosphate_is_released_and_returns_unless_it_precipitates():
    plant = flowsheet.load("whole_plant_bepr")
    result = plant.steady_state("simultaneous")
    assert result["digester.X_PP"] < 0.01 * result["digester.inlet.X_PP"]
    assert result["digester.PO4"] > result["digester.inlet.X_PP"]
    unbound = plant.with_settings({"dewatering.precipitated": 0}).steady_state("simultaneous", start=result)
    assert unbound["dewatering.PO4"] == pytest.approx(unbound["digester.PO4"])
    assert unbound["effluent.TP"] > 2 * result["effluent.TP"]
