"""What people would run instead, each written as a competent user would write it."""

from __future__ import annotations

import shutil
import subprocess
import sys
from fractions import Fraction
from importlib import import_module
from math import comb
from operator import mul
from typing import Any

from validation.benchmarks import cases
from validation.benchmarks.job import NotInstalledError, Work, output_of

_ACTUAR_HEAVY = """
suppressMessages(library(actuar)); n <- {points}
beyond <- c(1, plnorm(0:(n - 1) + 0.5, 0, 2, lower.tail = FALSE)); f <- -diff(beyond)
took <- system.time(g <- suppressWarnings(aggregateDist("recursive", model.freq = "poisson",
  model.sev = f, lambda = 100, tol = 0, maxit = n - 1)))[["elapsed"]]
cat(took, format(diff(g)[c(701, n)], digits = 15))
"""
_ACTUAR_VAR = """
suppressMessages(library(actuar))
f <- discretize(plnorm(x, 0, 2), from = 0, to = 8192, step = 1, method = "rounding")
g <- suppressWarnings(aggregateDist("recursive", model.freq = "poisson", model.sev = f,
  lambda = 100, tol = 0.0009, maxit = 8192))
cat(VaR(g, 0.999))
"""


def _require_actuar() -> None:
    check = ["Rscript", "-e", "library(actuar)"]
    if not shutil.which("Rscript") or subprocess.run(check, capture_output=True).returncode:
        raise NotInstalledError


def actuar_heavy(points: int) -> Work:
    _require_actuar()
    return Work(
        lambda: output_of("Rscript", "-e", _ACTUAR_HEAVY.format(points=points)).split(),
        lambda words: words[1:],
        clock=lambda words: float(words[0]),
        is_external=True,
    )


def actuar_var() -> Work:
    _require_actuar()
    return Work(lambda: output_of("Rscript", "-e", _ACTUAR_VAR), str.split, is_external=True)


def numpy_dot(points: int) -> Work:
    import numpy as np

    f = np.array(cases.heavy_severity(points))

    def run() -> Any:
        reversed_kernel, g = (100 * np.arange(points) * f)[::-1].copy(), np.zeros(points)
        g[0] = np.exp(100 * (f[0] - 1))
        for x in range(1, points):
            g[x] = np.dot(reversed_kernel[points - 1 - x : points - 1], g[:x]) / x
        return g

    return Work(run, lambda g: [str(g[700]), str(g[-1])])


def numpy_fft(points: int) -> Work:
    import numpy as np

    f = np.array(cases.heavy_severity(points))
    return Work(
        lambda: np.fft.irfft(np.exp(100 * (np.fft.rfft(f, 4 * points) - 1)))[:points],
        lambda g: [str(g[700]), str(g[-1])],
    )


def mpmath_dot(points: int) -> Work:
    import mpmath

    mpmath.mp.dps = 36
    f = [mpmath.mpf(repr(mass)) for mass in cases.heavy_severity(points)]

    def run() -> Any:
        kernel, g = [100 * j * mass for j, mass in enumerate(f)], [mpmath.exp(100 * (f[0] - 1))]
        for x in range(1, points):
            g.append(mpmath.fdot(kernel[x:0:-1], g) / x)
        return g

    return Work(run, lambda g: [str(g[700]), str(g[-1])])


def arb_product(points: int) -> Work:
    """The severity times the aggregate, at the 160 bits that 30 digits call for."""
    import flint

    import exactrisk as er

    flint.ctx.prec = 160
    masses = cases.heavy_severity(points)
    model = er.Compound(er.Poisson(100), er.Pmf(masses, "as_given"))
    table = er.reference(model, upto=points - 1, columns="pmf")
    f = flint.arb_poly([flint.arb(repr(mass)) for mass in masses])
    g = flint.arb_poly([flint.arb(value) for _, value in table.rows()])
    return Work(lambda: f * g)


def gmpy2_loop() -> Work:
    import gmpy2

    gmpy2.get_context().precision = 128
    weights = [gmpy2.mpfr(1_400_000 * j * f) for j, f in enumerate(cases.GERBER_SEVERITY)][:0:-1]

    def run() -> Any:
        g = [*[gmpy2.mpfr(0)] * 4, gmpy2.exp(-1_400_000)]
        for x in range(1, cases.GERBER_POINTS):
            g.append(sum(map(mul, weights, g[-5:])) / x)
        return g

    return Work(run, lambda g: [str(g[4 + x]) for x in (1000, 4_490_000)])


def aggregate_exact() -> Work:
    try:
        ntt = import_module("aggregate.ntt")
    except ImportError as error:
        raise NotInstalledError from error
    p = Fraction(7, 10)
    counts = [comb(200, n) * p**n * (1 - p) ** (200 - n) for n in range(201)]
    return Work(
        lambda: ntt.exact_compound(range(201), counts, range(1, 11), cases.TEN_POINT[1:]),
        lambda result: [str(Fraction(result[0][x], result[1])) for x in (500, 1999)],
    )


def numpy_convolution(rows: list[cases.Row], probes: list[int]) -> Work:
    import numpy as np

    def run() -> Any:
        g, end = np.zeros(sum(amount for _, _, amount in rows) + 1), 1
        g[0] = 1
        for _, q, amount in rows:
            claimed = float(q) * g[:end]
            g[:end] *= float(1 - q)
            g[amount : end + amount] += claimed
            end += amount
        return g

    return Work(run, lambda g: [str(g[x]) for x in probes])


def arb_powering(rows: list[cases.Row], probes: list[int]) -> Work:
    import flint

    flint.ctx.prec = 160

    def run() -> Any:
        factors = []
        for count, q, amount in rows:
            claim = flint.arb(q.numerator) / q.denominator
            factors.append(flint.arb_poly([1 - claim, *[0] * (amount - 1), claim]) ** count)
        while len(factors) > 1:
            factors.append(factors.pop(0) * factors.pop(0))
        return factors[0]

    return Work(run, lambda g: [g[x].mid().str(35, radius=False) for x in probes])


def mpmath_roots(coefficients: list[Fraction]) -> Work:
    import mpmath

    mpmath.mp.dps = 30
    numbers = [mpmath.mpf(c.numerator) / c.denominator for c in coefficients]
    return Work(
        lambda: mpmath.polyroots(numbers, maxsteps=500, extraprec=30),
        lambda found: [str(pick(map(abs, found))) for pick in (max, min)],
    )


def imports() -> Work:
    return Work(lambda: output_of(sys.executable, "-c", "import numpy, flint"), is_external=True)
