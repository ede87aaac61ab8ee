"""From lab measurements to the components of a model, by their roles and contents and never by their names.

The COD is first shared out by the assumed fractions. Each further measurement then moves COD between components, in a
way that leaves the earlier ones as they are. All of it is arithmetic, so it follows the plant's own parameters.

Most models fix what a unit of COD weighs and holds. One with carriers of VSS, N and P, such as `bepr`, leaves that to
the sample. Its solids then only bound the particulate COD, and tell a sludge from a sewage.
"""

from collections.abc import Mapping

from processes.kinetics import Kinetics
from processes.maths import TINY, Real, clip, maximum, minimum, positive
from units.sources.parts import ORGANIC, has_substrate, parts_of
from units.sources.sample import MOST, Fractions

COD_PER_VSS = (1.45, 2.0)  # from that of biomass to that of a greasy sewage
COD_PER_FAT = 2.9  # no degradable solid is lighter
SEWAGE = 2000.0  # g COD/m3; a sample with more, and with measured solids, is a sewage whose solids were thickened
_OUTSIDE = "<outside>"  # where COD comes from and goes to while its total is not measured


class Fractionation:
    """The `water` that has some measurements and some components. The components that are given stay as they are."""

    def __init__(self, values: Mapping[str, Real], model: Kinetics, fractions: Fractions):
        self.model, self.parts, self._fractions = model, parts_of(model.definition), fractions
        self.lab = {name: value for name, value in values.items() if name in model.measures and name != "pH"}
        self.water = {name: value for name, value in values.items() if name in model.names}
        self.assumed: set[str] = set()
        self.given = set(self.water)
        self.totals: dict[str, Real] = {}  # TKN and TP, where they are known
        self.ions: dict[str, Real] = {}  # NH4 and PO4, likewise
        self._weights: dict[tuple[str, str], Real] = {}
        self.shared = not has_substrate(values, model) and bool(self.lab.keys() & {*ORGANIC, "TSS"})
        self._weighed = bool(self.parts.volatile and self.lab.keys() & {"VSS", "TSS"})
        self._dilution: Real = 1.0  # of what is dissolved, per COD, against a sewage
        if self.shared:
            self._organics()
        self._acids()
        self._complete()
        self.water.pop(_OUTSIDE, None)
        self._solids()
        self._nutrients()

    def __getitem__(self, measure: str) -> Real:
        """What a lab would find in the water so far."""
        return sum(self.weight(measure, name) * amount for name, amount in self.water.items())

    def weight(self, measure: str, name: str) -> Real:
        if (measure, name) not in self._weights:
            model = self.model
            weight = model.measure(measure, model.vector({name: 1.0})) if name in model.names else 0.0
            self._weights[measure, name] = weight * (model.definition.raw_bod if measure == "BOD5" else 1.0)
        return self._weights[measure, name]

    def _assume(self, fraction: str) -> Real:
        self.assumed.add(fraction)
        return getattr(self._fractions, fraction)

    def _free(self, *names: str) -> bool:
        return all(name and name not in self.given for name in names)

    def _move(self, COD: Real, source: str, sink: str) -> None:
        """As much of some COD as the source holds."""
        lost, gained = (1.0 if name == _OUTSIDE else self.weight("COD", name) for name in (source, sink))
        held = self.water.get(source, 0.0)
        taken = minimum(positive(COD) / lost, held)
        self.water[source], self.water[sink] = held - taken, self.water.get(sink, 0.0) + taken * lost / gained

    def _per_cod(self, measure: str, name: str) -> Real:
        return 0.0 if name == _OUTSIDE else self.weight(measure, name) / self.weight("COD", name)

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
        self.water[X_S] = positive(COD - self["COD"]) / self.weight("COD", X_S)
        self.water[_OUTSIDE] = 0.0 if "COD" in lab else MOST
        if self._weighed:
            self._dilution = SEWAGE / maximum(COD, SEWAGE)
        for fraction, name in self._shares().items():
            if self._free(name) and (fraction != "VFA" or spare_acid):
                self._move(self._assume(fraction) * COD, X_S, name)
        if "VFA" in lab:
            self._meet("VFA", lab["VFA"], *((source, S_A) for source in (X_S, X_H, X_I, S_I)))

        # Between the phases, by moves that keep the BOD5 for as long as they can.
        phases = ((X_S, S_F), (X_I, S_I), (X_H, S_F), (S_F, X_S), (spare_acid, X_S), (S_I, X_I))
        by_solids = "sCOD" not in lab and bool(lab.keys() & {"VSS", "TSS"}) and not self.parts.volatile
        if self.parts.volatile:
            soluble = lab["sCOD"] if "sCOD" in lab else self._estimated_soluble(COD)
            self._leave_room(soluble, (S_I, X_I), (spare_acid, X_S))
            self._meet("sCOD", soluble, *phases, (_OUTSIDE, S_F))
        elif "sCOD" in lab:
            self._meet("sCOD", lab["sCOD"], *phases, (_OUTSIDE, S_F))
        elif "VSS" not in lab:
            self._meet("sCOD", maximum(self._assume("soluble") * COD, self["sCOD"]), *phases)
        if by_solids:
            VSS = lab["VSS"] if "VSS" in lab else minimum(self["VSS"], self._assume("volatile") * lab["TSS"])
            self._meet("VSS", VSS, *phases)

        # Within each phase, between what is degradable and what is not.
        if "BOD5" in lab:
            more = ((X_I, X_S), (S_I, S_F), (X_H, X_S), (_OUTSIDE, X_S))
            self._meet("BOD5", lab["BOD5"], *more, (X_S, X_I), (S_F, S_I), (spare_acid, S_I), (X_H, X_I))
            if self.parts.volatile:  # a quarter of the solids stays degradable, to ferment and to seed the plant
                self._dissolve_inerts((self.water.get(X_I, 0.0) - 3 * self.water[X_S]) / 4)
            if "COD" in lab:
                self.assumed.discard("particulate_inert")
            if by_solids:
                self._meet("VSS", lab.get("VSS", minimum(self["VSS"], lab.get("TSS", MOST))), *phases)
        if "VSS" in lab and "COD" not in lab and not self.parts.volatile:
            self._meet("VSS", lab["VSS"], (_OUTSIDE, X_I), (X_I, _OUTSIDE), (X_S, _OUTSIDE), (X_H, _OUTSIDE))
            if "BOD5" in lab:
                self._meet("BOD5", lab["BOD5"], (X_I, X_S), (S_I, S_F))

    def _estimated_soluble(self, COD: Real) -> Real:
        """The usual share, as far as the solids allow. Some is always dissolved, and more than the acids."""
        soluble = usual = self._assume("soluble") * COD * self._dilution
        if self._weighed:
            low, high = (COD - ratio * self._volatile() for ratio in reversed(COD_PER_VSS))
            soluble = maximum(clip(usual, low, high), usual / 3)
        known = self.lab.get("VFA", 0.0) + sum(self.weight("sCOD", name) * self.water[name] for name in self.given)
        return maximum(soluble, minimum(1.5 * known, (known + COD) / 2))

    def _leave_room(self, soluble: Real, *moves: tuple[str, str]) -> None:
        """Each assumed share takes at most half of the soluble COD that is left, so that some of that ferments."""
        assumed = {name: sink for name, sink in moves if self._free(name, sink)}
        left = positive(soluble - self["sCOD"] + sum(self.water[name] for name in assumed))
        for name, sink in assumed.items():
            self._move(self.water[name] - left / 2, name, sink)
            left = left - self.water[name]

    def _dissolve_inerts(self, COD: Real) -> None:
        """A BOD5 tells how much is inert, but not where. This keeps it, and the soluble COD."""
        S_I, S_F, _, X_I, X_S, *_ = self.parts
        if self._free(S_I, S_F, X_I):
            COD = minimum(COD, minimum(self.water.get(X_I, 0.0), self.water.get(S_F, 0.0) / 2))
            self._move(COD, X_I, X_S)
            self._move(COD, S_F, S_I)

    def _acids(self) -> None:
        acids = self.parts.acids
        if acids and self._free(*acids) and (self.shared or "VFA" in self.lab):
            if not self.shared:
                self.water[acids[0]] = self.lab["VFA"] / self.weight("VFA", acids[0])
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
        if self._weighed and ("sCOD" in lab or "BOD5" not in lab):
            solids = self._volatile() * sum(COD_PER_VSS) / 2
            if "sCOD" in lab:
                return solids + least
            share = self._assume("soluble")
            return solids + maximum(share * minimum(solids / (1 - share + TINY), SEWAGE), 1.5 * least)
        typical = Fractionation({"COD": 1.0}, self.model, self._fractions)
        if "BOD5" in lab and not ("sCOD" in lab and lab.keys() & {"VSS", "TSS"}):
            return maximum(lab["BOD5"] / (typical["BOD5"] + TINY), least * (1.5 if self.parts.volatile else 1.0))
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
                S_I, S_F, _, X_I, X_S, X_H, *_ = self.parts
                self._meet("BOD5", self.lab["BOD5"], (X_I, X_S), (S_I, S_F), (X_H, X_S), (_OUTSIDE, X_S))

    def _volatile(self) -> Real:
        return self.lab["VSS"] if "VSS" in self.lab else self._assume("volatile") * self.lab["TSS"]

    def _solids(self) -> None:
        """Minerals make up the TSS. A model may let the degradable solids weigh more or less, to make up the VSS."""
        mineral, volatile = self.parts.mineral, self.parts.volatile
        if self._weighed and self._free(volatile):
            VSS = self.lab.get("VSS")
            if VSS is None:
                VSS = self.lab["TSS"] - (self["TSS"] - self["VSS"])  # all that the given minerals leave
                if self._free(mineral):
                    VSS = minimum(VSS, self._volatile() if self.shared else self["VSS"])
            self._weigh(VSS)
        if self._free(mineral) and (self.shared or "TSS" in self.lab):
            TSS = self.lab["TSS"] if "TSS" in self.lab else self["VSS"] / self._assume("volatile")
            self.water[mineral] = positive(TSS - self["TSS"]) / self.weight("TSS", mineral)

    def _weigh(self, VSS: Real) -> None:
        """The degradable solids weigh what the others leave of the VSS, if those leave any."""
        parts = self.parts

        def degradable(measure: str) -> Real:
            return sum(self.weight(measure, name) * self.water.get(name, 0.0) for name in parts.degradable)

        def others() -> Real:
            return self["VSS"] - degradable("VSS") - self.water.get(parts.volatile, 0.0)

        if self.shared and "BOD5" in self.lab:  # X_I that is too heavy for the solids cannot be among them
            excess = others() + degradable("COD") / COD_PER_FAT - VSS
            self._dissolve_inerts(excess / maximum(self._per_cod("VSS", parts.inert) - 1 / COD_PER_FAT, TINY))
        self.water[parts.volatile] = positive(VSS - others()) - degradable("VSS")

    def _nutrients(self) -> None:
        lab, ions = self.lab, self.parts.ions
        if "NO3" in ions and ("NO3" in lab or (self._free(ions["NO3"]) and {"TN", "TKN"} <= lab.keys())):
            NO3 = lab["NO3"] if "NO3" in lab else positive(lab["TN"] - lab["TKN"])
            self.water[ions["NO3"]] = NO3 / self.weight("NO3", ions["NO3"])
        self.totals = {"TKN": lab["TN"] - (self["NO3"] if "NO3" in ions else 0.0)} if "TN" in lab else {}
        self.totals |= {name: lab[name] for name in ("TKN", "TP") if name in lab}
        for element, total, ion, per_cod in (("N", "TKN", "NH4", "nitrogen"), ("P", "TP", "PO4", "phosphorus")):
            if ion in ions:
                self._nutrient(element, total, ion, per_cod)

    def _nutrient(self, element: str, total: str, ion: str, per_cod: str) -> None:
        """Organic matter binds its fixed share. Carriers such as S_ND take what they can of the rest, then the ion."""
        name, whole = self.parts.ions[ion], self.totals.get(total)
        free = self.lab.get(ion, self[ion] if name in self.water else None)
        carriers = [carrier for carrier in self.parts.carriers[element] if self._free(carrier)]
        if free is not None:
            self.ions[ion] = free
        typical = {carrier: self.water.pop(carrier) for carrier in carriers if carrier in self.water}
        if whole is None and self.shared and (free is None or (carriers and not typical)):
            whole = self._assume(per_cod) * self["COD"] if free is None else free / self._assume("ammonium")
        self.water[name] = 0.0
        bound = self[total]
        if typical:
            usual = sum(typical.values())
            if whole is not None and free is None:  # however poor the sample, some of it is the ion
                free = self._dilution * maximum(whole - bound - usual, whole / 3 if self.shared else 0.0)
            organic = usual if whole is None else maximum(whole - free, 0.0) - bound
            self._scale(typical, organic if total in self.totals else minimum(organic, usual))
            whole = whole if total in self.totals else None
        elif whole is not None and carriers:
            free = self._assume("ammonium") * whole if free is None else free
            organic = positive(whole - free - bound)
            soluble = self._assume("soluble_organic") if len(carriers) > 1 else 1.0
            for carrier, share in zip(carriers, (soluble, 1 - soluble), strict=False):
                self.water[carrier] = share * organic / self.weight(total, carrier)
        if whole is not None and (total in self.totals or ion not in self.ions):  # a measured load is kept
            free = positive(whole - self[total])
        self.water[name] = (0.0 if free is None else free) / self.weight(ion, name)

    def _scale(self, typical: dict[str, Real], organic: Real) -> None:
        """Share some organic N or P between the carriers as the model has. Only a signed one takes a shortfall."""
        *dissolved, last = typical
        usual = positive(sum(typical.values())) + TINY
        shares = {name: positive(organic) * typical[name] / usual for name in dissolved}
        rest = organic - sum(shares.values())
        self.water |= shares | {last: rest if self.model.components[self.model.index(last)].signed else positive(rest)}
