"""Values at the edges of the proofs, against closed forms and plain sums in mpmath."""

from fractions import Fraction as F
from functools import partial
from itertools import product

import mpmath
import pytest
from flint import arb, ctx
from gmpy2 import mpq

import exactrisk as er
from exactrisk.arithmetic import effort
from exactrisk.arithmetic.balls import (
    Ladder,
    accuracy,
    between_ends,
    endpoints,
    precision,
    sharpened,
)
from exactrisk.arithmetic.rounding import round_rational
from exactrisk.arithmetic.symbolic import Real
from exactrisk.references.columns import exact_columns
from exactrisk.references.rounding import exact_part, tie_forms
from exactrisk.references.rounding.settling import why_undecided
from exactrisk.references.tails import from_severities, quotients
from exactrisk.references.tails.chernoff import Chernoff

mp = mpmath.mp.clone()
mp.dps = 80
q = mp.mpf


def assert_value(model, column, x, expected):
    text = er.reference(model, upto=x, columns=column).text(column, x)
    assert abs(q(text) / expected - 1) < q("5.1e-30")


def lognormal_cdf(y, mu, sigma):
    return mp.ncdf((mp.log(y) - mu) / q(sigma))


def weibull_sf(y):
    return mp.exp(-((y / q(10)) ** 5))


def narrow_sf(y):
    return mp.ncdf((1 - mp.log(y)) * 100)


@pytest.mark.parametrize("upto", [300, 1100])
def test_a_component_at_zero_with_a_huge_mass_counts_in_the_tail(upto):
    rare = F(1, 10**400)
    resting = er.Part(er.NegativeBinomial(2000, p="2e-9"), {0: "1.000000001"})
    model = er.Parts([resting, er.Part(er.Poisson(1), {1: 1 - rare, 1000: rare})])
    mass = (q("2e-9") / (1 - (1 - q("2e-9")) * q("1.000000001"))) ** 2000
    text = er.reference(model, upto=upto, columns="sf").text("sf", 300)
    assert abs(q(text) / (mass * q("1e-400")) - 1) < q("5.1e-30")


def test_the_bound_on_a_tail_holds_the_mass_of_a_component_at_zero():
    resting = er.Part(er.NegativeBinomial(20, p="2e-9"), {0: "1.000000001"})
    model = er.Parts([resting, er.Part(er.Geometric(a=0.5))])
    # The mass is over 2²⁰, and 2⁻³⁰ of it lies at 30 and beyond.
    assert endpoints(Chernoff(model).tails(30, 0.6)[0])[1] > mpq(1, 2**10)


def test_an_unstable_count_recurrence_is_not_fed_a_rounded_mass_at_zero():
    thinned = 3 * q(240) ** 100 * mp.hyperu(101, 98, 240)
    assert_value(er.Compound(er.PoissonPareto(3, 300), [0.2, 0.8]), "pmf", 100, thinned)


def test_a_poisson_pareto_count_at_thousands_of_bits():
    text = er.reference(er.PoissonPareto(3, 40), upto=0, digits=400, columns="pmf").text("pmf", 0)
    with mp.workdps(420):
        assert abs(q(text) / (3 * mp.exp(40) * mp.expint(4, 40)) - 1) < q("5.1e-400")


def test_sharpening_stops_when_its_input_sets_the_radius():
    rounds = []

    def compute():
        rounds.append(ctx.prec)
        return [arb(1, 2.0**-20)] * 1000

    with precision(100):
        sharpened(compute)
    assert len(rounds) == 2


def test_a_ladder_gives_a_ball_with_no_correct_bit_a_bounded_chance():
    ladder = Ladder(100, 1 << 20)
    while ladder.climb({0: arb(0, 1)}):
        pass
    assert ladder.stalled
    assert 4000 < ladder.bits < 20_000


def test_a_monotone_function_is_held_between_both_ends():
    with precision(100):
        (ball,) = between_ends(lambda z: [3 * z], arb(2, 1))
    low, high = endpoints(ball)
    assert low <= 3 < 9 <= high


