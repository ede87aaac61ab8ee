import json

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowsheet
from flowsheet import InputError
from flowsheet.description import yamlfile
from flowsheet.description.reading import shipped

TEXT = """format: 1
model: asm1
temperature: 15
units:
  influent: {type: influent, flow: 100, composition: {S_S: 200, S_NH: 30, S_ALK: 7}}
  tank:
    type: cstr
    volume: 400
    kla: 100
    draws: {back: 50}
  effluent: {type: outlet}
connections:
  - influent -> tank -> effluent
  - tank.back -> tank
"""


@pytest.fixture
def file(tmp_path):
    def write(text=TEXT, name="plant.yaml", encoding="utf-8"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


MISTAKES = [
    ("volume: 400", "volume: 0", "line 8, tank.volume: it must be greater than 0"),
    ("volume: 400", "volum: 400", "line 8, tank.volum: there is no such setting. Did you mean 'volume'?"),
    ("    volume: 400\n", "", "line 6, tank.volume: this setting is missing"),
    ("volume: 400", "volume: 40 L/h", "line 8, tank.volume"),
    ("volume: 400", "volume: true", "line 8, tank.volume: give a number in m3"),
    ("volume: 400", "volume: 1e999", "line 8, tank.volume: give a finite number"),
    ("type: cstr", "type: cstrr", "line 7, tank.type: there is no block 'cstrr'. Did you mean 'cstr'?"),
    ("model: asm1", "model: asm11", "line 2, model: there is no model 'asm11'. Did you mean 'asm1'?"),
    ("model: asm1", "model: asm1\nparameters: {mu_a_: 1}", "line 3, model.mu_a_: asm1 has no parameter"),
    ("model: asm1", "model: asm1\nparameters: {Y_H: 0}", "divides by zero"),
    ("kla: 100", "parameters: {i_XB: 0.1}", "line 9, tank.parameters.i_XB: i_XB is a content"),
    ("S_NH: 30", "S_NH4: 30", "line 5, influent.composition.S_NH4"),
    ("temperature: 15", "temperature: 288", "line 3, temperature: 288 °C is no temperature"),
    ("  - tank.back -> tank\n", "", "line 10, tank.draws.back: this outflow leads nowhere"),
    ("tank.back -> tank", "tank.bak -> tank", "line 14, connections: 'tank.bak' is no unit or port. Did you mean"),
    ("tank.back -> tank", "tank -> tank", "line 14, connections: 'tank' already goes to 'effluent'"),
    ("tank -> effluent", "tank -> tank", "no way out"),
    ("tank -> effluent\n  - tank.back -> tank", "tank -> tank\n  - tank.back -> effluent", "no way out"),
    ("back: 50}", "back: {ratio: 1, of: influen}}", "no unit 'influen'. Did you mean 'influent'?"),
    ("back: 50}", "back: {ratio: 1.5}}", "no way out"),
    ("kla: 100", "kla: 100\n    kla: 50", "line 10, tank.kla: this key already stands in line 9"),
    ("    draws", "\tdraws", "line 10: YAML does not allow tabs"),
    ("kla: 100", "kla: !!python/object/apply:os.getcwd []", "tags are not allowed"),
    ("format: 1", "format: 2", "line 1, format: this version of flowsheet reads format 1. Upgrade"),
    ("format: 1", "format: 1\nextends: plant.yaml", "line 2, extends: the files extend each other in a circle"),
    ("kla: 100", "kla: " + "[" * 50 + "]" * 50, "nested over 20"),
    ("  effluent:", "  plant:", "line 11, plant: the name 'plant' is a word of the plant file"),
    ("format: 1", "format: 1\ntargets: {a: {hold: tank.SNH, at: 1, vary: tank.kla, between: [0, 9]}}", "'tank.S_NH'?"),
]


@pytest.mark.parametrize("action", ["check", "run"])
@pytest.mark.parametrize(("old", "new", "message"), MISTAKES, ids=[message[:50] for *_, message in MISTAKES])
def test_a_mistake_names_file_line_field_and_remedy(action, old, new, message, file, command):
    assert old in TEXT
    status, out, errors = command(action, file(TEXT.replace(old, new)))
    assert (status, out) == (2, "")
    assert "plant.yaml" in errors
    assert message in errors


def test_more_flow_drawn_than_exists_is_refused(command):
    status, _, errors = command("run", "bsm1", "--set", "clarifier.underflow.was=30000")
    assert status == 2
    assert "clarifier.underflow.was: this draws 30000 m3/d, but only 18446 m3/d are there" in errors


def test_aliases_that_multiply_are_refused_at_once(file):
    bomb = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(15))
    with pytest.raises(InputError, match="with its aliases"):
        flowsheet.load(file(TEXT + bomb))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_any_encoding_and_line_end_give_the_same_plant(encoding, file):
    text = TEXT.replace("temperature: 15", "temperature: 15 °C")
    assert flowsheet.load(file(text.replace("\n", "\r\n"), encoding=encoding)) == flowsheet.load(file(text))


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("volume: 1,400", "line 3, tank1.volume: the comma in '1,400' can be read in two ways"),
        ("volume: 900, kla: 1, 5", "line 3, tank1.kla: a comma ends a value"),
        ("kla=2", "with a space after the colon"),
        ("kla: ", "tank1.kla: this has no value"),
    ],
)
def test_a_slip_between_braces_is_not_read_as_another_plant(typed, message, file):
    with pytest.raises(flowsheet.InputError, match=message):
        flowsheet.load(file(f"extends: bsm1\nunits:\n  tank1: {{{typed}}}\n"))


