"""The one place that touches FLINT's process-wide context, and converts to and from its types.

Every operation on an `arb` rounds to the ambient precision, so live balls stay inside a
`precision` block. What leaves it is an `mpq`, an `mpfr` or text.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import gmpy2
from flint import arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz
from gmpy2 import mpfr, mpq, mpz

from exactrisk import limits

BLIND_BITS = 1 << 13
_RADIUS_BITS = 1 << 20
"""Below the last bit of a midpoint. No rounding within the limit on digits looks that far."""

_lock = threading.RLock()


@contextmanager
def precision(bits: int, terms: int | None = None) -> Iterator[None]:
    """Hold FLINT's context at `bits`, and its series length at `terms`, then restore it."""
    limits.require(bits, limits.WORKING_BITS, "the working precision in bits")
    with _lock:
        saved = ctx.prec, ctx.cap
        ctx.prec = bits
        if terms is not None:
            ctx.cap = terms
        try:
            yield
        finally:
            ctx.prec, ctx.cap = saved


def working_bits() -> int:
    """The precision of the enclosing `precision` block."""
    return int(ctx.prec)


def to_fmpq(number: mpq | int) -> fmpq:
    return fmpq(int(number.numerator), int(number.denominator))


def from_fmpq(number: fmpq | fmpz) -> mpq:
    return mpq(int(number.numerator), int(number.denominator))


def to_fmpq_poly(coefficients: Iterable[mpq | int]) -> fmpq_poly:
    """The polynomial with these coefficients, constant term first."""
    numbers = list(coefficients)
    common = mpz(1)
    for denominator in {number.denominator for number in numbers}:
        common = gmpy2.lcm(common, denominator)
    return fmpq_poly([int(number * common) for number in numbers], int(common))


def from_fmpq_poly(polynomial: fmpq_poly) -> list[mpq]:
    """The coefficients, constant term first, without trailing zeros."""
    common = mpz(int(polynomial.denom()))
    return [mpq(int(numerator), common) for numerator in polynomial.numer().coeffs()]


def to_ball(number: mpq | int) -> arb:
    """A ball around a rational; exact when the working precision can hold it."""
    return arb(int(number.numerator)) / int(number.denominator)


def one_less(rest: arb) -> arb:
    """1 − rest, with so many more bits that `rest` can be had back from it, if the limits allow."""
    lost = -magnitude(rest.abs_upper()) if rest.is_finite() and not rest.is_zero() else 0
    with precision(min(working_bits() + max(0, lost), limits.WORKING_BITS)):
        return 1 - rest


