"""A stretch of a continuous loss, as a portion of a payment."""

from __future__ import annotations

from dataclasses import dataclass, replace

from flint import arb
from gmpy2 import mpq

from exactrisk.arithmetic.exact import ONE, ZERO
from exactrisk.arithmetic.fields import Field, Scalar
from exactrisk.arithmetic.symbolic import Real
from exactrisk.models.continuous.lattice import PieceLattice
from exactrisk.models.continuous.loss import Loss
from exactrisk.models.severities.portion import CUT_OFFSETS, Portion


@dataclass(frozen=True)
class Piece(Portion):
    """The losses Y in (low, high], within the support. Each pays slope·Y + shift."""

    loss: Loss
    low: mpq
    high: mpq | None
    slope: mpq = ONE
    shift: mpq = ZERO

    @property
    def least(self) -> mpq:
        return self.slope * self.low + self.shift

    @property
    def greatest(self) -> mpq | None:
        return None if self.high is None else self.slope * self.high + self.shift

    @property
    def finite_moments(self) -> int:
        return self.loss.finite_moments if self.high is None else 3

    @property
    def centre(self) -> mpq | None:
        least, greatest = self.loss.support
        if not self.loss.is_symmetric or self.high is None or greatest is None:
            return None
        is_even = self.low - least == greatest - self.high
        return (self.least + self.greatest) / 2 if is_even else None

    def survival(self, k: Field, x: mpq) -> Scalar:
        y = max(self.low, self._loss_at(x))
        if self.high is None:
            return self._value(k, 1, y)
        if y >= self.high:
            return k.number(0)
        if self._is_left(k):
            return self.loss.integral_at(1, True, self.high) - self.loss.integral_at(1, True, y)
        return self._value(k, 1, y) - self._value(k, 1, self.high)

    def area(self, k: Field, low: mpq, high: mpq | None) -> Scalar:
        # Below the piece its survival function is flat.
        flat = (self.least if high is None else min(high, self.least)) - low
        total = self.survival(k, low) * k.number(flat) if flat > 0 else k.number(0)
        if (inside := self.between(low, high)) is None:
            return total
        near, far = inside.low, inside.high
        if far is None:
            curved = self._value(k, 2, near)
        elif self._is_left(k):
            curved = self.loss.integral_at(2, True, near) - self.loss.integral_at(2, True, far)
            curved += self.loss.integral_at(1, True, self.high) * k.number(far - near)
        else:
            curved = self._value(k, 2, near) - self._value(k, 2, far)
            if self.high is not None:
                curved -= self._value(k, 1, self.high) * k.number(far - near)
        return total + curved * k.number(self.slope)

    def atoms_in(self, low: mpq, high: mpq) -> dict[mpq, mpq]:
        return {}

    def between(self, low: mpq, high: mpq | None) -> Piece | None:
        start, stop = max(self.low, self._loss_at(low)), self.high
        if high is not None and (stop is None or self._loss_at(high) < stop):
            stop = self._loss_at(high)
        return replace(self, low=start, high=stop) if stop is None or start < stop else None

    def mapped(self, slope: mpq, shift: mpq) -> Piece:
        return replace(self, slope=slope * self.slope, shift=slope * self.shift + shift)

    def is_on(self, step: mpq) -> bool:
        return False

    def placed(self, step: mpq, method: str | None, key: str | None) -> PieceLattice:
        assert method is not None
        origin, order = self._loss_at(CUT_OFFSETS[method] * step), 2 if method == "unbiased" else 1
        starts_at_zero = self.least == 0
        return PieceLattice(
            self.loss, self.low, self.high, origin, step / self.slope, order, starts_at_zero
        )

    def _loss_at(self, x: mpq) -> mpq:
        return (x - self.shift) / self.slope

    def _is_left(self, k: Field) -> bool:
        """Whether balls are better taken from the cdf, as S is near 1 all along the piece."""
        return not k.is_exact and self.high is not None and self.loss.is_below_median(self.high)

    def _value(self, k: Field, order: int, y: mpq) -> Scalar:
        """S(y) for order 1, and the excess over y for order 2."""
        loss, (least, greatest) = self.loss, self.loss.support
        if not k.is_exact:
            return loss.integral_at(order, False, y)
        if y == greatest or (y == least and order == 1):
            return Real.of(int(y == least))
        known = loss.exact_survival(y) if order == 1 else loss.rational_excess(y)
        if known is not None:
            return Real.of(known)
        # Each value has one name, so that the masses of neighbouring bands add up exactly. It is
        # named by the smaller tail, so that a tiny mass is never 1 less a number near 1.
        from_left = y > least and loss.is_below_median(y)
        value = Real.call("integral", _Integral(loss, order, from_left, y))
        if not from_left:
            return value
        return 1 - value if order == 1 else self._value(k, 2, least) - (y - least) + value


@dataclass(frozen=True)
class _Integral:
    """One value of `Loss.integral_at`. Unlike a closure, it can be compared and pickled."""

    loss: Loss
    order: int
    from_left: bool
    y: mpq

    def __call__(self) -> arb:
        return self.loss.integral_at(self.order, self.from_left, self.y)
