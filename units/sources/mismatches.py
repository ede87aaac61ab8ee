"""What to tell the user when the components do not add up to the lab sheet."""

from collections.abc import Iterator

from processes.maths import TINY, Real, clip
from units.hooks import Caution
from units.sources.fractionation import Fractionation

TOLERANCE = 1e-3  # of a measurement, within which the components count as adding up to it


def mismatches(split: Fractionation, varying: bool) -> Iterator[Caution]:
    """Each measurement that the water does not give back, and what to change."""
    lab, by = split.lab, "by up to" if varying else "by"
    reasons = {"BOD5": f"that COD cannot have such a BOD5 in {split.model.name}"} if split.shared else {}
    reasons |= {"TN": "TKN and NO3 fix it"}
    for measure in ("COD", "sCOD", "VFA", "BOD5", "TN"):
        if measure in lab and (measure != "TN" or "TKN" in lab):
            reason = reasons.get(measure, "the other values fix it")
            text = f"{measure} is off its measurement {by} {{value:+.3g}} g/m3, as {reason}. Check it, or omit it."
            yield Caution(_differ(split[measure], lab[measure]), text, split[measure] - lab[measure])
    for solids in ("VSS", "TSS"):
        if solids in lab:
            yield _content(split, "TSS", solids, split[solids], lab[solids], f"{solids} is off its measurement", by)
    for element, total, ion in (("N", "TKN", "NH4"), ("P", "TP", "PO4")):
        if total in split.totals:
            found, problem = split[total], f"{total if total in lab else 'TN'} is above its measurement"
            if ion in split.ions:
                found += split.ions[ion] - split[ion]
                problem = f"{ion} is off its measurement, so as to keep {total if total in lab else 'TN'}"
            yield _content(split, element, total, found, split.totals[total], problem, by)


def _content(
    split: Fractionation, quantity: str, measure: str, found: Real, wanted: Real, problem: str, by: str
) -> Caution:
    """A mismatch that the contents of organic matter cause, with the change in them that removes it."""
    present = [c for c in split.model.components if c.name in split.water and c.name in split.parts.organics]
    contents = (getattr(c, quantity) for c in present if c.role != "organism")
    if split.parts.volatile:
        carriers = split.parts.carriers.get(quantity, (split.parts.volatile, split.parts.mineral))
        if given := [name for name in carriers if name in split.given]:
            return Caution(_differ(found, wanted), f"{problem}. Remove {', '.join(given)} from the components.")
        if quantity != "TSS":
            return Caution(_differ(found, wanted), f"{problem}: the parts exceed the whole. Check them.")
        contents = (c.TSS for c in present if c.name == split.parts.inert)  # the carrier offsets the substrates'
    names = sorted({content for content in contents if isinstance(content, str)})
    held = sum(split.weight(measure, c.name) * split.water[c.name] for c in present if getattr(c, quantity) in names)
    text = f"{problem}: {split.model.name} fixes the {quantity} content of organic matter."
    if split.parts.volatile:
        text = f"{problem}: the inert solids and organisms alone weigh more. Check it against the COD."
    if names:
        text += f" To match, change the plant's `parameters` {', '.join(names)} {by} {{value:+.1f}} %."
        text += " A large figure points to a faulty row instead." * (by != "by")
    return Caution(_differ(found, wanted), text, clip(100 * (wanted - found) / (held + TINY), -100, 1000))


def _differ(found: Real, wanted: Real) -> Real:
    return abs(found - wanted) > TOLERANCE * wanted + 1e-6
