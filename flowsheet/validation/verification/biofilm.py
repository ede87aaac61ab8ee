"""The biofilm against closed forms, and against another solution of the IWA benchmark BM3.

The closed forms are the standard ones for a flat film of one species, from memory, and the film has its default grid.
BM3 (Rittmann et al. 2004) has heterotrophs, nitrifiers and inert matter in a film of 500 µm. Its inputs are those of
iDynoMiCS 2, but for two of the three feeds of ammonium, which are remembered. The published table was not seen: the
reference is an independent solution on 60 fixed cells. That agrees within 1 % with the remembered figures of the
benchmark, but for the ammonium at the low feed (0.52 against 0.45). Nothing was fitted, but the default grid was chosen
with these cases in view. No measured film is compared.
"""

from math import log, sqrt, tanh
from typing import Any

from flowsheet.api.plant import Plant
from flowsheet.api.result import Result
from flowsheet.validation.check import Check
from processes import MODELS

TITLE = "Biofilm: closed forms and BM3"

D, DENSITY, L = 1e-4, 10_000.0, 500e-6
BM3 = {6: (4.836, 1.451), 30: (5.359, 16.88), 1.5: (4.669, 0.524)}  # substrate and ammonium, by the ammonium fed


def _tank(processes: dict[str, Any], flow: float, feed: dict[str, float], film: dict[str, Any], **tank: Any) -> Result:
    """100 m2 of film in 1.25 m3, with the components of ASM1 and these processes alone."""
    model = {"name": "film", "extends": "asm1", "without": list(MODELS["asm1"].process_names), "processes": processes}
    model["parameters"] = {"i_XB": 0, "i_XP": 0}
    carriers = {"fill": 0.5, "specific_area": 160, "diffusion": 1, "boundary_layer": 0, "attachment": 0}
    carriers |= {"density": 0.75 * DENSITY, "thickness": L}  # ASM1's solids per COD
    units = {
        "feed": {"type": "influent", "flow": flow, "composition": feed | {"S_ALK": 7}},
        "tank": {"type": "cstr", "volume": 1.25, "carriers": carriers | film, **tank},
        "effluent": {"type": "outlet"},
    }
    plant = Plant(model=model, units=units, connections=["feed -> tank -> effluent"])
    return plant.steady_state("simultaneous")


def one_species(rate: str, S: float, **film: Any) -> float:
    """The flux into a film that takes substrate at a `rate`, and keeps a tenth. A large flow holds the water at S."""
    growth = {"rate": rate, "stoichiometry": {"S_S": -1, "X_BH": 0.1, "S_I": 0.9}}
    return float(_tank({"growth": growth}, 1e7, {"S_S": S}, film)["tank.flux_sCOD"]) / 0.1


def bm3(ammonium: float, **film: Any) -> Result:
    """Its liquor does not react, so each rate has a switch on the solids that only the film turns on."""

    def process(rate: str, **stoichiometry: Any) -> dict[str, Any]:
        return {"rate": f"{rate} * monod((X_BH + X_BA + X_P)**4, 1e12)", "stoichiometry": stoichiometry}

    H, A = "monod(S_O, 0.2) * X_BH", "monod(S_O, 0.5) * X_BA"
    processes = {
        "growth of H": process(f"6 * monod(S_S, 4) * {H}", X_BH=1, S_S=-1 / 0.63, S_O="?"),
        "inactivation of H": process("0.08 * X_BH", X_BH=-1, X_P=1),
        "respiration of H": process(f"0.32 * {H}", X_BH=-1, S_O=-1),
        "growth of A": process(f"monod(S_NH, 1) * {A}", X_BA=1, S_NH=-1 / 0.24, S_NO=1 / 0.24, S_O="?"),
        "inactivation of A": process("0.03 * X_BA", X_BA=-1, X_P=1),
        "respiration of A": process(f"0.12 * {A}", X_BA=-1, S_O=-1),
    }
    return _tank(processes, 20, {"S_S": 30, "S_NH": ammonium}, film, do_setpoint=10, do_saturation=20)


def checks() -> list[Check]:
    k1, k0, q, K = 1600.0, 2e4, 93_371.0, 4.0
    first = sqrt(k1 * D) * tanh(L * sqrt(k1 / D))
    forms = [
        ("first order", 10 * first, f"{k1} * S_S", 10, {}),
        (
            "first order, boundary layer",
            10 / (1e-4 / D + 1 / first),
            f"{k1} * S_S",
            10,
            {"boundary_layer": 1e-4},
        ),
        ("zero order, reaching the carrier", k0 * L, f"{k0} * monod(S_S, 0.001)", 50, {}),
        ("zero order, reaching 300 µm", sqrt(2 * D * k0 * 9), f"{k0} * monod(S_S, 0.001)", 9, {}),
        ("Monod, a deep film", sqrt(2 * D * q * (4.358 - K * log(1 + 4.358 / K))), f"{q} * monod(S_S, {K})", 4.358, {}),
    ]
    rows = [
        Check(case, "flux", flux, one_species(rate, S, **film), 0.01, unit="g/(m2 d)")
        for case, flux, rate, S, film in forms
    ]
    for fed, expected in BM3.items():
        for grid, carriers, tolerance in (("the default grid", {}, 0.03), ("60 cells", {"cells": 60}, 0.01)):
            result, case = bm3(fed, **carriers), f"BM3 with {fed:g} g N/m3, on {grid}"
            for name, value in zip(("S_S", "S_NH"), expected, strict=True):
                rows.append(Check(case, name, value, result[f"tank.{name}"], tolerance, unit="g/m3"))
    return rows
