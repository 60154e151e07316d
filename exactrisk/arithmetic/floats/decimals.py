"""Decimal floating point with an unbounded exponent, as on a desk calculator."""

from __future__ import annotations

import decimal
from contextlib import AbstractContextManager
from decimal import Decimal

from flint import arb
from gmpy2 import mpq, mpz

from exactrisk.arithmetic.floats.base import Arithmetic, Exact, Value, Vector, special
from exactrisk.arithmetic.floats.constants import Formulas, decide
from exactrisk.arithmetic.rounding import round_ball, round_rational, to_decimal

_TEN = mpz(10)


class Decimals(Arithmetic):
    """`digits` significant decimal digits."""

    precision: int

    def __init__(self, digits: int) -> None:
        self.name, self.digits = f"decimal:{digits}", digits
        self.unit_roundoff = mpq(5, _TEN**digits)
        self.precision = int((_TEN**digits // 5).bit_length()) - 1
        self.term_seconds = 3e-7 + (digits / 19) ** 2 * 5e-9

    def number(self, value: mpq | int) -> Value:
        return to_decimal(round_rational(mpq(value), self.digits))

    def constants(self, formulas: Formulas) -> Vector:
        return self.vector(decide(formulas, self.precision, self._from_ball, self.number))

    def exact(self, value: Decimal) -> Exact:
        negative, digits, exponent = value.as_tuple()
        if not isinstance(exponent, int):
            return special("nan" if value.is_nan() else "-inf" if negative else "inf")
        mantissa = mpz("-" * negative + "".join(map(str, digits)), 10)
        if not mantissa:
            return mpq(0)
        return mpq(mantissa * _TEN**exponent) if exponent >= 0 else mpq(mantissa, _TEN**-exponent)

    def _from_ball(self, ball: arb) -> Value | None:
        rounded = round_ball(ball, self.digits)
        return None if rounded is None else to_decimal(rounded)

    def _context(self) -> AbstractContextManager[object]:
        # Every field is given, since a missing one would come from the host's DefaultContext.
        context = decimal.Context(
            self.digits, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, 1, 0, [], []
        )
        return decimal.localcontext(context)
