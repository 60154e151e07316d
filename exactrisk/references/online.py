"""Solving x·g(x) = Σⱼ kernel(j)·g(x − j) for a long non-negative kernel, in O(n log² n)."""

from __future__ import annotations

from operator import mul

from flint import arb, arb_poly

from exactrisk import progress
from exactrisk.references.products import multiply

_BLOCK = 16


def solve(kernel: arb_poly, start: arb, points: int) -> arb_poly:
    """g(0) … g(points − 1), with g(0) = start."""
    near = [kernel[j] for j in range(_BLOCK, 0, -1)]

    def fill(low: int, size: int, known: arb_poly) -> arb_poly:
        """g on [low, low + size), given the effect `known` of everything before it."""
        if size <= _BLOCK:
            g: list[arb] = []
            for i in range(size):
                g.append(
                    sum(map(mul, g, near[_BLOCK - i :]), known[i]) / (low + i) if low + i else start
                )
            return arb_poly(g)
        half = size // 2
        left = fill(low, half, known.truncate(half))
        if size > 2048:
            progress.report("reference", low + half, points)
        effect = (known + multiply(left, kernel, size)).right_shift(half)
        return left + fill(low + half, size - half, effect).left_shift(half)

    return fill(0, points, arb_poly())
