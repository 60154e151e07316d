import json
import pickle
from decimal import Decimal, localcontext

import flint
import gmpy2
import pytest

import exactrisk as er

F = [0, 0.15, 0.2, 0.25, 0.125, 0.075, 0.05, 0.05, 0.05, 0.025, 0.025]
BINOMIAL = er.Compound(er.Binomial(20, "0.9"), {10: "0.5", 20: "0.3", 30: "0.2"}, step=10)


def test_json_has_exact_polynomial_and_roots_by_falling_modulus():
    model = er.Compound(er.Sum([er.Binomial(10, "0.4"), er.NegativeBinomial(2, a="0.5")]))
    result = er.classify(model, upto=100, digits=5)
    data = json.loads(result.to_json())
    assert (data["method"], data["class"], data["basis"]) == ("sundt", "subordinate", "asymptotic")
    assert data["polynomial"] == "z^2 + 1/6*z - 1/3"
    assert [root["re"] for root in data["roots"]] == ["-6.6667e-1", "5.0000e-1"]
    assert data["tail_index"] == "5.0000e-1"
    assert pickle.loads(pickle.dumps(result)) == result
    assert list(result.to_frame()["x"]) == list(range(101))


@pytest.mark.parametrize(
    ("model", "method", "expected"),
    [
        (er.Compound(er.Poisson(10), F), "panjer", "z^10"),
        (er.Compound(er.Geometric(a="0.5"), ["0.5", "0.5"]), "waldmann", "z^2 - 4/3*z + 1/3"),
        (er.Compound(er.Binomial(4, "0.8")), "sundt-backward", "z + 1/4"),
        (
            er.Individual([er.Policy("0.5", 1), er.Policy("0.2", 2)]),
            "de-pril-1",
            "z^3 + z^2 + 1/4*z + 1/4",
        ),
    ],
)
def test_polynomial(model, method, expected):
    assert er.classify(model, method=method, upto=2).polynomial == expected


@pytest.mark.parametrize("keep", [3, 25])
def test_bits_needed_are_enough_and_not_far_too_many(keep):
    bits = er.classify(BINOMIAL, keep=keep).bits_needed
    arith = [f"bits:{bits}", f"bits:{bits - 16}"]
    runs = er.validate(BINOMIAL, method="panjer", arith=arith, rtol=f"1e-{keep}").results
    assert [run.passed for run in runs] == [True, False]


def test_a_format_is_good_as_far_as_its_reach():
    reach = next(r for r in er.classify(BINOMIAL).reaches if r.arith == "float64")
    first_bad = er.validate(BINOMIAL, method="panjer", rtol="1e-10").results[0].first_bad_x
    assert int(reach.last_x) < first_bad <= int(reach.last_x) + 80


def test_underflow_ends_the_reach_and_the_cure_is_a_wider_format():
    result = er.classify(er.Compound(er.Poisson(1000)), upto=20)
    reaches = {reach.arith: reach for reach in result.reaches}
    assert reaches["float64"].last_x is None
    assert reaches["float64"].out_of_range
    assert [cure.advice for cure in result.cures] == ["Keep the method, and run it in x87."]


@pytest.mark.parametrize(
    ("model", "upto", "direction", "x"),
    [
        (er.Compound(er.PoissonPareto("2.5", 50)), 100, "outward", 52),
        (er.Compound(er.PoissonTruncatedNormal(1, 2)), 100, "miller", None),
        (er.Recurrence(["13/3", "-4/3"], [1, "1/3"]), 40, "miller", None),
        (BINOMIAL, None, "two-sided", pytest.approx(330, abs=70)),
    ],
)
def test_the_cure_passes_where_the_method_fails(model, upto, direction, x):
    result = er.classify(model, upto=upto)
    cure = result.cures[0]
    assert (cure.direction, cure.x and int(cure.x)) == (direction, x)
    methods = [result.method, cure.method]
    runs = er.validate(model, method=methods, upto=upto, rtol="1e-10").results
    assert [run.passed for run in runs] == [False, True]


def test_parts_out_of_reach_are_left_out_with_a_note():
    long = er.classify(er.Compound(er.Geometric(a="0.5"), er.Uniform(1, 1500)), upto=20, digits=5)
    assert (long.stability_class, long.roots) == ("dominant", ())
    assert "degree of the polynomial is 1,500" in long.notes[0]
    far = er.classify(er.Compound(er.Poisson(1)), upto=5_000_000)
    assert far.digits_lost is None
    assert "not predicted" in far.notes[-1]


def test_zeros_reached_by_cancellation_are_named():
    result = er.classify(BINOMIAL, upto=700)
    assert result.curve[61:] == (None,) * 10
    assert "At x = 610 terms cancel" in result.notes[-1]


def test_methods_without_a_system():
    assert er.classify(BINOMIAL, method="fft").stability_class == "not_applicable"
    assert er.classify(BINOMIAL, method="panjer:form=printed").stability_class == "undecided"
    with pytest.raises(er.NotApplicableError, match="de-pril-1: needs an individual model"):
        er.classify(BINOMIAL, method="de-pril-1")
    with pytest.raises(er.InputError, match="keep: must be a whole number"):
        er.classify(BINOMIAL, keep=0)


def test_contexts_of_the_host_change_nothing(monkeypatch):
    model = er.Compound(er.NegativeBinomial(2, a="0.7"), F)
    expected = er.classify(model, upto=40).to_json()
    monkeypatch.setattr(flint.ctx, "prec", 10)
    with gmpy2.context(precision=5), localcontext(prec=2):
        assert er.classify(model, upto=40).to_json() == expected
    assert flint.ctx.prec == 10
    assert Decimal(json.loads(expected)["confirmed_error"]) <= Decimal("1e-10")
