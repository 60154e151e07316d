"""Raising the precision until every value is decided, and settling exact ties in rationals."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Protocol, TypeVar

from flint import arb
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import precision
from exactrisk.arithmetic.exact import ZERO, exact_text
from exactrisk.errors import LimitError, NoExactFormError, UnprovenError
from exactrisk.models.model import Model
from exactrisk.references.columns import exact_columns, stream

T = TypeVar("T", covariant=True)

_BITS_WITHOUT_EXACT_FORM = 1 << 12
"""A value with no exact form may be a true tie, which no precision settles: stop early."""


class Goal(Protocol[T]):
    """What is wanted of each value, such as its rounding to 30 digits."""

    bits: int
    """The relative accuracy that decides most values."""

    def from_ball(self, ball: arb) -> T | None:
        """The answer, or None if the ball is too wide to tell."""

    def from_rational(self, value: mpq) -> T:
        """The answer for an exact value."""

    def column(self, balls: Iterable[arb]) -> tuple[Any, list[int]]:
        """The answers, in something like a list, and the places that are undecided."""


class PointwiseGoal(Goal[T]):
    """A goal with no quicker way through a column than one ball after another."""

    def column(self, balls: Iterable[arb]) -> tuple[list[T | None], list[int]]:
        answers = list(map(self.from_ball, balls))
        return answers, [x for x, answer in enumerate(answers) if answer is None]


def settle(model: Model, points: int, columns: Sequence[str], goal: Goal[Any]) -> dict[str, Any]:
    """`goal` for every value of every column; an error rather than one that is not proven."""
    # The recursions lose about log₂(points) bits. As many again, and a few, make it rare that
    # even one ball of the whole table straddles a rounding boundary.
    bits = goal.bits + 2 * points.bit_length() + 14
    ceiling = limits.WORKING_BITS // 2
    table: dict[str, Any] = {}
    pending: dict[str, list[int]] = {}
    with precision(bits):
        for name, balls in stream(model, points, columns).items():
            table[name], pending[name] = goal.column(balls)
    tried_exactly, open_before = False, None
    while pending := _still_open(pending, table):
        # Later points do not affect earlier ones, so a retry stops at the last open one.
        reach = 1 + max(places[-1] for places in pending.values())
        costly = 2 * bits > ceiling or 2 * bits * reach > limits.PRODUCT_BITS
        # Even the longest table gets one retry: some ball of it may straddle a boundary by chance.
        exhausted = costly and open_before is not None
        # Rationals are dear, so they wait until more precision has stopped deciding values.
        if not tried_exactly and (exhausted or pending == open_before):
            tried_exactly = True
            if not _settle_exactly(model, pending, table, goal):
                ceiling = 2 * bits + _BITS_WITHOUT_EXACT_FORM
            continue
        if exhausted:
            name, places = next(iter(pending.items()))
            raise UnprovenError(
                f"{name} at x = {exact_text(places[0] * model.step)} is still undecided at "
                f"{bits:,} bits: it is zero or on a rounding boundary, or very near, and has "
                "no exact form within the limits; try other --digits or a lower --upto"
            )
        bits, open_before = 2 * bits, pending
        with precision(bits):
            for name, balls in stream(model, reach, tuple(pending)).items():
                wanted = set(pending[name])
                for x, ball in enumerate(balls):
                    if x in wanted:
                        table[name][x] = goal.from_ball(ball)
    return table


def _still_open(pending: dict[str, list[int]], table: dict[str, Any]) -> dict[str, list[int]]:
    left = {name: [x for x in xs if table[name][x] is None] for name, xs in pending.items()}
    return {name: places for name, places in left.items() if places}


def _settle_exactly(
    model: Model, pending: dict[str, list[int]], table: dict[str, Any], goal: Goal[Any]
) -> bool:
    """Decide the rational values, and say whether the model has an exact form.

    An irrational value lies on no boundary, so balls will decide it.
    """
    has_form = True
    for name, places in pending.items():
        # Ties come early, where the rationals are short, so a shorter range is worth a try.
        while places:
            try:
                values = exact_columns(model, places[-1] + 1, (name,))[name]
            except (LimitError, NoExactFormError) as error:
                has_form = has_form and isinstance(error, LimitError)
                places = [x for x in places if 2 * x < places[-1]]
                continue
            for x in places:
                rational = ZERO if values[x].is_zero() else values[x].rational
                if rational is not None:
                    table[name][x] = goal.from_rational(rational)
            break
    return has_form
