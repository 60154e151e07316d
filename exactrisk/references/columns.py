"""pmf, cdf, sf and stop-loss premiums as balls, or exactly."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TypeAlias

from flint import arb

from exactrisk.arithmetic.balls import magnitude, precision, to_ball, working_bits
from exactrisk.arithmetic.fields import BALLS, EXACT, Field, Scalar
from exactrisk.arithmetic.symbolic import Real
from exactrisk.errors import InputError, LimitError, NotApplicableError, suggestion
from exactrisk.models.model import Distribution, Model
from exactrisk.models.recurrence import Recurrence
from exactrisk.references.balls.series import (
    is_packed,
    padded,
    plus_small,
    running_sums,
    scaled,
    taken_from,
)
from exactrisk.references.distribution import ball_pmf, exact_pmf, require_affordable
from exactrisk.references.moments import finite_moments, raw_moments
from exactrisk.references.recurrence import ball_solution, exact_solution
from exactrisk.references.tails.chernoff import Chernoff
from exactrisk.references.tails.from_severities import convolved_tails, tail_work
from exactrisk.references.tails.large_claims import far_tails

COLUMNS = ("pmf", "cdf", "sf", "stop_loss")

_CHEAP_CANCELLATION_BITS = 48
_CHEAP_TAIL_WORK = 1 << 21
_DEAR_BITS = 1000
_SHORT_RANGE = 128
_STEEPEST_BITS = 1 << 23
"""For each step. Chernoff's bound is not sought at a tilt that falls faster."""

Balls: TypeAlias = dict[str, Sequence[arb]]
"""Columns by name."""


def resolve_columns(model: Model, columns: str | Iterable[str] | None) -> tuple[str, ...]:
    """The column names, checked. Text is split at commas."""
    if columns is None:
        return COLUMNS[:3] if isinstance(model, Distribution) else COLUMNS[:1]
    given = columns.split(",") if isinstance(columns, str) else columns
    names = tuple(dict.fromkeys(str(name).strip().lower().replace("-", "_") for name in given))
    if not names:
        raise InputError(f"name at least one of {', '.join(COLUMNS)}", "columns")
    for name in names:
        if name not in COLUMNS:
            raise InputError(f"unknown column '{name}'; {suggestion(name, COLUMNS)}", "columns")
    return names


def enclose(model: Model, points: int, columns: Sequence[str]) -> Balls:
    """Balls around the true values at 0 … points − 1, about as narrow as the working precision."""
    _require_defined(model, columns)
    made: Balls
    if isinstance(model, Recurrence):
        made = {"pmf": ball_solution(model, points)}
    else:
        assert isinstance(model, Distribution)
        require_affordable(model, points, working_bits())
        if {"sf", "stop_loss"}.isdisjoint(columns):
            made = {"pmf": _pmf(model, points)}
        else:
            made = _with_tails(model, points, "stop_loss" in columns)
    if "cdf" in columns and "cdf" not in made:
        made["cdf"] = running_sums(made["pmf"])
    return {name: made[name] for name in columns}


def exact_columns(model: Model, points: int, columns: Sequence[str]) -> dict[str, list[Real]]:
    """The true values."""
    _require_defined(model, columns)
    if isinstance(model, Recurrence):
        g = list(map(Real.of, exact_solution(model, points)))
    else:
        assert isinstance(model, Distribution)
        g = exact_pmf(model, points)
    made: dict[str, Sequence[Real]] = {"pmf": g}
    if isinstance(model, Distribution) and not {"sf", "stop_loss"}.isdisjoint(columns):
        made = _by_subtraction(EXACT, model, g, "stop_loss" in columns)
    elif "cdf" in columns:
        made["cdf"] = running_sums(g)
    return {name: list(made[name]) for name in columns}


def _require_defined(model: Model, columns: Sequence[str]) -> None:
    if not isinstance(model, Distribution):
        if not {"pmf", "cdf"}.issuperset(columns):
            raise NotApplicableError(
                "a recurrence has no tail: its values are pmf, and their running sum is cdf",
                "columns",
            )
    elif "stop_loss" in columns and finite_moments(model) == 0:
        raise NotApplicableError(
            "the mean is infinite, and so is every stop-loss premium; leave out stop_loss",
            "columns",
        )


def _pmf(model: Distribution, points: int) -> Sequence[arb]:
    return padded(ball_pmf(model, points), points)


