"""The product of two series whose next terms depend on that very product."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import arb, arb_poly


def inner_sums(left: Sequence[arb], right: Sequence[arb], n: int) -> Iterator[arb]:
    """Σ left[j]·right[m − j] over 0 < j < m, for m = 1 … n − 1, in O(n log² n).

    The caller may add term m to both after it has read sum m. The pairs of indices are tiled with
    squares whose side p is the greatest power of 2 in the smaller index, and each square is
    multiplied as soon as its terms are known (van der Hoeven's relaxed product).
    """
    sums = [arb(0)] * n
    for m in range(1, n):
        p = 1
        while m % p == 0 and 2 * p <= m:
            square = arb_poly(left[p : 2 * p]) * arb_poly(right[m - p : m])
            if 2 * p < m:
                square += arb_poly(left[m - p : m]) * arb_poly(right[p : 2 * p])
            for place, term in zip(range(m, n), square.coeffs(), strict=False):
                sums[place] += term
            p *= 2
        yield sums[m]
