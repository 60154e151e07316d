"""Convolution of integer sequences, as two products of half the length.

A sequence is a `Pair` of big integers: its even terms in slots of a fixed size, and its odd terms.
From them come its values as a polynomial at ±2^(slot/2). Those multiply, independently, and their
sum and difference give the pair of the product. These are identities, whatever the slots hold.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Sequence
from typing import TypeAlias

import gmpy2
from gmpy2 import mpz

Pair: TypeAlias = tuple[mpz, mpz]

_THREADED_BITS = 200_000


def pack(terms: list[mpz], slot: int) -> mpz:
    """Terms that are not negative, side by side. gmpy2 2.2 kills the process if there are none."""
    return gmpy2.pack(terms, slot) if terms else mpz(0)


def packed(terms: list[mpz], slot: int) -> Pair:
    return pack(terms[::2], slot), pack(terms[1::2], slot)


def unpacked(pair: Pair, slot: int, count: int) -> list[mpz]:
    """The first `count` terms."""
    terms = [mpz(0)] * (count + 1)
    for first, whole in enumerate(pair):
        own = gmpy2.unpack(whole, slot)[: (count + 1) // 2]
        terms[first : first + 2 * len(own) : 2] = own
    return terms[:count]


def evaluated(pair: Pair, slot: int) -> Pair:
    """At 2^(slot/2) and at its negative. `slot` is even."""
    odd = pair[1] << (slot // 2)
    return pair[0] + odd, pair[0] - odd


def sum_of_products(factors: Sequence[tuple[Pair, Pair]], slot: int) -> Pair:
    """From `evaluated` factors. For long ones, a second thread takes the negative point."""
    sums: dict[int, mpz] = {}

    def at(side: int) -> None:
        sums[side] = sum(left[side] * right[side] for left, right in factors)

    def unlocked(side: int) -> None:
        with gmpy2.context(allow_release_gil=True):
            at(side)

    if factors[0][0][0].bit_length() >= _THREADED_BITS and (os.cpu_count() or 1) > 1:
        # Not a pool: those refuse work once the host's main thread has ended.
        thread = threading.Thread(target=unlocked, args=(1,))
        try:
            thread.start()
        except RuntimeError:
            pass
        else:
            try:
                unlocked(0)
            finally:
                # No thread outlives the call, so a host program may fork at any other time.
                thread.join()
    for side in {0, 1} - sums.keys():
        at(side)
    return (sums[0] + sums[1]) >> 1, (sums[0] - sums[1]) >> (slot // 2 + 1)
