"""Where wastewater enters the plant.

A sample is a mapping of components, lab measurements, the flow Q and the temperature T. The settings state one, and a
file gives another at each instant. Where both tell the same thing, the first serves the steady state and the second a
dynamic run.
"""

from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr

from processes.errors import InputError, did_you_mean
from processes.kinetics import MEASURES, TEMPERATURE, Kinetics
from processes.maths import TINY, Floats, Real, Vector, where
from processes.model import Component, Names
from units.block import MAIN, Block
from units.fields import FlowRate, In, Temperature, number
from units.hooks import Caution, ReadTable
from units.sources.fractionation import Fractionation
from units.sources.influent_file import adopted, fahrenheit, foreign, screened, waveforms
from units.sources.mismatches import TOLERANCE, mismatches
from units.sources.parts import ORGANIC, has_substrate, parts_of, rivals, suits
from units.sources.patterns import Pattern
from units.sources.sample import MOST, PH, Alkalinity, Fractions, Measured
from units.stream import Feed, Stream
from units.table_format import TableFormat
from units.waveform import Waveform

Sample = dict[str, Real]

LAB = MEASURES.keys() - {"pH"}
ASSUMED = {"pH": 7.2, "alkalinity": 7.0}  # mol/m3, as in BSM1
ALIASES = {"S_ALK": "alkalinity", "X_TSS": "TSS", "X_SS": "TSS"}  # published states that a model here may lack
UNITS = {"Q": "m3/d", "T": "°C", "pH": "-", "alkalinity": "mol/m3"}


