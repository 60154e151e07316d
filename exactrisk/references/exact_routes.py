"""The rational backend: each series is a sum of constants times rational polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from flint import fmpq_poly, fmpq_series
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import from_fmpq, from_fmpq_poly, precision, to_fmpq, to_fmpq_poly
from exactrisk.arithmetic.effort import spend
from exactrisk.arithmetic.exact import ONE, bit_size
from exactrisk.arithmetic.fields import EXACT
from exactrisk.arithmetic.symbolic import UNIT, Monomial, Real
from exactrisk.errors import NoExactFormError
from exactrisk.models.severities.lattice import Lattice

ExactSeries: TypeAlias = dict[Monomial, fmpq_poly]

_CONSTANTS_LIMIT = 2000
_LONGEST_TIE_BITS = 1 << 17
"""A long table of shorter rationals may hold a true tie, such as a median, and is never spared."""


class ExactRoutes:
    """`Routes` with no rounding at all."""

    field = EXACT

    def __init__(self, points: int) -> None:
        self.points = points

    def severity(self, lattice: Lattice) -> ExactSeries:
        """The masses on every `span`th point."""
        if lattice.last is None and lattice.is_rational:
            self._afford(self.points, self.points)
            spend(self.points, [self.points * max(map(bit_size, lattice.rationals(3))) // 4])
        masses = lattice.reduced_masses(EXACT, self.points)
        if any(mass.rational is None for mass in masses):
            raise NoExactFormError("the severity's masses are not rational")
        return {UNIT: to_fmpq_poly(mass.rational for mass in masses)}

    def spread(self, f: ExactSeries, span: int) -> ExactSeries:
        """F(z^span)."""
        if span == 1:
            return f
        return {m: fmpq_poly(p.numer().inflate(span), p.denom()) for m, p in f.items()}

    def values(self, f: ExactSeries) -> list[Real]:
        """The coefficients of the series at x = 0 … points − 1, zeros included."""
        terms: list[dict[Monomial, mpq]] = [{} for _ in range(self.points)]
        for monomial, polynomial in f.items():
            for term, coefficient in zip(terms, from_fmpq_poly(polynomial), strict=False):
                if coefficient:
                    term[monomial] = coefficient
        return [Real(term) for term in terms]

    def constant(self, f: ExactSeries) -> Real:
        return Real({m: from_fmpq(p[0]) for m, p in f.items() if p[0] != 0})

    def rescale(self, f: ExactSeries, constant: Real, scale: Real) -> ExactSeries:
        total = _add({}, constant, fmpq_poly([1]))
        for monomial, polynomial in f.items():
            _add(total, scale * Real({monomial: ONE}), polynomial - polynomial[0])
        return total

    def product(self, factors: Sequence[ExactSeries]) -> ExactSeries:
        if len(factors) == 1:
            return factors[0]
        half = len(factors) // 2
        left, right = self.product(factors[:half]), self.product(factors[half:])
        total: ExactSeries = {}
        for one, p in left.items():
            for other, q in right.items():
                self._afford(len(p) + len(q), _height(p) + _height(q))
                _add(total, Real({one: ONE}) * Real({other: ONE}), p.mul_low(q, self.points))
        return total

    def power(self, f: ExactSeries, n: int) -> ExactSeries:
        p = _rational(f)
        length = max(0, p.degree()) * n + 1
        self._afford(length, n * (_height(p) + len(p).bit_length()))
        return {UNIT: p**n if length <= self.points else p.pow_trunc(n, self.points)}

    def poisson(self, f: ExactSeries, mean: Real) -> ExactSeries:
        p = _rational(f)
        exponent = (p - p[0]) * _rational(_add({}, mean, fmpq_poly([1])))
        self._afford_claims(f, _height(exponent) + self.points.bit_length(), can_tie=False)
        with precision(64, terms=self.points):
            series = fmpq_series(exponent, prec=self.points).exp()
        return _add({}, (mean * (self.constant(f) - 1)).exp(), _polynomial(series))

    def negative_binomial(self, f: ExactSeries, r: mpq, a: mpq) -> ExactSeries:
        base = 1 - _rational(f) * to_fmpq(a)
        start = Real.of((1 - a) / from_fmpq(base[0])) ** r
        base /= base[0]
        self._afford_claims(f, _height(base) + bit_size(r), can_tie=start.rational is not None)
        with precision(64, terms=self.points):
            series = fmpq_series(base, prec=self.points)
            if r.denominator == 1 and 0 < r <= self.points:
                series = fmpq_series(base.pow_trunc(int(r), self.points), prec=self.points).inv()
            else:
                series = (series.log() * to_fmpq(-r)).exp()
        return _add({}, start, _polynomial(series))

    def chain(self, f: ExactSeries, outer: ExactSeries) -> ExactSeries:
        slope = _rational(f).derivative()
        return {m: slope.mul_low(p, self.points - 1).integral() for m, p in outer.items()}

    def terms_needed(self, f: ExactSeries, last: int | None) -> int:
        p = _rational(f)
        first = next((j for j in range(1, len(p)) if p[j] != 0), self.points)
        reached = (self.points - 1) // first
        terms = 1 + (reached if last is None else min(reached, last))
        self._afford(self.points, terms * (_height(p) + terms.bit_length()))
        return terms

    def substitute(self, f: ExactSeries, coefficients: Sequence[Real]) -> ExactSeries:
        h = _rational(f) - _rational(f)[0]
        power = fmpq_poly([1])
        total: ExactSeries = {}
        for coefficient in coefficients:
            _add(total, coefficient, power)
            power = power.mul_low(h, self.points)
        return total

    def _afford_claims(self, f: ExactSeries, bits_per_claim: int, can_tie: bool) -> None:
        bits = self.terms_needed(f, None) * bits_per_claim
        self._afford(self.points, bits)
        if not can_tie:
            spend(self.points, [bits])

    def _afford(self, length: int, bits_each: int) -> None:
        if bits_each > _LONGEST_TIE_BITS:
            spend(min(length, self.points), [bits_each])
        limits.require_size(
            min(length, self.points) * bits_each,
            limits.EXACT_BITS,
            "the estimated size in bits of the exact result",
        )


def _add(total: ExactSeries, factor: Real, polynomial: fmpq_poly) -> ExactSeries:
    for monomial, coefficient in factor.terms.items():
        total[monomial] = total.get(monomial, 0) + polynomial * to_fmpq(coefficient)
    limits.require(
        len(total),
        _CONSTANTS_LIMIT,
        "the number of constants in the exact result",
        "ask for digits in place of exact values",
    )
    return total


def _rational(f: ExactSeries) -> fmpq_poly:
    if any(monomial != UNIT and not p.is_zero() for monomial, p in f.items()):
        raise NoExactFormError("a stage of this model has irrational masses")
    return f.get(UNIT, fmpq_poly())


def _polynomial(series: fmpq_series) -> fmpq_poly:
    return fmpq_poly(series.numer().coeffs(), series.denom())


def _height(p: fmpq_poly) -> int:
    return int(max(p.numer().height_bits(), p.denom().bit_length()))
