"""A run with an unbounded exponent, read as digits lost; and short names for model tables."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import exactrisk

Table: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Measurement:
    """Points whose true value is 0 have no relative error, and are left out."""

    run: exactrisk.Run
    bits: int

    @property
    def log_errors(self) -> NDArray[np.float64]:
        curves = self.run.curves
        return np.where(np.isfinite(curves.log_truth), curves.log_error, -np.inf)

    @property
    def log_error(self) -> float:
        return float(self.log_errors.max())

    @property
    def lost(self) -> NDArray[np.float64]:
        """At each x, log₁₀ of the error in unit roundoffs, and at least 0."""
        return np.maximum(self.log_errors + self.bits * math.log10(2), 0.0)

    @property
    def digits_lost(self) -> float:
        return round(float(self.lost.max()), 2)

    @property
    def goes_on(self) -> bool:
        """Whether the run still has values where the truth has ended."""
        curves = self.run.curves
        return bool(np.isneginf(curves.log_truth[-1]) and np.isfinite(curves.log_value[-12:]).any())

    def passes(self, log_level: float) -> int | None:
        """The first x at which the error is above 10^log_level."""
        above = np.flatnonzero(self.log_errors > log_level)
        return int(above[0]) if len(above) else None


def measure(model: Table, method: str, upto: int, bits: int = 53) -> Measurement:
    result = exactrisk.validate(model, method=method, arith=f"bits:{bits}", upto=upto)
    return Measurement(result.results[0], bits)


def power_of_ten(log10: float) -> str:
    if log10 == -math.inf:
        return "0"
    exponent = math.floor(log10)
    return f"{min(9.9, 10 ** (log10 - exponent)):.1f}e{exponent}"


def compound(frequency: Table, pmf: dict[int, Any] | None = None) -> Table:
    severity = {} if pmf is None else {"severity": {"pmf": {str(j): f for j, f in pmf.items()}}}
    return {"frequency": frequency, **severity}


def poisson(mean: Any) -> Table:
    return {"family": "poisson", "mean": mean}


def binomial(n: int, p: Any) -> Table:
    return {"family": "binomial", "n": n, "p": p}


def negative_binomial(r: Any, a: Any) -> Table:
    return {"family": "negative_binomial", "r": r, "a": a}


def total(*parts: Table) -> Table:
    return {"family": "sum", "parts": list(parts)}


def polya_aeppli(q: Any, count: Table) -> Table:
    return {"family": "polya_aeppli", "q": q, "count": count}


def pareto(alpha: Any, mu: Any) -> Table:
    return {"family": "poisson_pareto", "alpha": alpha, "mu": mu}


def truncated_normal(mu: Any, sigma: Any) -> Table:
    return {"family": "poisson_truncated_normal", "mu": mu, "sigma": sigma}


def inverse_gaussian(mu: Any, beta: Any) -> Table:
    return {"family": "poisson_inverse_gaussian", "mu": mu, "beta": beta}
