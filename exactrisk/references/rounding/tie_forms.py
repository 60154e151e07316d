"""Values in a form that settles ties: exact, or else split into an exact part and a rest."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from gmpy2 import mpq

from exactrisk.arithmetic.balls import endpoints, precision, to_ball
from exactrisk.arithmetic.effort import if_exact
from exactrisk.arithmetic.exact import ONE, ZERO
from exactrisk.arithmetic.fields import EXACT
from exactrisk.arithmetic.symbolic import UNIT, Real
from exactrisk.errors import NoExactFormError
from exactrisk.models.model import Distribution, Model
from exactrisk.references.columns import exact_columns
from exactrisk.references.moments import raw_moments
from exactrisk.references.rounding.exact_part import Split

T = TypeVar("T")

FORM_BITS = 256
"""Enough for what is left over, of which only the sign and the size matter."""


class Forms(Mapping[str, Sequence[Real]]):
    """The columns on `points` points, made when read. Read them inside `if_exact`."""

    def __init__(self, model: Model, points: int, bits: int) -> None:
        self.model, self.points, self.bits = model, points, bits
        self.is_exact = True
        """False once the model has proved to have no exact form at any range."""
        self._exact: dict[str, list[Real]] = {}
        self._split: Split | None = None
        self._out_of_reach = points + 1

    def __getitem__(self, name: str) -> Sequence[Real]:
        return _LazyColumn(self, name)

    def __iter__(self) -> Iterator[str]:
        return iter(("pmf", "cdf", "sf", "stop_loss"))

    def __len__(self) -> int:
        return 4

    def value(self, name: str, x: int) -> Real:
        model = self.model
        if name == "stop_loss" and x == 0 and isinstance(model, Distribution):
            return Real.of(raw_moments(EXACT, model, 1)[1] * model.step)
        if x < len(self._exact.get(name, ())):
            return self._exact[name][x]
        if x >= self._out_of_reach:
            raise NoExactFormError("this value has no exact form within the limits")
        # Ties come early, where the rationals are short, so the range grows only as it must.
        for size in dict.fromkeys((min(4 * x + 1, self.points), x + 1)):
            with if_exact():
                return self._within(size, name, x)
        self._out_of_reach = x
        return self.value(name, x)

    def _within(self, size: int, name: str, x: int) -> Real:
        if self.is_exact:
            try:
                self._exact |= exact_columns(self.model, size, (name,))
            except NoExactFormError:
                self.is_exact = False
            else:
                return self._exact[name][x]
        if not isinstance(self.model, Distribution):
            raise NoExactFormError("this recurrence has no exact form")
        with precision(self.bits):
            if self._split is None or self._split.points <= x:
                self._split = Split(self.model, size)
            return self._split.value(name, x)


def sign(value: Real, bits: int) -> int | None:
    """−1, 0 or 1; None if `bits` do not prove it."""
    if value.is_zero():
        return 0
    with precision(bits):
        low, high = value.bounds()
    return 1 if low > 0 else -1 if high < 0 else None


def rounded_form(value: Real, rounding: Callable[[mpq], T], bits: int) -> T | None:
    """`rounding` of a value that is rational, or all but so; None if that does not decide it.

    The rounding must be monotone, and keep at most `bits` bits, in binary or in decimal.

    Let the value be a/b + ε. The rounding boundaries near a/b are multiples of some 1/D, with
    D = 1 or D < 2^(bits + 8)·b/|a|. One that is not a/b itself is at least 1/(bD) from it. So all
    numbers on one side of a/b, and nearer than that, round alike, and no ε is too small to use.
    """
    if (rational := ZERO if value.is_zero() else value.rational) is not None:
        return rounding(rational)
    near = value.terms.get(UNIT, ZERO)
    reach = min(abs(near), ONE) / (near.denominator << (bits + 8))
    ends = []
    with precision(bits + 64):
        low, high = (value - near).bounds()
        for end in (low.lower(), high.upper()):
            if not abs(end) < to_ball(abs(near)):
                return None
            is_slight = abs(end) < to_ball(reach)
            ends.append(((end > 0) - (end < 0)) * reach / 2 if is_slight else endpoints(end)[0])
    least, greatest = (rounding(near + end) for end in ends)
    return least if least == greatest else None


@dataclass(frozen=True)
class _LazyColumn(Sequence[Real]):
    forms: Forms
    name: str

    def __len__(self) -> int:
        return self.forms.points

    def __getitem__(self, index: Any) -> Any:
        places = range(len(self))[index]
        if isinstance(places, int):
            return self.forms.value(self.name, places)
        return [self.forms.value(self.name, x) for x in places]
