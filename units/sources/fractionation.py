"""From lab measurements to the components of a model, by their roles and contents and never by their names.

The COD is first shared out by the assumed fractions. Each further measurement then moves COD between components, in a
way that leaves the earlier ones as they are. All of it is arithmetic, so it follows the plant's own parameters.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from processes.kinetics import Kinetics
from processes.maths import TINY, Real, clip, maximum, minimum, positive
from processes.model import Component, Model
from units.hooks import Caution
from units.sources.sample import MOST, Fractions

ORGANIC = ("COD", "sCOD", "BOD5", "VSS")
TOLERANCE = 1e-3  # of a measurement, within which the components count as adding up to it
COD_PER_VSS = (1.45, 2.0)  # from that of biomass to that of a greasy sewage
_OUTSIDE = "<outside>"  # where COD comes from and goes to while its total is not measured


class Parts(NamedTuple):
    """The component that plays each part, or "" where the model has none."""

    soluble_inert: str
    substrate: str
    acids: tuple[str, ...]
    inert: str
    slow: str
    biomass: str
    mineral: str
    volatile: str  # carries VSS apart from COD
    carriers: dict[str, tuple[str, ...]]  # of organic N and P apart from COD, such as S_ND
    ions: dict[str, str]  # by role
    organics: tuple[str, ...]


@cache
def parts_of(model: Model) -> Parts:
    """Where several components fit a part, the first has it: an extension's own come last, and get nothing."""
    reacting = {
        model.components[i].name for i in model.equations.matrix.sparsity_out(0).row() if i < len(model.components)
    }

    def first(*components: Component) -> str:
        return components[0].name if components else ""

    def organic(particulate: bool, degradable: bool) -> str:
        plain = (c for c in model.components if c.COD and not c.role and not c.stored_in)
        return first(*(c for c in plain if (c.particulate, bool(c.BOD5)) == (particulate, degradable)))

    def carriers(element: str) -> tuple[str, ...]:
        found = [c for c in model.components if getattr(c, element) and not (c.COD or c.role or c.TSS or c.charge)]
        return tuple(filter(None, (first(*(c for c in found if c.particulate == solid)) for solid in (False, True))))

    return Parts(
        soluble_inert=organic(particulate=False, degradable=False),
        substrate=organic(particulate=False, degradable=True),
        acids=tuple(c.name for c in model.components if c.role == "VFA")[:2],
        inert=organic(particulate=True, degradable=False),
        slow=organic(particulate=True, degradable=True),
        biomass=first(*(c for c in model.components if c.role == "organism")),
        mineral=first(*(c for c in model.components if c.TSS and not c.COD and c.name not in reacting)),
        volatile=first(*(c for c in model.components if c.VSS and not c.COD)),
        carriers={element: carriers(element) for element in "NP"},
        ions={c.role: c.name for c in reversed(model.components) if c.role in ("NH4", "NO3", "PO4", "alkalinity")},
        organics=tuple(c.name for c in model.components if c.COD and c.role not in ("O2", "NO3", "N2")),
    )


def suits(model: Kinetics) -> bool:
    """Whether it is an activated sludge model, with a soluble and a particulate substrate."""
    parts = parts_of(model.definition)
    return bool(model.having("O2") and parts.substrate and parts.slow)


def has_substrate(values: Mapping[str, Real], model: Kinetics) -> bool:
    """Whether the organic matter is given as components, so that there is no COD to share out."""
    parts = parts_of(model.definition)
    return parts.substrate in values or parts.slow in values


def rivals(component: str, model: Kinetics) -> set[str]:
    """The measurements from which a component would follow."""
    parts = parts_of(model.definition)
    groups = [
        (parts.organics, ORGANIC),
        (parts.acids, ["VFA"]),
        ([parts.mineral], ["TSS"]),
        ([parts.ions.get("NH4"), *parts.carriers["N"]], ["TKN", "TN"]),
        ([parts.ions.get("PO4"), *parts.carriers["P"]], ["TP"]),
        *(([name], [role]) for role, name in parts.ions.items()),
    ]
    return {measure for components, measures in groups if component in components for measure in measures}


