"""A stretch of a continuous loss on the lattice, as an index J.

`lower`, `rounding` and `upper` give point j the losses between two cuts: a first difference of the
integral of the density. `unbiased` weighs the density with a triangle about the point: a second
difference of its second integral. Outside the stretch the density counts as 0, so there the first
integral is constant and the second is a straight line.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from flint import arb
from gmpy2 import mpq

from exactrisk import limits, progress
from exactrisk.arithmetic.balls import accuracy, precision, to_ball, working_bits
from exactrisk.arithmetic.exact import ZERO, bit_size
from exactrisk.arithmetic.fields import Field
from exactrisk.models.continuous.loss import Loss
from exactrisk.models.continuous.pgf_bound import staircase_bound
from exactrisk.models.continuous.piece_moments import piece_moments
from exactrisk.models.continuous.taylor_masses import expanded_masses, longest_expansion
from exactrisk.models.severities.lattice import Expansion
from exactrisk.models.severities.runs import SUM_BITS

GUARD_BITS = 1 << 14
"""The most bits that one mass may lose to cancellation or to a huge exponent."""
MOMENT_BITS = 6000
"""The accuracy of a moment stops here, near 1,800 digits: its cost grows like the cube."""
_BLOCK = 256
_SHORTEST_EXPANSION = 16
_FIRST_BLOCK = 2 * _SHORTEST_EXPANSION + 3
"""Just enough masses for the shortest expansion to have room after them."""


@dataclass(frozen=True)
class PieceLattice:
    """The losses in (low, high]. Point j belongs to the loss `origin + j·step`."""

    loss: Loss
    low: mpq
    high: mpq | None
    origin: mpq
    step: mpq
    order: int
    """Of the differences: 2 for `unbiased`, and else 1."""
    starts_at_zero: bool
    """Whether the loss `low` pays nothing."""

    @cached_property
    def first(self) -> int:
        return self._first_inside + 1 - self.order

    @cached_property
    def last(self) -> int | None:
        return None if self.high is None else -int((self.origin - self.high) // self.step)

    @cached_property
    def is_rational(self) -> bool:
        y = self.low + 1 if self.high is None else (self.low + self.high) / 2
        return all(self._rational(order, y) is not None for order in {1, self.order})

    def amount(self, j: int) -> mpq:
        return self.origin + j * self.step

    def rationals(self, n: int) -> list[mpq]:
        count = self._length(n)
        size = count * bit_size(self._extended(count, False, self._rational, mpq))
        limits.require(size, limits.EXACT_BITS >> 4, "the size in bits of the exact severity")
        points = range(self.first - 1, count + self.order - 1)
        values = [self._extended(j, False, self._rational, mpq) for j in points]
        return [*[ZERO] * self.first, *self._differences(values, False, self.step)]

    def masses(self, k: Field, n: int) -> list[arb]:
        masses: list[arb] = []
        # A ball for each value of a polynomial pays only where the formula is dearer.
        for run in self._runs(n, _BLOCK if self._is_dear else 0):
            with precision(working_bits() + SUM_BITS):
                masses += map(*run) if isinstance(run, Expansion) else run
        return masses

    def pieces(self, n: int) -> Iterator[list[arb] | Expansion]:
        return self._runs(n, n)

    def moments(self, k: Field, order: int) -> list[arb]:
        with precision(min(working_bits(), MOMENT_BITS)):
            return piece_moments(self, order)

    def beyond(self) -> arb:
        """S(high): the mass of the losses past the stretch."""
        return arb(0) if self.high is None else self.loss.integral_at(1, False, self.high)

    def pgf_bound(self, z: arb) -> arb:
        # For every method P(J > j) ≤ S(amount(j)) − S(high).
        cells, beyond = None if self.last is None else self.last - self.first, self.beyond()
        rise = staircase_bound(self.loss, self.amount(self.first), self.step, cells, z)
        mass = self.loss.integral_at(1, False, self.low) - beyond
        return z**self.first * (mass + rise - beyond * (z ** (cells or 0) - 1))

    def decay_rate(self) -> arb | None:
        hazard = self.loss.final_hazard()
        return hazard * to_ball(self.step) if hazard is not None and hazard.is_finite() else hazard

    def pgf_at_radius(self) -> arb:
        # J < (Y − origin)/step + 1 by every method, and the radius is exp(hazard·step).
        hazard = self.loss.final_hazard()
        if hazard is None or not hazard.is_finite():
            return arb.pos_inf()
        return self.loss.final_transform() * (hazard * to_ball(self.step - self.origin)).exp()

    def gamma_shape(self) -> mpq | None:
        return self.loss.gamma_shape if self.starts_at_zero and self.high is None else None

    @property
    def _first_inside(self) -> int:
        """The first point whose loss lies above `low`."""
        return int((self.low - self.origin) // self.step) + 1

    @property
    def _is_dear(self) -> bool:
        return self.loss.is_costly or self.order == 2

    def _length(self, n: int) -> int:
        return n if self.last is None else min(n, self.last + 1)

    def _clipped(self, j: int) -> mpq:
        y = max(self.amount(j), self.low)
        return y if self.high is None else min(y, self.high)

    def _past_median(self, j: int) -> bool:
        return not self.loss.is_below_median(self._clipped(j + self.order - 1))

    def _rational(self, order: int, y: mpq) -> mpq | None:
        return self.loss.rational_survival(y) if order == 1 else self.loss.rational_excess(y)

    def _extended(
        self, j: int, left: bool, integral: Callable[[int, mpq], Any], number: Callable[[mpq], Any]
    ) -> Any:
        """The integral at point j, continued outside the stretch along its tangent."""
        y = self._clipped(j)
        outside = self.amount(j) - y
        if self.order == 1 or not outside:
            return integral(self.order, y)
        return integral(2, y) + integral(1, y) * number(outside if left else -outside)

    def _differences(self, values: list[Any], left: bool, step: Any) -> list[Any]:
        if self.order == 2:
            values = [(b - a if left else a - b) / step for a, b in pairwise(values)]
        return [b - a if left else a - b for a, b in pairwise(values)]

    def _runs(self, n: int, longest: int) -> Iterator[list[arb] | Expansion]:
        count = self._length(n)
        start, guard, width = min(self.first, count), 16, _BLOCK
        median = bisect_left(range(count), True, start, key=self._past_median)
        yield from [[arb(0)] * start] * (start > 0)
        while start < count:
            cells = min(max(2 * width, _BLOCK), longest, count - start)
            if expansion := self._expanded(start, cells):
                width = len(expansion.places)
                yield expansion
            else:
                side = median if start < median else count
                width = min(_BLOCK, max(start - self.first, _FIRST_BLOCK), side - start)
                block, guard = self._guarded(start, start + width, start < median, guard)
                yield block
            start += width
            progress.report("discretising", start, count)

    def _expanded(self, start: int, cells: int) -> Expansion | None:
        """The longest block from `start` that one polynomial gives, where that saves time."""
        # The first masses and the last two feel the ends of the stretch.
        if not self.loss.has_density or start <= self._first_inside:
            return None
        if self.last is not None:
            cells = min(cells, self.last - 1 - start)
        near, block = self.amount(start - 1), None
        cells = min(cells, longest_expansion(near, self.step) + 1 - self.order)
        shortest = _SHORTEST_EXPANSION * (1 if self._is_dear else 8)
        while block is None and cells >= shortest:
            block = expanded_masses(self.loss, near, self.step, cells, self.order)
            # A density this steep stays so, and polynomials for a few cells each would never pay.
            cells, shortest = cells // 2, max(shortest, 2 * _SHORTEST_EXPANSION)
        return block

    def _guarded(self, start: int, stop: int, left: bool, guard: int) -> tuple[list[arb], int]:
        """Masses as narrow as the working precision, and the guard bits to try on the next."""
        wanted, block, wide = working_bits(), [arb.nan()] * (stop - start), range(stop - start)
        while True:
            with precision(wanted + guard):
                cells = self._cells(start + wide.start, start + wide.stop, left)
            block[wide.start : wide.stop] = cells
            if wide.stop == len(block):
                following = max(guard - max(accuracy(cells[-8:]) - wanted, 0), 0) + 6
            if (spare := accuracy(cells) - wanted) >= 0:
                return block, following
            # Good masses are kept: with more bits, Arb may turn to a formula that cancels more.
            places = [i for i in wide if block[i].rel_accuracy_bits() < wanted]
            wide = range(places[0], places[-1] + 1)
            guard = guard - spare + 8 if spare > -wanted else 2 * guard + wanted
            limits.require(
                guard,
                GUARD_BITS,
                f"the precision in bits lost in the severity's masses from point {start:,} on",
                "bring the step, the range and the severity's scale closer together",
            )

    def _cells(self, start: int, stop: int, left: bool) -> list[arb]:
        """Masses from the integral from 0 in the left half, and from infinity in the right."""

        def at_an_end(j: int) -> arb:
            return self._extended(j, left, lambda n, y: self.loss.integral_at(n, left, y), to_ball)

        integral = self.loss.integral(self.order, left)
        origin, step = to_ball(self.origin), to_ball(self.step)
        inside = range(self._first_inside, stop + 1 if self.last is None else self.last)
        values = [
            integral(origin + step * j) if j in inside else at_an_end(j)
            for j in range(start - 1, stop + self.order - 1)
        ]
        return self._differences(values, left, step)
