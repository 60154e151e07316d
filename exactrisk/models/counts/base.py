"""What every claim count provides, and zero modification, which works alike for all."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from flint import arb
from gmpy2 import mpq

from exactrisk.arithmetic.balls import to_ball, working_bits
from exactrisk.arithmetic.exact import ONE, ZERO, Number, in_range
from exactrisk.arithmetic.fields import BALLS, Field, Scalar
from exactrisk.errors import InputError
from exactrisk.models.description import Description, class_family
from exactrisk.models.routes import Routes, Series

COUNT_FAMILIES: dict[str, type[Count]] = {}
"""Filled by `class Name(Count, family="name")`."""
NEAR_ZERO = 2.0**-32
"""Below this, a pgf is better summed from its first terms than taken from a closed form."""
NEAR_ONE = 1 - 2.0**-16
"""Above this, the argument of a pgf that ends at 1 needs more bits than its value."""

_TOLERATED_BITS = 24
_FEW_TERMS = (2, 8)
_MANY_TERMS = (32, 128, 512)
"""Of a rise from Taylor's formula. Many serve a law whose first probabilities are 0."""


@dataclass(frozen=True)
class SundtClass:
    """pₙ = Σⱼ (aⱼ + bⱼ/n) pₙ₋ⱼ for n > omega, j = 1 … k. Panjer's class is k = 1."""

    a: tuple[mpq, ...]
    b: tuple[mpq, ...]
    omega: int = 0


@dataclass(frozen=True)
class CountRecurrence:
    """leading(n)·pₙ = Σⱼ terms[j−1](n)·pₙ₋ⱼ for n > omega; polynomials, constant term first."""

    leading: tuple[mpq, ...]
    terms: tuple[tuple[mpq, ...], ...]
    omega: int