class Fractionation:
    """The `water` that has some measurements and some components. The components that are given stay as they are."""

    def __init__(self, values: Mapping[str, Real], model: Kinetics, fractions: Fractions):
        self.model, self.parts, self._fractions = model, parts_of(model.definition), fractions
        self.lab = {name: value for name, value in values.items() if name in model.measures and name != "pH"}
        self.water = {name: value for name, value in values.items() if name in model.names}
        self.assumed: set[str] = set()
        self._given = set(self.water)
        self._totals: dict[str, Real] = {}  # TKN and TP, where they are known
        self._ions: dict[str, Real] = {}  # NH4 and PO4, likewise
        self._weights: dict[tuple[str, str], Real] = {}
        self.shared = not has_substrate(values, model) and bool(self.lab.keys() & {*ORGANIC, "TSS"})
        if self.shared:
            self._organics()
        self._acids()
        self._complete()
        self._solids()
        self._nutrients()

    def __getitem__(self, measure: str) -> Real:
        """What a lab would find in the water so far."""
        return sum(self._weight(measure, name) * amount for name, amount in self.water.items())

    def _weight(self, measure: str, name: str) -> Real:
        if (measure, name) not in self._weights:
            model = self.model
            weight = model.measure(measure, model.vector({name: 1.0})) if name in model.names else 0.0
            self._weights[measure, name] = weight * (model.definition.raw_bod if measure == "BOD5" else 1.0)
        return self._weights[measure, name]

    def _assume(self, fraction: str) -> Real:
        self.assumed.add(fraction)
        return getattr(self._fractions, fraction)

    def _free(self, *names: str) -> bool:
        return all(name and name not in self._given for name in names)

    def _move(self, COD: Real, source: str, sink: str) -> None:
        """As much of some COD as the source holds."""
        lost, gained = (1.0 if name == _OUTSIDE else self._weight("COD", name) for name in (source, sink))
        held = self.water.get(source, 0.0)
        taken = minimum(positive(COD) / lost, held)
        self.water[source], self.water[sink] = held - taken, self.water.get(sink, 0.0) + taken * lost / gained

    def _per_cod(self, measure: str, name: str) -> Real:
        return 0.0 if name == _OUTSIDE else self._weight(measure, name) / self._weight("COD", name)

    def _meet(self, measure: str, target: Real, *moves: tuple[str, str]) -> None:
        """Make each move in turn, if it brings a measure nearer to its target."""
        for source, sink in moves:
            if self._free(source, sink):
                effect = self._per_cod(measure, sink) - self._per_cod(measure, source)
                self._move((target - self[measure]) * effect / (effect * effect + TINY**2), source, sink)

    def _organics(self) -> None:
        lab, (S_I, S_F, acids, X_I, X_S, X_H, *_) = self.lab, self.parts
        S_A = acids[0] if acids and self._free(*acids) else ""
        spare_acid = "" if "VFA" in lab else S_A
        COD = lab["COD"] if "COD" in lab else self._estimated_cod()
        self.water[X_S] = positive(COD - self["COD"]) / self._weight("COD", X_S)
        self.water[_OUTSIDE] = 0.0 if "COD" in lab else MOST
        for fraction, name in self._shares().items():
            if self._free(name) and (fraction != "VFA" or spare_acid):
                self._move(self._assume(fraction) * COD, X_S, name)
        if "VFA" in lab:
            self._meet("VFA", lab["VFA"], *((source, S_A) for source in (X_S, X_H, X_I, S_I)))

        # Between the phases, by moves that keep the BOD5 for as long as they can.
        phases = ((X_S, S_F), (X_I, S_I), (X_H, S_F), (S_F, X_S), (spare_acid, X_S), (S_I, X_I))
        by_solids = "sCOD" not in lab and bool(lab.keys() & {"VSS", "TSS"})
        if "sCOD" in lab:
            self._meet("sCOD", lab["sCOD"], *phases, (_OUTSIDE, S_F))
        elif by_solids and self.parts.volatile and "COD" in lab:  # the solids only bound the particulate COD
            soluble, by_solids = maximum(self._assume("soluble") * COD, self["sCOD"]), False
            low, high = (COD - ratio * self._volatile() for ratio in reversed(COD_PER_VSS))
            self._meet("sCOD", maximum(clip(soluble, low, high), self["VFA"] if "VFA" in lab else 0.0), *phases)
        elif "VSS" not in lab:
            self._meet("sCOD", maximum(self._assume("soluble") * COD, self["sCOD"]), *phases)
        if by_solids:
            VSS = lab["VSS"] if "VSS" in lab else minimum(self["VSS"], self._assume("volatile") * lab["TSS"])
            self._meet("VSS", VSS, *phases)

        # Within each phase, between what is degradable and what is not.
        if "BOD5" in lab:
            more = ((X_I, X_S), (S_I, S_F), (X_H, X_S), (_OUTSIDE, X_S))
            self._meet("BOD5", lab["BOD5"], *more, (X_S, X_I), (S_F, S_I), (spare_acid, S_I), (X_H, X_I))
            if "COD" in lab:
                self.assumed.discard("particulate_inert")
            if by_solids:
                self._meet("VSS", lab.get("VSS", minimum(self["VSS"], lab.get("TSS", MOST))), *phases)
        if "VSS" in lab and "COD" not in lab:
            self._meet("VSS", lab["VSS"], (_OUTSIDE, X_I), (X_I, _OUTSIDE), (X_S, _OUTSIDE), (X_H, _OUTSIDE))
            if "BOD5" in lab:
                self._meet("BOD5", lab["BOD5"], (X_I, X_S), (S_I, S_F))
        del self.water[_OUTSIDE]

    def _acids(self) -> None:
        acids = self.parts.acids
        if acids and self._free(*acids) and (self.shared or "VFA" in self.lab):
            if not self.shared:
                self.water[acids[0]] = self.lab["VFA"] / self._weight("VFA", acids[0])
            if len(acids) > 1:
                self._move((1 - self._assume("acetate")) * self["VFA"], *acids)

    def _shares(self) -> dict[str, str]:
        """The component that each assumed share of the COD goes to."""
        parts = self.parts
        acid = parts.acids[0] if parts.acids else ""
        return {
            "soluble_inert": parts.soluble_inert,
            "particulate_inert": parts.inert,
            "biomass": parts.biomass,
            "VFA": acid,
        }

    def _estimated_cod(self) -> Real:
        lab, X_S = self.lab, self.parts.slow
        least = lab.get("sCOD", lab.get("VFA", 0.0))
        typical = Fractionation({"COD": 1.0}, self.model, self._fractions)
        if "BOD5" in lab and not ("sCOD" in lab and lab.keys() & {"VSS", "TSS"}):
            return maximum(lab["BOD5"] / (typical["BOD5"] + TINY), least)
        if not lab.keys() & {"VSS", "TSS"}:
            return lab["sCOD"] / self._assume("soluble")
        VSS = self._volatile()
        if "sCOD" in lab:
            return lab["sCOD"] + VSS / (self._per_cod("VSS", X_S) + TINY)
        self._assume("soluble")
        return maximum(VSS / (typical["VSS"] + TINY), least + VSS / (self._per_cod("VSS", X_S) + TINY))

    def _complete(self) -> None:
        if completed := self.model.definition.completed:
            self.water = completed(self.water, self.model.p)
            if self.shared and "BOD5" in self.lab:  # the organisms that it adds have less
                self._meet("BOD5", self.lab["BOD5"], (self.parts.inert, self.parts.slow))

    def _volatile(self) -> Real:
        return self.lab["VSS"] if "VSS" in self.lab else self._assume("volatile") * self.lab["TSS"]

    def _solids(self) -> None:
        """Minerals make up the TSS. A model may let the degradable solids weigh more or less, to make up the VSS."""
        mineral, volatile = self.parts.mineral, self.parts.volatile
        if self._free(volatile) and ("VSS" in self.lab or (self.shared and "TSS" in self.lab)):
            lightest = -self.water.get(self.parts.slow, 0.0) * self._weight("VSS", self.parts.slow)
            self.water[volatile] = maximum(self.water.get(volatile, 0.0) + self._volatile() - self["VSS"], lightest)
        if self._free(mineral) and (self.shared or "TSS" in self.lab):
            TSS = self.lab["TSS"] if "TSS" in self.lab else self["VSS"] / self._assume("volatile")
            self.water[mineral] = positive(TSS - self["TSS"]) / self._weight("TSS", mineral)

    def _nutrients(self) -> None:
        lab, ions = self.lab, self.parts.ions
        if "NO3" in ions and ("NO3" in lab or (self._free(ions["NO3"]) and {"TN", "TKN"} <= lab.keys())):
            NO3 = lab["NO3"] if "NO3" in lab else positive(lab["TN"] - lab["TKN"])
            self.water[ions["NO3"]] = NO3 / self._weight("NO3", ions["NO3"])
        self._totals = {"TKN": lab["TN"] - (self["NO3"] if "NO3" in ions else 0.0)} if "TN" in lab else {}
        self._totals |= {name: lab[name] for name in ("TKN", "TP") if name in lab}
        for element, total, ion, per_cod in (("N", "TKN", "NH4", "nitrogen"), ("P", "TP", "PO4", "phosphorus")):
            if ion in ions:
                self._nutrient(element, total, ion, per_cod)

    def _nutrient(self, element: str, total: str, ion: str, per_cod: str) -> None:
        """Organic matter binds its fixed share. Carriers such as S_ND take what they can of the rest, then the ion."""
        name, whole = self.parts.ions[ion], self._totals.get(total)
        free = self.lab.get(ion, self[ion] if name in self.water else None)
        carriers = [carrier for carrier in self.parts.carriers[element] if self._free(carrier)]
        if free is not None:
            self._ions[ion] = free
        typical = {carrier: self.water.pop(carrier) for carrier in carriers if carrier in self.water}
        if whole is None and self.shared and (free is None or (carriers and not typical)):
            whole = self._assume(per_cod) * self["COD"] if free is None else free / self._assume("ammonium")
        self.water[name] = 0.0
        bound = self[total]
        if typical:
            self._scale(typical, None if whole is None else whole - bound, free)
        elif whole is not None and carriers:
            free = self._assume("ammonium") * whole if free is None else free
            organic = positive(whole - free - bound)
            soluble = self._assume("soluble_organic") if len(carriers) > 1 else 1.0
            for carrier, share in zip(carriers, (soluble, 1 - soluble), strict=False):
                self.water[carrier] = share * organic / self._weight(total, carrier)
        if whole is not None and (total in self._totals or ion not in self._ions):  # a measured load is kept
            free = positive(whole - self[total])
        self.water[name] = (0.0 if free is None else free) / self._weight(ion, name)

    def _scale(self, typical: dict[str, Real], left: Real, free: Real) -> None:
        """Carriers that the model has filled take what the ion leaves, or else keep as much as they can."""
        *dissolved, solid = typical
        usual = sum(typical.values())
        organic = usual if left is None else minimum(usual, left) if free is None else left - free
        soluble = {name: positive(organic) * typical[name] / (positive(usual) + TINY) for name in dissolved}
        self.water |= soluble | {solid: organic - sum(soluble.values())}

    def cautions(self, varying: bool) -> Iterator[Caution]:
        """Each measurement that the water does not give back, and what to change."""
        lab, by = self.lab, "by up to" if varying else "by"
        reasons = {"BOD5": f"that COD cannot have such a BOD5 in {self.model.name}"} if self.shared else {}
        reasons |= {"TN": "TKN and NO3 fix it"}
        for measure in ("COD", "sCOD", "VFA", "BOD5", "TN"):
            if measure in lab and (measure != "TN" or "TKN" in lab):
                reason = reasons.get(measure, "the other values fix it")
                text = f"{measure} is off its measurement {by} {{value:+.3g}} g/m3, as {reason}. Check it, or omit it."
                yield Caution(_differ(self[measure], lab[measure]), text, self[measure] - lab[measure])
        for solids in ("VSS", "TSS"):
            if solids in lab:
                yield self._content("TSS", solids, self[solids], lab[solids], f"{solids} is off its measurement", by)
        for element, total, ion in (("N", "TKN", "NH4"), ("P", "TP", "PO4")):
            if total in self._totals:
                found, problem = self[total], f"{total if total in lab else 'TN'} is above its measurement"
                if ion in self._ions:
                    found += self._ions[ion] - self[ion]
                    problem = f"{ion} is off its measurement, so as to keep {total if total in lab else 'TN'}"
                yield self._content(element, total, found, self._totals[total], problem, by)

    def _content(self, quantity: str, measure: str, found: Real, wanted: Real, problem: str, by: str) -> Caution:
        """A mismatch that the contents of organic matter cause, with the change in them that removes it."""
        present = [c for c in self.model.components if c.name in self.water and c.name in self.parts.organics]
        contents = (getattr(c, quantity) for c in present if c.role != "organism")
        names = sorted({content for content in contents if isinstance(content, str)})
        held = sum(self._weight(measure, c.name) * self.water[c.name] for c in present if getattr(c, quantity) in names)
        text = f"{problem}: {self.model.name} fixes the {quantity} content of organic matter."
        if names:
            text += f" To match, change the plant's `parameters` {', '.join(names)} {by} {{value:+.1f}} %."
            text += " A large figure points to a faulty row instead." * (by != "by")
        return Caution(_differ(found, wanted), text, clip(100 * (wanted - found) / (held + TINY), -100, 1000))


def _differ(found: Real, wanted: Real) -> Real:
    return abs(found - wanted) > TOLERANCE * wanted + 1e-6
