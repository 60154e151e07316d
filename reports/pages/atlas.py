"""The stability atlas: heat maps of sweeps, and predicted against measured digits."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

import exactrisk
from reports.site import Data, Finding, Site

_BELOW, _ABOVE = 0.5, 3
"""The band that a prediction aims for, in digits around the measurement."""
_MARKERS = {
    "dominant": ("o", "#0072b2"),
    "subordinate": ("^", "#d55e00"),
    "undecided": ("s", "#009e73"),
}
_TICKS = (0, 1, 3, 10, 30, 100, 300, 1000)


def write(site: Site, evidence: Data) -> Finding:
    maps = [
        (
            entry,
            site.picture(f"map-{entry['id']}", f"Digits lost: {entry['title']}", _heat_map(entry)),
            site.table(f"map-{entry['id']}", entry["title"], entry["sweep"]["rows"]),
        )
        for entry in evidence["atlas"]
    ]
    study = evidence["study"]
    gaps = [_gap(row) for row in study]
    low, high = sum(gap < -_BELOW for gap in gaps), sum(gap > _ABOVE for gap in gaps)
    finding = Finding(
        "stability.html",
        f"The digits lost are predicted well for {len(gaps) - low - high:,} of {len(gaps):,} "
        "random models",
        f"Well means from {_BELOW:g} digits below the measured loss to {_ABOVE} above it; {low} "
        f"predictions are too low, and {high} too high. The prediction needs no run in floats. The "
        "class alone would mislead, since a dominant recursion can lose digits on its way, and a "
        "subordinate one can be sound on a short range.",
    )
    site.page(
        "stability.html",
        "Stability atlas",
        maps=maps,
        finding=finding,
        pictures=[
            site.picture("study", "Predicted against measured digits lost", _scatter(study)),
            site.picture("study-gaps", "How far the predictions lie off", _histogram(gaps)),
        ],
        study=site.table("study", "The random study", study),
        tables=site.tables("stability", evidence["tables"]),
    )
    return finding


def _gap(row: Data) -> float:
    return float(row["predicted"]) - float(row["measured"])


def _heat_map(entry: Data) -> Figure:
    sweep = exactrisk.Sweep(
        model=exactrisk.load(entry["model"]),
        axes=tuple((key, tuple(values)) for key, values in entry["sweep"]["vary"].items()),
        rows=tuple(entry["sweep"]["rows"]),
    )
    figure = sweep.plot()
    figure.suptitle("", visible=False)
    figure.set_size_inches(5, 4.4)
    return figure


def _scatter(study: Sequence[Data]) -> Figure:
    figure, axes = _panel("measured digits lost", "predicted digits lost")
    top = 1.3 * max(float(row[key]) for row in study for key in ("measured", "predicted")) + 1
    line = [top * (i / 200) ** 3 for i in range(201)]
    band = [x - _BELOW for x in line], [x + _ABOVE for x in line]
    axes.fill_between(line, *band, color="#e4e8ed", label="the aim")
    axes.plot(line, line, color="#7b8794", linewidth=0.8)
    for name, (marker, colour) in _MARKERS.items():
        rows = [row for row in study if row["class"] == name]
        if rows:
            x, y = ([float(row[key]) for row in rows] for key in ("measured", "predicted"))
            axes.plot(x, y, marker, color=colour, ms=4, mew=0.8, fillstyle="none", label=name)
    axes.set_xscale("asinh")
    axes.set_yscale("asinh")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(_TICKS, map(str, _TICKS))
    axes.minorticks_off()
    axes.set(xlim=(-0.1, top), ylim=(-0.1, top))
    axes.legend(loc="lower right", frameon=False)
    return figure


def _histogram(gaps: Sequence[float]) -> Figure:
    figure, axes = _panel("predicted less measured, in digits", "models")
    axes.axvspan(-_BELOW, _ABOVE, color="#e4e8ed", label="the aim")
    # On a plain scale a single miss would be too low to see.
    axes.hist(gaps, bins=40, color="#0072b2", log=True)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def _panel(x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(5, 4), layout="constrained")
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes
