"""A bound on the far tail where a severity has no generating function past 1, as a lognormal.

Either every claim is below a cut, and Chernoff's bound holds for the masses below it; or the number
B of claims from the cut on is at least 1. Then the chance is at most E[B], and the premium at most
E[B·S], where S is the total.
"""

from __future__ import annotations

import math

from flint import arb, arb_poly

from exactrisk.arithmetic.balls import precision
from exactrisk.arithmetic.fields import BALLS
from exactrisk.models.model import Distribution
from exactrisk.references.moments import component_moments, finite_moments
from exactrisk.references.tails.chernoff import BOUND_BITS, Chernoff


def far_tails(model: Distribution, cut: int, log_tail: float) -> tuple[int, tuple[arb, arb]] | None:
    """An n up to `cut` past which about exp(log_tail) is left, with the balls of `Chernoff.tails`.

    None if there is no such n, or no finite mean.
    """
    parts = model.components
    if finite_moments(model) == 0 or any(p.count.radius == 1 for p in parts if p.last is None):
        return None
    unbounded = [part for part in parts if part.last != 0 and part.lattice.last is None]
    endless = {id(part.lattice): part.lattice for part in unbounded}
    with precision(BOUND_BITS):
        known: dict[int, list[arb]] = {}
        moments = [component_moments(BALLS, part, 1, known) for part in parts]
        # Each term below has the masses of some components as factors, and those may pass 1.
        factor, mean = math.prod(m.max(1) for m, _ in moments), sum(m for _, m in moments)
        beyond = {key: (own.mass_from(cut), own.excess_over(cut)) for key, own in endless.items()}
        chance = premium = arb(0)
        for part in unbounded:
            (share, excess), claim = beyond[id(part.lattice)], known[id(part.lattice)][1]
            _, claims, pairs = part.count.taylor(BALLS, part.lattice.mass(BALLS), 3)
            others = 2 * pairs * claim + claims * mean
            chance += factor * claims * share
            premium += factor * (claims * (excess + cut * share) + share * others)
        if not 0 < chance < arb(log_tail).exp():
            return None
        heads = {key: arb_poly(own.masses(BALLS, cut)) for key, own in endless.items()}
    bound = Chernoff(model, heads)
    if (found := bound.reach(log_tail)) is None or found[0] > cut:
        return None
    tail, excess = bound.tails(*found)
    with precision(BOUND_BITS):
        return found[0], (arb(0).union(tail + chance), arb(0).union(excess + premium))