AT_ZERO = {
    "poisson": (er.Poisson(2, p0=0), lambda z: mp.expm1(2 * z) / mp.expm1(2)),
    "logarithmic": (er.Logarithmic(0.5), lambda z: mp.log1p(-z / 2) / mp.log(0.5)),
    "binomial": (er.Binomial(2, 0.5, p0=0), lambda z: z * (2 + z) / 3),
    "geometric": (er.Geometric(a=0.5, p0=0), lambda z: z / (2 - z)),
    "extended": (
        er.NegativeBinomial(-0.5, a=0.75, p0=0),
        lambda z: -2 * mp.expm1(mp.log1p(-3 * z / 4) / 2),
    ),
    "table": (er.Table({0: 0.5, 12: 0.5}, p0=0), lambda z: z**12),
    "hermite": (er.Schroeter(0, 0, 2, p0=0), lambda z: mp.expm1(z * z) / mp.expm1(1)),
    "head": (er.Sundt([0.25], [0], [0, 0.75]), lambda z: 3 * z / (4 - z)),
    "sum": (er.Sum([er.Poisson(1)] * 2, p0=0), lambda z: mp.expm1(2 * z) / mp.expm1(2)),
    "clusters": (
        er.PolyaAeppli(0.5, er.Poisson(2), p0=0),
        lambda z: mp.expm1(2 * z / (2 - z)) / mp.expm1(2),
    ),
}


@pytest.mark.parametrize("name", AT_ZERO)
@pytest.mark.parametrize("sigma", ["1.2", "0.1", "0.01"])
def test_the_mass_at_zero_of_a_count_that_is_never_zero(name, sigma):
    count, pgf = AT_ZERO[name]
    model = er.Compound(count, er.Lognormal(10, sigma), step=10)
    assert_value(model, "pmf", 0, pgf(lognormal_cdf(5, 10, sigma)))


def test_the_rise_of_a_pgf_allows_for_its_remainder():
    with precision(200):
        low, high = endpoints(er.Geometric(a=0.5)._expanded_rise(arb(0), arb(2) ** -40, 2))
    assert low <= 1 / (2 - mpq(1, 2**40)) - mpq(1, 2) <= high


def test_a_mass_at_zero_that_is_all_but_one():
    model = er.Compound(er.Poisson(3, p0=0), er.Exponential(1), step=100_000)
    assert_value(model, "sf", 0, 3 * mp.exp(-50_000) / -mp.expm1(-3))


def rounded_masses(survival, end):
    past = [q(1), *(survival(j + q(0.5)) for j in range(end))]
    return [past[j] - past[j + 1] for j in range(end)], past[1:]


@pytest.mark.parametrize(
    ("severity", "survival"),
    [(er.Weibull(5, 10), weibull_sf), (er.Lognormal(1, 0.01), narrow_sf)],
)
def test_tails_that_no_subtraction_reaches(severity, survival):
    f, past = rounded_masses(survival, 160)
    # Two claims pass x if the first does, or if the second passes what the first has left.
    two = [past[x] + mp.fsum(f[j] * past[x - j] for j in range(x + 1)) for x in range(160)]
    policies = [er.Policy(q=chance, severity=severity) for chance in (0.1, 0.5)]
    for model, p1, p2 in (
        (er.Compound(er.Fixed(1), severity), 1, 0),
        (er.Compound(er.Binomial(2, 0.1), severity), q("0.18"), q("0.01")),
        (er.Individual(policies), q("0.5"), q("0.05")),
    ):
        sf = [p1 * one + p2 * both for one, both in zip(past, two, strict=True)]
        assert_value(model, "sf", 98, sf[98])
        assert_value(model, "stop_loss", 98, mp.fsum(sf[98:]))


