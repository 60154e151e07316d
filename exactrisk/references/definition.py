"""The definition, g = Σ pₙ f*ⁿ, in plain rationals. Slow; the fast routes are tested against it."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction


def convolve(left: Sequence[Fraction], right: Sequence[Fraction], points: int) -> list[Fraction]:
    """The first `points` masses of the sum of two independent variables."""
    product = [Fraction(0)] * points
    for i, p in enumerate(left[:points]):
        for j, q in enumerate(right[: points - i]):
            if p and q:
                product[i + j] += p * q
    return product


def compound(counts: Sequence[Fraction], f: Sequence[Fraction], points: int) -> list[Fraction]:
    """Σₙ counts[n]·f*ⁿ(x) for x < points."""
    total, power = [Fraction(0)] * points, [Fraction(1)] + [Fraction(0)] * (points - 1)
    for p in counts:
        total = [value + p * mass for value, mass in zip(total, power, strict=True)]
        power = convolve(power, f, points)
    return total
