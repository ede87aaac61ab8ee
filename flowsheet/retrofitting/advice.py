"""The recommendation, in three sentences: what to do, what it gives, and what else there is."""

from collections.abc import Iterable

from flowsheet.retrofitting.draft import rounded
from flowsheet.retrofitting.options import NOTHING, TRIM
from flowsheet.retrofitting.ranking import OWN, UNTESTED, Sized, recommended
from flowsheet.retrofitting.sizing import excess, of_phosphorus
from flowsheet.text import shown


def listed(names: Iterable[str]) -> str:
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last


def recommendation(options: list[Sized]) -> str:
    """The options are ranked."""
    best = recommended(options)
    sentences = (_choice(best), _effect(best), _others(best, options))
    return " ".join(f"{sentence[0].upper()}{sentence[1:]}." for sentence in sentences)


def _named(sized: Sized) -> str:
    return f"{sized.option.title} ({sized.size})"


def _price(sized: Sized) -> str:
    amount = f"about {rounded(abs(sized.cost), 2):,.0f} {sized.brief.currency} a year"
    return f"{amount} {'more' if sized.cost >= 0 else 'less'} than today{' at placeholder prices' * sized.guessed}"


def _choice(best: Sized) -> str:
    if best.name == NOTHING and best.enough:
        met = "its limit on phosphorus" if best.missed else "its limits"
        return f"do nothing: the plant meets {met} in winter and in summer as it is"
    if best.name == NOTHING:
        return "no option meets the limits, and none does better than the plant as it is"
    if not best.enough:
        return f"no option meets the limits, and the nearest is {_named(best)}, for {_price(best)}"
    met = "the limit on phosphorus" if best.missed else "the limits"
    return f"choose {_named(best)}: it is the cheapest way to meet {met} in winter and in summer, for {_price(best)}"


def _effect(best: Sized) -> str:
    season, limits = best.hardest, of_phosphorus(best.brief.limits)
    values = best.seasons[season]
    name = max(limits, key=lambda name: excess(values, {name: limits[name]}))
    before, after = best.base.seasons[season][f"effluent.{name}"], values[f"effluent.{name}"]
    when = f"at {best.brief.temperatures[season]:.3g} °C"
    when = when if season == OWN else f"in {season}, {when}"
    if best.name == NOTHING:
        return f"its effluent {name} is highest {when}, with {shown(after)} g/m3 against a limit of {limits[name]:g}"
    low, gain, high = best.gain(season)
    change = f"from {shown(before)} to {shown(after)} g/m3, against a limit of {limits[name]:g}"
    doubt = f"{shown(max(after + gain - high, 0.0), 2)} to {shown(after + gain - low, 2)}"
    return f"{when}, it takes the effluent {name} {change}, though the uncertainty of that gain allows {doubt}"


def _others(best: Sized, options: list[Sized]) -> str:
    others = [sized for sized in options if sized is not best and sized.name != NOTHING]
    if not best.enough:
        values = best.seasons[best.hardest]
        bound = values["effluent.TP"] - values["effluent.PO4"]
        if bound > 0.8 * best.brief.limits.get("TP", float("inf")):
            return (
                f"the effluent's solids alone carry {shown(bound, 2)} g/m3 of phosphorus, so it takes a filter as well"
            )
    elif best.missed:
        over = (f"{name} ({shown(best.worst(name))} against {best.brief.limits[name]:g})" for name in best.missed)
        return f"no option also cures the effluent's {listed(over)}, which needs a remedy of its own"
    if not others:
        return "no other option could be sized for this plant"
    if best.name == NOTHING:
        gains = {sized.name: best.worst("TP") - sized.worst("TP") for sized in others}
        useful = [sized for sized in others if gains[sized.name] > 0.01 and sized.name not in UNTESTED]
        if not (most := min(useful, key=lambda sized: sized.cost / gains[sized.name], default=None)):
            return "no option would take out more phosphorus"
        gain = f"it gains {shown(gains[most.name], 2)} g/m3, for {_price(most)}"
        return f"for a wider margin, {_named(most)} gives most for the money: {gain}"
    if alike := [sized for sized in others if best.is_like(sized)]:
        titles = [sized.option.title for sized in sorted(alike, key=lambda sized: sized.name == TRIM)]
        named = titles if len(titles) <= 4 else [*titles[:3], f"{len(titles) - 3} more"]
        by = "cost" if best.enough else "gain"
        return f"within the uncertainty of the {by}, it cannot be told apart from {listed(named)}"
    if best.enough and not others[0].enough:
        return f"no other option meets that limit, and the nearest is {_named(others[0])}"
    return f"next comes {_named(others[0])}, for {_price(others[0])}"
