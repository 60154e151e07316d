"""The ball backend. Every route adds and multiplies non-negative terms, and nothing else."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from math import isqrt, sqrt

from flint import arb, arb_poly, arb_series
from gmpy2 import mpq

from exactrisk import limits, progress
from exactrisk.arithmetic.balls import precision, to_arb_poly, to_ball, working_bits
from exactrisk.arithmetic.fields import BALLS
from exactrisk.models.severities.lattice import FiniteLattice, Lattice
from exactrisk.references.balls import online, steep
from exactrisk.references.balls.series import BallSeries, as_polynomial, padded, running_sums

SHORT = 40
"""Up to this many masses, a step-by-step recursion beats the online convolution."""
_FEW_POWERS = 128


class BallRoutes:
    """`Routes` on `arb_poly`, at the working precision. It takes what the kernel packed, too."""

    field = BALLS

    def __init__(self, points: int) -> None:
        self.points = points

    def severity(self, lattice: Lattice) -> BallSeries:
        """The masses on every `span`th point."""
        if isinstance(lattice, FiniteLattice):
            return to_arb_poly(lattice.reduced_rationals(self.points))
        return arb_poly(lattice.reduced_masses(BALLS, self.points))

    def spread(self, f: BallSeries, span: int) -> BallSeries:
        """F(z^span)."""
        if span == 1 or len(f) < 2:
            return f
        coefficients = [arb(0)] * ((len(f) - 1) * span + 1)
        coefficients[::span] = as_polynomial(f).coeffs()
        return arb_poly(coefficients)

    def constant(self, f: BallSeries) -> arb:
        return f[0] if len(f) else arb(0)

    def rescale(self, f: BallSeries, constant: arb, scale: arb) -> BallSeries:
        rescaled = (as_polynomial(f).right_shift(1) * scale).left_shift(1)
        # A sum would round a constant that holds more bits than the working precision.
        rescaled[0] = constant
        return rescaled

    def combine(self, terms: Iterable[tuple[arb, BallSeries]]) -> BallSeries:
        """Σ weight·F."""
        return sum((as_polynomial(f) * weight for weight, f in terms), arb_poly())

    def multiply(self, left: BallSeries, right: BallSeries, points: int) -> BallSeries:
        """The first `points` coefficients of the product."""
        one, other = (as_polynomial(f.truncate(points)) for f in (left, right))
        return steep.product(one, other, points)

    def product(self, factors: Sequence[BallSeries]) -> BallSeries:
        """Shortest first, so that the sizes stay balanced."""
        heap = [(len(factor), i, factor) for i, factor in enumerate(factors)]
        heapq.heapify(heap)
        while len(heap) > 1:
            progress.report("convolving", len(factors) - len(heap), len(factors) - 1)
            (_, i, left), (_, _, right) = heapq.heappop(heap), heapq.heappop(heap)
            product = self.multiply(left, right, self.points)
            heapq.heappush(heap, (len(product), i, product))
        return heap[0][2]

    def power(self, f: BallSeries, n: int) -> BallSeries:
        if n <= 1:
            return f if n else arb_poly([1])
        first = _first(f)
        points = self.points - first * n
        if points <= 0 or not len(f):
            return arb_poly()
        f = f.right_shift(first).truncate(points)
        points = min(points, (len(f) - 1) * n + 1)
        if points <= n + 2:
            # x·g(x)·f(0) = Σ ((n + 1)·j − x)·f(j)·g(x − j), and no weight is negative yet.
            w = self.rescale(f, arb(0), 1 / f[0])
            if (g := self._recursion(w, f[0] ** n, -1, mpq(n + 1), points)) is not None:
                return g.left_shift(first * n)
        g = f
        for bit in f"{n:b}"[1:]:
            g = self.multiply(g, g, points)
            if bit == "1":
                g = self.multiply(g, f, points)
        return g.left_shift(first * n)

    def poisson(self, f: BallSeries, mean: arb) -> BallSeries:
        start = (mean * (self.constant(f) - 1)).exp()
        return self._recursion(self.rescale(f, arb(0), mean), start, 0, mpq(1), self.points)

    def negative_binomial(self, f: BallSeries, r: mpq, a: mpq) -> BallSeries:
        rest = to_ball(1 - a)
        gap = rest + to_ball(a) * (1 - self.constant(f))
        w = self.rescale(f, arb(0), to_ball(a) / gap)
        return self._recursion(w, BALLS.power(rest / gap, r), 1, r - 1, self.points)

    def chain(self, f: BallSeries, outer: BallSeries) -> BallSeries:
        return self.multiply(f.derivative(), outer, self.points - 1).integral()

    def terms_needed(self, f: BallSeries, last: int | None) -> int:
        if len(f) < 2:
            return 1
        reached = (self.points - 1) // (_first(f.right_shift(1)) + 1)
        terms = 1 + (reached if last is None else min(reached, last))
        if len(f) > 2:
            limits.require_points(
                self.points,
                limits.COMPOSITION_POINTS**2 // terms,
                "the number of points, for a count law that has no recursion,",
            )
        return terms

    def substitute(self, f: BallSeries, coefficients: Sequence[arb]) -> BallSeries:
        """Σ cₙ·hⁿ, where h is f without its mass at 0."""
        h = self.rescale(f, arb(0), arb(1))
        if len(h) <= 2:
            claim = as_polynomial(h)[1]
            return arb_poly([c * claim**n if n else c for n, c in enumerate(coefficients)])
        short = self._cut_short(h, coefficients) if len(coefficients) > _FEW_POWERS else None
        return self._composed(h, coefficients) if short is None else short

    def _cut_short(self, h: BallSeries, coefficients: Sequence[arb]) -> BallSeries | None:
        """The sum from its first powers alone; None unless the others are proven not to show.

        Where claims span many steps, few of them fit in the range.
        """
        masses = padded(h, len(h))
        if not all(mass >= 0 for mass in masses):
            return None
        terms = _claims_that_fit(masses, self.points)
        while 3 * terms < len(coefficients):
            head = self._composed(h, coefficients[:terms])
            # What is left is hⁿ times a series, none of whose coefficients passes their sum.
            most = arb_poly(list(map(abs, coefficients[terms:])))(sum(masses))
            left_out = running_sums(padded(self.power(h, terms), self.points))
            slight = arb(2) ** -working_bits()
            pairs = zip(left_out, padded(head, self.points), strict=True)
            if all(rest * most <= value * slight for rest, value in pairs):
                return self.combine([(arb(1, slight), head)])
            terms *= 3
        return None

    def _composed(self, h: BallSeries, coefficients: Sequence[arb]) -> BallSeries:
        """Brent and Kung's baby steps and giant steps: 2√n products, and n scaled sums."""
        points = self.points
        stride = isqrt(len(coefficients) - 1) + 1
        powers = [arb_poly([1])]
        for _ in range(stride):
            powers.append(self.multiply(powers[-1], h, points))
        giant, total = powers.pop(), arb_poly()
        for done in reversed(range(0, len(coefficients), stride)):
            progress.report("composing", len(coefficients) - done, len(coefficients))
            # The giant steps that are still to come move everything at least `done` places.
            reach = max(0, points - done)
            babies = zip(coefficients[done:], (p.truncate(reach) for p in powers), strict=False)
            total = self.combine([(arb(1), self.multiply(total, giant, reach)), *babies])
        return total

    def solve(self, w: BallSeries, start: arb, a: int, b: mpq, points: int) -> BallSeries | None:
        """x·g(x) = Σ (a·x + b·j)·w(j)·g(x − j), with no negative weight, and w(0) = 0.

        None if the only route left would have to subtract.
        """
        w = as_polynomial(w)
        if a == 0 and len(w) <= SHORT:
            # For a short argument Arb runs this very recursion. For a long one it turns to
            # Newton's method, which subtracts and loses every bit.
            with precision(working_bits(), terms=points):
                return arb_poly(arb_series(w * to_ball(b), prec=points).exp().coeffs()) * start
        if sum(not weight.is_zero() for weight in w.coeffs()) <= SHORT:
            return arb_poly(online.stepwise(w, start, a, b, points))
        return online.by_halves(w, start, a, b, points) if a >= 0 else None

    def _recursion(self, w: BallSeries, start: arb, a: int, b: mpq, points: int) -> BallSeries:
        return arb_poly([start]) if len(w) < 2 or a + b == 0 else self.solve(w, start, a, b, points)


def _claims_that_fit(masses: Sequence[arb], points: int) -> int:
    """A guess at how many claims pass the range but for a chance below the precision."""
    total = sum(masses)
    mean, square = (float(sum(f * j**r for j, f in enumerate(masses)) / total) for r in (1, 2))
    if not 1 <= mean <= points:
        return points
    # By the normal law, n·mean − z·deviation·√n = points, where z²/2 is about the precision.
    spread = sqrt(max(0.0, square - mean * mean) * working_bits() / 2)
    return int(((spread + sqrt(spread * spread + mean * points)) / mean) ** 2 * 1.1) + 8


def _first(f: BallSeries) -> int:
    return next((j for j in range(len(f)) if not f[j].is_zero()), 0)
