import subprocess
import sys
import threading

import pytest
from gmpy2 import mpz

from exactrisk.arithmetic.integers import product

LONG, LONGER = mpz(3) ** 100_000, mpz(7) ** 90_001


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)


@pytest.mark.parametrize("left", [LONG, -LONG, mpz(0)], ids=["plus", "minus", "zero"])
@pytest.mark.parametrize("right", [LONGER, -LONGER], ids=["plus", "minus"])
def test_a_shared_product_is_the_plain_one(left, right):
    assert product(left, right) == product(right, left) == left * right


def test_a_host_that_has_no_thread_to_spare_gets_the_product(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert product(LONG, LONGER) == LONG * LONGER


def test_a_thread_that_outlives_the_main_one_gets_the_product():
    script = """
import threading
def job():
    threading.main_thread().join()
    from gmpy2 import mpz
    from exactrisk.arithmetic.integers import product
    print(product(mpz(3) ** 100_000, mpz(3) ** 200_000) == mpz(3) ** 300_000)
threading.Thread(target=job).start()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("True\n", "")