def to_arb_poly(coefficients: Sequence[mpq]) -> arb_poly:
    """Balls around rationals; over a short common denominator, that takes one division."""
    denominators = [number.denominator for number in coefficients]
    common = mpz(1)
    for denominator in set(denominators):
        common = gmpy2.lcm(common, denominator)
        if common.bit_length() > 1024:
            return arb_poly(list(map(to_ball, coefficients)))
    pairs = zip(coefficients, denominators, strict=True)
    numerators = [int(number.numerator * (common // own)) for number, own in pairs]
    return arb_poly(numerators) * (1 / arb(int(common)))


def dyadic(point: arb) -> tuple[mpz, int]:
    """Mantissa and binary exponent of an exact ball, such as a midpoint or a radius."""
    mantissa, exponent = point.man_exp()
    return mpz(int(mantissa)), int(exponent)


def magnitude(ball: arb) -> int:
    """The e with 2^(e−1) ≤ |midpoint| < 2^e, for a finite midpoint that is not zero."""
    mantissa, exponent = ball.mid().man_exp()
    return int(exponent + mantissa.bit_length())


def endpoints(ball: arb) -> tuple[mpq, mpq]:
    """The ends of a finite ball; further out only where the radius is too small to write down."""
    centre, spread = ball.mid(), ball.rad()
    if not centre.is_zero() and not spread.is_zero():
        least = arb((1, dyadic(centre)[1] - _RADIUS_BITS))
        spread = least if spread < least else spread
    middle, radius = _dyadic_rational(centre), _dyadic_rational(spread)
    return middle - radius, middle + radius


def midpoint(ball: arb) -> mpfr:
    """The midpoint, exactly."""
    mantissa, exponent = dyadic(ball.mid())
    limits.require(abs(exponent) * 3 // 10, 3 * limits.MAGNITUDE, "the decimal exponent of a value")
    context = gmpy2.context(precision=max(2, mantissa.bit_length()))
    scale = context.mul_2exp if exponent >= 0 else context.div_2exp
    return scale(mpfr(mantissa, 0, context), abs(exponent))


def accuracy(balls: Iterable[arb]) -> int:
    """The fewest correct leading bits among the balls. An exact ball, zero too, has them all."""
    return int(min(map(arb.rel_accuracy_bits, balls), default=limits.WORKING_BITS))


class Ladder:
    """The rule for raising precision: go on only while that narrows a ball that is still open.

    A ball with no correct bit may hide its progress, as 1/x does until x is clear of 0, so it is
    given `BLIND_BITS` more. `patience` allows idle rounds to a computation that changes its route.
    """

    def __init__(self, bits: int, ceiling: int, patience: int = 0) -> None:
        self.bits, self.ceiling = bits, ceiling
        self.stalled = False
        """Whether the climb ended for want of progress, and not at the ceiling."""
        self._patience, self._idle, self._progress_at = patience, 0, bits
        self._radii: dict[Hashable, arb] = {}

    def climb(self, balls: Mapping[Any, arb], step: int | None = None) -> bool:
        """Take the open balls at `bits`, and add `step` bits, or double; False if it must stop."""
        earlier, following = self._radii, self.bits + (step or self.bits)
        self._radii = {key: ball.rad() for key, ball in balls.items() if ball.is_finite()}
        if any(key not in earlier or r * 256 < earlier[key] for key, r in self._radii.items()):
            self._idle, self._progress_at = 0, self.bits
        else:
            self._idle += 1
        blind = accuracy(balls.values()) <= 0 and self.bits < self._progress_at + BLIND_BITS
        self.stalled = self._idle > self._patience and not blind
        if self.stalled or following > min(self.ceiling, limits.WORKING_BITS):
            return False
        self.bits = following
        return True


def sharpened(compute: Callable[[], list[arb]]) -> list[arb]:
    """Run `compute` with more guard bits until its balls are as narrow as the working precision.

    It gives up once the precision stops helping (a true zero, or an input that is a wide ball).
    The balls hold the truth either way.
    """
    wanted = working_bits()
    ladder = Ladder(wanted + 32, 0)
    while True:
        with precision(ladder.bits):
            balls = compute()
        reached = accuracy(balls)
        if reached >= wanted - 8:
            return balls
        ladder.ceiling = min(64 * (len(balls) + wanted), limits.TABLE_BITS // len(balls))
        wide = {i: ball for i, ball in enumerate(balls) if ball.rel_accuracy_bits() < wanted - 8}
        step = wanted - reached + 16 if reached > 0 else 3 * (ladder.bits - wanted)
        if not ladder.climb(wide, step):
            return balls


def between_ends(monotone: Callable[[arb], list[arb]], z: arb) -> list[arb]:
    """Functions that are monotone on z ≥ 0, sharpened at the two exact ends of the ball `z`.

    An unstable formula magnifies the radius of its input, and no guard bit undoes that. An exact
    input has no radius, and a monotone function lies between its values at the ends.
    """
    if z.is_exact() or not z > 0:
        return sharpened(lambda: monotone(z))
    low, high = (sharpened(partial(monotone, end)) for end in (z.lower(), z.upper()))
    return list(map(arb.union, low, high))


def _dyadic_rational(point: arb) -> mpq:
    mantissa, exponent = dyadic(point)
    limits.require(abs(exponent), limits.EXACT_BITS, "the size in bits of an exact number")
    return mpq(mantissa << exponent) if exponent >= 0 else mpq(mantissa, mpz(1) << -exponent)
