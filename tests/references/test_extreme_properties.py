"""Properties on small legal models whose parameters span hundreds of orders of magnitude.

Every model here must be answered. A refusal fails unless `EXPLAINED` gives its reason, and so,
in the soak, does a long run.
"""

import os
import signal
from contextlib import contextmanager
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction as F

import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

import exactrisk as er
from exactrisk.references.moments import finite_moments

SOAK = os.environ.get("HYPOTHESIS_PROFILE") == "soak"
SOAK_SECONDS = 20
WIDE = Context(prec=80, Emin=MIN_EMIN, Emax=MAX_EMAX)

EXPLAINED = {
    "cannot then be shown to be finite": "a severity past 1 can make the total mass infinite",
    "too far above 1 for this count": "the same, already at x = 0",
    "the chance that a payment reaches one step": "no exponent range holds the value",
    "the decimal exponent of": "the same",
    "the exponent of a Decimal": "the same",
    "steps out, or more": "the VaR is past the limit on points, so the model is not small",
}


@contextmanager
def answered():
    def overlong(*_):
        pytest.fail(f"a small model took over {SOAK_SECONDS} s of processor time")

    timed = SOAK and hasattr(signal, "setitimer")
    if timed:
        previous = signal.signal(signal.SIGPROF, overlong)
        signal.setitimer(signal.ITIMER_PROF, SOAK_SECONDS)
    try:
        yield
    except er.ExactRiskError as error:
        if not any(reason in str(error) for reason in EXPLAINED):
            raise
        reject()
    finally:
        if timed:
            signal.setitimer(signal.ITIMER_PROF, 0)
            signal.signal(signal.SIGPROF, previous)


def orders(low, high):
    """Log-uniform from 10^low to 10^high."""
    return st.builds(lambda m, e: F(m, 10) * F(10) ** e, st.integers(1, 9), st.integers(low, high))


tiny = orders(-400, -1)
ordinary = st.integers(1, 19).map(lambda n: F(n, 20))
chances = ordinary | tiny | tiny.map(lambda small: 1 - small)
sizes = orders(0, 2) | tiny | orders(2, 5)
p0 = st.none() | st.none() | st.just(0) | chances
excess = orders(-300, -9)
shortage = excess.map(lambda off: -off)


def mostly(usual, rare):
    """`one_of` would flatten both, and weigh each by its number of branches."""
    return st.integers(0, 4).flatmap(lambda n: usual if n else rare)


plain_counts = st.one_of(
    st.builds(er.Poisson, sizes, p0=p0),
    st.builds(er.Binomial, st.integers(1, 50), chances, p0=p0),
    st.builds(er.Fixed, st.integers(1, 4), p0=p0),
    st.builds(er.NegativeBinomial, sizes, a=chances, p0=p0),
    st.builds(er.NegativeBinomial, chances.map(lambda r: -r), a=chances, p0=st.just(0) | chances),
    st.builds(er.Logarithmic, chances, p0=p0),
    st.builds(lambda p, off: er.Table({0: p, 3: (1 - p) * (1 + off)}), chances, excess | shortage),
    st.builds(er.PolyaAeppli, chances, st.builds(er.Poisson, sizes), p0=p0),
    st.builds(er.PoissonInverseGaussian, sizes, sizes, p0=p0),
    st.builds(er.PoissonPareto, orders(0, 2), sizes, p0=p0),
    st.builds(er.PoissonTruncatedNormal, sizes, orders(-30, 2), p0=p0),
    st.builds(er.GeneralizedPoisson, sizes, chances, p0=p0),
    st.builds(er.Delaporte, sizes, sizes, a=chances, p0=p0),
)
nested_counts = st.builds(er.CompoundCount, plain_counts, plain_counts, p0=p0) | st.builds(
    er.Sum, st.tuples(plain_counts, plain_counts), p0=p0
)
counts = mostly(plain_counts, nested_counts)


@st.composite
def tables(draw):
    """A mass at 0 near 0 or 1, perhaps a rare large claim, and a total on either side of 1."""
    at_zero, rare = draw(st.just(0) | st.just(1) | chances), draw(st.just(0) | chances)
    near, far = draw(st.integers(1, 3)), draw(st.integers(4, 30) | st.just(1000))
    masses = {0: at_zero, near: (1 - at_zero) * (1 - rare), far: (1 - at_zero) * rare}
    total = draw(st.just(1) | chances | excess.map(lambda more: 1 + more))
    return er.Pmf({amount: mass * total for amount, mass in masses.items()}, "as_given")