class Influent(Block, TableFormat):
    """A source, given as components or as lab measurements: constant, with a pattern, or from a file."""

    flow: FlowRate | None = Field(None, description="Mean flow.")
    composition: dict[str, Any] = Field({}, description="Concentrations by component; the others are zero.")
    measured: Measured | None = Field(None, description="Lab results, from which the components follow.")
    fractions: Fractions | None = Field(None, description="What is assumed where the measurements do not tell.")
    ph: PH | None = Field(None, description="pH, for a model with pH.")
    alkalinity: Alkalinity | None = Field(None, description="Carbonate alkalinity.")
    temperature: Temperature | None = Field(None, description="Its temperature, if not the plant's.")
    pattern: Pattern | None = Field(None, description="How flow and strength vary in a dynamic run.")
    file: str | None = Field(None, description="A table over time: the flow Q, and components or measurements.")
    start: Annotated[float, In("d")] | None = Field(None, description="The file's day on which a run starts, if not 0.")
    repeat: bool = Field(False, description="Start the file again when it ends.")
    impossible: Literal["skip_few", "skip", "stop"] = Field(
        "skip_few", description="What to do about impossible rows. `skip_few` stops if over a tenth have one fault."
    )

    has_inlet: ClassVar[bool] = False
    _series: dict[str, Waveform] = PrivateAttr({})
    _notes: list[str] = PrivateAttr([])

    # Checking the settings and reading the file

    def prepared(self, model: Kinetics, read_table: ReadTable) -> Self:
        block: Self = self.model_copy(update={"composition": dict(self._checked_composition(model))})
        block._check_measured(model)
        block._series, block._notes = ({}, []) if self.file is None else block._read(self.file, model, read_table)
        if self.flow is None and "Q" not in block._series:
            raise InputError("an influent needs a flow, or a file with a column Q.", field="flow")
        samples = block._samples({name: w.at_steady_state for name, w in block._series.items()}, model)
        defaults = self.fractions is None and any(sample.keys() & LAB for sample in samples)
        whole: Self = block.model_copy(update={"fractions": Fractions()}) if defaults else block
        whole._notes = list(dict.fromkeys([*whole._notes, *whole._assumptions(samples, model)]))
        return whole

    def _checked_composition(self, model: Kinetics) -> Iterator[tuple[str, float]]:
        units = _component_units(model)
        for name, given in self.composition.items():
            try:
                if name not in units:
                    remedy = "Give it under `measured`." if name in Measured.model_fields else did_you_mean(name, units)
                    raise ValueError(f"{model.name} has no component '{name}'. {remedy}")
                value = number(given, units[name])
                if value < 0 and name not in _signed(model):
                    raise ValueError("a concentration cannot be negative")
                if abs(value) > MOST:
                    raise ValueError(f"no liquid holds {value:g} {units[name]}. Check the unit.")
            except ValueError as error:
                raise InputError(str(error), field=f"composition.{name}") from None
            yield name, value

    def _check_measured(self, model: Kinetics) -> None:
        measured = self.measured.values() if self.measured else {}
        if measured.keys() & LAB and not suits(model):
            problem = (
                f"measurements need an activated sludge model, with substrates that have a BOD5, and not {model.name}."
            )
            raise InputError(f"{problem} Give a `composition`.", field="measured")
        for name, setting in (("pH", "ph"), ("alkalinity", "alkalinity")):
            if name in measured and getattr(self, setting) is not None:
                raise InputError(f"`{setting}` gives this too. Remove one of the two.", field=f"measured.{name}")
        for name in measured.keys() & LAB:
            if fixing := _fixing(name, self.composition, model):
                problem = f"`composition` fixes this already, by {', '.join(fixing)}."
                raise InputError(f"{problem} Remove one of the two.", field=f"measured.{name}")

    def _read(self, file: str, model: Kinetics, read_table: ReadTable) -> tuple[dict[str, Waveform], list[str]]:
        lab = MEASURES if suits(model) else {}
        others = {name: unit for name, (_, unit) in foreign(model).items()}
        table = read_table(file, UNITS | lab | _component_units(model) | others, self)
        columns = _unaliased(
            {n: np.where(table.gaps.get(n, False), np.nan, v) for n, v in table.columns.items()}, model
        )
        unused = [name for name in columns if not _uses(model, name) and name not in others]
        columns = {name: values for name, values in columns.items() if name not in unused}
        constants = self.measured.values() if self.measured else {}
        columns, notes = screened(table, columns, constants, _signed(model), self.impossible, file)
        columns, renamed = adopted(columns, model)
        columns = {name: values for name, values in columns.items() if not _follows(name, columns, model)}
        t, notes = table.t - (self.start or 0.0), [*renamed, *notes]
        if t[0] > 1e-6 and len(t) > 1 and not self.repeat:
            held = f"The file begins on day {t[0]:.10g}, and its first row is held until then."
            notes.append(f"{held} Set `start: {0 if table.start else table.t[0]:.10g}` to begin there.")
        if any(reading.meaning == "T" and reading.assumed for reading in table.readings):
            notes += filter(None, [fahrenheit(columns["T"].mean(), "set `columns: {{T: {{unit: °F}}}}`")])
        return waveforms(t, columns, self.repeat), [*table.notes, *notes, *_not_used(unused, model)]

    def _assumptions(self, samples: list[Sample], model: Kinetics) -> Iterator[str]:
        """What was stated and is not used, and what is used and was not stated."""
        stated = self._stated(model)
        yield from _not_used([name for name in stated if not _uses(model, name)], model)
        held = [name for name in self.composition if name in samples[-1] and name not in self._series]
        if held and self._series.keys() - UNITS.keys():
            yield f"The file does not give {', '.join(held)}. A dynamic run keeps what `composition` says of that."
        if "T" in self._series:
            yield "The file's temperature replaces the plant's. `columns: {T: null}` leaves it unread."
        if self._series and self.pattern:
            yield "`pattern` varies the file's values further. Set it to null if they have their own daily swing."
        assumed: set[str] = set()
        for sample in samples:
            split = self._fractionation(sample, model)
            assumed |= split.assumed if split else set()
            yield from _chemistry_notes(sample, bool(split and split.shared), model)
            if usual := [c for c in model.components if c.typical is not None and c.name not in sample]:
                values = ", ".join(f"{c.role} {c.typical:g} {c.unit}" for c in usual)
                yield f"Assumed: {values}. They vary widely from water to water, so give yours under `measured`."
            if lacking := _lacking(sample, split, model) if self.file or self.measured else []:
                yield f"Nothing gives {', '.join(lacking)}, so that is zero. Add it under `composition` or `measured`."
        if self.fractions:
            used = [f"{name} {value:g}" for name, value in self.fractions if name in assumed]
            if assumed - self.fractions.model_fields_set:
                yield f"Assumed, as far as the measurements allow: {', '.join(used)}. Change these under `fractions`."
            if idle := sorted(self.fractions.model_fields_set - assumed):
                yield f"Of the `fractions`, {', '.join(idle)} had no say: the measurements or the model settle that."
        measured = self._series["alkalinity"].at_steady_state if "alkalinity" in self._series else 0.0
        if (most := max(measured, stated.get("alkalinity", 0.0))) > 100:
            yield f"An alkalinity of {most:.4g} mol/m3 is very high. If it is in mg CaCO3/L, state that unit."

    def doubts(self) -> dict[str, str]:
        doubt = fahrenheit(self.temperature or 0.0)
        return {"temperature": doubt} if doubt else {}

    def notes(self) -> list[str]:
        return self._notes

    def idle_settings(self, model: Kinetics, steady: bool) -> dict[str, str]:
        """Those that have no effect on a steady state, or on a run, and why."""
        if self.file is None:
            given = self.model_fields_set & {*TableFormat.model_fields, "start", "repeat", "impossible"}
            return dict.fromkeys(sorted(given), "this has no effect without a `file`. Remove it.")
        marks = {name: object() for name in self._series}
        rest = self._samples(marks, model)[0]
        if not steady or not (unused := [name for name, mark in marks.items() if rest.get(name) is not mark]):
            return {}
        overruled = f"the steady state does not use {', '.join(unused)} of {PurePath(self.file).name}"
        remedy = "Run with --days, or set `flow`, `composition` or `measured` to null to use the file's means."
        return {"file": f"{overruled}, but what the influent's other settings state. {remedy}"}

    # Time

    def horizon(self) -> float:
        """The last row stands for one more interval."""
        ends = (2 * w.t[-1] - w.t[-2] for w in self._series.values() if not w.period and len(w.t) > 1)
        return min(ends, default=np.inf)

    def tracers(self) -> tuple[Component, ...]:
        return (TEMPERATURE,) if self.temperature is not None or "T" in self._series else ()

    def waveforms(self) -> dict[str, Waveform]:
        dynamic = {"dynamic": Waveform(np.zeros(1), np.ones(1), steady=0.0)} if self._series else {}
        return self._series | dynamic | (self.pattern.waveforms() if self.pattern else {})

    # Equations

    def _stated(self, model: Kinetics) -> Sample:
        own = {"Q": self.flow, "T": self.temperature, "pH": self.ph, "alkalinity": self.alkalinity}
        stated = _unaliased(self.composition | (self.measured.values() if self.measured else {}), model)
        return stated | {name: value for name, value in own.items() if value is not None}

    def _samples(self, signals: Mapping[str, Real], model: Kinetics) -> list[Sample]:
        """The sample of the steady state, then that of a dynamic run if it is another."""
        stated, series = self._stated(model), {name: signals[name] for name in self._series}
        if not series:
            return [stated]
        live, rest = _laid_over(stated, series, model), _laid_over(series, stated, model)
        if has_substrate(stated, model) or (self.composition.keys() - {"S_ALK"} and not series.keys() & LAB):
            rest = _laid_over({name: series[name] for name in series if name in UNITS}, stated, model)
        same = live.keys() == rest.keys() and not series.keys() & stated.keys()
        return [live] if same else [rest, live]

    def _fractionation(self, sample: Sample, model: Kinetics) -> Fractionation | None:
        return Fractionation(sample, model, self.fractions) if self.fractions and sample.keys() & LAB else None

    def _water(self, sample: Sample, strength: Real, model: Kinetics) -> Vector:
        split = self._fractionation(sample, model)
        water = split.water if split else {name: sample[name] for name in model.names if name in sample}
        if not split and model.definition.completed:
            water = model.definition.completed(water, model.p)
        water = {c.name: c.typical for c in model.components if c.typical is not None} | water
        water = {name: value * strength for name, value in water.items()} | {"T": sample.get("T", model.ambient)}
        chemistry = _chemistry(sample, bool(split and split.shared), model)
        if "pH" in chemistry and model.definition.ions:
            c = Names(**dict.fromkeys(model.names, 0.0) | water)
            water |= model.definition.ions(c, chemistry["pH"], chemistry["alkalinity"])
        elif chemistry:
            water |= dict.fromkeys(model.having("alkalinity"), chemistry["alkalinity"])
        return model.vector({name: water[name] for name in model.names if name in water})

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        signals, samples = feed.signals, self._samples(feed.signals, model)
        Q = _now([sample["Q"] for sample in samples], feed)
        C = _now([self._water(sample, signals.get("strength", 1.0), model) for sample in samples], feed)
        sewage, rain = signals.get("flow factor", 1.0), signals.get("rain", 0.0)
        if "rain" in signals:
            C = C * where(np.array(model.names) == "T", 1.0, sewage / (sewage + rain + TINY))
        return {MAIN: Stream(Q * (sewage + rain), C)}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        C, reports = self.outflows(state, feed, model)[MAIN].C, {}
        if "BOD5" in model.measures:
            reports["BOD5 [g O2/m3]"] = model.definition.raw_bod * model.measure("BOD5", C)
        if self.fractions and (self.alkalinity is None) and (model.having("alkalinity") or model.definition.ions):
            c = model.definition.concentrations(C[: len(model.definition.components)], model.p, model.temperature(C))
            if (name := next(iter(model.having("alkalinity")), "S_ALK")) in vars(c):
                reports["alkalinity [mol/m3]"] = getattr(c, name)
        return reports

    def cautions(self, state: Vector, feed: Feed, model: Kinetics) -> list[Caution]:
        splits = [self._fractionation(sample, model) for sample in self._samples(feed.signals, model)]
        found = [{c.text: c for c in mismatches(split, bool(self._series))} if split else {} for split in splits]
        silent = Caution(0.0, "")
        return [
            Caution(
                _now([each.get(text, silent).when for each in found], feed),
                text,
                _now([each.get(text, silent).value for each in found], feed),
            )
            for text in found[0] | found[-1]
        ]


