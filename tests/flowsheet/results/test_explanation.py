"""Plants are broken on purpose, so the true cause is known. Figures are checked against closed forms."""

import json

import pytest

import flowsheet
from flowsheet.cli import main

WAS, RAS, FEED = "clarifier.underflow.was", "clarifier.underflow.ras", "influent.composition"
AGE, OXYGEN, ALKALINITY, PHOSPHATE = "short sludge age", "low oxygen", "low alkalinity", "no phosphate left"
NITRATE, ACIDS, METHANE = "nitrate in the anaerobic zone", "too few acids", "methane in the fermenter"

SHEET = {"COD": 450, "TKN": 42, "NH4": 30, "TSS": 220, "alkalinity": 7}
ASM3 = {"model": "asm3", "temperature": 20, FEED: None, "influent.measured": SHEET}
BIOMASS = {"COD": 1, "N": "i_NBM", "P": "i_PBM", "TSS": "i_TSSBM", "role": "organism"}
TWO_STEPS = {
    "name": "two_steps",
    "extends": "asm2d",
    "without": ["growth of nitrifiers"],
    "components": {
        "S_ITE": {"unit": "g N/m3", "description": "nitrite", "COD": "-48/14", "N": 1, "charge": "-1/14"},
        "X_TWO": {"description": "<b>finishers</b>", "seed": 30, **BIOMASS},
    },
    "parameters": {"K_air": 1.1},
    "processes": {
        "first": {
            "rate": "mu_AUT * monod(S_O2, 0.4) * monod(S_NH4, 0.7) * X_AUT",
            "stoichiometry": {"X_AUT": 1, "S_ITE": "1/0.18", "S_O2": "1 - 48/14/0.18"},
        },
        "second": {
            "rate": "0.8 * X_TWO * S_O2 * S_ITE / ((K_air + S_O2) * (0.3 + S_ITE + S_ITE^2 / 5000))",
            "stoichiometry": {"X_TWO": 1, "S_ITE": "-1/0.06", "S_NO3": "1/0.06", "S_O2": "1 - 16/14/0.06"},
        },
        "their decay": {"rate": "0.1 * X_TWO", "stoichiometry": {"X_TWO": -1, "X_S": 1}},
    },
}


def solved(plant, settings=None):
    return flowsheet.load(plant, settings or {}).steady_state("simultaneous")


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


def oxygen(level):
    return {"aerobic1.do_setpoint": level, "aerobic2.do_setpoint": level}


def term(explanation, *key):
    return next(t for t in explanation.terms if (t.organism, t.product, t.zone, t.component) == key)


@pytest.mark.parametrize(
    ("plant", "settings", "cause"),
    [
        ("bsm1", {WAS: 550}, AGE),
        ("bsm1", {WAS: 1200}, AGE),
        ("bsm1", {"tank3.kla": 170, "tank4.kla": 170}, OXYGEN),
        ("bsm1", {"tank3.kla": 0, "tank4.kla": 0, "tank5.kla": 0}, OXYGEN),
        ("bsm1", {f"{FEED}.S_ALK": 2}, ALKALINITY),
        slow("bsm1", ASM3 | {WAS: 1800}, AGE),
        slow("bsm1", ASM3 | {"tank3.kla": 110, "tank4.kla": 110}, OXYGEN),
        slow("bsm1", ASM3 | {"influent.measured": SHEET | {"alkalinity": 2}}, ALKALINITY),
        ("a2o", {WAS: 1600}, AGE),
        ("a2o", {"tank5.kla": 60, "tank6.kla": 60}, OXYGEN),
        ("a2o", {f"{FEED}.S_ALK": 1.5}, ALKALINITY),
        ("a2o", {f"{FEED}.S_A": 0}, ACIDS),
        ("a2o", {RAS: 36000}, NITRATE),
        ("a2o", {f"{FEED}.S_NO3": 8}, NITRATE),
        ("a2o", {"tank1.kla": 100}, "oxygen in the anaerobic zone"),
        ("a2o", {f"{FEED}.S_PO4": 0, "model.i_PXS": 0.002, "model.i_PSF": 0}, PHOSPHATE),
        slow("a2o", {"model": TWO_STEPS, WAS: 1200}, AGE),
        slow("a2o", {"model": TWO_STEPS, "model.K_air": 12}, OXYGEN),
        slow("train", {"targets.sludge_age.at": 4.5}, AGE),
        slow("train", {"targets.sludge_age.at": 28}, "long sludge age"),
        slow("train", oxygen(0.3), OXYGEN),
        slow("train", {"influent.measured.alkalinity": 1.8}, ALKALINITY),
        slow("train", {"influent.measured.TP": 2.5, "influent.measured.PO4": 1}, PHOSPHATE),
        slow("train", {"aerobic2.draws.recycle.ratio": 3}, NITRATE),
        slow("train", {"fermenter.volume": 3000, "fermenter.temperature": 30}, METHANE),
        slow("train_plain", {}, ACIDS),
        slow("westbank", {f"{RAS}.ratio": 2}, NITRATE),
        slow("pst_fermenter_bepr", {"aerobic2.draws.recycle.ratio": 5}, NITRATE),
        slow("pst_fermenter_bepr", {"fermenter.volume": 4000, "fermenter.temperature": 35}, METHANE),
        slow("sbr", {"sbr.kla": 40}, OXYGEN),
    ],
)
def test_the_true_cause_comes_first(plant, settings, cause):
    explanation = solved(plant, settings).explain()
    assert explanation.causes[0].name == cause
    assert str(explanation).lower().startswith(cause)


