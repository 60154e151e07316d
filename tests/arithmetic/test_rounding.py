from decimal import ROUND_HALF_EVEN, Context, Decimal

import pytest
from flint import arb, ctx
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from exactrisk import LimitError
from exactrisk.arithmetic.balls import endpoints, midpoint, precision, sharpened, to_ball
from exactrisk.arithmetic.rounding import round_ball, round_rational, to_decimal, to_text


@given(st.integers(-(10**40), 10**40), st.integers(1, 10**40), st.integers(1, 45))
def test_rationals_round_as_the_decimal_module_divides(top, bottom, digits):
    expected = Context(digits, ROUND_HALF_EVEN).divide(Decimal(top), Decimal(bottom))
    assert to_decimal(round_rational(mpq(top, bottom), digits)) == expected


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        ("0.125", 2, "1.2e-1"),
        ("0.135", 2, "1.4e-1"),
        ("-0.125", 2, "-1.2e-1"),
        ("0.995", 2, "1.0e0"),
        ("0.99499", 2, "9.9e-1"),
        ("1", 3, "1.00e0"),
        ("2.5", 1, "2e0"),
        ("0", 5, "0"),
    ],
)
def test_ties_go_to_even_and_every_digit_is_shown(value, digits, text):
    assert to_text(round_rational(mpq(value), digits)) == text


def test_a_ball_across_a_boundary_is_undecided():
    with precision(100):
        assert round_ball(arb(0.125, 1e-25), 2) is None
        assert round_ball(arb(0, 1e-25), 2) is None
        assert round_ball(arb("nan"), 2) is None
        assert round_ball(arb(0.125), 2) == (12, -2)
        assert round_ball(arb(1, 1e-25), 2) == (10, -1)


def test_tiny_values_keep_their_digits():
    with precision(100):
        ball = to_ball(mpq(2, 3)) * arb(10) ** -600000
        assert to_text(round_ball(ball, 5)) == "6.6667e-600001"


def test_exact_parts_do_not_depend_on_the_ambient_precision():
    with precision(300):
        third = to_ball(mpq(1, 3))
    low, high = endpoints(third)
    assert low < mpq(1, 3) < high < low + mpq(1, 2**298)
    assert mpq(midpoint(third)) == (low + high) / 2


def test_precision_is_restored_after_an_error():
    before = ctx.prec, ctx.cap
    with pytest.raises(LimitError), precision(500, terms=77), precision(10**9):
        pass
    assert (ctx.prec, ctx.cap) == before


def test_sharpening_recovers_cancelled_bits():
    with precision(60):
        (ball,) = sharpened(lambda: [(1 + to_ball(mpq(1, 10**100))) - 1])
    low, high = endpoints(ball)
    assert low <= mpq(1, 10**100) <= high < low * (1 + mpq(1, 2**50))
