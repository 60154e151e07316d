"""sf and stop-loss premiums from the severities' own tails, however small they are.

For a series F, let DF = (F(1) − F(z))/(1 − z): its coefficient at x is the sum of F's past x. So sf
is DG, and the stop-loss premium in steps is DG + D²G. These identities subtract nothing:

    D(AB) = DA·B(1) + A·DB            D²(AB) = D²A·B(1) + DA·DB(1) + A·D²B
    D(P∘F) = DF·Q∘F                   D²(P∘F) = D²F·P′(m) + DF·DF·R∘F

Here m = F(1), Q(u) = (P(m) − P(u))/(m − u), and R is to Q as Q is to P. None needs m = 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate

from flint import arb, arb_poly

from exactrisk.arithmetic.balls import to_ball
from exactrisk.arithmetic.fields import BALLS
from exactrisk.models.counts.base import Count
from exactrisk.models.model import Distribution
from exactrisk.models.severities.lattice import Lattice
from exactrisk.references.balls.near_one import for_count
from exactrisk.references.balls.routes import BallRoutes
from exactrisk.references.balls.steep import product
from exactrisk.references.moments import component_moments
from exactrisk.references.tails.quotients import ClaimMasses, quotients


@dataclass(frozen=True)
class Tailed:
    """The first `points` coefficients of G, DG and D²G, with G(1)."""

    points: int
    pmf: arb_poly
    sf: arb_poly
    mass: arb
    second: arb_poly | None = None
    """None unless premiums are wanted."""

    @staticmethod
    def at_zero(points: int, mass: arb) -> Tailed:
        return Tailed(points, arb_poly([mass]), arb_poly(), mass, arb_poly())

    @staticmethod
    def of_claim(lattice: Lattice, points: int, premiums: bool = False) -> Tailed:
        f = arb_poly(lattice.masses(BALLS, points))
        sf = _sums_past(f, points, lattice.mass_from(points))
        mass = lattice.mass(BALLS)
        if not premiums:
            return Tailed(points, f, sf, mass)
        second = _sums_past(sf, points, lattice.excess_over(points))
        return Tailed(points, f, sf, mass, second)

    def normalised(self) -> Tailed:
        """The same law with a mass of 1, for one that holds no premiums."""
        return Tailed(self.points, self.pmf * (1 / self.mass), self.sf * (1 / self.mass), arb(1))

    def plus(self, other: Tailed) -> Tailed:
        """The sum of the two, which are independent."""
        n = self.points
        pmf = product(self.pmf, other.pmf, n)
        sf = self.sf * other.mass + product(self.pmf, other.sf, n)
        if self.second is None or other.second is None:
            return Tailed(n, pmf, sf, self.mass * other.mass)
        mean = other.sf[0] + other.second[0]
        second = self.second * other.mass + self.sf * mean
        second += product(self.pmf, other.second, n)
        return Tailed(n, pmf, sf, self.mass * other.mass, second)


def tail_work(model: Distribution, points: int) -> int:
    """About how many products of two balls `convolved_tails` takes."""
    return points * sum(min(points, part.count.last or points) + 16 for part in model.components)


def convolved_tails(model: Distribution, points: int, premiums: bool) -> dict[str, list[arb]]:
    """The column sf, and stop_loss too if `premiums`."""
    claims: dict[int, Tailed] = {}
    parts = []
    for part in model.components:
        if part.last == 0:
            parts.append(Tailed.at_zero(points, component_moments(BALLS, part, 0, {})[0]))
            continue
        if id(part.lattice) not in claims:
            claims[id(part.lattice)] = Tailed.of_claim(part.lattice, points, premiums)
        parts.append(compounded(part.count, claims[id(part.lattice)]))
    whole = _sum(parts)
    columns = {"sf": whole.sf}
    if premiums and whole.second is not None:
        columns["stop_loss"] = (whole.sf + whole.second) * to_ball(model.step)
    return {name: [series[x] for x in range(points)] for name, series in columns.items()}


def _sum(parts: Sequence[Tailed]) -> Tailed:
    half = len(parts) // 2
    return _sum(parts[:half]).plus(_sum(parts[half:])) if half else parts[0]


def _sums_past(f: arb_poly, points: int, beyond: arb) -> arb_poly:
    """Σ_{y > x} f(y) for x < points, where `beyond` is the sum from `points` on."""
    return arb_poly(
        list(accumulate(map(f.__getitem__, range(points - 1, 0, -1)), initial=beyond))[::-1]
    )


def compounded(count: Count, claim: Tailed) -> Tailed:
    """The sum of `count` such claims. A count that is made of others is taken apart."""
    n, plain = claim.points, count.plain
    if count.last == 0 or not len(claim.sf):
        return Tailed.at_zero(n, count.pgf(BALLS, claim.mass))
    if len(plain.summands()) > 1:
        whole = _sum([compounded(summand, claim) for summand in plain.summands()])
    elif len(plain.stages()) > 1:
        whole = reduce(lambda inner, stage: compounded(stage, inner), plain.stages(), claim)
    else:
        return _by_quotients(count, claim)
    scale, at_zero = count.claim_scale(BALLS), whole.pmf[0]
    if count.p0 is not None:
        at_zero = count.pgf(BALLS, claim.pmf[0])
    pmf = BallRoutes(n).rescale(whole.pmf, at_zero, scale)
    second = None if whole.second is None else whole.second * scale
    return Tailed(n, pmf, whole.sf * scale, count.pgf(BALLS, claim.mass), second)


def _by_quotients(count: Count, claim: Tailed) -> Tailed:
    n, routes = claim.points, BallRoutes(claim.points)
    f = for_count(routes, count, claim.pmf, lambda: (1 - claim.mass) + claim.sf[0])
    terms = routes.terms_needed(f, count.last)
    mass, *slope = count.taylor(BALLS, claim.mass, 1 if claim.second is None else 2)
    # P = p0 + (1 − p0)·(the truncated law), and a p0 near 1 would only cancel in Q.
    claiming, share = count.truncated if count.p0 else count, to_ball(1 - (count.p0 or 0))
    rows = quotients(claiming, ClaimMasses(f[0], claim.sf[0], claim.mass), terms, 1 + len(slope))
    q, *r = ([c * share for c in row] for row in rows)
    pmf = count.compose(routes, f)
    sf = product(claim.sf, routes.substitute(f, q), n)
    if claim.second is None:
        return Tailed(n, pmf, sf, mass)
    pairs = product(claim.sf, claim.sf, n)
    second = claim.second * slope[0] + product(pairs, routes.substitute(f, r[0]), n)
    return Tailed(n, pmf, sf, mass, second)
