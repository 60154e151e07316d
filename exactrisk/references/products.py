"""Truncated products of ball polynomials."""

from __future__ import annotations

import heapq
from collections.abc import Sequence

from flint import arb_poly

from exactrisk import progress


def multiply(left: arb_poly, right: arb_poly, points: int) -> arb_poly:
    """The first `points` coefficients of the product."""
    return (left.truncate(points) * right.truncate(points)).truncate(points)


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
