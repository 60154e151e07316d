"""The ball backend. Every route adds and multiplies non-negative terms, and nothing else."""

from __future__ import annotations

from collections.abc import Sequence
from math import isqrt

from flint import arb, arb_mat, arb_poly, arb_series
from gmpy2 import mpq

from exactrisk import limits, progress
from exactrisk.arithmetic.balls import precision, to_ball, working_bits
from exactrisk.arithmetic.fields import BALLS
from exactrisk.models.lattice import Lattice
from exactrisk.references import online
from exactrisk.references.products import multiply, multiply_all

SHORT = 40
"""Up to this many masses, a step-by-step recursion beats the online convolution."""


class BallRoutes:
    """`Routes` on `arb_poly`, at the working precision."""

    field = BALLS

    def __init__(self, points: int) -> None:
        self.points = points

    def severity(self, lattice: Lattice) -> arb_poly:
        """The masses on every `span`th point."""
        return arb_poly(lattice.reduced_masses(BALLS, self.points))

    def spread(self, f: arb_poly, span: int) -> arb_poly:
        """F(z^span)."""
        if span == 1 or len(f) < 2:
            return f
        coefficients = [arb(0)] * ((len(f) - 1) * span + 1)
        coefficients[::span] = f.coeffs()
        return arb_poly(coefficients)

    def constant(self, f: arb_poly) -> arb:
        return f[0]

    def rescale(self, f: arb_poly, constant: arb, scale: arb) -> arb_poly:
        return (f.right_shift(1) * scale).left_shift(1) + constant

    def product(self, factors: Sequence[arb_poly]) -> arb_poly:
        return multiply_all(factors, self.points)

    def power(self, f: arb_poly, n: int) -> arb_poly:
        if n <= 1:
            return f if n else arb_poly([1])
        first = _first(f)
        points = self.points - first * n
        if points <= 0 or not len(f):
            return arb_poly()
        f = f.right_shift(first).truncate(points)
        points = min(points, (len(f) - 1) * n + 1)
        if len(f) <= SHORT and points <= n + 2:
            # x·g(x)·f(0) = Σ ((n + 1)·j − x)·f(j)·g(x − j), and no weight is negative yet.
            g = _stepwise(f * (1 / f[0]), f[0] ** n, mpq(-1), mpq(n + 1), points)
        else:
            g = f
            for bit in f"{n:b}"[1:]:
                g = multiply(g, g, points)
                if bit == "1":
                    g = multiply(g, f, points)
        return g.left_shift(first * n)

    def poisson(self, f: arb_poly, mean: arb) -> arb_poly:
        start, exponent = (mean * (f[0] - 1)).exp(), self.rescale(f, arb(0), mean)
        if len(exponent) < 2:
            return arb_poly([start])
        if len(exponent) > SHORT:
            return online.solve(exponent.derivative().left_shift(1), start, self.points)
        # For a short argument Arb runs this very recursion. For a long one it turns to Newton's
        # method, which subtracts and loses every bit.
        with precision(working_bits(), terms=self.points):
            series = arb_series([mean * (f[0] - 1), *exponent.coeffs()[1:]], prec=self.points)
            return arb_poly(series.exp().coeffs())

    def negative_binomial(self, f: arb_poly, r: mpq, a: mpq) -> arb_poly:
        rest = to_ball(1 - a)
        gap = rest + to_ball(a) * (1 - f[0])
        start, w = BALLS.power(rest / gap, r), self.rescale(f, arb(0), to_ball(a) / gap)
        if len(w) < 2:
            return arb_poly([start])
        if len(w) <= SHORT:
            return _stepwise(w, start, mpq(1), r - 1, self.points)
        renewal = self._renewal(w)
        if r == 1:
            return renewal * start
        # G′/G = r·W′/(1 − W)
        kernel = multiply(w.derivative().left_shift(1), renewal, self.points) * to_ball(r)
        return online.solve(kernel, start, self.points)

    def chain(self, f: arb_poly, outer: arb_poly) -> arb_poly:
        return multiply(f.derivative(), outer, self.points - 1).integral()

    def terms_needed(self, f: arb_poly) -> int:
        if len(f) < 2:
            return 1
        return (self.points - 1) // (_first(f.right_shift(1)) + 1) + 1

    def substitute(self, f: arb_poly, coefficients: Sequence[arb]) -> arb_poly:
        """Brent and Kung's baby steps and giant steps: 2√n products and one matrix product."""
        h, points = self.rescale(f, arb(0), arb(1)), self.points
        if len(h) <= 2:
            return arb_poly([c * h[1] ** n if n else c for n, c in enumerate(coefficients)])
        limits.require(
            len(coefficients) * points,
            limits.COMPOSITION_POINTS**2,
            "points times count probabilities, for a count that has no recursion",
            "lower --upto or raise the step",
        )
        stride = isqrt(len(coefficients) - 1) + 1
        powers = [arb_poly([1])]
        for _ in range(stride):
            powers.append(multiply(powers[-1], h, points))
        giant, width = powers.pop(), max(map(len, powers))
        basis = arb_mat([[power[x] for x in range(width)] for power in powers])
        padded = [*coefficients, *[arb(0)] * (-len(coefficients) % stride)]
        rows = (arb_mat(len(padded) // stride, stride, padded) * basis).tolist()
        total = arb_poly()
        for i in reversed(range(len(rows))):
            progress.report("composing", len(rows) - i, len(rows))
            # The giant step is applied i more times, and each moves everything `stride` places.
            total = multiply(total, giant, points - i * stride) + arb_poly(rows[i])
        return total.truncate(points)

    def _renewal(self, w: arb_poly) -> arb_poly:
        """1/(1 − W), doubling the length: what U·W spills past the known part renews like U."""
        lengths = [self.points]
        while lengths[-1] > 1:
            lengths.append((lengths[-1] + 1) // 2)
        u, known = arb_poly([1]), 1
        for length in reversed(lengths[:-1]):
            spill = multiply(u, w, length).right_shift(known)
            u, known = u + multiply(u, spill, length - known).left_shift(known), length
        return u


def _first(f: arb_poly) -> int:
    return next((j for j in range(len(f)) if not f[j].is_zero()), 0)


def _stepwise(w: arb_poly, start: arb, a: mpq, b: mpq, points: int) -> arb_poly:
    """x·g(x) = Σ (a·x + b·j)·w(j)·g(x − j), where no weight is negative."""
    scale = int(b.denominator)
    slope, offset = int(a) * scale, int(b.numerator)
    terms = [(j, w[j] / scale) for j in range(1, len(w)) if not w[j].is_zero()]
    g = [start]
    for x in range(1, points):
        total = arb(0)
        for j, weight in terms:
            if j <= x:
                total += weight * (slope * x + offset * j) * g[x - j]
        g.append(total / x)
    return arb_poly(g)
