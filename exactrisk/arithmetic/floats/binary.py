"""Binary formats: emulated with MPFR, or native where NumPy has the same bits."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager
from typing import Any

import gmpy2
import numpy as np
from flint import arb
from gmpy2 import mpfr, mpq, mpz
from numpy.typing import NDArray

from exactrisk.arithmetic import balls
from exactrisk.arithmetic.fields import Field, Scalar
from exactrisk.arithmetic.floats.base import Arithmetic, Exact, Value, Vector, special
from exactrisk.arithmetic.floats.constants import Formulas, decide

_UNBOUNDED = 2**30 - 1
"""MPFR's own greatest exponent. The limits on a model keep every probability inside it."""
_FAR = 1 << 20
"""A shift by this many bits leaves the range of every bounded format."""


class Binary(Arithmetic):
    """`bits` of significand. Finite numbers lie below 2^`emax`, and underflow is gradual."""

    precision: int

    def __init__(self, name: str, bits: int, emax: int | None = None) -> None:
        self.name, self.precision = name, bits
        self.unit_roundoff = mpq(1, mpz(1) << bits)
        self.term_seconds = 3e-7 + (bits / 64) ** 1.5 * 2e-9
        self._emax = emax or _UNBOUNDED
        # The exponent of the last place of the smallest numbers.
        self._least = 3 - self._emax - bits if emax else -_UNBOUNDED
        if emax:
            self.smallest_normal = mpq(1, mpz(1) << (emax - 2))
            self.largest = (1 - self.unit_roundoff) * (mpz(1) << emax)

    def number(self, value: mpq | int) -> Value:
        return self._value(*self._round(value.numerator, value.denominator, 0))

    def constants(self, formulas: Formulas) -> Vector:
        return self.vector(decide(formulas, self.precision, self._from_ball, self.number))

    def exact(self, value: Value) -> Exact:
        return value

    def split(self, formulas: Formulas) -> tuple[Vector, NDArray[np.int64]]:
        if self.largest is None:
            return super().split(formulas)
        exponents = decide(formulas, 0, _binary_exponent, _rational_exponent)

        def mantissas(k: Field) -> list[Scalar]:
            pairs = zip(formulas(k), exponents, strict=True)
            return [value * k.power(k.number(2), -exponent) for value, exponent in pairs]

        return self.constants(mantissas), np.array(exponents, np.int64)

    def shifted(self, vector: Vector, exponents: NDArray[np.int64]) -> Vector:
        if self.largest is None:
            return vector
        return self._ldexp(vector, np.clip(exponents, -_FAR, _FAR).astype(np.intc))

    def _ldexp(self, vector: Vector, exponents: NDArray[np.intc]) -> Vector:
        def shift(value: mpfr, by: int) -> Value:
            if not gmpy2.is_regular(value):
                return value
            mantissa, exponent = value.as_mantissa_exp()
            return self._value(*self._round(mantissa, 1, int(exponent) + by))

        return self.vector(map(shift, vector, np.broadcast_to(exponents, vector.shape).tolist()))

    def _context(self) -> AbstractContextManager[object]:
        context: AbstractContextManager[object] = gmpy2.context(
            precision=self.precision,
            emax=self._emax,
            emin=self._least + 1,
            subnormalize=self.largest is not None,
        )
        return context

    def _round(self, top: int, bottom: int, shift: int) -> tuple[int, int]:
        """(m, e) with m·2^e nearest to top/bottom·2^shift."""
        size = abs(top)
        magnitude = size.bit_length() - bottom.bit_length()
        if not size or magnitude + shift < self._least - 2:
            return 0, 0
        # From here on the value lies in [2^(magnitude−1), 2^magnitude), before the shift.
        magnitude += size << max(0, -magnitude) >= bottom << max(0, magnitude)
        exponent = max(magnitude + shift - self.precision, self._least)
        size, bottom = size << max(0, shift - exponent), bottom << max(0, exponent - shift)
        mantissa, rest = divmod(size, bottom)
        mantissa += 2 * rest + mantissa % 2 > bottom
        if mantissa >> self.precision:
            mantissa, exponent = mantissa >> 1, exponent + 1
        return int(mantissa if top > 0 else -mantissa), exponent if mantissa else 0

    def _value(self, mantissa: int, exponent: int) -> Value:
        if mantissa.bit_length() + exponent > self._emax:
            return special("inf" if mantissa > 0 else "-inf")
        return _dyadic(mantissa, exponent, self.precision)

    def _from_ball(self, ball: arb) -> Value | None:
        if not ball.is_finite():
            return None
        # Rounding is monotone, so the two ends speak for everything between them.
        ends = (balls.dyadic(ball.lower()), balls.dyadic(ball.upper()))
        low, high = (self._round(mantissa, 1, exponent) for mantissa, exponent in ends)
        return self._value(*low) if low == high else None


