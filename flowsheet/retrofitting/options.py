"""The options: how each is built into a plant, and between which sizes. The manual lists these rules."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from flowsheet.api.plant import Plant
from flowsheet.retrofitting.draft import Draft, rounded
from flowsheet.retrofitting.site import Site
from flowsheet.text import shown
from processes.errors import InputError
from units.separation.settler import Settler
from units.sources.dosing import AL, FE, Dosing

NOTHING, TRIM = "nothing", "fermenter_with_trim"

SHORTEST = 1.0  # d in a fermenter
LILLEY = 6.0  # d, the most that he advises: for a model that does not say what its data cover
WASHED, THICKENED = 7_000.0, 50_000.0  # g/m3 of solids in a thickener's feed and in its underflow
LOADING, DEPTH = 25_000.0, 4.0  # g/(m2 d) and m, of a static fermenter
SETTLED = 35_000.0  # g/m3 in its underflow
ABOVE_HOPPER = 1.0  # d that the layers above a blanket may add to the sludge's age
RECYCLE = 2.0  # times the sludge drawn, to wash the acids out of a blanket
BLANKET = 1 / 3  # the most of a primary tank that sludge may fill
SIDE_SHARE, SIDE_DAYS = 0.1, (0.5, 2.0)  # of the return sludge
MOST_ACETATE = 100.0  # g COD per m3 of sewage
MOST_METAL = 2.0  # mol per mol of phosphorus in the sewage
PUMPS = {"by": "flow", "price": 150e3, "reference": 300, "exponent": 0.6, "life": 15, "upkeep": 0.03}  # a placeholder
SETTLING = {"type": "takacs", "v0": 425, "v0_max": 350, "r_h": 1.7e-4, "r_p": 1.0e-3, "f_ns": 0.04}  # of train_static


class DoesNotFit(Exception):
    """Why an option is left out."""


@dataclass(frozen=True)
class Size:
    """The one number x that an option is sized by: days of retention, or a dose per m3 of sewage."""

    low: float = 0.0
    high: float = 0.0
    slopes: dict[str, float] = field(default_factory=dict)  # each setting is its offset, and this times x
    scale: float = 0.0  # m3 or kg/d, for an x of 1
    unit: str = ""
    words: str = ""  # for an {amount} in that unit, and {x}
    offsets: dict[str, float] = field(default_factory=dict)
    acids: tuple[str, ...] = ()  # the addresses of acids that are dosed, in kg COD/d

    def settings(self, x: float) -> dict[str, float]:
        return {
            address: rounded(self.offsets.get(address, 0.0) + slope * x, 4) for address, slope in self.slopes.items()
        }

    def text(self, x: float) -> str:
        return self.words.format(amount=shown(rounded(self.scale * x)), x=f"{x:.2g}")


@dataclass(frozen=True)
class Option:
    name: str
    title: str
    data: dict[str, Any]  # the plant's description, with the option built in
    size: Size = Size()
    fermenter: str = ""  # of a trim: the option that it is added to, and the size of that
    beside: str = ""
    guessed: bool = False  # whether it brings a placeholder price of its own

    def plant(self, x: float) -> Plant:
        return Plant(**self.data).with_settings(self.size.settings(x))


# Fermenting the primary sludge


def _days_left(site: Site, margin: float = 0.0) -> float:
    """For how much longer the sludge may ferment, within the data."""
    if not site.primaries:
        raise DoesNotFit("the plant has no primary settler, so there is no primary sludge to ferment")
    if not site.sludge:
        raise DoesNotFit(f"no sludge is drawn from {' or '.join(site.primaries)}")
    _needs_anaerobic_zone(site)
    longest = site.plant.model.covers.get("fermenter age", (0.0, LILLEY))[1]
    today = max(site.fermenting.values(), default=0.0)
    if longest - today - margin < SHORTEST:
        raise DoesNotFit(f"the sludge ferments for {today:.2g} d already, and this would take it beyond {longest:g} d")
    return longest - today - margin


def _needs_anaerobic_zone(site: Site) -> None:
    if not site.anaerobic:
        raise DoesNotFit("acids need an anaerobic zone, and none was found. If there is one, name it with --anaerobic")


def _has_acidogens(site: Site) -> bool:
    return any(component.name == "X_ACID" for component in site.plant.model.components)


def _needs_acidogens(site: Site) -> None:
    if not _has_acidogens(site):
        raise DoesNotFit(f"a sludge blanket makes no acids in {site.plant.model.name}. Try --set model=bepr")


def _kinetics(site: Site) -> dict[str, Any]:
    """Lilley's, in a model whose own constants do not describe a fermenter."""
    if not _has_acidogens(site):
        return {"kinetics": {"type": "first_order", "inert": 1}}
    return {"parameter_set": "lilley"} if "lilley" in site.plant.model.sets else {}


