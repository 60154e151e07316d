"""Special functions, each by a form in which Arb is quick and keeps its relative accuracy.

Every branch is a true identity, so the choice among them affects only the width of the ball.
"""

from __future__ import annotations

from flint import arb

from exactrisk.arithmetic.balls import working_bits

_LARGE_SHAPE = 24
_LARGE_ARGUMENT = 10_000


def lower_gamma_ratio(a: arb, t: arb) -> arb:
    """P(a, t) = γ(a, t)/Γ(a), for positive a and t."""
    if t > a and t > 1:
        return 1 - upper_gamma_ratio(a, t)
    if a < _LARGE_SHAPE:
        return t.gamma_lower(a, regularized=1)
    # Here Arb's own routine can lose every bit. The series Σ tʲ/((a + 1)…(a + j)) has positive
    # terms whose ratio falls, so its rest is below a geometric series.
    term, total, divisor, small = arb(1), arb(0), a + 1, arb(2) ** -working_bits()
    if not t < divisor:
        return arb(0).union(1)
    while term > small:
        total += term
        term *= t / divisor
        divisor += 1
    total += arb(0).union(term / (1 - t / divisor))
    return t**a * (-t).exp() * (a + 1).rgamma() * total


def upper_gamma_ratio(a: arb, t: arb) -> arb:
    """Q(a, t) = 1 − P(a, t)."""
    if _is_far(a, t):
        return upper_gamma(a, t) * a.rgamma()
    return t.gamma_upper(a, regularized=1)


def upper_gamma(a: arb, t: arb) -> arb:
    """Γ(a, t), for any real a."""
    return (-t).exp() * t.hypgeom_u(1 - a, 1 - a) if _is_far(a, t) else t.gamma_upper(a)


def erfc(x: arb) -> arb:
    """Far out, Arb's erfc only bounds the value."""
    if x > _LARGE_ARGUMENT:
        return upper_gamma(arb(0.5), x * x) / arb.const_sqrt_pi()
    return x.erfc()


def _is_far(a: arb, t: arb) -> bool:
    return bool(t > 4 * a + _LARGE_ARGUMENT + working_bits())
