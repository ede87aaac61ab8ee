"""The ranked options in one figure: the effluent's phosphorus, the cost and the carbon."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from flowsheet.plots.style import ALERT, COLOURS, GREY, INK, WATER, finish, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MISSES = "#c3ccd4"
SEASONS = {"winter": ("o", WATER), "summer": ("D", COLOURS[1])}


def draw(figure: "Figure", table: pd.DataFrame, seasons: pd.DataFrame, limit: float | None, currency: str) -> None:
    figure.set_size_inches(10.5, 1.7 + 0.42 * len(table))
    effluent, cost, carbon = figure.subplots(1, 3, sharey=True, width_ratios=[5, 4, 2.4])
    y, colours = np.arange(len(table)), np.where(table["meets"], COLOURS[2], MISSES)

    for shift, (season, (marker, colour)) in zip((-0.16, 0.16), SEASONS.items(), strict=True):
        rows = seasons.xs(season, level="season").loc[table.index]
        spread = [rows["gain_high"] - rows["gain"], rows["gain"] - rows["gain_low"]]
        label = f"{season}, {rows['temperature'].iloc[0]:.3g} °C"
        effluent.errorbar(rows["effluent.TP"], y + shift, xerr=spread, fmt=marker, ms=4.5, lw=1, c=colour, label=label)
    if limit is not None:
        effluent.axvline(limit, color=ALERT, linewidth=1, linestyle="--", label="limit")
    effluent.set_xlim(left=0)
    labels = [f"{name.replace('_', ' ')}\n{size}".strip() for name, size in table["sized"].items()]
    effluent.set_yticks(y, list(map(plain, labels)))
    effluent.set_ylim(len(table) - 0.5, -0.5)
    finish(effluent, "Effluent phosphorus", "TP, with the interval of the gain [g P/m3]", grid="x")

    for met, label in ((True, "meets all limits"), (False, "does not")):
        rows, at = table[table["meets"] == met], y[table["meets"] == met]
        spread = [(rows["cost"] - rows["cost_low"]) / 1000, (rows["cost_high"] - rows["cost"]) / 1000]
        if len(rows):
            whiskers = {"ecolor": INK, "linewidth": 0.8}
            cost.barh(at, rows["cost"] / 1000, 0.6, xerr=spread, color=colours[at], error_kw=whiskers, label=label)
    finish(cost, "Cost, more than today", f"with capital [1,000 {currency} a year]", grid="x")

    carbon.barh(y, table["CO2e"], 0.6, color=colours)
    finish(carbon, "Carbon, likewise", "[t CO2e a year]", grid="x")
    for ax in (cost, carbon):
        ax.axvline(0, color=GREY, linewidth=0.8)
        ax.tick_params(axis="y", length=0)
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=8.5)
