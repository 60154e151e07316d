"""Many long integers at once, in NumPy: a column for each, and in row i its multiple of BASE^i.

Limbs are worked on as doubles, for their speed, and nothing is ever rounded. Each is a whole number
below 2^53, and so is each partial sum, in any order. A quotient t/d that is not whole lies 1/d or
more from the next integer, and its rounding error is less, so its floor is right.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Limbs: TypeAlias = NDArray[Any]

DIGITS = 6
BASE: int = 10**DIGITS
_MOST_TERMS, _LARGEST_DIVISOR = 2**51 // BASE**2, 2**51 // BASE
_UNTHREADED_WORK = 2**18
"""OpenBLAS shares out a larger product, which is several times slower when a core is busy."""


def multiplier(number: int, size: int, dropped: int, rows: int) -> Limbs:
    """The matrix that takes v, of `size` limbs, to number·v/BASE^dropped, within size·BASE.

    Each limb of v misses only the part of `number` that would land below BASE^dropped.
    """
    assert abs(number) < BASE ** (rows + dropped - size), "the product must fit the rows"
    own, rest = [0] * size, abs(number)
    for _ in range(rows + dropped):
        rest, limb = divmod(rest, BASE)
        own.append(limb if number > 0 else -limb)
    places = np.subtract.outer(np.arange(rows), np.arange(size)) + size + dropped
    matrix: Limbs = np.array(own, np.float64)[places]
    return matrix


def product(matrix: Limbs, limbs: Limbs) -> Limbs:
    """For entries under BASE in size. The results are under 2^51, so a few of them may be added."""
    assert len(limbs) <= _MOST_TERMS
    doubles, sums = limbs.astype(np.float64, copy=False), np.empty((len(matrix), limbs.shape[1]))
    width = max(1, _UNTHREADED_WORK // matrix.size)
    for low in range(0, limbs.shape[1], width):
        np.matmul(matrix, doubles[:, low : low + width], out=sums[:, low : low + width])
    return sums


def divide(limbs: Limbs, divisors: Limbs) -> None:
    """In place, rounding down. The limbs need not be carried, and are not afterwards."""
    assert divisors.max() <= _LARGEST_DIVISOR
    rest = np.zeros_like(divisors)
    for row in limbs[::-1]:
        rest *= BASE
        rest += row
        np.floor(rest / divisors, out=row)
        rest -= row * divisors


def carry(limbs: Limbs) -> None:
    """Bring each limb into [0, BASE), in place. The last one takes what is left, and the sign."""
    for row, above in pairwise(limbs):
        over = np.floor(row / BASE)
        above += over
        over *= BASE
        row -= over


@dataclass(frozen=True, eq=False)
class Integers:
    """The numbers that carried limbs stand for. Here the limbs are of an integer type."""

    limbs: Limbs

    def __len__(self) -> int:
        return int(self.limbs.shape[1])

    def __getitem__(self, i: int) -> int:
        number = 0
        for limb in self.limbs[::-1, i].tolist():
            number = number * BASE + limb
        return number

    def __iter__(self) -> Iterator[int]:
        numbers: Any = 0
        for low in reversed(range(0, len(self.limbs), 3)):
            three = self.limbs[low : low + 3]
            word = BASE ** np.arange(len(three), dtype=np.int64) @ three
            numbers = numbers * BASE**3 + word.astype(object)
        yield from numbers.tolist()
