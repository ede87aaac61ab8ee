"""Where the volatile fatty acids go."""

from collections import defaultdict
from collections.abc import Iterator

from flowsheet.results.explanation.biology import Biology, called
from flowsheet.results.explanation.survey import Survey, Zone
from flowsheet.results.explanation.text import Table, listed
from flowsheet.text import shown

LEAST = 0.01  # of all acids; a smaller route is not shown


def _taker(biology: Biology, process: int) -> str:
    """Whose gain a process is."""
    for group in biology.groups:
        if biology.storing([group])[process]:
            return f"stored by {called(group)}"
    routes = {
        "oxidised with oxygen": biology.uses("O2"),
        "oxidised with nitrate": biology.denitrifying,
        "turned into methane": biology.methane > 0,
        **{f"used by {called(group)}": biology.row(group) > 0 for group in biology.groups},
    }
    named = biology.model.definition.process_names[process]
    return next((route for route, processes in routes.items() if processes[process]), named)


def taken(zone: Zone) -> Iterator[tuple[int, float]]:
    """Each process that takes acids, with how much, in g COD/d."""
    biology = zone.laws.biology
    amounts = -biology.made(biology.having("VFA")) * zone.turnover
    return ((process, float(amount)) for process, amount in enumerate(amounts) if amount > 0)


def fates(survey: Survey) -> dict[str, dict[str, float]]:
    """In g COD/d, by route and then by unit, the largest first."""
    found: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for zone in survey.zones:
        for process, amount in taken(zone):
            found[_taker(zone.laws.biology, process)][zone.unit] += amount
    for outlet in survey.layout.sinks:
        found["left in the outflows"][outlet] = survey.crossing("VFA", [outlet], inwards=True)
    return dict(sorted(found.items(), key=lambda item: -sum(item[1].values())))


def table(survey: Survey) -> Table:
    routes = fates(survey)
    total = sum(sum(units.values()) for units in routes.values())
    rows = []
    for route, units in routes.items():
        if (amount := sum(units.values())) > max(LEAST * total, 1e-9):
            most = sorted((unit for unit in units if units[unit] > 0.1 * amount), key=lambda unit: -units[unit])
            rows.append((route, amount / 1000, 100 * amount / total, listed(most or units)))
    note = f"Of the {shown(total / 1000)} kg COD/d that come with the feed, are dosed, or are made in the plant."
    return Table("Where the acids go", note, ("Route", "Acids [kg COD/d]", "Share [%]", "Mostly in"), rows)
