"""The differential equation of a pgf in Sundt's class.

With D = 1 − Σ aⱼzʲ and N = Σ (j·aⱼ + bⱼ) z^(j−1), the pgf solves D·P′ = N·P + E, where the
polynomial E comes from the head and is 0 without one.
"""

from __future__ import annotations

from dataclasses import dataclass

from flint import acb, acb_poly, arb, fmpq_poly
from gmpy2 import mpq

from exactrisk.arithmetic.balls import (
    endpoints,
    from_fmpq,
    from_fmpq_poly,
    precision,
    to_ball,
    to_fmpq_poly,
)
from exactrisk.arithmetic.exact import ONE
from exactrisk.arithmetic.fields import Field, Scalar
from exactrisk.errors import InputError
from exactrisk.models.counts.base import SundtClass
from exactrisk.models.counts.shifting import shift_polynomial


@dataclass(frozen=True)
class PgfEquation:
    """`solve` and `value` give the solution with E = 0 and P(1) = 1, even if there is a head."""

    law: SundtClass
    head: tuple[mpq, ...] | None

    def _sides(self) -> tuple[fmpq_poly, fmpq_poly]:
        """N and D; without a head, in lowest terms."""
        a, b = self.law.a, self.law.b
        top = to_fmpq_poly((j + 1) * a[j] + b[j] for j in range(len(a)))
        bottom = to_fmpq_poly([ONE, *(-value for value in a)])
        common = to_fmpq_poly([1]) if self.head else top.gcd(bottom)
        return top // common, bottom // common

    def _split(self) -> tuple[list[tuple[fmpq_poly, mpq]], fmpq_poly, fmpq_poly]:
        """N/D = Σ c·d′/d + top/bottom, where the sum takes every simple factor d that it can."""
        top, bottom = self._sides()
        powers = []
        for factor, multiplicity in bottom.factor()[1]:
            if multiplicity == 1:
                rest = bottom // factor
                weight = factor.derivative() * rest
                residue = top * weight.xgcd(factor)[1] % factor
                if residue.degree() <= 0:
                    powers.append((factor, from_fmpq(residue[0])))
                    top, bottom = (top - residue * weight) // factor, rest
        return powers, top, bottom

    def singular_radius(self) -> mpq | None:
        """A lower bound on the distance to the nearest singularity; None if there is none."""
        if self.head:
            singular = self._sides()[1]
        else:
            powers, _, singular = self._split()
            for factor, exponent in powers:
                if exponent < 0 or exponent.denominator != 1:
                    singular *= factor
        # Longer coefficients can put a root closer to the unit circle.
        with precision(128 + 2 * singular.numer().height_bits()):
            moduli = [endpoints(abs(root))[0] for root, _ in singular.numer().complex_roots()]
        return min(moduli, default=None)

    def solve(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        """P⁽ʲ⁾(z)/j! for j < n. P(z) can be a dear integral, so it is spared the guard bits."""
        (value,) = k.sharpened(lambda: [self.value(k, z)])
        return [value * ratio for ratio in k.sharpened(lambda: self._ratios(k, z, n))]

    def _ratios(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        """Compare coefficients in D(z + u)·P′ = N(z + u)·P."""
        top, bottom = (
            shift_polynomial(k, [k.number(c) for c in from_fmpq_poly(p)], z, len(self.law.a) + 1)
            for p in self._sides()
        )
        terms = [k.number(1)]
        for m in range(1, n):
            total = k.number(0)
            for j in range(1, min(m, len(self.law.a)) + 1):
                total += (top[j - 1] - bottom[j] * (m - j)) * terms[m - j]
            terms.append(total / (bottom[0] * m))
        return terms

    def value(self, k: Field, z: Scalar) -> Scalar:
        """P(z) = exp(∫₁ᶻ N/D)."""
        if k.is_zero(z - 1):
            return k.number(1)

        def at(polynomial: fmpq_poly, point: Scalar) -> Scalar:
            coefficients = [k.number(c) for c in from_fmpq_poly(polynomial)]
            return shift_polynomial(k, coefficients, point, 1)[0]

        powers, top, bottom = self._split()
        one = k.number(1)
        if any(factor(1) == 0 for factor, _ in powers):
            raise InputError("these coefficients give no distribution: the terms sum to 0")
        quotient, remainder = divmod(top, bottom)
        value = (at(quotient.integral(), z) - at(quotient.integral(), one)).exp()
        for factor, exponent in powers:
            value *= k.power(at(factor, z) / at(factor, one), exponent)
        if remainder.is_zero():
            return value
        numerator, denominator = from_fmpq_poly(remainder), from_fmpq_poly(bottom)
        arguments = map(k.number, (len(numerator), *numerator, *denominator))
        return value * k.special("rational_integral", _rational_integral, z, *arguments).exp()

    def bound(self, rho: arb) -> arb:
        """max |P| on |z| ≤ ρ, by Grönwall's inequality along each radius."""
        assert self.head is not None
        top, bottom = self._sides()
        head = to_fmpq_poly(self.head)
        forcing = (bottom * head.derivative() - top * head).truncate(self.law.omega)
        # |D(z)| = Π |1 − z/root| ≥ Π (1 − ρ/|root|), as D(0) = 1.
        least = arb(1)
        for root, multiplicity in bottom.numer().complex_roots():
            least *= (1 - rho / abs(root)) ** multiplicity

        def reach(polynomial: fmpq_poly) -> arb:
            sizes = (to_ball(abs(c)) * rho**j for j, c in enumerate(from_fmpq_poly(polynomial)))
            return rho * sum(sizes, arb(0)) / least

        return (to_ball(self.head[0]) + reach(forcing)) * reach(top).exp()


def _rational_integral(z: arb, split: arb, *coefficients: arb) -> arb:
    """∫₁ᶻ of a ratio of polynomials, whose numerator is the first `split` coefficients."""
    size = int(split.unique_fmpz())
    top, bottom = acb_poly(list(coefficients[:size])), acb_poly(list(coefficients[size:]))
    # A rational function is meromorphic: near a pole the ball is not finite, as Arb requires.
    return acb.integral(lambda t, _: top(t) / bottom(t), 1, z).real
