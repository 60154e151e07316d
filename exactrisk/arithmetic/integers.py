"""Products of very long integers."""

from __future__ import annotations

import os
import threading

import gmpy2
from gmpy2 import mpz

_THREADED_BITS = 150_000


def product(left: mpz, right: mpz) -> mpz:
    """left·right. For long factors, a second thread takes half of the longer one."""
    short, long = sorted((left, right), key=mpz.bit_length)
    if short.bit_length() < _THREADED_BITS or (os.cpu_count() or 1) < 2:
        return left * right
    half = long.bit_length() // 2
    upper: list[mpz] = []
    # Not a pool: those refuse work once the host's main thread has ended.
    thread = threading.Thread(target=lambda: upper.append(_unlocked_product(short, long >> half)))
    try:
        thread.start()
    except RuntimeError:
        return left * right
    try:
        lower = _unlocked_product(short, gmpy2.f_mod_2exp(long, half))
    finally:
        # No thread outlives the call, so a host program may fork at any other time.
        thread.join()
    return lower + (upper[0] << half)


def _unlocked_product(left: mpz, right: mpz) -> mpz:
    with gmpy2.context(allow_release_gil=True):
        return left * right
