"""Series that fall through thousands of orders, against exact sums and plain ones in mpmath."""

from fractions import Fraction as F
from math import factorial

import mpmath
import pytest
from flint import arb, arb_poly, fmpq
from gmpy2 import mpq

import exactrisk as er
from exactrisk.arithmetic.balls import endpoints, precision
from exactrisk.references import columns
from exactrisk.references.balls import steep
from exactrisk.references.balls.routes import BallRoutes
from exactrisk.references.tails.large_claims import far_tails

mp = mpmath.mp.clone()
mp.dps = 150
q = mp.mpf

BITS = 100
SHAPES = {
    "bell": [(2 * j + 1, -j * j // 8) for j in range(640)],
    "two bells": [(3, -(min(j - 90, 330 - j, key=abs) ** 2)) for j in range(400)],
    "bowl": [(j + 1, (j - 150) ** 2) for j in range(300)],
    "gaps": [(int(j % 48 == 0), -j * j // 4) for j in range(24 * 48)] + [(1, -400_000)],
}
"""Each term is m·2^e."""


def exact_coefficient(left, right, x):
    pairs = [(left[j], right[x - j]) for j in range(len(left)) if 0 <= x - j < len(right)]
    terms = [(m * n, e + f) for (m, e), (n, f) in pairs if m * n]
    least = min((e for _, e in terms), default=0)
    return sum(m << (e - least) for m, e in terms) * mpq(2) ** least


@pytest.mark.parametrize(
    ("one", "other"), [*((name, name) for name in SHAPES), ("bell", "two bells"), ("gaps", "bowl")]
)
def test_a_steep_product_holds_the_exact_one(one, other):
    left, right = SHAPES[one], SHAPES[other]
    points = len(left) + len(right) // 2
    with precision(BITS):
        factors = [arb_poly(list(map(arb, terms))) for terms in (left, right)]
        assert steep._is_steep(*factors)
        product = steep.product(*factors, points)
    assert len(product) <= points
    for x in range(0, points, 3):
        low, high = endpoints(product[x])
        assert low <= exact_coefficient(left, right, x) <= high <= low + low / 2 ** (BITS - 12)


def test_a_steep_product_with_a_negative_term_takes_every_pair():
    """The two large pairs of the sum at 400 cancel, and the small ones are all that is left."""
    left = [(int(j in (96, 304)), -j * j - 4000) for j in range(401)]
    left[0] = left[400] = (1, 200_000)
    right = [*left[:400], (-1, 200_000)]
    with precision(BITS):
        factors = [arb_poly(list(map(arb, terms))) for terms in (left, right)]
        assert steep._is_steep(*factors)
        low, high = endpoints(steep.product(*factors, 401)[400])
    assert low <= exact_coefficient(left, right, 400) <= high


@pytest.mark.parametrize("rare", [F(1, 2**9), F(1, 2**20), F(1, 2**300)])
@pytest.mark.parametrize("mean", [1, 10**4])
def test_a_composition_that_is_cut_short_allows_for_many_small_claims(rare, mean):
    points = 200
    masses = [0, fmpq(*rare.as_integer_ratio()), *[0] * 18, 1]
    weights = [fmpq(mean**n, factorial(n)) for n in range(points)]
    with precision(BITS):
        claim = arb_poly(list(map(arb, masses)))
        total = BallRoutes(points).substitute(claim, list(map(arb, weights)))
    for x in range(points):
        # Of the claims that add up to x, k are 20 and the others 1.
        exact = sum(
            (mean * rare) ** (x - 20 * k) * F(mean**k, factorial(k) * factorial(x - 20 * k))
            for k in range(x // 20 + 1)
        )
        low, high = endpoints(total[x])
        assert low <= mpq(exact) <= high <= low + low / 2 ** (BITS - 12)


def test_the_ends_of_a_ball_whose_radius_is_too_small_to_write_down():
    low, high = endpoints(arb(3, (1, -(10**15))))
    assert 3 - mpq(1, 2**10**6) < low < 3 < high < 3 + mpq(1, 2**10**6)


def poisson_masses(mean, f):
    g = [mp.exp(mean * (f[0] - 1))]
    weighted = [j * mass for j, mass in enumerate(f)]
    for x in range(1, len(f)):
        g.append(mean * mp.fdot(weighted[1 : x + 1], g[::-1]) / x)
    return g


@pytest.mark.parametrize("scale", [10**4, 10**7])
@pytest.mark.parametrize("resting", [False, True])
def test_the_bound_on_a_far_tail_holds_the_claims_past_the_cut(scale, resting):
    """Nearly every claim is one step, so the few that pass the cut are all of the tail."""
    rare, cut, mean = q("1e-60"), 600, 3
    claim = er.Mixture([1 - F(1, 10**60), "1e-60"], [{2: 1}, er.Exponential(scale=2 * scale)])
    parts = [er.Part(er.Poisson(mean), claim)]
    mass = q(1)
    if resting:
        parts.append(er.Part(er.NegativeBinomial(20, p="2e-9"), {0: "1.000000001"}))
        mass = (q("2e-9") / (1 - (1 - q("2e-9")) * q("1.000000001"))) ** 20
    n, balls = far_tails(er.Parts(parts, step=2), cut, float(mp.log(mean * rare * mass)))
    past = [q(1), *(mp.exp(-(j + q(0.5)) / scale) for j in range(n))]
    f = [rare * (past[j] - past[j + 1]) + (1 - rare) * (j == 1) for j in range(n)]
    g = poisson_masses(mean, f)
    expected = mean * (1 - rare + rare * past[1] / -mp.expm1(q(-1) / scale))
    premium = expected - (n - 1) + mp.fdot(g, range(n - 1, -1, -1))
    for ball, truth in zip(balls, (1 - mp.fsum(g), premium), strict=True):
        high = endpoints(ball)[1]
        assert mass * truth <= q(int(high.numerator)) / int(high.denominator) < 3 * mass * truth


def test_the_tail_of_narrow_lognormal_claims_is_summed_from_far_out(monkeypatch):
    found = []
    monkeypatch.setattr(
        columns, "far_tails", lambda *given: found.append(far_tails(*given)) or found[-1]
    )
    upto, step = 600, F(1, 2)
    model = er.Compound(er.Poisson("1e-3"), er.Lognormal(0, 0.1), step=step)
    table = er.reference(model, upto=upto * step, columns="sf,stop_loss")
    assert any(found)
    past = [q(1), *(mp.ncdf(-10 * mp.log((j + q(0.5)) / 2)) for j in range(upto + 100))]
    g = poisson_masses(q("1e-3"), [past[j] - past[j + 1] for j in range(upto + 100)])
    for x in (0, 1, 300, upto):
        premium = mp.fdot(g[x:], range(len(g) - x)) / 2
        for name, truth in (("sf", mp.fsum(g[x + 1 :])), ("stop_loss", premium)):
            assert abs(q(table.text(name, x)) / truth - 1) < q("5.1e-30")


def test_a_tail_that_is_far_below_the_last_mass():
    """Two claims pass x if the first does, or if the second passes what the first has left."""
    x = 700
    table = er.reference(er.Compound(er.Fixed(2), er.Weibull(5, 10)), upto=x)
    past = [q(1), *(mp.exp(-(((j + q(0.5)) / 10) ** 5)) for j in range(x + 1))]
    truth = past[-1] + mp.fsum((past[j] - past[j + 1]) * past[x - j + 1] for j in range(x + 1))
    assert abs(q(table.text("sf", x)) / truth - 1) < q("5.1e-30")


@pytest.mark.parametrize(("shape", "x"), [(30, 100), (200, 150)])
def test_a_tail_whose_exponent_has_hundreds_of_digits(shape, x):
    claim = er.Weibull(shape, 3, method="lower")
    model = er.Individual([er.Policy(q=0.05, severity=claim)], step=10)
    digits, exponent = er.reference(model, upto=10 * x).text("sf", x).split("e")
    with mp.workdps(700):
        logarithm = mp.log10(q("0.05")) - (q(10 * x) / 3) ** shape / mp.log(10)
        assert abs(10 ** (logarithm - int(exponent)) / q(digits) - 1) < q("5.1e-30")


def test_a_premium_whose_exponent_is_longer_than_the_precision():
    """Each later point of this tail is too small to add to the first."""
    model = er.Compound(er.Fixed(1), er.Weibull(60, 3))
    digits, exponent = (
        er.reference(model, upto=90, columns="stop_loss").text("stop_loss", 90).split("e")
    )
    logarithm = -((q("90.5") / 3) ** 60) / mp.log(10)
    assert abs(10 ** (logarithm - int(exponent)) / q(digits) - 1) < q("5.1e-30")


def test_a_composition_with_a_negative_mass_is_not_cut_short():
    """An odd power of this claim is negative, so its running sums bound nothing."""
    points, weights = 200, [int(n == 151) for n in range(200)]
    with precision(BITS):
        claim = arb_poly([0, -(2.0**-20), *[0] * 18, -1])
        total = BallRoutes(points).substitute(claim, list(map(arb, weights)))
    assert total[151] == -(arb(2) ** (-20 * 151))


@pytest.mark.parametrize("power", [200, 400])
def test_a_steep_product_whose_exponents_pass_the_range_of_a_double(power):
    terms = [(j + 1, -(j**power)) for j in range(200)]
    with precision(BITS):
        factor = arb_poly(list(map(arb, terms)))
        assert steep._is_steep(factor, factor)
        product = steep.product(factor, factor, 399)
    with precision(4 * BITS):
        for x in range(399):
            truth = sum(factor[j] * factor[x - j] for j in range(x + 1))
            assert product[x].contains(truth)
            assert product[x].rel_accuracy_bits() > BITS - 12
