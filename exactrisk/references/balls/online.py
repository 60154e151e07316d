"""x·g(x) = Σⱼ (a·x + b·j)·w(j)·g(x − j) in balls, whatever the range of the values.

No weight may be negative. These routes are slower than the kernel, and take every case.
"""

from __future__ import annotations

from operator import mul

from flint import arb, arb_poly
from gmpy2 import mpq

from exactrisk import progress
from exactrisk.arithmetic.balls import to_ball
from exactrisk.references.balls import steep

_BLOCK = 16


def stepwise(w: arb_poly, start: arb, a: int, b: mpq, points: int) -> list[arb]:
    """One point after another: for a short w. Each weight is formed exactly, so a may be < 0."""
    scale = int(b.denominator)
    slope, offset = a * scale, int(b.numerator)
    terms = [(j, w[j] / scale) for j in range(1, len(w)) if not w[j].is_zero()]
    g = [start]
    for x in range(1, points):
        total = arb(0)
        for j, weight in terms:
            if j <= x:
                total += weight * (slope * x + offset * j) * g[x - j]
        g.append(total / x)
    return g


def by_halves(w: arb_poly, start: arb, a: int, b: mpq, points: int) -> arb_poly:
    """Finish the left half, add its effect on the right half with a product, and recurse.

    O(n log² n), for a = 0 or 1. The weight is split as (a + b)·j·w(j) + a·(x − j)·w(j).
    """
    base = w.derivative().left_shift(1) * to_ball(a + b)
    # For point i of a block, the weights of the i points before it.
    near_base, near_slope = (
        [[kernel[j] for j in range(i, 0, -1)] for i in range(_BLOCK)] for kernel in (base, w)
    )
    solution: list[arb] = []

    def block(low: int, size: int, known: arb_poly) -> None:
        g: list[arb] = []
        weighted: list[arb] = []
        for i in range(size):
            total = sum(map(mul, g, near_base[i]), known[i])
            if a:
                total = sum(map(mul, weighted, near_slope[i]), total)
                weighted.append(total)
            g.append(total / (low + i) if low + i else start)
        solution.extend(g)

    def fill(low: int, size: int, known: arb_poly) -> None:
        if size <= _BLOCK:
            block(low, size, known)
            return
        half = size // 2
        fill(low, half, known)
        if size > 2048:
            progress.report("reference", low + half, points)
        left = arb_poly(solution[low:])
        effect = steep.product(left, base, size)
        if a:
            effect += steep.product(left * low + left.derivative().left_shift(1), w, size)
        later = effect.right_shift(half) + known.truncate(size).right_shift(half)
        fill(low + half, size - half, later)

    fill(0, points, arb_poly())
    return arb_poly(solution)
