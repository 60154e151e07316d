"""Where the 99.5% VaR of a model lies, roughly, and how far a lattice would move it.

These are estimates. They choose a step or prompt a warning, and no proven figure rests on them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from flint import arb, arb_series
from gmpy2 import mpq

from exactrisk.arithmetic.balls import endpoints, precision, to_ball
from exactrisk.arithmetic.exact import ONE, ZERO
from exactrisk.arithmetic.fields import BALLS
from exactrisk.errors import LimitError
from exactrisk.models.counts.base import Count
from exactrisk.models.step_choice.claim_size import NEGLIGIBLE, ClaimSize

TAIL = mpq(1, 200)
_Z = 2.576
"""The normal quantile for that tail."""
_BITS = 128
_CELLS = 96
_MOST_DOUBLINGS = 1 << 11
_MOST_TRIALS = 32


@dataclass(frozen=True)
class Drift:
    """Estimated moves, relative to the figure itself."""

    mean: float
    var: float


class Outline:
    """A sum of compound terms, before any lattice."""

    var: mpq
    """About the VaR. Where claims are so rare that this is 0, the median of a total that is not."""
    var_is_zero: bool

    def __init__(self, terms: Sequence[tuple[Count, ClaimSize]]) -> None:
        with precision(_BITS, _CELLS):
            self._terms = [(n, x) for n, x in terms if n.last != 0 and x.tail(ZERO) > NEGLIGIBLE]
            some = self._any_above(ZERO)
            self.var_is_zero = not some > to_ball(TAIL * 101 / 100)
            self.var = ZERO
            if some > 1e-30:
                self._locate(some / 2 if self.var_is_zero else to_ball(TAIL))

    def drift(self, step: mpq, method: str | None = None) -> Drift:
        """The effect of this step, with `method` or else each severity's own."""
        if not self.var:
            return Drift(0, 0)
        with precision(_BITS):
            bias = noise = arb(0)
            for number, (_, size) in zip(self._numbers, self._terms, strict=True):
                noise += number * size.noise(step)
                if (chosen := method or size.method) != "unbiased":
                    bias += number * size.bias(step, chosen)
            noise = max(noise, arb(0))
            # Noise widens the law as it would a normal one.
            blur = (self._spread * self._spread + _Z * _Z * noise).sqrt() - self._spread
            # But an atom that holds the VaR is itself smeared, until it meets its neighbours.
            blur += min(2 * noise.sqrt(), self._gap / 2)
            mean = abs(bias) / self._total
            return Drift(float(mean), float(mean + (to_ball(step) + blur) / to_ball(self.var)))

    def _locate(self, tail: arb) -> None:
        largest = _crossing(lambda y: self._any_above(y) > tail)
        means = [size.limited_mean(largest) for _, size in self._terms]
        squares = [size.limited_square(largest) for _, size in self._terms]
        # With no mean, a count is taken to be about as large as it is at the VaR.
        moments = [n.taylor(BALLS, arb(1), min(n.finite_moments, 2) + 1) for n, _ in self._terms]
        numbers = [row[1] if len(row) > 1 else arb(0) for row in moments]
        centre = _dot(numbers, means)
        guess = centre + to_ball(largest)
        narrow = all(len(row) == 3 for row in moments)
        if narrow:
            variance = _dot(numbers, squares) + _dot(
                [2 * row[2] - row[1] * row[1] for row in moments], [m * m for m in means]
            )
            self._spread = max(_Z * max(arb(0), variance).sqrt(), to_ball(largest) - max(means))
            guess = centre + self._spread
            narrow = self._spread * 10 < guess * 3
        if narrow:
            self.var = _rational(guess)
        else:
            self.var, median = self._quantiles(_rational(guess), tail)
            self._spread = to_ball(self.var - median)
        var = to_ball(self.var)
        numbers = [
            n if len(r) > 1 else var / m for n, r, m in zip(numbers, moments, means, strict=True)
        ]
        centre = _dot(numbers, means)
        self._total = max(var, centre)
        self._numbers = [number * self._total / centre for number in numbers]
        self._gap = self._gap_between_atoms(means, squares)

    def _gap_between_atoms(self, means: list[arb], squares: list[arb]) -> arb:
        """A typical claim, if the totals near the VaR come in separate lumps; else 0."""
        paid = [size.tail(ZERO) for _, size in self._terms]
        claims = _dot(self._numbers, paid)
        typical = self._total / claims
        chances = [size.repeat_chance() for _, size in self._terms]
        repeat = _dot([n * n for n in self._numbers], chances) / (claims * claims)
        scatter = _dot(self._numbers, squares) - claims * typical * typical
        few = repeat * 4 > 1 or (repeat * 25 > 1 and claims < 30)
        return typical if few or (claims > 1.5 and scatter * 4 < typical * typical) else arb(0)

    def _any_above(self, y: mpq) -> arb:
        """The chance that some claim exceeds y."""
        none = (n.pgf(BALLS, _probability(1 - size.tail(y))) for n, size in self._terms)
        return 1 - math.prod(none, start=arb(1)).mid()

    def _quantiles(self, guess: mpq, tail: arb) -> tuple[mpq, mpq]:
        """The VaR and the median, from a lattice of a few cells that keeps each mean."""
        width, leap, way, growing = guess * 3 / (2 * _CELLS), 1, 0, True
        for _ in range(_MOST_TRIALS):
            cdf = self._coarse_cdf(width)
            cell, median = (sum(value < level for value in cdf) for level in (1 - tail, 0.5))
            if _CELLS // 4 <= cell < _CELLS:
                return cell * width, min(median, cell - 1) * width
            if 1 < cell < _CELLS:
                width, leap, way = width * cell * 3 / (2 * _CELLS), 1, 0
                continue
            # The VaR may be many orders away: leaps grow until they pass it, and then shrink.
            turn = 1 if cell == _CELLS else -1
            growing = way == 0 or (growing and turn == way)
            leap, way = 2 * leap if growing else max(2, leap // 2), turn
            width *= mpq(2) ** (way * min(leap, _MOST_DOUBLINGS))
        raise _out_of_reach()

    def _coarse_cdf(self, width: mpq) -> list[arb]:
        total = arb_series([1])
        for count, size in self._terms:
            areas = [size.limited_mean(j * width) for j in range(_CELLS + 1)]
            tails = [(far - near) / to_ball(width) for near, far in pairwise(areas)]
            masses = [(above - below).mid() for above, below in pairwise(tails)]
            outer = count.taylor(BALLS, _probability(1 - tails[0]), _CELLS)
            # FLINT refuses to substitute a series that is all zeros.
            inner = arb_series([0, *masses])
            total *= arb_series(outer)(inner) if inner.length() else arb_series(outer[:1])
        return list(accumulate(total[j].mid() for j in range(_CELLS)))


def _crossing(holds: Callable[[mpq], bool]) -> mpq:
    """A little more than the amount up to which `holds` is true."""
    low, high = -1, 1
    while holds(mpq(2) ** high) and high < _MOST_DOUBLINGS:
        low, high = high, 2 * high
    while not holds(mpq(2) ** low) and low > -_MOST_DOUBLINGS:
        low, high = 2 * low, low
    if max(high, -low) >= _MOST_DOUBLINGS:
        raise _out_of_reach()
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(mpq(2) ** middle) else (low, middle)
    below, above = mpq(2) ** low, mpq(2) ** high
    for _ in range(6):
        half = (below + above) / 2
        below, above = (half, above) if holds(half) else (below, half)
    return above


def _out_of_reach() -> LimitError:
    return LimitError("the 99.5% VaR could not be located; give the step as a number", "step")


def _dot(left: Sequence[arb], right: Sequence[arb]) -> arb:
    return sum((a * b for a, b in zip(left, right, strict=True)), arb(0))


def _probability(ball: arb) -> arb:
    return max(arb(0), min(to_ball(ONE), ball.mid()))


def _rational(ball: arb) -> mpq:
    if not ball.is_finite():
        raise _out_of_reach()
    return mpq(endpoints(ball.mid())[0])
