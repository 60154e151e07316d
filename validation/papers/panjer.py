"""Panjer (1981): the continuous equation (4), for which the paper has no table."""

from __future__ import annotations

import exactrisk
from validation.evidence import every, rounds_to, scientific, table
from validation.papers.common import Paper, Section, assemble, read_rows, status

COUNTS = {
    "poisson": exactrisk.Poisson("2.5"),
    "binomial": exactrisk.Binomial(5, "0.3"),
    "negative_binomial": exactrisk.NegativeBinomial("2.5", a="0.3"),
    "geometric": exactrisk.Geometric(a="0.3"),
}
RATE, AMOUNT = "1.3", 2

ORDERS = {"0.5": 1.0, "1": 2.0, "2": 2.0, "2.5": 2.5}
"""By shape k. The integrand goes like y^(k−1) at its ends, which leaves the trapezoidal rule the
order k from k = 2 on; below that the end weights remove this term, and min(2k, k + 1) is left."""
ORDER_SLACK = 0.25
"""Higher terms still show at a finite step."""


def paper() -> Paper:
    return assemble(
        "panjer-1981",
        "The paper prints no numbers. Its integral equation is held against known solutions for "
        "gamma claims, and the float solver converges to them with the order that theory gives.",
        [densities(), convergence()],
    )


def densities() -> Section:
    rows = []
    for entry in read_rows("panjer-densities"):
        (value,) = exactrisk.density(_model(entry["count"], entry["shape"]), at=AMOUNT).pdf
        agrees = rounds_to(value, entry["independent"])
        rows.append({**entry, "recomputed": str(value), "status": status(agrees)})
    note = (
        f"g({AMOUNT}) for gamma claims of rate {RATE}. The counts are Poisson(2.5), "
        "binomial(5, 0.3), negative binomial with r = 2.5 and a = 0.3, and geometric with a = 0.3."
    )
    claim = every(
        "The proven densities round to the independent ones, which have up to 16 digits.",
        ((f"{row['count']}, shape {row['shape']}", row["status"] == "agrees") for row in rows),
    )
    return table("densities", "Solutions of equation (4)", note, rows), [claim]


def convergence() -> Section:
    rows = []
    for count in COUNTS:
        for shape, order in ORDERS.items():
            audit = exactrisk.validate_density(_model(count, shape), upto=AMOUNT, halvings=7)
            first, last = audit.refinements[0], audit.refinements[-1]
            agrees = audit.order is not None and abs(audit.order - order) <= ORDER_SLACK
            rows.append(
                {
                    "count": count,
                    "shape": shape,
                    "first_error": scientific(first.max_rel_error),
                    "last_error": scientific(last.max_rel_error),
                    "expected_order": order,
                    "measured_order": audit.order,
                    "status": status(agrees and audit.converges),
                }
            )
    note = (
        f"The worst relative error up to x = {AMOUNT} in float64, at step 1/4 and after seven "
        "halvings. The order is that of the last halving."
    )
    claim = every(
        f"The solver converges with the expected order, to within {ORDER_SLACK}.",
        ((f"{row['count']}, shape {row['shape']}", row["status"] == "agrees") for row in rows),
    )
    return table("convergence", "The solver's order of convergence", note, rows), [claim]


def _model(count: str, shape: str) -> exactrisk.Compound:
    return exactrisk.Compound(COUNTS[count], exactrisk.Gamma(shape, rate=RATE), step="1/4")