@pytest.mark.parametrize("method", ["rounding", "lower", "upper", "unbiased"])
@pytest.mark.parametrize("limit", [None, 5, 6, 6.5, 9])
def test_the_excess_of_a_lattice_past_a_point(method, limit):
    lattice = er.Compound(er.Fixed(1), er.Pareto(60, 40, limit=limit, method=method)).lattice
    f = lattice.rationals(400)[6:]
    with precision(100):
        found = [float(lattice.mass_from(6)), float(lattice.excess_over(6))]
    expected = [float(sum(f)), float(sum(j * mass for j, mass in enumerate(f)))]
    assert found == pytest.approx(expected, rel=1e-14, abs=0)


def test_a_convolved_tail_of_a_rare_claim_gains_with_the_precision():
    model = er.Compound(er.Poisson("4e-401"), er.Pareto(7, 100, method="upper"))
    premium = mp.zeta(7, 130) * 100**7 * q("4e-401")
    text = er.reference(model, upto=29, digits=60, columns="stop_loss").text("stop_loss", 29)
    assert abs(q(text) / premium - 1) < q("5.1e-60")


COUNTS = [er.Geometric(a=0.01), er.Binomial(40, 0.3, p0=0.9), er.Table([0.5, 0, "0.5000000001"])]
COUNTS += [er.Sum(COUNTS[::2], p0=0.25), er.CompoundCount(*COUNTS[::2], p0=0.25)]
COUNTS += [er.CompoundCount(er.Binomial(3, 0.5), er.Geometric(a=0.01))]
CLAIMS = [er.Pmf({0: 0.25, 1: 0.25, 2: 0.2, 40: 0.1}, "as_given"), er.GeometricSeverity(0.1)]


@pytest.mark.parametrize(("count", "claim"), list(product(COUNTS, CLAIMS)))
@pytest.mark.parametrize("bits", [8, 100])
def test_convolved_tails_hold_the_exact_ones(count, claim, bits):
    parts = [er.Part(count, claim), er.Part(er.Fixed(2), er.Pmf([0.5], "as_given"))]
    model = er.Parts([*parts, er.Part(er.Binomial(3, "1e-9"), claim)], step=1)
    exact = exact_columns(model, 12, ("sf", "stop_loss"))
    with precision(30 + bits):
        columns = from_severities.convolved_tails(model, 12, premiums=True)
    for name, balls in columns.items():
        assert accuracy(balls) > bits - 8
        for (low, high), value in zip(map(endpoints, balls), exact[name], strict=True):
            assert low <= value.rational <= high


def test_the_far_quotients_of_a_count_are_bounded(monkeypatch):
    monkeypatch.setattr(quotients, "_SHARES_OF_RADIUS", (2.0**-20,))
    monkeypatch.setattr(quotients, "_LOG_DISTANCES", ())
    with precision(100):
        ends = quotients.ClaimMasses(arb(0), arb(1), arb(1))
        first, second = quotients._far_quotients(er.Geometric(a=0.9), ends, 1)
    # P(N > 0) = 0.9, and the sum of P(N > n) over n ≥ 1 is 8.1.
    assert endpoints(first)[1] >= mpq(9, 10)
    assert endpoints(second)[1] >= mpq(81, 10)


def var(model, level):
    return er.risk(model, level=level, digits=5).levels[0].var


@pytest.mark.parametrize(
    ("model", "level", "expected"),
    [
        (er.Individual([er.Policy(q=0.05, severity=er.Lognormal(10, 0.05))], step=100), 0.95, 0),
        (er.Compound(er.Poisson(10**5, p0=0.95), er.Lognormal(1, 1)), 0.95, 0),
        (er.Compound(er.Poisson(10**7, p0=0.95), er.Exponential(scale=0.1)), 0.95, 0),
        (er.Compound(er.Poisson(10**6, p0=0.95), [0.5, 0.5]), 0.95, 0),
        (er.Compound(er.NegativeBinomial(90_000, a="5e-385", p0=0.3)), 0.3, 0),
        (er.Compound(er.Fixed(1), er.Pareto(0.5, 1, method="lower")), 0.5, 3),
        (er.Compound(er.Fixed(1, p0=0.1), er.Lognormal(0, 1, method="lower")), 0.55, 1),
    ],
)
def test_a_level_that_is_met_exactly_or_all_but_so(model, level, expected):
    assert var(model, level) == expected


