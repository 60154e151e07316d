"""Hürlimann (1993): Tables 1–3, cell by cell, and the three-stage scheme in float64."""

from __future__ import annotations

from collections import Counter
from decimal import Decimal
from fractions import Fraction
from functools import cache

import exactrisk
from validation.evidence import Row, claim, every, rounds_to, table, units_off
from validation.papers import misprints, rounding
from validation.papers.common import Paper, Section, assemble, printed, read_rows, status

NAME = "hurlimann-1993"
TITLES = {
    "1": "Table 1: the compound Poisson and the predictive model, with no experience",
    "2": "Table 2: five years of experience",
    "3": "Table 3: years without a claim",
}
LAST_DIGIT = Fraction(11, 10)
"""A figure that was cut off, not rounded, is off by up to a unit and its own rounding error."""
RETENTIONS = range(0, 41, 10)
UNITS = 160
"""The range of the run in float64."""


def paper() -> Paper:
    sections = [cells(number) for number in TITLES]
    counts = Counter(row["status"] for own, _ in sections for row in own["rows"])
    return assemble(
        NAME,
        f"Of the {counts.total()} cells of Tables 1–3, {counts['agrees']} agree to the printed "
        f"digit, {counts['last digit']} are off in the last digit, {counts['misprint']} are "
        f"misprints and {counts['illegible']} are missing from the scanned text.",
        [*sections, rounded_prior(), misprints.section(NAME), stability()],
    )


def cells(number: str) -> Section:
    entries = [entry for entry in read_rows("hurlimann-tables") if entry["table"] == number]
    rows, as_expected, as_independent = [], [], []
    for entry in entries:
        value = _recomputed(entry)
        row = _cell_row(entry, value)
        label = f"{entry['cell']} of {entry['model']}, {entry['years']} years, {entry['claims']}"
        rows.append(row)
        as_expected.append((label, row["status"] == entry["status"]))
        # The independent figures have twelve digits, less any zeros at their end.
        as_independent.append((label, rounds_to(value, f"{Decimal(entry['independent']):.11e}")))
    claims = [
        every(f"Table {number} is reproduced, but for its known faults.", as_expected),
        every(f"Table {number} agrees with the independent one to twelve digits.", as_independent),
    ]
    note = (
        "Ft is the cdf and SLt the stop-loss premium at t units of 500,000; Zi is the credibility "
        "factor of class i. The claims are those seen in each class."
    )
    return table(f"table-{number}", TITLES[number], note, rows), claims


def rounded_prior() -> Section:
    """The tables were made from the unrounded prior, and not from the one that (2.9) prints."""
    legible = [entry for entry in read_rows("hurlimann-tables") if entry["printed"]]
    # The compound Poisson model has no prior: it takes the life table's q as it is.
    values = (_recomputed(entry, rounded=entry["model"] == "predictive") for entry in legible)
    agreeing = sum(map(rounds_to, values, (entry["printed"] for entry in legible)))
    expected = printed(NAME)["independent_agreeing_with_rounded_prior"]
    row = {
        "legible_cells": len(legible),
        "independent": expected,
        "recomputed": agreeing,
        "status": status(agreeing == expected),
    }
    note = "How many cells agree if α and β have only the three decimals that (2.9) prints."
    holds = claim(f"With the rounded prior only {expected} cells agree.", agreeing == expected)
    return table("rounded-prior", "The prior as printed", note, [row]), [holds]


def stability() -> Section:
    model = portfolio(0, "0 0 0")
    (run,) = exactrisk.validate(model, method="hurlimann", upto=UNITS * model.step).results
    errors = _logarithm_errors(model)
    subject = "Σ c(j, k) from (5.18): the error passes"
    rows = [
        rounding.at_most(f"f(y) for y ≤ {UNITS}: worst error", run.max_rel_error, "5e-15"),
        rounding.near(f"{subject} 1e-8 at j", rounding.first_above(errors, 1e-8), 30),
        rounding.near(f"{subject} 1 at j", rounding.first_above(errors, 1), 77),
    ]
    return rounding.section(
        "The three-stage scheme in float64",
        "The scheme's result is accurate, although its second stage loses every digit.",
        rows,
    )