class Count(Description, ABC):
    """A law on 0, 1, 2, … A family describes its plain law; `p0` is applied here.

    A new family needs a constructor and `_taylor`. Everything else makes it faster or opens more
    recursions to it.
    """

    family: ClassVar[str]
    p0: mpq | None = None

    def __init_subclass__(cls, family: str | None = None) -> None:
        if family := family or class_family(cls, "_taylor"):
            cls.family = family
            COUNT_FAMILIES[family] = cls

    @abstractmethod
    def _taylor(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        """P⁽ʲ⁾(z)/j! of the plain law's pgf, for j < n."""

    def _compose(self, routes: Routes, f: Series) -> Series:
        # Expanding about F(0) leaves a finite sum, so nothing is cut off.
        terms = routes.terms_needed(f, self._last())
        return routes.substitute(f, self._taylor(routes.field, routes.constant(f), terms))

    @property
    def has_fast_route(self) -> bool:
        """Whether it compounds by a route of its own, and not by the composition of series."""
        return type(self)._compose is not Count._compose

    def _last(self) -> int | None:
        return None

    def _total(self, k: Field) -> Scalar:
        """The plain law's mass. A table, and whatever is built on one, may miss 1 by a little."""
        return self._taylor(k, k.number(1), 1)[0]

    def _tail_taylor(self, order: int, z: arb, n: int) -> list[arb] | None:
        """`tail_taylor` of the plain law."""
        return None

    def _sundt_class(self) -> SundtClass | None:
        return None

    def _recurrence(self) -> CountRecurrence | None:
        sundt = self._sundt_class()
        if sundt is None:
            return None
        return CountRecurrence((ZERO, ONE), tuple(zip(sundt.b, sundt.a, strict=True)), sundt.omega)

    @property
    def radius(self) -> mpq | None:
        """`taylor` works for 0 ≤ z < radius, and at z = 1. None: for every z ≥ 0."""
        return ONE if self._last() is None else None

    @property
    def finite_moments(self) -> int:
        """How many of the first three moments are finite."""
        return 3

    @property
    def signs_proven(self) -> bool:
        """Whether every pₙ, however far out, is known not to be negative."""
        return True

    @property
    def last(self) -> int | None:
        """The greatest n with pₙ > 0, or None."""
        return 0 if self.p0 == 1 else self._last()

    @property
    def plain(self) -> Self:
        """The law before zero modification. For −1 < r < 0 it is a signed sequence."""
        if self.p0 is None:
            return self
        law = copy.copy(self)
        law._derive(p0=None, _given={k: v for k, v in self._given.items() if k != "p0"})
        return law

    @property
    def truncated(self) -> Self:
        """The law given that it is not 0."""
        law = copy.copy(self)
        law._derive(p0=ZERO, _given={**self._given, "p0": ZERO})
        return law

    def taylor(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        """P⁽ʲ⁾(z)/j! for j < n: probabilities at z = 0, binomial moments at z = 1."""
        if self.p0 == 1:
            # The plain law plays no part, and its moments may be infinite.
            return [k.number(int(j == 0)) for j in range(n)]
        if self.p0 is not None and n == 1 and (k.is_zero(z) or k.is_zero(z - 1)):
            # Nor does it here, and its exact form may be past the limits.
            return [k.number(self.p0 if k.is_zero(z) else 1)]
        plain = self._taylor(k, z, n)
        if self.p0 is None:
            return plain
        constant, scale = self._modification(k, z, plain[0])
        return [constant, *(scale * coefficient for coefficient in plain[1:])]

    def tail_taylor(self, order: int, z: arb, n: int) -> list[arb] | None:
        """The same for Q(z) = (P(1) − P(z))/(1 − z); each further order takes that quotient again.

        None unless the law has a closed form for it, which a heavy tail needs.
        """
        plain = self._tail_taylor(order, z, n)
        scale = self.claim_scale(BALLS) if plain else None
        return plain and [scale * coefficient for coefficient in plain]

    def rise(self, start: arb, step: arb) -> arb:
        """P(start + step) − P(start), however near the two are. Neither argument is negative."""
        if self.last == 0 or step.is_zero():
            return arb(0)
        return self.claim_scale(BALLS) * self._rise(start, step)

    def probabilities(self, k: Field, n: int) -> list[Scalar]:
        """p₀ … pₙ₋₁."""
        return self.taylor(k, k.number(0), n)

    def pgf(self, k: Field, z: Scalar) -> Scalar:
        """Σ pₙ zⁿ."""
        return self.taylor(k, z, 1)[0]

    def compose(self, routes: Routes, f: Series) -> Series:
        """The series P(F) of the compound law."""
        k = routes.field
        if self.p0 == 1 or (
            self.p0 is not None and routes.points == 1 and k.is_zero(routes.constant(f))
        ):
            # The plain law plays no part, and its exact form may be past the limits.
            return routes.rescale(f, k.number(self.p0), k.number(0))
        g = self._compose(routes, f)
        if self.p0 is None:
            return g
        constant, scale = self._modification(routes.field, routes.constant(f), routes.constant(g))
        return routes.rescale(g, constant, scale)

    def sundt_class(self) -> SundtClass | None:
        """The law's place in Sundt's class, if it has one."""
        sundt = self._sundt_class()
        if sundt is None or self.p0 is None:
            return sundt
        # p₀ enters the relations for n ≤ k.
        return replace(sundt, omega=max(sundt.omega, len(sundt.a)))

    def recurrence(self) -> CountRecurrence | None:
        """A recurrence of finite order for pₙ, if the law has one."""
        own = self._recurrence()
        if own is None or self.p0 is None:
            return own
        return replace(own, omega=max(own.omega, len(own.terms)))

    def is_stepwise(self, points: int) -> bool:
        """Whether a short severity needs only Panjer's recursion here, and no long product."""
        return False

    def summands(self) -> tuple[Count, ...]:
        """Independent counts that add up to this one."""
        return (self,)

    def stages(self) -> tuple[Count, ...]:
        """Counts whose pgfs, the first one innermost, compose to this one."""
        return (self,)

    def to_table(self) -> dict[str, Any]:
        return {"family": self.family, **super().to_table()}

    def _modify(self, p0: Number | None) -> None:
        """Take the `p0` argument. A constructor calls this last."""
        if p0 is None:
            return
        if self._last() == 0:
            raise InputError("the law has all its mass at 0, so p0 cannot change it", "p0")
        self._record(p0=in_range(p0, "p0", "[0, 1]"))

    def _at_zero(self, k: Field) -> Scalar:
        return self._taylor(k, k.number(0), 1)[0]

    def claim_scale(self, k: Field) -> Scalar:
        """The factor that `p0` puts on every probability but p₀."""
        if self.p0 is None:
            return k.number(1)
        (rest,) = k.sharpened(lambda: [self._total(k) - self._at_zero(k)])
        return k.number(1 - self.p0) / rest

    def _modification(self, k: Field, z: Scalar, plain_value: Scalar) -> tuple[Scalar, Scalar]:
        """The modified pgf at z, and `claim_scale`."""
        scale = self.claim_scale(k)
        if k.is_zero(z):
            return k.number(self.p0), scale
        if k.is_zero(z - 1):
            return k.number(1), scale
        rise = plain_value - self._at_zero(k)
        value = k.number(self.p0) + scale * rise
        has_bound = not k.is_exact and value.is_finite()
        if has_bound and value.rel_accuracy_bits() < working_bits() - _TOLERATED_BITS:
            rise = max(rise, self._rise(arb(0), z), key=arb.rel_accuracy_bits)
            value = k.number(self.p0) + scale * rise
        return value, scale

    def _rise(self, start: arb, step: arb) -> arb:
        """`rise` of the plain law."""

        def subtracted() -> list[arb]:
            return [self._taylor(BALLS, start + step, 1)[0] - self._taylor(BALLS, start, 1)[0]]

        def tries() -> Iterator[arb]:
            # At the radius itself, a derivative may be infinite.
            inside = self.radius is None or (start - 1) + step < to_ball(self.radius - 1)
            few = _FEW_TERMS if inside and step < NEAR_ZERO else ()
            many = _MANY_TERMS if few and start.is_zero() else ()
            yield from (self._expanded_rise(start, step, n) for n in few)
            yield BALLS.sharpened(subtracted)[0]
            yield from (self._expanded_rise(start, step, n) for n in many)

        best = arb.nan()
        for rise in tries():
            best = max(rise, best, key=arb.rel_accuracy_bits)
            # A wide step is itself a limit on the accuracy.
            wanted = min(working_bits(), step.rel_accuracy_bits()) - _TOLERATED_BITS
            if best.rel_accuracy_bits() >= wanted:
                break
        return best

    def _expanded_rise(self, start: arb, step: arb, n: int) -> arb:
        # Lagrange's remainder is stepⁿ times the nth Taylor coefficient somewhere between. If
        # p₁, p₂, … have one sign, that is monotone, and so lies between its values at the ends.
        c = self._taylor(BALLS, start, n + 1)
        if self.signs_proven:
            rise = c[n].union(self._taylor(BALLS, start + step, n + 1)[n])
        else:
            rise = self._taylor(BALLS, start.union(start + step), n + 1)[n]
        for coefficient in reversed(c[1:n]):
            rise = coefficient + step * rise
        return step * rise


def ratio_terms(first: Scalar, ratios: list[Scalar]) -> list[Scalar]:
    """first, first·r₀, first·r₀·r₁, …"""
    terms = [first]
    for ratio in ratios:
        terms.append(terms[-1] * ratio)
    return terms


def as_count(value: object, key: str) -> Count:
    """`value`, which must be a count law."""
    if not isinstance(value, Count):
        raise InputError(f"expected a count law such as Poisson(10); got {value!r:.40}", key)
    return value
