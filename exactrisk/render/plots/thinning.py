"""Choosing which of a million points to draw, without hiding the worst."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from exactrisk.render.plots.canvas import Floats

LINE_BINS = 400
MARKER_BINS = 60


def extremes(x: Floats, y: Floats, wanted: NDArray[np.bool_], bins: int) -> NDArray[np.intp]:
    """Positions of wanted points: the first, the last, and the lowest and highest in each bin.

    The bins divide the whole range of the rising `x` evenly, so a lone point keeps its place.
    """
    places = np.flatnonzero(wanted)
    if places.size <= 2 * bins:
        return places
    edges = np.searchsorted(x[places], np.linspace(x[0], x[-1], bins + 1)[1:-1])
    kept = [places[0], places[-1]]
    for start, stop in pairwise([0, *edges, places.size]):
        if start < stop:
            members = places[start:stop]
            kept += [members[y[members].argmin()], members[y[members].argmax()]]
    return np.unique(kept)


def curve(x: Floats, y: Floats, bins: int = LINE_BINS) -> tuple[Floats, Floats]:
    """The finite points of a curve, thinned."""
    kept = extremes(x, y, np.isfinite(y), bins)
    return x[kept], y[kept]
