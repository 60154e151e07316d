"""How to take a sum of `tail_sums.py`: where Euler–Maclaurin serves, and what it leaves out.

With n corrections the remainder is at most 4/(2π)ⁿ·∫ |g⁽ⁿ⁾|. There are three routes, by what the
loss supplies. A sector bounds g⁽ⁿ⁾ from some term on. A density bounds it stretch by stretch. With
neither, some thousands of terms are added and the rest is only bracketed.
"""

from __future__ import annotations

from dataclasses import replace

from flint import arb, arb_series

from exactrisk.arithmetic.balls import precision, to_ball, working_bits
from exactrisk.errors import LimitError
from exactrisk.models.continuous.loss import SectorBound
from exactrisk.models.continuous.tail_sums import PowerSums, SmoothRun, SumPlan

_MOST_CORRECTIONS = 2000
_STRETCH_BITS = 700
"""Bounds by stretches aim at no more bits than this, about 200 digits: each needs a long series."""
_MOST_STRETCHES = 1 << 15
_MOST_BARE_TERMS = 1 << 14
"""Added one by one for a loss with no density."""
_FARTHEST = 1 << 400
"""A sum that converges has φ(j)·jᵖ below about 1/j, so from here on its bracket is that narrow."""


def plan_sums(sums: PowerSums, powers: int, tolerance: arb) -> SumPlan:
    """A cheap plan whose remainder is below `tolerance`, or else the best that is affordable."""
    if not powers or sums.end == 0:
        return SumPlan()
    sector, end = sums.loss.sector(), sums.end
    if sector is not None:
        start = 32
        while 2 * start < (_FARTHEST if end is None else end):
            run, remainder = _in_sector(sums, sector, start, tolerance)
            if remainder < tolerance:
                head = _by_stretches(sums, start, tolerance)
                return SumPlan(head.direct, (*head.smooth, run), head.remainder + remainder)
            start *= 2
    if end is not None and (sums.loss.has_density or end <= _MOST_BARE_TERMS):
        # The loss of the point after the last may lie outside the support, so no run ends there.
        plan = _by_stretches(sums, end - 1, tolerance)
        return replace(plan, direct=(*plan.direct, range(end - 1, end)))
    stop, most = 64, _FARTHEST if sums.loss.has_density else _MOST_BARE_TERMS
    # The bracket from `stop` on is about stop^growth·S wide; the 1024 is room for that "about".
    growth = powers - 1 + sums.integrated
    while (is_wide := not 1024 * stop**growth * sums.survival(stop) < tolerance) and stop < most:
        stop *= 4
    is_blunt = is_wide and not sums.loss.has_density
    return replace(_by_stretches(sums, stop, tolerance), bracketed_from=stop, is_blunt=is_blunt)


def _corrections(bits: int) -> int:
    """An even n. Each correction gains about three bits once a singularity is n/2 terms away."""
    return min(bits // 6 * 2 + 8, _MOST_CORRECTIONS)


def _in_sector(
    sums: PowerSums, sector: SectorBound, start: int, tolerance: arb
) -> tuple[SmoothRun, arb]:
    """From `start` on: the least n whose remainder is below `tolerance`, or else the best n.

    Let u = amount/step ≥ t, and δ = sin(angle) < 1/2. The disc of radius δu about u lies in the
    sector, with |z| ≥ (1 − δ)u, so there |S| ≤ B, taken at `start` since S falls. Cauchy's estimate
    gives |S⁽ⁱ⁾| ≤ i!·B/(δu)ⁱ. By Leibniz's rule, |g⁽ⁿ⁾| is at most B·n!·u²/(δu)ⁿ times 1 + 2δ + δ²
    for g = t²·S, and less for the other g; 4 covers that. For n ≥ 4 the integral of u^(2−n) from u
    on is at most u^(3−n). With the 4 of the remainder, |R| ≤ 16·B·n!·u³/(2πδu)ⁿ.
    """
    y, most = sums.amount(start), _corrections(working_bits())
    delta, u = sector.angle.sin(), y / to_ball(sums.step)
    bound = sector.factor * sums.loss.survival(sector.shrink * (1 - delta) * y)
    reach = 2 * arb.pi() * delta * u
    n, remainder = 4, 16 * bound * arb.fac_ui(4) * u**3 / reach**4
    while n < most and not remainder < tolerance and reach > n + 2:
        remainder *= (n + 1) * (n + 2) / (reach * reach)
        n += 2
    return SmoothRun(start, sums.end, n), remainder


def _by_stretches(sums: PowerSums, stop: int, tolerance: arb) -> SumPlan:
    """The terms below `stop`. A stretch is halved until its remainder is small, or it is short."""
    bits = working_bits()
    if stop <= 16 * _corrections(bits) or not sums.loss.has_density:
        return SumPlan((range(stop),))
    n = _corrections(min(bits, _STRETCH_BITS))
    share = tolerance * arb(2) ** max(0, bits - _STRETCH_BITS) / _MOST_STRETCHES
    direct: list[range] = []
    smooth: list[SmoothRun] = []
    remainder, pending = arb(0), [(0, stop)]
    for _ in range(_MOST_STRETCHES):
        low, high = pending.pop()
        if (own := _stretch_remainder(sums, low, high, n)) < share:
            start = smooth.pop().start if smooth and smooth[-1].stop == low else low
            smooth.append(SmoothRun(start, high, n))
            remainder += own
        elif high - low <= n:
            direct.append(range(low, high))
        else:
            pending += [((low + high) // 2, high), (low, (low + high) // 2)]
        if not pending:
            return SumPlan(tuple(direct), tuple(smooth), remainder)
    raise LimitError(
        "no digit of the severity's moments can be proven: it is too narrow for how many steps "
        "out it lies; raise the step"
    )


def _stretch_remainder(sums: PowerSums, low: int, high: int, n: int) -> arb:
    """A bound on 4/(2π)ⁿ·∫ |g⁽ⁿ⁾| over low ≤ t ≤ high; not finite near a singularity.

    Let dₘ bound the Taylor coefficients of step·f, as a function of t, all along the stretch. φ is
    that function integrated once or twice, so its mth coefficient is at most dₘ₋₁ or dₘ₋₂. That of
    g = tᵖ·φ at n takes φ's at n − p … n, with weights that sum to (1 + t)ᵖ, and p ≤ 2.
    """
    with precision(min(working_bits(), 256), n):
        step, y = to_ball(sums.step), sums.amount(low).union(sums.amount(high))
        try:
            logarithm = sums.loss.log_density(arb_series([y, step]))
        except (ValueError, ZeroDivisionError):
            # FLINT will not divide by a series whose first ball holds 0.
            return arb.pos_inf()
        if not all(map(arb.is_finite, logarithm.coeffs())):
            return arb.pos_inf()
    with precision(64, n):
        # The coefficients of an exponential only grow if those of the exponent are made positive.
        majorant = arb_series([0, *map(arb.abs_upper, logarithm.coeffs()[1:])]).exp()
        d = logarithm[0].upper().exp() * step * sum(majorant[m] for m in range(n - 4, n))
        factor = 4 * arb.fac_ui(n) / (2 * arb.pi()) ** n
        return (factor * d * ((1 + high) ** 2 * (high - low))).abs_upper()
