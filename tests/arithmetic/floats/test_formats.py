"""The formats, against a plain definition of rounding and against the hardware."""

import decimal
import math
import operator
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from exactrisk.arithmetic.floats import emulated, parse_arith
from exactrisk.errors import InputError, LimitError

# Bits of significand, and the exponents of the smallest normal and of the largest power of two.
STANDARD = {
    "float16": (11, -14, 15),
    "bfloat16": (8, -126, 127),
    "float32": (24, -126, 127),
    "float64": (53, -1022, 1023),
    "x87": (64, -16382, 16383),
    "float128": (113, -16382, 16383),
}
FORMATS = [parse_arith(name) for name in STANDARD] + [
    emulated(name) for name in ("float32", "float64", "x87")
]
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]
TWO = Fraction(2)


def nearest(value, name):
    """IEEE 754's rounding, from its definition. Python rounds a Fraction half to even."""
    bits, low, high = STANDARD[name]
    if not value:
        return value
    exponent = value.numerator.bit_length() - value.denominator.bit_length()
    exponent -= abs(value) < TWO**exponent
    ulp = TWO ** (max(exponent, low) - bits + 1)
    rounded = round(value / ulp) * ulp
    return rounded if abs(rounded) < TWO ** (high + 1) else math.inf if value > 0 else -math.inf


def plain(arith, value):
    exact = arith.exact(value)
    if gmpy2.is_infinite(exact):
        return float(exact)
    return Fraction(*map(int, exact.as_integer_ratio()))


@st.composite
def near_an_edge(draw, name):
    """Numbers with a few bits too many, so that ties are common, near both ends and near 1."""
    bits, low, high = STANDARD[name]
    top = draw(st.sampled_from([low - bits, low, 0, high])) + draw(st.integers(-3, 3))
    size = draw(st.sampled_from([1, 2, bits, bits + 1, bits + 2]))
    mantissa = draw(st.sampled_from([2**size - 1, 2 ** (size - 1) + 1]) | st.integers(1, 2**size))
    nudge = Fraction(draw(st.integers(-1, 1)), 3 * 2**200)
    return draw(st.sampled_from([1, -1])) * (mantissa + nudge) * TWO ** (top + 1 - size)


@pytest.mark.parametrize("name", STANDARD)
def test_the_published_parameters(name):
    (bits, low, high), arith = STANDARD[name], parse_arith(name)
    assert (arith.name, arith.precision, arith.unit_roundoff) == (name, bits, TWO**-bits)
    assert arith.smallest_normal == TWO**low
    assert arith.largest == (2 - TWO ** (1 - bits)) * TWO**high


@pytest.mark.parametrize("arith", FORMATS, ids=lambda a: f"{a.name}-{type(a).__name__}")
@given(data=st.data())
def test_inputs_and_operations_round_once(arith, data):
    left, right = (data.draw(near_an_edge(arith.name)) for _ in range(2))
    values = [arith.number(mpq(left)), arith.constant(lambda k: k.number(mpq(right)))]
    rounded = [nearest(left, arith.name), nearest(right, arith.name)]
    assert [plain(arith, value) for value in values] == rounded
    if all(isinstance(value, Fraction) and value for value in rounded):
        for operation in OPERATIONS:
            with arith.active():
                scalar = operation(*values)
                vector = operation(*(arith.vector([value]) for value in values))
            wanted = nearest(operation(*rounded), arith.name)
            assert plain(arith, scalar) == plain(arith, vector[0]) == wanted


@pytest.mark.parametrize("arith", FORMATS, ids=lambda a: f"{a.name}-{type(a).__name__}")
def test_products_near_underflow_round_once(arith):
    bits, low, _ = STANDARD[arith.name]
    factors = [nearest(Fraction(n, 997), arith.name) for n in range(1, 400, 7)]
    for places in (0, 3, bits - 2):
        small = nearest(Fraction(5, 3) * TWO ** (low - places), arith.name)
        with arith.active():
            products = arith.numbers(map(mpq, factors)) * arith.number(mpq(small))
            shifted = arith.shifted(arith.numbers(map(mpq, factors)), np.array([low - places]))
        assert [plain(arith, p) for p in products] == [
            nearest(f * small, arith.name) for f in factors
        ]
        wanted = [nearest(f * TWO ** (low - places), arith.name) for f in factors]
        assert [plain(arith, value) for value in shifted] == wanted


@pytest.mark.parametrize("arith", FORMATS, ids=lambda a: f"{a.name}-{type(a).__name__}")
def test_a_long_sum_runs_left_to_right(arith):
    # Each small term is lost against the leading 1; any other order would collect some of them.
    terms = arith.numbers([1, *[arith.unit_roundoff] * 300])
    with arith.active():
        assert arith.dot(terms, arith.numbers([1] * 301)) == arith.one
        assert arith.sum(terms[::-1]) > arith.one
        assert arith.sum(terms[:0]) == arith.zero


