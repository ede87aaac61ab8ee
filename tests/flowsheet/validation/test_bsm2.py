"""BSM2 against the task group's whole printout, and against its ring test."""

import csv

import pytest

import flowsheet
from processes.models.adm1 import ACIDS, MODEL, Equilibria

STREAMS = {
    "Influent characteristics": "influent",
    "Primary clarifier effluent": "primary",
    "Primary clarifier underflow": "primary.underflow",
    "Input to AS": "carbon.inlet",
    **{f"AS reactor {k}": f"tank{k}" for k in range(1, 6)},
    "Settler underflow": "clarifier.ras",
    "Settler effluent": "clarifier",
    "Thickener effluent": "thickener",
    "Thickener underflow": "thickener.underflow",
    "Anaerobic digester influent (pre ASM2ADM interface)": "to_adm.inlet",
    "Anaerobic digester output (post ADM2ASM interface)": "to_asm",
    "Dewatering effluent (reject water)": "dewatering",
    "Storage tank bypass": "storage.inlet",
    "Storage tank output + bypass": "storage",
    "WWTP effluent": "effluent",
    "WWTP sludge disposal": "cake",
}
FLOWS = """influent primary.inlet primary.underflow primary carbon.inlet tank5.recycle clarifier.inlet clarifier
    clarifier.ras clarifier.was thickener.inlet thickener.underflow thickener digester.inlet digester dewatering.inlet
    dewatering.cake dewatering - - storage effluent cake"""


def adm1_rows(r, unit):
    """In the printout's order and units. It shows the feed at the digester's temperature."""
    return [*(r[f"{unit}.{c.name}"] / 1000 for c in MODEL.components[:26]), r[f"{unit}.Q"], r["digester.T"]]


def digester_rows(r):
    at, gas = Equilibria(r["digester.pH"], 35), {g: r.state[f"digester.gas_{g}"] for g in ("H2", "CH4", "CO2")}
    anions = [r[f"digester.{acid}"] / (1 + 10 ** (pK - r["digester.pH"])) for acid, (pK, _) in ACIDS.items()]
    S_IC, S_IN = r["digester.S_IC"], r["digester.S_IN"]
    forms = [S_IC * at.bicarbonate, S_IC * (1 - at.bicarbonate), S_IN * (1 - at.ammonium), S_IN * at.ammonium]
    methane = r["digester.methane"]
    return [
        *adm1_rows(r, "digester"),
        r["digester.pH"],
        *(value / 1000 for value in (at.H, *anions, *forms, *gas.values())),
        *(r[f"digester.{name}"] for name in ("p_H2", "p_CH4", "p_CO2", "pressure", "gas_flow")),
        *(-r["digester.exchange.H2"] / 8000, methane, -r["digester.exchange.CO2"] * 0.044),
        *(methane * 50.014, methane * 50.014 / 3.6),
    ]


def other_rows(r):
    tanks = {f"tank{k}": r[f"tank{k}.volume"] for k in range(1, 6)}
    layers = {f"clarifier.layer{k}": 600 for k in range(1, 11)}

    def age(volumes, *names):
        def mass(places):
            return sum(weight * r[f"{place}.{name}"] for place, weight in places.items() for name in names)

        return mass(volumes) / mass({name: r[f"{name}.Q"] for name in ("clarifier", "clarifier.was")})

    Q, volume = r["influent.Q"], sum(tanks.values())
    return [
        *(age(tanks, "TSS"), age(tanks | layers, "X_BH", "X_BA"), r["plant.SRT"]),
        *(24 * V / Q for V in (r["primary.volume"], volume + 6000, volume)),
        r["digester.HRT"],
        *(r[f"{name}.TSS"] / r["tank5.TSS"] for name in ("clarifier.ras", "clarifier")),
    ]


def ours(r, location, variables):
    if location in STREAMS:
        addresses = (f"{STREAMS[location]}.{name}" for name, _ in variables)
        return [r["tank5.inlet.Q" if a == "tank5.Q" else a] for a in addresses]  # printed before the recycle is drawn
    if location.startswith("Settler internal"):
        return [r[f"clarifier.layer{k}.TSS"] for k in range(1, 11)]
    if location.startswith("ADM1"):
        return adm1_rows(r, "to_adm") if "influent" in location else digester_rows(r)
    if location == "Flow conditions":  # the storage tank's own flows are zero, but for a seepage of 1e-4
        through = round(1 - r["storage.bypassed"] / r["storage.Q"], 3)
        return [through if name == "-" else r[f"{name}.Q"] for name in FLOWS.split()]
    if location == "Other variables":
        return other_rows(r)
    volumes = [r[f"{name}.volume"] for name in ("primary", "tank1", "tank2", "tank3", "tank4", "tank5")]
    height, area = r["clarifier.height"], r["clarifier.area"]
    rest = (r[name] for name in ("digester.volume", "digester.headspace", "storage.volume"))
    return [*volumes, height, area, height * area, *rest]


@pytest.mark.parametrize("solver", ["sequential", "simultaneous"])
def test_every_row_of_the_printout(shared, solver):
    with open(shared / "data" / "bsm2_steady_state_open_loop.csv", encoding="utf-8") as file:
        printed = {}
        for row in csv.DictReader(file):
            printed.setdefault(row["location"], {})[row["variable"], row["unit"]] = float(row["value"])
    assert sum(map(len, printed.values())) == 470
    result = flowsheet.load("bsm2").steady_state(solver)
    assert (result.solver.name, result.warnings) == (solver, [])
    # What the idle storage tank holds depends on how the benchmark was started. Its level does not.
    assert result["storage.stored"] == pytest.approx(printed.pop("Storage tank effluent").popitem()[1], rel=5e-3)
    for location, rows in printed.items():
        computed = dict(zip(rows, ours(result, location, rows), strict=True))
        assert computed == pytest.approx(rows, rel=5e-3, abs=1e-11), location


@pytest.mark.slow
def test_609_days_in_open_loop(shared):
    plant = flowsheet.load("bsm2", {"influent.file": shared / "data" / "bsm2_influent_609d.csv.gz"})
    found = plant.simulate(609).evaluate(245, 609)
    ring_test = {"EQI": 5661.36, "cost": 9208.17, "sludge": 2651.87, "methane_recovered": 1059.50}
    ring_test |= {"IQI": 74783.31, "heating_energy": 4177.31, "pumping_energy": 441.536, "TSS_mean": 15.8965}
    assert {name: found[name] for name in ring_test} == pytest.approx(ring_test, rel=5e-3)