def _wash(site: Site, draft: Draft, unit: str, fed: float) -> None:
    """Settled sewage, which dilutes the sludge on its way into a thickener, so that the acids overflow."""
    wanted = min(site.load("TSS", *site.sludge) / WASHED - fed, 0.1 * site.values["plant.Q"])
    if wanted > 0.25 * fed:
        for stream in site.raw_sludge:
            share = site.flow(stream) / site.flow(*site.raw_sludge)
            draft.draw(site.layout.links[stream].source, "wash", rounded(wanted * share), unit)


def _in_the_sludge_line(site: Site, draft: Draft, units: list[str]) -> None:
    """The sludge passes these in turn, and then a thickener whose overflow takes the acids to the anaerobic zone."""
    draft.links |= dict.fromkeys(site.sludge, units[0]) | dict(pairwise(units))
    if site.returns_liquor:
        (thickener,) = site.destinations
        if site.plant.units[thickener].type == "thickener":
            _wash(site, draft, thickener, site.flow(*(link.name for link in site.layout.inlets(thickener))))
    else:
        thickener = draft.add("acid_thickener", "thickener", capture=0.95, solids=THICKENED)
        _wash(site, draft, thickener, site.flow(*site.sludge))
        draft.lead(thickener, site.anaerobic)
        draft.lead(f"{thickener}.underflow", site.destinations)
    draft.links[units[-1]] = thickener


def _tanks(count: int, site: Site, draft: Draft) -> Size:
    days, Q = _days_left(site), site.flow(*site.sludge)
    tanks = [draft.add("fermenter", "fermenter", volume=Q, **_kinetics(site)) for _ in range(count)]
    _in_the_sludge_line(site, draft, tanks)
    words = "{amount} m3 in all, {x} d" if count > 1 else "{amount} m3, {x} d"
    return Size(SHORTEST, days, {f"{tank}.volume": Q / count for tank in tanks}, Q, "m3", words)


def _accumulating(site: Site, draft: Draft) -> Size:
    days, volume = _days_left(site), 1.15 * site.flow(*site.sludge)  # with room for the seed that stays
    vessel = draft.add("fermenter", "accumulating_fermenter", volume=volume, cycle=1, empty="6 h", **_kinetics(site))
    _in_the_sludge_line(site, draft, [vessel])
    slopes = {f"{vessel}.volume": volume, f"{vessel}.cycle": 1.0}
    return Size(SHORTEST, days, slopes, volume, "m3", "{amount} m3, {x} d cycle")


