"""Waldmann's test of a run: the mean and the standard deviation that its cdf implies."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

import exactrisk
from validation.papers.common import gerber, printed

ARITH = "x87"
"""Turbo Pascal's `extended`."""
DEVIATIONS = 12
"""How far past the mean a run goes. The paper does not say."""


def collective(count: str, k: int) -> exactrisk.Compound:
    """Gerber's portfolio taken k times, as a compound "poisson" or "binomial" model."""
    book = gerber(k)
    return book.compound_poisson() if count == "poisson" else book.compound_binomial()


def moments(count: str, k: int) -> tuple[float, float]:
    """The mean and the deviation in closed form."""
    policies = gerber(k).policies
    mean, square = (
        float(sum(p.count * p.q * (p.amount or 0) ** power for p in policies)) for power in (1, 2)
    )
    correction = 0 if count == "poisson" else mean**2 / sum(p.count for p in policies)
    return mean, math.sqrt(square - correction)


def reach(count: str, k: int) -> int:
    mean, deviation = moments(count, k)
    return math.ceil(mean + DEVIATIONS * deviation)


def whole_run(method: str, count: str, k: int) -> exactrisk.Computation:
    return exactrisk.compute(collective(count, k), method=method, arith=ARITH, upto=reach(count, k))


def meets_criterion(run: exactrisk.Computation, count: str, k: int) -> bool:
    """Whether nothing overflowed and both figures are right to 1e-5, from raw moments."""
    with np.errstate(all="ignore"):
        cdf = run.values.astype(np.float64)
    if not (np.abs(cdf) < 2).all():
        return False
    pmf, x = np.diff(cdf, prepend=0.0), np.arange(len(cdf), dtype=np.float64)
    mean = math.fsum(x * pmf)
    deviation = math.sqrt(max(0.0, math.fsum(x * x * pmf) - mean**2))
    tolerance = Fraction(printed("waldmann-1996")["tolerance"])
    pairs = zip((mean, deviation), moments(count, k), strict=True)
    return all(abs(value / truth - 1) <= tolerance for value, truth in pairs)


def is_stable(method: str, count: str, k: int) -> bool:
    return meets_criterion(whole_run(method, count, k), count, k)


def greatest_stable(method: str, count: str, low: int, high: int) -> int | None:
    """A k that passes while k + 1 fails; None unless `low` passes and `high` fails."""
    if not is_stable(method, count, low) or is_stable(method, count, high):
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if is_stable(method, count, middle) else (low, middle)
    return low
