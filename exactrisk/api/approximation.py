"""Answers that need no reference: a method's own values, and De Pril's bounds on their error."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, Context, Decimal
from typing import TYPE_CHECKING, Any

from gmpy2 import mpfr, mpq
from numpy.typing import NDArray

from exactrisk import limits
from exactrisk.api.several import several
from exactrisk.arithmetic.balls import endpoints, precision, sharpened
from exactrisk.arithmetic.exact import Number, exact_text, in_range, to_integer
from exactrisk.arithmetic.floats import parse_arith
from exactrisk.audit.numbers import INFINITY, amount, brief, figure, json_amount, json_figure
from exactrisk.errors import InputError, located
from exactrisk.files.loading import ModelSource, load
from exactrisk.models.model import Model
from exactrisk.recursions.de_pril.approximations import METHODS as APPROXIMATIONS
from exactrisk.recursions.de_pril.approximations import ORDER
from exactrisk.recursions.de_pril.bounds import error_bound, least_order
from exactrisk.recursions.registry import parse_method
from exactrisk.references.extent import resolve_points
from exactrisk.results import Result

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_ORDERS = (1, 2, 3, 4, 5)
_BOUND_BITS, _BOUND_DIGITS = 256, 12
_USELESS = 1 << 1000
"""A bound above this is given as infinite."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Computation(Result):
    """What one method gives in one format at x = 0, step, …, upto. None of it is checked."""

    model: Model
    method: str
    arith: str
    quantity: str
    """pmf or cdf."""
    values: NDArray[Any]
    """In the format's own numbers."""
    operations: int
    """Products that were added into sums."""
    layers: int | None
    """How many of Waldmann's layers the range entered."""
    layers_planned: int | None
    """How many the whole distribution needs."""
    meeting_x: Decimal | None
    """In a two-sided run, the last amount that was reached from below."""
    switch_x: Decimal | None
    """The last amount of Waldmann's H recursion, if it went back to G."""

    def to_dict(self) -> dict[str, Any]:
        arith = parse_arith(self.arith)
        # Enough digits to tell any two numbers of the format apart.
        digits = (arith.precision or 0) * 30103 // 100_000 + 2
        return {
            "name": self.model.name,
            "method": self.method,
            "arith": self.arith,
            "quantity": self.quantity,
            "operations": self.operations,
            "layers": self.layers,
            "layers_planned": self.layers_planned,
            "meeting_x": json_amount(self.meeting_x),
            "switch_x": json_amount(self.switch_x),
            "step": exact_text(self.model.step),
            "values": [_text(value, digits) for value in arith.exacts(self.values)],
        }

    def to_frame(self) -> pd.DataFrame:
        """One row per point."""
        import pandas as pd

        amounts = [float(i * self.model.step) for i in range(len(self.values))]
        return pd.DataFrame({"x": amounts, self.quantity: self.values})

    def __repr__(self) -> str:
        size = f"{len(self.values):,} {self.quantity} values"
        return f"<Computation: {size} by {self.method} in {self.arith}, unchecked>"


@dataclass(frozen=True)
class ErrorBound:
    """Σ|approximation − truth| over all amounts is at most `bound`, which is rounded up."""

    method: str
    order: int
    bound: Decimal


@dataclass(frozen=True, repr=False)
class ErrorBounds(Result):
    """Proven bounds for the approximations of a portfolio. They leave out rounding error."""

    model: Model
    accuracy: Decimal | None
    """If given, each order is the least whose bound is within it."""
    bounds: tuple[ErrorBound, ...]

    def to_dict(self) -> dict[str, Any]:
        rows = [{**asdict(row), "bound": json_figure(row.bound)} for row in self.bounds]
        return {"name": self.model.name, "accuracy": json_figure(self.accuracy), "bounds": rows}

    def to_frame(self) -> pd.DataFrame:
        """One row per method and order."""
        import pandas as pd

        return pd.DataFrame(map(asdict, self.bounds))

    def __repr__(self) -> str:
        shown = self.bounds[: len(APPROXIMATIONS)]
        rows = ", ".join(f"{row.method}:order={row.order} {brief(row.bound)}" for row in shown)
        return f"<ErrorBounds: {rows}{', ...' * (shown != self.bounds)}>"


def compute(
    model: ModelSource, *, method: str, arith: str = "float64", upto: Number | None = None
) -> Computation:
    """Run one method in one format, with no reference and no verdict. `validate` has those."""
    loaded, chosen, form = load(model), parse_method(method), parse_arith(arith)
    run = chosen.run(loaded, resolve_points(loaded, upto), form)
    run.values.setflags(write=False)
    meeting_x, switch_x = (
        None if index is None else amount(index * loaded.step)
        for index in (run.meeting_point, run.switch_point)
    )
    return Computation(
        model=loaded,
        method=chosen.spec,
        arith=form.name,
        quantity=chosen.quantity,
        values=run.values,
        operations=run.operations,
        layers=run.layers,
        layers_planned=run.layers_planned,
        meeting_x=meeting_x,
        switch_x=switch_x,
    )


def error_bounds(
    model: ModelSource,
    *,
    order: Number | Iterable[Number] | None = None,
    accuracy: Number | None = None,
) -> ErrorBounds:
    """De Pril's bounds for his own approximation, Kornya's and Hipp's. Every q must be below 1/2.

    `order` takes one order or several, by default 1 to 5. With `accuracy` instead, each method
    gets the least order whose bound is at most that. No distribution is computed.
    """
    loaded = load(model)
    names = [method.name for method in APPROXIMATIONS]
    if accuracy is not None and order is not None:
        raise InputError("give either order or accuracy, not both")
    wanted = None if accuracy is None else in_range(accuracy, "accuracy", "(0, inf)")
    with precision(_BOUND_BITS):
        if wanted is None:
            pairs = [(name, r) for r in _orders(order) for name in names]
        else:
            pairs = [(name, least_order(name, loaded, wanted)) for name in names]
        bounds = tuple(ErrorBound(name, r, _upper_bound(name, loaded, r)) for name, r in pairs)
    return ErrorBounds(loaded, None if wanted is None else amount(wanted), bounds)


def _orders(given: object) -> list[int]:
    entries = several(DEFAULT_ORDERS if given is None else given, "order", ORDER)
    orders = [to_integer(entry, "order", least=1) for entry in entries]
    if not orders:
        raise InputError("the list of orders is empty", "order")
    with located("order"):
        limits.require(max(orders), ORDER, "the order")
    return orders


def _upper_bound(name: str, model: Model, order: int) -> Decimal:
    (ball,) = sharpened(lambda: [error_bound(name, model, order)])
    if not ball < _USELESS:
        return INFINITY
    upper = endpoints(ball)[1]
    upward = Context(_BOUND_DIGITS, ROUND_CEILING, MIN_EMIN, MAX_EMAX, clamp=0, traps=[])
    return upward.divide(int(upper.numerator), int(upper.denominator))


def _text(value: object, digits: int) -> str | None:
    if isinstance(value, mpfr):
        return json_figure(figure(value, digits))
    return exact_text(value) if isinstance(value, mpq) else str(value)
