"""`bepr` gives back any consistent lab sheet, and makes a sensible water of it."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowsheet
from processes import MODELS
from processes.kinetics import Kinetics
from units.sources.fractionation import Fractionation
from units.sources.mismatches import mismatches
from units.sources.sample import Fractions

BEPR, ASM2D = Kinetics(MODELS["bepr"]), Kinetics(MODELS["asm2d"])
# COD, then its soluble share, and the share of the N and P that is ammonium and phosphate.
KINDS = {
    "raw": ((150, 1500), (0.15, 0.5), (0.4, 0.85)),
    "settled": ((100, 800), (0.35, 0.65), (0.6, 0.92)),
    "sludge": ((8000, 70000), (0.01, 0.1), (0.02, 0.2)),
}
SEWAGE = {"COD": 520, "sCOD": 170, "BOD5": 250, "VFA": 20, "TSS": 260, "VSS": 210}
SEWAGE |= {"TKN": 45, "TN": 46, "NH4": 32, "NO3": 1, "TP": 7, "PO4": 4, "alkalinity": 6, "pH": 7.4}
SLUDGE = {"COD": 40000, "TSS": 30000, "VSS": 23000}


@st.composite
def sheets(draw):
    def between(low, high):
        return draw(st.floats(low, high))

    kind = draw(st.sampled_from(list(KINDS)))
    strength, soluble, ions = KINDS[kind]
    COD, NO3 = between(*strength), between(0, 3)
    sCOD, richness = COD * between(*soluble), 0.35 if kind == "sludge" else 1
    VSS = (COD - sCOD) / between(1.3, 2.0)
    TKN, TP = (COD * richness * between(*span) for span in ((0.05, 0.14), (0.008, 0.025)))
    sheet = {"COD": COD, "sCOD": sCOD, "BOD5": COD * between(0.35, 0.62), "VFA": sCOD * between(0, 0.5)}
    sheet |= {"VSS": VSS, "TSS": VSS / between(0.6, 0.92), "TKN": TKN, "TN": TKN + NO3, "NO3": NO3, "TP": TP}
    sheet |= {"NH4": TKN * between(*ions), "PO4": TP * between(*ions)}
    return {name: value for name, value in sheet.items() if draw(st.booleans())}


def split(values, **fractions):
    return Fractionation(values, BEPR, Fractions(**fractions))


def unmatched(water):
    return [caution.text.format(value=caution.value) for caution in mismatches(water, False) if caution.when]


def plant(parameters=None, **influent):
    units = {"influent": {"type": "influent", **influent}, "out": {"type": "outlet"}}
    return flowsheet.Plant(model="bepr", parameters=parameters, units=units, connections=["influent -> out"])


def assert_given_back(sheet, composition):
    water = split(sheet | composition)
    C = BEPR.vector(water.water)
    assert {name: BEPR.measure(name, C) for name in sheet} == pytest.approx(sheet, rel=1e-3, abs=1e-6)
    assert not unmatched(water)
    assert all(amount >= -1e-9 or c.signed for c, amount in zip(BEPR.components, C, strict=True))
    return water.water


@settings(max_examples=120)
@given(sheets())
def test_any_part_of_a_sheet_is_given_back(sheet):
    water = assert_given_back(sheet, {})
    if sheet.keys() & {"COD", "sCOD", "BOD5", "TSS", "VSS"}:
        assert all(water[name] > 0 for name in ("S_NH4", "S_PO4", "X_S", "X_F", "X_PAO", "X_AUT", "X_ACID", "X_MAC"))
        assert water["X_VS"] > -0.75 * (water["X_S"] + water["X_F"])  # the degradable solids have a mass


@settings(max_examples=40)
@given(sheets(), st.sampled_from([{"S_I": 5}, {"X_H": 5}, {"X_F": 5}, {"X_NV": 1}, {"X_PAO": 2, "X_GLY": 0.1}]))
def test_components_beside_a_sheet_stay_and_count_towards_it(sheet, composition):
    if "X_NV" in composition:
        sheet.pop("VSS", None)
    if not sheet.keys() & {"COD"}:
        sheet = {name: sheet[name] for name in sheet.keys() - {"sCOD", "BOD5", "VSS", "TSS"}}
    assert composition.items() <= assert_given_back(sheet, composition).items()


@settings(max_examples=40)
@given(st.dictionaries(st.sampled_from(sorted(set(ASM2D.names) - {"S_ALK", "X_MeP"})), st.floats(0, 500)))
def test_a_composition_keeps_the_totals_that_asm2d_gives_it(composition):
    """But for X_MeP, which in bepr is hydroxide with its sites full, and not pure ferric phosphate."""
    C = BEPR.vector(BEPR.definition.completed(composition, BEPR.p))
    for total in ("COD", "sCOD", "TKN", "NH4", "TP", "PO4", "TSS"):
        assert BEPR.measure(total, C) == pytest.approx(ASM2D.measure(total, ASM2D.vector(composition)), abs=1e-8)


@pytest.mark.parametrize("TSS", [120, 300])
def test_totals_beside_a_composition_are_given_back(TSS):
    composition = {"S_F": 60, "S_I": 30, "X_I": 50, "X_S": 200, "X_H": 20}  # ASM2d gives it a TSS of 205
    assert_given_back({"TSS": TSS, "TKN": 36, "NH4": 32, "TP": 5, "PO4": 4}, composition)


@pytest.mark.parametrize("source", ["measured", "file"])
def test_a_plant_gives_back_its_sheet(source, tmp_path):
    rows = [["t", "Q", *SEWAGE], *([day, 100, *SEWAGE.values()] for day in (0, 1))]
    (tmp_path / "lab.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    lab = plant(flow=100, measured=SEWAGE) if source == "measured" else plant(file=str(tmp_path / "lab.csv"))
    result = lab.steady_state()
    assert {name: result[f"influent.{name}"] for name in SEWAGE} == pytest.approx(SEWAGE, rel=1e-3)
    assert [text for text in result.warnings if "measurement" in text and "Assumed" not in text] == []


@pytest.mark.parametrize("names", [("COD", "TSS", "VSS"), ("COD", "TSS"), ("VSS",), ("TSS",)])
def test_a_sludge_is_not_taken_for_a_strong_sewage(names):
    water = split({name: SLUDGE[name] for name in names})
    assert water["sCOD"] < 0.05 * water["COD"]
    assert water.water["S_I"] <= water["sCOD"] / 2 + 1e-6 and water.water["S_F"] > 0.2 * water["sCOD"]
    assert water.water["X_F"] > 0.09 * water["COD"]
    assert 10 < water["NH4"] < 300 and 2 < water["PO4"] < 60
    assert 0.02 < water["TKN"] / water["COD"] < 0.06


def test_a_sample_poor_in_nutrients_still_has_ammonium_and_phosphate():
    water = split({"COD": 900, "TKN": 30, "TP": 6})
    assert (water["NH4"], water["PO4"]) == pytest.approx((10, 2))


@pytest.mark.parametrize(
    "names", ["COD", "COD TSS", "COD VSS NH4 PO4", "BOD5 TSS TKN", "sCOD VSS TP", "TSS", " ".join(list(SEWAGE)[:12])]
)
def test_the_fractions_that_are_said_to_be_assumed_are_those_that_matter(names):
    sheet = {name: SEWAGE[name] for name in names.split()}
    water = split(sheet)
    moved = {name: split(sheet, **{name: 0.7 * value}).water for name, value in Fractions()}
    assert water.assumed == {name for name in moved if moved[name] != pytest.approx(water.water, rel=1e-6, abs=1e-9)}


def test_the_remedy_for_solids_that_are_too_light_works():
    sheet = {"COD": 500, "sCOD": 100, "VSS": 60}
    (warning,) = unmatched(split(sheet))
    name, change = re.search(r"`parameters` (\w+) by (\S+) %", warning).groups()
    model = Kinetics(MODELS["bepr"], {name: getattr(BEPR.p, name) * (1 + float(change) / 100)})
    assert not unmatched(Fractionation(sheet, model, Fractions()))


@pytest.mark.parametrize(("name", "value"), [("X_ND", 20), ("X_PD", 2), ("X_VS", 40), ("X_NV", 5)])
def test_a_component_that_contradicts_the_sheet_is_named(name, value):
    sheet = {key: SEWAGE[key] for key in list(SEWAGE)[:12]}
    water = split(sheet | {name: value})
    assert unmatched(water) and all(f"Remove {name}" in text for text in unmatched(water))
    assert water.water["S_ND"] >= 0


def test_ions_that_exceed_the_total_nitrogen_are_not_matched_in_silence():
    (warning,) = unmatched(split({"COD": 400, "TN": 30, "NH4": 25, "NO3": 10}))
    assert "the parts exceed the whole" in warning