def test_text_pasted_from_a_page_gives_the_same_plant(file):
    text = TEXT.replace(": ", ":\xa0").replace("volume", "\u200bvolume").replace("format:\xa01", "format: '1'")
    assert flowsheet.load(file(f"```yaml\n{text}\n```\n")) == flowsheet.load(file())


def test_units_and_spellings_of_numbers(file):
    text = TEXT.replace("tank", "NO").replace("volume: 400", "volume: 4e5 L").replace("kla: 100", "kla: 1e2")
    assert flowsheet.load(file(text)).steady_state()["NO.S_S"] == pytest.approx(
        flowsheet.load(file()).steady_state()["tank.S_S"]
    )


def test_a_kla_that_looks_hourly_is_questioned_unless_it_has_its_unit(file):
    assert (
        "line 9, tank.kla: a KLa of 5"
        in flowsheet.load(file(TEXT.replace("kla: 100", "kla: 5"))).steady_state().warnings[0]
    )
    assert not any("KLa" in w for w in flowsheet.load(file(), {"tank.kla": "5 1/d"}).steady_state().warnings)


def test_a_variant_merges_removes_and_reroutes(file):
    file()
    variant = (
        "extends: ../plant.yaml\nunits:\n  tank: {kla: 50, draws: {back: null}}\n  second: {type: cstr, volume: 9}\n"
    )
    plant = flowsheet.load(file(variant + "connections: [tank -> second -> effluent]", "sub/variant.yaml"))
    assert (plant["tank.kla"], plant["tank.volume"], plant.name) == (50, 400, "variant")
    assert sorted(plant["connections"]) == ["influent -> tank", "tank -> second -> effluent"]


def test_an_error_in_an_inherited_setting_names_the_file_that_holds_it(file):
    file(TEXT.replace("volume: 400", "volume: -1"))
    with pytest.raises(InputError, match=r"plant\.yaml, line 8"):
        flowsheet.load(file("extends: plant.yaml\ntemperature: 12", "variant.yaml"))


def test_paths_follow_their_file_through_variants_and_saving(file, tmp_path):
    file("t,Q,S_S\n0,80,100\n1,80,100\n", "data/in.csv")
    file(TEXT.replace("flow: 100,", "file: data/in.csv,"))
    plant = flowsheet.load(file("extends: ../plant.yaml", "sub/variant.yaml"))
    plant.save(tmp_path / "other" / "saved.yaml")
    assert "../data/in.csv" in (tmp_path / "other" / "saved.yaml").read_text()
    assert flowsheet.load(tmp_path / "other" / "saved.yaml").steady_state()["influent.Q"] == pytest.approx(80)


def test_changing_settings_leaves_the_plant_alone_and_needs_no_rebuild():
    plant = flowsheet.load("bsm1")
    changed = plant.with_settings({"tank5.kla": "5 1/h", "model.mu_A": 0.6, "clarifier.settling.v0": 400})
    plant.to_dict()["units"]["tank5"]["kla"] = 1
    assert (plant["tank5.kla"], changed["tank5.kla"], changed["model.mu_A"]) == (84, 120, 0.6)
    assert changed.steady_state()._solution.system is plant.steady_state()._solution.system


@given(
    st.recursive(
        st.none() | st.booleans() | st.integers(-9, 9) | st.floats(-1e9, 1e9) | st.text("ae1.-: #NOul~"),
        lambda inner: st.lists(inner) | st.dictionaries(st.text("NOab1", min_size=1), inner),
        max_leaves=8,
    )
)
def test_what_is_written_is_read_back(value):
    assert yamlfile.parse(yamlfile.dump({"key": value}))[0] == {"key": value}


@pytest.mark.parametrize("name", shipped())
def test_new_writes_the_same_plant_with_comments_and_a_schema_that_accepts_it(name, command, tmp_path):
    assert command("new", tmp_path / "mine", "--from", name)[0] == 0
    mine, original = flowsheet.load(tmp_path / "mine.yaml"), flowsheet.load(name)
    assert (mine._description.numbers, mine._description.structure) == (
        original._description.numbers,
        original._description.structure,
    )
    schema = jsonschema.Draft202012Validator(json.loads((tmp_path / "flowsheet.schema.json").read_text("utf-8")))
    for file in (tmp_path / "mine.yaml", shipped()[name]):
        schema.validate(yamlfile.parse(file.read_text("utf-8"))[0])
    assert not schema.is_valid({"units": {"a": {"type": "cstr", "volum": 1}}})
    assert "exists already" in command("new", tmp_path / "mine")[2]
