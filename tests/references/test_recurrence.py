import math
import pickle

import pytest
from gmpy2 import mpq

import exactrisk
from exactrisk import InputError, LimitError, Recurrence
from exactrisk.arithmetic.balls import endpoints, precision
from exactrisk.references.recurrence import ball_solution, exact_solution

APERY = Recurrence(["(34*x^3 - 51*x^2 + 27*x - 5)/x^3", "-(x - 1)^3/x^3"], [1, 5], name="Apéry")


def test_apery_numbers_equal_their_sum():
    sums = [
        sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1)) for n in range(30)
    ]
    assert exact_solution(APERY, 30) == sums
    with precision(200):
        ends = map(endpoints, ball_solution(APERY, 30))
        assert all(low <= n <= high < low + 1 for n, (low, high) in zip(sums, ends, strict=True))


def test_forcing_short_start_and_short_range():
    assert exact_solution(Recurrence([1], [0], "x"), 5) == [0, 1, 3, 6, 10]
    assert exact_solution(Recurrence([1, 1], [1]), 6) == [1, 1, 2, 3, 5, 8]
    assert exact_solution(Recurrence([1], [4, 5, 6]), 2) == [4, 5]


def test_subordinate_solution_has_every_digit():
    table = exactrisk.reference(Recurrence(["13/3", "-4/3"], [1, "1/3"]), upto=300, digits=25)
    assert abs(mpq(table.pmf[300]) * 3**300 - 1) < mpq(1, 10**24)


def test_pole_in_the_range_is_named():
    model = Recurrence([1, "1/(x - 7)"], [1, 1])
    assert len(exact_solution(model, 7)) == 7
    with pytest.raises(InputError, match=r"coefficients\[1\]: has a pole at x = 7"):
        exact_solution(model, 8)


def test_growing_rationals_are_refused_early():
    with pytest.raises(LimitError, match="exact values"):
        exact_solution(Recurrence(["x/3"], [1]), 5_000_000)


def test_model_round_trips_and_names_a_bad_key():
    assert exactrisk.load(APERY.to_table()) == APERY == pickle.loads(pickle.dumps(APERY))
    assert Recurrence([0.5], [1]) == Recurrence(["1/2"], ["1.0"])
    with pytest.raises(InputError, match=r"^forcing: cannot read"):
        Recurrence([1], [1], "y")