def _static(site: Site, draft: Draft) -> Size:
    """The smallest takes the solids loading. A larger one is wider, so that its blanket stays well below the weir."""
    days = _days_left(site, ABOVE_HOPPER)
    _needs_acidogens(site)
    solids, Q = site.load("TSS", *site.sludge), site.flow(*site.sludge)
    area, drawn = rounded(solids / LOADING), rounded(min(solids / SETTLED, Q))
    shape: Any = {"area": area, "height": DEPTH, "hopper": drawn, "layers": 5, "settling": SETTLING}
    tank = draft.add("static_fermenter", "settler", **shape, underflow={"sludge": drawn, "recycle": RECYCLE * drawn})
    draft.links |= dict.fromkeys([*site.sludge, f"{tank}.recycle"], tank)
    _wash(site, draft, tank, Q)
    draft.lead(tank, site.anaerobic)
    draft.lead(f"{tank}.sludge", site.destinations)
    wider = drawn / (0.75 * DEPTH)
    slopes, offsets = {f"{tank}.hopper": drawn, f"{tank}.area": wider}, {f"{tank}.area": area - wider}
    return Size(SHORTEST, days, slopes, drawn, "m3", "{amount} m3 blanket, {x} d", offsets)


def _activated(site: Site, draft: Draft) -> Size:
    days, slopes = _days_left(site, ABOVE_HOPPER), {}
    _needs_acidogens(site)
    for stream in site.raw_sludge:
        name, Q = site.layout.links[stream].source, site.flow(stream)
        tank = site.plant.units[name].block
        if not (isinstance(tank, Settler) and tank.reactive):
            raise DoesNotFit(f"{name} has no sludge blanket that reacts. Describe it as a reactive `settler`")
        if name in site.fermenting:
            raise DoesNotFit(f"{name} is one already: it holds its sludge for {site.fermenting[name]:.2g} d")
        days = min(days, BLANKET * float(sum(tank.volumes())) / Q)
        if days < SHORTEST:
            raise DoesNotFit(f"a day's sludge would fill over a third of {name}")
        pump = draft.add("recycle_pump", "mixer")
        draft.draw(name, "recycle", rounded(RECYCLE * Q), pump, "underflow")
        draft.links[pump] = name
        draft.price(pump, PUMPS)
        slopes[f"{name}.hopper"] = Q
    return Size(SHORTEST, days, slopes, sum(slopes.values()), "m3", "{amount} m3 blanket, {x} d")


# In the bioreactor


def _side_stream(site: Site, draft: Draft) -> Size:
    _needs_anaerobic_zone(site)
    if not (streams := site.return_sludge):
        raise DoesNotFit("the plant has no return sludge")
    if own := [name for name in site.layout.bioreactor if site.plant.units[name].type == "fermenter"]:
        raise DoesNotFit(f"{own[0]} is one already")
    Q, before = SIDE_SHARE * site.flow(*streams), set(draft.units)
    tank = draft.add("side_stream", "fermenter", volume=Q)
    for stream in streams:
        draft.insert(stream, splitter := draft.add("side_draw", "splitter"))
        draft.draw(splitter, "side", {"ratio": SIDE_SHARE}, tank)
    draft.lead(tank, site.anaerobic)
    draft.in_bioreactor(*(name for name in draft.units if name not in before))
    # The sludge age counts the side stream's solids. It grows by those, so that the other tanks keep theirs.
    ages = {f"targets.{name}.at": t.at for name, t in site.plant.spec.targets.items() if t.hold == "plant.SRT"}
    slopes = {f"{tank}.volume": Q} | dict.fromkeys(ages, SIDE_SHARE * site.load("TSS", *streams) / site.solids_wasted)
    return Size(*SIDE_DAYS, slopes, Q, "m3", "{amount} m3, {x} d", ages)