def _now(values: list[Any], feed: Feed) -> Any:
    """Of one value for each sample, the one that holds."""
    return values[0] if len(values) == 1 else where(feed.signals["dynamic"], values[1], values[0])


def _component_units(model: Kinetics) -> dict[str, str]:
    units = {component.name: component.unit for component in model.definition.components}
    aliases = {alias: (UNITS | MEASURES)[name] for alias, name in ALIASES.items() if _uses(model, name)}
    aliases |= {c.role: c.unit for c in model.components if c.typical is not None}
    return aliases | units if suits(model) else units


def _unaliased(values: Mapping[str, Any], model: Kinetics) -> dict[str, Any]:
    aliases = ALIASES | {c.role: c.name for c in model.components if c.typical is not None}
    return {name if name in model.names else aliases.get(name, name): value for name, value in values.items()}


def _signed(model: Kinetics) -> set[str]:
    """The components that may be negative in an influent: charges and shortfalls, but not ammonium."""
    return {component.name for component in model.components if component.signed and component.role != "NH4"}


def _uses(model: Kinetics, name: str) -> bool:
    if name in ("pH", "alkalinity"):
        return bool(model.definition.ions or model.having(name))
    return name in ("Q", "T") or name in model.names or name in model.measures


def _not_used(names: list[str], model: Kinetics) -> list[str]:
    return [f"{', '.join(names)}: not used, as {model.name} has no such quantity."] if names else []


