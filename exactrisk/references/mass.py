"""The total mass of a model, which is 1 unless a table was taken as given."""

from __future__ import annotations

from functools import partial

from exactrisk.arithmetic.balls import Ladder, precision
from exactrisk.arithmetic.effort import if_exact
from exactrisk.arithmetic.fields import BALLS, EXACT
from exactrisk.arithmetic.rounding import round_ball, round_rational, to_text
from exactrisk.errors import UnprovenError
from exactrisk.models.model import Distribution
from exactrisk.references.moments import may_diverge, raw_moments
from exactrisk.references.rounding.settling import why_undecided
from exactrisk.references.rounding.tie_forms import rounded_form

_MOST_BITS = 1 << 18
"""A severity that sums to 1 − ε can cost log₂(1/ε) bits."""


def total_mass(model: Distribution, digits: int) -> str:
    """Correctly rounded text; "1" where that is exact, "undecided" where it may be infinite."""
    if any(map(may_diverge, model.components)):
        return "undecided"
    with if_exact():
        mass = raw_moments(EXACT, model, 0)[0]
        if mass.rational == 1:
            return "1"
        if rounded := rounded_form(mass, partial(round_rational, digits=digits), 4 * digits):
            return to_text(rounded)
    ladder = Ladder(4 * digits + 64, _MOST_BITS)
    while True:
        with precision(ladder.bits):
            ball = raw_moments(BALLS, model, 0)[0]
            if (rounded := round_ball(ball, digits)) is not None:
                return to_text(rounded)
        if not ladder.climb({"mass": ball}):
            raise UnprovenError(f"the total mass is undecided: {why_undecided(ball, ladder)}")
