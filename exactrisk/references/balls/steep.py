"""Products of series whose terms bend through thousands of orders, as a narrow severity's do.

Arb is quick where one tilt levels a series, and else takes every pair of terms. But then nearly all
pairs are too small to show in their sum. Doubles pick the others, and Arb multiplies only those.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from flint import arb, arb_poly

from exactrisk.arithmetic.balls import magnitude, working_bits

if TYPE_CHECKING:
    from numpy.typing import NDArray

_SHORT = 96
"""Below this many terms in a factor, all the pairs cost less than the choice among them."""
_PROBES = 24
_LEVEL_BENDS = 24
"""Arb cuts a series into stretches that each span a few times the precision. So many are quick."""
_ROWS, _RUN = 32, 8
_DOUBLE_BITS = 1000
"""Sizes are scaled to lie below 2 to this power, and 2 to minus this covers their underflow."""


def product(left: arb_poly, right: arb_poly, points: int) -> arb_poly:
    """The first `points` coefficients of the product."""
    left, right = sorted((left.truncate(points), right.truncate(points)), key=len)
    if len(left) >= _SHORT and _is_steep(left, right):
        one, other = left.coeffs(), right.coeffs()
        if (rows := _sizes(one)) and (columns := _sizes(other)):
            total = [arb(0)] * min(points, len(one) + len(other) - 1)
            for i, low, high in _pairs_that_show(rows, columns, len(total)):
                block = arb_poly(one[i : i + _ROWS]) * arb_poly(other[low:high])
                for x, term in zip(range(i + low, len(total)), block.coeffs(), strict=False):
                    total[x] += term
            return arb_poly(total) * arb(1, (1, -working_bits()))
    return (left * right).truncate(points)


def _is_steep(*factors: arb_poly) -> bool:
    """From a few terms: how far the exponents travel once their common slope is taken out."""
    runs = []
    for f in factors:
        probes = ((j, f[j]) for j in range(0, len(f), len(f) // _PROBES))
        sizes = [(j, magnitude(term)) for j, term in probes if term > 0]
        runs += [(k - j, after - before) for (j, before), (k, after) in itertools.pairwise(sizes)]
    length, rise = sum(run for run, _ in runs), sum(rise for _, rise in runs)
    travel = sum(abs(own * length - run * rise) for run, own in runs)
    return travel > _LEVEL_BENDS * (3 * working_bits() + 512) * length


def _sizes(terms: list[arb]) -> list[int | None] | None:
    """log₂ of each term, within 2; None for a 0. No list unless all others are surely positive."""
    if not all(term.is_zero() or (term > 0 and term.rel_accuracy_bits() > 2) for term in terms):
        return None
    return [None if term.is_zero() else magnitude(term) for term in terms]


def _pairs_that_show(
    one: list[int | None], other: list[int | None], points: int
) -> Iterator[tuple[int, int, int]]:
    """For `_ROWS` terms from i on, each run of the other factor that is needed beside them.

    A pair is left out only if it lies below the largest pair of its sum by the precision, the bits
    of the number of pairs, 8 for the four sizes, and a margin for the rounding of the doubles. No
    term is negative, so all that a sum leaves out is under 2^-precision of what it keeps.
    """
    import numpy as np

    longest = max((size or 0).bit_length() for size in (*one, *other))
    unit = 1 << max(0, longest - _DOUBLE_BITS)
    rows, columns = ([-math.inf if e is None else e / unit for e in own] for own in (one, other))
    count, edge = (len(rows) - 1) // _ROWS + 1, [-math.inf] * (_ROWS - 1)
    blocks = np.array([*rows, *edge][: count * _ROWS]).reshape(count, _ROWS, 1)
    # In row r the columns have moved r places on, so that each sum is one column of a block.
    width = len(columns) + _ROWS - 1
    moved = np.lib.stride_tricks.sliding_window_view([*edge, *columns, *edge], width)[::-1]

    def all_pairs() -> Iterator[tuple[int, NDArray[Any]]]:
        for i, block in zip(range(0, points, _ROWS), blocks, strict=False):
            yield i, block + moved[:, : points - i]

    largest = np.full(points, -np.inf)
    for i, pairs in all_pairs():
        sums = largest[i : i + width]
        np.maximum(sums, pairs.max(axis=0), out=sums)
    doubt = 2.0**-48 * (np.abs(largest) + max(0.0, *rows, *columns)) + 2.0**-_DOUBLE_BITS
    least = largest - (working_bits() + len(rows).bit_length() + 8) / unit - doubt
    for i, pairs in all_pairs():
        row, place = np.nonzero(pairs > least[i : i + width])
        needed = np.zeros(len(columns) // _RUN + 3, bool)
        needed[(place - row) // _RUN + 1] = True
        for low, high in np.flatnonzero(np.diff(needed)).reshape(-1, 2).tolist():
            yield i, low * _RUN, high * _RUN
