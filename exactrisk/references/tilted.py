"""The product of two non-negative ball polynomials whose coefficients span a huge range.

Arb multiplies every block of one by every block of the other. But near any output x, only a narrow
window of each factor matters. Multiplying coefficient i by 2^(−t·i), for the slope t at x, brings
those windows to the top, where a short product in fixed point gives the outputs around x. Floats
only choose the slopes and the windows; what is cut off is bounded, and goes into the radius.
"""

from __future__ import annotations

from itertools import accumulate, repeat
from operator import mul

import numpy as np
from flint import arb, arb_poly, fmpz_poly
from numpy.typing import NDArray

from exactrisk.arithmetic.balls import accuracy, floors, magnitude, precision, working_bits

_DEPTH = 40
"""How many bits the outputs of one product may lie below the largest of them, once tilted."""
_SLOPE_GRID = 2.0**-16
_LARGEST_EXPONENT = 2.0**34
"""On this grid and below this size, every exponent here is exact in a double."""


class _Factor:
    def __init__(self, polynomial: arb_poly) -> None:
        self.balls = polynomial.coeffs()
        self.accuracy = accuracy(self.balls)
        self.usable = self.accuracy > 16 and min(self.balls) >= 0
        if not self.usable:
            return
        self.sizes = np.array([-np.inf if c.is_zero() else float(magnitude(c)) for c in self.balls])
        self.usable = bool(np.abs(self.sizes[np.isfinite(self.sizes)]).max() < _LARGEST_EXPONENT)
        self.places = np.arange(len(self.balls))
        self.support = fmpz_poly(np.isfinite(self.sizes).astype(int).tolist())

    def window(self, slope: float, width: int) -> tuple[int, fmpz_poly, arb]:
        """Its start, and integers that are within 2 of all tilted coefficients over the unit.

        Outside the window 0 is that close too. The radii are left to `accuracy`.
        """
        tilted = self.sizes - slope * self.places
        unit_exponent = float(tilted.max()) - width
        inside = np.flatnonzero(tilted > unit_exponent)
        low, high = int(inside[0]), int(inside[-1]) + 1
        scales = _powers(-unit_exponent - slope * low, -slope, high - low)
        integers = fmpz_poly(floors(map(mul, self.balls[low:high], scales)))
        return low, integers, arb(2) ** arb(unit_exponent)


def multiply(left: arb_poly, right: arb_poly, points: int) -> arb_poly | None:
    """The first `points` coefficients, or None where the profiles are too irregular."""
    one, other = _Factor(left), _Factor(right)
    if not (one.usable and other.usable):
        return None
    points = min(points, len(left) + len(right) - 1)
    # A count of the non-zero terms of each output, which proves the zeros.
    reached = np.array(list(map(bool, one.support.mul_low(other.support, points).coeffs())), bool)
    origin, slopes = _merged_slopes(one.sizes, other.sizes)
    heights = np.append(0.0, np.cumsum(slopes))
    product = [arb(0)] * len(reached)
    x = origin
    while x < len(reached):
        slope, end = _stretch(slopes, heights, x - origin)
        places = x + np.flatnonzero(reached[x : end + origin])
        if abs(slope) * (len(left) + len(right)) > _LARGEST_EXPONENT:
            return None
        if len(places) and not _fill(product, places.tolist(), one, other, slope):
            return None
        x = end + origin
    # The integers stood for midpoints, and all terms have one sign, so relative errors add.
    slack = arb(2) ** (3 - min(one.accuracy, other.accuracy, working_bits()))
    return arb_poly(product) * arb(1, slack)


def _fill(
    product: list[arb], places: list[int], one: _Factor, other: _Factor, slope: float
) -> bool:
    wanted = min(one.accuracy, other.accuracy, working_bits())
    width = wanted + _DEPTH + 8
    while width <= 6 * working_bits():
        # With these guard bits a tilted midpoint is off by far less than one unit.
        with precision(width + 48):
            (i, p, unit_p), (j, q, unit_q) = one.window(slope, width), other.window(slope, width)
            # |ΣPQ − Σpq| ≤ 2Σp + 2Σq + 4 for each pair of terms.
            error = 2 * (p(1) + q(1)) + 4 * min(len(one.balls), len(other.balls))
            low, high = places[0], places[-1] + 1
            exact = p.mul_low(q, max(0, high - i - j))
            sums = [exact[x - i - j] for x in places] if low >= i + j else [0]
            missing = error.bit_length() + wanted - min(sums).bit_length()
            if missing <= 0:
                scales = _powers(slope * low, slope, high - low)
                unit = unit_p * unit_q * arb(1, (arb(error) / min(sums)).upper())
                for x, total in zip(places, sums, strict=True):
                    product[x] = unit * scales[x - low] * total
                return True
        width += min(missing + 8, width)
    return False


def _powers(first: float, step: float, count: int) -> list[arb]:
    """2^(first + step·i) for i < count."""
    ratios = repeat(arb(2) ** arb(step), count - 1)
    return list(accumulate(ratios, mul, initial=arb(2) ** arb(first)))


def _merged_slopes(*profiles: NDArray[np.float64]) -> tuple[int, NDArray[np.float64]]:
    """Where the product starts, and the slopes of the concave hull of its profile from there."""
    origin, slopes = 0, []
    for sizes in profiles:
        places = np.flatnonzero(np.isfinite(sizes))
        while len(places) > 2:
            # A point under the chord of its neighbours is not on the hull.
            gradients = np.diff(sizes[places]) / np.diff(places)
            corners = np.concatenate(([True], gradients[:-1] > gradients[1:], [True]))
            if corners.sum() >= 0.999 * len(places):
                break
            places = places[corners]
        origin += int(places[0])
        slopes.append(np.repeat(np.diff(sizes[places]) / np.diff(places), np.diff(places)))
    return origin, np.sort(np.concatenate(slopes))[::-1]


def _stretch(
    slopes: NDArray[np.float64], heights: NDArray[np.float64], x: int
) -> tuple[float, int]:
    """The flattest tangent that stays within _DEPTH of the hull at x, and how far it does so."""
    ahead = np.arange(x, len(slopes))
    gaps = heights[ahead] - slopes[ahead] * (ahead - x) - heights[x]
    touch = min(x + max(0, int(np.searchsorted(gaps, _DEPTH)) - 1), len(slopes) - 1)
    slope = round(float(slopes[touch]) / _SLOPE_GRID) * _SLOPE_GRID
    drops = heights[touch] + slope * np.arange(len(heights) - touch) - heights[touch:]
    return slope, max(x + 1, touch + int(np.searchsorted(drops, _DEPTH)))
