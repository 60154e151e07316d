"""A column of values that are correctly rounded to significant digits, packed until printed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import chain, islice, repeat
from operator import floordiv, mul

from flint import arb, arb_poly, fmpz, fmpz_poly
from gmpy2 import mpq

from exactrisk.arithmetic.balls import magnitude, working_bits
from exactrisk.arithmetic.rounding import Rounded, decimal_exponent, round_ball, round_rational

_CHUNK = 256
_LONGEST_SHIFT = 1 << 14
_TEN = arb(10)
_UNIT_BELOW = arb_poly([arb(-0.5, 0.5)] * _CHUNK)


@dataclass(frozen=True)
class _Truncated:
    """Value i lies strictly between t and t + 1 times 10^exponent(i), where t = integers[i].

    Each t has more digits than are asked for, so every rounding boundary is an integer, and t
    decides the rounding. The exponents follow a line, which saves finding one for each value.
    """

    integers: fmpz_poly
    first: int
    rise: int
    digits: int

    def __getitem__(self, i: int) -> Rounded:
        text = str(self.integers[i])
        mantissa = int(fmpz(text[: self.digits])) + (text[self.digits] >= "5")
        exponent = self.first + self.rise * i // _CHUNK + len(text) - self.digits
        if text.startswith("9") and mantissa == 10**self.digits:
            return mantissa // 10, exponent + 1
        return mantissa, exponent

    def __iter__(self) -> Iterator[Rounded]:
        return map(self.__getitem__, range(len(self.integers)))

    def __reduce__(self) -> tuple[type[list[Rounded]], tuple[list[Rounded]]]:
        # FLINT's polynomials do not pickle.
        return list, (list(self),)


class DigitColumn:
    """Indexed by lattice point. An entry is None while it is undecided."""

    def __init__(self, chunks: list[_Truncated | list[Rounded | None]]) -> None:
        self._chunks = chunks

    def __getitem__(self, x: int) -> Rounded | None:
        return self._chunks[x // _CHUNK][x % _CHUNK]

    def __setitem__(self, x: int, value: Rounded | None) -> None:
        chunk = self._chunks[x // _CHUNK]
        assert isinstance(chunk, list)
        chunk[x % _CHUNK] = value

    def __iter__(self) -> Iterator[Rounded | None]:
        return chain.from_iterable(self._chunks)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DigitColumn) and list(self) == list(other)

    __hash__ = None  # type: ignore[assignment]

    def undecided(self) -> list[int]:
        return [
            number * _CHUNK + i
            for number, chunk in enumerate(self._chunks)
            if isinstance(chunk, list)
            for i, value in enumerate(chunk)
            if value is None
        ]


class Digits:
    """The goal of rounding to `digits` significant digits, half to even."""

    def __init__(self, digits: int) -> None:
        self.digits = digits
        self.bits = math.ceil(digits * math.log2(10))

    def from_rational(self, value: mpq) -> Rounded:
        return round_rational(value, self.digits)

    def from_ball(self, ball: arb) -> Rounded | None:
        return round_ball(ball, self.digits)

    def column(self, balls: Iterable[arb]) -> tuple[DigitColumn, list[int]]:
        source = iter(balls)
        self._shift = cache(lambda places: _TEN**-places)
        chunks = iter(lambda: list(islice(source, _CHUNK)), [])
        column = DigitColumn(
            [self._constant(c) or self._truncated(c) or self._one_by_one(c) for c in chunks]
        )
        return column, column.undecided()

    def _exponent(self, ball: arb) -> int:
        """An exponent that leaves two or three digits more than are asked for."""
        return decimal_exponent(magnitude(ball) - 1) - self.digits - 1

    def _constant(self, balls: Sequence[arb]) -> list[Rounded | None] | None:
        """The whole chunk at once, if it all rounds alike, as a cdf does once it is near 1."""
        if not abs(balls[0] - balls[-1]) < balls[0] * arb((1, 4 - self.bits)):
            return None
        rounded = self.from_ball(reduce(arb.union, balls))
        return None if rounded is None else [rounded] * len(balls)

    def _truncated(self, balls: Sequence[arb]) -> _Truncated | None:
        """The whole chunk at once, if it is positive and smooth and no ball is in doubt."""
        if len(balls) < 16 or not (balls[0] > 0 and balls[-1] > 0):
            return None
        first = self._exponent(balls[0])
        rise = (self._exponent(balls[-1]) - first) * _CHUNK // (len(balls) - 1)
        if abs(rise) > _LONGEST_SHIFT:
            return None
        scale = _scale(first)
        scales: Iterable[arb] = repeat(scale)
        if rise:
            shifts = list(map(floordiv, range(0, rise * len(balls), rise), repeat(_CHUNK)))
            distinct = {shift: scale * self._shift(shift) for shift in set(shifts)}
            scales = map(distinct.__getitem__, shifts)
        scaled = list(map(mul, balls, scales))
        # A ball over [v − 1, v] holds just one integer only if that is strictly inside.
        integers = (arb_poly(scaled) + _UNIT_BELOW.truncate(len(balls))).unique_fmpz_poly()
        # The balls are now narrower than 1, so `min` is within 2 of the least.
        if integers is None or not min(scaled) > fmpz(10) ** self.digits + 3:
            return None
        return _Truncated(integers, first, rise, self.digits)

    def _one_by_one(self, balls: Sequence[arb]) -> list[Rounded | None]:
        low, high = fmpz(10) ** (self.digits - 1), fmpz(10) ** self.digits
        half = arb(0.5, arb(2) ** -working_bits())
        exponent, scale = 0, arb(1)
        rounded: list[Rounded | None] = []
        for ball in balls:
            nearest = (ball * scale + half).floor().unique_fmpz()
            if (nearest is None or not low < nearest <= high) and ball > 0:
                exponent = self._exponent(ball) + 3
                scale = _scale(exponent)
                if not ball * scale > low + 1:
                    exponent, scale = exponent - 1, scale * 10
                nearest = (ball * scale + half).floor().unique_fmpz()
            # Above `low` the scale is fine enough; at `high` the next one gives the same number.
            if nearest is None or not low < nearest <= high:
                rounded.append(self.from_ball(ball))
            elif nearest == high:
                rounded.append((int(low), exponent + 1))
            else:
                rounded.append((int(nearest), exponent))
        return rounded


def _scale(exponent: int) -> arb:
    """10^−exponent, strictly inside its ball, so that no exact tie can pass as decided."""
    return _TEN**-exponent * arb(1, arb(2) ** -working_bits())
