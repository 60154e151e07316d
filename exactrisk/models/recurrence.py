"""A linear recurrence that the user writes down."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.exact import Number
from exactrisk.errors import InputError, located
from exactrisk.models.description import item_list, number_list
from exactrisk.models.expression import RationalFunction, parse
from exactrisk.models.model import Model

RECURRENCE_ORDER = 2_000


class Recurrence(Model):
    """g(x) = Σⱼ Aⱼ(x) g(x − j) + forcing(x), from x = len(initial) on; g is 0 below x = 0.

    Each coefficient, and the forcing, is a number or an expression in x such as "(1 - 2/x)/3".
    The initial values are exact as typed: 0.3333 is not 1/3.
    """

    coefficients: tuple[str, ...]
    initial: tuple[mpq, ...]
    forcing: str | None
    weights: tuple[RationalFunction, ...]
    """A₁ … Aₘ, parsed, without trailing zeros."""
    source: RationalFunction
    """The forcing, parsed."""

    def __init__(
        self,
        coefficients: Iterable[Number],
        initial: Iterable[Number],
        forcing: Number | None = None,
        *,
        name: str | None = None,
    ) -> None:
        self._label(name)
        given = item_list(coefficients, "coefficients", "numbers or expressions in x")
        with located("coefficients"):
            limits.require(len(given), RECURRENCE_ORDER, "the order")
        parsed = [_read(item, f"coefficients[{j}]") for j, item in enumerate(given)]
        text, source = (None, parse(0)) if forcing is None else _read(forcing, "forcing")
        self._record(
            coefficients=tuple(text for text, _ in parsed),
            initial=number_list(initial, "initial"),
            forcing=text,
        )
        weights = [weight for _, weight in parsed]
        while weights and not weights[-1]:
            weights.pop()
        self._derive(weights=tuple(weights), source=source)

    @property
    def first_pole(self) -> tuple[int, str] | None:
        """The first x at which the recurrence has no value, and the key that is to blame."""
        keyed = {f"coefficients[{j}]": weight for j, weight in enumerate(self.weights)}
        keyed["forcing"] = self.source
        poles = ((x, key) for key, function in keyed.items() for x in function.poles())
        return min((pole for pole in poles if pole[0] >= len(self.initial)), default=None)

    def require_defined(self, points: int) -> None:
        """Refuse a range that holds a pole."""
        pole = self.first_pole
        if pole is not None and pole[0] < points:
            x, key = pole
            raise InputError(
                f"has a pole at x = {x}; end the range before it, or give initial values up to it",
                f"recurrence.{key}",
            )

    def to_table(self) -> dict[str, Any]:
        table = super().to_table()
        name = {"name": table.pop("name")} if "name" in table else {}
        return {**name, "recurrence": table}


def _read(item: object, key: str) -> tuple[str, RationalFunction]:
    """The text to keep, and its meaning. A constant has one text, however it was typed."""
    with located(key):
        function = parse(item)
    return str(function) if function.constant is not None else str(item).strip(), function
