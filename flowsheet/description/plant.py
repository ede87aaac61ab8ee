"""The description of a plant: checked, immutable data, which every layer above reads."""

import os
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path as File
from typing import Any

from pydantic import BaseModel

import flowsheet.plugins  # noqa: F401 (lets the catalogues find installed plug-ins)
from flowsheet.description import calendar, reading
from flowsheet.description.data import Data
from flowsheet.description.document import CHANGED, FORMAT, Document, plain, with_files
from flowsheet.description.evaluation import CARBON_SOURCES, CURVES, METAL_SALTS, OTHER_PRICES
from flowsheet.description.graph import Layout
from flowsheet.description.gujer import model_of
from flowsheet.description.schema import PlantFile
from flowsheet.description.terms import LATE, in_terms_of
from flowsheet.description.unit import Unit, build
from flowsheet.description.yamlfile import Path
from flowsheet.files import is_temporary
from processes.errors import InputError, did_you_mean
from processes.kinetics import Kinetics
from units import BLOCKS
from units.waveform import Waveform


class Description:
    """Checks a document. What is unchanged from a similar plant, `like`, is used again."""

    document: Document  # as written, with the place of each value
    spec: PlantFile  # its top level, with the defaults filled in
    parameters: dict[str, float]  # of the model
    units: dict[str, Unit]
    layout: Layout
    start: datetime | None  # the instant t = 0, if its data files have dates

    def __init__(self, document: Document, like: "Description | None" = None):
        document.validate(PlantFile, {k: v for k, v in document.data.items() if v is not None and k not in LATE})
        self.model = model_of(document)
        self.document = document = in_terms_of(self.model, document)
        self.spec = spec = document.validate(PlantFile, {k: v for k, v in document.data.items() if v is not None})
        self.name = unicodedata.normalize("NFC", spec.name)
        try:
            self.model.check_parameters(spec.parameters)
            self.parameters = self.model.values(spec.parameter_set) | spec.parameters
            if spec.parameters and (like is None or like.parameters != self.parameters):
                self.model.check_balances(self.parameters)
        except InputError as error:
            raise document.error(tuple((error.field or "parameters").split(".")), error.problem) from None
        old = like.document.data["units"] if like and like.model is self.model else {}
        self.units = {
            name: like.units[name] if like and old.get(name) is data is not None else build(name, document, self.model)
            for name, data in document.data["units"].items()
        }
        self.units = calendar.aligned(self.units, lambda name, zero: build(name, document, self.model, zero))
        self.start = calendar.day_zero(self.units)
        self.layout = like.layout if like and like.structure == self.structure else Layout(self.units, document)
        self._check_names()
        self._check_costs()
        self._check_targets()
        self._check_drives()
        if spec.limits and not (like and self.layout is like.layout and spec.limits == like.spec.limits):
            self._check_limits()

    def __reduce__(self) -> tuple[Any, ...]:
        return Description, (self.document,)

    @cached_property
    def structure(self) -> Hashable:
        """Plants that agree in this share one set of compiled equations."""
        units = tuple(unit.structure for unit in self.units.values())
        return (self.model, units, tuple(self.spec.connections), self.spec.bioreactor, repr(self.spec.evaluation))

    @cached_property
    def numbers(self) -> dict[str, float]:
        """Every numeric setting by its address."""
        numbers = {"temperature": self.spec.temperature} | {f"model.{k}": v for k, v in self.parameters.items()}
        return numbers | {f"{name}.{k}": v for name, unit in self.units.items() for k, v in unit.numbers.items()}

    @cached_property
    def waveforms(self) -> dict[str, Waveform]:
        """Every input that varies with time, by its unit and its name there."""
        return {f"{name}.{key}": w for name, unit in self.units.items() for key, w in unit.waveforms.items()}

    @property
    def files(self) -> dict[str, Data]:
        """The data files by their paths, as they were read."""
        return {path: data for unit in self.units.values() for path, data in unit.files.items()}

    @property
    def sources(self) -> list[str]:
        """Every file that the plant was read from."""
        origins = {file for file, line in self.document.origins.values() if line}
        return [*sorted(origins), *self.files]

    @property
    def varied(self) -> list[str]:
        """The settings that targets decide."""
        return [target.vary for target in self.spec.targets.values()]

    def setting(self, address: str) -> Any:
        """The value at an address, once defaults are filled in and units converted."""
        value: Any = dict(self.spec, parameters=self.parameters, units={n: u.block for n, u in self.units.items()})
        for key in self.document.path(address):
            value = dict(value).get(key) if isinstance(value, (dict, BaseModel)) else None
        if value is None:
            raise InputError(f"this is not set. {did_you_mean(address, self.numbers)}", field=address)
        return plain(value)

    def changed(self, settings: Mapping[str, Any], origin: str = CHANGED) -> "Description":
        document = reading.with_settings(self.document, settings, origin)
        if origin == "target":
            document = replace(document, remarks=(*document.remarks, *self._first_guesses(settings)))
        return Description(document, self)

    def _first_guesses(self, found: Collection[str]) -> Iterator[str]:
        """Remarks on the values that the user gave on top of a target, which now replaces them."""
        for name, target in self.spec.targets.items():
            path = self.document.path(target.vary)
            if target.vary in found and self.document.stated_over(path, ("targets", name, "vary")):
                remark = f"the target '{name}' decides this, so the value given is only a first guess."
                yield str(self.document.error(path, f"{remark} To use it, set targets.{name} to null."))

    def was_changed(self, address: str) -> bool:
        """Whether the user changed this setting after the plant was described."""
        return self.document.origins.get(self.document.path(address), ("",))[0] == CHANGED

    def portable(self, folder: File) -> dict[str, Any]:
        """The data for a file in some folder. Data files that came out of a saved result are copied there."""

        def relative(file: str) -> str:
            file = self.files[file].copied_to(folder) if is_temporary(file) else file
            try:
                return File(os.path.relpath(file, folder)).as_posix()
            except ValueError:  # on another drive
                return file

        return {"format": FORMAT} | with_files(self.document.data, relative)

    # Checks across units

    def _require(self, path: Path, names: Iterable[str], known: Collection[str], kind: str) -> None:
        for name in names:
            if name not in known:
                raise self.document.error(path, f"there is no {kind} '{name}'. {did_you_mean(name, known)}")

    def _check_names(self) -> None:
        spec, streams = self.spec, self.layout.links
        signals = [address for reads in self.layout.reads.values() for address in reads]
        self._require(("solver", "tears"), spec.solver.tears, [*streams, *signals], "stream")
        self._require(("bioreactor",), spec.bioreactor, self.units, "unit")
        self._require(("evaluation", "pumping"), spec.evaluation.pumping or (), streams, "stream")
        self._require(("evaluation", "bypass"), spec.evaluation.bypass, streams, "stream")

    def _check_costs(self) -> None:
        evaluation, path = self.spec.evaluation, ("evaluation", "capital")
        capital, units = evaluation.capital, self.units
        for key, group in (("prices", evaluation.money), ("footprint", evaluation.footprint)):
            if group and group.chemicals:
                dosed = [getattr(unit.block, "chemical", "") for unit in units.values() if unit.type == "dosing"]
                known = list(dict.fromkeys([*CARBON_SOURCES, *METAL_SALTS, *OTHER_PRICES, *dosed]))
                self._require(("evaluation", key, "chemicals"), group.chemicals, known, "chemical")
        if evaluation.money is None:
            if capital.model_fields_set:
                raise self.document.error(path, "capital counts only in money. Add `prices: {currency: EUR}`.")
            return
        self._require((*path, "existing"), capital.existing, units, "unit")
        self._require((*path, "units"), capital.units, units, "unit")
        if unusual := [kind for kind in capital.curves if kind not in CURVES]:
            self._require((*path, "curves"), unusual, list(BLOCKS), "block")
        for name, unit in units.items():
            place = (*path, "units", name) if name in capital.units else (*path, "curves", unit.type)
            try:
                costing = capital.costing(name, unit.type)
            except ValueError as error:
                raise self.document.error(place, str(error)) from None
            block = unit.block
            has = {
                "volume": hasattr(block, "volume"),
                "area": getattr(block, "surface", getattr(block, "area", None)) is not None,
                "flow": block.has_inlet,
            }
            if costing and costing.size is None and not has[costing.by]:
                raise self.document.error(place, f"'{name}' has no {costing.by}. Give its `size`, or change `by`.")

    def _check_targets(self) -> None:
        for name, target in self.spec.targets.items():
            path = ("targets", name, "vary")
            if target.vary not in self.numbers:
                problem = f"'{target.vary}' is not a setting that holds a number."
                raise self.document.error(path, f"{problem} {did_you_mean(target.vary, self.numbers)}")
            if self.varied.count(target.vary) > 1:
                raise self.document.error(path, "two targets vary this setting. Give each its own.")

    def _check_drives(self) -> None:
        for name, unit in self.units.items():
            for address, values in unit.block.extremes().items():
                for value in values:
                    try:
                        build(
                            address.split(".")[0],
                            reading.with_settings(self.document, {address: value}, name),
                            self.model,
                        )
                    except InputError as error:
                        problem = f"this can drive {address} to {value:g}, but {error.problem}"
                        raise self.document.error(("units", name), problem) from None

    def _check_limits(self) -> None:
        error = self.document.error
        if self.layout.effluent is None:
            raise error(("limits",), "limits apply to the effluent, and this plant has no outlet. Remove them.")
        model = Kinetics(self.units[self.layout.effluent].inlet_model)
        for name in self.spec.limits:
            if name not in (known := [*model.measures, *model.names]):
                raise error(("limits", name), f"{model.name} cannot tell '{name}'. {did_you_mean(name, known)}")


def read(plant: str | os.PathLike[str], settings: Mapping[str, Any]) -> Description:
    """A plant file, given by its path or by the name of a shipped plant, with some settings changed."""
    file = reading.find(plant)
    document = reading.read(file)
    document = replace(document, data={"name": file.stem} | document.data)
    return Description(reading.with_settings(document, settings, CHANGED))


class Described:
    """The base of the public `Plant`, by which the layers below it can take one from a user."""

    def __init__(self, description: Description):
        self._description = description


def description_of(plant: Described | Description) -> Description:
    if not isinstance(plant, (Described, Description)):
        raise InputError(f"give a plant, not {repr(plant)[:60]}. flowsheet.load(FILE) reads one.")
    return plant if isinstance(plant, Description) else plant._description  # noqa: SLF001
