"""How far a table runs."""

from __future__ import annotations

import math
from contextlib import suppress

from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import precision, to_ball
from exactrisk.arithmetic.exact import Number, in_range
from exactrisk.errors import InputError, LimitError, located
from exactrisk.models.model import Distribution, Model
from exactrisk.models.recurrence import Recurrence
from exactrisk.references.chernoff import Chernoff
from exactrisk.references.columns import stream

SMALL_SUPPORT = 10_000
NEGLIGIBLE_TAIL = mpq(1, 10**12)
RECURRENCE_POINTS = 101

_HEAVY_TAIL_TRIALS = (512, 4096, 32_768)


def resolve_points(model: Model, upto: Number | None) -> int:
    """The number of lattice points from 0 to the amount `upto`, or in the default range."""
    if upto is not None:
        points = int(in_range(upto, "upto", "[0, inf)") // model.step) + 1
        with located("upto"):
            limits.require(
                points, limits.POINTS, "the number of points", "lower it or raise the step"
            )
        return points
    if isinstance(model, Recurrence):
        return min(RECURRENCE_POINTS, model.first_pole[0] if model.first_pole else limits.POINTS)
    assert isinstance(model, Distribution)
    if model.last is not None and model.last < SMALL_SUPPORT:
        return model.last + 1
    bounded = points_for_tail(model, NEGLIGIBLE_TAIL)
    near = bounded is not None and bounded <= limits.DEFAULT_RANGE_POINTS
    trials = [bounded] if bounded is not None and near else _HEAVY_TAIL_TRIALS
    with suppress(LimitError), precision(72):
        threshold = to_ball(NEGLIGIBLE_TAIL)
        for points in trials:
            tails = list(stream(model, points, ("sf",))["sf"])
            for x, tail in enumerate(tails):
                if tail < threshold:
                    return x + 1
            # Give up on a tail that would miss the last trial even if it fell twice as steeply.
            doublings = (trials[-1] // points).bit_length() - 1
            fall = (tails[-1] / tails[points // 2]) ** (2 * doublings)
            if tails[-1] < 0.01 and tails[-1] * fall > threshold:
                break
    raise InputError(
        "the point past which under 1e-12 of the mass lies is out of reach; "
        "say how far to go with --upto"
    )


def points_for_tail(model: Distribution, tail: mpq) -> int | None:
    """A range past which at most `tail` of mass is proven to lie; None for a heavy tail."""
    whole = None if model.last is None else model.last + 1
    bound = Chernoff(model)
    log_tail = math.log(int(tail.numerator)) - math.log(int(tail.denominator))
    found = bound.reach(log_tail - 1)
    with precision(64):
        if found is None or not bound.tails(*found)[0] < to_ball(tail):
            return whole
    return min(found[0], whole or found[0])
