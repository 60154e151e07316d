import mpmath
import pytest

from exactrisk import InputError, NotApplicableError, Recurrence
from exactrisk.arithmetic.floats import parse_arith
from exactrisk.recursions.registry import parse_method

MILLER = "recurrence:direction=backward"
THIRDS = Recurrence(["13/3", "-4/3"], [1, "1/3"])


def floats(spec, model, points, arith="float64"):
    return [float(v) for v in parse_method(spec).run(model, points, parse_arith(arith)).exacts()]


def test_forward_is_the_plain_loop():
    g = [1.0, 1 / 3]
    for _ in range(38):
        g.append(13 / 3 * g[-1] + -4 / 3 * g[-2])
    assert floats("recurrence", THIRDS, 40) == g


@pytest.mark.parametrize(
    ("arith", "points", "rtol"), [("float64", 140, 1e-13), ("float32", 25, 1e-5)]
)
def test_miller_gives_bessel_j_without_overflow(arith, points, rtol):
    with mpmath.workdps(30):
        true = [float(mpmath.besselj(n, 1)) for n in range(points)]
    values = floats(MILLER, Recurrence(["2*(x - 1)", -1], true[:2]), points, arith)
    assert values == pytest.approx(true, rel=rtol, abs=0)


def test_miller_with_a_forcing_needs_no_scaling():
    true = [float(mpmath.quad(lambda t, n=n: t**n / (t + 5), [0, 1])) for n in range(12)]
    values = floats(MILLER, Recurrence([-5], ["0.18"], "1/x"), 12)
    assert values == pytest.approx(true, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("spec", "model", "error", "words"),
    [
        (MILLER, Recurrence([2], [1]), NotApplicableError, "second solution"),
        (MILLER, Recurrence([1, 1], [1]), NotApplicableError, "2 initial values"),
        (MILLER, Recurrence([1, "x - 9"], [1, 1]), NotApplicableError, "cannot pass x = 9"),
        (MILLER, Recurrence([1, -1], [1, 2]), NotApplicableError, "does not settle"),
        (f"{MILLER},start=5", THIRDS, InputError, "past the range"),
        ("recurrence:start=50", THIRDS, NotApplicableError, "direction=backward"),
    ],
)
def test_refusals(spec, model, error, words):
    with pytest.raises(error, match=words):
        floats(spec, model, 20)