@pytest.mark.parametrize(
    ("count", "level", "one", "two"),
    [(er.Binomial(2, 0.1), 0.99, "0.18", "0.01"), (er.Geometric(a=0.1), 0.99, "0.09", "0.009")],
)
def test_a_level_on_the_plateau_between_one_claim_and_two(count, level, one, two):
    """The VaR is where two claims that fit outweigh one that does not."""
    scores = [(mp.log(j + q(0.5)) - 4) / q("0.0005") for j in range(110)]
    below = [q(0), *map(mp.ncdf, scores)]
    f = [below[j + 1] - below[j] for j in range(110)]
    expected = next(
        x
        for x in range(56, 110)
        if q(two) * mp.fsum(f[j] * below[x - j + 1] for j in range(x + 1))
        >= q(one) * mp.ncdf(-scores[x])
    )
    assert var(er.Compound(count, er.Lognormal(4, "0.0005")), level) == expected


@pytest.mark.parametrize("method", ["rounding", "unbiased"])
@pytest.mark.parametrize("other", ["0.5", "0.4999999999", "0.5000000001"])
def test_a_level_on_the_plateau_within_a_mixture(other, method):
    """Whatever the second weight is, the cdf is 3/4 − S₁/4 + w·F₂/2 between the two parts."""
    parts = [er.Lognormal(2, 0.001), er.Lognormal(3, 0.001)]
    model = er.Compound(er.Binomial(1, 0.5), er.Mixture([0.5, other], parts, method=method))
    # The tails differ by thousands of orders, so only the nearer part's edge of a cell matters.
    near, far = (0.5, 0.5) if method == "rounding" else (0, 1)
    expected = next(x for x in range(1, 20) if mp.log(x + near) - 2 > 3 - mp.log(x + far))
    assert var(model, 0.75) == expected


def test_two_claims_from_a_mixture_whose_weights_miss_one():
    parts = [er.Lognormal(2, 0.001), er.Lognormal("2.1", 0.001)]
    claim = er.Mixture([0.5, "0.4999999998"], parts)
    model = er.Compound(er.Fixed(2), claim)
    # Both claims are surely below 9, so at 30 the cdf is just short of the whole mass.
    mass = F("0.9999999998") ** 2
    with precision(100):
        form = tie_forms.Forms(model, 31, 100).value("cdf", 30)
    assert tie_forms.sign(form - mpq(mass), 100) == -1
    assert abs(float(form - mpq(mass))) < 1e-300


def test_a_mixture_whose_weights_pass_one_beside_a_count_with_a_radius():
    claim = er.Mixture([0.5, "0.5000000001"], [er.Exponential(1), er.Exponential(2)])
    at_zero = -mp.expm1(-0.5) / 2 - q("0.5000000001") * mp.expm1(-1)
    assert_value(er.Compound(er.Geometric(a=0.5), claim), "pmf", 0, 1 / (2 - at_zero))


def test_a_level_met_all_but_exactly_beside_endless_claims_that_seldom_pay():
    """Below 3 the cdf is 1/2 less the chance, near 1e-4400, that some endless claim pays."""
    seldom = er.Part(er.Poisson(12), er.Lognormal(-1, 0.007, method="upper"))
    assert var(er.Parts([er.Part(er.Binomial(1, 0.5), {3: 1}), seldom]), 0.5) == 3


