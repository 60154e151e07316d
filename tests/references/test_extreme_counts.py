"""Counts with heavy tails, or made of other counts, at their edges. mpmath gives the values."""

from fractions import Fraction as F
from math import factorial

import mpmath
import pytest
from flint import arb

import exactrisk as er
from exactrisk.arithmetic.balls import endpoints, precision
from exactrisk.models.counts.running_product import inner_sums

mp = mpmath.mp.clone()
mp.dps = 80
q = mp.mpf


def assert_values(model, column, expected):
    table = er.reference(model, upto=max(expected), columns=column)
    for x, value in expected.items():
        assert abs(q(table.text(column, x)) / value - 1) < q("5.1e-30")


def generalized(theta, slope, n):
    rate = theta + n * slope
    return theta * rate ** (n - 1) * mp.exp(-rate) / mp.factorial(n)


def pareto(alpha, mu, n):
    """The mixing integral, as Tricomi's function."""
    return alpha * mu**n * mp.hyperu(n + 1, n + 1 - alpha, mu)


def expint(order, x):
    """By its series, for x near 1e-190: mpmath's own takes minutes at thousands of digits."""
    total = -sum((-x) ** k / (factorial(k) * (1 - order + k)) for k in range(30) if k != order - 1)
    if order < 1 or order % 1:
        return total + x ** (order - 1) * mp.gamma(1 - order)
    n = int(order) - 1
    digamma = sum(q(1) / j for j in range(1, n + 1)) - mp.euler
    return total + (-x) ** n / factorial(n) * (digamma - mp.log(x))


def test_the_inner_sums_of_series_that_grow_as_they_are_read():
    with precision(300):
        catalan = [arb(0), arb(1)]
        for m, inner in enumerate(inner_sums(catalan, catalan, 70), 1):
            catalan += [inner] * (m > 1)
        assert [c.unique_fmpz() for c in catalan[1:]] == [
            int(mp.binomial(2 * n, n)) // (n + 1) for n in range(69)
        ]


@pytest.mark.parametrize(("theta", "slope"), [(6, "0.85"), (3, "0.999"), (400, "0.04")])
def test_a_thinned_generalized_poisson_count(theta, slope):
    model = er.Compound(er.GeneralizedPoisson(theta, slope), [0.25, 0.75])
    law = [generalized(q(theta), q(slope), n) for n in range(900)]

    def thinned(x):
        return sum(p * mp.binomial(n, x) * 3**x / q(4) ** n for n, p in enumerate(law))

    assert_values(model, "pmf", {x: thinned(x) for x in (0, 1, 2, 67, 150)})


def test_a_large_generalized_poisson_count_far_below_its_mean():
    model = er.Compound(er.GeneralizedPoisson(20000, 0.55), ["0.999", "0.001"])
    slope, z = q("0.55"), q("0.999")
    t = -mp.lambertw(-slope * z * mp.exp(-slope)).real / slope
    at_zero = mp.exp(20000 * (t - 1))
    assert_values(model, "pmf", {0: at_zero, 1: at_zero * 20 * t / (z * (1 - slope * t))})


def test_the_tail_of_a_generalized_poisson_count_that_is_all_but_never_above_zero():
    theta, slope = q("1e-300"), q("1e-200")
    model = er.Compound(er.GeneralizedPoisson("1e-300", "1e-200"), er.Weibull(5, 2))
    tails = [mp.exp(-(((j + q(0.5)) / 2) ** 5)) for j in range(54)]
    masses = [above - below for above, below in zip([1, *tails], tails, strict=False)]
    beyond, total = tails, 0
    for n in range(1, 60):
        total += generalized(theta, slope, n) * beyond[53]
        beyond = [tails[x] + mp.fdot(masses[: x + 1], beyond[x::-1]) for x in range(54)]
    assert_values(model, "sf", {53: total})


@pytest.mark.parametrize(("alpha", "mu"), [("3", "300"), ("2.5", "40"), ("20", "8e-190")])
def test_a_poisson_pareto_count_on_both_sides_of_its_turning_point(alpha, mu):
    model = er.Compound(er.PoissonPareto(alpha, mu), [0.5, 0.5])
    places = (0, 1, 3, 19, 22, 23, 160, 400)
    assert_values(model, "pmf", {x: pareto(q(alpha), q(mu) / 2, x) for x in places})


@pytest.mark.parametrize(("p0", "nested"), [(None, False), (0.25, False), (None, True)])
def test_a_heavy_tailed_count_whose_claims_all_but_never_pay(p0, nested):
    """A claim is 1 with a chance near 1e-34747, so the total is the count thinned by that."""
    count = er.PoissonPareto(2.5, 20, p0=p0)
    count = er.CompoundCount(count, er.Binomial(1, 0.5)) if nested else count
    model = er.Compound(count, er.Lognormal(-2, 0.005, method="upper", limit=1))
    alpha, mu = q("2.5"), 20 * mp.ncdf(-400) / (2 if nested else 1)
    scale = 1 if p0 is None else 0.75 / (1 - pareto(alpha, q(20), 0))

    def mass(n):
        """The first term in μ of the mixing integral; the next is smaller by 1e-17000."""
        if n < alpha:
            return scale * mu**n * mp.gamma(alpha - n) / mp.gamma(alpha)
        return scale * alpha * mu**alpha * mp.gamma(n - alpha) / mp.factorial(n)

    def tail(n):
        return scale * mu**alpha * mp.gamma(n + 1 - alpha) / mp.factorial(n)

    assert_values(model, "pmf", {n: mass(n) for n in (1, 2, 3, 30)})
    assert_values(model, "sf", {0: mass(1), 1: mass(2), 2: tail(2), 30: tail(30)})
    assert_values(model, "stop_loss", {30: tail(30) * 30 / (alpha - 1)})