@pytest.mark.parametrize(
    ("plant", "settings"),
    [
        ("bsm1", {}),
        slow("bsm1", ASM3),
        ("a2o", {}),
        slow("a2o", {"model": TWO_STEPS}),
        ("adm1_benchmark", {}),
        *(slow(plant, {}) for plant in ("train", "westbank", "pst_fermenter_bepr", "bsm2")),
    ],
)
def test_a_healthy_plant_has_no_cause(plant, settings):
    explanation = solved(plant, settings).explain()
    assert not explanation.causes and "organisms" in explanation.tables


def test_terms_are_those_of_the_published_rate_law():
    result = solved("bsm1")
    explanation, O, NH, NO = result.explain(), result["tank5.S_O"], result["tank5.S_NH"], result["tank2.S_NO"]
    assert term(explanation, "X_BA", "X_BA", "tank5", "S_O").factor == pytest.approx(O / (0.4 + O), 1e-5)
    assert term(explanation, "X_BA", "X_BA", "tank5", "S_NH").factor == pytest.approx(NH / (1 + NH), 1e-5)
    assert term(explanation, "X_BH", "X_BH", "tank2", "S_NO").factor == pytest.approx(NO / (0.5 + NO), 1e-3)
    row = next(row for row in explanation.tables["organisms"].rows if row[:3] == ("autotrophs", "growth", "tank5"))
    assert row[3] == pytest.approx(0.5 * O / (0.4 + O) * NH / (1 + NH))


def test_terms_of_a_law_that_is_not_written_as_factors():
    result = solved("a2o", {"model": TWO_STEPS})
    explanation, O = result.explain(), result["tank6.S_O2"]
    assert term(explanation, "X_TWO", "X_TWO", "tank6", "S_O2").factor == pytest.approx(O / (1.1 + O), 1e-5)
    assert "&lt;b&gt;finishers" in explanation._repr_html_() and "<b>" not in explanation._repr_html_()


def test_an_inhibition_is_an_excess():
    result = solved("adm1_benchmark")
    found = term(result.explain(), "X_pro", "X_pro", "digester", "S_h2")
    K = result.plant["model.K_Ih2_pro"]
    assert not found.lacking and found.factor == pytest.approx(K / (K + result["digester.S_h2"]), 1e-4)


def test_acids_go_where_the_rate_laws_of_asm2d_take_them():
    result = solved("a2o")
    stored = 0.0
    for tank in (f"tank{i}" for i in range(1, 8)):
        V, A, ALK, PAO, PP = (result[f"{tank}.{name}"] for name in ("volume", "S_A", "S_ALK", "X_PAO", "X_PP"))
        stored += V * 3 * A / (4 + A) * ALK / (0.1 + ALK) * PP / (0.01 * PAO + PP) * PAO / 1000
    routes = {route: amount for route, amount, *_ in result.explain().tables["acids"].rows}
    assert routes["stored by phosphate accumulators"] == pytest.approx(stored, 1e-6)
    assert routes["oxidised with nitrate"] > 0


def test_settings_are_ranked_with_the_target_held():
    held = {"targets.age": {"hold": "plant.SRT", "at": 9, "vary": WAS, "between": [10, 2000]}}
    rows = solved("bsm1", held).explain("effluent.NH4").tables["settings"].rows
    changes = {setting: change for setting, kind, _, change in rows if kind == "operation"}
    assert WAS not in changes and list(changes) == sorted(changes, key=lambda setting: -abs(changes[setting]))
    for setting, value in (("targets.age.at", 9), ("tank5.kla", 84), (RAS, 18446)):
        low, high = (solved("bsm1", held | {setting: value * k})["effluent.NH4"] for k in (0.995, 1.005))
        assert changes[setting] == pytest.approx(10 * (high - low), 0.01)


def test_a_want_of_acids_is_no_cause_of_ammonium():
    explanation = solved("a2o", {f"{FEED}.S_A": 0}).explain("effluent.NH4")
    assert not explanation.causes and f"not a cause of this: {ACIDS}" in " ".join(explanation.sentences)


def test_spent_phosphate_that_starves_nothing_is_no_fault():
    explanation = solved("a2o", {f"{FEED}.S_A": 45}).explain("effluent.TP")
    assert not explanation.causes and "would gain nothing" in explanation.sentences[1]