def test_a_long_rational_just_off_a_rounding_boundary():
    """pmf(1) is 1/4·(1 + 1e-6000) less a far smaller irrational amount."""
    chance = F(1, 4) * (1 + F(1, 10**6000))
    model = er.Compound(er.Binomial(1, chance), er.Lognormal(-1, 0.0057, method="lower"))
    assert 6000 < -mp.log10(mp.ncdf(-1 / q("0.0057"))) < 7000
    extra = er.Part(er.Binomial(1, F(1, 7**3000)), {5: 1})
    both = er.Parts([er.Part(model.frequency, model.severity), extra])
    assert er.reference(model, upto=1, digits=1, columns="pmf").text("pmf", 1) == "3e-1"
    assert er.reference(both, upto=1, digits=1, columns="pmf").text("pmf", 1) == "2e-1"


def test_only_a_form_that_can_be_done_without_has_a_bound_on_its_work(monkeypatch):
    monkeypatch.setattr(effort, "_OPERATIONS", 50)
    sum_of_two, powers = 1 + Real.of(1).exp(), []
    with effort.if_exact():
        powers.append(sum_of_two**2)
        powers.append(sum_of_two**40)
    assert len(powers) == 1
    assert len((sum_of_two**40).terms) == 41


def test_a_tie_at_zero_beside_a_count_whose_probabilities_cancel():
    count = er.NegativeBinomial(0.7, a="2e-222", p0=0.45)
    model = er.Compound(count, er.InverseGaussian(0.5, 300000, method="lower"))
    table = er.reference(model, upto=3, digits=1)
    assert [table.text(name, 0) for name in ("pmf", "cdf", "sf")] == ["4e-1", "4e-1", "6e-1"]


@pytest.mark.parametrize(
    ("count", "mean"),
    [(er.Poisson(3), 3), (er.Fixed(4, p0=0.75), 1), (er.PoissonPareto(3, 10), 5)],
)
def test_the_chance_of_a_largest_claim_far_out(count, mean):
    """Two such claims are rarer by 1e-7000 or more, so it is the mean number of them."""
    model = er.Compound(count, er.Lognormal(1, 0.01, method="lower"))
    (row,) = er.risk(model, level=0.5, exceed=39, largest=True).exceedances
    assert abs(q(str(row.largest)) / (mean * narrow_sf(39)) - 1) < q("5.1e-30")


def test_a_tie_at_p0_beside_a_count_that_is_else_astronomical():
    count = er.Delaporte(30, 90, a=1 - F(1, 10**173), p0=0.65)
    model = er.Compound(count, er.Gamma(20, scale=0.15, method="lower"))
    table = er.reference(model, upto=48, digits=1, columns="cdf,sf")
    assert [table.text("cdf", 0), table.text("cdf", 48), table.text("sf", 48)] == [
        "6e-1",
        "7e-1",
        "3e-1",
    ]


def test_a_split_cdf_allows_for_the_claims_that_it_leaves_out(monkeypatch):
    monkeypatch.setattr(exact_part, "_UNLIKELY", 0.9)
    model = er.Compound(er.Geometric(a=0.5), er.Exponential(1, method="upper"))
    with precision(100):
        low, high = endpoints(tie_forms.Forms(model, 1, 100).value("cdf", 0).enclose())
    assert float(low) < 1 / (1 + mp.exp(-1)) < float(high)


@pytest.mark.parametrize(("chance", "cdf", "sf"), [(0.75, "3e-1", "7e-1"), (0.35, "7e-1", "3e-1")])
def test_a_value_just_off_a_rounding_boundary(chance, cdf, sf):
    model = er.Individual([er.Policy(q=chance, severity=er.Lognormal(10, 0.01))], step=100)
    table = er.reference(model, upto=500, digits=1)
    assert [table.text(name, 5) for name in ("cdf", "sf")] == [cdf, sf]
    assert table.text("pmf", 0) == cdf


def test_a_term_of_known_sign_bounds_one_side_only():
    vague, small = Real.not_negative(lambda: arb(0).union(1)), Real.of(-1000).exp()
    signs = [tie_forms.sign(value, 64) for value in (small + vague, small - vague, -small - vague)]
    assert signs == [1, None, -1]


