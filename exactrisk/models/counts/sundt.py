"""Counts that are given by their coefficients in Sundt's class.

With D = 1 − Σ aⱼzʲ and N = Σ (j·aⱼ + bⱼ) z^(j−1), the pgf solves D·P′ = N·P + E, where the
polynomial E comes from the head and is 0 without one.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from flint import acb, acb_poly, arb, fmpq_poly
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import (
    endpoints,
    from_fmpq,
    from_fmpq_poly,
    precision,
    to_ball,
    to_fmpq_poly,
)
from exactrisk.arithmetic.exact import ONE, ZERO, Number, brief, to_rational
from exactrisk.arithmetic.fields import BALLS, Field, Scalar
from exactrisk.errors import InputError, NoExactFormError
from exactrisk.models.counts.base import Count, SundtClass
from exactrisk.models.counts.shifting import shift_polynomial, shift_series
from exactrisk.models.description import MASS_TOLERANCE, number_list

_TERMS_CHECKED = 200
_ORDER_LIMIT = 500
_FINITE_SUPPORT_LIMIT = 100_000


class _SundtLaw(Count):
    _class: SundtClass
    _head: tuple[mpq, ...] | None

    def _define(self, a: Sequence[mpq], b: Sequence[mpq], head: tuple[mpq, ...] | None) -> None:
        order = max(len(a), len(b))
        limits.require(order, _ORDER_LIMIT, "the order k")
        a, b = ((*terms, *[ZERO] * (order - len(terms))) for terms in (a, b))
        while order > 1 and a[order - 1] == b[order - 1] == 0:
            order -= 1
        omega = len(head) - 1 if head else 0
        self._derive(_class=SundtClass(tuple(a[:order]), tuple(b[:order]), omega), _head=head)
        self._require_non_negative(self._unscaled(omega + _TERMS_CHECKED))
        radius = self._convergence_radius if self._finite is None else None
        if radius is not None and radius <= 1:
            raise InputError(
                "1 - a1*z - a2*z^2 - ... has a root in or on the unit circle, so the "
                "probabilities cannot be shown to have a finite sum; for a Poisson-Pareto law "
                'use family = "poisson_pareto"'
            )
        if head:
            with precision(64):
                low, high = endpoints(self._total(BALLS))
            if low > 1 + MASS_TOLERANCE or high < 1 - MASS_TOLERANCE:
                raise InputError(f"with this head the law sums to {brief(low)}, not 1", "head")

    @property
    def signs_proven(self) -> bool:
        weights = zip(self._class.a, self._class.b, strict=True)
        start = self._class.omega + _TERMS_CHECKED
        return self._finite is not None or all(a >= 0 and a + b / start >= 0 for a, b in weights)

    @property
    def radius(self) -> mpq | None:
        if self._finite is not None:
            return None
        return (1 + self._envelope_radius) / 2 if self._head else self._convergence_radius

    def _sundt_class(self) -> SundtClass:
        return self._class

    def _last(self) -> int | None:
        return None if self._finite is None else len(self._finite) - 1

    def _total(self, k: Field) -> Scalar:
        return self._taylor(k, k.number(1), 1)[0]

    def _unscaled(self, n: int) -> list[mpq]:
        """The first n probabilities; without a head, divided by p₀."""
        return self._continued(list(self._head or [ONE]), n)

    def _continued(self, p: list[mpq], n: int) -> list[mpq]:
        a, b = self._class.a, self._class.b
        for m in range(len(p), n):
            p.append(sum(((a[j] + b[j] / m) * p[-1 - j] for j in range(min(m, len(a)))), ZERO))
        return p[:n]

    def _require_non_negative(self, values: Sequence[Scalar]) -> None:
        for n, value in enumerate(values):
            if value < 0:
                raise InputError(f"these coefficients give no distribution: term {n} is negative")

    @cached_property
    def _finite(self) -> list[mpq] | None:
        """All the probabilities, if the support is finite.

        A last point d needs p(d + k) = (a_k + b_k/(d + k))·p(d) = 0, unless the head covers d + k.
        """
        order, a, b = len(self._class.a), self._class.a[-1], self._class.b[-1]
        end = self._class.omega + order + 1
        if a and (stop := -b / a).denominator == 1 and 0 < stop <= _FINITE_SUPPORT_LIMIT:
            end = max(end, int(stop) + 1)
        p = self._unscaled(end)
        if any(p[-order:]):
            return None
        self._require_non_negative(p)
        if not any(p):
            raise InputError("has no mass at all", "head")
        while not p[-1]:
            p.pop()
        total = ONE if self._head else sum(p, ZERO)
        return [value / total for value in p]

    def _equation(self) -> tuple[fmpq_poly, fmpq_poly]:
        """N and D; without a head, in lowest terms."""
        a, b = self._class.a, self._class.b
        top = to_fmpq_poly((j + 1) * a[j] + b[j] for j in range(len(a)))
        bottom = to_fmpq_poly([ONE, *(-value for value in a)])
        common = to_fmpq_poly([1]) if self._head else top.gcd(bottom)
        return top // common, bottom // common

    def _split(self) -> tuple[list[tuple[fmpq_poly, mpq]], fmpq_poly, fmpq_poly]:
        """N/D = Σ c·d′/d + top/bottom, where the sum takes every simple factor d that it can."""
        top, bottom = self._equation()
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

    @cached_property
    def _convergence_radius(self) -> mpq | None:
        """A lower bound on the distance to the nearest singularity; None if there is none."""
        if self._head:
            singular = self._equation()[1]
        else:
            powers, _, singular = self._split()
            for factor, exponent in powers:
                if exponent < 0 or exponent.denominator != 1:
                    singular *= factor
        with precision(128):
            moduli = [endpoints(abs(root))[0] for root, _ in singular.numer().complex_roots()]
        return min(moduli, default=None)

    @property
    def _envelope_radius(self) -> mpq:
        return min(mpq(2), (1 + (self._convergence_radius or 3)) / 2)

    def _taylor(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        if self._finite is not None:
            return shift_polynomial(k, [k.number(p) for p in self._finite], z, n)
        terms = k.sharpened(
            lambda: self._with_head(k, z, n) if self._head else self._solve(k, z, n)
        )
        if not k.is_exact:
            self._require_non_negative(terms)
        return terms

    def _solve(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        """Compare coefficients in D(z + u)·P′ = N(z + u)·P."""
        top, bottom = (
            shift_polynomial(k, [k.number(c) for c in from_fmpq_poly(p)], z, len(self._class.a) + 1)
            for p in self._equation()
        )
        terms = [self._value(k, z)]
        for m in range(1, n):
            total = k.number(0)
            for j in range(1, min(m, len(self._class.a)) + 1):
                total += (top[j - 1] - bottom[j] * (m - j)) * terms[m - j]
            terms.append(total / (bottom[0] * m))
        return terms

    def _value(self, k: Field, z: Scalar) -> Scalar:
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

    def _with_head(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        if k.is_zero(z):
            return self._run_from_head(k, n)
        if self._tail_multiple is not None:
            scale, changes = self._tail_multiple
            factor = k.number(scale) / self._value(k, k.number(0))
            changed = shift_polynomial(k, [k.number(change) for change in changes], z, n)
            return [c + factor * t for c, t in zip(changed, self._solve(k, z, n), strict=True)]
        if k.is_exact:
            raise NoExactFormError(
                "for this Sundt law with a head, only the pmf and the cdf have an exact form, and "
                "only when the severity has no mass at 0"
            )
        rho = to_ball(self._envelope_radius)
        return shift_series(lambda size: self._run_from_head(k, size), self._bound(rho), rho, z, n)

    @cached_property
    def _tail_multiple(self) -> tuple[mpq, list[mpq]] | None:
        """c and pₙ − c·uₙ, if past the head the law is c times the solution u that has no head."""
        end = self._class.omega + 1
        p, u = (
            self._unscaled(end + len(self._class.a)),
            self._continued([ONE], end + len(self._class.a)),
        )
        scale = next(
            (given / free for given, free in zip(p[end:], u[end:], strict=True) if free), None
        )
        if scale is None or p[end:] != [scale * free for free in u[end:]]:
            return None
        return scale, [p[n] - scale * u[n] for n in range(end)]

    def _run_from_head(self, k: Field, n: int) -> list[Scalar]:
        assert self._head is not None
        p = [k.number(value) for value in self._head]
        a, b = self._class.a, self._class.b
        for m in range(len(p), n):
            terms = (k.number(a[j] + b[j] / m) * p[-1 - j] for j in range(min(m, len(a))))
            p.append(sum(terms, k.number(0)))
        return p[:n]

    def _bound(self, rho: arb) -> arb:
        """max |P| on |z| ≤ ρ, by Grönwall's inequality along each radius."""
        assert self._head is not None
        top, bottom = self._equation()
        head = to_fmpq_poly(self._head)
        forcing = (bottom * head.derivative() - top * head).truncate(self._class.omega)
        # |D(z)| = Π |1 − z/root| ≥ Π (1 − ρ/|root|), as D(0) = 1.
        least = arb(1)
        for root, multiplicity in bottom.numer().complex_roots():
            least *= (1 - rho / abs(root)) ** multiplicity

        def reach(polynomial: fmpq_poly) -> arb:
            sizes = (to_ball(abs(c)) * rho**j for j, c in enumerate(from_fmpq_poly(polynomial)))
            return rho * sum(sizes, arb(0)) / least

        return (to_ball(self._head[0]) + reach(forcing)) * reach(top).exp()


