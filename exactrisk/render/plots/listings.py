"""A list has no curve, so its figure is its table."""

from __future__ import annotations

from matplotlib.figure import Figure

from exactrisk.render.plots import canvas
from exactrisk.render.terminal import terminal_text
from exactrisk.render.views import summary
from exactrisk.results import Result

_COLUMNS = 100


def _as_text(result: Result) -> Figure:
    lines = terminal_text(summary(result), _COLUMNS).splitlines()
    figure = canvas.Drawing(figsize=(8, 0.3 + 0.16 * len(lines)))
    text = "\n".join(canvas.literal(line, _COLUMNS) for line in lines)
    figure.text(0.02, 0.5, text, family="monospace", size=canvas.SMALL, va="center")
    return figure


verification = method_list = examples = _as_text
