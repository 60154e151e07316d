import decimal
import json
import pickle
from decimal import Decimal

import mpmath
import pytest
from flint import arb
from gmpy2 import mpq

import exactrisk as xr
from exactrisk import Compound, Exponential, Gamma, Poisson, density
from exactrisk.arithmetic.balls import precision
from exactrisk.references.density import GammaSeries

MP = mpmath.mp.clone()
MP.dps = 70


def rounded(value):
    return decimal.Context(prec=30).create_decimal(str(value))


@pytest.mark.parametrize(
    ("count", "shape", "expected"),
    [
        (Poisson(2.5), 1, "0.2071694953792933"),
        (xr.Binomial(5, 0.3), 1, "0.1639145622755518"),
        (xr.NegativeBinomial(2.5, a=0.3), 1, "0.1050379741986622"),
        (xr.Geometric(a=0.3), 1, "0.04423303000494945"),
        (Poisson(2.5), 2, "0.1466621069448028"),
        (xr.Geometric(a=0.3), 2, "0.07243514922038252"),
    ],
)
def test_values_of_the_hypergeometric_closed_forms(count, shape, expected):
    assert density(Compound(count, Gamma(shape, 1.3)), at=2, digits=16).pdf == (Decimal(expected),)


@pytest.mark.parametrize(("mean", "x"), [(3, "1e-20"), (3, "2000"), (1000, "1"), (1000, "1000")])
def test_bessels_form_far_into_both_tails(mean, x):
    y = MP.mpf(x)
    expected = MP.exp(-mean - y) * MP.sqrt(mean / y) * MP.besseli(1, 2 * MP.sqrt(mean * y))
    assert density(Compound(Poisson(mean), Exponential(1)), at=x).pdf == (rounded(expected),)


def test_the_geometric_cdf_on_the_grid():
    found = density(Compound(xr.Geometric(a=0.75), Exponential(scale=2), step=2), upto=9)
    assert (found.x, found.atom) == ((2, 4, 6, 8), Decimal("0.25"))
    assert found.cdf == tuple(rounded(1 - 0.75 * MP.exp(-MP.mpf(x) / 8)) for x in found.x)


@pytest.mark.parametrize("shape", ["0.3", "2.5", "1.234"])
def test_the_cdf_for_any_shape(shape):
    terms = (
        MP.gammainc(MP.mpf(shape) * n, 0, 7, regularized=True) * 4**n / MP.fac(n)
        for n in range(1, 80)
    )
    expected = rounded((1 + sum(terms)) * MP.exp(-4))
    assert density(Compound(Poisson(4), Gamma(shape, 1)), at=7).cdf == (expected,)


def test_a_fixed_count_is_one_gamma_law():
    found = density(Compound(xr.Fixed(200), Gamma(1.5, 1)), at=100)
    assert found.pdf == (rounded(MP.mpf(100) ** 299 * MP.exp(-100) / MP.gamma(300)),)
    assert found.cdf == (rounded(MP.gammainc(300, 0, 100, regularized=True)),)


def test_balls_hold_the_closed_form():
    model = Compound(xr.Geometric(a=0.75), Exponential(1))
    with precision(40):
        pdf, cdf = GammaSeries(model, [mpq(8)]).pdf_and_cdf(mpq(8))
    with precision(200):
        assert pdf.contains(arb(-2).exp() * 3 / 16)
        assert cdf.contains(1 - arb(-2).exp() * 3 / 4)


def test_no_claims_at_all():
    found = density(Compound(Poisson(0), Exponential(1)))
    assert (found.pdf, found.cdf, found.atom) == ((0,), (1,), 1)


def test_the_result_is_plain_data():
    found = density(Compound(Poisson(1), Exponential(1)), at=["1/3", 2], digits=5)
    assert pickle.loads(pickle.dumps(found)) == found
    assert json.loads(found.to_json())["x"] == ["0.33333333333333333", "2"]
    assert list(found.to_frame()) == ["x", "pdf", "cdf"]


@pytest.mark.parametrize(
    ("model", "keywords", "message"),
    [
        ("example:gerber", {}, "one frequency and one severity"),
        ("example:lognormal", {}, "severity: .* exponential or a gamma"),
        (Compound(Poisson(1), Gamma(2, 1, limit=5)), {}, "severity.limit: .* atom"),
        (Compound(Poisson(1), Gamma(2, 1)), {"at": 0}, r"at: must lie in \(0, inf\)"),
        (Compound(Poisson(1), Gamma(2, 1)), {"at": []}, "at: .* empty"),
        (Compound(Poisson(1), Gamma(2, 1)), {"at": 1, "upto": 2}, "not both"),
        (Compound(Poisson(1), Gamma(2, 1)), {"upto": 0.5}, "upto: .* one step"),
        (Compound(Poisson(1), Gamma(2, 1)), {"at": "1e30"}, "number of terms"),
    ],
)
def test_refusals(model, keywords, message):
    with pytest.raises(xr.ExactRiskError, match=message):
        density(model, **keywords)
