"""A bound on the work of an exact form that the caller can do without.

A form can grow without end where a few more bits would decide the same question. The bound counts
work and not time, so the outcome is the same on every machine.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from exactrisk import limits
from exactrisk.errors import LimitError, NoExactFormError

_OPERATIONS = 400_000
"""On terms with short coefficients: a second or two."""
_SHORT_BITS = 2048
"""Past this, reducing a coefficient to lowest terms is most of the cost."""

_spent: ContextVar[int | None] = ContextVar("spent", default=None)


@contextmanager
def if_exact() -> Iterator[None]:
    """Leave the block if a form is missing or too dear. An inner block shares the outer's bound."""
    token = _spent.set(0) if _spent.get() is None else None
    try:
        with suppress(LimitError, NoExactFormError):
            yield
    finally:
        if token is not None:
            _spent.reset(token)


def spend(operations: int, bits: Iterable[int]) -> None:
    """Count work that is about to be done on numbers of these sizes, if it has a bound."""
    if (spent := _spent.get()) is not None:
        length = max(bits, default=0) // _SHORT_BITS
        spent += operations * (1 + length * math.isqrt(length))
        limits.require(spent, _OPERATIONS, "the work for an exact form")
        _spent.set(spent)
