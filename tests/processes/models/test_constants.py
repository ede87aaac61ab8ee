"""Default parameters, temperature laws and matrices, against the published figures."""

import csv

import numpy as np
import pytest

from processes import MODELS
from processes.kinetics import TEMPERATURE, Kinetics


def table(text):
    words = text.split()
    return dict(zip(words[::2], map(float, words[1::2]), strict=True))


PUBLISHED = {
    "asm1": """Y_A .24 Y_H .67 f_P .08 i_XB .08 i_XP .06 i_TSS .75 mu_H 4 K_S 10 K_OH .2 K_NO .5 b_H .3 eta_g .8
        eta_h .8 k_h 3 K_X .1 mu_A .5 K_NH 1 b_A .05 K_OA .4 k_a .05 T_ref 15""",
    "asm2d": """i_NSI .01 i_NSF .03 i_NXI .02 i_NXS .04 i_NBM .07 i_PSI 0 i_PSF .01 i_PXI .01 i_PXS .01 i_PBM .02
        i_TSSXI .75 i_TSSXS .75 i_TSSBM .9 f_SI 0 f_XI .1 Y_H .625 Y_PAO .625 Y_PO4 .4 Y_PHA .2 Y_A .24
        K_h 3 eta_NO3_HYD .6 eta_fe .4 K_O2_HYD .2 K_NO3_HYD .5 K_X .1
        mu_H 6 q_fe 3 b_H .4 eta_NO3_H .8 K_O2_H .2 K_NO3_H .5 K_F 4 K_fe 4 K_A_H 4 K_NH4_H .05 K_P_H .01 K_ALK_H .1
        q_PHA 3 q_PP 1.5 mu_PAO 1 b_PAO .2 b_PP .2 b_PHA .2 eta_NO3_PAO .6 K_O2_PAO .2 K_NO3_PAO .5 K_A_PAO 4
        K_NH4_PAO .05 K_P_PAO .01 K_PS .2 K_ALK_PAO .1 K_PP .01 K_MAX .34 K_IPP .02 K_PHA .01
        mu_AUT 1 b_AUT .15 K_O2_AUT .5 K_NH4_AUT 1 K_P_AUT .01 K_ALK_AUT .5 k_PRE 1 k_RED .6 K_ALK_RED .5 T_ref 20""",
    "asm3": """i_NSI .01 i_NSS .03 i_NXI .02 i_NXS .04 i_NBM .07 i_SSXI .75 i_SSXS .75 i_SSBM .9 f_SI 0 f_XI .2
        Y_STO_O2 .85 Y_STO_NOX .8 Y_H_O2 .63 Y_H_NOX .54 Y_A .24 k_H 3 k_STO 5 mu_H 2 b_H_O2 .2 b_STO_O2 .2
        b_H_NOX .1 b_STO_NOX .1 mu_A 1 b_A_O2 .15 b_A_NOX .05 K_X 1 K_STO 1 eta_NOX .6 K_O2 .2 K_NOX .5 K_S 2
        K_NH4 .01 K_ALK .1 K_A_NH4 1 K_A_O2 .5 K_A_ALK .5 K_A_NOX .5 T_ref 20""",
}
AT_10 = {
    "asm1": "mu_H 3 b_H .2 mu_A .3 b_A .03 k_h 2.5 k_a .04",
    "asm2d": "K_h 2 mu_H 3 q_fe 1.5 b_H .2 q_PHA 2 q_PP 1 mu_PAO .67 b_PAO .1 b_PP .1 b_PHA .1 mu_AUT .35 b_AUT .05",
    "asm3": "k_H 2 k_STO 2.5 mu_H 1 b_H_O2 .1 b_STO_O2 .1 b_H_NOX .05 b_STO_NOX .05 mu_A .35 b_A_O2 .05 b_A_NOX .02",
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_defaults(name):
    values = {key: value for key, value in MODELS[name].values().items() if not key.startswith("theta_")}
    assert values == table(PUBLISHED[name])


def test_anaerobes_follow_ribes_and_adm1():
    ribes = table("K_H_ACID 43 K_X_ACID 150 mu_ACID 2.14 b_ACID .33 Y_ACID .15 f_PRO .25 f_H2 .17 K_F_ACID 15")
    ribes |= table("K_IA_ACID 6500 K_NH4_ACID .05 K_P_ACID .01 K_S_pH 1e-5 K_I_pH 6.3e-4 k_gas 0 f_SI_ACID 0")
    adm1 = table("Y_ACET .04 Y_MAC .05 Y_MH2 .06 K_S_ACET 100 K_S_MAC 150 K_S_MH2 .007 K_IH2_ACET .0035 K_INH3_MAC 1.8")
    values = MODELS["asm2d_ferm"].values()
    assert values.items() >= (ribes | adm1 | table(PUBLISHED["asm2d"])).items()
    for group, k_m in {"ACET": 13, "MAC": 8, "MH2": 35}.items():
        mu, b = (values[f"{k}_{group}"] * values[f"theta_{k}_{group}"] ** 15 for k in ("mu", "b"))
        assert (mu, b) == pytest.approx((k_m * adm1[f"Y_{group}"], 0.02))


@pytest.mark.parametrize("name", AT_10)
def test_rates_at_10_degrees_are_those_of_the_published_cold_set(name):
    model = MODELS[name]
    C = np.linspace(1.0, 2.0, len(model.components)) * [10 if c.name == "X_PAO" else 1 for c in model.components]
    expected = Kinetics(model, table(AT_10[name])).rates(C)
    assert Kinetics(model, temperature=10.0).rates(C) == pytest.approx(expected)
    carried = Kinetics(model, temperature=30.0, tracers=(TEMPERATURE,))
    assert carried.rates(np.append(C, 10.0)) == pytest.approx(expected)


def test_acidogens_double_their_rates_every_10_degrees():
    warm = Kinetics(MODELS["asm2d_ferm"], temperature=30.0)
    assert warm.rates(warm.vector({"X_ACID": 100, "S_IC": 5}))["lysis of acidogens"] == pytest.approx(2 * 0.33 * 100)


def matrix(name, **changes):
    """The non-zero coefficients of each process, with the solids that it makes as TSS."""
    kinetics = Kinetics(MODELS[name], changes)
    model = kinetics.definition
    columns = model.equations.matrix([vars(kinetics.p)[key] for key in model.defaults]).full().T
    names = [c.name for c in (*model.components, *model.gases)]
    return {
        process: {n: nu for n, nu in zip(names, column, strict=True) if abs(nu) > 1e-12}
        | {"TSS": kinetics.measure("TSS", column)}
        for process, column in zip(model.process_names, columns, strict=True)
    }


def without_solids(row):
    return {name: nu for name, nu in row.items() if name != "TSS"}


def test_asm1_matrix():
    Y, Y_A, f, i, i_P = 0.6, 0.2, 0.1, 0.09, 0.05
    NO = (1 - Y) / (2.86 * Y)
    grown, decayed = {"S_S": -1 / Y, "X_BH": 1, "S_NH": -i}, {"X_S": 1 - f, "X_P": f, "X_ND": i - f * i_P}
    nitrified = {"S_O": -(4.57 - Y_A) / Y_A, "S_NO": 1 / Y_A, "S_NH": -i - 1 / Y_A, "S_ALK": -i / 14 - 1 / (7 * Y_A)}
    expected = [
        grown | {"S_O": -(1 - Y) / Y, "S_ALK": -i / 14},
        grown | {"S_NO": -NO, "N2": NO, "S_ALK": NO / 14 - i / 14},
        nitrified | {"X_BA": 1},
        decayed | {"X_BH": -1},
        decayed | {"X_BA": -1},
        {"S_ND": -1, "S_NH": 1, "S_ALK": 1 / 14},
        {"X_S": -1, "S_S": 1},
        {"X_ND": -1, "S_ND": 1},
    ]
    for row, wanted in zip(matrix("asm1", Y_H=Y, Y_A=Y_A, f_P=f, i_XB=i, i_XP=i_P).values(), expected, strict=True):
        assert without_solids(row) == pytest.approx(wanted)


CLOSING = {
    "asm2d": (
        ("S_NH4", "S_PO4", "S_ALK", "TSS"),
        """.01 0 .00071 -.75; .01 0 .00071 -.75; .01 0 .00071 -.75; -.022 -.004 -.00138 .9; -.07 -.02 .02097 .9;
        -.022 -.004 .01362 .9; -.07 -.02 .03597 .9; .03 .01 -.01397 0; .032 .01 .0018 -.15; 0 .4 .00917 -.692;
        0 -1 .01613 3.11; 0 -1 .02113 3.11; -.07 -.02 -.00403 -.06; -.07 -.02 .01097 -.06; .032 .01 .0018 -.15;
        0 1 -.01613 -3.23; 0 0 -.01563 -.6; -4.23667 -.02 -.59927 .9; .032 .01 .0018 -.15; 0 -1 .04839 1.41935;
        0 1 -.04839 -1.41935""",
    ),
    "asm3": (
        ("S_O2", "S_NH4", "S_NOX", "S_ALK", "X_STO", "TSS"),
        """0 .01 0 .00071 0 -.75; -.15 .03 0 .00214 .85 .51; 0 .03 -.07 .00714 .8 .48;
        -.5873 -.07 0 -.005 -1.5873 -.05238; 0 -.07 -.29815 .0163 -1.85185 -.21111; -.8 .066 0 .00471 0 -.75;
        0 .066 -.28 .02471 0 -.75; -1 0 0 0 -1 -.6; 0 0 -.35 .025 -1 -.6; -18.04762 -4.23667 4.16667 -.60024 0 .9;
        -.8 .066 0 .00471 0 -.75; 0 .066 -.28 .02471 0 -.75""",
    ),
}


@pytest.mark.parametrize("name", CLOSING)
def test_coefficients_that_follow_from_conservation(name):
    names, rows = CLOSING[name]
    for row, expected in zip(matrix(name).values(), rows.split(";"), strict=True):
        assert [row.get(n, 0) for n in names] == pytest.approx([float(x) for x in expected.split()], abs=6e-6)


@pytest.mark.parametrize("name", CLOSING)
def test_whole_matrix(name, shared):
    with open(shared / "data" / f"{name}_stoichiometry_computed.csv", encoding="utf-8") as file:
        for row, given in zip(matrix(name).values(), csv.DictReader(file), strict=True):
            expected = {"TSS" if n in ("X_TSS", "X_SS") else n: float(x) for n, x in given.items() if n != "process"}
            assert {n: row.get(n, 0) for n in expected} == pytest.approx(expected, abs=1e-8)


def test_accumulators_have_their_own_yield():
    rows = matrix("asm2d", Y_H=0.5, Y_PAO=0.8)
    assert rows["aerobic growth of accumulators"]["X_PHA"] == pytest.approx(-1.25)
    assert rows["anoxic growth of accumulators"]["S_NO3"] == pytest.approx(-0.25 * 14 / 40)
    assert rows["aerobic growth on S_A"]["S_A"] == pytest.approx(-2)


def test_products_of_the_anaerobes():
    rows, made = matrix("asm2d_ferm"), 1 / 0.15 - 1
    acids = {"X_ACID": 1, "S_F": -1 / 0.15, "S_A": 0.58 * made, "S_PRO": 0.25 * made, "S_H2": 0.17 * made}
    acids |= {"S_NH4": 0.03 / 0.15 - 0.07, "S_PO4": 0.01 / 0.15 - 0.02}
    acids["S_IC"] = (1 / 0.15 - 1 - 0.58 * made) / 32 - 0.25 * made * 3 / 112
    assert without_solids(rows["growth of acidogens"]) == pytest.approx(acids)
    for process, expected in {
        "hydrolysis by acidogens": {"X_S": -1, "S_F": 1},
        "lysis of acidogens": {"X_ACID": -1, "X_I": 0.1, "X_S": 0.9},
        "growth of acetogens": {"S_PRO": -25, "S_A": 0.57 * 24, "S_H2": 0.43 * 24},
        "growth of acetoclastic methanogens": {"S_A": -20, "CH4": 19, "S_IC": 19 / 64},
        "growth of hydrogenotrophic methanogens": {"S_H2": -1 / 0.06, "CH4": 0.94 / 0.06},
    }.items():
        assert {name: rows[process][name] for name in expected} == pytest.approx(expected)


def test_respiration_and_slow_hydrolysis():
    rows = matrix("asm_s", f_P=0.2, f_i_i=0.3, f_i_p=0.1)
    NH = 0.08 - 0.2 * 0.06
    expected = {
        "hydrolysis of inert solids": {"X_I": -1, "S_I": 0.3, "S_S": 0.7, "S_NH": 0.06, "S_ALK": 0.06 / 14},
        "hydrolysis of decay products": {"X_P": -1, "S_I": 0.1, "S_S": 0.9, "S_NH": 0.06, "S_ALK": 0.06 / 14},
    }
    for group, X in (("heterotrophs", "X_BH"), ("autotrophs", "X_BA")):
        respired, NO = {X: -1, "X_P": 0.2, "S_NH": NH}, 0.8 / 2.86
        expected[f"aerobic respiration of {group}"] = respired | {"S_O": -0.8, "S_ALK": NH / 14}
        expected[f"anoxic respiration of {group}"] = respired | {"S_NO": -NO, "N2": NO, "S_ALK": (NH + NO) / 14}
    for process, row in expected.items():
        assert without_solids(rows[process]) == pytest.approx(row)
    for name in ("asm2d_s", "asm2d_ferm_s"):
        row = matrix(name, f_i_i=0.5)["hydrolysis of inert solids"]
        assert [row.get(n, 0) for n in ("X_I", "S_I", "S_F", "S_NH4", "S_PO4")] == pytest.approx(
            [-1, 0.5, 0.5, 0, 0.005]
        )
