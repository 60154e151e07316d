"""The six laws once more, in mpmath and from their definitions alone."""

import mpmath
import pytest

import exactrisk

MP = mpmath.mp.clone()
MP.dps = 120
_n = MP.mpf

LAWS = {
    "exponential": ({"rate": "0.3"}, lambda y: MP.exp(-_n("0.3") * y)),
    "gamma": (
        {"shape": "2.3", "scale": 40},
        lambda y: MP.gammainc(_n("2.3"), y / 40, regularized=True),
    ),
    "lognormal": ({"mu": 1, "sigma": "0.8"}, lambda y: MP.ncdf((1 - MP.log(y)) / _n("0.8"))),
    "pareto": ({"shape": "3.5", "scale": 6}, lambda y: (6 / (6 + y)) ** _n("3.5")),
    "weibull": ({"shape": "0.7", "scale": 4}, lambda y: MP.exp(-((y / 4) ** _n("0.7")))),
    "levy": ({"scale": 3}, lambda y: MP.erf(MP.sqrt(3 / (2 * y)))),
}


class Family:
    def __init__(self, name):
        self.name = name
        self.keys, self._survival = LAWS[name]

    def survival(self, y):
        return self._survival(_n(y)) if y else _n(1)

    def model(self, step=1, **terms):
        """A single claim."""
        severity = {"family": self.name, **self.keys, **terms}
        frequency = {"family": "fixed", "n": 1}
        return exactrisk.load({"step": step, "frequency": frequency, "severity": severity})


@pytest.fixture(params=LAWS, scope="module")
def family(request):
    return Family(request.param)


@pytest.fixture(scope="session")
def mp():
    return MP