def portfolio(years: int, claims: str, *, rounded: bool = False) -> exactrisk.Predictive:
    """Example 2.2, after the `claims` of each class were seen in so many years."""
    source, classes = printed(NAME), []
    for entry, seen in zip(source["classes"], claims.split(), strict=True):
        units = {amount * source["unit"]: n for amount, n in enumerate(entry["risks"], 1)}
        prior = {"q": entry["q"], "exposure": source["exposure"]}
        if rounded:
            prior = {"alpha": entry["alpha"], "beta": entry["beta"]}
        classes.append(exactrisk.RiskClass(units, claims=seen, **prior))
    return exactrisk.Predictive(classes, years=years, step=source["unit"])


def _recomputed(entry: dict[str, str], *, rounded: bool = False) -> Decimal:
    return _column(entry["model"], int(entry["years"]), entry["claims"], rounded)[entry["cell"]]


@cache
def _column(kind: str, years: int, claims: str, rounded: bool) -> dict[str, Decimal]:
    predictive = portfolio(years, claims, rounded=rounded)
    model = predictive if kind == "predictive" else predictive.compound_poisson()
    values = exactrisk.reference(
        model, upto=RETENTIONS[-1] * model.step, columns=["cdf", "stop_loss"]
    )
    moments = exactrisk.risk(model, retention=0)
    factors = enumerate(predictive.credibility_factors, 1)
    return {
        "mean": moments.mean,
        "sd": moments.sd,
        **{f"F{t}": values.cdf[t] for t in RETENTIONS},
        **{f"SL{t}": values.stop_loss[t] for t in RETENTIONS},
        **{f"Z{i}": Decimal(int(z.numerator)) / int(z.denominator) for i, z in factors},
    }


def _cell_row(entry: dict[str, str], value: Decimal) -> Row:
    figure = entry["printed"]
    if not figure:
        found = "illegible"
    elif rounds_to(value, figure):
        found = "agrees"
    else:
        found = "last digit" if units_off(figure, value) <= LAST_DIGIT else "misprint"
    return {
        **{key: entry[key] for key in ("model", "years", "claims", "cell")},
        "printed": figure or None,
        "recomputed": f"{value:.12g}",
        "status": found,
    }


def _logarithm_errors(model: exactrisk.Predictive) -> list[float]:
    """The relative errors of Σₖ c(j, k), when (5.18) is run in doubles on each class's true law.

    The truth has no subtraction: j·c(j) = a·j·w(j) + Σ w(i)·(j − i)·c(j − i), where a is the
    class's gamma shape and w(j) = nⱼ/(b + n).
    """
    points = range(UNITS + 1)
    given, true = [0.0] * len(points), [0.0] * len(points)
    for risks, law in zip(model.classes, model.posteriors, strict=True):
        alone = exactrisk.Predictive([risks], years=model.years, step=model.step)
        f = list(map(float, exactrisk.reference(alone, upto=UNITS * model.step).pmf))
        w = [float(risks.units.get(j * model.step, 0) / (law.rate + risks.size)) for j in points]
        slopes, true_slopes = [0.0], [0.0]
        for j in points[1:]:
            rest, total = j * f[j], float(law.shape) * j * w[j]
            for i in range(1, j):
                rest -= f[i] * slopes[j - i]
                total += w[i] * true_slopes[j - i]
            slopes.append(rest / f[0])
            true_slopes.append(total)
            given[j] += slopes[j]
            true[j] += total
    return [
        abs(value / truth - 1) if truth else 0 for value, truth in zip(given, true, strict=True)
    ]
