"""What all charts share."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, GREY, WATER, SLUDGE, ALERT = "#1d2730", "#5d6b78", "#1f6391", "#8a5a2b", "#c8372d"
SIGNAL = "#8659a8"
PAINTS = {  # fill, outline
    "terminal": ("#ffffff", GREY),
    "aerated": ("#d6eaf8", WATER),
    "anoxic": ("#e0f0e3", "#3f7a57"),
    "anaerobic": ("#f7f0cd", "#8f7d1e"),
    "tank": ("#e9edf0", "#4a5a68"),
    "separator": ("#edf0f3", "#4a5a68"),
    "sludge": ("#f6e6d2", SLUDGE),
    "junction": ("#fafbfc", GREY),
    "control": ("#f5effa", SIGNAL),
}
COLOURS = (WATER, "#d9822b", "#3a9463", "#8659a8", SLUDGE, "#4fb0c6", "#c95c8e", "#8c9a2e", GREY)
INSET: dict[str, Any] = {"edgecolor": "none", "framealpha": 0.9, "fontsize": 8.5}  # a legend within the axes
# Fonts of Windows, macOS and Linux with scripts that matplotlib's own lacks.
FALLBACKS = (
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun Gothic",
    "Nirmala UI",
    "Leelawadee UI",
    "Arial Unicode MS",
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Noto Sans Devanagari",
    "Noto Sans Thai",
    "WenQuanYi Zen Hei",
)


def new_axes(ax: "Axes | None", size: tuple[float, float] = (7, 3.8)) -> "Axes":
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def save_figure(figure: "Figure", path: str | os.PathLike[str], **options: Any) -> None:
    """Names in any script are drawn with an installed font that has it. Without one they show as boxes."""
    from matplotlib.font_manager import fontManager
    from matplotlib.text import Text

    installed = [font for font in FALLBACKS if font in fontManager.get_font_names()]
    for text in figure.findobj(Text):
        if installed and not text.get_text().isascii():
            text.set_fontfamily([*text.get_fontfamily(), *installed])
    with missing_glyphs_allowed():
        figure.savefig(path, **options)


@contextmanager
def missing_glyphs_allowed() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def plain(text: str) -> str:
    """Users' text, which matplotlib must not read as mathematics, nor hide for a leading underscore."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def short(text: str, most: int = 24) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def headline(ax: "Axes", title: str) -> "Axes":
    ax.set_title("")
    ax.set_title(plain(title), loc="left", y=1, fontsize=10, fontweight="bold", color=INK)
    return ax


def finish(ax: "Axes", title: str = "", xlabel: str = "", ylabel: str = "", grid: Any = "y") -> "Axes":
    headline(ax, title)
    ax.set_xlabel(plain(xlabel), fontsize=9, color=INK)
    ax.set_ylabel(plain(ylabel), fontsize=9, color=INK)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color("#9aa7b2")
    ax.tick_params(which="both", labelsize=8.5, color="#9aa7b2", labelcolor=INK)
    ax.grid(False)
    ax.grid(axis=grid, color="#e3e8ec", linewidth=0.8, alpha=1)
    ax.set_axisbelow(True)
    return ax


def legend(ax: "Axes") -> None:
    """Beside the chart, where it hides nothing."""
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8.5, handlelength=1.6)


def date_ticks(ax: "Axes", start: datetime, first: float, last: float) -> str:
    """Marks an axis of days with dates, and gives its label. What is drawn on it stays in days."""
    from matplotlib import dates

    locator, zero = dates.AutoDateLocator(minticks=3, maxticks=8), dates.date2num(start)
    ticks = [t for t in locator.tick_values(*dates.num2date([zero + first, zero + last])) if first <= t - zero <= last]
    ax.set_xticks([tick - zero for tick in ticks], dates.ConciseDateFormatter(locator).format_ticks(ticks))
    return f"Date, from {dates.num2date(zero + first):%Y-%m-%d}"
