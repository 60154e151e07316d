"""The proven values that one audit measures against, each computed once and only on demand."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from itertools import accumulate
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq
from numpy.typing import NDArray

from exactrisk.arithmetic.balls import midpoint, precision
from exactrisk.arithmetic.effort import if_exact
from exactrisk.arithmetic.exact import to_rational
from exactrisk.arithmetic.floats import Arithmetic, Vector
from exactrisk.arithmetic.symbolic import Real
from exactrisk.audit.measure.comparison import Comparison, TrueColumn, own_contexts
from exactrisk.models.model import Distribution, Model
from exactrisk.references.rounding.unrounded import exact_values, truth

_SYMBOLIC_BITS = 1 << 13
"""The precision at which a difference that cannot be simplified is given as its upper bound."""
_EARLY_POINTS = 32


class Truth:
    """The truth on x = 0 … points − 1, with a relative error below 2^-bits."""

    def __init__(self, model: Model, points: int, bits: int) -> None:
        self.model, self.points, self.bits = model, points, bits
        self._columns: dict[str, TrueColumn] = {}
        self._exact: dict[str, list[Real]] = {}

    @cached_property
    def index(self) -> NDArray[np.int64]:
        return np.arange(self.points, dtype=np.int64)

    def column(self, quantity: str) -> TrueColumn:
        """pmf, cdf, sf or stop_loss."""
        if quantity not in self._columns:
            numbers = self._true_numbers(quantity)
            self._columns[quantity] = TrueColumn(quantity, self.index, numbers, self.bits)
        return self._columns[quantity]

    @property
    def summing_bits(self) -> int:
        """The precision at which a sum over the whole range still has `bits` correct bits."""
        return self.bits + self.points.bit_length() + 1

    def compare(
        self,
        quantity: str,
        values: Sequence[Any],
        index: NDArray[np.int64] | None = None,
        *,
        exactly: bool = False,
    ) -> Comparison:
        """Hold values against the truth. Where all agree with it, that is proven or not claimed."""
        column = self.column(quantity).at(self.index if index is None else index)
        numbers = to_binary(values, self.bits)
        if exactly:
            return column.against(numbers, self._exact_gaps(column, values))
        comparison = column.against(numbers)
        given = comparison.value.mantissa != 0
        if not given.any() or comparison.gap.mantissa[given].any():
            return comparison
        with if_exact():
            if not self._differs_early(column, values):
                return column.against(numbers, self._exact_gaps(column, values))
        with own_contexts(self.bits):
            unseen = gmpy2.exp2(4 - self.bits)
            pairs = zip(numbers, column.numbers, strict=True)
            return column.against(numbers, [t * unseen if v else -t for v, t in pairs])

    def _differs_early(self, column: TrueColumn, values: Sequence[Any]) -> bool:
        """Whether the first values already rule out an exact match, whose proof can be dear."""
        if self.points <= _EARLY_POINTS:
            return False
        true = exact_values(self.model, _EARLY_POINTS, (column.quantity,))[column.quantity]
        pairs = zip(values, column.index.tolist(), strict=True)
        return any(v and not (_real(v) - true[x]).is_zero() for v, x in pairs if x < len(true))

    def _true_numbers(self, quantity: str) -> list[mpfr]:
        if quantity == "cdf" and isinstance(self.model, Distribution):
            pmf = self.column("pmf")
            if (pmf.wide.mantissa >= 0).all():
                with own_contexts(self.summing_bits + 1):
                    return list(accumulate(pmf.numbers))
        return truth(self.model, self.points, (quantity,), self.summing_bits)[quantity]

    def _exact_gaps(self, column: TrueColumn, values: Sequence[Any]) -> list[mpfr]:
        quantity = column.quantity
        if quantity not in self._exact:
            self._exact[quantity] = exact_values(self.model, self.points, (quantity,))[quantity]
        true = self._exact[quantity]
        pairs = zip(values, column.index.tolist(), strict=True)
        return [_approximate(_real(value) - true[x], 64) for value, x in pairs]


def numbers_of(arith: Arithmetic, values: Vector) -> Sequence[Any]:
    """The values with no rounding, in the types that are quickest to compare."""
    if values.dtype in (np.float32, np.float64, object):
        numbers: list[Any] = values.tolist()
        return numbers
    return arith.exacts(values)


def to_binary(values: Sequence[Any], bits: int) -> Sequence[mpfr | float]:
    """Binary floats as they are; decimals, rationals and symbolic values rounded to `bits` bits."""
    if set(map(type, values)) <= {float, mpfr}:
        return values

    def convert(value: Any) -> mpfr | float:
        if isinstance(value, float | mpfr):
            return value
        if isinstance(value, Real):
            return _approximate(value, bits)
        return mpfr(str(value) if isinstance(value, Decimal) else value)

    with own_contexts(bits):
        return list(map(convert, values))


def _real(value: Any) -> Real:
    return Real.of(to_rational(value) if isinstance(value, Decimal) else _rational(value))


def _rational(value: Any) -> Real | mpq:
    return value if isinstance(value, Real) else mpq(*value.as_integer_ratio())


def _approximate(number: Real, bits: int) -> mpfr:
    """0 only where that is proven."""
    rational = mpq(0) if number.is_zero() else number.rational
    if rational is not None:
        return mpfr(rational, bits, gmpy2.context())
    working = bits + 32
    while True:
        with precision(working):
            ball = number.enclose()
            if ball.rel_accuracy_bits() >= bits:
                return midpoint(ball)
            if working > bits + _SYMBOLIC_BITS:
                return midpoint(ball.abs_upper())
        working *= 2
