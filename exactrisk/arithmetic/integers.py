"""Products of very long integers."""

from __future__ import annotations

from flint import fmpz
from gmpy2 import mpz

from exactrisk.arithmetic.balls import all_cores

_THREADED_BITS = 1 << 21


def product(left: mpz, right: mpz) -> mpz:
    """left·right. For long ones FLINT's threaded FFT repays the two conversions."""
    if min(left.bit_length(), right.bit_length()) < _THREADED_BITS:
        return left * right
    with all_cores():
        return mpz(int(fmpz(int(left)) * fmpz(int(right))))
