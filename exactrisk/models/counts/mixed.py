"""Mixed and generalised Poisson counts."""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import arb
from gmpy2 import mpq

from exactrisk.arithmetic.balls import between_ends, to_ball
from exactrisk.arithmetic.exact import ONE, ZERO, Number, in_range, to_rational
from exactrisk.arithmetic.fields import BALLS, Field, Scalar
from exactrisk.errors import NoExactFormError
from exactrisk.models.continuous.special import erfc
from exactrisk.models.counts.base import Count, CountRecurrence, SundtClass, ratio_terms
from exactrisk.models.counts.panjer import NegativeBinomial, Poisson, check_size
from exactrisk.models.counts.pareto_transform import pareto_transform
from exactrisk.models.counts.running_product import inner_sums
from exactrisk.models.routes import Routes, Series


class PoissonInverseGaussian(Count, family="poisson_inverse_gaussian"):
    """pgf exp(μ/β·(1 − √(1 + 2β(1 − z)))): mean μ, variance μ(1 + β)."""

    mu: mpq
    beta: mpq

    def __init__(self, mu: Number, beta: Number, *, p0: Number | None = None) -> None:
        self._record(mu=in_range(mu, "mu", "(0, inf)"), beta=in_range(beta, "beta", "(0, inf)"))
        check_size(self.mu, "mu")
        self._modify(p0)

    @property
    def radius(self) -> mpq:
        return 1 + 1 / (2 * self.beta)

    @property
    def cluster(self) -> NegativeBinomial:
        """The law is a Poisson number of these, with the mean `cluster_rate`."""
        return NegativeBinomial(mpq(-1, 2), beta=2 * self.beta, p0=0)

    def cluster_rate(self, k: Field) -> Scalar:
        root = k.power(k.number(1 + 2 * self.beta), mpq(1, 2))
        if not k.is_exact:
            # root − 1 = 2β/(root + 1), which does not cancel when β is tiny.
            return k.number(2 * self.mu) / (root + 1)
        return k.number(self.mu / self.beta) * (root - 1)

    def _taylor(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        mu, beta = k.number(self.mu), k.number(self.beta)
        square = 1 + 2 * beta * (1 - z)
        root = k.power(square, mpq(1, 2))
        value = (mu / beta * (1 - root) if k.is_exact else 2 * mu * (z - 1) / (1 + root)).exp()
        # From the differential equation square·P″ = β·P′ + μ²·P.
        return _three_term(
            value,
            value * mu / root,
            lambda j: (beta * (2 * j - 3) / (square * j), mu * mu / (square * (j * (j - 1)))),
            n,
        )

    def _compose(self, routes: Routes, f: Series) -> Series:
        if routes.field.is_exact:
            # The cluster masses are irrational, and the exact Poisson route takes rationals.
            return super()._compose(routes, f)
        return routes.poisson(self.cluster.compose(routes, f), self.cluster_rate(routes.field))

    def _recurrence(self) -> CountRecurrence:
        """Panjer and Wang (11), times (1 + 2β)·n(n − 1)."""
        beta, scale = self.beta, 1 + 2 * self.beta
        return CountRecurrence(
            (ZERO, -scale, scale), ((3 * beta, -5 * beta, 2 * beta), (self.mu**2,)), omega=1
        )


class PoissonPareto(Count, family="poisson_pareto"):
    """Poisson, with a mean that has the density α μ^α/(μ + x)^(α+1)."""

    alpha: mpq
    mu: mpq

    def __init__(self, alpha: Number, mu: Number, *, p0: Number | None = None) -> None:
        self._record(alpha=in_range(alpha, "alpha", "(0, inf)"), mu=in_range(mu, "mu", "(0, inf)"))
        check_size(self.alpha, "alpha")
        check_size(self.mu, "mu")
        self._modify(p0)

    @property
    def finite_moments(self) -> int:
        return 3 if self.p0 == 1 else sum(order < self.alpha for order in (1, 2, 3))

    def _taylor(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        if k.is_zero(z - 1):
            ratios = [k.number(self.mu / (self.alpha - j)) for j in range(1, n)]
            return ratio_terms(k.number(1), ratios)
        return [
            k.number(self.alpha) * term for term in pareto_transform(k, self.alpha, self.mu, z, n)
        ]

    def _tail_taylor(self, order: int, z: arb, n: int) -> list[arb] | None:
        # Each quotient integrates the density of the mean once more, which needs one more moment.
        if order - 1 >= self.alpha:
            return None
        falling = math.prod(to_ball(self.alpha - i) for i in range(1, order))
        factor = to_ball(self.mu) ** order / falling
        terms = pareto_transform(BALLS, self.alpha - order, self.mu, z, n)
        return [factor * term for term in terms]

    def _sundt_class(self) -> SundtClass:
        """Panjer and Wang (9)."""
        return SundtClass((ONE, ZERO), (-(1 + self.alpha + self.mu), self.mu), omega=1)


class PoissonTruncatedNormal(Count, family="poisson_truncated_normal"):
    """Poisson, with a mean that is normal(μ, σ²) given that it is positive."""

    mu: mpq
    sigma: mpq

    def __init__(self, mu: Number, sigma: Number, *, p0: Number | None = None) -> None:
        self._record(mu=to_rational(mu, "mu"), sigma=in_range(sigma, "sigma", "(0, inf)"))
        check_size(self.mu, "mu")
        check_size(self.sigma**2, "sigma")
        self._modify(p0)

    @property
    def radius(self) -> None:
        return None

    def _taylor(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        def terms(z: Scalar) -> list[Scalar]:
            mu, sigma, s = k.number(self.mu), k.number(self.sigma), 1 - z
            variance, shifted = sigma * sigma, mu - sigma * sigma * s
            kept = k.special("normal_cdf", _normal_cdf, mu / sigma)
            tilted = k.special("normal_cdf", _normal_cdf, shifted / sigma)
            value = (variance * s * s / 2 - mu * s).exp() * tilted / kept
            if k.is_zero(s):
                value = k.number(1)
            edge = sigma * k.special("normal_pdf", _normal_pdf, mu / sigma) / kept
            return _three_term(
                value, shifted * value + edge, lambda j: (shifted / j, variance / j), n
            )

        return k.monotone(terms, z)

    def _sundt_class(self) -> SundtClass:
        """Panjer and Wang (10), which holds from n = 2, not from n = 1 as printed."""
        variance = self.sigma**2
        return SundtClass((ZERO, ZERO), (self.mu - variance, variance), omega=1)


class GeneralizedPoisson(Count, family="generalized_poisson"):
    """pₙ = θ(θ + nλ)^(n−1) e^(−θ−nλ)/n!, for 0 ≤ λ < 1. In a model file `lambda_` is `lambda`."""

    theta: mpq
    lambda_: mpq

    def __init__(self, theta: Number, lambda_: Number, *, p0: Number | None = None) -> None:
        self._record(
            theta=in_range(theta, "theta", "(0, inf)"),
            lambda_=in_range(lambda_, "lambda", "[0, 1)"),
        )
        check_size(self.theta, "theta")
        self._modify(p0)

    @property
    def radius(self) -> mpq | None:
        # Below the true radius e^(λ−1)/λ, since a cubic Taylor sum underrates exp, and above 1.
        u = self.lambda_ - 1
        return (1 + u + u**2 / 2 + u**3 / 6) / self.lambda_ if self.lambda_ else None

    def _taylor(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        theta, slope = self.theta, self.lambda_
        if slope == 0:
            return Poisson(theta).taylor(k, z, n)
        if k.is_zero(z):
            return self._probabilities(k, n)
        if k.is_zero(z - 1) and n <= 4:
            return [k.number(moment) for moment in self._binomial_moments()[:n]]
        if k.is_exact:
            raise NoExactFormError(
                "a generalized Poisson count has an exact form only when the severity has "
                "no mass at 0 and sums to 1"
            )
        return self._shifted(z, n)

    def _shifted(self, z: arb, n: int) -> list[arb]:
        """P = exp(θ(t − 1)), where t = z·E and E = exp(λ(t − 1)).

        So P′ = θ·t′·P and E′ = λ·t′·E. Solved for their newest terms, these subtract nothing.
        """
        theta, slope = to_ball(self.theta), to_ball(self.lambda_)
        gain, *first = between_ends(self._first_terms, z)
        e, p, weighted = first[:1], first[1:], [arb(0)]
        sums = zip(inner_sums(weighted, e, n), inner_sums(weighted, p, n), strict=True)
        for m, (for_e, for_p) in enumerate(sums, 1):
            e.append(slope * gain * (for_e / m + e[-1] * e[0]))
            weighted.append(m * (z * e[m] + e[m - 1]))
            p.append(theta * (for_p + weighted[m] * p[0]) / m)
        return p

    def _first_terms(self, z: arb) -> list[arb]:
        """1/(1 − λt), E and P, which rise with z. −λt = W(−λz·e^(−λ)), Lambert's main branch."""
        slope = to_ball(self.lambda_)
        t = (-slope * z * (-slope).exp()).lambertw() / -slope
        return [1 / (1 - slope * t), (slope * (t - 1)).exp(), (to_ball(self.theta) * (t - 1)).exp()]

    def _probabilities(self, k: Field, n: int) -> list[Scalar]:
        weights = ratio_terms(k.number(self.theta), [k.number(mpq(1, j)) for j in range(1, n)])
        rates = (k.number(self.theta + j * self.lambda_) for j in range(n))
        return [weights[j] * k.power(rate, j - 1) * (-rate).exp() for j, rate in enumerate(rates)]

    def _binomial_moments(self) -> list[mpq]:
        rest = 1 - self.lambda_
        mean, variance = self.theta / rest, self.theta / rest**3
        second = variance + mean**2
        third = self.theta * (1 + 2 * self.lambda_) / rest**5 + 3 * mean * variance + mean**3
        return [ONE, mean, (second - mean) / 2, (third - 3 * second + 2 * mean) / 6]


def _three_term(
    first: Scalar, second: Scalar, weights: Callable[[int], tuple[Scalar, Scalar]], n: int
) -> list[Scalar]:
    terms = [first, second]
    for j in range(2, n):
        near, far = weights(j)
        terms.append(near * terms[-1] + far * terms[-2])
    return terms[:n]


def _normal_cdf(x: arb) -> arb:
    return erfc(-x / arb(2).sqrt()) / 2


def _normal_pdf(x: arb) -> arb:
    return (-x * x / 2).exp() / (2 * arb.pi()).sqrt()
