"""De Pril (1989): three approximations and two exact recursions, on Gerber's 31 policies."""

from __future__ import annotations

from decimal import Decimal
from itertools import pairwise

import exactrisk
from validation.evidence import Row, claim, every, scientific, table
from validation.papers import misprints, rounding
from validation.papers.common import Paper, Section, assemble, gerber, printed, read_rows, status

NAME = "de-pril-1989"
METHODS = ("de-pril-approx", "kornya", "hipp")
"""By rising bound."""
UPTO = 150
"""The support ends at 97. Kornya's and Hipp's values go on, and past here are below 1e-30."""
AGREEMENT = Decimal("1e-5")
"""An audit gives six digits of a distance."""


def paper() -> Paper:
    return assemble(
        NAME,
        "The paper prints no numbers. On Gerber's portfolio all three bounds hold, but their order "
        "is not that of the true errors. Both exact recursions lose every digit near the end of "
        "the support.",
        [bounds(), least_orders(), misprints.section(NAME), stability(), error_profile()],
    )


def bounds() -> Section:
    book, entries = gerber(), read_rows("de-pril-bounds")
    proven = {(row.method, row.order): row.bound for row in exactrisk.error_bounds(book).bounds}
    distances, rows = {}, []
    for entry in entries:
        key = entry["method"], int(entry["order"])
        distances[key] = _distance(book, *key)
        rows.append(_bound_row(entry, distances[key], proven[key]))
    orders = sorted({order for _, order in distances})
    claims = [
        every(
            "Distances and bounds agree with the independent ones to five digits.",
            ((f"{r['method']} of order {r['order']}", r["status"] == "agrees") for r in rows),
        ),
        every(
            "Each true distance lies within its bound.",
            ((f"{m} of order {r}", 0 < d <= proven[m, r]) for (m, r), d in distances.items()),
        ),
        every(
            "De Pril's bound is below Kornya's, and Kornya's below Hipp's.",
            (
                (f"order {r}", proven[low, r] < proven[high, r])
                for r in orders
                for low, high in pairwise(METHODS)
            ),
        ),
        claim(
            "Hipp's approximation is yet the best at order 1, and beats Kornya's at order 2.",
            min(METHODS, key=lambda method: distances[method, 1]) == "hipp"
            and distances["hipp", 2] < distances["kornya", 2],
        ),
    ]
    note = (
        f"The distance is Σ|approximation − truth| over s ≤ {UPTO}, free of rounding error. The "
        "bounds are e^ε − 1, e^δ − 1 and e^σ − 1."
    )
    return table("bounds", "Bounds and true distances", note, rows), claims


def least_orders() -> Section:
    book, entries = gerber(), read_rows("de-pril-bounds")
    rows = []
    for accuracy in ("1e-2", "1e-3", "1e-4", "1e-5"):
        for found in exactrisk.error_bounds(book, accuracy=accuracy).bounds:
            expected = min(
                int(entry["order"])
                for entry in entries
                if entry["method"] == found.method
                and Decimal(entry["independent_bound"]) <= Decimal(accuracy)
            )
            rows.append(
                {
                    "accuracy": accuracy,
                    "method": found.method,
                    "independent": expected,
                    "recomputed": found.order,
                    "status": status(found.order == expected),
                }
            )
    holds = every(
        "The least order for a wanted accuracy is the one that the independent bounds give.",
        ((f"{row['method']} to {row['accuracy']}", row["status"] == "agrees") for row in rows),
    )
    note = "The least order whose bound is within the accuracy."
    return table("least-orders", "The order that is needed", note, rows), [holds]


def stability() -> Section:
    book = gerber()
    audit = exactrisk.validate(book, method=["de-pril-1", "de-pril-2", "convolution"])
    rows = []
    for number, profile in enumerate(printed(NAME)["independent_errors"], 1):
        name, method = f"Theorem {number}", f"de-pril-{number}"
        run = audit.run(method)
        rows += [
            rounding.near(f"{name}: the error passes 1e-8 at s", rounding.crossing(run, -8), 78),
            rounding.near(f"{name}: the error passes 1 at s", rounding.crossing(run, 0), 95),
            rounding.about(f"{name}: worst error", run.max_rel_error, profile["97"]),
            rounding.at_most(f"{name}: worst absolute error", run.max_abs_error, "3e-16"),
        ]
    direct = audit.run("convolution").max_rel_error
    rows.append(rounding.at_most("Convolution: worst error", direct, "2e-15"))
    # The independent runs were binary, with enough bits for 30 and 35 digits.
    for bits, error in ((103, "3e-12"), (120, "2e-17")):
        (run,) = exactrisk.validate(book, method="de-pril-1", arith=f"bits:{bits}").results
        rows.append(rounding.about(f"Theorem 1 in {bits} bits", run.max_rel_error, error))
    return rounding.section(
        "The exact recursions in float64",
        "Theorems 1 and 2 lose about 19 digits at the end of the support, and convolution none.",
        rows,
    )


def error_profile() -> Section:
    rows = []
    for number, profile in enumerate(printed(NAME)["independent_errors"], 1):
        (run,) = exactrisk.validate(gerber(), method=f"de-pril-{number}").results
        for s, independent in profile.items():
            error = Decimal(10 ** float(run.curves.log_error[int(s)]))
            rows.append(rounding.about(f"Theorem {number} at s = {s}", error, independent))
    note = (
        "No claim rests on these: at a single point, rounding errors may happen to cancel. They "
        f"agree if they are within a factor of {rounding.FACTOR}."
    )
    return table("error-profile", "The errors at single points", note, rows), []


def _distance(book: exactrisk.Individual, method: str, order: int) -> Decimal:
    (run,) = exactrisk.validate(book, method=f"{method}:order={order}", upto=UPTO).results
    assert run.approximation is not None
    return run.approximation.distance


def _bound_row(entry: dict[str, str], distance: Decimal, bound: Decimal) -> Row:
    pairs = (distance, entry["independent_distance"]), (bound, entry["independent_bound"])
    return {
        "order": int(entry["order"]),
        "method": entry["method"],
        "distance": scientific(distance, 6),
        "bound": scientific(bound, 7),
        "share_of_bound": f"{distance / bound:.0%}",
        "independent_distance": entry["independent_distance"],
        "independent_bound": entry["independent_bound"],
        "status": status(all(abs(own / Decimal(other) - 1) <= AGREEMENT for own, other in pairs)),
    }
