import pickle

import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from exactrisk import LimitError
from exactrisk.arithmetic.balls import endpoints, precision
from exactrisk.arithmetic.symbolic import Real

positive = st.fractions("1/8", 4, max_denominator=12)
leaves = positive.map(lambda q: (Real.of(mpq(q)), sympy.Rational(q)))


def grow(pairs):
    """Only operations that keep a value positive, so that every root and logarithm exists."""
    return st.one_of(
        st.tuples(pairs, pairs).map(lambda p: (p[0][0] + p[1][0], p[0][1] + p[1][1])),
        st.tuples(pairs, pairs).map(lambda p: (p[0][0] * p[1][0], p[0][1] * p[1][1])),
        st.tuples(pairs, pairs).map(lambda p: (p[0][0] / p[1][0], p[0][1] / p[1][1])),
        st.tuples(pairs, positive).map(
            lambda p: (p[0][0] ** mpq(p[1]), p[0][1] ** sympy.Rational(p[1]))
        ),
        pairs.map(lambda p: ((-1 / (1 + p[0])).exp(), sympy.exp(-1 / (1 + p[1])))),
        pairs.map(lambda p: ((1 + p[0]).log(), sympy.log(1 + p[1]))),
    )


@given(st.recursive(leaves, grow, max_leaves=5))
def test_values_and_text_agree_with_sympy(pair):
    ours, theirs = pair
    with precision(300):
        low, high = endpoints(ours.enclose())
    expected = mpq(str(sympy.Rational(theirs.evalf(50))))
    assert abs(low / expected - 1) < 1e-45
    assert abs(high / expected - 1) < 1e-45
    assert abs(sympy.sympify(str(ours)).evalf(50) / theirs.evalf(50) - 1) < 1e-45


def test_identities_are_seen():
    two, half = Real.of(2), mpq(1, 2)
    assert Real.of(mpq(9, 4)) ** half == mpq(3, 2)
    assert Real.of(1000003**2) ** half == 1000003
    assert two**half * Real.of(8) ** half == 4
    assert two.exp() * (-two).exp() == 1
    assert (two.log() * 3).exp() == 8
    assert Real.of(6).log() == two.log() + Real.of(3).log()
    rest = 1 - (-two).exp()
    assert (rest / rest - 1).is_zero()
    assert not (rest / rest - 2).is_zero()
    assert not (1 / rest - 1).is_zero()


def test_a_real_pickles_and_converts():
    value = Real.of(mpq(3, 8)) * Real.of(-10).exp()
    assert str(value) == "3/8*exp(-10)"
    assert pickle.loads(pickle.dumps(value)) == value
    assert float(value) == pytest.approx(0.375 * 4.5399929762484854e-05, rel=1e-15, abs=0)


def test_a_huge_power_is_refused():
    with pytest.raises(LimitError):
        Real.of(mpq(2, 3)) ** 10**12
