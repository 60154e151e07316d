from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from exactrisk import ExactRiskError, InputError, LimitError
from exactrisk.arithmetic.exact import brief, exact_text, in_range, to_integer, to_rational


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.1, Fraction(1, 10)),
        ("0.1", Fraction(1, 10)),
        (" -1/3 ", Fraction(-1, 3)),
        ("1.5/4", Fraction(3, 8)),
        ("+.5E+2", 50),
        ("007", 7),
        ("1e-400", Fraction(1, 10**400)),
        (Fraction(0.1), Fraction(3602879701896397, 2**55)),
        (Decimal("0.10"), Fraction(1, 10)),
        (mpq(2, 7), Fraction(2, 7)),
        (gmpy2.mpz(4), 4),
        (gmpy2.mpfr(-0.375), Fraction(-3, 8)),
        (mpmath.mpf(-0.375), Fraction(-3, 8)),
        (mpmath.mpf(0), 0),
        (sympy.Rational(2, 7), Fraction(2, 7)),
        (sympy.Integer(3), 3),
        (np.float64(0.1), Fraction(1, 10)),
        (np.float32(0.1), Fraction(1, 10)),
        (np.int8(-5), -5),
    ],
)
def test_every_kind_of_number_is_read_exactly(value, expected):
    assert to_rational(value) == expected


def test_numpy_print_options_do_not_change_a_value():
    with np.printoptions(legacy="1.13", precision=2):
        assert to_rational(np.float32(0.12345678)) == Fraction(12345678, 10**8)


@pytest.mark.parametrize(
    "value",
    ["", ".", "1/0", "1/2/3", "nan", "0x10", "١", True, None, [1], 1j, float("inf"),
     Decimal("NaN"), mpmath.inf, gmpy2.nan()],
)  # fmt: skip
def test_anything_else_is_refused_by_key(value):
    with pytest.raises(InputError, match=r"^mean: "):
        to_rational(value, "mean")


@pytest.mark.parametrize("value", ["1e999999999", "1e-" + "9" * 5000, mpmath.mpf(2) ** 10**9])
def test_huge_exponents_are_refused(value):
    with pytest.raises(LimitError, match="exponent"):
        to_rational(value)


def test_long_numbers_pass_pythons_digit_limit():
    number = mpq(10**5000 + 1, 3)
    assert to_rational(exact_text(number)) == number
    assert brief(number) == "about 3.33333333333333e+4999"


@pytest.mark.parametrize("text", ["12", "-0.15", "0.0000001", "1e-400", "1.25e-9", "1/3", "1000.5"])
def test_text_is_the_plain_form(text):
    assert exact_text(mpq(Fraction(text))) == text


@given(st.fractions() | st.decimals(allow_nan=False, allow_infinity=False, places=12).map(Fraction))
def test_text_reads_back(number):
    assert Fraction(exact_text(mpq(number))) == number


@given(st.text("0123456789.eE+-/ _x", max_size=8))
def test_any_text_is_read_as_fraction_reads_it_or_refused(text):
    try:
        number = to_rational(text)
    except ExactRiskError:
        return
    top, _, bottom = text.partition("/")
    assert number == Fraction(top) / Fraction(bottom or 1)


def test_ranges_keep_their_open_and_closed_ends():
    assert in_range(1, "p", "(0, 1]") == 1
    assert in_range(0, "p", "[0, 1)") == 0
    for value, interval in [(0, "(0, 1]"), (1, "[0, 1)"), (1.2, "[0, 1]"), (-1, "[0, inf)")]:
        with pytest.raises(InputError, match="must lie in"):
            in_range(value, "p", interval)
    with pytest.raises(InputError, match="whole number"):
        to_integer(2.5, "n")
