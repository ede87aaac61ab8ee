"""Validation as text: the rows that the command prints, and the summary page with its parity plots."""

import inspect
import re
from pathlib import Path
from types import ModuleType

from flowsheet import validation
from flowsheet.files import staged
from flowsheet.validation.check import Check

INTRODUCTION = """# Validation

`flowsheet validate TOPIC` recomputes a topic, and prints its method, its limits and every row.
`flowsheet validate --out docs` writes this summary of them. A row without a tolerance is shown and not judged. A row
with a fit mark rests on fitted inputs, and a fit is not a validation.
"""


def method(module: ModuleType) -> str:
    """A topic's docstring, with each paragraph and list item on one line."""
    return re.sub(r"(?<!\n)\n(?!\n|- ) *", " ", inspect.getdoc(module) or "")


def fits(checks: list[Check]) -> dict[str, str]:
    """A mark for each different statement of what was fitted."""
    return {text: str(i + 1) for i, text in enumerate(dict.fromkeys(check.fitted for check in checks if check.fitted))}


def cells(check: Check, marks: dict[str, str]) -> list[str]:
    verdict = ["", ""] if check.tolerance is None else [_allowed(check), "ok" if check.ok else "MISSED"]
    values = [f"{check.reference:.5g}", f"{check.computed:.5g}", _error(check)]
    return [check.case, _quantity(check), *values, *verdict, marks.get(check.fitted, "")]


def write(found: dict[str, list[Check]], folder: Path) -> None:
    modules = validation.topics(list(found))
    lines = [INTRODUCTION, "| Topic | Name | Checks met | Missed | Not judged | Fitted inputs |"]
    lines.append("|---|---|--:|--:|--:|---|")
    for topic, checks in found.items():
        judged = [check.ok for check in checks if check.tolerance is not None]
        counts = f"{sum(judged)} | {len(judged) - sum(judged)} | {len(checks) - len(judged)}"
        fitted = "yes" if fits(checks) else "none"
        lines.append(f"| [{modules[topic].TITLE}](#{topic}) | `{topic}` | {counts} | {fitted} |")
    with staged(folder) as page, staged(folder / "parity") as pictures:
        for topic, checks in found.items():
            module = modules[topic]
            lines += ["", f'## <a id="{topic}"></a>{module.TITLE}', "", method(module).partition("\n")[0], ""]
            if _parity(checks, module.TITLE, pictures / f"{topic}.png"):
                lines += [f"![Computed against reference values](parity/{topic}.png)", ""]
            lines += _headlines(checks)
        (page / "validation.md").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _headlines(checks: list[Check]) -> list[str]:
    """A topic's mean errors, its misses or else the row that is nearest to one, and what was fitted."""
    marks = fits(checks)
    lines = []
    if means := [check for check in checks if check.quantity.startswith("mean error")]:
        lines += ["| Case | Quantity | Computed | At most | Fit |", "|---|---|--:|--:|--:|"]
        for check in means:
            bound = "not judged" if check.tolerance is None else f"{check.reference + check.tolerance:.3g}"
            row = [check.case, _quantity(check), f"{check.computed:.3g}", bound, marks.get(check.fitted, "")]
            lines.append(f"| {' | '.join(row)} |")
        lines.append("")
    if missed := [check for check in checks if not check.ok]:
        lines += [f"- **Missed:** {_in_words(check, marks)}" for check in missed]
    elif within := [check for check in checks if check.tolerance and check.kind in ("relative", "absolute")]:
        worst = max(within, key=lambda check: abs(check.error) / (check.tolerance or 1))
        lines.append(f"- Nearest to its tolerance: {_in_words(worst, marks)}")
    return lines + [f"- Fit {mark}: {text}." for text, mark in marks.items()]


def _in_words(check: Check, marks: dict[str, str]) -> str:
    if check.kind in ("relative", "absolute"):
        outcome = f"The error is {_error(check)}, and {_allowed(check)} is allowed"
    else:
        outcome = f"It is {check.computed:.5g}, and must be {check.kind} {check.reference:.5g}"
    fit = f" (fit {marks[check.fitted]})" if check.fitted else ""
    return f"{check.case}; {_quantity(check)}. {outcome}{fit}."


def _quantity(check: Check) -> str:
    return check.quantity + (f" [{check.unit}]" if check.unit not in ("", "-") else "")


def _error(check: Check) -> str:
    if check.kind != "relative":
        return "< 1e-9" if abs(check.error) < 1e-9 else f"{check.error:+.2g}"
    if abs(check.error) < 1e-6:
        return "< 1e-6"
    return f"{100 * check.error:{'+.0f' if abs(check.error) >= 0.0995 else '+.2g'}} %"


def _allowed(check: Check) -> str:
    tolerance = check.tolerance or 0
    return {"relative": f"{100 * tolerance:g} %", "absolute": f"{tolerance:g}"}.get(check.kind, check.kind)


def _parity(checks: list[Check], title: str, file: Path) -> bool:
    from matplotlib.figure import Figure

    points = [c for c in checks if c.kind in ("relative", "absolute") and min(c.reference, c.computed) > 0]
    if len(points) < 3:
        return False
    figure = Figure(figsize=(4.8, 4.4), layout="constrained")
    ax = figure.subplots()
    for label, colour, fitted in (("nothing fitted", "#1f6f8b", False), ("with fitted inputs", "#d9822b", True)):
        if chosen := [(c.reference, c.computed) for c in points if bool(c.fitted) == fitted]:
            ax.plot(*zip(*chosen, strict=True), "o", ms=4.5, color=colour, alpha=0.7, mew=0, label=label)
    ends = [0.7 * min(c.reference for c in points), 1.4 * max(c.reference for c in points)]
    ax.plot(ends, ends, color="0.5", linewidth=0.8, zorder=0)
    ax.set(xscale="log", yscale="log", xlabel="Reference, each in its own unit", ylabel="Computed")
    ax.set_title(title, fontsize=10, wrap=True)
    ax.legend(frameon=False)
    figure.savefig(file, dpi=100, metadata={"Software": None})
    return True
