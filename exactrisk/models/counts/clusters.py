"""A count of clusters, each of which holds a random number of claims."""

from __future__ import annotations

from functools import cached_property

from flint import arb, arb_series
from gmpy2 import mpq

from exactrisk.arithmetic.balls import one_less, precision, sharpened, to_ball, working_bits
from exactrisk.arithmetic.effort import if_exact
from exactrisk.arithmetic.exact import ONE, Number
from exactrisk.arithmetic.fields import BALLS, EXACT, Field, Scalar
from exactrisk.errors import InputError
from exactrisk.models.counts.base import NEAR_ONE, Count, as_count
from exactrisk.models.routes import Routes, Series

_HALVINGS = 48
"""Of the interval in which the radius is sought."""


class CompoundCount(Count, family="compound"):
    """`primary` clusters of `secondary` claims each. Neyman's type A is Poisson of Poisson."""

    primary: Count
    secondary: Count

    def __init__(self, primary: Count, secondary: Count, *, p0: Number | None = None) -> None:
        self._record(
            primary=as_count(primary, "primary"), secondary=as_count(secondary, "secondary")
        )
        if self.primary.last is None and self.primary.radius is not None and not self._has_mass:
            raise InputError(
                "sums to a little more than 1, and with this primary count the total mass cannot "
                "then be shown to be finite; make the sum exact",
                "secondary",
            )
        self._modify(p0)

    @cached_property
    def radius(self) -> mpq | None:
        if self._last() is not None:
            return None
        own = None if self.secondary.last is not None else self.secondary.radius
        if self.primary.last is not None or self.primary.radius is None:
            return own
        # The pgf of a cluster rises, so the points at which it is small enough form an interval.
        low, high = ONE, own or mpq(2)
        while own is None and self._converges(high):
            low, high = high, high * high
        for _ in range(_HALVINGS if low < high else 0):
            middle = (low + high) / 2
            low, high = (middle, high) if self._converges(middle) else (low, middle)
        return low

    @property
    def finite_moments(self) -> int:
        if self._last() is not None:
            return 3
        # Clusters that lose mass damp the tail of their number geometrically.
        counted = 3 if self._cluster_mass_below(ONE) else self.primary.finite_moments
        return min(counted, self.secondary.finite_moments)

    @property
    def signs_proven(self) -> bool:
        return self.primary.signs_proven and self.secondary.signs_proven

    def stages(self) -> tuple[Count, ...]:
        return (self,) if self.p0 is not None else (self.secondary, self.primary)

    def _last(self) -> int | None:
        clusters, claims = self.primary.last, self.secondary.last
        if clusters == 0 or claims == 0:
            return 0
        return None if clusters is None or claims is None else clusters * claims

    def _taylor(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        size = 1 if self._last() == 0 else n
        inner = self.secondary.taylor(k, z, size)
        # A primary law with a heavy tail has values at 1, but on no ball around it.
        is_one = self._is_whole and (k.is_zero(z - 1) or self.secondary.last == 0)
        start = k.number(1) if is_one else self._finely(k, z, inner[0])
        outer = self.primary.taylor(k, inner[0] if start is None else start, size)
        rise = [k.number(0), *inner[1:]]
        if all(map(k.is_zero, rise)):
            return [outer[0], *[k.number(0)] * (n - 1)]
        if k.is_exact:
            total = [k.number(0)] * n
            for coefficient in reversed(outer):
                total = [coefficient, *k.convolve(total, rise, n)[1:]]
            return total
        with precision(working_bits(), n):
            series = arb_series(outer)(arb_series(rise))
        return [series[j] for j in range(n)]

    def _rise(self, start: arb, step: arb) -> arb:
        return self.primary.rise(self.secondary.pgf(BALLS, start), self.secondary.rise(start, step))

    def _compose(self, routes: Routes, f: Series) -> Series:
        k, clusters = routes.field, self.secondary.compose(routes, f)
        if (empty := self._finely(k, routes.constant(f), routes.constant(clusters))) is not None:
            clusters = routes.rescale(clusters, empty, k.number(1))
        return self.primary.compose(routes, clusters)

    def _finely(self, k: Field, z: Scalar, value: Scalar) -> arb | None:
        """A cluster's pgf at z with more bits than `value`, if a heavy primary tail needs them."""
        if k.is_exact or self.primary.radius != 1 or not (value > NEAR_ONE and z < 1):
            return None
        lost = arb(0) if self._is_whole else 1 - self.secondary.pgf(BALLS, arb(1))
        slope = self.secondary.tail_taylor(1, z, 1)
        return one_less(lost + ((1 - z) * slope[0] if slope else self.secondary.rise(z, 1 - z)))

    @cached_property
    def _is_whole(self) -> bool:
        """Whether the probabilities of a cluster's size are known to sum to exactly 1."""
        with if_exact():
            return bool((self.secondary.pgf(EXACT, EXACT.number(1)) - 1).is_zero())
        return False

    @property
    def _has_mass(self) -> bool:
        """Whether the total mass is known to be finite."""
        return self._is_whole or self._cluster_mass_below(self.primary.radius)

    def _cluster_mass_below(self, bound: mpq) -> bool:
        if self._is_whole:
            return bool(bound > 1)
        with precision(128):
            (room,) = sharpened(lambda: [to_ball(bound) - self.secondary.pgf(BALLS, arb(1))])
        return bool(room > 0)

    def _converges(self, z: mpq) -> bool:
        with precision(128):
            return bool(self.secondary.pgf(BALLS, to_ball(z)) < to_ball(self.primary.radius))
