"""The four discretisations of the six families, against actuar's `discretize`."""

from __future__ import annotations

from itertools import product

import exactrisk
from validation.evidence import Row
from validation.peers import actuar

TOLERANCE = 1e-12
"""Absolute: actuar subtracts doubles, so its small masses have no relative accuracy."""

_STEP, _LIMIT = 0.5, 20
_METHODS = ("rounding", "lower", "upper", "unbiased")
_LAWS: dict[str, tuple[dict[str, float], str, str]] = {
    "exponential": ({"rate": 0.3}, "exp", "rate = 0.3"),
    "gamma": ({"shape": 2.5, "rate": 0.6}, "gamma", "shape = 2.5, rate = 0.6"),
    "lognormal": ({"mu": 1, "sigma": 0.8}, "lnorm", "meanlog = 1, sdlog = 0.8"),
    "pareto": ({"shape": 2.5, "scale": 6}, "pareto", "shape = 2.5, scale = 6"),
    "weibull": ({"shape": 0.7, "scale": 4}, "weibull", "shape = 0.7, scale = 4"),
    "levy": ({"scale": 3}, "invgamma", "shape = 0.5, scale = 1.5"),
}
"""The keys of a model file, then actuar's name and arguments for the same law."""


def compare_all() -> list[Row]:
    return [compare(*choice) for choice in product(_LAWS, _METHODS, (0, 1.25))]


def compare(family: str, method: str, deductible: float) -> Row:
    """One severity, limited where actuar's vector stops.

    That vector leaves out the mass above its end and the payments of 0, so the first of these is
    added to the last cell, and the second to the first.
    """
    keys, name, arguments = _LAWS[family]
    limited = f"ifelse(x > 0, lev{name}(x, {arguments}), 0)"
    if family == "levy":
        # actuar's limited mean is Inf wherever the whole mean is, so R integrates the tail instead.
        tail = f"function(y) 1 - p{name}(y, {arguments})"
        limited = f"sapply(x, function(to) integrate({tail}, 0, to, rel.tol = 1e-13)$value)"
    (atom, *theirs), _ = actuar.evaluate(
        f"cdf <- function(x) p{name}(x + {deductible}, {arguments});"
        f"limited <- function(x) {limited};"
        f"paid <- function(x) limited(x + {deductible});"
        f'c(cdf(0), discretize(cdf, 0, {_LIMIT}, {_STEP}, "{method}", lev = paid))'
    )
    terms = {"method": method, "deductible": deductible, "limit": _LIMIT}
    model = {
        "step": _STEP,
        "frequency": {"family": "fixed", "n": 1},
        "severity": {"family": family, **keys, **terms},
    }
    ours = list(exactrisk.reference(model, upto=_LIMIT, columns="pmf", float64=True).pmf)
    cells = len(theirs)
    theirs[0] += atom
    theirs += [0.0] * (len(ours) - cells)
    body = [abs(left - right) for left, right in zip(ours[:-1], theirs[:-1], strict=True)]
    last = abs(ours[-1] - theirs[-1] - (1 - sum(theirs)))
    return {
        "family": family,
        **terms,
        "cells": len(ours),
        "cells_in_actuar": cells,
        "max_abs_difference": max(body),
        "last_cell": ours[-1],
        "last_cell_in_actuar": theirs[-1],
        "agrees": all(gap <= TOLERANCE for gap in (*body, last)),
    }