class Native(Binary):
    """A format that the processor has. It gives the bits of its emulation, only sooner."""

    def __init__(self, name: str, bits: int, emax: int, dtype: type[np.floating[Any]]) -> None:
        super().__init__(name, bits, emax)
        self.dtype = dtype
        self.term_seconds = 4e-9 if bits <= 53 else 1.5e-8

    def is_faithful(self) -> bool:
        """Whether the type has this precision and range here, and does not flush subnormals."""
        facts = np.finfo(self.dtype)
        if (facts.nmant + 1, facts.maxexp) != (self.precision, self._emax):
            return False
        with self.active():
            one, two = self.dtype(1), self.dtype(2)
            normal = facts.smallest_normal
            return bool(one + facts.eps > one and normal / two * two == normal)

    def exact(self, value: Value) -> Exact:
        if not np.isfinite(value):
            return special(str(value))
        fraction, exponent = np.frexp(self.dtype(value))
        mantissa = int(np.ldexp(fraction, self.precision))
        return _dyadic(mantissa, int(exponent) - self.precision, self.precision)

    def exacts(self, vector: Vector) -> list[Exact]:
        if self.precision > 53:
            return super().exacts(vector)
        context = gmpy2.context()
        return [mpfr(value, 53, context) for value in vector.tolist()]

    def integers(self, stop: int) -> Vector:
        return np.arange(stop).astype(self.dtype)

    def sum(self, terms: Vector) -> Value:
        # np.sum and np.dot reorder their terms; accumulate cannot.
        return np.add.accumulate(terms)[-1] if len(terms) else self.zero

    def _ldexp(self, vector: Vector, exponents: NDArray[np.intc]) -> Vector:
        shifted: Vector = np.ldexp(vector, exponents)
        return shifted

    def _value(self, mantissa: int, exponent: int) -> Value:
        if mantissa.bit_length() + exponent > self._emax:
            size = self.dtype(math.inf)
        elif self.precision <= 53:
            size = self.dtype(math.ldexp(abs(mantissa), exponent))
        else:
            with np.errstate(all="ignore"):
                size = np.ldexp(self.dtype(np.uint64(abs(mantissa))), exponent)
        return -size if mantissa < 0 else size


class Double(Native):
    """float64, whose scalars are Python's own floats."""

    def items(self, vector: Vector) -> list[Value]:
        items: list[Value] = vector.tolist()
        return items

    def cells(self, vector: Vector) -> Any:
        return vector.data

    def divide(self, top: Value, bottom: Value) -> Value:
        return top / bottom if bottom else float(np.float64(top) / bottom)

    def _value(self, mantissa: int, exponent: int) -> Value:
        return float(super()._value(mantissa, exponent))


def _dyadic(mantissa: int, exponent: int, bits: int) -> mpfr:
    context = gmpy2.context(precision=bits)
    scale = context.mul_2exp if exponent >= 0 else context.div_2exp
    return scale(mpfr(mantissa, bits, context), abs(exponent))


def _binary_exponent(ball: arb) -> int | None:
    if ball.rel_accuracy_bits() < 8:
        return None
    mantissa, exponent = balls.dyadic(ball.mid())
    return int(mantissa.bit_length()) + exponent


def _rational_exponent(number: mpq) -> int:
    return int(number.numerator.bit_length() - number.denominator.bit_length()) + 1
