import decimal
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactrisk.errors import LimitError
from exactrisk.files.tables.cells import parse_cell


@pytest.mark.parametrize(
    ("text", "mark", "meant"),
    [
        ("1,000,000", ".", 10**6),
        ("1,234.5", ".", F(2469, 2)),
        ("1.234,5", ",", F(2469, 2)),
        ("1\u202f234,5", ",", F(2469, 2)),
        ("1'234.5", ".", F(2469, 2)),
        ("12,34,567", ".", 1234567),
        ("3%", ".", F(3, 100)),
        ("0,51 ‰", ",", F(51, 100_000)),
        ("1.2D-05", ".", F(12, 10**6)),
        ("0.1234-305", ".", F(1234, 10**309)),
        ("1.5*^-3", ".", F(15, 10**4)),
        ("1e-400", ".", F(1, 10**400)),
        ("−.5", ".", F(-1, 2)),
        ("(1,500)", ".", -1500),
        ("$1,500.00", ".", 1500),
        ("-$5", ".", -5),
        ("1.500 €", ",", 1500),
        ("０．５", ".", F(1, 2)),
        ("1/3", ".", F(1, 3)),
        ("-0x1.8p-3", ".", F(-3, 16)),
        ("np.float64(0.1)", ".", F(1, 10)),
        ('="0.1"', ".", F(1, 10)),
    ],
)
def test_spellings(text, mark, meant):
    assert F(*map(int, parse_cell(text, mark).as_integer_ratio())) == meant


@pytest.mark.parametrize(
    "text",
    ["1,00", "0,500", "1,000,00", "1.2.3", "10-20", "2024-01", "1e", "e5", "-", ".", "1/0", "1k"],
)
def test_what_is_no_number_with_a_decimal_point(text):
    assert parse_cell(text, ".") is None


@pytest.mark.parametrize("text", ["NA", "nan", "-nan(ind)", "#N/A", "#DIV/0!", "-1.#IND", ""])
def test_gaps(text):
    assert parse_cell(text, ".").is_nan()


@given(
    st.integers(-(10**30), 10**30), st.integers(0, 999), st.sampled_from([".,", ",.", ", ", ".'"])
)
def test_grouped_numbers_keep_every_digit_under_any_decimal_context(whole, thousandths, marks):
    mark, group = marks
    text = f"{whole:_}".replace("_", group) + f"{mark}{thousandths:03}"
    with decimal.localcontext(prec=3):
        value = parse_cell(text, mark)
    assert F(value) == whole + F(-thousandths if whole < 0 else thousandths, 1000)


@pytest.mark.parametrize("text", ["1e999999999", "1e-" + "9" * 5000, "1" * 1_000_001], ids=len)
def test_limits(text):
    with pytest.raises(LimitError):
        parse_cell(text, ".")
