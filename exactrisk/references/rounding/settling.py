"""Raising the precision until every value is decided, and settling exact ties in rationals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol, TypeVar

from flint import arb
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import Ladder, accuracy, magnitude, precision
from exactrisk.arithmetic.effort import if_exact
from exactrisk.arithmetic.exact import exact_text
from exactrisk.arithmetic.rounding import decimal_exponent
from exactrisk.errors import UnprovenError
from exactrisk.models.model import Model
from exactrisk.references.columns import enclose
from exactrisk.references.rounding.tie_forms import Forms, rounded_form

T = TypeVar("T", covariant=True)

_BITS_FOR_A_TIE = 1 << 12
"""A value with no exact form may be a true tie, which no precision settles: stop early."""
_BITS_FOR_CANCELLATION = 1 << 15


class Goal(Protocol[T]):
    """What is wanted of each value, such as its rounding to 30 digits."""

    bits: int
    """The relative accuracy that decides most values."""

    def from_ball(self, ball: arb) -> T | None:
        """The answer, or None if the ball is too wide to tell."""

    def from_rational(self, value: mpq) -> T:
        """The answer for an exact value."""

    def column(self, balls: Sequence[arb]) -> tuple[Any, list[int]]:
        """The answers, in something like a list, and the places that are undecided."""


class PointwiseGoal(Goal[T]):
    """A goal with no quicker way through a column than one ball after another."""

    def column(self, balls: Sequence[arb]) -> tuple[list[T | None], list[int]]:
        answers = list(map(self.from_ball, balls))
        return answers, [x for x, answer in enumerate(answers) if answer is None]


def settle(model: Model, points: int, columns: Sequence[str], goal: Goal[Any]) -> dict[str, Any]:
    """`goal` for every value of every column; an error rather than one that is not proven."""
    # The recursions lose about log₂(points) bits. As many again, and a few, make it rare that
    # even one ball of the whole table straddles a rounding boundary.
    bits = goal.bits + 2 * points.bit_length() + 14
    table: dict[str, Any] = {}
    pending: dict[str, list[int]] = {}
    with precision(bits):
        for name, balls in enclose(model, points, columns).items():
            table[name], pending[name] = goal.column(balls)
    if not (pending := _still_open(pending, table)):
        return table
    # Even the longest table gets one retry: some ball of it may straddle a boundary by chance.
    ladder, has_form = Ladder(2 * bits, 0, patience=1), None
    while True:
        # Later points do not affect earlier ones, so a retry stops at the last open one.
        reach = 1 + max(places[-1] for places in pending.values())
        wide = _retry(model, reach, pending, table, goal, ladder.bits)
        before, pending = pending, _still_open(pending, table)
        ladder.ceiling = min(limits.WORKING_BITS // 2, limits.PRODUCT_BITS // reach)
        tied = accuracy(wide.values()) > goal.bits
        if has_form is False:
            extra = _BITS_FOR_A_TIE if tied else _BITS_FOR_CANCELLATION
            ladder.ceiling = min(ladder.ceiling, 4 * bits + extra)
        climbs = bool(pending) and ladder.climb(wide)
        # Rationals are dear, so they wait until more precision has stopped deciding values. A wide
        # ball may be a true zero, but more often it only needs more bits.
        stuck = pending == before and (tied or ladder.bits > _BITS_FOR_A_TIE)
        if pending and has_form is None and (stuck or not climbs):
            has_form = _settle_exactly(Forms(model, reach, 2 * bits), pending, table, goal)
            pending = _still_open(pending, table)
        if not pending:
            return table
        if not climbs:
            name, (x, *_) = next(iter(pending.items()))
            raise UnprovenError(
                f"{name} at x = {exact_text(x * model.step)} is undecided: "
                f"{why_undecided(wide[name, x], ladder)}, or an --upto below that"
            )


def why_undecided(ball: arb, ladder: Ladder) -> str:
    """The cause, as the last ball of a climb shows it, and what to try."""
    correct, bits = min(ball.rel_accuracy_bits(), ladder.bits), f"{ladder.bits:,} bits"
    if not ball.is_finite():
        return f"its formula has no finite bound at {bits}; try less extreme parameters"
    if correct <= 0:
        size = decimal_exponent(magnitude(ball.abs_upper())) + 2
        return (
            f"it is below 1e{size} in size, and its formula cancels too far for {bits} to tell it "
            "from zero; try less extreme parameters"
        )
    if ladder.stalled or 2 * correct < ladder.bits:
        return (
            f"only about {decimal_exponent(correct)} digits of it can be computed, and they do not "
            "settle the rounding; try fewer --digits"
        )
    return (
        f"it agrees with a rounding boundary to {decimal_exponent(correct):,} digits, and has no "
        "exact form within the limits; try other --digits"
    )


def _retry(
    model: Model,
    reach: int,
    pending: dict[str, list[int]],
    table: dict[str, Any],
    goal: Goal[Any],
    bits: int,
) -> dict[tuple[str, int], arb]:
    """Decide what `bits` can, and return the balls of the rest."""
    wide = {}
    with precision(bits):
        for name, balls in enclose(model, reach, tuple(pending)).items():
            answers = goal.column(balls)[0]
            for x in pending[name]:
                table[name][x] = answer = answers[x]
                if answer is None:
                    wide[name, x] = balls[x]
    return wide


def _still_open(pending: dict[str, list[int]], table: dict[str, Any]) -> dict[str, list[int]]:
    left = {name: [x for x in xs if table[name][x] is None] for name, xs in pending.items()}
    return {name: places for name, places in left.items() if places}


def _settle_exactly(
    forms: Forms, pending: dict[str, list[int]], table: dict[str, Any], goal: Goal[Any]
) -> bool:
    """Decide the values that are rational or all but so, and say if the model has an exact form.

    An irrational value lies on no boundary, so balls will decide it.
    """
    for name, places in pending.items():
        with if_exact():
            for x in places:
                table[name][x] = rounded_form(forms.value(name, x), goal.from_rational, goal.bits)
    return forms.is_exact
