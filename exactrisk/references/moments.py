"""Moments of the aggregate, as sums over its pmf, whatever the total mass."""

from __future__ import annotations

from functools import reduce
from math import comb

from flint import arb

from exactrisk.arithmetic.balls import sharpened
from exactrisk.arithmetic.exact import brief
from exactrisk.arithmetic.fields import BALLS, Field, Scalar
from exactrisk.errors import NotApplicableError, UnprovenError
from exactrisk.models.model import Component, Distribution


def finite_moments(model: Distribution) -> int:
    """How many of the first three moments are finite."""
    return min(map(_finite_moments, model.components))


def raw_moments(k: Field, model: Distribution, order: int) -> list[Scalar]:
    """Σ xʳ g(x) in steps, for r = 0 … order, where order ≤ `finite_moments(model)`."""

    def add(left: list[Scalar], right: list[Scalar]) -> list[Scalar]:
        return [
            sum((left[j] * right[r - j] * comb(r, j) for j in range(r + 1)), k.number(0))
            for r in range(order + 1)
        ]

    claims: dict[int, list[Scalar]] = {}
    return reduce(add, (component_moments(k, part, order, claims) for part in model.components))


def mass_ball(model: Distribution) -> arb:
    """The total mass, with the guard bits that a count near the end of its range needs."""
    (mass,) = sharpened(lambda: raw_moments(BALLS, model, 0))
    if not mass > 0:
        raise UnprovenError("no digit of the total mass can be proven; try less extreme parameters")
    return mass


def may_diverge(component: Component) -> bool:
    """Whether a severity that sums to more than 1 could make the total mass infinite."""
    count, total = component.count, component.lattice.total
    return count.last != 0 and total > 1 and count.radius is not None and total >= count.radius


def _finite_moments(component: Component) -> int:
    if component.last is not None:
        return 3
    # A severity that loses mass damps the count's tail geometrically.
    counted = 3 if component.lattice.total < 1 else component.count.finite_moments
    return min(counted, component.lattice.finite_moments)


def component_moments(
    k: Field, component: Component, order: int, claims: dict[int, list[Scalar]]
) -> list[Scalar]:
    """Faà di Bruno's formula for P(M(t)), where M generates the severity's moments."""
    count, lattice = component.count, component.lattice
    if may_diverge(component):
        raise NotApplicableError(
            f"the severity sums to 1 + {brief(lattice.total - 1)}, and with this count the total "
            "mass cannot then be shown to be finite; make the sum exactly 1, or for a table set "
            'mass = "normalize"'
        )
    total = lattice.mass(k)
    if order == 0 or component.last == 0:
        return [count.pgf(k, total), *[k.number(0)] * order]
    if id(lattice) not in claims:
        claims[id(lattice)] = lattice.moments(k, order)
    c, m = count.taylor(k, total, order + 1), claims[id(lattice)]
    moments = [c[0], c[1] * m[1]]
    if order >= 2:
        moments.append(c[1] * m[2] + 2 * c[2] * m[1] * m[1])
    if order >= 3:
        moments.append(c[1] * m[3] + 6 * c[2] * m[1] * m[2] + 6 * c[3] * m[1] * m[1] * m[1])
    return moments
