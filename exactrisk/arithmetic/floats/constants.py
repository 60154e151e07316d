"""Decisions about true constants: balls of rising precision first, exact forms for the ties."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias, TypeVar

from flint import arb
from gmpy2 import mpfr, mpq

from exactrisk import limits
from exactrisk.arithmetic import balls
from exactrisk.arithmetic.effort import if_exact
from exactrisk.arithmetic.exact import ZERO
from exactrisk.arithmetic.fields import BALLS, EXACT, Field, Scalar
from exactrisk.errors import UnprovenError

Formula: TypeAlias = Callable[[Field], Scalar]
Formulas: TypeAlias = Callable[[Field], Sequence[Scalar]]

_Answer = TypeVar("_Answer")
_GUARD_BITS = 64
_DOUBLINGS = 8
_TIE_ROUND = 2
"""Exact forms can be huge, so they wait until balls have failed this often."""


def decide(
    formulas: Formulas,
    bits: int,
    from_ball: Callable[[arb], _Answer | None],
    from_rational: Callable[[mpq], _Answer],
) -> list[_Answer]:
    """Ziv's loop. `from_ball` gives the answer that the whole ball shares, or None."""
    answers: dict[int, _Answer] = {}
    for attempt in range(_DOUBLINGS + 1):
        with balls.precision(min((bits + _GUARD_BITS) << attempt, limits.WORKING_BITS)):
            enclosures = formulas(BALLS)
            for i, ball in enumerate(enclosures):
                if i not in answers and (answer := from_ball(ball)) is not None:
                    answers[i] = answer
        if attempt + 1 == _TIE_ROUND and len(answers) < len(enclosures):
            for i, real in enumerate(_exact_forms(formulas)):
                if i not in answers:
                    rational = ZERO if real.is_zero() else real.rational
                    if rational is not None:
                        answers[i] = from_rational(rational)
        if len(answers) == len(enclosures):
            return [answers[i] for i in range(len(answers))]
    if not all(map(arb.is_finite, enclosures)):
        raise UnprovenError("an input of the recursion is infinite, or has no bound that is finite")
    raise UnprovenError("an input of the recursion lies too near a rounding boundary to be rounded")


def sign(formula: Formula) -> int:
    """−1, 0 or 1."""
    return decide(lambda k: [formula(k)], 0, _ball_sign, lambda q: int(q > 0) - int(q < 0))[0]


def approximate(formula: Formula) -> mpfr:
    """The constant to 64 bits or better, whatever its exponent; a true zero is 0."""

    def narrow(ball: arb) -> mpfr | None:
        return balls.midpoint(ball) if ball.rel_accuracy_bits() >= 64 else None

    def rational(number: mpq) -> mpfr:
        with balls.precision(128):
            return balls.midpoint(balls.to_ball(number))

    return decide(lambda k: [formula(k)], 64, narrow, rational)[0]


def _ball_sign(ball: arb) -> int | None:
    if ball.is_zero():
        return 0
    return 1 if ball > 0 else -1 if ball < 0 else None


def _exact_forms(formulas: Formulas) -> Sequence[Scalar]:
    with if_exact():
        return formulas(EXACT)
    return ()
