"""What the recursions take from a model, and the rounding of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

from gmpy2 import mpq

from exactrisk.arithmetic.balls import one_less
from exactrisk.arithmetic.exact import ONE, ZERO, brief
from exactrisk.arithmetic.fields import Field, Scalar
from exactrisk.arithmetic.floats import Arithmetic, Vector
from exactrisk.arithmetic.floats.constants import Formula, sign
from exactrisk.errors import InputError, NotApplicableError
from exactrisk.models.counts.base import NEAR_ONE, Count
from exactrisk.models.counts.combined import Sum
from exactrisk.models.counts.panjer import Binomial, Fixed
from exactrisk.models.model import Component, Distribution, Model
from exactrisk.models.severities.lattice import FiniteLattice, Lattice

POOLED_PARTS = 64
"""Up to this many parts with one severity are read as one compound law."""


@dataclass(frozen=True)
class SundtLaw:
    """A compound law with lead·pₙ = Σⱼ (aⱼ + bⱼ/n) pₙ₋ⱼ for n > omega.

    `lead` is 1, but 0 for a fixed count n: a = −1 and b = n + 1 then give the recursion of
    De Pril (1985) for the n-fold convolution, which starts at the lattice point `origin`.
    """

    part: Component
    step: mpq
    a: tuple[mpq, ...]
    b: tuple[mpq, ...]
    omega: int = 0
    lead: mpq = ONE

    @property
    def shift(self) -> int:
        """How far the severity is moved down, so that it has mass at 0."""
        return 0 if self.lead else self.part.lattice.first

    @property
    def origin(self) -> int:
        return self.shift * (self.part.count.last or 0)

    def start(self, k: Field) -> Scalar:
        """g(origin)."""
        return self.part.count.pgf(k, mass_at(k, self.part.lattice, self.shift))

    def masses(self, arith: Arithmetic, points: int) -> Vector:
        """The severity from `shift` on, as far as `points` values from `origin` need it."""
        return rounded_masses(arith, self.part.lattice, points + self.shift)[self.shift :]

    def divisor(self, k: Field) -> Scalar:
        """lead − Σ aⱼ f(0)ʲ."""
        f0 = mass_at(k, self.part.lattice, self.shift)
        terms = (k.number(a) * k.power(f0, j) for j, a in enumerate(self.a, 1))
        return k.number(self.lead) - sum(terms, k.number(0))


def distribution(model: Model) -> Distribution:
    if not isinstance(model, Distribution):
        raise NotApplicableError("needs a distribution of claims, and this model is a recurrence")
    return model


def compound(model: Model) -> Component:
    """The model as one count and one severity. Parts that share a severity add their counts."""
    parts = distribution(model).components
    if len(parts) == 1:
        return parts[0]
    if len(parts) > POOLED_PARTS or any(part.lattice != parts[0].lattice for part in parts):
        raise NotApplicableError(
            f"needs one claim count and one severity, and this model has {len(parts):,} parts"
        )
    return Component(Sum(part.count for part in parts), parts[0].lattice)


def sundt_law(model: Model) -> SundtLaw:
    """The model's count in Sundt's class, with no zero coefficients at the end."""
    part = compound(model)
    count, sundt = part.count, part.count.sundt_class()
    if sundt is None:
        if count.last == 0:
            return SundtLaw(part, model.step, (ZERO,), (ZERO,))
        if isinstance(count, Fixed | Binomial) and count.p0 is None:
            return SundtLaw(part, model.step, (-ONE,), (mpq(count.n + 1),), lead=ZERO)
        raise NotApplicableError(f"this {count_name(count)} count is outside Sundt's class")
    used = (j for j, pair in enumerate(zip(sundt.a, sundt.b, strict=True), 1) if any(pair))
    order = max(used, default=1)
    law = SundtLaw(part, model.step, sundt.a[:order], sundt.b[:order], sundt.omega)
    if part.lattice.first == 0 and sign(law.divisor) == 0:
        raise NotApplicableError("the recursion would divide by 1 − Σ aⱼ·f(0)ʲ, which is 0 here")
    return law


def panjer_law(model: Model) -> SundtLaw:
    """The model's count in Panjer's class, from some n on."""
    count = compound(model).count
    outside = NotApplicableError(f"this {count_name(count)} count is outside Panjer's class")
    if count.sundt_class() is None and not isinstance(count, Fixed | Binomial):
        raise outside
    law = sundt_law(model)
    if len(law.a) > 1:
        raise outside
    return law


def count_name(count: Count) -> str:
    return count.family if count.p0 is None else f"zero-modified {count.family}"


def mass_at(k: Field, lattice: Lattice, j: int = 0) -> Scalar:
    """f(j), for j within the support's bounds."""
    if isinstance(lattice, FiniteLattice):
        return k.number(lattice.points.get(j, ZERO))
    mass = lattice.masses(k, j + 1)[j] if j >= lattice.first else k.number(0)
    is_near_one = j == 0 and not k.is_exact and mass > NEAR_ONE
    return one_less(lattice.not_at_zero()) if is_near_one else mass


def no_claims(k: Field, parts: tuple[Component, ...]) -> Scalar:
    """P(S = 0)."""
    product = k.number(1)
    for part in parts:
        product *= part.count.pgf(k, mass_at(k, part.lattice))
    return product


def last_probability(k: Field, count: Count) -> Scalar:
    """pₙ at the end of a finite support; for binomials, without all the others before it."""
    assert count.last is not None
    if isinstance(count, Binomial | Fixed) and count.p0 is None:
        return k.power(k.number(count.p), count.last)
    if len(summands := count.summands()) > 1:
        return math.prod((last_probability(k, part) for part in summands), start=k.number(1))
    return count.probabilities(k, count.last + 1)[-1]


@lru_cache(maxsize=4)
def rounded_masses(arith: Arithmetic, lattice: Lattice, points: int) -> Vector:
    """f(0), f(1), … within the range. Kept, since an audit runs many methods on one severity."""
    if isinstance(lattice, FiniteLattice):
        f = arith.zeros(lattice.length(points))
        inside = [j for j in lattice.points if j < points]
        f[inside] = arith.numbers(lattice.points[j] for j in inside)
    else:
        f = arith.constants(lambda k: lattice.masses(k, points))
    f.flags.writeable = False
    return f


def positive_masses(arith: Arithmetic, lattice: Lattice, points: int, total: Formula) -> Vector:
    """0, f(1)/total, f(2)/total, …, each rounded once. With f(0) = 0 the masses stay as given."""
    if lattice.first:
        return rounded_masses(arith, lattice, points)

    def conditional(k: Field) -> list[Scalar]:
        scale = total(k)
        return [k.number(0), *(mass / scale for mass in lattice.masses(k, points)[1:])]

    return arith.constants(conditional)


def lattice_point(money: mpq, step: mpq, key: str) -> int:
    """The index of an amount that an option gives."""
    index = money / step
    if index.denominator != 1:
        raise InputError(f"{brief(money)} is no multiple of the step {brief(step)}", key)
    return int(index)
