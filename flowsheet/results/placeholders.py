"""The prices and cost curves that a result rests on, and that its plant file does not give."""

from collections.abc import Iterator

from flowsheet.description.evaluation import OTHER_PRICES
from flowsheet.equations import money, rates
from flowsheet.results.solution import Solution
from processes.maths import Real


def warnings(result: Solution) -> Iterator[str]:
    prices, capital = result.plant.spec.evaluation.money, result.plant.spec.evaluation.capital
    if prices is None:
        return
    system = result.system
    of = {name: figure.value for name, figure in system.figures.items()}
    dosed = rates.chemicals(system, OTHER_PRICES | prices.chemicals)
    amounts: dict[str, Real] = {
        "energy": rates.electricity(of) + rates.heat_bought(of),
        "sludge": of["sludge"],
        "methane": of["methane_recovered"],
        "product": of["product"],
    } | dosed
    means = result.means("priced", lambda: [*amounts.values(), *money.sizes(system)])
    used = abs(means) > 1e-9
    given = {*prices.model_fields_set, *prices.chemicals}
    unpriced = [name for name, counts in zip(amounts, used, strict=False) if counts and name not in given]
    costings = zip(money.costings(system).items(), used[len(amounts) :], strict=True)
    built = {name: result.plant.units[name].type for (name, costing), counts in costings if counts and costing.price}
    curves = dict.fromkeys(kind for name, kind in built.items() if "price" not in capital.given(name, kind))
    parts = [
        f"the {noun}{'s' * (len(names) > 1)} of {', '.join(names)}"
        for noun, names in (("price", unpriced), ("cost curve", list(curves)))
        if names
    ]
    if built and "interest" not in capital.model_fields_set:
        parts.append("the interest")
    if parts:
        yield f"The cost rests on placeholders: {'; '.join(parts)}. Give your own under `evaluation`."
