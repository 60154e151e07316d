"""Packed convolution against the schoolbook one."""

import subprocess
import sys
import threading

import pytest
from gmpy2 import mpz
from hypothesis import given
from hypothesis import strategies as st

from exactrisk.arithmetic.sequences import evaluated, packed, sum_of_products, unpacked

terms = st.lists(st.integers(0, 255) | st.just(0), min_size=1, max_size=9)


def convolution(left, right, slot):
    one, other = (evaluated(packed(list(map(mpz, f)), slot), slot) for f in (left, right))
    return unpacked(sum_of_products([(one, other)], slot), slot, len(left) + len(right))


@given(terms, terms)
def test_a_packed_convolution_is_the_plain_one(left, right):
    plain = [0] * (len(left) + len(right))
    for i, one in enumerate(left):
        for j, other in enumerate(right):
            plain[i + j] += one * other
    assert convolution(left, right, 20) == plain


@pytest.mark.parametrize("refused", [False, True])
def test_a_long_one_is_right_with_a_second_thread_or_without(refused, monkeypatch):
    asked, start = [], threading.Thread.start

    def spy(thread):
        asked.append(thread)
        if refused:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr("os.cpu_count", lambda: 2)
    monkeypatch.setattr(threading.Thread, "start", spy)
    assert convolution([1, 2, 3], [4, 5], 10**6) == [4, 13, 22, 15, 0]
    assert [thread.is_alive() for thread in asked] == [False]


def test_a_thread_that_outlives_the_main_one_gets_the_product():
    script = """
import threading
def job():
    threading.main_thread().join()
    from gmpy2 import mpz
    from exactrisk.arithmetic.sequences import sum_of_products
    long = mpz(3) ** 200_000
    print(sum_of_products([((long, long), (long, long))], 2) == (long**2, 0))
threading.Thread(target=job).start()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("True\n", "")