def test_only_a_rest_that_cannot_reach_another_boundary_is_dropped():
    near = Real.of(mpq(1, 4))
    one_digit = partial(round_rational, digits=1)
    assert tie_forms.rounded_form(near + Real.of(-2).exp(), one_digit, 4) == (4, -1)
    assert tie_forms.rounded_form(near + Real.of(-(10**6)).exp(), one_digit, 4) == (3, -1)
    assert tie_forms.rounded_form(near - Real.of(-(10**6)).exp(), one_digit, 4) == (2, -1)
    either_side = Real.call("rest", lambda: arb(0, 1e-300))
    assert tie_forms.rounded_form(near + either_side, one_digit, 4) is None


@pytest.mark.parametrize(
    "claim",
    [
        er.Exponential(scale=25, method="unbiased"),
        er.Gamma(2.5, scale=10, method="unbiased"),
        er.Weibull(0.5, 12.5, method="unbiased"),
        er.Pareto(4.5, 87.5, method="unbiased"),
    ],
)
def test_a_rational_mean_on_a_rounding_boundary(claim):
    """The mean is 2.5, and so is the premium at 0. The TVaR at 0.5 and at 5/7 is 5 and 8.75."""
    model = er.Compound(er.Poisson(0.1), claim)
    result = er.risk(model, digits=1, retention=0, level=0.5)
    assert (result.mean, result.retentions[0].stop_loss) == (2, 2)
    assert er.risk(model, digits=2, level="5/7").levels[0].tvar == F("8.8")
    assert er.reference(model, upto=3, digits=1, columns="stop_loss").text("stop_loss", 0) == "2e0"


def test_the_shape_of_a_claim_that_all_but_sits_on_one_point():
    """Next to 22,000, only 23,000 has a mass that counts, so this is a Bernoulli law."""
    result = er.risk(er.Compound(er.Fixed(2), er.Lognormal(10, "0.0001"), step=1000))
    chance = mp.ncdf((10 - mp.log(22_500)) * 10_000)
    assert abs(q(str(result.sd)) / (1000 * mp.sqrt(2 * chance)) - 1) < q("5.1e-30")
    assert abs(q(str(result.skewness)) * mp.sqrt(2 * chance) - 1) < q("5.1e-30")


def test_the_shape_of_claims_that_all_but_surely_hit_their_limit():
    claim = er.Lognormal(10, 0.01, limit=1000)
    result = er.risk(er.Compound(er.Fixed(1), claim, step=100))
    assert abs(q(str(result.sd)) / (100 * mp.sqrt(lognormal_cdf(950, 10, "0.01"))) - 1) < q(
        "5.1e-30"
    )
    # The mean is a little under 350, so it does not round to the even 400.
    assert er.risk(er.Compound(er.Poisson(0.35), claim, step=100), digits=1).mean == 300


def test_a_bracket_is_refined():
    model = er.Compound(er.Poisson("1e-60", p0=0.5), er.Exponential(1, limit=3))
    row = er.risk(model, level=0.4, retention=30, bracket=True).cdf_brackets[-1]
    assert F("0.9999999") < row.low <= row.high == 1


@pytest.mark.parametrize(
    ("ball", "cause"),
    [
        (arb.nan(), "no finite bound"),
        (arb(0, 1e-300), "cancels too far"),
        (arb(1, 1e-9), "only about 8 digits"),
        (arb(1, 1e-290), "a rounding boundary"),
    ],
)
def test_a_refusal_names_its_cause(ball, cause):
    assert cause in why_undecided(ball, Ladder(1000, 1000))


def test_the_largest_claim_at_a_level_that_is_the_whole_mass():
    """P(M ≤ 1) = 4/7 and P(M ≤ 2) = 2/3, while the total has no largest value."""
    model = er.Compound(er.Geometric(a=0.5), er.Pmf({1: 0.25, 2: 0.25}, "as_given"))
    (row,) = er.risk(model, level=F(2, 3), largest=True).levels
    assert (row.largest, row.var) == (2, None)