def _with_tails(model: Distribution, points: int, premiums: bool) -> Balls:
    """A large tail is the mass less the cdf. A small one is summed from far out, or convolved."""
    bits, last, furthest = working_bits(), model.last, 2 * points + 256
    if last is not None and last < furthest:
        return _by_summation(model, points, last + 1, (arb(0), arb(0)), premiums)
    # Convolving loses nothing, but on a long range it costs more than a few more bits would.
    convolves = tail_work(model, points) <= _CHEAP_TAIL_WORK or bits > _DEAR_BITS
    bound = Chernoff(model)
    log_mass = bound.log_mass()
    log_tail = min(log_mass, bound.log_tail(points))
    cancelled = (log_mass - log_tail) / math.log(2) + (2 if premiums else 1) * points.bit_length()
    found = None
    if cancelled > _CHEAP_CANCELLATION_BITS:
        found = bound.reach(log_tail - (bits + 16) * math.log(2))
    near = found is not None and found[0] < furthest
    if convolves and not near and cancelled > _DEAR_BITS:
        with suppress(LimitError):
            return {"pmf": _pmf(model, points), **convolved_tails(model, points, premiums)}
    if found is not None and (near or cancelled > 8 * bits * found[0] / points):
        end = max(found[0], points)
        made = _by_summation(model, points, end, bound.tails(end, found[1]), premiums)
    else:
        with precision(bits + math.ceil(cancelled)):
            made = _by_subtraction(BALLS, model, _pmf(model, points), premiums)
    least, enough = made["sf"][-1], bits * 3 // 4 - points.bit_length()
    if least.rel_accuracy_bits() >= enough:
        return made
    # Chernoff's bound can lie far above the tail, and a heavy tail has none.
    size = _tail_magnitude(made["pmf"])
    lost = 0 if size is None else math.ceil(log_mass / math.log(2)) - size
    if size is not None and points > _SHORT_RANGE and _DEAR_BITS < lost < furthest * _STEEPEST_BITS:
        log_left = (size - bits - 2 * points.bit_length() - 24) * math.log(2)
        summed = _past_large_claims(model, points, furthest, log_left, premiums)
        if summed is not None and summed["sf"][-1].rel_accuracy_bits() >= enough:
            return summed
    if convolves or lost > _DEAR_BITS:
        with suppress(LimitError):
            convolved = convolved_tails(model, points, premiums)
            if convolved["sf"][-1].rel_accuracy_bits() > least.rel_accuracy_bits():
                made.update(convolved)
    elif lost > cancelled + bits:
        with suppress(LimitError), precision(bits + lost + 2 * points.bit_length()):
            made = _by_subtraction(BALLS, model, _pmf(model, points), premiums)
    return made


def _past_large_claims(
    model: Distribution, points: int, cut: int, log_left: float, premiums: bool
) -> Balls | None:
    """Summed from where about exp(log_left) is left; None if that is not between range and cut."""
    with suppress(LimitError):
        if (far := far_tails(model, cut, log_left)) and far[0] >= points:
            return _by_summation(model, points, *far, premiums)
    return None


def _tail_magnitude(g: Sequence[arb]) -> int | None:
    """A guess at log₂ of the tail after these masses: two steps further down their slope."""
    if not g[-1] > 0:
        return None
    size = magnitude(g[-1])
    return size + 2 * min(0, size - magnitude(g[-2])) if len(g) > 1 and g[-2] > 0 else size


def _by_summation(
    model: Distribution, points: int, end: int, beyond: tuple[arb, arb], premiums: bool
) -> Balls:
    """sf(x − 1) = sf(x) + g(x) and SL(x − 1) = SL(x) + sf(x − 1), down from x = end − 1.

    `beyond` holds both at end − 1. Only a finite support ends before the range does.
    """
    g = _pmf(model, end)
    falling = running_sums(g[:0:-1])
    made = {"pmf": padded(g, points), "sf": plus_small(padded(falling[::-1], points), beyond[0])}
    if premiums:
        sums = padded(running_sums(falling)[::-1], points)
        left_out = beyond[1] + arb(0).union(end * beyond[0])
        made["stop_loss"] = scaled(plus_small(sums, left_out), to_ball(model.step))
    return made


def _by_subtraction(
    k: Field, model: Distribution, g: Sequence[Scalar], premiums: bool
) -> dict[str, Sequence[Scalar]]:
    """sf(x) is the mass less the cdf, and SL(x) the mean less the sf at the points before x."""
    mass, *mean = raw_moments(k, model, int(premiums))
    made = {"pmf": g, "cdf": running_sums(g)}
    made["sf"] = sf = taken_from(mass, made["cdf"])
    if premiums:
        before = sf[:-1].left_shift(1).padded(len(g)) if is_packed(sf) else [k.number(0), *sf[:-1]]
        made["stop_loss"] = scaled(taken_from(mean[0], running_sums(before)), k.number(model.step))
    return made
