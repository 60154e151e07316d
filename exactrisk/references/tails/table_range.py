"""How far a table runs."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from flint import arb
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import endpoints, precision, to_ball
from exactrisk.arithmetic.exact import Number, exact_text, in_range
from exactrisk.errors import LimitError, SizeError, located
from exactrisk.models.model import Distribution, Model
from exactrisk.models.recurrence import Recurrence
from exactrisk.references.balls.series import skipped
from exactrisk.references.columns import enclose
from exactrisk.references.distribution import is_stepwise
from exactrisk.references.moments import mass_ball
from exactrisk.references.risk.range_guess import guess_points, points_for_tail
from exactrisk.references.round_amounts import money, rounded_up

__all__ = [
    "Range",
    "most_default_points",
    "points_for_tail",
    "points_to_leave",
    "reference_seconds",
    "resolve_points",
    "resolve_range",
    "too_far",
]

SMALL_SUPPORT = 10_000
NEGLIGIBLE_TAIL = mpq(1, 10**12)
RECURRENCE_POINTS = 101
CAPITAL_TAIL = mpq(1, 200)
CAPITAL_POINTS = 1_000_000
"""The most points that a default range spends to reach the 99.5% level."""

_FURTHER_SECONDS = 2
_AUTO_SECONDS = 5
"""Under `step = "auto"`, the far tail is followed only if the job then takes no longer."""
_POINT_SECONDS = 1e-4
"""Nominal, for a reference that multiplies long polynomials."""
_HEAVY_TAIL_TRIALS: tuple[int, ...] = (512, 4096, 32_768)
_FURTHER_TAILS = (
    (mpq(1, 10**3), 20_000),
    (mpq(1, 10**4), 5000),
    (mpq(1, 10**5), 5000),
    (mpq(1, 10**6), 5000),
)
"""Each with the most points that it is worth."""


@dataclass(frozen=True)
class Range:
    """The lattice points 0 … points − 1."""

    points: int
    note: str | None = None
    """Where a default range leaves out more than 1e-12 of the mass: how far it goes, and why."""


def resolve_points(model: Model, upto: Number | None) -> int:
    """The number of lattice points from 0 to the amount `upto`, or in the default range."""
    return resolve_range(model, upto).points


def resolve_range(
    model: Model, upto: Number | None, seconds: Callable[[int], float] = lambda _: 0
) -> Range:
    """The range from 0 to the amount `upto`, or else the default one.

    That is all but 1e-12 of the mass, or where this is out of reach, the capital levels. `seconds`
    is the nominal time of the caller's job on so many points: no default range takes many minutes.
    """
    if upto is not None:
        points = int(in_range(upto, "upto", "[0, inf)") // model.step) + 1
        with located("upto"):
            limits.require_points(points)
        return Range(points)
    if isinstance(model, Recurrence):
        pole = model.first_pole
        return Range(min(RECURRENCE_POINTS, pole[0] if pole else limits.POINTS))
    assert isinstance(model, Distribution)
    if model.last is not None and model.last < SMALL_SUPPORT:
        return Range(model.last + 1)
    bounded = points_for_tail(model, NEGLIGIBLE_TAIL)
    if bounded is not None and bounded <= limits.DEFAULT_RANGE_POINTS:
        cost = seconds(bounded) + _product_seconds(model, bounded)
        if model.step_is_auto and cost > _AUTO_SECONDS:
            return _capital_range(model, seconds)
        if cost > limits.DEFAULT_SECONDS:
            raise too_far(model, "the tail ends", bounded)
        if whole := _nearly_all(model, (bounded,)):
            return Range(whole)
    trials = _HEAVY_TAIL_TRIALS
    if model.step_is_auto and seconds(trials[-1]) > _AUTO_SECONDS:
        trials = trials[:-1]
    if _may_end_within(model, trials[-1]) and (whole := _nearly_all(model, trials)):
        return Range(whole)
    return _capital_range(model, seconds)


def most_default_points(model: Distribution) -> int:
    """About the most that the default range can hold, at a fraction of the cost of finding it."""
    if model.last is not None and model.last < SMALL_SUPPORT:
        return model.last + 1
    bounded = points_for_tail(model, NEGLIGIBLE_TAIL)
    if bounded is not None and bounded <= limits.DEFAULT_RANGE_POINTS and not model.step_is_auto:
        return bounded
    trial = _HEAVY_TAIL_TRIALS[-1]
    whole = min(bounded or trial, trial) if _may_end_within(model, trial) else 0
    return max(points_to_leave(model, CAPITAL_TAIL), whole)


def points_to_leave(model: Distribution, tail: mpq) -> int:
    """About how many points leave this share of the mass past them."""
    with precision(64):
        mass = endpoints(mass_ball(model).mid())[0]
    return guess_points(model, mass * (1 - tail), mass * tail)


def _may_end_within(model: Distribution, points: int) -> bool:
    """False only where a quick guess, given a wide margin, shows that a trial would be wasted."""
    with suppress(LimitError):
        return points_to_leave(model, 1000 * NEGLIGIBLE_TAIL) <= 4 * points
    return True


def _nearly_all(model: Distribution, trials: tuple[int, ...]) -> int | None:
    """The points that leave under 1e-12 of the mass, if one of the trial ranges holds them."""
    with suppress(LimitError), precision(72):
        threshold = to_ball(NEGLIGIBLE_TAIL)
        points = trials[0]
        while True:
            tails = enclose(model, points, ("sf",))["sf"]
            for x in range(skipped(tails, threshold, rising=False), points):
                if tails[x] < threshold:
                    return x + 1
            # Give up on a tail that would miss the last trial even if it fell twice as steeply.
            doublings = (trials[-1] // points).bit_length() - 1
            fall = (tails[-1] / tails[points // 2]) ** (2 * doublings)
            if points == trials[-1] or (tails[-1] < 0.01 and tails[-1] * fall > threshold):
                break
            # A tail that keeps up its rate of decay ends well before the next trial.
            halves = float((threshold / tails[-1]).log() / (tails[-1] / tails[points // 2]).log())
            following = next(trial for trial in trials if trial > points)
            steady = points * max(1.5, 1.1 + 0.55 * halves) if halves > 0 else following
            points = int(min(steady, following))
    return None


def reference_seconds(model: Distribution, points: int) -> float:
    """The nominal time of a reference on so many points."""
    slow = (part for part in model.components if not part.count.has_fast_route)
    # A composition takes about as many products as the square root of its number of terms.
    terms = (min(points, part.count.last or points) for part in slow if part.lattice.length(3) > 2)
    return _product_seconds(model, points) * (1 + sum(map(math.sqrt, terms)) / 2)


def _product_seconds(model: Distribution, points: int) -> float:
    return 0 if is_stepwise(model, points) else points * _POINT_SECONDS


def too_far(model: Distribution, what: str, points: int) -> SizeError:
    """The refusal of a job that must run to about `points`, which is where `what`."""
    return limits.too_many_points(
        f"{what} near {money(rounded_up(points * model.step))}, which at a step of "
        f"{money(model.step)} would take too long to reach",
        points,
    )


def _capital_range(model: Distribution, seconds: Callable[[int], float]) -> Range:
    """A round range past the 99.5% level, and past each further one that is cheap to reach."""
    share, points = CAPITAL_TAIL, points_to_leave(model, CAPITAL_TAIL)
    for tail, worth in _FURTHER_TAILS:
        further = points_to_leave(model, tail)
        if further > worth or reference_seconds(model, further) > _FURTHER_SECONDS:
            break
        share, points = tail, further
    while True:
        # The step that "auto" chooses has its own limit, and must not be sent back.
        cost = seconds(points) + reference_seconds(model, points)
        is_slow = not model.step_is_auto and cost > limits.DEFAULT_SECONDS
        if points > CAPITAL_POINTS or is_slow:
            raise too_far(model, "the 99.5% level lies", points)
        last = rounded_up(points * model.step) // model.step
        with precision(72):
            past = enclose(model, int(last) + 1, ("sf",))["sf"][-1]
            if past < to_ball(share) * mass_ball(model):
                return Range(int(last) + 1, _note(last * model.step, share, past))
        points = int(last) * 5 // 4 + 1


def _note(end: mpq, share: mpq, past: arb) -> str:
    mass = float(past)
    left = f"about {mass:.1e}".replace("e-0", "e-") if mass > 1e-12 else "under 1e-12"
    if mass >= 1e-5:
        left = f"about {100 * mass:.2g}%"
    return (
        f"The tail is too long to follow to its end, so the range stops at {money(end)}, past the "
        f"{exact_text(100 * (1 - share))}% level; {left} of the mass lies beyond it. "
        "--upto sets another range."
    )
