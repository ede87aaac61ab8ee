"""Phosphate accumulators (PAO) and glycogen accumulators (GAO), by their metabolism.

The PAO are those of the Delft model (Smolders et al. 1994; Meijer 2004), with switches on the stores' fractions. All
PHA that is used counts as growth, and storage and maintenance take their share back. Without an acceptor they live on
polyphosphate, then on glycogen, and only then die quickly. Their temperature laws follow Brdjanovic et al. (1997),
of which only the abstract was seen. The GAO are an assumption: a blend of these equations with the constants of
Lopez-Vazquez et al. (2009), who also give the uptake of propionate. Neither group has a switch on alkalinity.
"""

from typing import Any

from processes.maths import Real, monod, positive
from processes.model import Parameter, Process
from processes.models.asm2d import COD, P
from processes.models.bepr.fitted import FITTED
from processes.models.bepr.rules import Acceptor, acceptor, aerobic, anoxic, lysis, of_asm2d

ANAEROBIC, AEROBIC = 1.078, 1.057  # thetas; uptake rises up to 20 °C, and growth and storage up to 30 °C
TRACE = 1e-3  # g/m3 of accumulators; with fewer, as deep in a biofilm, the ratios of their stores are mere rounding
RATIO, P_RATIO = "g COD/g COD", "g P/g COD"

PARAMETERS = {
    **of_asm2d("K_O2_PAO", "K_NO3_PAO", "K_A_PAO"),
    "K_store": Parameter(0.01, "g/g COD", "half saturation for a store, and for the room left in it"),
    "K_fPHA": Parameter(0.2, RATIO, "half saturation of growth for PHA"),
    "f_GLY_max": Parameter(0.5, RATIO, "greatest glycogen content (remembered)"),
    "eta_NO3_PAO": Parameter(0.8, "-", "anoxic share of the activity of accumulators"),
    "f_XI_m": Parameter(0.25, "-", "inert residue of accumulators that are respired (Wentzel et al. 1990)"),
    "m_GLY": Parameter(0.104, "1/d", "anaerobic maintenance on glycogen, as measured for GAO", 1.028),
    "b_PAO_an": Parameter(0.02, "1/d", "anaerobic lysis of accumulators that have stores (a value of Sumo)", 1.03),
    "b_starved": Parameter(0.2, "1/d", "anaerobic lysis of those that have none (assumed)", 1.03),
    "k_spill": Parameter(20.0, "1/d", "release of a store beyond its greatest content (assumed)"),
    # Phosphate accumulators
    "q_Ac": Parameter(8.0, "1/d", "greatest anaerobic uptake of acids", ANAEROBIC),
    "q_Ac_ax": Parameter(1.2, "1/d", "greatest anoxic uptake of acids", ANAEROBIC),
    "k_PHA": Parameter(5.51, "1/d", "greatest use of PHA", AEROBIC),
    "k_PP": Parameter(FITTED["k_PP"], "(g P/g COD)2/d", "rate of storing polyphosphate (fitted)", AEROBIC),
    "k_GLY": Parameter(0.93, "1/d", "rate of storing glycogen", AEROBIC),
    "m_an": Parameter(0.05, "g P/(g COD d)", "anaerobic maintenance on polyphosphate", ANAEROBIC),
    "m_ox": Parameter(0.06, "1/d", "aerobic maintenance", AEROBIC),
    "m_ax": Parameter(0.09, "1/d", "anoxic maintenance", AEROBIC),
    "K_PS": Parameter(0.3, P, "half saturation of polyphosphate storage for phosphate (a value of Sumo)"),
    "K_MAX": Parameter(0.35, P_RATIO, "greatest polyphosphate content"),
    "Y_PO4": Parameter(0.35, P_RATIO, "phosphate released per acetate"),
    "Y_PO4_PRO": Parameter(0.334, P_RATIO, "phosphate released per propionate"),
    "Y_PO4_ax": Parameter(0.23, P_RATIO, "phosphate released per acid, anoxic"),
    "Y_GLY_A": Parameter(0.5, RATIO, "glycogen used per acetate"),
    "Y_GLY_PRO": Parameter(0.286, RATIO, "glycogen used per propionate"),
    "Y_SA_ax": Parameter(0.71, RATIO, "PHA made per acid, anoxic"),
    "Y_PHA_ox": Parameter(1.39, RATIO, "PHA used per biomass, aerobic"),
    "Y_PHA_ax": Parameter(1.72, RATIO, "PHA used per biomass, anoxic"),
    "Y_PP_ox": Parameter(4.42, P_RATIO, "polyphosphate stored per biomass, aerobic"),
    "Y_PP_ax": Parameter(3.02, P_RATIO, "polyphosphate stored per biomass, anoxic"),
    "Y_GLY_ox": Parameter(1.11, RATIO, "glycogen stored per biomass, aerobic"),
    "Y_GLY_ax": Parameter(1.18, RATIO, "glycogen stored per biomass, anoxic"),
    # Glycogen accumulators, which share the yields above
    "q_Ac_GAO": Parameter(4.86, "1/d", "greatest uptake of acetate by GAO, at low pH (theta remembered)", 1.094),
    "K_A_GAO": Parameter(4.0, COD, "half saturation of GAO for acetate (assumed)"),
    "k_PHA_GAO": Parameter(5.51, "1/d", "greatest use of PHA by GAO (assumed)", 1.109),
    "k_GLY_GAO": Parameter(5.9, "1/d", "rate of storing glycogen in GAO", 1.071),
    "m_ox_GAO": Parameter(0.073, "1/d", "aerobic maintenance of GAO", 1.046),
    "m_ax_GAO": Parameter(0.09, "1/d", "anoxic maintenance of GAO (assumed)", 1.046),
    "Y_GLY_GAO": Parameter(1.12, RATIO, "glycogen used per acetate by GAO"),
}


