"""Series that are cut off, in cases where the bound on the rest is all that holds the truth."""

from fractions import Fraction
from math import comb, inf

import mpmath
import pytest
from flint import arb
from gmpy2 import mpq

import exactrisk as er
from exactrisk.arithmetic.balls import endpoints, precision, to_ball
from exactrisk.models.continuous.taylor_masses import expanded_masses
from exactrisk.models.counts.shifting import shift_series
from exactrisk.references.tails.chernoff import Chernoff


@pytest.mark.parametrize("n", [1, 2, 4])
def test_a_shifted_series_allows_for_a_law_that_meets_its_envelope_past_the_cut(n):
    for resumes in range(60, 150):
        law = [mpq(int(m < n or m >= resumes), 2**m) for m in range(300)]
        with precision(60):
            known = list(map(to_ball, law))
            balls = shift_series(lambda size, p=known: p[:size], arb(1), arb(2), arb(0.5), n)
        for j, (low, high) in enumerate(map(endpoints, balls)):
            assert low <= sum(p * comb(m, j) / mpq(2) ** (m - j) for m, p in enumerate(law)) <= high


@pytest.mark.parametrize("slope", ["0.3", "0.5", "0.9", "0.999"])
def test_the_radius_of_a_generalized_poisson_is_inside_its_branch_point(slope):
    radius = er.GeneralizedPoisson(2, slope).radius
    with mpmath.workdps(50):
        assert 1 < mpmath.mpf(str(radius)) < mpmath.exp(mpmath.mpf(slope) - 1) / mpmath.mpf(slope)


def test_a_law_that_turns_negative_far_out_gets_no_chernoff_bound():
    p = [Fraction(1), Fraction(30)]
    while p[-1] > 0:
        p.append((30 * p[-1] - p[-2] / 2) / len(p))
    assert 400 < len(p) < 500
    assert Chernoff(er.Compound(er.Schroeter(0, 30, "-1/2"))).log_tail(60) == inf


def test_a_single_zero_does_not_end_a_law_of_order_two():
    model = er.Compound(er.Sundt([0, "1/4"], ["1/4", "-9/16"]))
    first, *others = map(Fraction, er.reference(model, upto=3, columns="pmf").pmf)
    assert [float(p / first) for p in others] == [1 / 4, 0, 1 / 64]


def test_an_expansion_holds_the_truth_at_the_steep_end_of_its_stretch(monkeypatch):
    # With so many guard bits, the remainder is all of the radius.
    monkeypatch.setattr("exactrisk.models.continuous.taylor_masses._GUARD_BITS", 200)
    used = 0
    for scale in range(10, 60, 2):
        law = er.Exponential(mpq(1, scale)).loss
        with precision(100):
            block = expanded_masses(law, mpq(2000), mpq(1), 256, 1)
        if block is not None:
            used += 1
            with precision(400):
                near, far = ((arb(-y) / scale).exp() for y in (2000, 2001))
                assert block.polynomial(block.places[0]).contains(near - far)
    assert used


@pytest.mark.parametrize(
    ("theta", "slope"), [("1e-300", "1e-200"), ("1e-300", "0.5"), ("0.01", "1e-200"), ("3", "0.2")]
)
def test_a_thinned_generalized_poisson_far_past_its_closed_series(theta, slope):
    model = er.Compound(er.GeneralizedPoisson(theta, slope), [0.25, 0.75])
    found = er.reference(model, upto=80, columns="pmf").text("pmf", 80)
    with mpmath.workdps(60):
        t, s = mpmath.mpf(theta), mpmath.mpf(slope)
        true = mpmath.fsum(
            t
            * (t + n * s) ** (n - 1)
            * mpmath.exp(-t - n * s)
            / mpmath.factorial(n)
            * mpmath.binomial(n, 80)
            * mpmath.mpf(3) ** 80
            / mpmath.mpf(4) ** n
            for n in range(80, 600)
        )
        assert abs(mpmath.mpf(found) / true - 1) < 1e-29
