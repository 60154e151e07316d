"""V(z) = ∫ e^(−μ(1−z)t)·(1 + t)^(−a−1) dt over t > 0. The Poisson-Pareto pgf is a·V(z).

With x = μ(1 − z), its Taylor coefficients are Vⱼ = μʲ·U(j + 1, j + 1 − a, x), for Tricomi's U, and

    j·(1 − z)·Vⱼ = (j − 1 − a − x)·Vⱼ₋₁ + μ·Vⱼ₋₂.

The middle weight changes sign once. From that turning point the recurrence only adds, in either
direction.
"""

from __future__ import annotations

from functools import partial

from flint import arb
from gmpy2 import mpq

from exactrisk.arithmetic.balls import sharpened, to_ball, working_bits
from exactrisk.arithmetic.fields import Field, Scalar

_LARGEST_TURNING_SHAPE = 256
"""Past this, one value of U can take Arb many seconds, and starting from V₀ is quicker."""
_EXPINT_STEPS = 1000


def pareto_transform(k: Field, a: mpq, mu: mpq, z: Scalar, n: int) -> list[Scalar]:
    """V₀ … Vₙ₋₁, for z < 1."""
    gap = 1 - z
    if not k.is_exact and not gap > 0:
        # V ends at 1, so the caller must come back with a narrower ball.
        return [arb.nan()] * n
    if k.is_exact or n == 1 or a > _LARGEST_TURNING_SHAPE:
        return k.monotone(partial(_from_zero, k, a, mu, n), gap)
    return k.monotone(partial(_from_turning_point, k, a, mu, n), gap)


def _from_zero(k: Field, a: mpq, mu: mpq, n: int, gap: Scalar) -> list[Scalar]:
    x = k.number(mu) * gap
    first = x.exp() * k.special("expint", _expint, k.number(a + 1), x)
    return _onwards(k, a, mu, gap, [first, (1 - (k.number(a) + x) * first) / gap], n)


def _from_turning_point(k: Field, a: mpq, mu: mpq, n: int, gap: arb) -> list[arb]:
    scale = to_ball(mu)
    x = scale * gap

    def term(j: int) -> arb:
        return to_ball(mu) ** j * (to_ball(mu) * gap).hypgeom_u(j + 1, to_ball(j + 1 - a))

    turn = int(max(1, min(n - 1, a + 1 + mpq(float(x)))))
    falling = sharpened(lambda: [term(turn), term(turn - 1)])
    for j in range(turn, 1, -1):
        falling.append((j * gap * falling[-2] + (to_ball(a + 1 - j) + x) * falling[-1]) / scale)
    return _onwards(k, a, mu, gap, falling[::-1], n)


def _onwards(k: Field, a: mpq, mu: mpq, gap: Scalar, terms: list[Scalar], n: int) -> list[Scalar]:
    scale = k.number(mu)
    x = scale * gap
    for j in range(len(terms), n):
        terms.append(((k.number(j - 1 - a) - x) * terms[-1] + scale * terms[-2]) / (j * gap))
    return terms[:n]


def _expint(order: arb, x: arb) -> arb:
    whole = order.unique_fmpz() if order.is_exact() else None
    if whole is None or not 1 <= whole <= _EXPINT_STEPS or working_bits() < _EXPINT_STEPS:
        return x.expint(order)
    # At a whole order Arb takes a limit, which is slow at thousands of bits. n·Eₙ₊₁ = e⁻ˣ − x·Eₙ.
    value, decay = -(-x).ei(), (-x).exp()
    for n in range(1, int(whole)):
        value = (decay - x * value) / n
    return value
