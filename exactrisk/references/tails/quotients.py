"""Taylor coefficients about z of Q(u) = (P(m) − P(u))/(m − u), and of R, which is Q's own quotient.

P is a count's pgf, m a claim's mass, and z its mass at 0. With P's coefficients c and d = m − z,
those of Q obey q[j − 1] = c[j] + d·q[j]. Downwards that only adds. Upwards it cancels as much as
the count's tail falls, so it suits a heavy one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import accumulate, chain, takewhile
from typing import NamedTuple, TypeAlias

from flint import arb

from exactrisk.arithmetic.balls import accuracy, one_less, to_ball, working_bits
from exactrisk.arithmetic.fields import BALLS
from exactrisk.errors import LimitError
from exactrisk.models.counts.base import Count

_SHARES_OF_RADIUS = (1 / 16, 1 / 2, 15 / 16)
_LOG_DISTANCES = (*range(-24, 24, 2), *(int(24 * 1.3**i) for i in range(32)))
_TOLERATED_BITS = 24
_MOST_LEVELS = 256

_Rows: TypeAlias = list[list[arb]]
"""The coefficients of Q, and perhaps those of R."""


class ClaimMasses(NamedTuple):
    """z, d and m. The distance is given, since a subtraction may not show it."""

    start: arb
    distance: arb
    mass: arb


def quotients(count: Count, claim: ClaimMasses, terms: int, orders: int) -> _Rows:
    """`terms` coefficients of Q, and of R too if `orders` is 2."""
    if claim.mass == 1 and (rows := _closed(count, claim, terms, orders)):
        return rows
    rows = _upwards(partial(count.taylor, BALLS), claim, terms, orders)
    if _is_wide(rows) and 0 < 1 - claim.mass < claim.distance:
        rows = _narrower(rows, _from_mass_one(count, claim, terms, orders) or rows)
    size, most = terms + 2, 8 * terms + 2 * working_bits()
    with suppress(LimitError):
        while _is_wide(rows) and size <= most:
            # A long run is dear, and a loss of a fixed size is made good by the caller's retry.
            if size > 2 * terms + 64 and 4 * min(map(accuracy, rows)) > working_bits():
                break
            if (starts := _far_quotients(count, claim, size)) is None:
                break
            doubt = (starts[0] * claim.distance ** (size - terms)).abs_upper()
            if not doubt > rows[0][-1].rad():
                rows = _narrower(rows, _downwards(count, claim, size, starts[:orders]))
                # Once the start no longer matters, a longer run gains nothing.
                if doubt * 256 <= rows[0][-1].rad():
                    break
            size *= 2
    return rows


def _is_wide(rows: _Rows) -> bool:
    return min(map(accuracy, rows)) < working_bits() - _TOLERATED_BITS


def _narrower(rows: _Rows, others: _Rows) -> _Rows:
    def width(ball: arb) -> arb:
        return ball.rad() if ball.is_finite() else arb.pos_inf()

    return [
        [min(pair, key=width) for pair in zip(row, other, strict=False)]
        for row, other in zip(rows, others, strict=False)
    ]


def _closed(count: Count, claim: ClaimMasses, terms: int, orders: int) -> _Rows | None:
    """The rows for m = 1, if the law has a closed form for them."""
    rows = [row for i in range(orders) if (row := count.tail_taylor(i + 1, claim.start, terms))]
    return rows if len(rows) == orders else None


def _upwards(
    taylor: Callable[[arb, int], list[arb]], claim: ClaimMasses, terms: int, orders: int
) -> _Rows:
    rows, row = [], taylor(claim.start, terms)
    for value in taylor(claim.mass, orders):
        row = list(accumulate(row, lambda q, c: (q - c) / claim.distance, initial=value))[1:]
        rows.append(row)
    return rows


def _from_mass_one(count: Count, claim: ClaimMasses, terms: int, orders: int) -> _Rows | None:
    """For m just below 1, from the closed forms at 1; None if there are none, or too many.

    Let Pₖ be the kth quotient at 1. Its quotient at m is Pₖ₊₁ less 1 − m times that of Pₖ₊₁, as
    for any divided difference. The last Pₖ has so heavy a tail that going upwards loses nothing.
    """
    if count.tail_taylor(_MOST_LEVELS, claim.start, 1):
        return None
    levels: _Rows = []
    while level := count.tail_taylor(len(levels) + 1, claim.start, terms):
        levels.append(level)
    if not levels:
        return None
    rows = _upwards(lambda z, n: count.tail_taylor(len(levels), z, n) or [], claim, terms, orders)
    lost = 1 - claim.mass
    for level in reversed(levels):
        rows = [
            [whole - lost * own for whole, own in zip(above, row, strict=True)]
            for above, row in zip([level, *rows], rows, strict=False)
        ]
    return rows


def _downwards(count: Count, claim: ClaimMasses, size: int, starts: tuple[arb, ...]) -> _Rows:
    rows, row = [], count.taylor(BALLS, claim.start, size)
    for start in starts:
        row = list(accumulate(row[:0:-1], lambda q, c: c + claim.distance * q, initial=start))[::-1]
        rows.append(row)
    return rows


def _far_quotients(count: Count, claim: ClaimMasses, size: int) -> tuple[arb, arb] | None:
    """Balls around q[size − 1] and r[size − 1]; None if no bound on them is known.

    No c[i] is negative, so c[i] ≤ P(z + ρ)/ρⁱ for any ρ > d within the radius. With θ = d/ρ,
    q[j] = Σ_{i > j} c[i]·d^(i−j−1) ≤ P(z + ρ)/ρ^(j+1)/(1 − θ), and r follows from q alike.
    """
    if count.last is not None and count.last < size:
        return arb(0), arb(0)
    if claim.mass < 1 and (closed := _closed(count, claim, size, 1)):
        # q rises with m. And q at 1 less q at m is 1 − m times a quotient that is above r.
        bound = closed[0][-1]
        return arb(0).union(bound), arb(0).union(bound / (1 - claim.mass))
    best = None
    for point in _points_past(count, claim.mass) if count.signs_proven else ():
        rho = point - claim.start
        room = (point - claim.mass) / rho
        q = count.pgf(BALLS, point) / rho**size / room
        if room > 0 and q.is_finite() and (best is None or q.upper() < best[0]):
            best = q.upper(), q / rho / room
        elif best is not None:
            break
    return None if best is None else (arb(0).union(best[0]), arb(0).union(best[1]))


def _points_past(count: Count, mass: arb) -> Iterator[arb]:
    """Exact points, in rising order, between `mass` and the count's radius."""
    rest = 1 - mass
    room = arb.pos_inf() if count.radius is None else to_ball(count.radius - 1) + rest
    near = takewhile(lambda gap: gap < room / 16, (arb(2) ** e for e in _LOG_DISTANCES))
    shares = () if count.radius is None else _SHARES_OF_RADIUS
    for gap in chain(near, (room * share for share in shares)):
        if 0 < (point := one_less((rest - gap).mid()).mid()) - mass < room:
            yield point
