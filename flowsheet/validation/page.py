"""Validation as text: the rows that the command prints, and the summary page with its parity plots."""

import inspect
import re
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

from flowsheet import validation
from flowsheet.files import Output
from flowsheet.validation.check import EVIDENCE, Check

INTRODUCTION = """# Validation

`flowsheet validate TOPIC` recomputes a topic, and prints its method, its limits and every row.
`flowsheet validate --out docs` writes this summary. A `prediction` is held against measurements that no fit saw, ours
or the authors'. A `fit` is held against other measurements, and a `verification` against a closed form or another
implementation. A known miss keeps its tolerance and has a reason; only a new miss fails the command. Baselines, and the
points behind a mean, are not judged. In `--json`, each row has its `topic`, its `evidence`, and that reason as `known`.
"""
COLOURS = {"prediction": "#2e8b57", "fit": "#d9822b", "verification": "#1f6f8b"}


def method(module: ModuleType) -> str:
    """A topic's docstring, with each paragraph and list item on one line."""
    return re.sub(r"(?<!\n)\n(?!\n|- ) *", " ", inspect.getdoc(module) or "")


def fits(checks: list[Check]) -> dict[str, str]:
    """A mark for each different statement of what was fitted."""
    return {text: str(i + 1) for i, text in enumerate(dict.fromkeys(check.fitted for check in checks if check.fitted))}


def cells(check: Check, marks: dict[str, str]) -> list[str]:
    verdict = ["" if check.tolerance is None else _allowed(check), check.verdict, check.evidence]
    values = [f"{check.reference:.5g}", f"{check.computed:.5g}", _error(check)]
    return [check.case, _quantity(check), *values, *verdict, marks.get(check.fitted, "")]


def summary(checks: list[Check]) -> list[str]:
    """A line for each kind of evidence."""
    lines = []
    for evidence in EVIDENCE:
        verdicts = [check.verdict for check in checks if check.evidence == evidence]
        met, known, new = verdicts.count("ok"), verdicts.count("known"), verdicts.count("MISSED")
        lines.append(f"{evidence}: {met} met, {known + new} missed ({known} known, {new} new)")
    return lines


def reasons(checks: list[Check]) -> dict[str, list[Check]]:
    """The known misses, by their reason."""
    known = [check for check in checks if check.verdict == "known"]
    return {reason: [c for c in known if c.known == reason] for reason in dict.fromkeys(c.known for c in known)}


def counts(checks: list[Check]) -> str:
    """Table cells: the rows met for each kind of evidence, then the known misses, the new, and the rows not judged."""
    judged = ([c.ok for c in checks if c.verdict and c.evidence == evidence] for evidence in EVIDENCE)
    verdicts = [check.verdict for check in checks]
    met = [f"{sum(oks)} of {len(oks)}" if oks else "" for oks in judged]
    return " | ".join([*met, *(str(verdicts.count(verdict)) for verdict in ("known", "MISSED", ""))])


def outputs(topics: Iterable[str], folder: Path, overwrite: bool) -> tuple[Output, Output]:
    """The page, and its pictures."""
    pictures = [f"{topic}.png" for topic in topics]
    return Output(folder, ["validation.md"], (), overwrite), Output(folder / "parity", pictures, (), overwrite)


def write(found: dict[str, list[Check]], folder: Path, overwrite: bool = False) -> None:
    modules = validation.topics(list(found))
    head = "| Topic | Name | Predictions met | Fits met | Verifications met | Known misses | New misses | Not judged |"
    index, sections = [INTRODUCTION, head, "|---|---|--:|--:|--:|--:|--:|--:|"], []
    text, plots = outputs(found, folder, overwrite)
    with text.staged() as page, plots.staged() as pictures:
        for topic, checks in found.items():
            module = modules[topic]
            index.append(f"| [{module.TITLE}](#{topic}) | `{topic}` | {counts(checks)} |")
            opening = method(module).partition("\n")[0]
            if _parity(checks, module.TITLE, pictures / f"{topic}.png"):
                opening += f" [Parity plot](parity/{topic}.png)."
            sections += ["", f'## <a id="{topic}"></a>{module.TITLE}', "", opening, "", *_headlines(checks)]
        index.append(f"| All | | {counts([check for checks in found.values() for check in checks])} |")
        (page / "validation.md").write_text("\n".join(index + sections) + "\n", encoding="utf-8")


def _headlines(checks: list[Check]) -> list[str]:
    """A topic's main rows or else the one that is nearest to a miss, its misses, and what was fitted."""
    marks = fits(checks)
    lines = []
    if main := [check for check in checks if check.headline]:
        lines += ["| Case | Quantity | Computed | Target | Verdict | Evidence | Fit |", "|---|---|--:|--:|---|---|--:|"]
        order = list(dict.fromkeys(check.quantity for check in main))
        for check in sorted(main, key=lambda check: order.index(check.quantity)):
            judged = [_target(check), check.verdict, check.evidence] if check.verdict else ["", "", ""]
            row = [check.case, _quantity(check), f"{check.computed:.3g}", *judged, marks.get(check.fitted, "")]
            lines.append(f"| {' | '.join(row)} |")
        lines.append("")
    elif within := [c for c in checks if c.ok and c.tolerance and c.kind in ("relative", "absolute")]:
        worst = max(within, key=lambda check: abs(check.error) / (check.tolerance or 1))
        lines.append(f"- Nearest to its tolerance: {_in_words(worst, marks)}")
    lines += [f"- **Missed:** {_in_words(check, marks)}" for check in checks if check.verdict == "MISSED"]
    for reason, rows in reasons(checks).items():
        worst = max(rows, key=lambda check: abs(check.error))
        count = f", {len(rows)} rows" if len(rows) > 1 else ""
        lines.append(f"- **Known miss{count}:** {reason}. {_in_words(worst, marks)}")
    if marks:
        lines.append("- " + " ".join(f"Fit {mark}: {text}." for text, mark in marks.items()))
    return lines


def _target(check: Check) -> str:
    if check.kind in ("relative", "absolute"):
        return f"{check.reference:.3g} ± {_allowed(check)}"
    slack = (check.tolerance or 0) * (1 if check.kind == "at most" else -1)
    return f"{check.kind} {check.reference + slack:.3g}"


def _in_words(check: Check, marks: dict[str, str]) -> str:
    if check.kind in ("relative", "absolute"):
        outcome = f"The error is {_error(check)}, and {_allowed(check)} is allowed"
    else:
        outcome = f"It is {check.computed:.3g}, and must be {_target(check)}"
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
    points = [c for c in points if not c.case.startswith("Baseline")]
    if len(points) < 3:
        return False
    figure = Figure(figsize=(4.8, 4.4), layout="constrained")
    ax = figure.subplots()
    for label, colour in COLOURS.items():
        if chosen := [(c.reference, c.computed) for c in points if c.evidence == label]:
            ax.plot(*zip(*chosen, strict=True), "o", ms=4.5, color=colour, alpha=0.7, mew=0, label=label)
    ends = [0.7 * min(c.reference for c in points), 1.4 * max(c.reference for c in points)]
    ax.plot(ends, ends, color="0.5", linewidth=0.8, zorder=0)
    ax.set(xscale="log", yscale="log", xlabel="Reference, each in its own unit", ylabel="Computed")
    ax.set_title(title.replace("`", ""), fontsize=10, wrap=True)
    ax.legend(loc="lower right")
    figure.savefig(file, dpi=100, metadata={"Software": None})
    return True
