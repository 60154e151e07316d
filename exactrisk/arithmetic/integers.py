"""Products of very long integers."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor

import gmpy2
from gmpy2 import mpz

_THREADED_BITS = 150_000


def product(left: mpz, right: mpz) -> mpz:
    """left·right. For long factors, a second thread takes half of the longer one."""
    short, long = sorted((left, right), key=mpz.bit_length)
    if short.bit_length() < _THREADED_BITS or (os.cpu_count() or 1) < 2:
        return left * right
    half = long.bit_length() // 2
    # No thread outlives the call, so a host program may fork at any other time.
    with ThreadPoolExecutor(1) as pool:
        upper = pool.submit(_unlocked_product, short, long >> half)
        lower = _unlocked_product(short, gmpy2.f_mod_2exp(long, half))
        return lower + (upper.result() << half)


def _unlocked_product(left: mpz, right: mpz) -> mpz:
    with gmpy2.context(allow_release_gil=True):
        return left * right
