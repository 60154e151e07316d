"""The formats by name."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from exactrisk import limits
from exactrisk.arithmetic.floats.base import Arithmetic
from exactrisk.arithmetic.floats.binary import Binary, Double, Native
from exactrisk.arithmetic.floats.decimals import Decimals
from exactrisk.arithmetic.floats.rational import Rationals
from exactrisk.errors import InputError, located, suggestion

FORMAT_BITS = 100_000
FORMAT_DIGITS = 30_000

_LAYOUTS = {
    "float16": (11, 16),
    "bfloat16": (8, 128),
    "float32": (24, 128),
    "float64": (53, 1024),
    "x87": (64, 16384),
    "float128": (113, 16384),
}
"""Bits of significand, and the power of two at which the finite numbers end."""
_HARDWARE: dict[str, tuple[type[Native], type[np.floating[Any]]]] = {
    "float32": (Native, np.float32),
    "float64": (Double, np.float64),
    "x87": (Native, np.longdouble),
}
_SIZED = re.compile(r"(bits|decimal):\s*([0-9]{1,18})")

ARITH_NAMES = (*_LAYOUTS, "bits:N", "decimal:N", "exact")


def parse_arith(name: str) -> Arithmetic:
    """The format that `--arith` calls `name`."""
    if not isinstance(name, str):
        raise InputError(f'expected a name such as "float64"; got {name!r:.40}', "arith")
    word = name.strip().lower()
    if word == "exact":
        return Rationals()
    if word in _HARDWARE:
        kind, dtype = _HARDWARE[word]
        native = kind(word, *_LAYOUTS[word], dtype)
        if native.is_faithful():
            return native
    if word in _LAYOUTS:
        return emulated(word)
    with located("arith"):
        return _sized(word)


def emulated(name: str) -> Arithmetic:
    """One of the six fixed formats, in MPFR even where the processor has it."""
    return Binary(name, *_LAYOUTS[name])


def _sized(word: str) -> Arithmetic:
    match = _SIZED.fullmatch(word)
    if match is None:
        if word.startswith(("bits", "decimal")):
            raise InputError(f"write the size as in bits:200 or decimal:10; got {word!r:.40}")
        raise InputError(f"unknown format {word!r:.40}; {suggestion(word, ARITH_NAMES)}")
    size = int(match[2])
    if match[1] == "decimal":
        if size < 1:
            raise InputError("decimal:N needs at least 1 digit")
        limits.require(size, FORMAT_DIGITS, "the number of digits")
        return Decimals(size)
    if size < 2:
        raise InputError("bits:N needs at least 2 bits")
    limits.require(size, FORMAT_BITS, "the number of bits")
    return Binary(f"bits:{size}", size)
