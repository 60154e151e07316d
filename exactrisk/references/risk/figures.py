"""Correct rounding of single figures, each a formula in some shared inputs."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Generic, TypeVar

from flint import arb

from exactrisk import limits
from exactrisk.arithmetic.balls import dyadic, precision
from exactrisk.arithmetic.exact import ZERO
from exactrisk.arithmetic.fields import BALLS, EXACT, Field, Scalar
from exactrisk.arithmetic.rounding import round_ball, round_rational, to_decimal
from exactrisk.errors import LimitError, NoExactFormError, UnprovenError
from exactrisk.references.risk.quantiles import EXTRA_BITS

T = TypeVar("T")

INFINITE = Decimal("Infinity")


def bits_for(digits: int) -> int:
    """An accuracy at which few balls straddle a rounding boundary."""
    return math.ceil(digits * math.log2(10)) + 10


class Figures(Generic[T]):
    """Rounds formulas in `inputs(k)`, raising the precision, and settling ties exactly.

    A figure that stays undecided gets the digits that are proven, and a line in `notes`.
    """

    def __init__(self, inputs: Callable[[Field], T], digits: int, notes: list[str]) -> None:
        self._inputs, self._digits, self._notes = inputs, digits, notes

    def settle(
        self,
        formulas: Mapping[str, Callable[[Field, T], Scalar]],
        bits: int,
        known: T | None = None,
    ) -> dict[str, Decimal]:
        """Each formula's value. `known` is the inputs at `bits`, if the caller has them."""
        done: dict[str, Decimal] = {}
        balls: dict[str, arb] = {}
        ceiling, attempt = 4 * bits + EXTRA_BITS, 0
        while pending := {name: f for name, f in formulas.items() if name not in done}:
            attempt += 1
            if attempt == 3:
                done |= self._exactly(pending)
                continue
            earlier = balls
            try:
                with precision(bits):
                    inputs = known if attempt == 1 and known is not None else self._inputs(BALLS)
                    balls = {name: formula(BALLS, inputs) for name, formula in pending.items()}
            except LimitError:
                if not earlier:
                    raise
                return done | {name: self._shortened(name, earlier[name]) for name in pending}
            for name, ball in balls.items():
                _require_printable(name, ball)
                if (rounded := round_ball(ball, self._digits)) is not None:
                    done[name] = to_decimal(rounded)
                elif name in earlier and _stalled(earlier[name], ball):
                    best = max(earlier[name], ball, key=arb.rel_accuracy_bits)
                    done[name] = self._shortened(name, best)
                elif attempt > 3 and 2 * bits > ceiling:
                    done[name] = self._shortened(name, ball)
            bits *= 2
        return done

    def _exactly(self, formulas: Mapping[str, Callable[[Field, T], Scalar]]) -> dict[str, Decimal]:
        """The rational ones. An irrational value lies on no boundary, so balls will decide it."""
        done = {}
        with suppress(LimitError, NoExactFormError):
            inputs = self._inputs(EXACT)
            for name, formula in formulas.items():
                value = formula(EXACT, inputs)
                if (rational := ZERO if value.is_zero() else value.rational) is not None:
                    done[name] = to_decimal(round_rational(rational, self._digits))
        return done

    def _shortened(self, name: str, ball: arb) -> Decimal:
        most = min(self._digits - 1, int(ball.rel_accuracy_bits() * math.log10(2)) + 1)
        for digits in range(most, 0, -1):
            if (rounded := round_ball(ball, digits)) is not None:
                self._notes.append(
                    f"Of {name}, only {digits} of the {self._digits} digits could be proven, "
                    "and only those are shown."
                )
                return to_decimal(rounded)
        raise UnprovenError(
            f"no digit of {name} could be proven: it is on a rounding boundary, or too close to "
            "zero; try other --digits"
        )


def _require_printable(name: str, ball: arb) -> None:
    if ball.is_finite() and not ball.is_zero():
        exponent = abs(dyadic(ball.abs_upper())[1]) * 3 // 10
        limits.require(exponent, 3 * limits.MAGNITUDE, f"the decimal exponent of {name}")


def _stalled(earlier: arb, ball: arb) -> bool:
    """Whether twice the precision did not help, as when a tail's remainder sets the radius."""
    return bool(earlier.rel_accuracy_bits() > 0 and ball.rad() * 256 > earlier.rad() > 0)
