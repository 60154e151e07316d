"""A long sequence of balls, kept as packed integers: a third of the memory."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from itertools import chain

import gmpy2
from flint import arb, arb_poly
from gmpy2 import mpz


class Segments:
    """Runs of positive integers below 2^bits. A term is its integer times 2^exponent·`factor`."""

    def __init__(self, bits: int) -> None:
        self.factor = arb(1)
        self._bits = bits
        self._ends = [0]
        self._runs: list[tuple[mpz, int]] = []

    def append(self, values: list[mpz], exponent: int) -> None:
        self._runs.append((gmpy2.pack(values, self._bits), exponent))
        self._ends.append(self._ends[-1] + len(values))

    def __len__(self) -> int:
        return self._ends[-1]

    def __getitem__(self, x: int) -> arb:
        run = bisect_right(self._ends, x) - 1
        return self._balls(self._runs[run])[x - self._ends[run]]

    def __iter__(self) -> Iterator[arb]:
        return chain.from_iterable(map(self._balls, self._runs))

    def _balls(self, run: tuple[mpz, int]) -> list[arb]:
        packed, exponent = run
        integers = arb_poly(list(map(int, gmpy2.unpack(packed, self._bits))))
        balls: list[arb] = (integers * (self.factor * arb((1, exponent)))).coeffs()
        return balls
