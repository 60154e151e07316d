"""A claim's mass at 0, for a count whose pgf ends at 1 and so depends on 1 − f(0)."""

from __future__ import annotations

from collections.abc import Callable

from flint import arb

from exactrisk.arithmetic.balls import one_less
from exactrisk.errors import LimitError
from exactrisk.models.counts.base import NEAR_ONE, Count
from exactrisk.models.routes import Routes, Series

_MOST_ZEROS = 10**6
"""Each costs f(0) over three bits, and the working precision has a limit."""


def for_count(routes: Routes, count: Count, f: Series, rest: Callable[[], arb]) -> Series:
    """The masses `f`, with as many more bits in f(0) as this count needs. `rest` is 1 − f(0)."""
    if routes.field.is_exact or count.radius != 1 or not routes.constant(f) > NEAR_ONE:
        return f
    if 0 < (gap := rest()) < arb(10) ** -_MOST_ZEROS:
        raise LimitError(
            f"the chance that a payment reaches one step is below 1e-{_MOST_ZEROS}, which is too "
            "small beside a count with a heavy tail; lower the step or the deductible"
        )
    return routes.rescale(f, one_less(gap), arb(1))
