"""The inputs that our jobs and their rivals share."""

from __future__ import annotations

import math
import random
from fractions import Fraction

TEN_POINT = [Fraction(n, 40) for n in (0, 6, 8, 10, 5, 3, 2, 2, 2, 1, 1)]
GERBER_SEVERITY = [Fraction(n, 140) for n in (0, 6, 35, 43, 36, 20)]
GERBER_POINTS = 4_600_000
_GERBER_COUNTS = {3: (2, 3, 1, 2, 0), 4: (0, 1, 2, 2, 1), 5: (0, 2, 4, 2, 2), 6: (0, 2, 2, 2, 1)}

Row = tuple[int, Fraction, int]
"""Number of policies, claim probability, amount."""


def heavy_severity(points: int) -> list[float]:
    """Lognormal(0, 2), rounded to step 1 and cut off at the range."""
    beyond = [1.0, *(math.erfc(math.log(j + 0.5) / math.sqrt(8)) / 2 for j in range(points))]
    return [beyond[j] - beyond[j + 1] for j in range(points)]


def gerber_rows(times: int) -> list[Row]:
    """Gerber's 31 policies, each taken `times` times."""
    return [
        (count * times, Fraction(percent, 100), amount)
        for percent, counts in _GERBER_COUNTS.items()
        for amount, count in enumerate(counts, 1)
        if count
    ]


def different_policies(size: int) -> list[Row]:
    """Distinct claim probabilities from 0.01% to 5%, and amounts from 1 to 10."""
    draw = random.Random(1989)
    rates = draw.sample(range(100, 50_001), size)
    return [(1, Fraction(rate, 10**6), draw.randint(1, 10)) for rate in rates]
