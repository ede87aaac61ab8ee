"""`bepr` against its sources written out again: the Delft model (Meijer 2004), ASM2d, ADM1, and closed forms."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import flowsheet
from processes import MODELS
from processes.errors import InputError
from processes.kinetics import Kinetics
from processes.model import Part

BEPR = MODELS["bepr"]


def M(S, K):
    return S / (K + S)


def N(S, K):
    """Inhibition."""
    return K / (K + S)


def zones(c, K_O, K_NO):
    return M(c.S_O2, K_O), N(c.S_O2, K_O) * M(c.S_NO3, K_NO), N(c.S_O2, K_O) * N(c.S_NO3, K_NO)


def hill(c, low, high):
    n = 3 / (high - low)
    return N((10**-c.pH) ** n, 10 ** (-n * (low + high) / 2))


def accumulators(c, p):
    ox, ax, an = zones(c, p.K_O2_PAO, p.K_NO3_PAO)
    U, K, eta = M(c.S_NH4, p.K_NH4_H) * M(c.S_PO4, p.K_P_H), p.K_store, p.eta_NO3_PAO
    PAO, GAO = c.X_PAO + 1e-3, c.X_GAO + 1e-3  # a trace keeps the ratios of the stores defined
    f_PP, acids, rates, b = c.X_PP / PAO, c.S_A + c.S_PRO, {}, {}
    for group, X, PHA, GLY, k_PHA, k_GLY, m_ox, m_ax, unmet in (
        ("PAO", c.X_PAO, c.X_PHA, c.X_GLY, p.k_PHA, p.k_GLY, p.m_ox, p.m_ax, N(f_PP, K)),
        ("GAO", c.X_GAO, c.X_PHA_GAO, c.X_GLY_GAO, p.k_PHA_GAO, p.k_GLY_GAO, p.m_ox_GAO, p.m_ax_GAO, 1),
    ):
        f_PHA, f_GLY = PHA / (X + 1e-3), GLY / (X + 1e-3)
        C = k_PHA * M(f_PHA, p.K_fPHA) * U * X
        G = k_GLY * f_PHA / (f_GLY + K) * M(f_PHA, K) * M(p.f_GLY_max * X - GLY, K * (X + 1e-3)) * X
        starving = unmet * N(f_GLY, K)
        b[group] = an * (p.b_PAO_an * (1 - starving) + p.b_starved * starving)
        rates |= {
            f"aerobic growth of {group}": C * ox,
            f"anoxic growth of {group}": eta * C * ax,
            f"aerobic glycogen storage by {group}": G * ox,
            f"anoxic glycogen storage by {group}": eta * G * ax,
            f"aerobic maintenance of {group}": m_ox * ox * X,
            f"anoxic maintenance of {group}": m_ax * ax * X,
            f"maintenance of {group} on glycogen": p.m_GLY * an * unmet * M(f_GLY, K) * X,
            f"lysis of {group}": b[group] * X,
            f"release of PHA by {group}": b[group] * PHA,
            f"release of glycogen by {group}": b[group] * GLY,
        }
    for acid in ("S_A", "S_PRO"):
        uptake = M(acids, p.K_A_PAO) * getattr(c, acid) / acids * M(f_PP, K) * c.X_PAO
        rates[f"anaerobic uptake of {acid} by PAO"] = p.q_Ac * uptake * an * M(c.X_GLY / PAO, K)
        rates[f"anoxic uptake of {acid} by PAO"] = p.q_Ac_ax * uptake * ax
    room = (p.K_MAX * c.X_PAO - c.X_PP) / PAO
    P = p.k_PP / (f_PP + K) * M(c.S_PO4, p.K_PS) * M(c.X_PHA / PAO, K) * M(room, K) * c.X_PAO**2 / PAO
    by_GAO = p.q_Ac_GAO * M(10**-c.pH, 1.2e-8) * M(c.S_A, p.K_A_GAO) * M(c.X_GLY_GAO / GAO, K) * c.X_GAO
    return rates | {
        "aerobic storage of polyphosphate": P * ox,
        "anoxic storage of polyphosphate": eta * P * ax,
        "maintenance of PAO on polyphosphate": p.m_an * an * M(f_PP, K) * c.X_PAO,
        "release of polyphosphate": b["PAO"] * c.X_PP,
        "anaerobic uptake of S_A by GAO": by_GAO * an,
    }


def aerobes(c, p):
    ox, ax, an = zones(c, p.K_O2_H, p.K_NO3_H)
    acids, rates = c.S_A + c.S_PRO, {}
    for S, saturation in (("S_F", M(c.S_F, p.K_F)), ("S_A", M(acids, p.K_A_H)), ("S_PRO", M(acids, p.K_A_H))):
        share = getattr(c, S) / (c.S_F + acids)
        growth = p.mu_H * saturation * share * M(c.S_NH4, p.K_NH4_H) * M(c.S_PO4, p.K_P_H) * c.X_H
        rates |= {f"aerobic growth on {S}": growth * ox, f"anoxic growth on {S}": growth * p.eta_NO3_H * ax}
    ox_A, ax_A, an_A = zones(c, p.K_O2_AUT, p.K_NO3_H)
    nutrients = M(c.S_NH4, p.K_NH4_AUT) * M(c.S_PO4, p.K_P_AUT) * M(c.S_ALK, p.K_ALK_AUT)
    return rates | {
        "fermentation": p.q_fe * an * M(c.S_F, p.K_fe) * hill(c, p.pH_LL_ACET, p.pH_UL_ACET) * c.X_H,
        "lysis of heterotrophs": p.b_H * (ox + p.eta_ax_b_H * ax + p.eta_an_b * an) * c.X_H,
        "growth of nitrifiers": p.mu_AUT * ox_A * nutrients * c.X_AUT,
        "lysis of nitrifiers": p.b_AUT * (ox_A + p.eta_ax_b_AUT * ax_A + p.eta_an_b * an_A) * c.X_AUT,
    }


def hydrolysis(c, p):
    ox, ax, an = zones(c, p.K_O2_HYD, p.K_NO3_HYD)
    X, solids = c.X_H + c.X_PAO + c.X_GAO, c.X_S + c.X_F
    H = p.K_h * M(solids / X, p.K_X) * X
    digestion = p.k_dig * M(c.X_MAC / solids, p.K_dig) * p.K_I_dig / (p.K_I_dig + c.S_A + c.S_PRO) * solids
    both = H * (ox + p.eta_NO3_HYD * ax) + digestion * an
    slow = both * c.X_S / solids
    ready = (both + H * p.eta_fe * an) * c.X_F / solids + p.k_XF * N(c.S_A + c.S_PRO, p.K_I_VFA) * an * c.X_F
    return {
        "hydrolysis of X_S": slow,
        "hydrolysis of X_F": ready,
        "release of organic nitrogen": (slow + p.w_XF * ready) * c.X_ND / (c.X_S + p.w_XF * c.X_F),
        "release of organic phosphorus": (slow + ready) * c.X_PD / solids,
        "loss of solids": (slow + ready) * c.X_VS / solids,
        "ammonification": p.k_a * c.S_ND * (X + c.X_ACID),
    }


def anaerobes(c, p):
    def henry(at_25, enthalpy):
        return at_25 * math.exp(enthalpy / 8.3145 * (1 / 298.15 - 1 / 293.15))

    active, rates = zones(c, p.K_O2_H, p.K_NO3_H)[2] * M(c.S_NH4, p.K_NH4_H) * M(c.S_PO4, p.K_P_H), {}
    sour = hill(c, p.pH_LL_ACET, p.pH_UL_ACET)
    acetoclasts = M(c.S_A, p.K_S_MAC) * N(c.NH3, p.K_INH3_MAC) * hill(c, p.pH_LL_MAC, p.pH_UL_MAC)
    hydrogenotrophs = M(c.S_H2, p.K_S_MH2) * M(c.S_IC, p.K_IC_MH2) * hill(c, p.pH_LL_MH2, p.pH_UL_MH2)
    for group, mu, b, X in (
        ("acidogens", p.mu_ACID * M(c.S_F, p.K_F_ACID) * sour, p.b_ACID, c.X_ACID),
        ("acetogens", p.mu_ACET * M(c.S_PRO, p.K_S_ACET) * N(c.S_H2, p.K_IH2_ACET) * sour, p.b_ACET, c.X_ACET),
        ("acetoclastic methanogens", p.mu_MAC * acetoclasts, p.b_MAC, c.X_MAC),
        ("hydrogenotrophic methanogens", p.mu_MH2 * hydrogenotrophs, p.b_MH2, c.X_MH2),
    ):
        rates |= {f"growth of {group}": mu * active * X, f"lysis of {group}": b * X}
    return rates | {
        "release of CO2": p.k_gas * (c.CO2 - henry(35, -19410)),
        "release of hydrogen": p.k_gas * (c.S_H2 - henry(0.78 * 16, -4180)),
    }


def test_each_rate():
    """Every constant and concentration differs. The pH and its species are those of asm2d_ferm, and tested there."""
    random, levels = np.random.default_rng(1), {"X_PAO": 9.0, "X_GAO": 7.0, "S_IC": 120.0, "S_Z": 30.0, "S_H2": 30.0}
    p = {key: random.uniform(0.5, 2.0) for key in BEPR.parameters}
    p |= {key: random.uniform(5.2, 5.6) + ("UL" in key) for key in p if key.startswith("pH_")}
    c = {x.name: levels.get(x.name, 1.0) * random.uniform(0.8, 1.6) for x in BEPR.components}
    kinetics = Kinetics(BEPR, p)
    C, p = kinetics.vector(c), SimpleNamespace(**p)
    c = BEPR.concentrations(C, p, 20.0)
    expected = accumulators(c, p) | aerobes(c, p) | hydrolysis(c, p) | anaerobes(c, p)
    assert min(expected.values()) > 1e-6
    rates = kinetics.rates(C)
    del rates["binding of phosphate to iron"]  # tested with the metals
    assert rates == pytest.approx(expected, rel=1e-7)


def test_the_published_constants():
    published = {"q_Ac": 8, "q_Ac_ax": 1.2, "m_an": 0.05, "m_ox": 0.06, "m_ax": 0.09, "k_PHA": 5.51, "k_GLY": 0.93}
    published |= {"eta_NO3_PAO": 0.8, "K_A_PAO": 4, "K_fPHA": 0.2, "K_store": 0.01, "K_MAX": 0.35, "f_GLY_max": 0.5}
    published |= {"K_O2_PAO": 0.2, "K_NO3_PAO": 0.5, "K_PS": 0.3, "m_GLY": 0.104, "b_PAO_an": 0.02, "b_starved": 0.2}
    published |= {"q_Ac_GAO": 4.86, "k_GLY_GAO": 5.9, "m_ox_GAO": 0.073, "Y_GLY_GAO": 1.12, "Y_GLY_PRO": 0.286}
    published |= {"Y_PO4_PRO": 0.334, "eta_ax_b_H": 0.5, "eta_ax_b_AUT": 0.33, "eta_an_b": 0.25}
    assert {name: BEPR.defaults[name] for name in published} == published


# Rows 10 to 20 of the Delft model: S_O2, S_NO3, S_NH4, S_PO4, X_PAO and TSS, then the stores and the acid.
DELFT = {
    "anaerobic uptake of S_A by PAO": (
        0,
        0,
        0,
        0.35,
        0,
        -0.6505,
        {"S_A": -1, "X_PHA": 1.5, "X_GLY": -0.5, "X_PP": -0.35},
    ),
    "maintenance of PAO on polyphosphate": (0, 0, 0, 1, 0, -3.23, {"X_PP": -1}),
    "anoxic uptake of S_A by PAO": (0, -0.1015, 0, 0.23, 0, -0.3169, {"S_A": -1, "X_PHA": 0.71, "X_PP": -0.23}),
    "anoxic growth of PAO": (0, -0.14651, -0.0407, -0.01163, 0.5814, -0.0767, {"X_PHA": -1}),
    "anoxic storage of polyphosphate": (0, -0.11589, 0.02318, -0.99338, -0.33113, 2.932, {"X_PP": 1}),
    "anoxic glycogen storage by PAO": (0, 0.05339, 0.05932, 0.01695, -0.84746, 0.0773, {"X_GLY": 1}),
    "anoxic maintenance of PAO": (0, -0.35, 0.07, 0.02, -1, -0.9, {}),
    "aerobic growth of PAO": (-0.28058, 0, -0.05036, -0.01439, 0.71942, 0.0475, {"X_PHA": -1}),
    "aerobic storage of polyphosphate": (-0.22624, 0, 0.01584, -0.99548, -0.22624, 3.0264, {"X_PP": 1}),
    "aerobic glycogen storage by PAO": (0.0991, 0, 0.06306, 0.01802, -0.9009, 0.0292, {"X_GLY": 1}),
    "aerobic maintenance of PAO": (-1, 0, 0.07, 0.02, -1, -0.9, {}),
}


def coefficients(process, **parameters):
    matrix = BEPR.equations.matrix(list((BEPR.defaults | parameters).values())).full()
    column = matrix[: len(BEPR.components), BEPR.process_names.index(process)]
    kinetics = Kinetics(BEPR)
    return dict(zip(kinetics.names, column, strict=True)) | {"TSS": kinetics.measure("TSS", column)}


@pytest.mark.parametrize("process", DELFT)
def test_the_stoichiometry_of_the_delft_model(process):
    *row, stores = DELFT[process]
    found = coefficients(process, f_XI_m=0)  # the Delft model leaves no residue
    expected = dict(zip(("S_O2", "S_NO3", "S_NH4", "S_PO4", "X_PAO", "TSS"), row, strict=True)) | stores
    expected |= {"S_N2": -expected["S_NO3"], "S_IC": found["S_IC"], "S_Z": found["S_Z"]}  # no S_ALK here
    assert found == pytest.approx(dict.fromkeys(found, 0) | expected, abs=6e-5)


def test_maintenance_leaves_a_quarter_as_residue():
    found = coefficients("aerobic maintenance of PAO")
    assert (found["X_I"], found["S_O2"]) == pytest.approx((0.25, -0.75))


LIQUOR = {"S_O2": 0.2, "S_NO3": 0.5, "S_A": 20, "S_NH4": 10, "S_PO4": 5, "S_IC": 5, "S_Z": 4, "X_F": 50, "X_PAO": 100}
LIQUOR |= {"X_PP": 20, "X_PHA": 10, "X_GLY": 20, "X_GAO": 100, "X_PHA_GAO": 10, "X_GLY_GAO": 20}


@pytest.mark.parametrize(
    ("process", "theta", "up_to"),
    [
        ("anaerobic uptake of S_A by PAO", 1.078, 20),
        ("anoxic uptake of S_A by PAO", 1.078, 20),
        ("maintenance of PAO on polyphosphate", 1.078, 99),
        ("aerobic growth of PAO", 1.057, 30),
        ("aerobic storage of polyphosphate", 1.057, 30),
        ("anoxic glycogen storage by PAO", 1.057, 30),
        ("aerobic maintenance of PAO", 1.057, 99),
        ("lysis of PAO", 1.03, 99),
        ("aerobic growth of GAO", 1.109, 99),
        ("aerobic glycogen storage by GAO", 1.071, 99),
        ("aerobic maintenance of GAO", 1.046, 99),
        ("maintenance of GAO on glycogen", 1.028, 99),
    ],
)
def test_the_temperature_laws(process, theta, up_to):
    at = {T: rates(LIQUOR, T)[process] for T in (5, 20, 26, 35)}
    assert at == pytest.approx({T: at[20] * theta ** (min(T, up_to) - 20) for T in at})


def rates(water, T=20, **parameters):
    kinetics = Kinetics(BEPR, parameters, T)
    return kinetics.rates(kinetics.vector(water))


@pytest.mark.parametrize(("T", "factor"), [(10, 1.09**-10), (20, 1), (35, 1.13**15)])
def test_fermentable_solids_have_one_theta_below_20_degrees_and_another_above(T, factor):
    assert rates({"X_F": 100}, T, k_XF=0.2, theta_warm=1.13)["hydrolysis of X_F"] == pytest.approx(20 * factor)


@pytest.mark.parametrize(
    ("stores", "on_PP", "on_glycogen", "lysis"),
    [({"X_PP": 30, "X_GLY": 40}, 5, 0, 2), ({"X_GLY": 40}, 0, 10.4, 2), ({}, 0, 0, 20)],
)
def test_without_an_acceptor_polyphosphate_is_spent_then_glycogen_then_the_cells(stores, on_PP, on_glycogen, lysis):
    found = rates({"X_PAO": 100, **stores})
    names = ("maintenance of PAO on polyphosphate", "maintenance of PAO on glycogen", "lysis of PAO")
    assert [found[name] for name in names] == pytest.approx([on_PP, on_glycogen, lysis], abs=0.5)  # the soft switches


def tank(unit, composition, model="bepr", **parameters):
    feed = {"type": "influent", "flow": 100, "composition": composition, "alkalinity": 40}
    units = {"influent": feed, "tank": unit, "out": {"type": "outlet"}}
    return flowsheet.Plant(model=model, parameters=parameters, units=units, connections=["influent -> tank -> out"])


PRIMARY = {"X_S": 15000, "X_I": 5000, "X_H": 1000, "S_NH4": 100, "S_PO4": 20}
ACTIVATED = {"X_S": 500, "X_I": 8000, "X_H": 11000, "X_AUT": 500, "S_NH4": 100, "S_PO4": 20}


def blend(share):
    return {name: share * PRIMARY.get(name, 0) + (1 - share) * ACTIVATED[name] for name in ACTIVATED}


def test_a_blend_of_sludges_ferments_as_the_sum_of_its_parts():
    plant = tank({"type": "fermenter", "volume": 300}, blend(0.5), k_XF=0.2)
    made = []
    for share in (0, 0.1, 0.25, 0.5, 0.75, 1):
        settings = {f"influent.composition.{name}": value for name, value in blend(share).items()}
        made.append((share, plant.with_settings(settings).steady_state()["out.VFA"]))
    (_, activated), *_, (_, primary) = made
    assert [VFA for _, VFA in made] == pytest.approx([s * primary + (1 - s) * activated for s, _ in made], rel=0.03)
    assert 0.03 < primary / 21000 < 0.136


def test_a_fermenter_dissolves_its_fermentable_solids_at_first_order_and_no_others():
    feed = {"X_F": 3000, "X_S": 15000, "X_H": 0, "S_NH4": 100, "S_PO4": 20}
    result = tank({"type": "fermenter", "volume": 300}, feed, k_XF=0.2, b_ACID=0, f_seed=0).steady_state()
    k = 0.2 * N(result["out.VFA"], 4000)
    assert result["out.X_F"] == pytest.approx(3000 / (1 + 3 * k), rel=0.02)
    assert result["out.X_S"] == pytest.approx(result["influent.X_S"], rel=0.01)


@pytest.mark.parametrize(("share", "low", "high"), [(1, 0.5, 0.7), (0, 0.25, 0.45)])
def test_a_digester_destroys_the_usual_share_of_the_solids(share, low, high):
    """At 35 °C and 20 d. The bounds are the customary ranges for primary and for activated sludge."""
    result = tank({"type": "digester", "volume": 2000}, blend(share)).steady_state()
    assert low < 1 - result["out.VSS"] / result["influent.VSS"] < high
    assert result["out.VFA"] < 500


def test_parts_are_the_same_model_however_they_are_named():
    model = BEPR.with_parts(["slow_inerts"])
    assert model.name == "bepr+slow_inerts" and BEPR.with_parts([]) is BEPR
    assert model is BEPR.with_parts(["slow_inerts"] * 2) is model.with_parts(["slow_inerts"])
    assert set(model.process_names) - set(BEPR.process_names) == {"hydrolysis of inert solids"}


def test_parts_are_added_in_the_order_of_the_model_with_those_that_they_need():
    def part(*needs):
        return Part("", lambda model, name: model.extend(name), needs)

    model = MODELS["asm1"].extend("base", parts={"a": part(), "b": part(), "c": part("a")})
    assert model.with_parts(["c", "b"]) is model.with_parts(["a", "b", "c", "b"])
    assert model.with_parts(["c", "b"]).name == "base+a+b+c"


@pytest.mark.parametrize("name", [["bepr", "slow_inert"], "bepr+slow_inert"])
def test_an_unknown_part_is_refused(name):
    with pytest.raises(InputError, match=r"no optional part 'slow_inert'.*slow_inerts"):
        tank({"type": "cstr", "volume": 100}, {}, name).steady_state()


SLOW = ["bepr", "slow_inerts"]


@pytest.mark.parametrize(
    ("model", "of_unit"),
    [
        (SLOW, None),
        pytest.param("bepr+slow_inerts", None, marks=pytest.mark.slow),
        (SLOW, "bepr+slow_inerts"),
        ({"name": "mine", "extends": SLOW}, None),
        pytest.param({"name": "mine", "extends": "bepr+slow_inerts"}, None, marks=pytest.mark.slow),
    ],
)
def test_a_part_acts_wherever_it_is_named_and_in_a_saved_result(model, of_unit, tmp_path):
    unit = {"type": "cstr", "volume": 1000, "model": of_unit}
    tank(unit, {"X_I": 100}, model, k_i=0.01, f_XI=0, f_XI_m=0).steady_state().save(tmp_path / "result.json")
    result = flowsheet.load_result(tmp_path / "result.json")
    assert result["out.X_I"] == pytest.approx(100 / (1 + 0.01 * 10), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bepr", "bepr+slow_inerts"])
def test_the_contract_of_a_model_holds(name):
    flowsheet.check_model(name)


def test_every_component_of_the_models_that_it_replaces_is_known():
    names = {c.name for model in ("asm2d", "asm2d_ferm") for c in MODELS[model].components}
    assert names - {c.name for c in BEPR.components} == {"S_ALK"} == set(BEPR.measures)


LONG = ["ribes_1", "ribes_2", "ribes_3", "lilley_series", "lilley_accumulating", "sbr", "whole_plant_bepr", "pst_bepr"]
LONG += [f"pst_{kind}_bepr" for kind in ("fermenter", "series", "accumulating", "activated", "whole_sludge")]


@pytest.mark.parametrize("name", ["a2o", *(pytest.param(name, marks=pytest.mark.slow) for name in LONG)])
def test_a_plant_written_for_an_earlier_model_runs(name):
    result = flowsheet.load(name, {"model": "bepr"}).steady_state()
    assert result[{"lilley_series": "sludge", "lilley_accumulating": "fermenter"}.get(name, "influent") + ".COD"] > 0
