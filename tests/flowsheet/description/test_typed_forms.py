"""Forms that have only one meaning, and settings that have no effect."""

import pytest

import flowsheet
from flowsheet import InputError
from flowsheet.description.plant import description_of
from flowsheet.results.warnings import about_plant

TEXT = """format: 1
name: North
model: asm1
temperature: 14.5
parameters: {mu_A: 0.6}
units:
  influent: {type: influent, flow: 1200.5, composition: {S_S: 200, S_NH: 30.5, S_ALK: 7}}
  tank:
    type: cstr
    volume: 4000
    do_setpoint: 2
    draws: {back: {ratio: 0.5}}
  effluent: {type: outlet}
connections:
  - influent -> tank -> effluent
  - tank.back -> tank
limits: {NH4: 2}
targets:
  air: {hold: effluent.NH4, at: 3, vary: tank.volume, between: [100, 9000]}
solver: {method: anderson}
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def written(text, settings=None):
        (tmp_path / "p.yaml").write_text(text, encoding="utf-8")
        return flowsheet.load("p.yaml", settings)

    return written


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("asm1", "ASM 1"),
        ("cstr", "CSTR."),
        ("cstr", "ｃｓｔｒ"),
        ("cstr", "“cstr”"),
        ("anderson", "Anderson"),
        ("units:", "Units:"),
        ("type: cstr", "Type: cstr"),
        ("do_setpoint", "DO setpoint"),
        ("{ratio:", "{Ratio:"),
        ("S_NH: 30.5", "s_nh: 30,5"),
        ("14.5", "14,5"),
        ("14.5", "‘14,5 °C’"),
        ("1200.5", "1,200.5"),
        ("1200.5", "1200,5 m3/d"),
        ("volume: 4000", "volume: 4 000"),
        ("volume: 4000", "volume:4000"),
        ("volume: 4000", "volume：4000"),
        ("flow: ", "flow:"),
        ("  ", "\t"),
        ("\n  influent", "\n\tinfluent"),
        ("-> tank ->", "–> Tank =>"),
        ("tank.back", "tank.Back"),
        ("{NH4: 2}", "{NH4-N: ≤ 2000 µg/L}"),
        ("{NH4: 2}", "{nh4: 2 mg N/L}"),
        ("mu_A: 0.6", "mu_A: 0.025 1/h"),
        ("at: 3", "at: 3 mg/L"),
        ("[100, 9000]", "[100000 L, 9 ML]"),
    ],
)
def test_a_form_with_one_meaning_gives_the_same_plant(old, new, load):
    assert old in TEXT
    typed, clean = (description_of(load(text)) for text in (TEXT.replace(old, new), TEXT))
    assert typed.numbers == pytest.approx(clean.numbers) and typed.layout.links == clean.layout.links
    assert (typed.spec.limits, typed.spec.solver.method) == ({"NH4": 2}, "anderson")
    assert (typed.spec.targets["air"].at, typed.spec.targets["air"].between) == (3, (100, 9000))


@pytest.mark.parametrize("name", ["Works: phase 2", "Works #2", "[Draft] Works", '"Old" works', "@home: 50%", "Works:"])
def test_a_title_may_have_any_punctuation(name, load):
    assert load(TEXT.replace("North", f"{name}  # a remark: this")).name == name


def test_a_variant_and_a_changed_setting_replace_what_they_spell_differently(load):
    variant = "Extends: BSM1\nunits:\n  Tank3: {KLa: 100}\n  tank4: {KLA: null}\n  influent: {composition: {s_nh: 9}}\n"
    plant = load(variant, {"Tank5.KLa": "1,5 1/h", "influent.pattern": "Diurnal", "limits.tn": "9 mg/L"})
    assert [plant[f"tank{i}.kla"] for i in (3, 4, 5)] == [100, 0, 36]
    assert (plant["influent.composition.S_NH"], plant["limits.TN"]) == (9, 9)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("volume: 4000", "Volume: -1", "line 10, tank.volume: it must be greater"),
        ("volume: 4000", "volume: 4,000", "line 10, tank.volume: the comma in '4,000' can be read in two ways"),
        ("volume: 4000", "volume: 4000\n    Volume: 1", "line 11, tank.Volume: this is the same as 'volume'"),
        ("{NH4: 2}", "{NH4: 2, nh4: 3}", "line 17, limits.nh4: this is the same as 'NH4'"),
        ("{NH4: 2}", "{NH4: 2 m3}", "line 17, limits.NH4: 'm3' cannot be converted"),
        ("mu_A: 0.6", "K_A: 4", "no parameter 'K_A'"),  # asm1's k_a is another thing
        ("[100, 9000]", "[1, 2, 3]", "line 19, targets.air.between: this has 3 entries, over the limit of 2"),
        ("units:\n", "units:\n" + "".join(f"  m{i}: {{type: mixer}}\n" for i in range(998)), "1,001 entries, over the"),
    ],
    ids=lambda text: text[:20],
)
def test_what_could_mean_two_things_or_none_is_refused(old, new, message, load):
    with pytest.raises(InputError, match=message):
        load(TEXT.replace(old, new))


@pytest.mark.parametrize(
    ("variant", "warning"),
    [
        ("units: {tank3: {kla: 240 1/h}}", "line 2, tank3.kla: a KLa of 5,760 per day"),
        ("units: {tank5: {draws: {recycle: {ratio: 300}}}}", "Write '300 %'"),
        ("temperature: 59", "Write '59 °F'"),
        ("parameters: {mu_A: 0.02}", "Write '0.02 1/h'"),
        ("units: {tank3: {kal: null}}", "tank3.kal: the extended plant does not set this, so null removes nothing"),
        ("units: {influent: {file: 'data\\lab.csv'}}", "does not use Q, S_S of lab.csv"),
        ("units: {influent: {repeat: true}}", "influent.repeat: this has no effect without a `file`"),
        ("units: {clarifier: {parameters: {mu_A: 1}}}", "nothing reacts in this unit"),
    ],
)
def test_a_setting_that_has_no_effect_or_an_odd_size_is_reported(variant, warning, load, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "lab.csv").write_text("t [d],Q [m3/d],S_S\n0,9000,50\n1,9000,50\n")
    assert warning in " ".join(about_plant(description_of(load(f"extends: bsm1\n{variant}"))))


def test_a_setting_that_something_else_decides_is_reported(load):
    def warnings(plant):
        return " ".join(about_plant(description_of(plant)))

    assert "drives this" in warnings(flowsheet.load("bsm1_closed_loop", {"tank5.kla": 120}))
    assert not warnings(flowsheet.load("bsm1_closed_loop"))
    assert "Change theirs" in warnings(load(TEXT.replace("flow:", "temperature: 9, flow:"), {"temperature": 20}))
    assert "only a first guess" in warnings(load(TEXT, {"tank.volume": 5000}).steady_state().plant)
    assert not warnings(load(TEXT).steady_state().plant)
