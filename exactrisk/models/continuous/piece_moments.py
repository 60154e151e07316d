"""The moments of a stretch of a continuous loss on the lattice, with no sum over all its masses.

They are found for K = J − first, and then shifted. Every expectation here counts only the losses of
the stretch.
"""

from __future__ import annotations

from functools import lru_cache
from math import comb
from typing import TYPE_CHECKING

from flint import arb
from gmpy2 import mpq

from exactrisk.arithmetic.balls import magnitude, precision, sharpened, to_ball, working_bits
from exactrisk.models.continuous.sum_plan import plan_sums
from exactrisk.models.continuous.tail_sums import PowerSums, SumPlan

if TYPE_CHECKING:
    from exactrisk.models.continuous.lattice import PieceLattice

_BLUNT_BITS = 256
_SPARE_BITS = 32


def piece_moments(piece: PieceLattice, order: int) -> list[arb]:
    """E[Jʳ] for r = 0 … order."""
    plan = _plan(piece, order)
    if plan.is_blunt:
        return list(_blunt_moments(piece, order))
    return sharpened(lambda: _moments(piece, order, plan))


@lru_cache(maxsize=64)
def _blunt_moments(piece: PieceLattice, order: int) -> list[arb]:
    """More bits would not narrow these, and a caller that wants more digits keeps asking."""
    with precision(_BLUNT_BITS):
        return _moments(piece, order, _plan(piece, order))


def _sums(piece: PieceLattice) -> PowerSums:
    """By either kind of method they run over the points strictly inside the stretch."""
    integrated = piece.order == 2
    start = piece.first + integrated
    end = None if piece.last is None else piece.last - start
    return PowerSums(piece.loss, piece.amount(start), piece.step, end, integrated)


def _plan(piece: PieceLattice, order: int) -> SumPlan:
    # Each moment of K is at least P(K > 0), so a remainder this far below it costs no bit.
    tolerance = sharpened(lambda: [_leaving(piece)])[0] * arb(2) ** (-working_bits() - 4)
    # A tail of exp(−t) has no correct bit until the precision holds the whole part of t.
    whole_bits = magnitude(tolerance).bit_length() if tolerance > 0 else 0
    with precision(working_bits() + max(0, whole_bits - _SPARE_BITS)):
        return plan_sums(_sums(piece), order + 1 - piece.order, tolerance)


def _moments(piece: PieceLattice, order: int, plan: SumPlan) -> list[arb]:
    sums = _sums(piece).enclose(plan, order + 1 - piece.order)
    own = [_between(piece, piece.low), *(_cut, _unbiased)[piece.order - 1](piece, sums)]
    return [
        sum(comb(r, i) * piece.first ** (r - i) * own[i] for i in range(r + 1))
        for r in range(order + 1)
    ]


def _between(piece: PieceLattice, low: mpq) -> arb:
    """P(low < Y ≤ high), from the tail in which the stretch lies."""
    at = piece.loss.integral_at
    if piece.high is not None and piece.loss.is_below_median(piece.high):
        return at(1, True, piece.high) - at(1, True, low)
    return at(1, False, low) - piece.beyond()


def _leaving(piece: PieceLattice) -> arb:
    """P(K > 0), or for `unbiased` the mass past the next point, which is less."""
    j = piece.first + piece.order - 1
    return arb(0) if j == piece.last else _between(piece, piece.amount(j))


def _cut(piece: PieceLattice, sums: list[arb]) -> list[arb]:
    """E[Kʳ] = Σ ((i + 1)ʳ − iʳ)·P(K > i), where P(K > i) = S(amount(first + i)) − S(high)."""
    cells, beyond = 0 if piece.last is None else piece.last - piece.first, piece.beyond()
    return [
        sum(comb(r, p) * sums[p] for p in range(r)) - beyond * cells**r
        for r in range(1, len(sums) + 1)
    ]


def _unbiased(piece: PieceLattice, sums: list[arb]) -> list[arb]:
    """With e(i) = E(K − i)₊, summing by parts gives E[K] = e(0), E[K²] = e(0) + 2·Σ e(i) and
    E[K³] = e(0) + 6·Σ i·e(i), both over i ≥ 1.

    The method keeps e(i), which is the excess over that point less `line`(i): what the losses past
    `high` add to it.
    """
    at, step, beyond = piece.loss.integral_at, to_ball(piece.step), piece.beyond()
    corner, line, inner = piece.amount(piece.first), arb(0), 0
    if piece.high is not None and piece.last is not None:
        # line(i) = line − i·S(high).
        line = (at(2, False, piece.high) + to_ball(piece.high - corner) * beyond) / step
        inner = piece.last - piece.first - 1
    mean = (at(2, False, piece.low) + to_ball(piece.low - corner) * at(1, False, piece.low)) / step
    mean -= line
    # Σ 1, Σ i and Σ i² over i = 1 … inner. The sums count from i = 1, so their index is i − 1.
    counts = inner, comb(inner + 1, 2), inner * (inner + 1) * (2 * inner + 1) // 6
    excesses = [
        sum(sums[: p + 1]) - line * counts[p] + beyond * counts[p + 1] for p in range(len(sums))
    ]
    return [mean, *(mean + times * total for times, total in zip((2, 6), excesses, strict=False))]
