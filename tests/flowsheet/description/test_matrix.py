"""A Gujer matrix in a table. The chemostat has D = 1/d, so S = K D / (mu - D) and X = Y (S_in - S)."""

import openpyxl
import pytest

import flowsheet
from flowsheet import InputError

S = 10 / 3
X = 0.6 * (200 - S)
PLAIN = "\tS_S\tX_BH\tS_O\t\ngrowth\t-1/0.6\t1\t-(1-0.6)/0.6\t4*S_S/(10+S_S)*X_BH\n"
OWN_NAMES = """My model
process,S_food,X_bug,S_O,rate
growth,-1/Y,1,?,"mu * monod(S_food, K) * X_bug"
COD,1,1,,

parameter,value,unit
Y,0.6
mu,4,1/d
K,10,g/m3
"""
ASM1 = """j;process;S_S;X_BH;X_BA;S_O;S_NO;S_NH;S_ALK;rate
1;anoxic growth;-1/Y_H;1;;;-(1-Y_H)/(2.86*Y_H);-i_XB;(1-Y_H)/(14*2.86*Y_H)-i_XB/14;mu_H*X_BH
2;nitrification;;;1;?;1/Y_A;?;?;mu_A*X_BA
"""


@pytest.fixture
def chemostat(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def plant(text, name="matrix.csv", food="S_S"):
        if text:
            (tmp_path / name).write_text(text, encoding="utf-8")
        units = {
            "influent": {"type": "influent", "flow": 100, "composition": {food: 200, "S_NH": 30, "S_ALK": 7}},
            "tank": {"type": "cstr", "volume": 100, "do_setpoint": 2},
            "effluent": {"type": "outlet"},
        }
        return flowsheet.Plant(model=name, units=units, connections=["influent -> tank -> effluent"])

    return plant


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Process;SS [g/m3];XBH;SO;ρ\ngrowth;−1/0,6;1;?;4·SS/(10+SS)·XBH\n",
        ",growth\nS_S,-1/0.6\nX_BH,1\nS_O,?\nrate,4*S_S/(10+S_S)*X_BH\n",
    ],
    ids=["plain", "as printed", "components down"],
)
def test_a_table_is_a_whole_model(text, chemostat):
    result = chemostat(text).steady_state()
    assert (result["effluent.S_S"], result["effluent.X_BH"]) == pytest.approx((S, X))
    assert result["effluent.S_NH"] == pytest.approx(30 - 0.08 * X)
    assert len(result.warnings) == 1 and "asm1's" in result.warnings[0]


def test_a_workbook_with_components_and_parameters_of_its_own_travels_with_the_plant(chemostat, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["process", "S_food", "X_bug", "S_O", "rate"])
    book.active.append(["growth", "-1/Y", 1, "?", "mu * monod(S_food, K) * X_bug"])
    book.active.append(["COD", 1, 1])
    for row in (["parameter"], ["Y", 0.6], ["mu", 4, "1/d"], ["K", 10]):
        (book["more"] if "more" in book else book.create_sheet("more")).append(row)
    book.save("matrix.xlsx")
    for plant in (chemostat("", "matrix.xlsx", "S_food"), chemostat(OWN_NAMES, food="S_food")):
        result = flowsheet.Plant(**plant.to_dict()).steady_state()
        assert (result["effluent.S_food"], result["effluent.X_bug"]) == pytest.approx((S, X))


def test_open_coefficients_are_those_of_the_publication(chemostat):
    """Henze et al. (2000), with Y_H 0.67, Y_A 0.24 and i_XB 0.08."""
    model = chemostat(ASM1)._description.model
    names = [species.name for species in (*model.components, *model.gases)]
    anoxic, nitrifying = (
        dict(zip(names, c, strict=True)) for c in model.equations.matrix([*model.defaults.values()]).full().T
    )
    assert anoxic["N2"] == pytest.approx(0.33 / (2.86 * 0.67))
    expected = (-(4.57 - 0.24) / 0.24, -0.08 - 1 / 0.24, -0.08 / 14 - 1 / (7 * 0.24))
    assert [nitrifying[name] for name in ("S_O", "S_NH", "S_ALK")] == pytest.approx(expected)


def test_a_model_file_may_add_a_table_to_a_model(chemostat, tmp_path):
    (tmp_path / "more.csv").write_text("process,S_I,S_S,rate\nslow,-1,1,k*S_I\n")
    plant = chemostat("extends: asm1\nmatrix: more.csv\nparameters: {k: 2}\n", "mine.yaml", "S_I")
    assert plant.steady_state()["effluent.S_I"] == pytest.approx(200 / 3)
    assert len(plant._description.model.process_names) == 9


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\t1\t", "\t2\t", "line 2.*does not conserve COD"),
        ("4*", "mumax*", "line 2.*'mumax' is not known"),
        ("4*", "__import__('os')*", "line 2.*is not allowed"),
        ("\t4*S_S/(10+S_S)*X_BH", "", "line 2: 'growth' has no rate"),
        ("-1/0.6\t1\t-(1-0.6)/0.6", "?\t1\t?", "line 2.*does not settle"),
        ("\tS_S\tX_BH\tS_O", "\ta\tb\tc", "no row names the components"),
    ],
)
def test_a_faulty_table_is_refused_at_its_line(old, new, message, chemostat):
    with pytest.raises(InputError, match=rf"matrix\.csv.*{message}"):
        chemostat(PLAIN.replace(old, new))