def _fixing(measure: str, sample: Mapping[str, Any], model: Kinetics) -> list[str]:
    """The components of a sample that leave a measurement nothing to settle."""
    parts = parts_of(model.definition)
    names = [parts.substrate, parts.slow] if measure in ORGANIC else [parts.ions.get(measure, "")]
    return [name for name in names if name in sample]


def _laid_over(under: Sample, over: Sample, model: Kinetics) -> Sample:
    """One sample, completed by what another tells beyond it."""

    def displaced(name: str) -> bool:
        if name not in model.names:
            return bool(_fixing(name, over, model))
        pinned = name in parts_of(model.definition).organics and not has_substrate(under, model)
        return bool(rivals(name, model) & over.keys()) and not pinned

    return {name: value for name, value in under.items() if not displaced(name)} | over


def _follows(name: str, columns: Mapping[str, Floats], model: Kinetics) -> bool:
    """Whether a column only sums up the components beside it, as the TSS of the benchmark files does."""
    if name not in LAB or not has_substrate(columns, model):
        return False
    C: Any = [columns.get(component, 0.0) for component in model.names]
    summed = model.measure(name, C) * (model.definition.raw_bod if name == "BOD5" else 1.0)
    return bool(np.allclose(summed, columns[name], rtol=TOLERANCE))


def _chemistry(sample: Sample, shared: bool, model: Kinetics) -> Sample:
    """The pH and alkalinity that are to be turned into components."""
    if model.definition.ions:
        return {} if "S_IC" in sample else {name: sample.get(name, value) for name, value in ASSUMED.items()}
    given = set(model.having("alkalinity"))
    if given and ("alkalinity" in sample or (shared and not given & sample.keys())):
        return {"alkalinity": sample.get("alkalinity", ASSUMED["alkalinity"])}
    return {}


def _chemistry_notes(sample: Sample, shared: bool, model: Kinetics) -> Iterator[str]:
    chemistry = _chemistry(sample, shared, model)
    words = {"pH": ("a pH of {:g}", "`ph`"), "alkalinity": ("an alkalinity of {:g} mol/m3", "`alkalinity`")}
    if missing := [name for name in chemistry if name not in sample]:
        what = " and ".join(words[name][0].format(ASSUMED[name]) for name in missing)
        yield f"Assumed: {what}. Give {' and '.join(words[name][1] for name in missing)} to change that."
    strong = [c.name for c in model.components if c.charge and not (c.N or c.P)]
    if model.definition.ions and (idle := [name for name in (strong if chemistry else ASSUMED) if name in sample]):
        yield f"{', '.join(idle)}: not used. Give either S_IC with the strong ions, or the pH with the alkalinity."


def _lacking(sample: Sample, split: Fractionation | None, model: Kinetics) -> list[str]:
    """The main components of a sewage that neither a file nor the settings give."""
    if (split and split.shared) or not suits(model):
        return []
    parts = parts_of(model.definition)
    main = [parts.soluble_inert, parts.substrate, parts.inert, parts.slow]
    lacking = [name for name in main if name and name not in sample]
    ions = (name for role, name in parts.ions.items() if role != "NO3")
    return lacking + [name for name in ions if name not in sample and not rivals(name, model) & sample.keys()]
