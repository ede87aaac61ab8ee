"""The components of `bepr`, what they contain, and what a sewage brings that its description does not name."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from processes.maths import Real
from processes.model import Component, Parameter
from processes.models import asm2d, asm2d_ferm
from processes.models.asm2d import COD, SUBSTRATE_BOD, N, P
from processes.models.bepr.metals import IRON

_OLD = {component.name: component for component in asm2d_ferm.COMPONENTS}


def organism(name: str, description: str, seed: float, expected: str) -> Component:
    return replace(asm2d.organism(name, description, seed, expected), C=1 / 32, VSS="i_VSSBM")


def _glycogen(name: str, host: str, seed: float) -> Component:
    return replace(_OLD["X_PHA"], name=name, description="glycogen", C=1 / 32, TSS=0.84, stored_in=host, seed=seed)


# Substrates hold no N or P themselves. As in ASM1, organic nutrients are states, so any lab sheet can be matched. They
# are negative only for a sewage with less of them than its biomass and inert matter alone would hold.
_CHANGED = (
    replace(_OLD["S_F"], N=0.0, P=0.0),
    replace(_OLD["X_S"], N=0.0, P=0.0, description="slowly biodegradable substrate, other than X_F"),
    replace(_OLD["S_PO4"], scale=1e-3),
    replace(_OLD["X_PAO"], seed=500),
    replace(_OLD["X_PP"], seed=100),
    replace(_OLD["X_ACID"], seed=30, expected="never"),
    Component("X_F", COD, "solids that ferment readily", COD=1, C=1 / 32, TSS="i_TSSXS", BOD5=SUBSTRATE_BOD),
    Component("S_ND", N, "soluble degradable organic nitrogen", N=1),
    Component("X_ND", N, "nitrogen in X_S and X_F", N=1, signed=True),
    Component("X_PD", P, "phosphorus in X_S and X_F", P=1, signed=True, scale=0.01),
    Component("X_VS", "g/m3", "solids of X_S and X_F, less those that i_TSSXS gives", TSS=1, VSS=1, signed=True),
    *IRON.components(),
    _glycogen("X_GLY", "X_PAO", seed=60),
    organism("X_GAO", "glycogen accumulators", seed=5, expected="never"),
    replace(_OLD["X_PHA"], name="X_PHA_GAO", stored_in="X_GAO", seed=0.25),
    _glycogen("X_GLY_GAO", "X_GAO", seed=1.5),
)
COMPONENTS = tuple(
    replace(c, VSS="i_VSSBM") if c.role == "organism" else c for c in (_OLD | {c.name: c for c in _CHANGED}).values()
)

_ASSUMED = ("i_NSF", "i_NXS", "i_PSF", "i_PXS")
PARAMETERS = {
    **{name: p for name, p in asm2d.PARAMETERS.items() if name.startswith("i_")},
    **{
        name: replace(
            asm2d.PARAMETERS[name], description=f"{name[2]} content of {name[3:]}, where a feed does not tell"
        )
        for name in _ASSUMED
    },
    "i_VSSBM": Parameter(0.704, "g/g COD", "VSS content of biomass, C5H7NO2"),
    "f_XF": Parameter(0.136, "-", "share of a feed's X_S that ferments readily, from the potentials of Lilley (1990)"),
    "f_seed_H": Parameter(0.12, "-", "share of a feed's X_S that is heterotrophs, if it names none (assumed)"),
    "f_seed_ACID": Parameter(0.01, "-", "the same for acidogens (assumed)"),
    "f_seed": Parameter(1e-4, "-", "the same for each other organism (assumed)"),
}


def completed(feed: Mapping[str, Real], p: Any) -> dict[str, Real]:
    """A feed, with what it does not name taken out of its X_S. Its COD, N, P and TSS are those that ASM2d gives it."""
    slow, fermentable = feed.get("X_S", 0.0), feed.get("S_F", 0.0)
    known = {c.name: c for c in COMPONENTS}
    shares = {c.name: p.f_seed for c in COMPONENTS if c.role == "organism"}
    shares |= {"X_H": p.f_seed_H, "X_ACID": p.f_seed_ACID}
    hosted = (c for c in COMPONENTS if c.stored_in and c.stored_in not in feed)
    shares |= {c.name: p.f_seed * c.seed / known[c.stored_in].seed for c in hosted}
    shares["X_F"] = p.f_XF
    taken = {name: share * slow for name, share in shares.items() if name not in feed}

    def held(quantity: str) -> Real:
        return sum(amount * known[name].content(quantity, p) for name, amount in taken.items())

    carriers = {
        "S_ND": p.i_NSF * fermentable,
        "X_ND": p.i_NXS * (slow + feed.get("X_F", 0.0)) - held("N"),
        "X_PD": p.i_PXS * (slow + feed.get("X_F", 0.0)) + p.i_PSF * fermentable - held("P"),
        "X_VS": p.i_TSSXS * held("COD") - held("TSS"),
    }
    water = carriers | taken | dict(feed) | {"X_S": slow - held("COD")}
    if "X_PAO" in feed and "X_GLY" not in feed:  # ASM2d counts their glycogen as biomass
        water["X_GLY"], water["X_PAO"] = 0.1 * feed["X_PAO"], 0.9 * feed["X_PAO"]
        for carrier, quantity in (("X_ND", "N"), ("X_PD", "P"), ("X_VS", "TSS")):
            lost = known["X_PAO"].content(quantity, p) - known["X_GLY"].content(quantity, p)
            water[carrier] = water[carrier] + lost * water["X_GLY"]
    return water
