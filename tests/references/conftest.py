"""Count laws with closed forms in mpmath, which share nothing with the package."""

from fractions import Fraction as F
from functools import cache

import mpmath
import pytest

import exactrisk as er

mp = mpmath.mp.clone()
mp.dps = 70
q = mp.mpf


def poisson(mean):
    return lambda n: mp.exp(-q(mean)) * q(mean) ** n / mp.factorial(n)


def binomial(size, p):
    return lambda n: mp.binomial(size, n) * q(p) ** n * (1 - q(p)) ** (size - n) if n <= size else 0


def negative_binomial(r, a):
    return lambda n: mp.rf(q(r), n) / mp.factorial(n) * q(a) ** n * (1 - q(a)) ** q(r)


def modified(p, p0):
    return lambda n: q(p0) if n == 0 else p(n) * (1 - q(p0)) / (1 - p(0))


def added(left, right):
    left, right = cache(left), cache(right)
    return lambda n: mp.fsum(left(j) * right(n - j) for j in range(n + 1))


def doubled(p):
    return lambda n: 0 if n % 2 else p(n // 2)


def clustered(p, ratio):
    p, ratio = cache(p), q(ratio)

    def law(n):
        sizes = range(1, n + 1)
        terms = (
            p(j) * mp.binomial(n - 1, j - 1) * (1 - ratio) ** j * ratio ** (n - j) for j in sizes
        )
        return mp.fsum(terms) if n else p(0)

    return law


def inverse_gaussian(mu, beta):
    """Through the Bessel function K of half-integer order."""
    mu, beta = q(mu), q(beta)
    root = mp.sqrt(1 + 2 * beta)
    z = mu * root / beta

    def bessel(n):
        terms = (mp.rf(n - j, 2 * j) / mp.factorial(j) / (2 * z) ** j for j in range(max(n, 1)))
        return mp.fsum(terms)

    return lambda n: mp.exp(mu / beta - z) * (mu / root) ** n / mp.factorial(n) * bessel(n)


def pareto_mixed(alpha, mu):
    alpha, mu = q(alpha), q(mu)
    return lambda n: alpha * mu**n * mp.hyperu(n + 1, n + 1 - alpha, mu)


def normal_mixed(mu, sigma):
    mu, sigma = q(mu), q(sigma)
    z = sigma - mu / sigma
    scale = mp.exp(z**2 / 4 - mu**2 / (2 * sigma**2)) / mp.sqrt(2 * mp.pi) / mp.ncdf(mu / sigma)
    return lambda n: scale * sigma**n * mp.pcfd(-n - 1, z)


def generalized(theta, slope):
    theta, slope = q(theta), q(slope)
    return lambda n: (
        theta * (theta + n * slope) ** (n - 1) * mp.exp(-theta - n * slope) / mp.factorial(n)
    )


def table(*values):
    return lambda n: q(values[n]) if n < len(values) else 0


def fibonacci_like(n):
    """1/(1 − z/4 − z²/32) has irrational poles; to the power 1 it is a sum of two geometrics."""
    big, small = (1 + mp.sqrt(3)) / 8, (1 - mp.sqrt(3)) / 8
    return (big ** (n + 1) - small ** (n + 1)) / (big - small) * (1 - q(1) / 4 - q(1) / 32)


def unequal_shapes(n):
    """The same poles with the exponents 2 ± 1/√3, which no rational form reaches."""
    big, small = (1 + mp.sqrt(3)) / 8, (1 - mp.sqrt(3)) / 8
    shift = 1 / mp.sqrt(3)
    return added(negative_binomial(2 + shift, big), negative_binomial(2 - shift, small))(n)


def logarithmic(a):
    return lambda n: -(q(a) ** n) / n / mp.log(1 - q(a)) if n else 0


LAWS = {
    "poisson": (er.Poisson(2.5), poisson("2.5")),
    "poisson-modified": (er.Poisson(40, p0=0.4), modified(poisson(40), "0.4")),
    "poisson-truncated": (er.Poisson("1e-20", p0=0), modified(poisson("1e-20"), 0)),
    "poisson-zero": (er.Poisson(0), table(1)),
    "all-at-zero": (er.Poisson(3, p0=1), table(1)),
    "binomial": (er.Binomial(12, 0.95), binomial(12, "0.95")),
    "binomial-long": (er.Binomial(60, 0.1), binomial(60, "0.1")),
    "binomial-sure": (er.Binomial(3, 1), table(0, 0, 0, 1)),
    "binomial-never": (er.Binomial(3, 0), table(1)),
    "binomial-empty": (er.Binomial(0, 0.5), table(1)),
    "binomial-modified": (er.Binomial(4, 0.3, p0=0.1), modified(binomial(4, "0.3"), "0.1")),
    "fixed": (er.Fixed(4), table(0, 0, 0, 0, 1)),
    "fixed-modified": (er.Fixed(2, p0=0.25), table("0.25", 0, "0.75")),
    "negative-binomial": (er.NegativeBinomial(2.5, p=0.7), negative_binomial("2.5", "0.3")),
    "tiny-shape": (er.NegativeBinomial("1e-9", a=0.3), negative_binomial("1e-9", "0.3")),
    "extended": (
        er.NegativeBinomial(-0.25, beta=0.25, p0=0.5),
        modified(negative_binomial("-0.25", "0.2"), "0.5"),
    ),
    "geometric": (er.Geometric(mean=0.25), negative_binomial(1, "0.2")),
    "logarithmic": (er.Logarithmic(0.3), logarithmic("0.3")),
    "logarithmic-modified": (er.Logarithmic(0.3, p0=0.2), modified(logarithmic("0.3"), "0.2")),
    "table": (er.Table({1: 0.25, 12: 0.75}), table(0, "0.25", *[0] * 10, "0.75")),
    "sum": (
        er.Sum([er.Binomial(5, 0.4), er.Geometric(a=0.25, p0=0)]),
        added(binomial(5, "0.4"), modified(negative_binomial(1, "0.25"), 0)),
    ),
    "delaporte": (
        er.Delaporte(2, 1.5, a=0.25),
        added(poisson(2), negative_binomial("1.5", "0.25")),
    ),
    "schroeter": (
        er.Schroeter(0.25, 2.125, -0.5),
        added(poisson(2), negative_binomial("1.5", "0.25")),
    ),
    "hermite": (er.Schroeter(0, 0, 3), doubled(poisson("1.5"))),
    "sundt-finite": (er.Sundt([-3, -4], [6, 16]), table("0.125", "0.375", "0.5")),
    "sundt-irrational-poles": (er.Sundt(["1/4", "1/32"], [0, 0]), fibonacci_like),
    "sundt-irrational-shapes": (er.Sundt(["1/4", "1/32"], ["1/2", "1/16"]), unequal_shapes),
    "sundt-head": (
        er.Sundt([0.25], [0], [0.5, 0.375]),
        modified(negative_binomial(1, "0.25"), "0.5"),
    ),
    "polya-aeppli": (er.PolyaAeppli(0.2, er.Poisson(1.5)), clustered(poisson("1.5"), "0.2")),
    "inverse-gaussian": (er.PoissonInverseGaussian(2, 0.2), inverse_gaussian(2, "0.2")),
    "truncated-normal": (er.PoissonTruncatedNormal(1, 2), normal_mixed(1, 2)),
    "generalized": (er.GeneralizedPoisson(2, 0.1), generalized(2, "0.1")),
    "pareto": (er.PoissonPareto(2.5, 3), pareto_mixed("2.5", 3)),
}

SEVERITIES = {
    "unit": [0, 1],
    "at-zero": [F(1, 4), F(1, 2), 0, F(1, 4)],
    "gapped": [0, 0, 0, F(1, 3), 0, 0, 0, F(2, 3)],
    "coarse": [F(1, 10), 0, F(3, 10), 0, F(6, 10)],
    "nothing": [1],
    "long": [F(1, 50)] * 50,
    "cut-off": [0, F(1, 2), F(2, 5)],
}


@cache
def probabilities(name, terms=150):
    return [q(LAWS[name][1](n)) for n in range(terms)]


@pytest.fixture(params=LAWS)
def law(request):
    """A count, with its first 150 probabilities."""
    return LAWS[request.param][0], probabilities(request.param)


@pytest.fixture(params=SEVERITIES)
def masses(request):
    return [F(mass) for mass in SEVERITIES[request.param]]


@pytest.fixture
def ten_point():
    return [0, 0.15, 0.2, 0.25, 0.125, 0.075, 0.05, 0.05, 0.05, 0.025, 0.025]
