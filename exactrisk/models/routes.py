"""The operations on power series in which a count law says how to compound it.

The reference backends supply them. A law that keeps to these never subtracts, so its balls stay
narrow.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

from gmpy2 import mpq

from exactrisk.arithmetic.fields import Field, Scalar

Series: TypeAlias = Any
"""The first `points` coefficients of a generating function, in the backend's own form."""


class Routes(Protocol):
    field: Field
    points: int

    def constant(self, f: Series) -> Scalar:
        """F(0)."""

    def rescale(self, f: Series, constant: Scalar, scale: Scalar) -> Series:
        """constant + scale·(F − F(0))."""

    def product(self, factors: Sequence[Series]) -> Series:
        """The product of one or more series."""

    def power(self, f: Series, n: int) -> Series:
        """Fⁿ."""

    def poisson(self, f: Series, mean: Scalar) -> Series:
        """exp(mean·(F − 1))."""

    def negative_binomial(self, f: Series, r: mpq, a: mpq) -> Series:
        """((1 − a)/(1 − aF))^r, for r > 0."""

    def chain(self, f: Series, outer: Series) -> Series:
        """The G with G(0) = 0 and G′ = F′·outer."""

    def substitute(self, f: Series, coefficients: Sequence[Scalar]) -> Series:
        """Σ coefficients[n]·(F − F(0))ⁿ."""

    def terms_needed(self, f: Series, last: int | None) -> int:
        """How many of the powers 0 … last of F − F(0) reach into the range."""
