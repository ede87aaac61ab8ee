"""`retrofit`: survey the plant, size every option that fits, and rank them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Unpack

from flowsheet.api.plant import Plant
from flowsheet.api.result import Result
from flowsheet.arguments import checked
from flowsheet.description.plant import description_of
from flowsheet.results.solution import solution_of
from flowsheet.retrofitting import options as catalogue
from flowsheet.retrofitting.advice import listed
from flowsheet.retrofitting.draft import rounded
from flowsheet.retrofitting.options import FERMENTERS, KINDS, METALS, NOTHING, TRIM, DoesNotFit, Option
from flowsheet.retrofitting.outcome import Retrofit, units_of
from flowsheet.retrofitting.ranking import OWN, Brief, Sized, ranked
from flowsheet.retrofitting.site import Site
from flowsheet.retrofitting.sizing import Sizing, as_it_is, of_phosphorus, own
from flowsheet.solvers.progress import progress_bar, report
from flowsheet.studies.cases import SOLVER, Batch, Question
from flowsheet.studies.inputs import PlantLike, plant_of
from flowsheet.studies.runner import Options, Runner
from processes.errors import InputError, did_you_mean
from processes.kinetics import Kinetics

USUAL_LIMIT = 1.0  # g P/m3, for a plant that states none
SWING = 5.0  # °C from the plant's own temperature to that of either season, unless they are given
COVERED = (15.0, 25.0)  # °C, for a model that does not say what its data cover
MORE_AMMONIUM = 2.0  # g N/m3 that an option may add to the effluent of a plant with no limit on that
TRIMMED = (0.0, 0.3, 0.7)  # the fermenter's sizes beside a trim, of the way from its smallest to what it has alone
EFFLUENT = ("TP", "PO4", "TN", "NH4", "NO3", "TSS")
FIGURES = (
    *("Q", "VFA_supplied", "sludge", "oxygen", "aeration_energy", "methane_recovered"),
    *("cost", "capital_cost", "chemical_cost", "CO2e"),
)

Names = str | Sequence[str]


@checked
def retrofit(
    plant: PlantLike,
    *,
    limits: Mapping[str, float] | None = None,
    winter: float | None = None,
    summer: float | None = None,
    only: Names = (),
    primary: Names = (),
    sludge: Names = (),
    anaerobic: Names = (),
    **options: Unpack[Options],
) -> Retrofit:
    """Size every way of removing more phosphorus for the least annual cost that meets the limits, and rank them.

    `limits` add to the plant's own, as in `{"TP": 1}`. `winter` and `summer` are temperatures of the water. `only`
    names the options to try. `primary`, `sludge` and `anaerobic` name those places, where they are not found.
    """
    plant, wanted = plant_of(plant), _wanted(_names(only))
    prepared, notes = _prepared(plant, limits or {})
    for season, given in (("winter", winter), ("summer", summer)):
        _check_temperature(prepared, season, given)
    with progress_bar(options.get("progress")):
        report("solving the plant as it is")
        result = as_it_is(prepared, options.get("solver") or SOLVER)
        site = Site(solution_of(result), _names(primary), _names(sludge), _names(anaerobic))
        brief = _brief(result, site, _temperatures(site, winter, summer))
        unlimited = prepared.with_settings({"limits": {}})  # so that one folder serves for several limits
        with Runner(Question(unlimited, brief.get), options | {"progress": False}, Retrofit.study) as runner:
            work = Work(prepared, site, brief, runner)
            work.size(wanted)
    found = Retrofit.of(ranked(work.sized))
    found.left_out, found.failed = work.left_out, work.failed
    found.assumptions = tuple(_assumptions(site, brief, winter is None or summer is None))
    units = {address: result.unit(own(site.plant, address)) for address in brief.get} | units_of(brief.currency)
    asked = {"limits": ", ".join(f"{name} {at:g}" for name, at in brief.limits.items())}
    asked |= {season: f"{T:.3g} °C" for season, T in brief.temperatures.items() if season != OWN}
    warnings = [*notes, *_warnings(site, work.sized, found.best)]
    return found.finished(plant, asked, units, _summary(site), warnings, runner, options)


def _names(given: Names) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _wanted(only: list[str]) -> list[str]:
    known = [NOTHING, *KINDS, TRIM]
    for name in only:
        if name not in known:
            raise InputError(f"there is no option '{name}'. {did_you_mean(name, known)}", field="only")
    return [name for name in known if name in only or not only]


def _prepared(plant: Plant, limits: Mapping[str, float]) -> tuple[Plant, list[str]]:
    """The plant with a limit on phosphorus, with its costs in money, and with all that stands paid for."""
    described, notes = description_of(plant), []
    if not {"TP", "PO4", "VFA"} <= set(Kinetics(described.model).measures):
        problem = f"{described.model.name} does not describe the removal of phosphorus."
        raise InputError(f"{problem} Describe the plant with `model: bepr`.", field="model")
    if not described.layout.tanks or described.layout.effluent is None:
        raise InputError(
            "the options are for an activated sludge plant, and this has no such tank. Add the bioreactor."
        )
    settings: dict[str, Any] = {f"limits.{name.removeprefix('effluent.')}": at for name, at in limits.items()}
    if not of_phosphorus(description_of(plant.with_settings(settings)).limits):
        settings["limits.TP"] = USUAL_LIMIT
        notes.append(
            f"The plant has no limit on phosphorus, so {USUAL_LIMIT:g} g/m3 is assumed. Give yours: --limit TP=2."
        )
    if described.spec.evaluation.money is None:
        settings["evaluation.prices"] = {"currency": "EUR"}
    return plant.with_settings(settings | {"evaluation.capital.existing": list(described.units)}), notes


def _check_temperature(plant: Plant, season: str, given: float | None) -> None:
    try:
        plant.with_settings({} if given is None else {"temperature": given})
    except InputError as error:
        raise InputError(error.problem, field=season) from None


def _temperatures(site: Site, winter: float | None, summer: float | None) -> dict[str, float]:
    """Seasons that are not given stay within the data, unless the plant itself is beyond them."""
    T = rounded(site.load("T", *site.influents) / site.flow(*site.influents), 4)
    low, high = site.plant.model.covers.get("temperature", COVERED)
    return {
        OWN: T,
        "winter": min(T, max(T - SWING, low)) if winter is None else winter,
        "summer": max(T, min(T + SWING, high)) if summer is None else summer,
    }


def _brief(today: Result, site: Site, temperatures: dict[str, float]) -> Brief:
    """No option may buy its phosphorus with the nitrifiers, even where no limit says so."""
    sources = [f"{name}.temperature" for name in site.layout.sources if f"{name}.temperature" in site.plant.numbers]
    seasons = [{} if name == OWN else dict.fromkeys(["temperature", *sources], T) for name, T in temperatures.items()]
    limits = dict(site.plant.limits)
    if "NH4" not in limits:
        results = (today.plant.with_settings(season).steady_state(today.solver.name, start=today) for season in seasons)
        limits["NH4"] = rounded(max(result[own(site.plant, "effluent.NH4")] for result in results) + MORE_AMMONIUM, 2)
    effluent = [f"effluent.{name}" for name in dict.fromkeys([*EFFLUENT, *limits])]
    get = [*(name for name in effluent if own(site.plant, name) in site.values), *(f"plant.{name}" for name in FIGURES)]
    return Brief(tuple(get), limits, temperatures, seasons, site.plant.setting("evaluation.prices.currency"))


class Work:
    """Hands the options to the runner, and keeps what became of each."""

    def __init__(self, plant: Plant, site: Site, brief: Brief, runner: Runner):
        self._question, self._site, self._brief, self._runner = Question(plant, brief.get), site, brief, runner
        self._done = self._total = 0
        self.sized: dict[str, Sized] = {}
        self.left_out: dict[str, str] = {}
        self.failed: dict[str, str] = {}

    def size(self, wanted: list[str]) -> None:
        options = [catalogue.nothing(self._site)]
        for name in (name for name in wanted if name in KINDS):
            try:
                options.append(catalogue.built(self._site, name))
            except DoesNotFit as reason:
                self.left_out[name] = str(reason)
        self._total = len(options) + len(TRIMMED) * (TRIM in wanted)
        self._run(options)
        if TRIM in wanted:
            self._run(self._trims())

    def _run(self, options: list[Option]) -> None:
        """Of options with one name, the best is kept."""
        limits = self._brief.limits
        batches = [Batch(self._question, self._brief.settings, procedure=Sizing(option, limits)) for option in options]
        finished, waiting = {}, dict(enumerate(options))
        report(f"sizing {options[0].title}" if options else "ranking", self._done / self._total)
        for number, rows in self._runner.procedures(batches):
            finished[number], self._done = rows, self._done + 1
            del waiting[number]
            report(next((f"sizing {option.title}" for option in waiting.values()), "ranking"), self._done / self._total)
        for number, option in enumerate(options):
            rows, name = finished[number], option.name
            if rows[0].reason and name == NOTHING:
                raise rows[0].error("the plant as it is, in winter or summer")
            if rows[0].reason:
                self.failed[name] = rows[0].reason
                continue
            sized = Sized(option, rows, self._brief, self.sized.get(NOTHING))
            self.sized[name] = min(self.sized.get(name, sized), sized, key=lambda one: one.order)
        self.failed = {name: reason for name, reason in self.failed.items() if name not in self.sized}

    def _trims(self) -> list[Option]:
        """The fermenter that is cheapest with the metal for what it leaves. One with a cycle is too slow to search."""
        fermenters = [s for name, s in self.sized.items() if name in FERMENTERS and name != "accumulating_fermenter"]
        metals = [sized for name, sized in self.sized.items() if name in METALS]
        if not (fermenters and metals):
            lacking = "a metal salt" if fermenters else "a fermenter"
            shared = self.left_out.get("iron" if fermenters else "mixed_fermenter")
            self.left_out[TRIM] = shared or f"it builds on {lacking}, and none was sized"
            return []
        metal = min(metals, key=lambda sized: sized.order)
        per_gain = metal.cost / max(metal.gain(metal.hardest)[1], 0.01)
        best = min(
            fermenters, key=lambda sized: sized.cost + per_gain * max(sized.worst("TP") - metal.worst("TP"), 0.0)
        )
        low = best.option.size.low
        sizes = dict.fromkeys(rounded(low + share * (best["x"] - low)) for share in TRIMMED)
        return [catalogue.trimmed(self._site, best.name, days, metal.name) for days in sizes]


def _summary(site: Site) -> str:
    places = {"Primary settler": site.primaries, "its sludge": site.raw_sludge, "anaerobic zone": site.anaerobic}
    return "; ".join(f"{place}: {', '.join(names) or 'none'}" for place, names in places.items()) + "."


def _assumptions(site: Site, brief: Brief, seasons_assumed: bool) -> Iterator[str]:
    if seasons_assumed:
        _, winter, summer = brief.temperatures.values()
        yield f"Winter is taken as {winter:.3g} °C and summer as {summer:.3g} °C. Give yours: --winter, --summer."
    if "NH4" not in site.plant.limits:
        yield f"With no limit on NH4, it is kept under {brief.limits['NH4']:g} g/m3, a little above today's highest."
    yield "Each option is sized at steady state to just meet the limits. For a margin, ask for a lower --limit."
    yield "A dose is the same all year. Costs are those at the plant's own temperature, and what stands is paid for."
    yield "The intervals are of the gain alone. Today's effluent may be further off: calibrate the plant first."
    if site.fermenting:
        yield f"The sludge ferments in {listed(site.fermenting)} already. That stays, and each size is what is added."
    if site.primaries and not site.values["plant.methane_recovered"]:
        yield "The plant has no digester, so it forgoes no methane. If its sludge is digested elsewhere, add that."


def _warnings(site: Site, sized: Mapping[str, Sized], best: str) -> Iterator[str]:
    model, base = site.plant.model, sized[NOTHING]
    if any(option.guessed for option in sized.values()):
        yield "The costs rest on placeholder prices, and so does the ranking. Give your own under `evaluation`."
    prices = site.plant.spec.evaluation.money
    if prices and {*METALS} <= {*sized} and not {"alum", "ferric_chloride"} & {*prices.chemicals}:
        yield "Iron and aluminium have one price per kg, which favours alum. Give each its own, under `chemicals`."
    if not model.covers:
        yield f"The intervals are those of bepr, and {model.name} may err by more. For a design: --set model=bepr."
    _, winter, summer = base.brief.temperatures.values()
    if winter != summer and base.seasons["winter"]["effluent.TP"] == base.seasons["summer"]["effluent.TP"]:
        yield "The seasons change nothing. If a data file gives the temperature, leave it unread: `columns: {T: null}`."
    yield from base.warnings
    if best != NOTHING:
        yield from (f"With {sized[best].option.title}: {text}" for text in sized[best].warnings)
