"""The layered settler and the flux clarifier beside closed forms of solids flux theory. Nothing is fitted.

The sludge is inert, with v = 200 exp(-0.0004 X) m/d. The tank has 30 m2 and is 4 m deep, and 400 of its 1000 m3/d leave
as underflow, so u = 13.3 m/d.

- Batch column (Kynch): the top of the sludge falls at v(X0). Above X0 = 2/n, the concentration X rises from the floor
  at the speed -d(vX)/dX.
- Steady thickener: below the feed, a tank with room to spare holds the X at which X (v + u) is the applied flux. An
  overloaded one passes the limiting flux, which lies at n X = 1 - W(-e u / v0) on the lower branch of Lambert's W, and
  the rest leaves over the weir.
- State point: 50 layers hold 95 % of the limiting load, and lose the excess at 105 %, under the default rule and
  Godunov's. Ten layers under the default rule lose solids earlier, which is a known miss. At 2400 m3/d, half
  of it underflow, the flux has no dip and the tank fails in clarification instead, where v(X) is the overflow rate q.
  Beyond that it loses the share (q - v) / (q + u).
- Härtel and Pöpel, where their factor acts: each plane passes the applied flux with Omega(h) v(X) X + u X.
- Bürger and Diehl: the sediment is as high as the integral of d(X) / (X (v + u) - applied flux) from the critical
  solids to the underflow's. In a tank that holds its load, the underflow follows from the mass balance on any grid, so
  it is also compared in an overloaded one. A sediment of under three layers is not resolved to 2 %.

The tolerances are a designer's need: 2 % where the grid limits the result, 1 % on what is lost over the weir, and 0.1
to 0.2 % where a steady layer should equal the closed form.
"""

from itertools import product
from math import e, exp, log
from typing import Any

from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import lambertw

from flowsheet.api.plant import Plant
from flowsheet.api.result import Result
from flowsheet.validation.check import Check

TITLE = "Settling beside flux theory in closed form"

V0, N = 200.0, 4e-4
AREA, DEPTH, FLOW, UNDERFLOW = 30.0, 4.0, 1000.0, 400.0
U = UNDERFLOW / AREA


def checks() -> list[Check]:
    return _batch_column() + _thickener() + _state_point() + _hartel_popel() + _burger_diehl()


def _v(X: float) -> float:
    return V0 * exp(-N * X)


def _limit() -> tuple[float, float]:
    """The solids of the limiting layer, and the feed's at the limiting load."""
    X = (1 - lambertw(-e * U / V0, -1).real) / N
    return X, X * (_v(X) + U) * AREA / FLOW


def _plant(X_feed: float, flow: float = FLOW, **tank: Any) -> Plant:
    layered = {"type": "settler", "height": DEPTH, "reactive": False, "solids": "lumped"}
    common = {"area": AREA, "underflow": flow * UNDERFLOW / FLOW, "settling": {"type": "vesilind", "v0": V0, "n": N}}
    units = {
        "feed": {"type": "influent", "flow": flow, "composition": {"X_NV": X_feed}},
        "tank": common | (tank if "type" in tank else layered | tank),
        "effluent": {"type": "outlet"},
        "sludge": {"type": "outlet"},
    }
    return Plant(model="asm1", units=units, connections=["feed -> tank -> effluent", "tank.underflow -> sludge"])


def _steady(X_feed: float, **tank: Any) -> Result:
    return _plant(X_feed, **tank).steady_state("simultaneous")


def _batch_column() -> list[Check]:
    X0, days, layers = 5500.0, 0.04, 100
    plant = _plant(X0, flow=0.0, layers=layers, flux="godunov").with_settings({"tank.settling.threshold": X0 / 2})
    states = plant.simulate(days, start="cold", interval=days).state
    column = {name: X0 * name.endswith("TSS") for name in states}
    settled = plant.simulate(days, start=column, interval=days)
    fall = DEPTH - settled["tank.blanket"].iloc[-1]
    height = DEPTH * 12.5 / layers  # the middle of layer 88
    X = brentq(lambda X: (N * X - 1) * _v(X) * days - height, X0, 1e5)
    return [
        Check("Batch column", "fall of the top in 58 min", _v(X0) * days, fall, 0.02, unit="m"),
        Check("Batch column", "solids 0.5 m above the floor", X, settled.state["tank.layer88.TSS"], 0.02, unit="g/m3"),
    ]


