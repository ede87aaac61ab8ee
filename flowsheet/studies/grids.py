"""Sweeps: every combination of some settings' values."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from flowsheet.arguments import checked
from flowsheet.description import yamlfile
from flowsheet.studies import figures, inputs, table
from flowsheet.studies.cases import Question, numbers
from flowsheet.studies.runner import Options, Runner
from flowsheet.studies.study import Study
from processes.errors import InputError


class Sweep(Study):
    """A row for each case: its settings, its results, `converged`, the `reason` if not, and its `warnings`."""

    study = "sweep"

    def draw(self, figure: Any) -> None:
        figures.sweep(figure, self, list(self._asked["Varied"]), self._asked["Results"], self.units)


@checked
def sweep(
    plant: inputs.PlantLike,
    vary: Mapping[str, Any],
    get: inputs.Addresses,
    *,
    days: float | None = None,
    **options: Unpack[Options],
) -> Sweep:
    """Solve every combination of the values in `vary`, and read the results in `get`.

    Values are a list, or text: `"12,20"`, or `"100:600:6"` for six evenly spaced ones. With `days`, each case runs on
    from its steady state, and its results are means over the run, or statistics such as `effluent.NH4:p95`.
    """
    question = inputs.ask(plant, get, days)
    axes, units = {}, {}
    for address, given in inputs.mapping(vary, "vary", "temperature=12,20").items():
        axes[address], units[address] = _axis(question, address, given)
    shape = [len(values) for values in axes.values()]
    if math.prod(shape) > inputs.MAX_CASES:
        problem = f"{math.prod(shape):,} cases are over the limit of {inputs.MAX_CASES:,}."
        raise InputError(f"{problem} Take fewer values, or sample them with `uncertainty`.", field="vary")
    units |= {address: question.unit(address) for address in question.get if address not in axes}
    places = np.unravel_index(np.arange(math.prod(shape)), shape)
    settings = {address: values[place] for (address, values), place in zip(axes.items(), places, strict=True)}
    read = [str(file) for address, files in axes.items() if address.endswith(".file") for file in files]
    with Runner(question, options, Sweep.study, read) as runner:
        study = Sweep(table.run(runner, question, settings, _snake(shape)))
    asked = {"Varied": {a: values.tolist() for a, values in axes.items()}, "Results": question.get, "Days": days}
    return study.finished(
        question.plant, asked, units, table.described(study, question), table.remarks(study), runner, options
    )


def _axis(question: Question, address: str, given: Any) -> tuple[np.ndarray, str]:
    """A setting's values, and their unit. A value that the plant refuses makes failed cases, unless all are refused."""
    inputs.check_free(question.plant, address)
    values: list[Any]
    spaced = isinstance(given, str) and ":" in given and not address.endswith(".file")
    if isinstance(given, str):
        texts = [text.strip() for text in given.split(":" if spaced else ",")]
        values = [t if address.endswith(".file") or not t else yamlfile.parse(t, address)[0] for t in texts]
        if spaced and (len(values) != 3 or not isinstance(values[2], int)):
            raise InputError(f"write a range as FIRST:LAST:COUNT, such as 100:600:6, not '{given}'.", field=address)
    else:
        values = list(given) if isinstance(given, Iterable) and not isinstance(given, Mapping) else [given]
    refusal = InputError("give at least one value.", field=address)
    for value in values[:2] if spaced else values:
        try:
            changed = question.plant.with_settings({address: value})
            break
        except InputError as error:
            refusal = error
    else:
        raise refusal
    if address not in numbers(question.plant):  # it may be a number that is not set yet
        question = replace(question, plant=changed)
    continuous = address in numbers(question.plant)
    if spaced:
        first, last = (inputs.number(end, question, address) for end in values[:2])
        values = np.linspace(first, last, inputs.count(values[2], address, 1)).tolist()
        values = [int(v) if v.is_integer() and not continuous else float(f"{v:.14g}") for v in values]
    if continuous and not any(value is None or isinstance(value, Mapping) for value in values):
        return np.array([inputs.number(value, question, address) for value in values]), question.unit(address)
    return np.fromiter(values, object), "-"


def _snake(shape: list[int]) -> np.ndarray:
    """The places of a grid in an order that moves one step at a time, mostly along the longest axis."""
    axes = np.argsort(shape, kind="stable")
    places = np.arange(math.prod(shape)).reshape(shape).transpose(axes)
    order = np.zeros(1, int)
    for length in places.shape:
        rows = order[:, None] * length + np.arange(length)
        rows[1::2] = rows[1::2, ::-1]
        order = rows.ravel()
    return places.ravel()[order]
