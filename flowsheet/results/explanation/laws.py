"""The terms of a rate: each is the rate as it is, over the rate with one concentration at its best.

For a product of Monod terms that gives just those terms, however the law is written.
"""

from functools import cached_property, lru_cache

import casadi as ca
import numpy as np

from flowsheet.numerics.compiled import Compiled
from flowsheet.results.explanation.biology import Biology
from processes.kinetics import TEMPERATURE, Kinetics
from processes.maths import Floats, stack, unstack
from processes.model import Component, Model, Names

PLENTY = 1e7  # in any component's unit
TRACE = 1e-9  # in place of nothing, so that one missing substance does not hide another
NEARBY = (1.0, 0.1, 10.0)  # times a concentration; they find the top of a law that has an optimum
PH = (5.0, 6.0, 7.0, 8.0, 9.0)


@lru_cache(maxsize=16)
def _recorded(model: Model) -> tuple[list[Component], ca.Function, ca.Function]:
    """The conditions, such as pH; their values; and the rates with the conditions as inputs of their own.

    Else more nitrate would also mean a lower pH, and no term would stand alone.
    """
    C, values, T = ca.SX.sym("C", len(model.components)), ca.SX.sym("p", len(model.defaults)), ca.SX.sym("T")
    p = Names(**dict(zip(model.defaults, unstack(values), strict=True)))
    c = model.concentrations(unstack(C), p, unstack(T)[0])
    named = {condition.name: condition for condition in (Component("pH", "-", role="pH"), *model.conditions)}
    conditions = [condition for name, condition in named.items() if name in vars(c) and name not in vars(c.signed)]
    derived = ca.Function("f", [C, values, T], [stack(getattr(c, condition.name) for condition in conditions)])
    free = ca.SX.sym("d", len(conditions))
    vars(c).update(zip((condition.name for condition in conditions), unstack(free), strict=True))
    rates = stack(process.rate for process in model.processes(c, p).values())
    return conditions, derived, ca.Function("f", [C, values, T, free], [rates])


class Laws:
    """A model's rates as functions of a water: a row of its components, its temperature and its conditions."""

    def __init__(self, model: Kinetics):
        self.model, self.biology = model, Biology(model)
        conditions, derived, rates = _recorded(model.definition)
        self.variables = [*model.definition.components, TEMPERATURE, *conditions]
        C, T, free = (ca.SX.sym("s", size) for size in (len(model.definition.components), 1, len(conditions)))
        p = model.corrected(unstack(T)[0])
        self._water, self._rates = ca.vertcat(C, T, free), rates(C, p, T, free)
        self._completed = _ByRow(ca.vertcat(C, T), ca.vertcat(C, T, derived(C, p, T)))
        self.rates = _ByRow(self._water, self._rates)
        yields = np.reshape([activity.yields for activity in self.biology.activities], (-1, self._rates.numel()))
        self._activities = ca.mtimes(ca.sparsify(ca.DM(yields)), self._rates)
        self.activities = _ByRow(self._water, self._activities)

    def waters(self, C: Floats, T: Floats) -> Floats:
        return self._completed(np.column_stack([C[:, : len(self.model.definition.components)], T]))

    def total(self, waters: Floats, components: list[Component]) -> Floats:
        return waters[:, [self.variables.index(component) for component in components]].sum(axis=1)

    def having(self, role: str) -> list[Component]:
        return [variable for variable in self.variables if variable.role == role]

    def seeded(self, waters: Floats) -> Floats:
        """With a trace of each missing organism among the solids, so that its rates tell how it would fare."""
        waters = np.maximum(waters, np.where([v is TEMPERATURE for v in self.variables], -np.inf, TRACE))
        trace = 1e-7 * (1 + self.total(waters, [v for v in self.variables if v.particulate]))
        for group in self.biology.groups:
            missing = self.total(waters, [group]) < trace
            waters[missing, self.variables.index(group)] = trace[missing]
            for store in self.biology.stores(group):
                share = (store.seed or store.scale) / (group.seed or 1.0)
                waters[missing, self.variables.index(store)] = share * trace[missing]
        return waters

    @cached_property
    def terms(self) -> list[Component]:
        """The variables that some activity depends on, other than temperature and the organisms themselves."""
        read = ca.which_depends(self._activities, self._water, 1, False)
        used = (variable for variable, is_read in zip(self.variables, read, strict=True) if is_read)
        return [variable for variable in used if variable.role != "organism" and variable is not TEMPERATURE]

    def best(self, waters: Floats, term: Component) -> tuple[Floats, Floats]:
        """The greatest rate that this term alone can give, and its value then: a row a water, a column an activity."""
        i = self.variables.index(term)
        now = waters[:, i]
        nearby, fixed = ((1.0,), PH) if term.role == "pH" else (NEARBY, (TRACE, PLENTY / 100, PLENTY))
        values = np.vstack([np.outer(nearby, now), np.outer(fixed, np.ones(len(now)))])
        tried = np.tile(waters, (len(values), 1))
        tried[:, i] = values.ravel()
        rates = np.nan_to_num(self.activities(tried), posinf=0.0).reshape(len(values), len(waters), -1)
        if term.role != "pH":  # a rate with no ceiling is compared with that at ten times the concentration
            rates[-2:] *= rates[-1] < 2 * rates[-2]
        return rates.max(axis=0), np.take_along_axis(values.T, rates.argmax(axis=0), axis=1)


class _ByRow:
    """An expression as a function of the rows of an array."""

    def __init__(self, variables: ca.SX, expression: ca.SX):
        self._function = ca.Function("f", [variables], [ca.densify(expression)])

    def __call__(self, rows: Floats) -> Floats:
        return Compiled(self._function.map(len(rows)))(rows.ravel()).reshape(len(rows), -1)
