"""Cases on which a midpoint, or a rule that is nearly right, gives the wrong answer."""

from decimal import Decimal

import pytest
from flint import arb
from gmpy2 import mpq

from exactrisk.arithmetic.balls import accuracy, endpoints, precision, to_arb_poly
from exactrisk.arithmetic.floats import emulated, parse_arith
from exactrisk.arithmetic.floats.constants import sign
from exactrisk.arithmetic.rounding import round_ball
from exactrisk.arithmetic.symbolic import Real


@pytest.mark.parametrize("exponent", [-5000, 5000])
def test_a_far_ball_across_a_boundary_is_undecided(exponent):
    with precision(100):
        above = arb(f"1.25e{exponent}") * (1 + 2.0**-41)
        assert round_ball(above, 2) == (13, exponent - 1)
        assert round_ball(above * arb(1, 2.0**-40), 2) is None


def test_the_root_of_the_square_of_a_negative_constant_is_positive():
    negative = (1 - Real.of(-1).exp()).log()
    assert float((negative * negative) ** mpq(1, 2)) == pytest.approx(0.45867514538708, rel=1e-13)


def test_a_decimal_operation_rounds_a_tie_to_even():
    with parse_arith("decimal:2").active():
        halves = [Decimal(text) / 2 for text in ("0.25", "0.27")]
    assert halves == [Decimal("0.12"), Decimal("0.14")]


@pytest.mark.parametrize("expected", [-1, 0, 1])
def test_a_sign_is_found_far_below_the_rounding_errors(expected):
    def formula(k):
        return k.number(mpq(1, 3) + mpq(expected, 10**100)) * 3 - 1

    assert sign(formula) == expected


def test_a_polynomial_over_a_common_denominator_holds_its_rationals():
    rationals = [mpq(1, 3), mpq(2, 3)]
    with precision(100):
        ends = list(map(endpoints, to_arb_poly(rationals).coeffs()))
    assert all(low < q < high for (low, high), q in zip(ends, rationals, strict=True))


def test_the_accuracy_of_several_balls_is_that_of_the_widest():
    assert 17 <= accuracy([arb(1), arb(1, 2.0**-20), arb(1, 2.0**-40)]) <= 20


def test_binary_formats_round_at_ties_and_at_the_least_subnormal():
    single, least = emulated("float32"), mpq(1, 2**149)
    above_tie = 1 + mpq(1, 2**24) + mpq(1, 3 * 2**200)
    cases = {least * 3 / 2: 2 * least, least * 2 / 3: least, above_tie: 1 + mpq(1, 2**23)}
    assert [mpq(single.number(value)) for value in cases] == list(cases.values())
    constants = single.constants(lambda k: [k.number(value) for value in cases])
    assert list(map(mpq, constants)) == list(cases.values())
    with single.active():
        products = [single.number(least * n) * single.number(mpq(1, 2)) for n in (1, 3, 5)]
    assert list(map(mpq, products)) == [0, 2 * least, 2 * least]