@pytest.mark.parametrize("lost", ["1e-40", "1e-20", "0.45", "0.1", "0.01"])
@pytest.mark.parametrize("alpha", ["0.5", "7", "20.5"])
def test_a_heavy_tailed_count_beside_a_table_that_loses_mass(alpha, lost):
    """Each claim is 0, 1 or lost. With a Poisson mean Λ, none is lost with chance e^(−lost·Λ)."""
    severity = er.Pmf([1 - F(lost) - F(1, 4), F(1, 4)], "as_given")
    model = er.Compound(er.PoissonPareto(alpha, "1e-190"), severity)
    with mp.workdps(4200):
        a, mu, paid = q(alpha), q("1e-190"), q(1) / 4

        def moments(rate, n):
            """E[Λʲ·e^(−rate·Λ)]/j! for j < n, by the binomial theorem."""
            x = mu * rate
            terms = [expint(a + 1 - i, x) for i in range(n)]
            sums = (mp.difference(terms, j) * mu**j / mp.factorial(j) for j in range(n))
            return [a * mp.exp(x) * total for total in sums]

        pmf = [m * paid**j for j, m in enumerate(moments(q(lost) + paid, 26))]
        mass, mean = moments(q(lost), 2)
        tail = mass - sum(pmf)
        premium = mean * paid - sum(j * p for j, p in enumerate(pmf)) - 25 * tail
    assert_values(model, "sf", {25: tail})
    assert_values(model, "stop_loss", {25: premium})


def test_heavy_tailed_clusters_of_heavy_tailed_size_whose_claims_seldom_pay():
    count = er.CompoundCount(er.PoissonPareto(4, 6), er.PoissonPareto(3, 10))
    model = er.Compound(count, er.Lognormal(-2, 0.005, method="upper", limit=1))
    assert_values(model, "pmf", {1: 2 * 5 * mp.ncdf(-400)})


def test_a_claim_too_rare_for_a_heavy_tailed_count_is_refused_with_its_cause():
    model = er.Compound(er.PoissonPareto(2, 20), er.Lognormal(-3, 0.001, method="upper"))
    with pytest.raises(er.LimitError, match="beside a count with a heavy tail; lower the step"):
        er.reference(model, upto=3)


def test_clusters_that_lose_mass_give_a_heavy_tailed_count_all_its_moments():
    count = er.CompoundCount(er.PoissonPareto(0.5, 2), er.Table([0.5, "0.4999999999"]))
    rate = 2 * q("1e-10")
    mean = q("0.4999999999") * mp.hyperu(2, 1.5, rate)
    assert abs(q(str(er.risk(er.Compound(count), level=0.5).mean)) / mean - 1) < q("5.1e-30")


def test_a_cluster_size_whose_exact_form_is_past_the_limits():
    size = er.NegativeBinomial(60000, a="7e-159", p0=0)
    model = er.Compound(er.CompoundCount(er.Geometric(a=0.5), size))
    assert_values(model, "pmf", {1: q("0.25"), 3: q("0.0625")})


@pytest.mark.parametrize("nesting", ["sum", "clusters"])
def test_the_mass_at_zero_of_a_nested_count_that_is_never_zero(nesting):
    inner = er.Poisson(100_000, p0=0.5)
    rise = mp.exp(-50_000) / 2
    if nesting == "sum":
        count, expected = er.Sum([inner, inner], p0=0), rise / q(0.75)
    else:
        count = er.CompoundCount(er.Poisson(2), inner, p0=0)
        expected = 2 * rise / mp.expm1(1)
    assert_values(er.Compound(count, [0.5, 0.5]), "pmf", {0: expected})


def test_the_rise_of_a_nested_count_between_two_points():
    parts = er.Binomial(2, 0.5, p0=0.5), er.Table([0.25, 0.25, 0.5])

    def first(z):
        return F(1, 2) + z / 3 + z * z / 6

    def second(z):
        return (1 + z + 2 * z * z) / 4

    pgfs = {
        er.Sum(parts): lambda z: first(z) * second(z),
        er.CompoundCount(*parts): lambda z: first(second(z)),
    }
    for count, pgf in pgfs.items():
        with precision(100):
            low, high = endpoints(count.rise(arb(0.25), arb(0.5)))
        assert low <= pgf(F(3, 4)) - pgf(F(1, 4)) <= high < low + F(1, 10**20)
