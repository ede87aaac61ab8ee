"""The explanation of a result: its causes, then the figures behind them."""

from collections.abc import Iterator

import numpy as np

from flowsheet.equations.cache import exclusive
from flowsheet.results.explanation import acids, causes, growth, levers, losses, organisms, phosphorus
from flowsheet.results.explanation.biology import called
from flowsheet.results.explanation.survey import MOMENTS, Survey
from flowsheet.results.explanation.text import Cause, Explanation, Table, listed, quantity
from flowsheet.results.solution import Solution
from flowsheet.results.statistics import figures, statistic_in, unit_of
from flowsheet.text import shown

USUAL = {"TP": 2.0, "NH4": 3.0, "TN": 18.0}  # g/m3; they choose what to explain in a plant without limits


@exclusive()
def explain(result: Solution, address: str | None = None, rank: bool = True) -> Explanation:
    """Without `rank`, the settings are left out."""
    survey = Survey(result)
    found, others = _causes(survey, "" if address is None else _measure(address))
    address = _worst(survey) if address is None else address
    verdict = "No fault in the biology shows here." if survey.zones else "None of the model's processes runs here."
    sentences = [str(cause) for cause in found] or [verdict]
    tables = {"acids": acids.table(survey), "organisms": organisms.table(survey)}
    if address is not None:
        sentences.append(" ".join([_value(survey, address), *_make_up(survey, address), *_nutrients(survey, address)]))
        if rank and result.steady and not (statistic := statistic_in(address)).is_share:
            tables = {"settings": levers.table(result, statistic.address)} | tables
            sentences.append(_advice(survey, statistic.address, tables["settings"]))
    if others:
        sentences.append(f"Also amiss, but not a cause of this: {listed(cause.name for cause in others)}.")
    filled = {name: table for name, table in tables.items() if table.rows}
    return Explanation(address, tuple(found), (*sentences, *_scope(result, rank)), filled, (*organisms.limits(survey),))


def _measure(address: str) -> str:
    return statistic_in(address).address.rpartition(".")[2]


def _causes(survey: Survey, asked: str) -> tuple[list[Cause], list[Cause]]:
    """Those that bear on the measure that is asked about, and the others. No want of acids leaves ammonium."""
    found = causes.of_plant(survey, about_phosphorus=asked in ("TP", "PO4", "P_removed"))
    found = causes.with_washouts(survey, found, losses.washed_out(survey.result))
    if not (survey.tanks and asked in ("NH4", "TKN", *survey.tanks[0].laws.model.having("NH4"))):
        return found, []
    of_growth = {cause.name for cause in growth.of_tanks(survey)}
    return [c for c in found if c.name in of_growth], [c for c in found if c.name not in of_growth]


def _worst(survey: Survey) -> str | None:
    """What stands highest against its limit in the effluent; without activated sludge, what the plant makes."""
    result, effluent = survey.result, survey.layout.effluent
    limits = result.plant.spec.limits or (USUAL if survey.layout.tanks else {})
    shares = {f"{effluent}.{name}": survey.effluent(name) / max(limit, 1e-9) for name, limit in limits.items()}
    made = [address for address in ("plant.VFA_produced", "plant.methane") if survey.read(address) > 1e-6]
    made = made[::-1] if survey.read("plant.methane_recovered") > 0 else made
    wanted = (*sorted(shares, key=lambda address: -shares[address]), *made, f"{effluent}.COD")
    return next((address for address in wanted if address in result), None)


def _value(survey: Survey, address: str) -> str:
    result = survey.result
    unit, value = unit_of(result, address), figures(result, [address])[address]
    stream, _, measure = address.rpartition(".")
    limit = result.plant.spec.limits.get(measure) if stream == survey.layout.effluent else None
    against = "" if limit is None else f", {'above' if value > limit else 'within'} its limit of {limit:g}"
    mean = " on average" * (not result.steady and not statistic_in(address).name)
    return f"{address} is {quantity(value, unit)}{mean}{against}."


def _make_up(survey: Survey, address: str) -> Iterator[str]:
    """What a measure such as TP consists of."""
    stream, _, measure = address.rpartition(".")
    unit, _, place = stream.partition(".")
    node = survey.system.nodes.get(unit)
    if node is None or place not in node.places or measure not in ("TP", "TN", "TKN", "COD", "BOD5"):
        return
    model = survey.system.chemistry_of(survey.result.plant).kinetics(node.places[place].model.definition)
    levels = survey.result.typical([f"{stream}.{name}" for name in model.names]).values()
    parts: dict[str, float] = {}
    for component, C in zip(model.components, np.diag(list(levels)), strict=True):
        kind = "in solids" if component.particulate else called(component)
        parts[kind] = parts.get(kind, 0.0) + float(model.measure(measure, C))
    major = sorted((kind for kind in parts if parts[kind] > 0.05 * abs(sum(parts.values()))), key=lambda k: -parts[k])
    if major:
        yield f"Of that, {listed(f'{shown(parts[kind])} is {kind}' for kind in major)}."


def _nutrients(survey: Survey, address: str) -> Iterator[str]:
    """What bounds their removal where nothing is at fault."""
    if _measure(address) in ("TN", "NO3", "N_removed"):
        yield from organisms.denitrification(survey)
    if survey.tanks and survey.read(f"{survey.layout.effluent}.PO4", np.inf) < phosphorus.SPENT:
        yield "Hardly any phosphate is left, so more acids or metal would gain nothing."


def _advice(survey: Survey, address: str, settings: Table) -> str:
    if not settings.rows:
        return f"No small change of a setting moves {address}."
    setting, _, _, change = settings.rows[0]
    amount, step = quantity(abs(change), survey.result.unit(address)), f"{100 * levers.STEP:.0f} %"
    stream, _, measure = address.rpartition(".")
    if stream == survey.layout.effluent and survey.layout.tanks and measure not in ("Q", "T", "pH", "S_ALK"):
        text = f"Of small changes, {step} {'less' if change > 0 else 'more'} of {setting} helps most: by {amount}."
    else:
        text = f"{setting} moves it most: {step} more {'raises' if change > 0 else 'lowers'} it by {amount}."
    gone = [called(group) for group in losses.washed_out(survey.result)]
    return text + (f" No slope shows what the return of the {listed(gone)} would bring." if gone else "")


def _scope(result: Solution, rank: bool) -> Iterator[str]:
    """What the figures rest on, where that is not one steady state."""
    if not result.steady:
        yield (
            f"The rates are means of up to {MOMENTS} moments of the run. Settings are ranked only at a steady state: "
            "use `flowsheet explain` for that."
        )
    elif result.system.averaged:
        cycling = listed(name for name, unit in result.plant.units.items() if unit.block.period())
        ranking = " `flowsheet explain` also ranks the settings." * (not rank)
        yield f"The rates in {cycling} are means over the repeating cycle.{ranking}"
