"""The total mass of a model, which is 1 unless a table was taken as given."""

from __future__ import annotations

from contextlib import suppress

from exactrisk.arithmetic.balls import precision
from exactrisk.arithmetic.fields import BALLS, EXACT
from exactrisk.arithmetic.rounding import round_ball, round_rational, to_text
from exactrisk.errors import LimitError, NotApplicableError, UnprovenError
from exactrisk.models.model import Distribution
from exactrisk.references.moments import raw_moments

_EXTRA_BITS = (64, 1 << 10, 1 << 13, 1 << 16)
"""A severity that sums to 1 − ε can cost log₂(1/ε) bits."""


def total_mass(model: Distribution, digits: int) -> str:
    """Correctly rounded text; "1" where that is exact, "undecided" where it may be infinite."""
    for part in model.components:
        radius = part.count.radius
        if part.lattice.total > 1 and radius is not None and part.lattice.total >= radius:
            return "undecided"
    with suppress(NotApplicableError, LimitError):
        if (rational := raw_moments(EXACT, model, 0)[0].rational) is not None:
            return "1" if rational == 1 else to_text(round_rational(rational, digits))
    for extra_bits in _EXTRA_BITS:
        with precision(4 * digits + extra_bits):
            rounded = round_ball(raw_moments(BALLS, model, 0)[0], digits)
        if rounded is not None:
            return to_text(rounded)
    raise UnprovenError(
        "the total mass is on a rounding boundary, or very near; try other --digits"
    )
