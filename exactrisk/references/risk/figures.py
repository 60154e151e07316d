"""Correct rounding of single figures, each a formula in some shared inputs."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from typing import Generic, TypeVar, cast

from flint import arb

from exactrisk import limits
from exactrisk.arithmetic.balls import Ladder, dyadic, precision
from exactrisk.arithmetic.effort import if_exact
from exactrisk.arithmetic.fields import BALLS, EXACT, Field, Scalar
from exactrisk.arithmetic.rounding import round_ball, round_rational, to_decimal
from exactrisk.errors import LimitError, UnprovenError
from exactrisk.references.risk.quantiles import ladder_from
from exactrisk.references.rounding.settling import why_undecided
from exactrisk.references.rounding.tie_forms import rounded_form

T = TypeVar("T")

INFINITE = Decimal("Infinity")


def bits_for(digits: int) -> int:
    """The bits of so many digits, and 10 more: about one ball in 2¹⁰ then holds a boundary."""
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
        best: dict[str, arb] = {}
        ladder, attempt = ladder_from(bits), 0
        while True:
            attempt += 1
            pending = {name: formula for name, formula in formulas.items() if name not in done}
            try:
                with precision(ladder.bits):
                    inputs = known if attempt == 1 and known is not None else self._inputs(BALLS)
                    balls = {name: formula(BALLS, inputs) for name, formula in pending.items()}
            except LimitError:
                if not best:
                    raise
                balls = {}
            for name, ball in balls.items():
                _require_printable(name, ball)
                best[name] = max(ball, best.get(name, ball), key=arb.rel_accuracy_bits)
                if (rounded := round_ball(ball, self._digits)) is not None:
                    done[name] = to_decimal(rounded)
            wide = {name: ball for name, ball in balls.items() if name not in done}
            climbs = bool(wide) and ladder.climb(wide)
            # Exact forms are dear, so they are tried once: after a second precision has failed,
            # or after the first if there is no second.
            if attempt == 2 or (attempt == 1 and not climbs):
                done |= self._exactly({name: f for name, f in pending.items() if name not in done})
            left = [name for name in pending if name not in done]
            if not (left and climbs):
                return done | {name: self._shortened(name, best[name], ladder) for name in left}

    def _exactly(self, formulas: Mapping[str, Callable[[Field, T], Scalar]]) -> dict[str, Decimal]:
        """Those that their exact form decides. Balls of more bits will decide the others.

        One figure may have a form where another has none, so exact inputs are best made when read.
        """
        done, bits = {}, bits_for(self._digits)
        rounding = partial(round_rational, digits=self._digits)
        with if_exact():
            inputs = self._inputs(EXACT) if formulas else None
            for name, formula in formulas.items():
                with if_exact():
                    value = formula(EXACT, cast("T", inputs))
                    if (rounded := rounded_form(value, rounding, bits)) is None:
                        # What cancels in balls may have cancelled exactly in the form.
                        with precision(2 * bits + 128):
                            rounded = round_ball(value.enclose(), self._digits)
                    if rounded is not None:
                        done[name] = to_decimal(rounded)
        return done

    def _shortened(self, name: str, ball: arb, ladder: Ladder) -> Decimal:
        most = min(self._digits - 1, int(ball.rel_accuracy_bits() * math.log10(2)) + 1)
        for digits in range(most, 0, -1):
            if (rounded := round_ball(ball, digits)) is not None:
                self._notes.append(
                    f"Of {name}, only {digits} of the {self._digits} digits could be proven, "
                    "and only those are shown."
                )
                return to_decimal(rounded)
        raise UnprovenError(f"no digit of {name} could be proven: {why_undecided(ball, ladder)}")


def _require_printable(name: str, ball: arb) -> None:
    if ball.is_finite() and not ball.is_zero():
        # A bit is about 3/10 of a digit. MPFR's exponents end at 2^30 bits, or 3.2e8 digits.
        exponent = abs(dyadic(ball.abs_upper())[1]) * 3 // 10
        limits.require(exponent, 3 * limits.MAGNITUDE, f"the decimal exponent of {name}")
