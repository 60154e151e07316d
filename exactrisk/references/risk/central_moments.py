"""Mean, deviation and skewness, as sums over the pmf as defined, whatever its total mass."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from math import comb

from gmpy2 import mpq

from exactrisk.arithmetic.balls import precision
from exactrisk.arithmetic.effort import if_exact
from exactrisk.arithmetic.fields import BALLS, Field, Scalar
from exactrisk.errors import NoExactFormError, UnprovenError
from exactrisk.models.model import Distribution
from exactrisk.references.moments import finite_moments, raw_moments
from exactrisk.references.risk.centred import Centred
from exactrisk.references.risk.figures import INFINITE, Figures, bits_for
from exactrisk.references.risk.other_lattices import Variant

_Formula = Callable[[Field, list[Scalar]], Scalar]

_INFINITE_NOTES = (
    "The mean is infinite, and so are the deviation, TVaR, CTE and every stop-loss premium; "
    "VaR and layer premiums are finite.",
    "The variance is infinite, so there is no skewness.",
    "The third moment is infinite, and so is the skewness.",
    None,
)
"""By the number of finite moments."""


def infinite_figures(model: Distribution) -> str | None:
    """A sentence on what is infinite, if anything is. It takes no computation."""
    return _INFINITE_NOTES[finite_moments(model)]


def shape(
    model: Distribution, digits: int, notes: list[str]
) -> tuple[Decimal, Decimal, Decimal | None]:
    """The mean, the standard deviation and the skewness."""
    order = finite_moments(model)
    notes.extend(filter(None, [infinite_figures(model)]))
    # The third central moment loses 3·log₂(mean/deviation) bits: under 64 up to a ratio of 2e6.
    bits = bits_for(digits) + 64
    figures = Figures(partial(_moments, model, order, 2 * bits), digits, notes)
    formulas: list[tuple[str, _Formula]] = [
        ("the mean", lambda k, m: m[1] * k.number(model.step)),
        ("the deviation", lambda k, m: _root(k, _central(k, m, 2)) * k.number(model.step)),
    ]
    with precision(bits):
        moments = raw_moments(BALLS, model, order)
    values = figures.settle(dict(formulas[:order]), bits, moments)
    mean, sd = (values.get(name, INFINITE) for name, _ in formulas)
    if sd.is_zero():
        notes.append("The aggregate is a constant, so there is no skewness.")
    if order < 2 or sd.is_zero():
        return mean, sd, None
    if order == 2:
        return mean, sd, INFINITE
    try:
        (skewness,) = figures.settle({"the skewness": _skewness}, bits, moments).values()
    except UnprovenError:
        notes.append(
            "The skewness is left out: it cannot be told from 0, nor proven to be exactly 0."
        )
        return mean, sd, None
    return mean, sd, skewness


def _moments(model: Distribution, order: int, bits: int, k: Field) -> list[Scalar]:
    if not k.is_exact:
        return raw_moments(k, model, order)
    # A mean can have a form where the higher moments have none.
    centred = Variant(model, partial(Centred, bits=bits))
    with if_exact():
        return raw_moments(k, centred, order)
    return raw_moments(k, model, min(order, 1))


def _central(k: Field, moments: list[Scalar], order: int) -> Scalar:
    """Σ (x − mean)^order·g(x)."""
    if order >= len(moments):
        raise NoExactFormError("this moment has no exact form")
    total = k.number(0)
    for r in range(order + 1):
        total = total * -moments[1] + moments[r] * comb(order, r)
    return total


def _root(k: Field, value: Scalar) -> Scalar:
    return k.number(0) if k.is_zero(value) else k.power(value, mpq(1, 2))


def _skewness(k: Field, moments: list[Scalar]) -> Scalar:
    return _central(k, moments, 3) * k.power(_central(k, moments, 2), mpq(-3, 2))
