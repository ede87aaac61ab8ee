"""What a solve gives: immutable, and read by address."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from flowsheet.api import plant as plants
from flowsheet.arguments import checked, checked_methods
from flowsheet.description import calendar
from flowsheet.results import saved
from flowsheet.results.dynamic import Run
from flowsheet.results.evaluation import Evaluation, evaluate
from flowsheet.results.explanation import Explanation, explain
from flowsheet.results.solution import Solution, Solved
from flowsheet.results.statistics import figures, statistic_in, unit_of
from flowsheet.results.warnings import warnings_of
from flowsheet.solvers.outcome import Solver
from processes.errors import InputError
from processes.maths import Floats

if TYPE_CHECKING:
    import pandas as pd


@checked_methods
class Result(Solved):
    """An immutable solution. Read it by address: `result["effluent.PO4"]`."""

    converged = True  # a solve that fails raises ConvergenceError instead

    def __init__(self, solution: Solution):
        self._solution = solution

    @property
    def plant(self) -> "plants.Plant":
        """The plant that was solved, with the settings that its targets led to."""
        return plants.plant_from(self._solution.plant)

    @property
    def solver(self) -> Solver:
        return self._solution.solver

    def __getitem__(self, address: str) -> Any:
        return figures(self._solution, [address])[address]

    def __contains__(self, address: str) -> bool:
        try:
            self.unit(address)
        except InputError:
            return False
        return True

    def unit(self, address: str) -> str:
        """The unit of the value at an address."""
        return unit_of(self._solution, address)

    @property
    def values(self) -> dict[str, float]:
        """Every stream, layer and figure by its address, and the settings that targets found."""
        return self._solution.values()

    @property
    def state(self) -> dict[str, float]:
        """The states of all blocks by name: all that a run needs to start from here."""
        return self._solution.state()

    @property
    def balances(self) -> dict[str, float]:
        """Relative closure errors: in, less out, less gas exchange, less accumulation, over in."""
        return self._solution.balances()

    @property
    def warnings(self) -> list[str]:
        return warnings_of(self._solution)

    def evaluate(self, start: float | None = None, end: float | None = None) -> Evaluation:
        """Effluent quality, energy, sludge and cost; for a dynamic run, between two times."""
        return evaluate(self._solution, start, end)

    def explain(self, address: str | None = None) -> Explanation:
        """What limits a result, and what would help most. By default, of what is worst in the effluent."""
        return explain(self._solution, address)

    def streams(self) -> "pd.DataFrame":
        """The stream table: a row for each stream, at the last instant."""
        return self._solution.streams()

    def to_dict(self) -> dict[str, Any]:
        """What `flowsheet run --json` prints."""
        solver = {key: list(value) if isinstance(value, tuple) else value for key, value in vars(self.solver).items()}
        values = {address: value if np.isfinite(value) else None for address, value in self.values.items()}
        return {
            "converged": True,
            "solver": solver,
            "balances": self.balances,
            "warnings": self.warnings,
            "values": values,
        }

    def write(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the report, the tables and the saved result into a folder. `overwrite` lets them replace your files."""
        from flowsheet.reports import write_result

        write_result(self._solution, folder, overwrite)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as one file, for `load_result`."""
        saved.save(self._solution, path)

    def _repr_html_(self) -> str | None:
        from flowsheet.reports import result_html

        return result_html(self._solution)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self._solution.plant.name!r}, by the {self.solver.name} solver>"


@checked_methods
class DynamicResult(Result):
    """`result["effluent.S_NH"]` is a pandas Series over time. `values`, `state` and `streams` give the last instant.

    With a statistic, such as `result["effluent.S_NH:p95"]`, it is one number for the whole run.
    """

    _solution: Run

    @property
    def time(self) -> Floats:
        """The output times, in days."""
        return self._solution.time

    @property
    def dates(self) -> "pd.DatetimeIndex | None":
        """The output times as dates, if the plant's data files have dates."""
        return calendar.dates(self._solution.plant.start, self.time)

    def __getitem__(self, address: str) -> Any:
        if statistic_in(address).name:
            return super().__getitem__(address)
        self.unit(address)  # which explains a mistyped statistic
        return self.timeseries(address).iloc[:, 0].rename(address)

    def timeseries(self, addresses: Sequence[str] | None = None) -> "pd.DataFrame":
        """A column for each address, headed `address [unit]`; by default every stream of the plant."""
        return self._solution.timeseries([addresses] if isinstance(addresses, str) else addresses)

    def mean(self, address: str, start: float | None = None, end: float | None = None) -> float:
        """The mean between two times: weighted by flow for what is per m3 of a stream, else over time.

        It uses every corner of the inputs, so it also counts slugs that fall between two output times.
        An address that ends in a statistic, such as `:max`, gives that between the two times instead.
        """
        return figures(self._solution, [address], start, end)[address]


@checked_methods
class Record(Result):
    """The steady or last values of a result whose plant cannot be built here, as when a plug-in is missing."""

    _solution: saved.SavedValues

    def unit(self, address: str) -> str:
        return self._solution.unit(address)

    def __getitem__(self, address: str) -> Any:
        """No statistic is known: of a run, only the last instant is."""
        return self._solution.read([address])[address]

    @property
    def warnings(self) -> list[str]:
        return [self._solution.problem, *self._solution.contents.warnings]

    def _repr_html_(self) -> None:
        return None

    def __repr__(self) -> str:
        return f"<Saved values of {self._solution.contents.plant.get('name')!r}>"


@checked
def load_result(path: str | os.PathLike[str]) -> Result:
    """Open a saved result, given as its file or as the folder that a run wrote."""
    solution = saved.load(path)
    kind = Record if isinstance(solution, saved.SavedValues) else Result if solution.steady else DynamicResult
    return kind(solution)
