"""Limb arrays against Python's integers."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from exactrisk.arithmetic import limbs
from exactrisk.arithmetic.limbs import BASE, Integers

SIZE = 5
numbers = st.lists(st.integers(0, BASE**SIZE - 1), min_size=1, max_size=4)
uncarried = st.lists(
    st.integers(-(2**51), 2**51) | st.sampled_from([2**51, 2**51 - 1]), min_size=1, max_size=SIZE
)


def spread(values):
    return np.array([[value // BASE**i % BASE for value in values] for i in range(SIZE)])


def worth(column):
    return sum(int(limb) * BASE**i for i, limb in enumerate(column))


@given(numbers)
def test_limbs_read_back_one_by_one_and_all_at_once(values):
    integers = Integers(spread(values).astype(np.int32))
    assert list(integers) == [integers[i] for i in range(len(integers))] == values


@given(numbers, st.integers(1 - BASE**6, BASE**6 - 1), st.integers(0, 6))
def test_a_cut_product_is_within_its_bound(values, factor, dropped):
    matrix = limbs.multiplier(factor, SIZE, dropped, SIZE + 6 - dropped)
    for value, column in zip(values, limbs.product(matrix, spread(values)).T, strict=True):
        error = abs(worth(column) * BASE**dropped - factor * value)
        assert error <= (SIZE * BASE ** (dropped + 1) if dropped else 0)


@given(uncarried, st.integers(1, 2**51 // BASE))
def test_division_and_carry_are_exact_on_the_largest_limbs(column, divisor):
    array = np.array([column], np.float64).T
    limbs.divide(array, np.array([divisor], np.float64))
    assert worth(array[:, 0]) == worth(column) // divisor
    limbs.carry(array)
    assert worth(array[:, 0]) == worth(column) // divisor
    assert all(0 <= limb < BASE for limb in array[:-1, 0])
