"""Struvite at equilibrium, the digester of Flores-Alsina et al. (2016), and the balances of Mg, K, Ca and the metals.

The four equilibria are an independent calculation for 50 g Mg, 800 g N and 200 g P per m3, at 25 °C, a fixed pH and an
ionic strength of 0.1, with the same constants and no ion pairs. A plant fixes neither of these two, so the rows hold
the model's saturation, solved for one. A tank that settles at a saturation of one follows them. Magnesium is held to
1 %, or where that is less, to the 0.05 g/m3 to which the reference is rounded.

The digester has the feed of that paper's appendix, second-hand, with its contents of N and P. It is another model's
result, not a measurement: there 32 % of the phosphorus leaves dissolved. The supply of Mg and Ca decides that more than
any constant, and 25 to 40 % is allowed. The retention of 19 days at 35 °C, and the feed's pH of 7, are assumed.
"""

from scipy.optimize import brentq

from flowsheet.api.plant import Plant
from flowsheet.validation.check import Check
from processes import MODELS
from processes.kinetics import Kinetics
from processes.model import Names
from processes.models.bepr.minerals import MG, ionic_strength, saturation

TITLE = "Struvite and calcium phosphate, with `bepr`"

MODEL = ["bepr", "minerals"]
# By pH: the logarithm of the saturation at the start, and at equilibrium the P and the Mg that are left, in g/m3.
EQUILIBRIA = {6.5: (-0.204, 200, 50), 7.0: (0.580, 158.0, 17.0), 7.5: (1.228, 141.8, 4.3), 8.0: (1.776, 137.9, 1.3)}
FEED = {"S_F": 26.44, "S_A": 17.66, "S_I": 27.23, "S_NH4": 18.58, "S_PO4": 4.69, "S_K": 19.79, "S_MG": 189.87}
FEED |= {"S_CA": 300, "X_I": 10964.41, "X_S": 19084.76, "X_H": 9479.39, "X_AUT": 333.79, "X_PAO": 3862.2}
FEED |= {"X_PHA": 24.64, "X_PP": 450.87}
CONTENTS = {"i_NXS": 0.03352, "i_PXS": 0.00559, "i_NXI": 0.06003, "i_PXI": 0.00649, "i_NBM": 0.08615, "i_PBM": 0.02154}


def _equilibria() -> list[Check]:
    p, rows = Kinetics(MODELS["bepr"].with_parts(["minerals"])).p, []

    def water(formed: float) -> Names:
        return Names(S_MG=50 - MG * formed, S_NH4=800 - 14 * formed, S_PO4=200 - 31 * formed, S_CA=0.0, T=25.0)

    def excess(formed: float, pH: float) -> float:
        return saturation(water(formed), p, pH, 0.1).struvite - 1

    for pH, (index, P, Mg) in EQUILIBRIA.items():
        case, over = f"Struvite at pH {pH:g}", excess(0, pH)
        end = water(brentq(excess, 0, 50 / MG, (pH,)) if over > 0 else 0.0)
        rows += [
            Check(case, "saturation at the start", 10**index, over + 1, 0.01),
            Check(case, "P left", P, end.S_PO4, 0.01, unit="g/m3"),
            Check(case, "Mg left", Mg, end.S_MG, max(0.01 * Mg, 0.05), "absolute", "g/m3"),
        ]
    return rows


def _tank() -> Check:
    water = {"type": "influent", "flow": 1, "ph": 8, "alkalinity": 60, "composition": {"S_NH4": 800, "S_PO4": 200}}
    units = {
        "water": water | {"measured": {"Mg": 50}},
        "tank": {"type": "fermenter", "volume": 100},
        "out": {"type": "outlet"},
    }
    result = Plant(model=MODEL, temperature=25, units=units, connections=["water -> tank -> out"]).steady_state()
    model = Kinetics(MODELS["bepr"].with_parts(["minerals"]))
    c = model.definition.concentrations(
        model.vector({name: result[f"out.{name}"] for name in model.names}), model.p, 25
    )
    return Check(
        "A tank of 100 d", "saturation", 1, saturation(c, model.p, c.pH, ionic_strength(c, model.p)).struvite, 0.01
    )


def digester(*doses: str) -> Plant:
    """With a little of some chemicals ahead of it."""
    units = {
        "sludge": {"type": "influent", "flow": 180, "ph": 7, "alkalinity": 5.3, "composition": FEED},
        **{name: {"type": "dosing", "chemical": name, "flow": 0.1, "strength": 50_000} for name in doses},
        "digester": {"type": "digester", "volume": 19 * 180},
        "out": {"type": "outlet"},
    }
    return Plant(model=MODEL, parameters=CONTENTS, units=units, connections=[" -> ".join(units)])


def checks() -> list[Check]:
    result, dosed = (digester(*doses).steady_state() for doses in ((), ("ferric_chloride", "alum", "lime")))
    case, dissolved = "The digester of Flores-Alsina et al.", 100 * result["out.PO4"] / result["out.TP"]
    return [
        Check(case, "dissolved share of the P, 25 to 40", 32.5, dissolved, 7.5, "absolute", "%", headline=True),
        Check(case, "P in the feed", 928.1, result["sludge.TP"], 0.01, unit="g/m3"),
        *(
            Check(
                "The same, with iron, alum and lime",
                f"balance of {element}",
                0,
                dosed.balances[element],
                1e-6,
                "absolute",
            )
            for element in ("Mg", "K", "Ca", "Fe", "Al")
        ),
        *_equilibria(),
        _tank(),
    ]
