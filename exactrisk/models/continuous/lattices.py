"""A continuous payment X on the lattice, as an index J.

Each method is defined by T(j) = P(J > j), so the masses T(j − 1) − T(j) sum to exactly 1, and
nothing is cut off or renormalised.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from bisect import bisect_left
from dataclasses import dataclass, field
from itertools import pairwise
from typing import ClassVar

from flint import arb
from gmpy2 import mpq

from exactrisk import limits, progress
from exactrisk.arithmetic.balls import accuracy, precision, sharpened, to_ball, working_bits
from exactrisk.arithmetic.exact import ONE, ZERO, bit_size
from exactrisk.arithmetic.fields import Field, Scalar
from exactrisk.errors import NoExactFormError
from exactrisk.models.continuous.law import Law
from exactrisk.models.continuous.staircase import staircase_bound
from exactrisk.models.continuous.sums import PowerSums
from exactrisk.models.lattice import FiniteLattice, Lattice

METHODS = ("rounding", "lower", "upper", "unbiased")
GUARD_BITS = 1 << 14
"""The most bits that one mass may lose to cancellation or to a huge exponent."""
EXACT_MOMENT_CELLS = 20_000
_BLOCK = 256
_OFFSETS = {"lower": ZERO, "rounding": mpq(1, 2), "upper": ONE, "unbiased": ZERO}


def discretise(
    law: Law, step: mpq, deductible: mpq, limit: mpq | None, method: str
) -> ContinuousLattice:
    """The lattice of min(max(Y − deductible, 0), limit)."""
    kind = UnbiasedLattice if method == "unbiased" else CutLattice
    return kind(law, step, deductible, limit, method)


@dataclass(frozen=True)
class ContinuousLattice(Lattice):
    """Point j belongs to the loss `origin + j·step`."""

    law: Law
    step: mpq
    deductible: mpq
    limit: mpq | None
    method: str
    origin: mpq = field(init=False)

    _integrated: ClassVar[bool]

    def __post_init__(self) -> None:
        offset = _OFFSETS[self.method]
        if self.limit is None:
            last = None
        elif self.method == "upper":
            # The atom at a limit on the lattice is already on a point, so it does not move down.
            last = int(self.limit // self.step)
        else:
            last = -int((offset * self.step - self.limit) // self.step)
        self.__dict__.update(origin=self.deductible + offset * self.step, last=last)
        self.__dict__.update(
            first=int(self.method == "lower" and self.deductible == 0),
            finite_moments=self.law.finite_moments if last is None else 3,
            is_rational=last == 0 or self._rational_tail(1) is not None,
        )

    def with_method(self, method: str) -> ContinuousLattice:
        """The same payment, discretised another way."""
        return discretise(self.law, self.step, self.deductible, self.limit, method)

    @abstractmethod
    def _tails(self, start: int, stop: int) -> list[arb]:
        """T(j) for start ≤ j < stop, all of them in 0 … last − 1."""

    @abstractmethod
    def _heads(self, start: int, stop: int) -> list[arb]:
        """1 − T(j) likewise, without that subtraction."""

    @abstractmethod
    def _rational_tail(self, j: int) -> mpq | None:
        """T(j), if T is rational."""

    @abstractmethod
    def _ball_moments(self, order: int) -> list[arb]:
        """E[J] … E[J^order]."""

    def rationals(self, n: int) -> list[mpq]:
        if self.last == 0 or n <= self.first:
            return [ONE if self.last == 0 else ZERO][:n]
        tails = self._rational_tails(self.length(n))
        return [above - below for above, below in pairwise([ONE, *tails])]

    def masses(self, k: Field, n: int) -> list[Scalar]:
        if k.is_exact:
            return super().masses(k, n)
        wanted, count = working_bits(), self.length(n)
        # Only the choice between two true formulas depends on this comparison.
        median = bisect_left(range(count), True, key=self._past_median)
        masses: list[arb] = []
        guard = 16
        while (start := len(masses)) < count:
            stop = min(start + _BLOCK, median if start < median else count)
            with precision(wanted + guard):
                block = self._cells(start, stop, start < median)
            spare = accuracy(block) - wanted
            if spare >= 0:
                masses += block
                guard = max(guard - spare, 0) + 6
                progress.report("discretising", stop, count)
            else:
                guard = guard - spare + 8 if spare > -wanted else 2 * guard + wanted
                limits.require(
                    guard,
                    GUARD_BITS,
                    f"the precision in bits lost in the severity's mass near point {start:,}",
                    "bring the step, the range and the severity's scale closer together",
                )
        return masses

    def moments(self, k: Field, order: int) -> list[Scalar]:
        if order == 0:
            return [k.number(1)]
        if not k.is_exact:
            return [arb(1), *self._ball_moments(order)]
        if self.last is None or self.last > EXACT_MOMENT_CELLS:
            raise NoExactFormError(
                "the moments of a discretised continuous severity have no exact form"
            )
        return FiniteLattice(dict(enumerate(self.rationals(self.last + 1)))).moments(k, order)

    def pgf_bound(self, z: arb) -> arb:
        # For every method T(j) ≤ S(origin + j·step).
        return staircase_bound(self.law, self.origin, self.step, self.last, z)

    def _amount(self, j: int) -> mpq:
        return self.origin + j * self.step

    def _past_median(self, j: int) -> bool:
        return j == self.last or not self.law.cdf(to_ball(self._amount(j + self._integrated))) < 0.5

    def _cells(self, start: int, stop: int, left: bool) -> list[arb]:
        """Masses as differences of the cdf in the left half, and of T in the right."""
        inner = max(start - 1, 0), stop if self.last is None else min(stop, self.last)
        if left:
            heads = [arb(0)] * (start == 0) + self._heads(*inner)
            return [above - below for below, above in pairwise(heads)]
        tails = [arb(1)] * (start == 0) + self._tails(*inner) + [arb(0)] * (stop - inner[1])
        return [above - below for above, below in pairwise(tails)]

    def _rational_tails(self, count: int) -> list[mpq]:
        if not self.is_rational:
            raise NoExactFormError(
                "a continuous severity has no exact form, since its masses are not rational "
                "(only those of a Pareto with a whole shape are); ask for proven digits instead"
            )
        size = count * bit_size(self._rational_tail(count))
        limits.require(size, limits.EXACT_BITS >> 4, "the size in bits of the exact severity")
        return [ZERO if j == self.last else self._rational_tail(j) for j in range(count)]

    @property
    def _sums(self) -> PowerSums:
        return PowerSums(self.law, self.origin, self.step, self.last, self._integrated)

    def _tolerance(self) -> arb:
        """A remainder that costs no moment a bit: each is at least T(0)."""
        return sharpened(lambda: self._tails(0, 1))[0] * arb(2) ** (-working_bits() - 4)


class CutLattice(ContinuousLattice):
    """`lower`, `rounding` and `upper`: T(j) = S(origin + j·step). They differ in the origin."""

    _integrated = False

    def _tails(self, start: int, stop: int) -> list[arb]:
        return list(map(self.law.survival, self._cuts(start, stop)))

    def _heads(self, start: int, stop: int) -> list[arb]:
        return list(map(self.law.cdf, self._cuts(start, stop)))

    def _cuts(self, start: int, stop: int) -> list[arb]:
        origin, step = to_ball(self.origin), to_ball(self.step)
        return [origin + step * j for j in range(start, stop)]

    def _rational_tail(self, j: int) -> mpq | None:
        return self.law.rational_survival(self._amount(j))

    def _ball_moments(self, order: int) -> list[arb]:
        plan = self._sums.plan(self._tolerance())

        def moments() -> list[arb]:
            # E[Jʳ] = Σ ((j + 1)ʳ − jʳ)·T(j).
            sums = self._sums.enclose(plan, order)
            return [sum(math.comb(r, p) * sums[p] for p in range(r)) for r in range(1, order + 1)]

        return sharpened(moments)


class UnbiasedLattice(ContinuousLattice):
    """T(j) is the mean of P(X > x) over the cell from j to j + 1, so that step·E[J] = E[X]."""

    _integrated = True

    def moments(self, k: Field, order: int) -> list[Scalar]:
        if k.is_exact and order == 1:
            start = self.law.rational_excess(self.origin)
            stop = ZERO if self.last is None else self.law.rational_excess(self._edge(self.last))
            if start is not None and stop is not None:
                return [k.number(1), k.number((start - stop) / self.step)]
        return super().moments(k, order)

    def _edge(self, j: int) -> mpq:
        paid = j * self.step
        return self.origin + (paid if self.limit is None else min(paid, self.limit))

    def _tails(self, start: int, stop: int) -> list[arb]:
        step = to_ball(self.step)
        excesses = (self.law.excess(to_ball(self._edge(j))) for j in range(start, stop + 1))
        return [(near - far) / step for near, far in pairwise(excesses)]

    def _heads(self, start: int, stop: int) -> list[arb]:
        # Past the limit the cdf of X is 1, which adds the part of a cell that lies beyond it.
        step = to_ball(self.step)
        areas = (
            self.law.shortfall(to_ball(self._edge(j))) + to_ball(self._amount(j) - self._edge(j))
            for j in range(start, stop + 1)
        )
        return [(far - near) / step for near, far in pairwise(areas)]

    def _rational_tail(self, j: int) -> mpq | None:
        near, far = (self.law.rational_excess(self._edge(i)) for i in (j, j + 1))
        return None if near is None or far is None else (near - far) / self.step

    def _ball_moments(self, order: int) -> list[arb]:
        plan = self._sums.plan(self._tolerance()) if order > 1 else None

        def moments() -> list[arb]:
            # With e(j) = E(X/step − j)₊, summing by parts gives E[J] = e(0),
            # E[J²] = 2·Σ e(j) − e(0) and E[J³] = 6·Σ j·e(j) + e(0).
            step, cells, beyond = to_ball(self.step), self.last or 0, arb(0)
            if self.last is not None:
                beyond = self.law.excess(to_ball(self._edge(self.last))) / step
            mean = self.law.excess(to_ball(self.origin)) / step - beyond
            if plan is None:
                return [mean]
            sums = self._sums.enclose(plan, order - 1)
            sums = [total - beyond * math.comb(cells, p + 1) for p, total in enumerate(sums)]
            return [mean, 2 * sums[0] - mean, *(6 * total + mean for total in sums[1:])]

        return sharpened(moments)