def _thickener() -> list[Check]:
    X_limit, highest = _limit()
    dilute = brentq(lambda X: X * (_v(X) + U) - 3500 * FLOW / AREA, 0, 1 / N)
    sound, overloaded = (_steady(X, layers=20, flux="godunov") for X in (3500, 1.1 * highest))
    ideal = _steady(1.1 * highest, type="flux_clarifier")
    excess = 0.1 * highest * FLOW / (FLOW - UNDERFLOW)
    rows = [
        ("Steady thickener", "solids below the feed", dilute, sound["tank.layer15.TSS"], 0.001),
        ("Thickener at 110 % load", "solids below the feed", X_limit, overloaded["tank.layer15.TSS"], 0.001),
    ]
    for case, result in (("Thickener at 110 % load", overloaded), ("Flux clarifier at 110 % load", ideal)):
        rows.append((case, "underflow solids", highest * FLOW / UNDERFLOW, result["sludge.TSS"], 0.001))
        rows.append((case, "solids over the weir", excess, result["effluent.TSS"], 0.01))
    return [Check(*row, unit="g/m3") for row in rows]


def _state_point() -> list[Check]:
    def lost(X_feed: float, flow: float, **tank: Any) -> float:
        result = _steady(X_feed, flow=flow, **tank)
        return 100 * result["effluent.Q"] * result["effluent.TSS"] / (flow * X_feed)

    q = 1200 / AREA
    X_thick, X_clear = _limit()[1], log(V0 / q) / N
    failures = (  # the flows, the feed's solids at the limit, and the share that is lost at 105 % of them
        ("Thickening", FLOW, UNDERFLOW, X_thick, 1 - 1 / 1.05),
        ("Clarification", 2400, 1200, X_clear, (q - _v(1.05 * X_clear)) / (2 * q)),
    )
    rows = []
    for (kind, flow, underflow, X, excess), flux in product(failures, ("godunov", "hindered")):
        under, over = (lost(load * X, flow, underflow=underflow, layers=50, flux=flux) for load in (0.95, 1.05))
        case = f"{kind} limit, {flux}, 50 layers"
        rows.append(Check(case, "solids lost at 95 % load", 0, under, 0.01, "absolute", "%"))
        rows.append(Check(case, "solids lost at 105 % load", 100 * excess, over, 1.0, "absolute", "%"))
    known = "ten layers are too few for the default rule, which then loses solids before the limit"
    coarse = lost(0.95 * X_thick, FLOW, layers=10, flux="hindered")
    return [
        *rows,
        Check(
            "Thickening limit, hindered, 10 layers",
            "solids lost at 95 % load",
            0,
            coarse,
            0.01,
            "absolute",
            "%",
            known=known,
        ),
    ]


def _hartel_popel() -> list[Check]:
    """Eq. x to xiv of Ribes et al. at SVI 100, where the exponent is 2 and X_c is 4800 g/m3."""
    X_feed, h_feed = 3000.0, 2.1
    h_c = (1 - 1 / (4800 * N)) * X_feed * h_feed / 4800
    result, rows = _steady(X_feed, layers=20, flux="godunov", compression={"svi": 100}), []
    for layer, h in ((12, 1.6), (15, 1.0), (16, 0.8)):  # each layer, and the plane below it
        omega = (1 + 3 / 4) / (1 + 3 * (h_c / min(h, 2 * h_c)) ** 2)
        X = brentq(lambda X, omega=omega: X * (omega * _v(X) + U) - X_feed * FLOW / AREA, 0, 1 / N)
        quantity = f"solids where Omega is {omega:.2f}"
        rows.append(Check("Härtel-Pöpel", quantity, X, result[f"tank.layer{layer}.TSS"], 0.002, unit="g/m3"))
    return rows


def _burger_diehl() -> list[Check]:
    length, rows = 0.2 * 1050 / (9.81 * (1050 - 998)), []
    known = {3000: "a sediment of under three layers is not resolved"}
    for X_feed in (3000, 3500, 4200, 4800):
        X_u = X_feed * FLOW / UNDERFLOW
        exact = quad(lambda X, X_u=X_u: length * _v(X) / (X * _v(X) + U * (X - X_u)), 5000, X_u)[0]
        coarse, fine = (_steady(X_feed, layers=n, flux="burger_diehl")["tank.blanket"] for n in (50, 100))
        case = f"Bürger-Diehl, feed of {X_feed} g/m3"
        rows.append(Check(case, "blanket, 100 layers beside the integral", exact, fine, 0.02, unit="m"))
        rows.append(
            Check(case, "blanket, 50 layers beside 100", fine, coarse, 0.02, unit="m", known=known.get(X_feed, ""))
        )
    few, many = (_steady(5000, layers=n, flux="burger_diehl") for n in (50, 100))
    for quantity, address in (("underflow", "sludge.TSS"), ("blanket", "tank.blanket")):
        quantity += ", 50 layers beside 100"
        rows.append(
            Check("Bürger-Diehl, overloaded", quantity, many[address], few[address], 0.02, unit=few.unit(address))
        )
    return rows
