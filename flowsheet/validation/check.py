"""One row of the validation table."""

import math
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

Evidence = Literal["prediction", "fit", "verification"]
EVIDENCE: tuple[Evidence, ...] = get_args(Evidence)


@dataclass(frozen=True)
class Check:
    """A computed value beside its reference.

    `kind` says how the two are compared: within a `relative` or an `absolute` tolerance, or with the reference as a
    bound. A tolerance comes from the uncertainty of the data or from the user's need, never from the result. Only a
    baseline, or one point behind a mean error, goes without one; it is shown and not judged. A row that misses keeps
    its tolerance, and `known` gives the reason.

    `evidence` is `prediction` for measurements that no fit saw, ours or the authors', `fit` for other measurements,
    and `verification` for a closed form or another implementation.
    """

    case: str
    quantity: str
    reference: float
    computed: float
    tolerance: float | None
    kind: Literal["relative", "absolute", "at most", "at least"] = "relative"
    unit: str = ""
    fitted: str = ""  # which inputs were fitted, and to what
    evidence: Evidence = field(default="verification", kw_only=True)
    known: str = field(default="", kw_only=True)
    headline: bool = field(default=False, kw_only=True)  # whether the summary page has it in a table

    @property
    def error(self) -> float:
        difference = self.computed - self.reference
        return float(difference / abs(self.reference) if self.kind == "relative" else difference)

    @property
    def ok(self) -> bool:
        excess = {"at most": self.error, "at least": -self.error}.get(self.kind, abs(self.error))
        return self.tolerance is None or bool(excess <= self.tolerance)

    @property
    def verdict(self) -> Literal["", "ok", "known", "MISSED"]:
        """No reason excuses a result that is not a number."""
        if self.ok:
            return "" if self.tolerance is None else "ok"
        return "known" if self.known and math.isfinite(self.computed) else "MISSED"

    def to_dict(self) -> dict[str, object]:
        fields = {name: value for name, value in vars(self).items() if name != "headline"}
        numbers = {"reference": float(self.reference), "computed": float(self.computed), "error": self.error}
        return fields | numbers | {"ok": self.ok, "known": self.known if self.verdict == "known" else ""}


def percent_off(computed: ArrayLike, measured: ArrayLike) -> float:
    """The mean of the absolute relative errors, in %."""
    return float(100 * np.mean(np.abs(np.divide(computed, measured) - 1)))


def mean_error(
    case: str,
    of: str,
    error: float,
    bound: float,
    evidence: Evidence,
    fitted: str = "",
    *,
    unit: str = "%",
    known: str = "",
    headline: bool = True,
) -> Check:
    """A mean error that must stay under a bound."""
    quantity = f"mean error of {of}" if of else "mean error"
    return Check(
        case, quantity, bound, error, 0, "at most", unit, fitted, evidence=evidence, known=known, headline=headline
    )


def baseline(rule: str, beside: Check, computed: float, *, headline: bool = True) -> Check:
    """What a simpler rule, or an older model, scores in the place of the row `beside`."""
    return Check(
        f"Baseline: {rule}",
        beside.quantity,
        beside.reference,
        computed,
        None,
        beside.kind,
        beside.unit,
        evidence=beside.evidence,
        headline=headline,
    )
