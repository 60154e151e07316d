"""The pmf of a whole model, from its components, in either backend."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable

from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import precision, to_ball, working_bits
from exactrisk.arithmetic.symbolic import Real
from exactrisk.errors import NotApplicableError
from exactrisk.models.counts.panjer import Poisson
from exactrisk.models.model import Component, Distribution
from exactrisk.models.routes import Series
from exactrisk.models.severities.lattice import Lattice
from exactrisk.references.balls.near_one import for_count
from exactrisk.references.balls.routes import SHORT, BallRoutes
from exactrisk.references.balls.series import BallSeries
from exactrisk.references.exact_routes import ExactRoutes
from exactrisk.references.moments import may_diverge

_Backend = Callable[[int], BallRoutes] | Callable[[int], ExactRoutes]
_SMALL_POINTS = 4500
"""Up to about here, balls finish in less time than the kernel takes to load."""
_STEEP_COST = 4
"""Balls take about so many times longer over a steep severity, and the kernel does not."""
_STEEP_BEND, _KERNEL_LOGARITHM = 2000, 1 << 32
_PRODUCT_BYTES_PER_BIT = 8
"""Peak bytes for each point and bit of precision, measured on a long severity. The stepwise routes
multiply no long series, and take about two."""


def ball_pmf(model: Distribution, points: int) -> BallSeries:
    """g(0) … g(points − 1) at the working precision. Coefficients past its length are 0."""
    require_affordable(model, points, working_bits())
    return _pmf(model, points, _ball_backend(model, points))


def _ball_backend(model: Distribution, points: int) -> type[BallRoutes]:
    """The kernel, if the job is large enough to repay loading it."""
    lattices = {id(part.lattice): part.lattice for part in model.components}.values()
    masses = sum(lattice.length(points) // lattice.span for lattice in lattices)
    # Steps cost a quarter as much for each point as products do; composing, eight times as much.
    composes = not all(part.count.has_fast_route for part in model.components)
    cost = 1 if is_stepwise(model, points) else 32 if composes else 4
    work = max(cost * _length(model, points), masses)
    if work <= 4 * _SMALL_POINTS < work * _STEEP_COST and cost > 1:
        work *= _STEEP_COST if any(_falls_steeply(own, points) for own in lattices) else 1
    if work <= 4 * _SMALL_POINTS:
        return BallRoutes
    from exactrisk.references.kernel.routes import KernelRoutes, is_available

    return KernelRoutes if is_available() else BallRoutes


def _falls_steeply(lattice: Lattice, points: int) -> bool:
    """Whether the tail lies thousands of bits off a geometric one, within the kernel's range."""
    if lattice.length(points + 1) <= points or lattice.is_rational:
        return False
    middle, end = (lattice.mass_from(n).log() for n in (points // 2, points))
    return bool(abs(2 * middle - end) > _STEEP_BEND and end > -_KERNEL_LOGARITHM)


def exact_pmf(model: Distribution, points: int) -> list[Real]:
    """g(0) … g(points − 1), exactly."""
    # An exact value is a Python object of several rationals, so a tenth as many fit.
    limits.require_points(points, limits.POINTS // 10, "the number of points of an exact result")
    return ExactRoutes(points).values(_pmf(model, points, ExactRoutes))


def require_affordable(model: Distribution, points: int, bits: int) -> None:
    """Refuse a range that would not fit in memory, before any of it is computed."""
    what = "the number of points, for so many digits,"
    limits.require_points(points)
    limits.require_points(points, limits.TABLE_BITS // bits, what)
    length = _length(model, points)
    if is_stepwise(model, points):
        limits.require_memory(2 * length * bits)
    else:
        limits.require_points(length, limits.PRODUCT_BITS // bits, f"{what[:-1]} and this model,")
        limits.require_memory(_PRODUCT_BYTES_PER_BIT * length * bits)


def is_stepwise(model: Distribution, points: int) -> bool:
    """Whether each value comes from a few before it, with no product of long polynomials."""
    first, *others = model.components
    length, span = _length(model, points), first.lattice.span
    short = not others and first.lattice.length(points) <= SHORT * span
    return length <= SHORT or (short and first.count.is_stepwise((length - 1) // span + 1))


def _length(model: Distribution, points: int) -> int:
    return points if model.last is None else min(points, model.last + 1)


def _pmf(model: Distribution, points: int, backend: _Backend) -> Series:
    by_span: dict[int, list[Component]] = {}
    for component in model.components:
        by_span.setdefault(component.lattice.span, []).append(component)
    common = math.gcd(*by_span)
    routes = backend((points - 1) // common + 1)
    # Components that share a coarser lattice are computed and multiplied on it.
    factors = [
        routes.spread(_on_span(group, backend((points - 1) // span + 1)), span // common)
        for span, group in by_span.items()
    ]
    return routes.spread(routes.product(factors), common)


def _on_span(components: list[Component], routes: BallRoutes | ExactRoutes) -> Series:
    severities: dict[int, Series] = {}
    factors: list[Series] = []
    means: dict[int, mpq] = defaultdict(mpq)
    merges = not routes.field.is_exact and sum(type(c.count) is Poisson for c in components) > 1
    for component in components:
        count, lattice = component.count, component.lattice
        if id(lattice) not in severities:
            severities[id(lattice)] = routes.severity(lattice)
        if lattice.first == 0 and may_diverge(component):
            _require_finite(component)
        if merges and type(count) is Poisson and count.p0 is None and count.mean:
            means[id(lattice)] += count.mean
        else:
            f = for_count(routes, count, severities[id(lattice)], lattice.not_at_zero)
            factors.append(count.compose(routes, f))
    if means and isinstance(routes, BallRoutes):
        # Π exp(λᵢ·(Fᵢ − 1)) = exp(λ·(F − 1)), with λ = Σ λᵢ and the mixture F = Σ (λᵢ/λ)·Fᵢ.
        mean = sum(means.values())
        shares = [(to_ball(own / mean), severities[key]) for key, own in means.items()]
        factors.append(routes.poisson(routes.combine(shares), to_ball(mean)))
    return routes.product(factors)


def _require_finite(component: Component) -> None:
    lattice, radius = component.lattice, component.count.radius
    if lattice.is_rational:
        converges = lattice.rationals(1)[0] < radius
    else:
        with precision(max(working_bits(), 128)):
            converges = lattice.mass_from(1) > to_ball(lattice.total - radius)
    if not converges:
        raise NotApplicableError("the severity's mass at 0 is too far above 1 for this count")
