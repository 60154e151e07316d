"""Raising the precision until every value is decided, and settling exact ties in rationals."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

from flint import arb
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import precision
from exactrisk.arithmetic.exact import ZERO, exact_text
from exactrisk.errors import LimitError, NoExactFormError, UnprovenError
from exactrisk.models.model import Distribution, Model
from exactrisk.references.columns import exact_columns, stream

T = TypeVar("T")

_SPECIAL_FUNCTION_BITS = 1 << 13
"""Extra precision past which a continuous severity's masses take too long to try."""


class Goal(Protocol[T]):
    """What is wanted of each value, such as its rounding to 30 digits."""

    bits: int
    """The relative accuracy that decides most values."""

    def from_balls(self, balls: Iterable[arb]) -> list[T | None]:
        """The answer for each ball, or None where the ball is too wide to tell."""

    def from_rational(self, value: mpq) -> T:
        """The answer for an exact value."""


def settle(model: Model, points: int, columns: Sequence[str], goal: Goal[T]) -> dict[str, list[T]]:
    """`goal` for every value of every column; an error rather than one that is not proven."""
    # The recursions lose about log₂(points) bits. As many again, and a few, make it rare that
    # even one ball of the whole table straddles a rounding boundary.
    bits = goal.bits + 2 * points.bit_length() + 14
    ceiling = _ceiling(model, bits)
    with precision(bits):
        table = {
            name: goal.from_balls(balls) for name, balls in stream(model, points, columns).items()
        }
    attempt = 0
    while pending := _undecided(table):
        attempt += 1
        # Later points do not affect earlier ones, so a retry stops at the last open one.
        reach = 1 + max(places[-1] for places in pending.values())
        if attempt == 2:
            _settle_exactly(model, pending, table, goal)
            continue
        bits *= 2
        if attempt > 2 and (bits > ceiling or bits * reach > limits.TABLE_BITS // 4):
            name, places = next(iter(pending.items()))
            raise UnprovenError(
                f"{name} at x = {exact_text(places[0] * model.step)} is still undecided at "
                f"{bits // 2:,} bits: it is zero or on a rounding boundary, or very near, and has "
                "no exact form within the limits; try other --digits or a lower --upto"
            )
        with precision(bits):
            for name, balls in stream(model, reach, tuple(pending)).items():
                wanted = set(pending[name])
                answers = goal.from_balls(ball for x, ball in enumerate(balls) if x in wanted)
                for x, answer in zip(pending[name], answers, strict=True):
                    table[name][x] = answer
    return table  # type: ignore[return-value]


def _undecided(table: dict[str, list[T | None]]) -> dict[str, list[int]]:
    return {
        name: [x for x, answer in enumerate(answers) if answer is None]
        for name, answers in table.items()
        if None in answers
    }


def _ceiling(model: Model, bits: int) -> int:
    if isinstance(model, Distribution) and not all(c.lattice.is_rational for c in model.components):
        return 4 * bits + _SPECIAL_FUNCTION_BITS
    return limits.WORKING_BITS // 2


def _settle_exactly(
    model: Model, pending: dict[str, list[int]], table: dict[str, list[T | None]], goal: Goal[T]
) -> None:
    """Decide the rational values. An irrational one lies on no boundary, so balls will do."""
    for name, places in pending.items():
        # Ties come early, where the rationals are short, so a shorter range is worth a try.
        while places:
            try:
                values = exact_columns(model, places[-1] + 1, (name,))[name]
            except (LimitError, NoExactFormError):
                places = [x for x in places if 2 * x < places[-1]]
                continue
            for x in places:
                rational = ZERO if values[x].is_zero() else values[x].rational
                if rational is not None:
                    table[name][x] = goal.from_rational(rational)
            break
