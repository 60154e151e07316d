"""Arithmetic that rounds nothing, so that any error left is the formula's own."""

from __future__ import annotations

from gmpy2 import mpq

from exactrisk.arithmetic.exact import ZERO
from exactrisk.arithmetic.fields import EXACT
from exactrisk.arithmetic.floats.base import Arithmetic, Exact, Value, Vector
from exactrisk.arithmetic.floats.constants import Formulas, sign
from exactrisk.arithmetic.symbolic import Real


class Rationals(Arithmetic):
    """Values are `mpq`, or `Real` once an irrational constant has entered."""

    unit_roundoff = ZERO
    term_seconds = 4e-6

    def __init__(self) -> None:
        self.name = "exact"

    def number(self, value: mpq | int) -> Value:
        return mpq(value)

    def constants(self, formulas: Formulas) -> Vector:
        return self.vector(map(self.exact, formulas(EXACT)))

    def exact(self, value: Value) -> Exact:
        if isinstance(value, Real) and (rational := value.rational) is not None:
            return rational
        return value

    def exceeds(self, left: Value, right: Value) -> bool:
        difference = Real.of(left) - right
        return sign(lambda k: difference if k.is_exact else difference.enclose()) > 0
