"""Chernoff's bound: Σ_{x ≥ n} g(x) ≤ G(z)/zⁿ for every z ≥ 1, since no g(x) is negative.

Floats only choose z. Whatever they choose, the bound is then evaluated in balls.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from flint import arb

from exactrisk.arithmetic.balls import precision, sharpened, to_ball
from exactrisk.arithmetic.fields import BALLS
from exactrisk.errors import LimitError
from exactrisk.models.model import Component, Distribution
from exactrisk.references.moments import component_moments, may_diverge
from exactrisk.references.tails.pooling import bounding_components

BOUND_BITS = 96
"""A bound needs few digits, but z = e^tilt must differ from 1 at the least tilt, about 2^-55."""
_LOG_TILT_RANGE = (-38.0, 15.0)
"""From a tilt of 3e-17, under one over the longest lattice, to 3e6, for the steepest tails."""
_SEARCH_STEPS = 22
"""Each step keeps 62% of that range, so these find the tilt to about 0.1%."""


class Chernoff:
    """Tail bounds of one model. A tilt is log z.

    `heads` gives some lattices, by identity, a pgf of their first masses alone. The bounds then
    count only the outcomes in which no claim is larger.
    """

    def __init__(
        self, model: Distribution, heads: Mapping[int, Callable[[arb], arb]] | None = None
    ) -> None:
        self._all = model.components
        self._components = bounding_components(model)
        self._usable = all(
            part.count.signs_proven and part.count.radius != 1 for part in self._components
        )
        resting = [part for part in model.components if part.last == 0]
        lattices = {id(part.lattice): part.lattice for part in self._components}
        with precision(BOUND_BITS):
            self._claims = {key: lattice.pgf_bounder() for key, lattice in lattices.items()}
            self._claims |= heads or {}
            # A component that sits at 0 is a constant factor of G, and its mass need not be 1.
            (self._factor,) = sharpened(lambda: [math.prod(map(_mass, resting), start=arb(1))])
        self._usable &= self._factor > 0

    def log_mass(self) -> float:
        """About the logarithm of the total mass; 0 if that is not known."""
        if any(map(may_diverge, self._all)):
            return 0.0
        with precision(BOUND_BITS):
            # Only a severity that was taken as given moves the mass far from 1.
            masses = [_mass(part) for part in self._all if part.lattice.total != 1]
            return math.fsum(float(mass.log()) for mass in masses if mass > 0)

    def log_tail(self, n: int) -> float:
        """About the logarithm of the best bound on the mass at n and beyond."""
        return self._minimise(lambda tilt, log_pgf: log_pgf - n * tilt)[1]

    def reach(self, log_tail: float) -> tuple[int, float] | None:
        """About the least n whose bound is below exp(log_tail), with the tilt that gives it."""
        tilt, n = self._minimise(lambda tilt, log_pgf: (log_pgf - log_tail) / tilt)
        return (max(1, math.ceil(n) + 1), tilt) if math.isfinite(n) else None

    def tails(self, n: int, tilt: float) -> tuple[arb, arb]:
        """Balls around Σ_{x ≥ n} g(x) and Σ_{x ≥ n} (x − n + 1)·g(x)."""
        with precision(BOUND_BITS):
            z = arb(tilt).exp()
            mass = self._pgf(z) / z**n
            # (j + 1)/zʲ ≤ 1 + 1/z + … + 1/zʲ < z/(z − 1)
            return arb(0).union(mass), arb(0).union(mass * z / (z - 1))

    def _pgf(self, z: arb) -> arb:
        """An upper bound on G(z): a pgf rises, so it is taken at the upper end of each ball."""
        claims = {key: bound(z).upper() for key, bound in self._claims.items()}
        total = self._factor
        for part in self._components:
            claim, radius = claims[id(part.lattice)], part.count.radius
            if not claim.is_finite() or not (radius is None or claim < to_ball(radius)):
                return arb.pos_inf()
            total *= part.count.pgf(BALLS, claim)
        return total

    def _minimise(self, objective: Callable[[float, float], float]) -> tuple[float, float]:
        """Golden-section search over the logarithm of the tilt."""

        def at(log_tilt: float) -> tuple[float, float]:
            tilt = math.exp(log_tilt)
            try:
                value = self._pgf(arb(tilt).exp())
            except LimitError:
                return math.inf, tilt
            if not value.is_finite() or value.rel_accuracy_bits() < 4:
                return math.inf, tilt
            return objective(tilt, float(value.log())), tilt

        if not self._usable:
            return 0.0, math.inf
        ratio, (low, high) = (math.sqrt(5) - 1) / 2, _LOG_TILT_RANGE
        with precision(BOUND_BITS):
            left, right = at(high - ratio * (high - low)), at(low + ratio * (high - low))
            for _ in range(_SEARCH_STEPS):
                if left[0] <= right[0]:
                    high, right = math.log(right[1]), left
                    left = at(high - ratio * (high - low))
                else:
                    low, left = math.log(left[1]), right
                    right = at(low + ratio * (high - low))
        value, tilt = min(left, right)
        return tilt, value


def _mass(component: Component) -> arb:
    return component_moments(BALLS, component, 0, {})[0]
