import pickle
from fractions import Fraction as F

import pytest

import exactrisk as er

MODELS = [
    er.Compound(er.Poisson(3, p0=0.4), [0, "1/3", "2/3"], step=0.5, name="book"),
    er.Compound(er.Delaporte(2, 1.5, mean=3), er.Uniform(2, 5)),
    er.Compound(er.Sum([er.Fixed(2), er.Table([0.5, 0.5])]), er.GeometricSeverity(0.3)),
    er.Compound(er.PolyaAeppli(0.5, er.Geometric(beta=2)), er.Pmf({1: 2, 11: 2}, "normalize")),
    er.Compound(er.GeneralizedPoisson(2, 0.3)),
    er.Compound(er.Sundt([0.5], [0], [0.25, 0.375])),
    er.Individual([er.Policy(0.03, 2, count=3), er.Policy(0.1, severity={1: 0.9, 2: 0.1})]),
    er.Parts([er.Part(er.Poisson(1), [0, 1]), er.Part(er.Logarithmic(0.5))]),
    er.Predictive([er.RiskClass({1: 200, 2: 150}, q=0.001, exposure=10000, claims=1)], years=5),
]


@pytest.mark.parametrize("model", MODELS)
def test_a_model_is_frozen_and_survives_its_table_its_repr_and_a_pickle(model):
    er.reference(model, upto=5)
    copies = [er.load(model.to_table()), pickle.loads(pickle.dumps(model))]
    copies.append(eval(repr(model), {name: getattr(er, name) for name in er.__all__}))
    assert all(copy == model and hash(copy) == hash(model) for copy in copies)
    assert sum(other == model for other in MODELS) == 1
    with pytest.raises(AttributeError, match="frozen"):
        model.step = 2


@pytest.mark.parametrize("convention", [{"p": 0.25}, {"a": 0.75}, {"beta": 3}, {"mean": 6}])
def test_the_negative_binomial_conventions_meet(convention):
    table = er.reference(er.NegativeBinomial(2, **convention), upto=1, exact=True)
    assert table.pmf == [F(1, 16), F(3, 32)]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: er.Binomial(10, 1.2), r"p: must lie in \[0, 1\]; got 1.2"),
        (lambda: er.Binomial(2.5, 0.1), "n: must be a whole number"),
        (lambda: er.Poisson("1e20"), "mean: the value is 1e\\+20, past the limit"),
        (lambda: er.Poisson(0, p0=0.5), "p0: the law has all its mass at 0"),
        (lambda: er.NegativeBinomial(2, p=0.5, a=0.5), "exactly one of .*got p and a"),
        (lambda: er.NegativeBinomial(-0.5, a=0.5), "r: must be above 0, or in"),
        (lambda: er.Table([0.5, 0.4]), "sum to 0.9"),
        (lambda: er.PolyaAeppli(0.5, er.Logarithmic(0.5)), "count: must be in Panjer's class"),
        (lambda: er.Sundt([0.5], [-2]), "term 1 is negative"),
        (lambda: er.Sundt([1], [0]), "root in or on the unit circle"),
        (lambda: er.Sundt([0.5], [0], [0.25, 0.25]), "head: with this head the law sums to"),
        (lambda: er.Pmf([0.5, 0.48]), 'sum to 0.98, not 1.*"normalize"'),
        (lambda: er.Pmf([0.5, 0.6], "as_given"), "cannot pass 1"),
        (lambda: er.Pmf([1.1, -0.1]), r"pmf\[1\]: must not be negative"),
        (lambda: er.Pmf([0.5, "half"]), r"pmf\[1\]: expected a finite number"),
        (lambda: er.Pmf({"1": 0.5, "1.0": 0.5}), "appears twice"),
        (lambda: er.Pmf([1], "normalise"), "did you mean 'normalize'"),
        (lambda: er.Compound(er.Poisson(1), {250: 1}, step=100), "severity.pmf: .*use 200 or 300"),
        (lambda: er.Compound(10), "frequency: expected a count law"),
        (lambda: er.Individual([er.Policy(0.1, 1.5)]), r"policies\[0\].amount: "),
        (lambda: er.RiskClass({1: 5}, q=0.1), "either q and exposure"),
        (lambda: er.Predictive([er.RiskClass({1: 5}, alpha=1, beta=9, claims=2)]), "set years"),
    ],
)
def test_bad_arguments_name_the_key_and_the_fix(build, message):
    with pytest.raises(er.ExactRiskError, match=message):
        build()


def test_gerbers_portfolio_pools_as_waldmann_prints_it():
    portfolio = er.load("example:gerber")
    severity = {j: F(n, 140) for j, n in enumerate((6, 35, 43, 36, 20), 1)}
    assert portfolio.compound_poisson() == er.Compound(er.Poisson(1.4), severity)
    assert portfolio.compound_binomial() == er.Compound(er.Binomial(31, F(14, 310)), severity)
    assert portfolio.last == 97


def test_the_posterior_weighs_experience_against_the_prior():
    risks = er.RiskClass({1: 30, 2: 20}, alpha=2, beta=100, claims=7)
    model = er.Predictive([risks], years=3)
    assert (model.posteriors[0].shape, model.posteriors[0].rate) == (9, 250)
    assert model.credibility_factors == (F(150, 250),)
    assert model.compound_poisson() == er.Compound(er.Poisson(1.8), {1: 0.6, 2: 0.4})


def test_a_new_family_is_one_class():
    class Coin(er.Count):
        def _taylor(self, k, z, n):
            return [(1 + z) / 2, k.number(1) / 2, *[k.number(0)] * n][:n]

    table = er.reference(er.Compound(Coin(), [0.2, 0.8]), upto=1, exact=True)
    assert table.pmf == [F(3, 5), F(2, 5)]
