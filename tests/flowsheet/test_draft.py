import difflib
import os
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowsheet
from flowsheet import Draft, InputError
from flowsheet.description import editing, yamlfile
from flowsheet.description.reading import shipped


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def copy_of(name):
    return Draft("mine.yaml", Draft.open(name).text)


def changed_lines(old, new):
    return [line for line in difflib.ndiff(old.text.splitlines(), new.text.splitlines()) if line[0] in "+-"]


def numbers_in(data, path=()):
    for key, value in data.items() if isinstance(data, dict) else ():
        yield from [((*path, key), value)] if type(value) in (int, float) else numbers_in(value, (*path, key))


@pytest.mark.parametrize("name", shipped())
def test_saving_changes_no_byte_and_one_number_changes_one_line(name, tmp_path):
    (tmp_path / "mine.yaml").write_bytes(shipped()[name].read_bytes())
    draft = Draft.open("mine.yaml").save()
    assert (tmp_path / "mine.yaml").read_bytes() == shipped()[name].read_bytes()
    own = list(numbers_in(yamlfile.parse(draft.text)[0].get("units")))
    for path, value in own[:: max(len(own) // 4, 1)]:
        new = draft.with_settings({".".join(path): value + 1})
        assert [line[0] for line in changed_lines(draft, new)] in (["-", "+"], ["+", "-"])
        assert new.text.count("#") == draft.text.count("#")


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\n")])
def test_a_file_keeps_its_encoding_and_its_line_ends(tmp_path, encoding, newline):
    text = "format: 1\nmodel: asm1  # 20 °C\nunits:\n  Klärung:\n    type: cstr\n    Volume: 5\n".replace("\n", newline)
    (tmp_path / "a.yaml").write_bytes(text.encode(encoding))
    Draft.open("a.yaml").with_settings({"Klärung.volume": 6, "Klärung.kla": 1}).save()
    assert (tmp_path / "a.yaml").read_bytes() == (text.replace("5", "6") + f"    kla: 1{newline}").encode(encoding)


def test_a_variant_states_only_what_differs():
    draft = copy_of("train_plain")
    new = draft.with_settings({"anoxic.volume": 2600, "pst.draws.wash": None})
    assert changed_lines(draft, new) == ["+   pst: {draws: {wash: null}}", "+   anoxic: {volume: 2600}"]
    assert new.plant()["anoxic.volume"] == 2600
    other = draft.with_settings({"anoxic.draws.recycle": {"above": 5}})
    assert other.plant()["anoxic.draws.recycle"] == {"above": 5}


@pytest.mark.parametrize("name", ["train", "train_plain", "bsm1_closed_loop", "train_whole_plant", "bsm2"])
def test_every_unit_can_be_renamed(name):
    draft = start = copy_of(name)
    for i, unit in enumerate(start.plant().units):
        draft = draft.renamed(unit, f"unit {i}")
    assert sorted(draft.plant().units.values()) == sorted(start.plant().units.values())
    assert draft.text.count("#") == start.text.count("#") or "extends" in start.text


def test_renaming_changes_no_result_and_no_word_that_only_reads_the_same():
    draft = copy_of("bsm1").renamed("influent", "sewage").renamed("clarifier", "cstr").renamed("cstr", "final")
    assert draft.plant().steady_state()["final.ras.TSS"] == flowsheet.load("bsm1").steady_state()["clarifier.ras.TSS"]
    for name in ("tank2", "a.b", "limits"):
        with pytest.raises(InputError, match="Choose another"):
            draft.renamed("tank1", name)


def test_a_half_drawn_plant_lists_all_that_it_lacks():
    units = {"in": "influent", "pst": "settler", "tank": "cstr", "out": "outlet"}
    draft = Draft("new.yaml").with_settings({f"units.{name}": {"type": kind} for name, kind in units.items()})
    draft = draft.with_settings({"tank.kla": -1}).connected("in", "pst").connected("pst", "tank")
    assert "  - in -> pst -> tank\n" in draft.text
    assert {"in.flow", "pst.underflow", "tank.volume", "tank.kla", "tank", "out"} <= {p.field for p in draft.problems}
    assert list(flowsheet.plots.arrange(draft).units["pst"].ports) == ["pst", "pst.underflow"]
    assert Draft.open(draft.save().file).text == draft.text
    with pytest.raises(InputError):
        draft.plant()


def test_a_unit_or_a_port_takes_its_connections_along():
    draft = copy_of("train").without("fermenter")
    assert {p.field for p in draft.problems} == {"pst.underflow.sludge"}
    whole = draft.connected("pst.sludge", "thickener").plant().steady_state("simultaneous")
    assert whole["effluent.TP"] == pytest.approx(flowsheet.load("train_plain").steady_state()["effluent.TP"], rel=1e-4)
    assert "pst.wash" not in copy_of("train").with_settings({"pst.draws.wash": None}).text
    assert not copy_of("train").without("clarifier").data["targets"]
    with pytest.raises(InputError, match="extends connects 'anoxic'"):
        copy_of("train_plain").connected("anoxic", None)


def test_like_takes_the_settings_of_another_plant():
    draft = copy_of("train").like(flowsheet.load("train_series"))
    assert draft.plant().units.keys() == flowsheet.load("train_series").units.keys()
    assert "# An assumed lab sheet" in draft.text


def test_an_outside_edit_is_not_overwritten_and_a_shipped_plant_is_not_written(tmp_path):
    draft = copy_of("bsm1").save()
    (tmp_path / "mine.yaml").write_text("theirs")
    for other in (draft, Draft("mine.yaml"), Draft.open("bsm1")):
        with pytest.raises(InputError, match=r"has changed|exists already|shipped plant"):
            other.save()
    assert (tmp_path / "mine.yaml").read_text() == "theirs"
    assert draft.save(overwrite=True).is_saved


@pytest.mark.parametrize(
    "line",
    ["extends: ../far.yaml", "model: ../far.yaml", "units: {a: {type: influent, file: ../far.csv}}", "extends: near"],
)
def test_a_confined_plant_reads_nothing_outside(tmp_path, line):
    (inner := tmp_path / "inner").mkdir()
    for name in ("far.yaml", "far.csv"):
        (tmp_path / name).write_text("secret")
    os.symlink(tmp_path / "far.yaml", inner / "near.yaml")
    with flowsheet.confined(inner):
        assert "lies outside the folder" in str(Draft(inner / "a.yaml", f"format: 1\n{line}\n").problems[0])
        assert not Draft(inner / "a.yaml", "extends: train\n").problems


@pytest.mark.parametrize(
    "text",
    [
        "Parameter,Value,Unit\nFlow,10,ML/d\nCOD,600,mg/L\nTKN,48,mg/L\nTotal P,10,mg/L\n",
        "Q [m3/d],COD,TKN,TP\n1e4,600,48,10\n",
    ],
)
def test_the_sheet_of_one_sample_needs_no_date(tmp_path, text):
    (tmp_path / "lab.csv").write_text(text)
    units = {"a": {"type": "influent", "file": "lab.csv"}, "b": {"type": "outlet"}}
    result = flowsheet.Plant(model="bepr", units=units, connections=["a -> b"]).simulate(2)
    assert [result.mean(f"b.{name}") for name in ("Q", "COD", "TKN", "TP")] == pytest.approx(
        [1e4, 600, 48, 10], rel=1e-3
    )


AWKWARD = """\
# top
a: &shared {x: 1, y: [1, 2]}  # one
b: *shared
c:
  <<: *shared
  z: 14,5  # two
d:
- p -> q  # three
- r
e: |
  two
  lines
f:
g: {h: 1,5, i: "ü"}
"""


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_any_change_to_awkward_yaml_gives_the_data_and_keeps_the_first_comment(seed):
    pick, text = random.Random(seed), AWKWARD
    for _ in range(3):
        data = group = flowsheet.description.document.plain(yamlfile.parse(text)[0])
        while isinstance(
            inner := group[key := pick.choice([*group] if type(group) is dict else range(len(group)))], (dict, list)
        ):
            if not inner or pick.random() < 0.3:
                break
            group = inner
        value = pick.choice([2, "no: 1", "1e3", {"k": [1]}, [], None, "a -> b"])
        if (action := pick.randrange(3)) == 0 and len(group) > 1:
            del group[key]
        elif action == 1:
            group.update(new=value) if isinstance(group, dict) else group.insert(key, value)
        else:
            group[key] = value
        text = editing.rewritten(text, data)
        assert yamlfile.parse(text)[0] == data
        assert text.startswith("# top")
