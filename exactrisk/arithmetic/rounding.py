"""Correct rounding, half to even, to significant decimal digits."""

from __future__ import annotations

from decimal import MAX_EMAX, Decimal
from functools import cache
from typing import TypeAlias

from flint import arb
from gmpy2 import mpq, mpz

from exactrisk import limits
from exactrisk.arithmetic.balls import dyadic, endpoints, precision, working_bits

Rounded: TypeAlias = tuple[int, int]
"""(m, e) for m·10^e, where |m| has exactly the digits asked for; zero is (0, 0)."""

_TEN = mpz(10)


def round_rational(value: mpq, digits: int) -> Rounded:
    """The correctly rounded value of a rational."""
    if value == 0:
        return 0, 0
    top, bottom = abs(value.numerator), value.denominator
    exponent = decimal_exponent(top.bit_length() - bottom.bit_length()) - digits - 1
    if exponent < 0:
        top *= _TEN**-exponent
    else:
        bottom *= _TEN**exponent
    ceiling = _TEN**digits
    while top >= bottom * ceiling:
        bottom *= 10
        exponent += 1
    mantissa, rest = divmod(top, bottom)
    if 2 * rest > bottom or (2 * rest == bottom and mantissa % 2):
        mantissa += 1
    if mantissa == ceiling:
        mantissa, exponent = mantissa // 10, exponent + 1
    return int(mantissa if value > 0 else -mantissa), exponent


def round_ball(ball: arb, digits: int) -> Rounded | None:
    """What every number in the ball rounds to, or None if they do not all agree."""
    if ball.is_zero():
        return 0, 0
    if not ball.is_finite() or ball.rel_accuracy_bits() < 2:
        return None
    mantissa, exponent = dyadic(ball.mid())
    shift = decimal_exponent(mantissa.bit_length() + exponent)
    if abs(shift) > 1000 + digits + mantissa.bit_length():
        # Scaling in balls spares a power of ten with millions of digits.
        with precision(max(working_bits(), mantissa.bit_length()) + shift.bit_length() + 64):
            ball = ball * arb(10) ** -shift
    else:
        shift = 0
    # Rounding is monotone, so the two ends speak for everything between them.
    low, high = (round_rational(end, digits) for end in endpoints(ball))
    return (low[0], low[1] + shift) if low == high else None


def decimal_exponent(binary_exponent: int) -> int:
    """⌊log₁₀ 2^binary_exponent⌋, give or take one."""
    bits = 128 * (1 + binary_exponent.bit_length() // 100)
    return binary_exponent * _log10_of_two(bits) >> bits


@cache
def _log10_of_two(bits: int) -> int:
    """In units of 2^-bits. A steep tail has exponents of hundreds of digits."""
    with precision(bits + 8):
        return int((arb(2).log_base(10) * 2**bits).mid().floor().unique_fmpz())


def to_text(rounded: Rounded) -> str:
    """Scientific notation with every digit, such as 1.250e-1; a true zero is 0."""
    mantissa, exponent = rounded
    if not mantissa:
        return "0"
    # mpz has no limit on the digits that it prints; int has.
    digits = str(mpz(abs(mantissa)))
    sign, point = "-" if mantissa < 0 else "", "." if len(digits) > 1 else ""
    return f"{sign}{digits[0]}{point}{digits[1:]}e{exponent + len(digits) - 1}"


def to_decimal(rounded: Rounded) -> Decimal:
    """The same number as a `Decimal`; construction from text ignores the decimal context."""
    limits.require(abs(rounded[1]), MAX_EMAX // 2, "the exponent of a Decimal", "use the text")
    return Decimal(to_text(rounded))
