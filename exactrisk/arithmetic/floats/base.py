"""What a recursion may ask of the format that it runs in."""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cached_property, reduce
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq
from numpy.typing import NDArray

from exactrisk.arithmetic.floats.constants import Formula, Formulas

Value: TypeAlias = Any
"""A number of the format. Inside `Arithmetic.active`, each of + − × ÷ on two of them rounds once.

Never mix in a Python `int`: formats differ on whether they round it first.
"""
Vector: TypeAlias = NDArray[Any]
"""Values in a NumPy array. Write `vector * value`: a symbolic value cannot lead."""
Exact: TypeAlias = Any
"""An `mpfr` (NaN and the infinities too), an `mpq` or a `Real`."""


class Arithmetic(ABC):
    """A number format. Inputs are rounded once, half to even, and sums run left to right."""

    name: str
    precision: int | None = None
    """Bits in the significand, rounded down for a decimal format. None if nothing is rounded."""
    unit_roundoff: mpq
    smallest_normal: mpq | None = None
    """None, like `largest`, where the exponent is unbounded."""
    largest: mpq | None = None
    dtype: Any = object
    term_seconds: float
    """The nominal cost of one multiply-add in a long sum."""

    @property
    def is_exact(self) -> bool:
        return self.precision is None

    @abstractmethod
    def number(self, value: mpq | int) -> Value:
        """A rational, rounded once."""

    @abstractmethod
    def exact(self, value: Value) -> Exact:
        """The number that a value stands for, with no rounding."""

    @abstractmethod
    def constants(self, formulas: Formulas) -> Vector:
        """True constants, each rounded once."""

    def _context(self) -> AbstractContextManager[object]:
        return nullcontext()

    @contextmanager
    def active(self) -> Iterator[None]:
        """Make the operators round to this format, silently, in this thread."""
        with np.errstate(all="ignore"), self._context():
            yield

    @cached_property
    def zero(self) -> Value:
        return self.number(0)

    @cached_property
    def one(self) -> Value:
        return self.number(1)

    def constant(self, formula: Formula) -> Value:
        """A true constant, rounded once."""
        return self.items(self.constants(lambda k: [formula(k)]))[0]

    def numbers(self, values: Iterable[mpq | int]) -> Vector:
        """Rationals, each rounded once."""
        return self.vector(map(self.number, values))

    def integers(self, stop: int) -> Vector:
        """0, 1, …, stop − 1, each rounded once."""
        return self.numbers(range(stop))

    def vector(self, values: Iterable[Value]) -> Vector:
        """Values of this format, as an array."""
        return np.fromiter(values, self.dtype)

    def zeros(self, length: int) -> Vector:
        return np.full(length, self.zero, self.dtype)

    def items(self, vector: Vector) -> list[Value]:
        """The entries, in the form that is quickest in a Python loop."""
        return list(vector)

    def cells(self, vector: Vector) -> Any:
        """A view that is quick to read and write one entry at a time."""
        return vector

    def exacts(self, vector: Vector) -> list[Exact]:
        """`exact` of each entry."""
        return list(map(self.exact, self.items(vector)))

    def divide(self, top: Value, bottom: Value) -> Value:
        """`top / bottom` where the divisor may have rounded to zero; Python floats would raise."""
        return top / bottom

    def exceeds(self, left: Value, right: Value) -> bool:
        """left > right."""
        return bool(left > right)

    def sum(self, terms: Vector) -> Value:
        """((t₀ + t₁) + t₂) + …"""
        return reduce(operator.add, terms, self.zero)

    def dot(self, left: Vector, right: Vector) -> Value:
        """The left-to-right sum of the rounded products."""
        return self.sum(left * right)

    def split(self, formulas: Formulas) -> tuple[Vector, NDArray[np.int64]]:
        """Constants as m·2^e, so that one outside the format's range can still be a factor."""
        mantissas = self.constants(formulas)
        return mantissas, np.zeros(len(mantissas), np.int64)

    def shifted(self, vector: Vector, exponents: NDArray[np.int64]) -> Vector:
        """vector·2^exponents, for exponents that come from `split`."""
        return vector

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other)["name"] == self.name

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<arithmetic {self.name}>"


def special(text: str) -> mpfr:
    """NaN or an infinity, whatever the caller's context traps."""
    return mpfr(text, 53, 10, gmpy2.context())
