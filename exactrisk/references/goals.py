"""Correct rounding of whole columns: to decimal digits, or to float64."""

from __future__ import annotations

import math
from collections.abc import Iterable

from flint import arb, fmpz
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import dyadic, endpoints, working_bits
from exactrisk.arithmetic.rounding import Rounded, decimal_exponent, round_ball, round_rational

_EXPONENT_BITS = 32
_EXPONENT_OFFSET = 1 << (_EXPONENT_BITS - 1)


class Digits:
    """Rounds to significant digits. One integer packs a mantissa and its exponent."""

    def __init__(self, digits: int) -> None:
        self.digits = digits
        self.bits = math.ceil(digits * math.log2(10))

    def from_rational(self, value: mpq) -> int:
        return _pack(round_rational(value, self.digits))

    def from_balls(self, balls: Iterable[arb]) -> list[int | None]:
        low, high = fmpz(10) ** (self.digits - 1), fmpz(10) ** self.digits
        # With a radius of its own, the half keeps an exact tie from passing as decided.
        half = arb(0.5, arb(2) ** -working_bits())
        exponent, scale = 0, arb(1)
        packed: list[int | None] = []
        for ball in balls:
            nearest = (ball * scale + half).floor().unique_fmpz()
            if (nearest is None or not low < nearest <= high) and ball > 0:
                mantissa, power = dyadic(ball.mid())
                exponent = decimal_exponent(mantissa.bit_length() + power) + 1 - self.digits
                scale = arb(10) ** -exponent
                if not ball * scale > low + 1:
                    exponent, scale = exponent - 1, scale * 10
                nearest = (ball * scale + half).floor().unique_fmpz()
            # Above `low` the scale is fine enough. At `high` the next scale gives the same number.
            if nearest is not None and low < nearest <= high:
                packed.append(_pack((int(nearest), exponent)))
            else:
                rounded = round_ball(ball, self.digits)
                packed.append(None if rounded is None else _pack(rounded))
        return packed

    def unpack(self, packed: int) -> Rounded:
        mantissa, exponent = divmod(packed, 1 << _EXPONENT_BITS)
        exponent -= _EXPONENT_OFFSET
        if mantissa == 10**self.digits:
            return mantissa // 10, exponent + 1
        return mantissa, exponent


class Float64:
    """Rounds to the nearest double, with subnormals, underflow and overflow."""

    bits = 53

    def from_rational(self, value: mpq) -> float:
        try:
            # Python divides integers with one correct rounding.
            return int(value.numerator) / int(value.denominator)
        except OverflowError:
            return math.inf if value > 0 else -math.inf

    def from_balls(self, balls: Iterable[arb]) -> list[float | None]:
        tiny = arb(2) ** -1076
        return [self._from_ball(ball, tiny) for ball in balls]

    def _from_ball(self, ball: arb, tiny: arb) -> float | None:
        if not ball.is_finite():
            return None
        if abs(ball) < tiny:
            return 0.0
        low, high = map(self.from_rational, endpoints(ball))
        return low + 0.0 if low == high else None


def _pack(rounded: Rounded) -> int:
    mantissa, exponent = rounded
    if abs(exponent) >= _EXPONENT_OFFSET:
        limits.require(abs(exponent), _EXPONENT_OFFSET - 1, "the decimal exponent of a value")
    return (mantissa << _EXPONENT_BITS) + exponent + _EXPONENT_OFFSET