terms = {
    "method": st.sampled_from(["rounding", "lower", "upper", "unbiased"]),
    "limit": st.none() | st.none() | st.integers(1, 60),
    "deductible": mostly(st.just(0), st.integers(1, 30)),
}


def losses(**terms):
    shapes = orders(0, 2)
    return st.one_of(
        st.builds(er.Lognormal, st.integers(-2, 5), orders(-2, 0), **terms),
        st.builds(er.Weibull, st.integers(1, 6) | st.integers(7, 40), st.integers(2, 200), **terms),
        st.builds(
            lambda k, mean, **kw: er.Gamma(k, scale=mean / k, **kw),
            orders(-1, 3),
            orders(0, 2),
            **terms,
        ),
        st.builds(er.Exponential, scale=orders(-2, 6), **terms),
        st.builds(er.Pareto, orders(0, 3), orders(-3, 6), **terms),
        st.builds(er.Burr, shapes, shapes, orders(-1, 3), **terms),
        st.builds(er.InverseGaussian, orders(0, 2), orders(-2, 6), **terms),
        st.builds(er.Beta, orders(-1, 3), orders(-1, 3), st.just(0), st.integers(1, 60), **terms),
    )


weights = st.builds(
    lambda w, off: [w, (1 - w) * (1 + off)], chances, st.just(0) | excess | shortage
)
mixtures = st.builds(er.Mixture, weights, st.tuples(losses(), losses()), **terms)
severities = mostly(
    tables() | tables() | st.builds(er.GeometricSeverity, chances) | losses(**terms), mixtures
)
models = st.lists(st.builds(er.Part, counts, severities), min_size=1, max_size=2).map(er.Parts)


def columns_of(model):
    return ["pmf", "cdf", "sf", "stop_loss"][: 4 if finite_moments(model) else 3]


@given(st.data(), st.integers(0, 30), st.integers(1, 60))
def test_a_value_depends_neither_on_the_range_nor_on_the_other_columns(data, upto, more):
    with answered():
        model = data.draw(models)
        names = columns_of(model)
        name = data.draw(st.sampled_from(names))
        alone = er.reference(model, upto=upto, columns=name)
        among = er.reference(model, upto=upto + more, columns=names)
    places = range(upto + 1)
    assert [alone.text(name, x) for x in places] == [among.text(name, x) for x in places]


@given(st.data(), st.integers(130, 400))
def test_a_steep_tail_on_a_long_range_agrees_with_a_short_one(data, upto):
    """Long ranges take other routes: steep products, and the bound on large claims."""
    usual = [er.Poisson("1e-3"), er.Poisson(2, p0=0), er.Binomial(5, 0.5), er.Logarithmic(0.5)]
    with answered():
        model = er.Compound(data.draw(st.sampled_from(usual)), data.draw(losses(**terms)))
        names = columns_of(model)[2:]
        short, long = (er.reference(model, upto=end, columns=names) for end in (120, upto))
    for name in names:
        assert [short.text(name, x) for x in range(121)] == [long.text(name, x) for x in range(121)]


@given(st.data(), st.integers(1, 30))
def test_the_columns_agree_with_each_other(data, upto):
    """sf and stop_loss come by other routes than pmf, and these identities only add."""
    with answered():
        model = data.draw(models)
        table = er.reference(model, upto=upto, columns=columns_of(model))
        columns = {name: list(table[name]) for name in table.columns}
    pmf, sf = columns["pmf"], columns["sf"]
    sums = [(sf[x - 1], sf[x], pmf[x]) for x in range(1, upto + 1)]
    if premiums := columns.get("stop_loss"):
        sums += [(premiums[x - 1], premiums[x], sf[x - 1]) for x in range(1, upto + 1)]
    if table.mass != "undecided":
        sums.append((Decimal(table.mass), columns["cdf"][upto], sf[upto]))
    for whole, one, other in sums:
        assert WIDE.subtract(WIDE.add(one, other), whole).copy_abs() <= WIDE.scaleb(whole, -28)


@given(st.data(), st.integers(0, 20))
def test_a_quantile_at_a_printed_cdf_is_next_to_it(data, x):
    """A rounded cdf is a level that is met exactly, or very nearly."""
    with answered():
        model = data.draw(models)
        table = er.reference(model, upto=x + 40, digits=8, columns="cdf")
        level = table.cdf[x]
        if not Decimal("1e-400") < level < table.cdf[-1] or level >= 1:
            return
        (row,) = er.risk(model, level=level, digits=8).levels
    assert table.cdf[row.var] >= level
    assert row.var == 0 or table.cdf[row.var - 1] <= level
