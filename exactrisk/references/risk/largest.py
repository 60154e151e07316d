"""The largest single claim M of the period, on the lattice. With no claim at all, M is 0.

M ≤ x just where every claim is, so P(M ≤ x) = Π pgf(F(x)), with a factor for each component: its
count's pgf at the cdf F of its severity. Catastrophe modellers call P(M > x) the OEP.
"""

from __future__ import annotations

import math
from bisect import bisect_left

from flint import arb, arb_poly
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import precision, to_ball, working_bits
from exactrisk.arithmetic.effort import if_exact
from exactrisk.arithmetic.exact import ONE, ZERO, brief, exact_text
from exactrisk.arithmetic.fields import BALLS, EXACT, Field, Scalar
from exactrisk.errors import UnprovenError
from exactrisk.models.counts.base import Count
from exactrisk.models.model import Distribution
from exactrisk.models.severities.lattice import FiniteLattice, Lattice
from exactrisk.references.risk.quantiles import ladder_from, mass_above
from exactrisk.references.risk.range_guess import bits_below_one
from exactrisk.references.rounding.tie_forms import sign
from exactrisk.references.tails.from_severities import Tailed, compounded

_GUARD_BITS = 96
"""A subtraction is the quicker route for a long book, so it is given room to cancel."""
_NO_CLAIM = FiniteLattice({0: ONE})


class LargestClaim:
    """The law of M. Amounts are lattice points."""

    def __init__(self, model: Distribution) -> None:
        self._model = model
        self._groups: dict[int, tuple[Lattice, list[Count]]] = {}
        for part in model.components:
            # A count that is always 0 is still a factor, as its mass may miss 1.
            lattice = _NO_CLAIM if part.count.last == 0 else part.lattice
            self._groups.setdefault(id(lattice), (lattice, []))[1].append(part.count)
        ends = [lattice.last for lattice, _ in self._groups.values()]
        self._last = None if None in ends else max((end or 0 for end in ends), default=0)
        self._known: dict[tuple[int, int, int | None], Scalar] = {}

    def cdf(self, k: Field, x: int | None) -> Scalar:
        """P(M ≤ x); the total mass for None."""
        return math.prod((self._factor(k, key, x) for key in self._groups), start=k.number(1))

    def sf(self, k: Field, x: int) -> Scalar:
        """P(M > x)."""
        if self._last is not None and x >= self._last:
            return k.number(0)
        if k.is_exact:
            return self.cdf(k, None) - self.cdf(k, x)
        with precision(working_bits() + _GUARD_BITS):
            chance = self.cdf(k, None) - self.cdf(k, x)
        return chance if chance.rel_accuracy_bits() >= working_bits() else self._small_sf(x)

    def _small_sf(self, x: int) -> arb:
        """With 1 for a claim above x and 0 for any other, it is the chance of a sum above 0."""
        total = Tailed.at_zero(1, arb(1))
        for lattice, counts in self._groups.values():
            below, above = _severity_cdf(BALLS, lattice, x), lattice.mass_from(x + 1)
            claim = Tailed(1, arb_poly([below]), arb_poly([above]), lattice.mass(BALLS))
            for count in counts:
                total = total.plus(compounded(count, claim))
        return total.sf[0]

    def quantile(self, level: mpq) -> int | None:
        """The least x with P(M ≤ x) ≥ level; None if there is none."""
        if mass_above(self._model, level, self._last) is None:
            return None
        high = 1 if self._last is None else self._last
        while self._last is None and not self._reaches(high, level):
            high *= 16
            limits.require_steps(high, f"the largest claim at {brief(level)}, in steps,")
        return bisect_left(range(high), True, key=lambda x: self._reaches(x, level))

    def _reaches(self, x: int, level: mpq) -> bool:
        # A mean count of up to 1e8 costs the pgf 27 bits, which leaves 64 and more.
        ladder = ladder_from(96 + bits_below_one(min(level, 1 - level)))
        while True:
            with precision(ladder.bits):
                gap = self.cdf(BALLS, x) - to_ball(level)
                if not gap.is_finite():
                    gap = self.cdf(BALLS, None) - to_ball(level) - self._small_sf(x)
            if gap >= 0 or gap < 0:
                return bool(gap >= 0)
            with if_exact():
                if (side := sign(self.cdf(EXACT, x) - level, ladder.bits)) is not None:
                    return side >= 0
            if not ladder.climb({x: gap}):
                raise UnprovenError(
                    f"the largest claim is at most {exact_text(x * self._model.step)} with a "
                    f"chance that cannot be told from {brief(level)}; move the level a little",
                    "largest",
                )

    def _factor(self, k: Field, key: int, x: int | None) -> Scalar:
        lattice, counts = self._groups[key]
        # Outside its support a severity's cdf is constant, so a book needs few new factors.
        if x is not None and lattice.last is not None and x >= lattice.last:
            x = None
        elif x is not None and x < lattice.first:
            x = -1
        place = key, 0 if k.is_exact else working_bits(), x
        if place not in self._known:
            z = _severity_cdf(k, lattice, x)
            self._known[place] = math.prod((n.pgf(k, z) for n in counts), start=k.number(1))
        return self._known[place]


def _severity_cdf(k: Field, lattice: Lattice, x: int | None) -> Scalar:
    if x is None or x < 0:
        return lattice.mass(k) if x is None else k.number(0)
    if isinstance(lattice, FiniteLattice):
        return k.number(sum((f for j, f in lattice.points.items() if j <= x), ZERO))
    if (tail := lattice.exact_tail(x)) is not None:
        return k.number(lattice.total - tail)
    if k.is_exact:
        limits.require_points(x + 1, limits.POINTS // 10)
        return k.number(sum(lattice.rationals(x + 1), ZERO))
    return (to_ball(lattice.total) - lattice.mass_from(x + 1)).nonnegative_part()