class Sundt(_SundtLaw, family="sundt"):
    """pₙ = Σⱼ (aⱼ + bⱼ/n) pₙ₋ⱼ after the head p₀ … p_ω; without one, p₀ makes the sum 1."""

    a: tuple[mpq, ...]
    b: tuple[mpq, ...]
    head: tuple[mpq, ...] | None

    def __init__(
        self,
        a: Iterable[Number],
        b: Iterable[Number],
        head: Iterable[Number] | None = None,
        *,
        p0: Number | None = None,
    ) -> None:
        start = None if head is None else number_list(head, "head")
        self._record(a=number_list(a, "a"), b=number_list(b, "b"), head=start)
        if len(self.a) != len(self.b):
            raise InputError(f"must be as long as a ({len(self.a)}); got {len(self.b)}", "b")
        self._define(self.a, self.b, self.head)
        self._modify(p0)


class Schroeter(_SundtLaw, family="schroeter"):
    """pₙ = (a + b/n) pₙ₋₁ + (c/n) pₙ₋₂."""

    a: mpq
    b: mpq
    c: mpq

    def __init__(self, a: Number, b: Number, c: Number, *, p0: Number | None = None) -> None:
        self._record(a=to_rational(a, "a"), b=to_rational(b, "b"), c=to_rational(c, "c"))
        self._define((self.a, ZERO), (self.b, self.c), None)
        self._modify(p0)


def _rational_integral(z: arb, split: arb, *coefficients: arb) -> arb:
    """∫₁ᶻ of a ratio of polynomials, whose numerator is the first `split` coefficients."""
    size = int(split.unique_fmpz())
    top, bottom = acb_poly(list(coefficients[:size])), acb_poly(list(coefficients[size:]))
    # A rational function is meromorphic: near a pole the ball is not finite, as Arb requires.
    return acb.integral(lambda t, _: top(t) / bottom(t), 1, z).real