def _dosed(site: Site, draft: Draft, name: str, chemical: str, strength: float, at: list[str]) -> dict[str, float]:
    """The dosing units, each with the m3/d of its solution that make 1 g per m3 of sewage. Idle ones are used again."""
    per_gram = site.values["plant.Q"]
    idle = {
        unit.name: unit.block.strength
        for unit in site.plant.units.values()
        if isinstance(unit.block, Dosing) and (unit.block.chemical, unit.block.flow) == (chemical, 0)
        if unit.block.strength and unit.name in site.layout.bioreactor
        if not site.layout.drives[unit.name] and f"{unit.name}.flow" not in site.plant.varied
    }
    if len(idle) == len(at):
        return {unit: per_gram / own * site.flow(unit) / site.flow(*idle) for unit, own in idle.items()}
    found = {}
    for stream in at:
        draft.insert(stream, unit := draft.add(name, "dosing", chemical=chemical, flow=0, strength=strength))
        if site.layout.links[stream].source in site.layout.bioreactor:
            draft.in_bioreactor(unit)
        found[unit] = per_gram / strength * site.flow(stream) / site.flow(*at)
    return found


def _dose(site: Site, units: dict[str, float], most: float, counted: str) -> Size:
    slopes, words = {f"{unit}.flow": flow for unit, flow in units.items()}, f"{{amount}} kg {counted}/d"
    acids = tuple(f"{unit}.carbon" for unit in units if counted == "COD")
    return Size(most / 200, most, slopes, site.values["plant.Q"] / 1000, f"kg {counted}/d", words, acids=acids)


def _acetate(site: Site, draft: Draft) -> Size:
    _needs_anaerobic_zone(site)
    feeds = [site.sewage(tank).name for tank in site.anaerobic]
    return _dose(site, _dosed(site, draft, "acetate", "sodium_acetate", 200e3, feeds), MOST_ACETATE, "COD")


def _metal(name: str, chemical: str, strength: float, symbol: str, weight: float, site: Site, draft: Draft) -> Size:
    moles = site.load("TP", *site.influents) / site.values["plant.Q"] / 31.0
    units = _dosed(site, draft, name, chemical, strength, site.mixed_liquor)
    return _dose(site, units, MOST_METAL * moles * weight, symbol)


class Kind(NamedTuple):
    title: str
    build: Callable[[Site, Draft], Size]


FERMENTERS = {  # the slowest to solve is first, so that no worker waits for it at the end
    "accumulating_fermenter": Kind("an accumulating fermenter", _accumulating),
    "mixed_fermenter": Kind("a mixed fermenter", partial(_tanks, 1)),
    "series_fermenters": Kind("three fermenters in series", partial(_tanks, 3)),
    "static_fermenter": Kind("a static fermenter", _static),
    "activated_primary": Kind("an activated primary tank", _activated),
}
METALS = {
    "iron": Kind("ferric chloride", partial(_metal, "iron", "ferric_chloride", 200e3, "Fe", FE)),
    "alum": Kind("alum", partial(_metal, "alum", "alum", 55e3, "Al", AL)),
}
KINDS = FERMENTERS | {"side_stream": Kind("a side stream", _side_stream), "acetate": Kind("acetate", _acetate)} | METALS


def nothing(site: Site) -> Option:
    return Option(NOTHING, "the plant as it is", site.plant.document.data)


def built(site: Site, name: str) -> Option:
    draft, kind = Draft(site.plant), KINDS[name]
    size = kind.build(site, draft)
    return _checked(Option(name, kind.title, draft.finished(kind.title), size, guessed=draft.guessed))


def trimmed(site: Site, fermenter: str, days: float, metal: str) -> Option:
    """A fermenter of a given size, with a dose of metal that is yet to be found."""
    draft, title = Draft(site.plant), f"{KINDS[fermenter].title} with a trim of {KINDS[metal].title}"
    fixed, size = KINDS[fermenter].build(site, draft), KINDS[metal].build(site, draft)
    data = Plant(**draft.finished(title)).with_settings(fixed.settings(days)).to_dict()
    return Option(TRIM, title, data, size, fermenter, fixed.text(days), draft.guessed)


def _checked(option: Option) -> Option:
    try:
        option.plant(option.size.low)
    except InputError as error:
        raise DoesNotFit(error.problem.rstrip(".")) from None
    return option
