import itertools
from fractions import Fraction

import mpmath
import pytest

import exactrisk as xr
from exactrisk import Compound, Poisson, risk

MP = mpmath.mp.clone()
MP.dps = 50


@pytest.mark.parametrize("method", ["rounding", "lower", "upper", "unbiased"])
@pytest.mark.parametrize("level", ["0.995", "1-1e-30"])
def test_the_geometric_exponential_closed_form_lies_inside(method, level):
    # P(S > x) = a·exp(−(1 − a)x), with a = 3/4.
    model = Compound(xr.Geometric(a=0.75), xr.Exponential(1, method=method), step=0.5)
    found = risk(model, level=level, retention="3.3", bracket=True)
    (row,) = found.levels
    tail = MP.mpf((1 - row.level).numerator) / (1 - row.level).denominator
    assert float(row.var_low) < 4 * MP.log(0.75 / tail) < float(row.var_high)
    assert row.var_low <= row.var <= row.var_high
    assert [bracket.x for bracket in found.cdf_brackets] == [Fraction("3.3"), row.var]
    for bracket in found.cdf_brackets:
        truth = 1 - 0.75 * MP.exp(-MP.mpf(bracket.x.numerator) / bracket.x.denominator / 4)
        assert MP.mpf(str(bracket.low)) < truth < MP.mpf(str(bracket.high)) <= 1


def test_halving_the_step_halves_the_bracket_around_the_gamma_series():
    def cdf(x):
        terms = (
            MP.gammainc(2.5 * n, 0, x, regularized=True) * 3**n / MP.fac(n) for n in range(1, 40)
        )
        return (1 + sum(terms)) * MP.exp(-3)

    widths = []
    for step in (0.5, 0.25, 0.125):
        model = Compound(Poisson(3), xr.Gamma(2.5, 1), step=step)
        found = risk(model, level=0.99, retention=10, bracket=True)
        (row,), at_ten = found.levels, found.cdf_brackets[0]
        assert cdf(float(row.var_low)) < 0.99 < cdf(float(row.var_high))
        assert float(at_ten.low) < cdf(10) < float(at_ten.high)
        widths.append((row.var_high - row.var_low, at_ten.high - at_ten.low))
    for wide, narrow in itertools.pairwise(widths):
        assert all(0.4 < float(b / a) < 0.6 for a, b in zip(wide, narrow, strict=True))


def test_a_limit_below_half_a_step_is_still_bracketed():
    model = Compound(xr.Fixed(2), xr.Exponential("1e-9", limit=0.4))
    (row,) = risk(model, level=0.9, bracket=True).levels
    assert (row.var_low, row.var, row.var_high) == (0, 0, 2)


def test_the_ends_are_rounded_outwards():
    model = Compound(xr.Fixed(1), xr.Pareto(1, 1))
    # The ends at 5 are 5/6 and 6/7, and at 6 they are 6/7 and 7/8.
    first, second = risk(model, retention=[5, 6], bracket=True).cdf_brackets
    assert (str(first.low), str(first.high)) == ("0.83333333", "0.85714286")
    assert str(second.low) == "0.85714285"
    assert second.high >= Fraction(7, 8)


def test_a_lattice_model_has_nothing_to_bracket():
    found = risk("example:poisson", bracket=True)
    assert (found.levels[0].var_low, found.cdf_brackets) == (None, ())
    assert "No severity is continuous" in found.notes[0]


def test_a_count_that_may_turn_negative_gets_no_bracket():
    count = xr.Sundt(["3/4", "-1/8"], [1, "-3/8"])
    assert not count.signs_proven
    with pytest.raises(xr.UnprovenError, match="bracket: "):
        risk(Compound(count, xr.Exponential(1)), bracket=True)
