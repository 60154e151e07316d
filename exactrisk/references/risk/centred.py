"""Moments of a severity that all but sits on one point c, where E[J²] − E[J]² cancels for ever.

E[Jʳ] = Σ C(r, i)·c^(r−i)·E[(J − c)ⁱ] for any c. With each E[(J − c)ⁱ] kept as a named constant, the
powers of c cancel exactly in a central moment, and only small numbers are left for the balls.
"""

from __future__ import annotations

from bisect import bisect_left
from math import comb

from flint import arb
from gmpy2 import mpq

from exactrisk.arithmetic.balls import precision
from exactrisk.arithmetic.effort import if_exact
from exactrisk.arithmetic.fields import BALLS, Field, Scalar
from exactrisk.arithmetic.symbolic import Real
from exactrisk.errors import NoExactFormError
from exactrisk.models.severities.lattice import Lattice
from exactrisk.models.severities.mixed_lattice import EXACT_MOMENT_CELLS, MixedLattice


class Centred(Lattice):
    """A lattice whose moments have a form: exact where they can be, and else about the median."""

    def __init__(self, lattice: Lattice, bits: int) -> None:
        self._lattice, self._bits = lattice, bits
        self.first, self.last, self.total = lattice.first, lattice.last, lattice.total

    def rationals(self, n: int) -> list[mpq]:
        return self._lattice.rationals(n)

    def moments(self, k: Field, order: int) -> list[Scalar]:
        lattice = self._lattice
        with if_exact():
            return lattice.moments(k, order)
        if not isinstance(lattice, MixedLattice):
            raise NoExactFormError("the severity's moments have no exact form")
        with precision(self._bits):
            cells = range(1, EXACT_MOMENT_CELLS)
            centre = bisect_left(cells, True, key=lambda n: bool(lattice.mass_from(n) < 0.5))
            balls = _about(lattice, centre, order)
        about = [Real.of(lattice.total), *(Real.named("moment", ball) for ball in balls)]
        with if_exact():
            about[1] = lattice.moments(k, 1)[1] - centre * lattice.total
        return [
            sum(about[i] * (comb(r, i) * centre ** (r - i)) for i in range(r + 1))
            for r in range(order + 1)
        ]


def _about(lattice: MixedLattice, centre: int, order: int) -> list[arb]:
    """E[(J − centre)ⁱ] for i = 1 … order. Past the centre, that is a moment of the excess."""
    below = lattice.masses(BALLS, centre)
    above = [arb(0)] * (order + 1)
    if centre != lattice.last:
        above = lattice.above(centre).moments(BALLS, order)
    return [
        sum((f * (j - centre) ** i for j, f in enumerate(below)), above[i])
        for i in range(1, order + 1)
    ]
