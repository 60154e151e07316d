"""A value with no exact form, as an exact number plus what little is left over.

No precision tells 0.95 from 0.95 + 1e-40000. But with a narrow severity, each number of claims
either surely fits below x or surely does not, and with w for its probability,

    cdf(x) = Σ_fitting w  −  Σ_fitting w·P(claims > x)  +  Σ_others w·P(claims ≤ x).

The first sum is exact. The others subtract nothing within a term, so they are known to many digits
however small they are. Which side a term is put on is a free choice: both are identities.

Claims are scaled to a mass of 1, and their true mass goes into w. A component whose claims are all
but surely 0 has no largest likely number of them, so it is taken whole, as if it were one claim.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate

from flint import arb, arb_poly

from exactrisk import limits
from exactrisk.arithmetic.balls import sharpened
from exactrisk.arithmetic.effort import if_exact
from exactrisk.arithmetic.fields import BALLS, EXACT
from exactrisk.arithmetic.symbolic import Real
from exactrisk.errors import NoExactFormError
from exactrisk.models.counts.base import Count
from exactrisk.models.model import Component, Distribution
from exactrisk.models.severities.lattice import Lattice
from exactrisk.models.severities.mixed_lattice import MixedLattice
from exactrisk.references.distribution import exact_pmf
from exactrisk.references.moments import component_moments, raw_moments
from exactrisk.references.tails.from_severities import Tailed, compounded

_WORK = 1 << 21
"""Points times the combinations of claim numbers, or of rational amounts, that are followed."""
_COMBINATIONS = 400
_MOST_CLAIMS = 48
_UNLIKELY = 2.0**-40
_SELDOM_PAID = 2.0**-40


@dataclass(frozen=True)
class _Summand:
    """One combination of numbers of claims with irrational masses."""

    weight: Real
    cdf: list[arb]
    sf: arb_poly
    claims: tuple[Lattice | None, ...]
    """None stands for a component that is taken whole."""

    @cached_property
    def size(self) -> arb:
        return self.weight.sharpened()


class _Rational(Distribution):
    def __init__(self, components: list[Component]) -> None:
        self._derive(components=tuple(components))


def _weights(count: Count, n: int) -> list[Real]:
    """p₀ … pₙ₋₁. Only rationals can make a tie, so the others need no more than a name."""
    with if_exact():
        if all(p.rational is not None for p in count.probabilities(EXACT, 2)):
            return count.probabilities(EXACT, n)
    balls = sharpened(lambda: count.probabilities(BALLS, n))
    named = [Real.of(0) if ball.is_zero() else Real.named("chance", ball) for ball in balls]
    return named if count.p0 is None else [Real.of(count.p0), *named[1:]]


class Split:
    """The formula of the module, with the rational components taken together, exactly."""

    def __init__(self, model: Distribution, points: int) -> None:
        self.model, self.points = model, points
        counts: dict[Lattice, list[Count]] = {}
        rational, resting = [], []
        for part in model.components:
            if not part.count.signs_proven:
                raise NoExactFormError("the count's probabilities may be negative")
            if part.lattice.is_rational or part.last == 0:
                rational.append(part)
            elif part.count.last is None and part.lattice.mass_from(1) < _SELDOM_PAID:
                resting.append(part)
            else:
                counts.setdefault(part.lattice, []).append(part.count)
        self._amounts = self._rational_amounts(rational)
        self._sizes = {y: mass.sharpened() for y, mass in self._amounts.items()}
        self._groups = list(counts.items())
        self._require_affordable(len(resting) + sum(map(len, counts.values())))
        self._claims = [Tailed.of_claim(lattice, points).normalised() for lattice in counts]
        self._chances: list[list[Real]] = [[] for _ in counts]
        self._terms: list[_Summand] = []
        self._left_out: list[tuple[arb, list[arb]]] = []
        self._cdfs: dict[int, Real] = {}
        weight, total = Real.of(1), Tailed.at_zero(points, arb(1))
        for part in resting:
            weight *= component_moments(EXACT, part, 0, {})[0]
            whole = compounded(part.count, Tailed.of_claim(part.lattice, points))
            total = total.plus(whole.normalised())
        self._follow(0, weight, total, (None,) * len(resting))

    def value(self, name: str, x: int) -> Real:
        if name in ("pmf", "cdf"):
            return self._cdf(x) - (self._cdf(x - 1) if name == "pmf" else 0)
        if name == "sf":
            return Real.of(raw_moments(EXACT, self.model, 0)[0] - self._cdf(x))
        # The premium is the mean less the sum of sf below x.
        self._require_affordable(x // 8)
        mass, mean = raw_moments(EXACT, self.model, 1)
        return Real.of(sum(map(self._cdf, range(x)), mean - mass * x) * self.model.step)

    def _rational_amounts(self, parts: list[Component]) -> dict[int, Real]:
        factor = Real.of(1)
        for part in parts:
            factor *= component_moments(EXACT, part, 0, {})[0] if part.last == 0 else 1
        moving = [part for part in parts if part.last != 0]
        pmf = exact_pmf(_Rational(moving), self.points) if moving else [Real.of(1)]
        return {y: factor * mass for y, mass in enumerate(pmf) if mass}

    def _require_affordable(self, combinations: int) -> None:
        what = "the number of combinations of claims"
        limits.require(combinations, _COMBINATIONS, what)
        limits.require(combinations * self.points * len(self._amounts), _WORK, f"work for {what}")

    def _follow(
        self, group: int, weight: Real, total: Tailed, claims: tuple[Lattice | None, ...]
    ) -> None:
        """Add each number of claims of this group, and of the later ones, to those in `total`."""
        if group == len(self._groups):
            self._require_affordable(len(self._terms))
            self._terms.append(_Summand(weight, self._running(total), total.sf, claims))
            return
        lattice, counts = self._groups[group]
        ends = [count.last for count in counts]
        last = None if None in ends else sum(end or 0 for end in ends)
        p = self._chances[group]
        n, unlikely = 0, False
        while last is None or n <= last:
            if unlikely or n > _MOST_CLAIMS:
                # More claims only lower the cdf, and no weight passes the counts' whole mass.
                most = weight.sharpened()
                for own, later in self._groups[group:]:
                    for count in later:
                        most *= component_moments(BALLS, Component(count, own), 0, {})[0]
                self._left_out.append((most, self._running(total)))
                return
            if n == len(p):
                rows = (_weights(count, n + n // 2 + 4) for count in counts)
                p[:] = reduce(lambda left, right: EXACT.convolve(left, right, len(left)), rows)
            if p[n]:
                self._follow(group + 1, weight * p[n] * lattice.total**n, total, claims)
                unlikely = bool(self._running(total)[-1] < _UNLIKELY)
            n, total, claims = n + 1, total.plus(self._claims[group]), (*claims, lattice)

    def _running(self, total: Tailed) -> list[arb]:
        return list(accumulate(map(total.pmf.__getitem__, range(self.points))))

    def _cdf(self, x: int) -> Real:
        if x not in self._cdfs:
            exact, rest, most = Real.of(0), arb(0), arb(0)
            for y, mass in self._amounts.items():
                if y <= x:
                    whole, small = self._irrational_cdf(x - y)
                    exact, rest = exact + mass * whole, rest + self._sizes[y] * small
                    most += self._sizes[y] * sum(w * cdf[x - y] for w, cdf in self._left_out)
            if not rest.is_zero():
                exact += Real.named("rest", rest)
            if not most.is_zero():
                exact += Real.not_negative(lambda: arb(0).union(most))
            self._cdfs[x] = exact
        return self._cdfs[x]

    def _irrational_cdf(self, x: int) -> tuple[Real, arb]:
        exact, rest = Real.of(0), arb(0)
        for term in self._terms:
            only = term.claims[0] if len(term.claims) == 1 else None
            if isinstance(only, MixedLattice):
                exact += term.weight * (1 - only.tail_form(x) / only.total)
            elif term.cdf[x] < 0.5:
                rest += term.size * term.cdf[x]
            else:
                exact, rest = exact + term.weight, rest - term.size * term.sf[x]
        return exact, rest