def _little(X: Real, p: Any) -> Real:
    """The half saturation of a store."""
    return p.K_store * (X + TRACE)


def _stocked(store: str, X: Real, c: Any, p: Any) -> Real:
    """M(store/X, K). It keeps its slope through zero: a corner where a spent store lies stalls an integrator."""
    held = getattr(c.signed, store)
    return held / (_little(X, p) + abs(held))


def _respiration(
    group: str,
    names: tuple[str, str, str],
    c: Any,
    p: Any,
    at: Acceptor,
    k_PHA: Real,
    k_GLY: Real,
    m: tuple[Real, Real],
) -> dict[str, Process]:
    """Growth on PHA, storage of glycogen and maintenance. `names` are of the biomass, its PHA and its glycogen."""
    biomass, pha, glycogen = names
    X, PHA, GLY = (getattr(c, name) for name in names)
    use = k_PHA * monod(PHA, p.K_fPHA * (X + TRACE)) * monod(c.S_NH4, p.K_NH4_H) * monod(c.S_PO4, p.K_P_H) * X
    room = monod(positive(p.f_GLY_max * X - GLY), _little(X, p))
    storage = k_GLY * PHA / (GLY + _little(X, p)) * monod(PHA, _little(X, p)) * room * X
    rows: dict[str, Process] = {}
    for kind, respiring, active, Y_PHA, Y_GLY, upkeep in (
        ("aerobic", aerobic, at.ox, p.Y_PHA_ox, p.Y_GLY_ox, m[0] * at.ox),
        ("anoxic", anoxic, p.eta_NO3_PAO * at.ax, p.Y_PHA_ax, p.Y_GLY_ax, m[1] * at.ax),
    ):
        rows |= {
            f"{kind} growth of {group}": respiring(use * active, **{pha: -1, biomass: 1 / Y_PHA}),
            f"{kind} glycogen storage by {group}": respiring(storage * active, **{glycogen: 1, biomass: -1 / Y_GLY}),
            f"{kind} maintenance of {group}": respiring(upkeep * X, **{biomass: -1}, X_I=p.f_XI_m),
        }
    return rows


