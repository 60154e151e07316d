"""Panjer's recursion in scaled integers, with one error bound for the whole run.

It solves x·g(x) = Σⱼ (a·x + b·j)·w(j)·g(x − j), where no weight is negative. Exact integer products
cost far less than products of balls, and the proof is short. Write A(x) for the right-hand side
divided by x, taken with the true weights on the computed values ĝ. Each step is shown to have

    |ĝ(x) − A(x)| ≤ ρ·A(x) + ε(x)·ĝ(x),

with ρ from the radii of w and ε from the truncations. A is a non-negative combination of earlier
values, so by induction every g(x)/ĝ(x) lies in [1 − η, 1 + 2η], where η = Σ (ρ + ε(x)) < 1/4.

All values share the unit 2^e, and e follows the largest value so far. A value far below that
maximum therefore needs extra bits; where it would need too many, `solve` declines.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import accumulate
from operator import floordiv

from flint import arb, arb_poly, fmpz, fmpz_poly
from gmpy2 import mpq

from exactrisk import progress
from exactrisk.arithmetic.balls import accuracy, all_cores, floors, magnitude, to_ball, working_bits
from exactrisk.references.depth import expected_depth

_BLOCK = 128
_SHORT_KERNEL_BLOCK = 512
_SPARE_BITS = 4


def solve(w: arb_poly, start: arb, a: int, b: mpq, points: int) -> list[arb] | None:
    """g(0) … g(points − 1) from g(0) = start, or None if fixed point does not suit the case."""
    if not w[1] > 0 or a + b <= 0:
        # Only then is every g(x) positive; fixed point cannot prove a zero.
        return None
    bits = working_bits()
    if accuracy(w.coeffs()) < bits // 2:
        return None
    depth = expected_depth(w, a, b, points)
    while depth <= 3 * bits:
        run = _Run(w, start, a, b, points, bits + depth + _SPARE_BITS)
        balls = run.solve()
        if run.missing_bits <= 0 or not run.input_error < 2.0**-30:
            return balls
        depth += run.missing_bits + 16
    return None


@dataclass(frozen=True)
class _Scaled:
    """values·2^exponent"""

    values: fmpz_poly
    exponent: int

    def at(self, exponent: int) -> fmpz_poly:
        """Rounded down to a unit that is no finer."""
        if exponent == self.exponent:
            return self.values
        return fmpz_poly([value >> (exponent - self.exponent) for value in self.values.coeffs()])


class _Run:
    """One pass at a fixed width. The weight of g(y) in x = y + j is base(j) + y·slope(j)."""

    def __init__(self, w: arb_poly, start: arb, a: int, b: mpq, points: int, width: int) -> None:
        self.start, self.points, self.width = start, points, width
        self.reach = len(w) - 1
        self.block = _SHORT_KERNEL_BLOCK if self.reach <= 16 else _BLOCK
        # A floor moves a weight, divided by x, by at most this many 2^-fraction; for a = 0, by 1/x.
        self.floor_weight = int(abs(a) + abs(b)) + 1 if a else 0
        damping = -self.floor_weight.bit_length() if a else min(8, points.bit_length() // 2)
        self.fraction = width - damping
        unit = arb(2) ** self.fraction
        scaled = ((w if a else w.derivative().left_shift(1) * to_ball(b)) * unit).coeffs()
        rounded = fmpz_poly(floors(scaled))
        self.input_error = arb(2) ** (1 - accuracy(scaled))
        denominator = int(b.denominator) if a else 1
        self.slope = rounded * (a * denominator)
        self.base = (
            rounded.derivative().left_shift(1) * int((a + b) * denominator) if a else rounded
        )
        self.divisor = fmpz(denominator) << self.fraction
        self.base_sum, self.slope_sum = self.base(1), max(self.slope(1), fmpz(0))
        self.exponent, self.total = 0, fmpz(0)
        self.error = arb(0)
        self.missing_bits = 0
        self.blocks: list[_Scaled] = []
        self.packed: dict[int, tuple[fmpz, fmpz]] = {}

    def fill(self, low: int, size: int, known: _Scaled) -> _Scaled:
        """Solve [low, low + size), given the effect `known` of earlier points.

        Returns the last values, as many as the kernel reaches.
        """
        if size <= self.block:
            return self._tail(self._solve_block(low, size, known.at(self.exponent)), size)
        half = self.block << (((size - 1) // self.block).bit_length() - 1)
        left = self.fill(low, half, _Scaled(known.values.truncate(half), known.exponent))
        if not self.error < 0.25:
            return left
        if size > 4096:
            progress.report("reference", low + half, self.points)
        kept, rest = min(half, self.reach), size - half
        sources, span = left.at(self.exponent), kept + rest
        effect = sources.mul_low(self.base.truncate(span), span)
        if self.slope:
            weighted = sources * (low + half - kept) + sources.derivative().left_shift(1)
            effect += weighted.mul_low(self.slope.truncate(span), span)
        earlier = _Scaled(known.values.right_shift(half), known.exponent).at(self.exponent)
        right = self.fill(
            low + half, rest, _Scaled(earlier + effect.right_shift(kept), self.exponent)
        )
        if rest >= self.reach or low + size == self.points:
            return right
        joined = left.at(right.exponent) + right.values.left_shift(kept)
        return self._tail(_Scaled(joined, right.exponent), span)

    def _tail(self, values: _Scaled, length: int) -> _Scaled:
        return _Scaled(values.values.right_shift(max(0, length - self.reach)), values.exponent)

    def _solve_block(self, low: int, size: int, known: fmpz_poly) -> _Scaled:
        """Step by step, with the pending sums of the block side by side in one big integer."""
        # No value passes the largest before it by more than `gain`, the sum of its weights over x.
        # So the sum that is due always fits its slot, and the later ones can only carry upward.
        first = max(low, 1)
        sixteenths = 16 * (self.base_sum + self.slope_sum * first) // (self.divisor * first) + 1
        gain, growth = sixteenths // 16 + 1, size * max(0.0, math.log2(int(sixteenths)) - 4)
        room = self.width + 2 + math.ceil(growth) + (self.divisor * (low + size)).bit_length()
        slot = -(-room // 64) * 64
        if slot not in self.packed:
            radix = fmpz(1) << slot
            kernels = (self.base, self.slope)
            self.packed[slot] = tuple(k.truncate(self.block)(radix) >> slot for k in kernels)
        weights, slope = self.packed[slot]
        weights += slope * low
        pending, mask, step = _pack(known.coeffs(), slot), (fmpz(1) << slot) - 1, self.divisor
        divisor = step * low
        g = []
        for _ in range(size):
            value = (pending & mask) // divisor if divisor else fmpz(1) << self.width
            g.append(value)
            pending = (pending >> slot) + value * weights
            divisor += step
            if slope:
                weights += slope
        solved = _Scaled(fmpz_poly(g), self.exponent)
        self.blocks.append(solved)
        self._account(low, g, gain)
        surplus = solved.values.height_bits() - self.width
        if surplus > 1:
            self.exponent += surplus
            self.total = (self.total >> surplus) + 1
        return solved

    def _account(self, low: int, g: list[fmpz], gain: fmpz) -> None:
        """Add the block's ε(x), and note by how many bits it misses its share."""
        least = min(g)
        if least <= 0:
            self.missing_bits, self.error = 2 * self.width, arb(1)
            return
        sums = list(accumulate(g, initial=self.total))
        self.total = sums[-1]
        # The floors of the weights act on all earlier values.
        from_weights = arb(max(map(floordiv, sums, g)) + 1) * arb(2) ** -self.fraction
        from_weights *= self.floor_weight or 1 / arb(max(low, 1))
        # Each earlier value is cut by under one unit, and the weights over x sum to under `gain`;
        # one more unit for the division, and one for cutting `known` at each level.
        epsilon = from_weights + arb(gain + 2) / least
        self.error += (epsilon + self.input_error) * len(g)
        allowed = max(-working_bits(), magnitude(self.input_error) - 1)
        share = (self.points // len(g)).bit_length() if low < 4 * self.block else 0
        self.missing_bits = max(self.missing_bits, magnitude(epsilon) - allowed - share)

    def solve(self) -> list[arb] | None:
        """Balls around the solution, or None if this width leaves no correct digit."""
        with all_cores(self.reach > 8192):
            self.fill(0, self.points, _Scaled(fmpz_poly(), 0))
        if not self.error < 0.25:
            return None
        factor = self.start * arb(1, (2 * self.error).upper())
        balls: list[arb] = []
        while self.blocks:
            block = self.blocks.pop()
            scaled = arb_poly(block.values) * (factor * arb(2) ** (block.exponent - self.width))
            balls.extend(reversed(scaled.coeffs()))
        balls.reverse()
        return balls


def _pack(values: list[fmpz], slot: int) -> fmpz:
    """Σ values[i]·2^(slot·i), by halves so that the cost stays near linear."""
    while len(values) > 1:
        odd = [values[-1]] if len(values) % 2 else []
        values = [
            lo + (hi << slot) for lo, hi in zip(values[::2], values[1::2], strict=False)
        ] + odd
        slot *= 2
    return values[0] if values else fmpz(0)
