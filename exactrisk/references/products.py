"""Truncated products of ball polynomials."""

from __future__ import annotations

import heapq
from collections.abc import Sequence

from flint import arb, arb_poly

from exactrisk import progress
from exactrisk.arithmetic.balls import magnitude

_TILT_LENGTH = 600
_TILT_BITS = 1500


def multiply(left: arb_poly, right: arb_poly, points: int) -> arb_poly:
    """The first `points` coefficients of the product of two series that are not negative."""
    left, right = left.truncate(points), right.truncate(points)
    if min(len(left), len(right)) > _TILT_LENGTH and max(_arch(left), _arch(right)) > _TILT_BITS:
        from exactrisk.references import tilted

        if (product := tilted.multiply(left, right, points)) is not None:
            return product
    return (left * right).truncate(points)


def _arch(f: arb_poly) -> float:
    """Roughly how many bits the middle coefficients stand above the line through the ends."""
    middle = max((f[len(f) // 2 + j] for j in range(32)), key=arb.mid)
    first = next(j for j in range(len(f)) if not f[j].is_zero())
    if not all(c > 0 for c in (f[first], middle, f[len(f) - 1])):
        return 0
    return magnitude(middle) - (magnitude(f[first]) + magnitude(f[len(f) - 1])) / 2


def multiply_all(factors: Sequence[arb_poly], points: int) -> arb_poly:
    """The product of one or more factors, shortest first, so that the sizes stay balanced."""
    heap = [(len(factor), i, factor) for i, factor in enumerate(factors)]
    heapq.heapify(heap)
    while len(heap) > 1:
        progress.report("convolving", len(factors) - len(heap), len(factors) - 1)
        (_, i, left), (_, _, right) = heapq.heappop(heap), heapq.heappop(heap)
        product = multiply(left, right, points)
        heapq.heappush(heap, (len(product), i, product))
    return heap[0][2]