@pytest.mark.parametrize("name", ["float64", "float32", "float16", "bits:30", "decimal:5"])
def test_division_by_zero_is_silent(name):
    arith = parse_arith(name)
    with arith.active():
        quotients = arith.vector(arith.divide(top, arith.zero) for top in (arith.one, arith.zero))
    infinite, undefined = arith.exacts(quotients)
    assert gmpy2.is_infinite(infinite)
    assert gmpy2.is_nan(undefined)


def test_float32_is_not_rounded_through_a_double():
    just_above_a_tie = 1 + mpq(1, 2**24) + mpq(1, 2**80)
    assert np.float32(float(just_above_a_tie)) == 1
    assert parse_arith("float32").number(just_above_a_tie) == np.float32(1 + 2.0**-23)


def test_whole_numbers_are_rounded_too():
    arith = parse_arith("float16")
    assert arith.exacts(arith.integers(2052)[2048:]) == [2048, 2048, 2050, 2052]
    assert gmpy2.is_infinite(arith.number(65520))


def test_a_tie_that_no_ball_can_settle_goes_to_the_even_neighbour():
    def tie(k):
        return (
            k.number(mpq(1, 3))
            * 3
            * k.number(1 + mpq(3, 2**11))
            * k.number(5).exp()
            / k.number(5).exp()
        )

    assert parse_arith("float16").constant(tie) == 1 + mpq(4, 2**11)
    assert parse_arith("decimal:2").constant(lambda k: k.number(mpq(135, 1000))) == decimal.Decimal(
        "0.14"
    )


def test_a_huge_power_is_never_expanded():
    def start(k):
        return k.power(k.number(1 - mpq(14, 310)), 31_000_000)

    assert parse_arith("float64").constant(start) == 0
    # The errata of Waldmann's Table 3 give -log10 of it as 622169.47.
    assert abs(gmpy2.log10(parse_arith("bits:53").constant(start)) + 622169.47) < 0.005
    assert parse_arith("decimal:10").constant(start).adjusted() == -622170
    with pytest.raises(LimitError):
        parse_arith("exact").constant(start)


def test_decimal_arithmetic_is_a_desk_calculator():
    arith = parse_arith("decimal:3")
    assert (arith.precision, arith.unit_roundoff) == (7, mpq(1, 200))
    with arith.active():
        thirds = arith.number(2) / arith.number(3), arith.number(mpq(1005, 1000)) * -arith.one
    assert [arith.exact(value) for value in thirds] == [mpq(667, 1000), -1]


@pytest.mark.parametrize("name", ["float64", "float16", "bits:100", "decimal:20", "exact"])
def test_the_hosts_contexts_neither_matter_nor_change(name):
    def work():
        arith = parse_arith(name)
        with arith.active():
            return arith.exact(arith.constant(lambda k: k.number(-9).exp()) / arith.number(7))

    expected = work()
    hostile = gmpy2.context(precision=5, emin=-3, emax=3, round=gmpy2.RoundUp, trap_inexact=True)
    with hostile, decimal.localcontext(prec=2, traps=[decimal.Inexact]), np.errstate(all="raise"):
        found = work()
        state = gmpy2.get_context().precision, decimal.getcontext().prec, np.geterr()["under"]
    assert found == expected
    assert state == (5, 2, "raise")


def test_threads_keep_their_own_formats():
    def harmonic(name):
        arith = parse_arith(name)
        with arith.active():
            return arith.exact(arith.sum(arith.one / arith.integers(3000)[1:]))

    names = ["float16", "bits:300", "decimal:7", "bfloat16"] * 2
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(harmonic, names)) == list(map(harmonic, names))


@pytest.mark.parametrize("name", ["float64", "x87", "bits:9", "decimal:4", "exact"])
def test_a_format_survives_pickling(name):
    assert pickle.loads(pickle.dumps(parse_arith(name))) == parse_arith(f" {name.upper()} ")


@pytest.mark.parametrize(
    ("name", "error", "message"),
    [
        ("flaot64", InputError, "arith: unknown format 'flaot64'; did you mean 'float64'"),
        ("bits", InputError, "as in bits:200"),
        ("bits:-3", InputError, "as in bits:200"),
        ("bits:1", InputError, "at least 2 bits"),
        ("decimal:0", InputError, "at least 1 digit"),
        ("bits:999999999", LimitError, "past the limit of 100,000"),
        ("decimal:999999", LimitError, "past the limit of 30,000"),
        (64, InputError, "expected a name"),
    ],
)
def test_a_bad_name_says_what_to_write(name, error, message):
    with pytest.raises(error, match=message):
        parse_arith(name)