def test_a_digester_that_is_too_small_turns_sour():
    causes = solved("adm1_benchmark", {"digester.volume": 500}).explain().causes
    assert {"low pH", AGE} <= {cause.name for cause in causes}


def test_a_plant_without_biology_says_so(tmp_path):
    file = tmp_path / "pipe.yaml"
    units = {"feed": {"type": "influent", "flow": 1, "composition": {"S_S": 5}}, "end": {"type": "outlet"}}
    file.write_text(json.dumps({"format": 1, "model": "asm1", "units": units, "connections": ["feed -> end"]}))
    explanation = solved(file).explain()
    assert not explanation.tables and explanation.sentences[0].startswith("None of the model's processes")


@pytest.mark.slow
def test_parallel_trains_count_together_and_an_idle_one_not_at_all(tmp_path):
    """Two half-size anaerobic zones are the same plant as one."""
    file = tmp_path / "trains.yaml"
    half = {"type": "cstr", "volume": 500}
    split = {"type": "splitter", "draws": {"second": {"ratio": 0.5}, "spare": 0}}
    units = {"split": split, "tank1": half, "tank2": half, "b1": half, "b2": half, "idle": half}
    links = ["influent -> split -> tank1", "clarifier.ras -> split", "split.second -> b1 -> b2 -> join"]
    links += ["tank2 -> join -> tank3", "split.spare -> idle -> join"]
    file.write_text(json.dumps({"extends": "a2o", "units": units | {"join": {"type": "mixer"}}, "connections": links}))
    one, two = (solved(plant, {RAS: 36000}).explain() for plant in ("a2o", file))
    assert two.causes[0].evidence.replace("tank1, tank2, b1 and b2", "tank1 and tank2") == one.causes[0].evidence
    assert "idle" not in {term.zone for term in two.terms}


def test_warnings_name_the_cause():
    (washout,) = solved("bsm1", {WAS: 1200}).warnings
    assert washout.startswith("Washout") and "Short sludge age" in washout
    (lost,) = solved("bsm1", {"tank3.kla": 160, "tank4.kla": 160}).warnings
    assert lost.startswith("Nitrification is lost") and "Low oxygen" in lost


def test_the_least_sludge_age_is_that_of_the_closed_form():
    """With solids spread evenly, 1/age = the aerated share x mu - b."""
    evidence = solved("bsm1", {WAS: 1200}).explain().causes[0].evidence
    assert f"need {1 / (0.5 * 3999 / 5999 - 0.05):.1f}" in evidence


def test_a_healthy_plant_is_not_surveyed_for_its_warnings(monkeypatch):
    monkeypatch.setattr("flowsheet.results.explanation.survey.Laws", None)
    assert solved("a2o").warnings == []


@pytest.mark.slow
def test_a_run_under_constant_load_has_the_terms_of_its_steady_state():
    plant = flowsheet.load("bsm1", {WAS: 550})
    run, O = plant.simulate(0.5).explain(), plant.steady_state()["tank4.S_O"]
    assert term(run, "X_BA", "X_BA", "tank4", "S_O").factor == pytest.approx(O / (0.4 + O), 1e-4)
    assert run.causes[0].name == AGE and "settings" not in run.tables and "steady state" in run.sentences[-1]


@pytest.mark.slow
def test_a_cycle_is_followed_through_its_phases():
    result = solved("sbr")
    explanation = result.explain()
    assert not explanation.causes and "cycle" in explanation.sentences[-1]
    with_air, without = (term(explanation, "X_AUT", "X_AUT", f"sbr, {z}", "S_O2") for z in ("aerated", "unaerated"))
    assert with_air.factor > 0.5 and without.factor < 0.1
    change = next(row[-1] for row in explanation.tables["settings"].rows if row[0] == "sbr.kla")
    low, high = (solved("sbr", {"sbr.kla": 160 * k})[explanation.address] for k in (0.995, 1.005))
    assert change == pytest.approx(10 * (high - low), 0.05)


def test_the_command(capsys):
    with pytest.raises(SystemExit) as done:
        main(["explain", "bsm1", "effluent.NH4", "--set", f"{WAS}=550", "--json"])
    found = json.loads(capsys.readouterr().out)
    assert not done.value.code and found["address"] == "effluent.NH4" and found["causes"][0]["name"] == AGE
    assert found["tables"]["settings"]["rows"][0]["Setting"] == WAS
    with pytest.raises(SystemExit) as refused:
        main(["explain", "bsm1", "effluent.NH5"])
    assert refused.value.code == 2 and "effluent.NH4" in capsys.readouterr().err


@pytest.mark.slow
def test_the_report_has_a_section(tmp_path):
    solved("bsm1", {WAS: 550}).write(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "What limits it" in page and "Short sludge age: " in page