def _survival(group: str, names: tuple[str, str, str], c: Any, p: Any, need: Real) -> tuple[dict[str, Process], Real]:
    """Glycogen meets what it can of the `need` for anaerobic maintenance, and the rest starves. With the lysis rate."""
    biomass, pha, glycogen = names
    X, PHA, GLY = (getattr(c, name) for name in names)
    s_GLY, an = _stocked(glycogen, X, c, p), acceptor(c, p.K_O2_PAO, p.K_NO3_PAO).an
    b = an * (p.b_PAO_an + (p.b_starved - p.b_PAO_an) * need * (1 - s_GLY))
    overfull = positive(GLY - p.f_GLY_max * X)
    return {
        f"maintenance of {group} on glycogen": Process(p.m_GLY * an * need * s_GLY * X, **{glycogen: -1, pha: 1}),
        f"lysis of {group}": lysis(b * X, biomass, p),
        f"release of PHA by {group}": Process(b * PHA, **{pha: -1}, S_A=1),
        f"release of glycogen by {group}": Process(b * GLY + p.k_spill * overfull, **{glycogen: -1}, X_F=1),
    }, b


def phosphate_accumulators(c: Any, p: Any) -> dict[str, Process]:
    at, X, names = acceptor(c, p.K_O2_PAO, p.K_NO3_PAO), c.X_PAO, ("X_PAO", "X_PHA", "X_GLY")
    s_PP, s_PHA, s_GLY = _stocked("X_PP", X, c, p), monod(c.X_PHA, _little(X, p)), _stocked("X_GLY", X, c, p)
    peaked = p.theta_q_Ac ** -positive(c.T - 20)  # uptake is fastest at 20 °C
    levelled = p.theta_k_PHA ** -positive(c.T - 30)
    uptake = peaked * s_PP * X / (p.K_A_PAO + c.S_A + c.S_PRO)
    spare = p.K_MAX * X - c.X_PP
    room = monod(positive(spare), _little(X, p))
    storage = p.k_PP * levelled * X / (c.X_PP + _little(X, p)) * monod(c.S_PO4, p.K_PS) * s_PHA * room * X
    rows: dict[str, Process] = {}
    for acid, glycogen, released in (("S_A", p.Y_GLY_A, p.Y_PO4), ("S_PRO", p.Y_GLY_PRO, p.Y_PO4_PRO)):
        taken, rate = {acid: -1}, uptake * getattr(c, acid)
        rows[f"anaerobic uptake of {acid} by PAO"] = Process(
            p.q_Ac * rate * at.an * s_GLY, **taken, X_PHA=1 + glycogen, X_GLY=-glycogen, X_PP=-released
        )
        rows[f"anoxic uptake of {acid} by PAO"] = anoxic(
            p.q_Ac_ax * rate * at.ax, **taken, X_PHA=p.Y_SA_ax, X_PP=-p.Y_PO4_ax
        )
    survival, b = _survival("PAO", names, c, p, need=1 - s_PP)
    overfull = positive(-spare)  # as the cells that held it are respired
    return {
        **rows,
        **_respiration("PAO", names, c, p, at, p.k_PHA * levelled, p.k_GLY * levelled, (p.m_ox, p.m_ax)),
        "aerobic storage of polyphosphate": aerobic(storage * at.ox, X_PP=1, X_PAO=-1 / p.Y_PP_ox),
        "anoxic storage of polyphosphate": anoxic(storage * p.eta_NO3_PAO * at.ax, X_PP=1, X_PAO=-1 / p.Y_PP_ax),
        "maintenance of PAO on polyphosphate": Process(p.m_an * at.an * s_PP * X, X_PP=-1),
        **survival,
        "release of polyphosphate": Process(b * c.X_PP + p.k_spill * overfull, X_PP=-1),
    }


def glycogen_accumulators(c: Any, p: Any) -> dict[str, Process]:
    """They take acetate alone, and the less of it the higher the pH."""
    at, X, names = acceptor(c, p.K_O2_PAO, p.K_NO3_PAO), c.X_GAO, ("X_GAO", "X_PHA_GAO", "X_GLY_GAO")
    uptake = p.q_Ac_GAO * monod(c.H, 1.2e-5) * monod(c.S_A, p.K_A_GAO) * _stocked("X_GLY_GAO", X, c, p) * at.an * X
    return {
        "anaerobic uptake of S_A by GAO": Process(uptake, S_A=-1, X_PHA_GAO=1 + p.Y_GLY_GAO, X_GLY_GAO=-p.Y_GLY_GAO),
        **_respiration("GAO", names, c, p, at, p.k_PHA_GAO, p.k_GLY_GAO, (p.m_ox_GAO, p.m_ax_GAO)),
        **_survival("GAO", names, c, p, need=1.0)[0],
    }
