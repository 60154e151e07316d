"""A severity once the step is known: masses on the points 0, 1, 2, …"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import pairwise, repeat
from typing import NamedTuple, cast

from flint import arb, arb_poly
from gmpy2 import mpq

from exactrisk.arithmetic.balls import (
    endpoints,
    one_less,
    sharpened,
    to_arb_poly,
    to_ball,
    working_bits,
)
from exactrisk.arithmetic.exact import ONE, ZERO
from exactrisk.arithmetic.fields import BALLS, Field, Scalar


class Expansion(NamedTuple):
    """A run of masses, as the values of one polynomial of balls at consecutive integers."""

    polynomial: arb_poly
    places: range


class Lattice(ABC):
    """Non-negative masses f(0), f(1), … with a rational total."""

    first: int
    """The least point with mass."""
    last: int | None
    """The greatest point with mass; None if there is no such point."""
    total: mpq = ONE
    span: int = 1
    """A common divisor of all the points with mass."""
    is_rational: bool = True
    finite_moments: int = 3
    """How many of the first three moments are finite."""

    def length(self, n: int) -> int:
        """How many of the first `n` points lie within the support."""
        return n if self.last is None else min(n, self.last + 1)

    def mass(self, k: Field) -> Scalar:
        """`total`. A count's pgf may depend on how far it is from 1, so a ball keeps that too."""
        is_near_one = not k.is_exact and 2 * self.total > 1
        return one_less(to_ball(1 - self.total)) if is_near_one else k.number(self.total)

    @abstractmethod
    def rationals(self, n: int) -> list[mpq]:
        """The first `length(n)` masses. Raises `NoExactFormError` unless `is_rational`."""

    def masses(self, k: Field, n: int) -> list[Scalar]:
        """The first `length(n)` masses, each with full relative accuracy; true zeros are exact."""
        return list(map(k.number, self.rationals(n)))

    def pieces(self, n: int) -> Iterator[list[arb] | Expansion]:
        """The same masses as balls, run after run, for a reader that evaluates polynomials fast."""
        yield self.masses(BALLS, n)

    def reduced_masses(self, k: Field, n: int) -> list[Scalar]:
        """f(0), f(span), f(2·span), …: at most `n` of them."""
        return self.masses(k, (n - 1) * self.span + 1)[:: self.span]

    @abstractmethod
    def moments(self, k: Field, order: int) -> list[Scalar]:
        """Σ jʳ f(j) for r = 0 … order, where order ≤ `finite_moments`."""

    def mass_from(self, n: int) -> arb:
        """Σ f(j) over j ≥ n, for n ≥ 1. A lattice with its own formula spares the subtraction."""
        return sharpened(lambda: [to_ball(self.total) - sum(self.masses(BALLS, n))])[0]

    def not_at_zero(self) -> arb:
        """1 − f(0), however small."""
        return to_ball(1 - self.total) + self.mass_from(1)

    def excess_over(self, n: int) -> arb:
        """Σ (j − n)·f(j) over j ≥ n, likewise. The mean must be finite."""

        def by_subtraction() -> list[arb]:
            mass, mean = self.moments(BALLS, 1)
            below = (f * (n - j) for j, f in enumerate(self.masses(BALLS, n)))
            return [sum(below, mean - mass * n)]

        return sharpened(by_subtraction)[0]

    def exact_tail(self, j: int) -> mpq | None:
        """The mass past j, if it is known to be rational although the single masses are not."""
        return None

    def pgf_bound(self, z: arb) -> arb:
        """A ball whose upper end bounds Σ f(j) zʲ, for z ≥ 1; not finite if none is known."""
        return arb.pos_inf() if self.last is None else z**self.last * to_ball(self.total)

    def pgf_bounder(self) -> Callable[[arb], arb]:
        """`pgf_bound`, or something sharper, prepared for many calls."""
        return self.pgf_bound

    def rational_pgf(self) -> tuple[list[mpq], list[mpq]] | None:
        """Numerator and denominator of the pgf, where it is a rational function over ℚ."""
        if self.last is None or not self.is_rational:
            return None
        return self.rationals(self.last + 1), [ONE]

    def decay_rate(self) -> arb | None:
        """Of endless masses, the limit of −log f(j)/j: 0 for a heavy tail, and None if unknown."""
        return None

    def pgf_at_radius(self) -> arb:
        """For a light tail, a bound on the pgf where it stops converging. It may be infinite."""
        return arb.pos_inf()

    def gamma_shape(self) -> mpq | None:
        """The shape, if all masses past 0 are those of one gamma law above some deductible."""
        return None

    def require_visible(self) -> None:
        """Refuse a severity whose chance to leave 0 is below every exponent range."""
        return

    def coarsened(self, factor: int, cells: int) -> Lattice:
        """Roughly, `cells` masses on multiples of `factor` with the same mean. It is no proof."""
        edges = range(0, (cells + 1) * factor, factor)
        if self.finite_moments:
            excesses = [self.moments(BALLS, 1)[1], *map(self.excess_over, edges[1:])]
            tails = [rough((near - far) / factor) for near, far in pairwise(excesses)]
        else:
            tails = [rough(self.mass_from(edge + 1 + factor // 2)) for edge in edges[:-1]]
        masses = (max(ZERO, above - below) for above, below in pairwise([self.total, *tails, ZERO]))
        return FiniteLattice(dict(enumerate(masses)))


class FiniteLattice(Lattice):
    """Rational masses on finitely many points, stored without the gaps."""

    last: int

    def __init__(self, points: Mapping[int, mpq]) -> None:
        self.points = {j: points[j] for j in sorted(points) if points[j]}
        self.first = next(iter(self.points))
        self.last = next(reversed(self.points))
        self.span = math.gcd(*self.points) or 1
        self.total = sum(self.points.values(), ZERO)

    def rationals(self, n: int) -> list[mpq]:
        return [self.points.get(j, ZERO) for j in range(self.length(n))]

    def masses(self, k: Field, n: int) -> list[Scalar]:
        zero, points = k.number(0), self.points
        return [k.number(points[j]) if j in points else zero for j in range(self.length(n))]

    def moments(self, k: Field, order: int) -> list[Scalar]:
        sums = (sum((f * j**r for j, f in self.points.items()), ZERO) for r in range(1, order + 1))
        return [k.number(self.total), *map(k.number, sums)]

    def reduced_masses(self, k: Field, n: int) -> list[Scalar]:
        return list(map(k.number, self.reduced_rationals(n)))

    def reduced_rationals(self, n: int) -> list[mpq]:
        end = self.length((n - 1) * self.span + 1)
        return list(map(self.points.get, range(0, end, self.span), repeat(ZERO)))

    def mass_from(self, n: int) -> arb:
        return to_ball(sum((f for j, f in self.points.items() if j >= n), ZERO))

    def excess_over(self, n: int) -> arb:
        return to_ball(sum((f * (j - n) for j, f in self.points.items() if j > n), ZERO))

    def pgf_bound(self, z: arb) -> arb:
        return self.pgf_bounder()(z)

    def pgf_bounder(self) -> Callable[[arb], arb]:
        if self.last < 16 * len(self.points):
            return cast("Callable[[arb], arb]", to_arb_poly(self.rationals(self.last + 1)))
        masses = {j: to_ball(f) for j, f in self.points.items()}
        return lambda z: sum((f * z**j for j, f in masses.items()), arb(0))

    def coarsened(self, factor: int, cells: int) -> Lattice:
        points: dict[int, mpq] = defaultdict(mpq)
        for j, mass in self.points.items():
            cell, rest = divmod(j, factor)
            points[cell] += mass * (factor - rest) / factor
            points[cell + 1] += mass * rest / factor
        return FiniteLattice(points)

    @cached_property
    def _identity(self) -> tuple[tuple[int, mpq], ...]:
        return tuple(self.points.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FiniteLattice) and self.points == other.points

    def __hash__(self) -> int:
        return hash(self._identity)


class GeometricLattice(Lattice):
    """f(j) = (1 − q) q^(j−1) on 1, 2, …, for 0 < q < 1."""

    first = 1
    last = None

    def __init__(self, q: mpq) -> None:
        self.q = q

    def rationals(self, n: int) -> list[mpq]:
        return [(1 - self.q) * self.q ** (j - 1) if j else ZERO for j in range(n)]

    def masses(self, k: Field, n: int) -> list[Scalar]:
        q, p = k.number(self.q), k.number(1 - self.q)
        return [p * k.power(q, j - 1) if j else k.number(0) for j in range(n)]

    def moments(self, k: Field, order: int) -> list[Scalar]:
        q = self.q
        # Σ jʳ·q^(j−1) is the rth Eulerian polynomial over (1 − q)^(r+1).
        eulerian = (ONE, ONE, 1 + q, 1 + 4 * q + q * q)
        return [k.number(eulerian[r] / (1 - q) ** r) for r in range(order + 1)]

    def mass_from(self, n: int) -> arb:
        return to_ball(self.q) ** (n - 1)

    def excess_over(self, n: int) -> arb:
        return to_ball(self.q) ** n / to_ball(1 - self.q)

    def pgf_bound(self, z: arb) -> arb:
        rest = 1 - to_ball(self.q) * z
        return to_ball(1 - self.q) * z / rest if rest > 0 else arb.pos_inf()

    def rational_pgf(self) -> tuple[list[mpq], list[mpq]]:
        return [ZERO, 1 - self.q], [ONE, -self.q]


def rough(ball: arb) -> mpq:
    """A rational near a ball that is not negative; 0 for one far too small to matter."""
    return endpoints(ball.mid())[0] if ball.mid() > arb(2) ** (-2 * working_bits()) else ZERO


UNIT_CLAIM = FiniteLattice({1: ONE})
"""Every claim is one step, so that the aggregate is the count itself."""
