"""A payment on the lattice, as an index J: the weighted sum of its portions' masses.

No term is negative, so the sum keeps their relative accuracy and their exact zeros. Nothing is cut
off or renormalised.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, cast

from flint import arb
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import endpoints, precision, sharpened, to_ball, working_bits
from exactrisk.arithmetic.exact import ZERO
from exactrisk.arithmetic.fields import BALLS, EXACT, Field, Scalar
from exactrisk.arithmetic.symbolic import Real
from exactrisk.errors import LimitError, NoExactFormError
from exactrisk.models.severities.lattice import Expansion, FiniteLattice, Lattice, rough
from exactrisk.models.severities.portion import CUT_OFFSETS, Placed
from exactrisk.models.severities.runs import WeightedRun, summed

if TYPE_CHECKING:
    from exactrisk.models.severities.payment import Payment

EXACT_MOMENT_CELLS = 20_000
_WEIGHT_BITS = 4
"""Guard bits, so that a mass times its weight is still as narrow as the working precision."""


@dataclass(frozen=True)
class MixedLattice(Lattice):
    """`parts` are the portions of `payment`, each placed on multiples of `step` by `method`."""

    payment: Payment
    step: mpq
    method: str
    parts: tuple[tuple[Real, Placed], ...] = field(compare=False, repr=False)

    def __post_init__(self) -> None:
        ends = [part.last for _, part in self.parts]
        self.__dict__.update(
            first=min(part.first for _, part in self.parts),
            last=None if None in ends else max(end or 0 for end in ends),
            total=self.payment.total,
            finite_moments=self.payment.finite_moments,
            is_rational=all(w.rational is not None and p.is_rational for w, p in self.parts),
        )

    def require_visible(self) -> None:
        with precision(64):
            is_cut = self.method != "unbiased"
            chance = self._tail(BALLS, 0) if is_cut else self.payment.survival(BALLS, ZERO)
            if chance < arb(10) ** -limits.MAGNITUDE:
                raise LimitError(
                    f"the chance that a payment reaches one step is below 1e-{limits.MAGNITUDE}; "
                    "lower the step or the deductible"
                )

    def rationals(self, n: int) -> list[mpq]:
        masses = [ZERO] * self.length(n)
        if n > self.first and not self.is_rational:
            raise NoExactFormError(
                "this continuous severity has no exact form, since its masses are not rational; "
                "ask for proven digits instead"
            )
        for weight, part in self.parts:
            for j, mass in enumerate(part.rationals(n) if part.first < n else ()):
                masses[j] += weight.rational * mass
        return masses

    def masses(self, k: Field, n: int) -> list[Scalar]:
        if k.is_exact:
            return super().masses(k, n)
        with precision(working_bits() + _WEIGHT_BITS):
            runs = list(self._runs(n, lambda part: [part.masses(k, n)]))
        return [mass for run in summed(runs, self.length(n)) for mass in cast("list[arb]", run)]

    def pieces(self, n: int) -> Iterator[list[arb] | Expansion]:
        return summed(self._runs(n, lambda part: part.pieces(n)), self.length(n))

    def moments(self, k: Field, order: int) -> list[Scalar]:
        if order == 0:
            return [k.number(self.total)]
        if k.is_exact:
            return self._exact_moments(order)
        rows = [(_enclosed(weight), part.moments(k, order)) for weight, part in self.parts]
        sums = (sum(weight * row[r] for weight, row in rows) for r in range(1, order + 1))
        return [k.number(self.total), *sums]

    def mass_from(self, n: int) -> arb:
        return sharpened(lambda: [self._tail(BALLS, n - 1)])[0]

    def excess_over(self, n: int) -> arb:
        return arb(0) if self.length(n + 2) <= n + 1 else self.above(n).moments(BALLS, 1)[1]

    def above(self, n: int) -> Lattice:
        """max(J − n, 0): the lattice of the payment under n more steps of deductible."""
        return self.payment.layer(n * self.step, None).on_lattice(self.step, self.method)

    def exact_tail(self, j: int) -> mpq | None:
        return self.tail_form(j).rational

    def tail_form(self, j: int) -> Real:
        """The mass past j, in which a weight is exact and each tiny share of one has a name."""
        form = self._tail(EXACT, j)
        return form if (rational := _rational_value(form)) is None else Real.of(rational)

    def pgf_bound(self, z: arb) -> arb:
        bounds = [(weight, part.pgf_bound(z)) for weight, part in self.parts]
        if not all(bound.is_finite() for _, bound in bounds):
            return arb.pos_inf()
        return sum((weight.enclose().upper() * bound.upper() for weight, bound in bounds), arb(0))

    def decay_rate(self) -> arb | None:
        rates = [part.decay_rate() for _, part in self.parts if part.last is None]
        known = [rate for rate in rates if rate is not None]
        if any(rate.is_zero() for rate in known):
            return arb(0)
        if len(known) < len(rates):
            return None
        finite = [rate for rate in known if rate.is_finite()]
        return reduce(arb.min, finite) if finite else arb.pos_inf()

    def pgf_at_radius(self) -> arb:
        if (rate := self.decay_rate()) is None:
            return arb.pos_inf()
        total = arb(0)
        for weight, part in self.parts:
            own = arb.pos_inf() if part.last is not None else part.decay_rate()
            # A pgf rises, so its value at the part's own radius bounds it at any smaller one.
            is_inside = own is not None and own > rate
            bound = part.pgf_bound(rate.exp()) if is_inside else part.pgf_at_radius()
            total += weight.enclose() * bound
        return total if total.is_finite() else arb.pos_inf()

    def gamma_shape(self) -> mpq | None:
        paying = [part for _, part in self.parts if part.last != 0]
        return paying[0].gamma_shape() if len(paying) == 1 else None

    def coarsened(self, factor: int, cells: int) -> Lattice:
        coarse = self.payment.on_lattice(self.step * factor, "unbiased")
        masses = [*map(rough, coarse.masses(BALLS, cells)), ZERO]
        # The method's own bias adds up over many claims. It is measured below one coarse step.
        head = self.payment.layer(ZERO, self.step * factor)
        biased, plain = (
            rough(head.on_lattice(self.step, method).moments(BALLS, 1)[1])
            for method in (self.method, "unbiased")
        )
        moved = max(-masses[1], min(masses[0], (biased - plain) / factor))
        masses[:2] = masses[0] - moved, masses[1] + moved
        masses[-1] += max(ZERO, self.total - sum(masses))
        return FiniteLattice(dict(enumerate(masses)))

    def _runs(
        self, n: int, read: Callable[[Placed], Iterable[list[arb] | Expansion]]
    ) -> Iterator[WeightedRun]:
        for weight, part in self.parts:
            factor, start = _enclosed(weight), 0
            if isinstance(part, FiniteLattice):
                points = ((j, mass) for j, mass in part.points.items() if j < n)
                yield from (WeightedRun(j, [to_ball(mass)], factor) for j, mass in points)
            elif part.first < n:
                for masses in read(part):
                    run = WeightedRun(start, masses, factor)
                    # The zeros below a part would keep another's polynomials from being used.
                    yield from [run] * (run.stop > part.first)
                    start = run.stop

    def _tail(self, k: Field, j: int) -> Scalar:
        """P(J > j), which defines each method."""
        cut = (j + CUT_OFFSETS[self.method]) * self.step
        if self.method == "unbiased":
            return self.payment.area(k, cut, cut + self.step) / k.number(self.step)
        tail = self.payment.survival(k, cut)
        # `upper` moves amounts down, but an atom that is on a point stays there.
        return tail + self.payment.mass_at(k, cut) if self.method == "upper" else tail

    def _exact_moments(self, order: int) -> list[Real]:
        total = Real.of(self.total)
        is_mean = order == 1 and self.method == "unbiased"
        if is_mean and (mean := _rational_value(self.payment.mean(EXACT))) is not None:
            return [total, Real.of(mean / self.step)]
        if self.is_rational and self.last is not None and self.last <= EXACT_MOMENT_CELLS:
            points = dict(enumerate(self.rationals(self.last + 1)))
            return FiniteLattice(points).moments(EXACT, order)
        if not (self.last and self.payment.mirrors_on(self.step, self.method)):
            raise NoExactFormError(
                "the moments of a discretised continuous severity have no exact form"
            )
        # The law and the cells mirror about one point, so the odd moments about it are exactly 0.
        c = mpq(self.first + self.last, 2)
        v = Real.call("moment", lambda: self.moments(BALLS, 2)[2] - to_ball(self.total * c * c))
        return [total, total * c, total * c**2 + v, total * c**3 + v * (3 * c)][: order + 1]


def _enclosed(weight: Real) -> arb:
    # `sharpened` may stop 8 bits short of the precision that it is given.
    with precision(working_bits() + 8):
        return weight.sharpened()


def _rational_value(form: Real) -> mpq | None:
    """The value, if it is known to be rational.

    A splice divides by a sum, and a form does not cancel that by itself. So the nearest short
    fraction is taken as a guess, which is then put to an exact test.
    """
    divides = any(exponent < 0 for monomial in form.terms for _, exponent in monomial)
    if form.rational is not None or not divides:
        return form.rational
    with precision(512):
        ball = form.enclose()
        if not 1e-50 < ball < 1e50:
            return None
        near = endpoints(ball)[0]
    guess = mpq(Fraction(int(near.numerator), int(near.denominator)).limit_denominator(10**50))
    return guess if (form - guess).is_zero() else None
