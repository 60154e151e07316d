"""Proven values: a reference table, and risk measures."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from exactrisk.audit.numbers import to_log
from exactrisk.references.risk.result import Risk
from exactrisk.references.table import Reference, tabulate
from exactrisk.render import wording
from exactrisk.render.plots import canvas
from exactrisk.render.plots.canvas import BLUE, GREEN, GREY, INK, ORANGE, RED
from exactrisk.render.plots.thinning import curve

_LINES = {"pmf": (BLUE, "-"), "cdf": (GREEN, "--"), "sf": (RED, "-."), "stop_loss": (ORANGE, ":")}


def reference(result: Reference) -> Figure:
    """The first column on a plain scale, where doubles can hold it, and all on a log scale."""
    table = result
    if result.exact:
        table = tabulate(result.model, result.points, 6, result.columns)
    values = {name: [Decimal(str(value)) for value in table[name]] for name in table.columns}
    first = table.columns[0]
    doubles = np.array(values[first], dtype=np.float64)
    plain = bool(np.abs(doubles).max() < 1e300 and doubles.any())
    figure, panels = canvas.panels(1 + plain, wording.title(result.model))
    for axes in panels:
        unit, label = canvas.money_axis(axes, result.model.step, 0, result.points - 1)
    x = np.arange(result.points) * unit
    dots = canvas.dots(result.points)
    if plain:
        panels[0].plot(*curve(x, doubles), color=_LINES[first][0], marker=dots)
        canvas.caption(panels[0], first, label)
    logs = {name: np.array([to_log(value) for value in values[name]]) for name in values}
    canvas.power_axis(panels[-1], *canvas.finite_range(*logs.values()))
    for name, y in logs.items():
        colour, line = _LINES[name]
        panels[-1].plot(*curve(x, y), color=colour, linestyle=line, marker=dots, label=name)
    canvas.caption(panels[-1], "Absolute values, on a log scale", label)
    canvas.legend(panels[-1])
    return figure


def risk(result: Risk) -> Figure:
    """Every amount of the result as a bar."""
    bars: list[tuple[str, Any, str]] = [("mean", result.mean, GREY), ("sd", result.sd, GREY)]
    for level in result.levels:
        at = wording.percent(level.level)
        bars += [(f"VaR {at}", level.var, BLUE), (f"TVaR {at}", level.tvar, ORANGE)]
        bars.append((f"CTE {at}", level.cte, RED))
    for row in result.retentions:
        bars.append((f"stop-loss above {wording.amount(row.retention)}", row.stop_loss, GREEN))
    for layer in result.layers:
        terms = f"{wording.amount(layer.limit)} xs {wording.amount(layer.retention)}"
        bars.append((f"layer {terms}", layer.premium, GREEN))
    figure, (axes,) = canvas.panels(1, wording.title(result.model))
    figure.set_size_inches(6.5, min(1.2 + 0.27 * len(bars), 60))
    sizes = [
        math.nan if value is None else float(Decimal(result.text(value) or 0))
        for _, value, _ in bars
    ]
    lengths = [size if math.isfinite(size) else 0 for size in sizes]
    drawn = axes.barh(range(len(bars)), lengths, color=[colour for *_, colour in bars], height=0.65)
    labels = ["undefined" if math.isnan(size) else f"{size:,.7g}" for size in sizes]
    axes.bar_label(drawn, labels, padding=3, size=canvas.SMALL, color=INK)
    axes.set_yticks(range(len(bars)), [name for name, *_ in bars])
    axes.set_ylim(len(bars) - 0.4, -0.6)
    axes.set_xlim(0, 1.2 * max(lengths) or 1)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: canvas.amount_label(x)))
    axes.grid(axis="y", visible=False)
    canvas.caption(axes, "", "amount")
    return figure
