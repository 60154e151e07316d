"""Waldmann (1996): how large a portfolio each scheme can carry, in 80-bit arithmetic."""

from __future__ import annotations

from fractions import Fraction

import exactrisk
from validation.evidence import Row, claim, every, table
from validation.papers import misprints, rounding
from validation.papers import waldmann_criterion as criterion
from validation.papers.common import Paper, Section, assemble, gerber, printed, read_rows, status

NAME = "waldmann-1996"
GRID = 1000
"""Table 2 gives k in whole thousands."""
SLACK = 10
"""By how much a greatest k may move with the order of the operations."""
CORRECTED_UPTO = 100_000
"""The greatest k at which Table 3 runs the corrected algorithm as well as the printed one."""


def paper() -> Paper:
    return assemble(
        NAME,
        "All eight entries of Table 2 are reproduced. Table 3 counts the layers that the printed "
        "algorithm enters, which in five of six cases is one fewer than it needs.",
        [table_1(), table_2(), variants(), table_3(), misprints.section(NAME), stability()],
    )


def table_1() -> Section:
    source, policies = printed(NAME), gerber().policies
    figures = {
        "policies": sum(policy.count for policy in policies),
        "expected_claims": sum(policy.count * policy.q for policy in policies),
    }
    rows = [
        {
            "figure": key.replace("_", " "),
            "printed": str(source[key]),
            "recomputed": f"{float(value):g}",
            "status": status(value == Fraction(source[key])),
        }
        for key, value in figures.items()
    ]
    shipped = exactrisk.load("example:gerber").to_table()["policies"]
    claims = [
        every("Table 1 has its stated totals.", ((r["figure"], _agrees(r)) for r in rows)),
        claim("The example gerber is Table 1.", shipped == gerber().to_table()["policies"]),
    ]
    return table("table-1", "Table 1: Gerber's portfolio", "Its totals.", rows), claims


def table_2() -> Section:
    entries = read_rows("waldmann-table-2")
    rows = [limit_row(entry) for entry in entries]
    claims = [
        every(
            "In Table 2 each printed k passes the paper's criterion, and the next thousand fails.",
            (
                (_label(e), row["status"] == e["status"])
                for e, row in zip(entries, rows, strict=True)
            ),
        ),
        every(
            f"Each greatest k is within {SLACK} of the independent one.",
            (
                (_label(e), abs((row["recomputed"] or 0) - row["independent"]) <= SLACK)
                for e, row in zip(entries, rows, strict=True)
            ),
        ),
    ]
    note = (
        "The greatest k at which k copies of Gerber's portfolio get their mean and deviation right "
        "to 1e-5, in x87. The paper rounds it down to thousands. H goes back to G once that passes "
        "1e-4000, if the factor between the two is in range (switch=a)."
    )
    return table("table-2", "Table 2: the largest portfolio", note, rows), claims


def limit_row(entry: dict[str, str]) -> Row:
    k = int(entry["printed"])
    limit = criterion.greatest_stable(_method(entry, "a"), entry["count"], k, k + GRID)
    size = sum(policy.count for policy in gerber(k).policies)
    return {
        "scheme": _scheme(entry),
        "count": entry["count"],
        "policies": size,
        "printed": k,
        "recomputed": limit,
        "independent": int(entry["independent"]),
        "status": status(limit is not None and size == int(entry["policies"])),
    }


def variants() -> Section:
    """What the paper leaves open: how H goes back to G. Only the undamped schemes depend on it."""
    rows = []
    for entry in read_rows("waldmann-table-2"):
        if entry["scheme"] == "G" or entry["beta"] != "0":
            continue
        for switch in ("never", "b"):
            k, method = int(entry[f"independent_{switch}"]), _method(entry, switch)
            below, above = (
                criterion.is_stable(method, entry["count"], k + move) for move in (-SLACK, SLACK)
            )
            rows.append(
                {
                    "scheme": _scheme(entry),
                    "count": entry["count"],
                    "switch": switch,
                    "independent": k,
                    "passes_below": below,
                    "passes_above": above,
                    "status": status(below and not above),
                }
            )
    misprinted = "waldmann-scaled:alpha=10000,form=printed,switch="
    claims = [
        every(
            "The other ways back to G have the limits that the independent runs found.",
            ((f"{r['scheme']}, {r['count']}, switch={r['switch']}", _agrees(r)) for r in rows),
        ),
        every(
            "Table 2 needs the corrected Theorem 3. As printed it fails at the table's k = 15,000, "
            "and at 1,000 unless it goes back to G at once.",
            (
                (f"k = {k}", not criterion.is_stable(misprinted + switch, "poisson", k))
                for switch, k in (("a", 15_000), ("never", 1000))
            ),
        ),
    ]
    note = (
        f"The criterion at {SLACK} below and above the independent limit. Going back to G in "
        "logarithms (switch=b) carries H far beyond the printed entries."
    )
    return table("switches", "Table 2 with other switches", note, rows), claims


def table_3() -> Section:
    entries = read_rows("waldmann-table-3")
    rows = [layer_row(entry) for entry in entries]
    cases = [(f"k = {e['k']}, {e['count']}", e, row) for e, row in zip(entries, rows, strict=True)]
    claims = [
        every(
            "In Table 3 the defining inequality gives the independent L, which is one more than "
            "the printed in five entries.",
            (
                (label, (row["recomputed"], row["status"]) == (int(e["independent"]), e["status"]))
                for label, e, row in cases
            ),
        ),
        every(
            "Each printed L is the number of layers that the printed algorithm enters.",
            ((label, row["entered_as_printed"] == row["printed"]) for label, _, row in cases),
        ),
        every(
            "The printed algorithm meets the paper's criterion only where it enters every layer.",
            ((label, row["passes_as_printed"] == _agrees(row)) for label, _, row in cases),
        ),
        every(
            f"The corrected algorithm meets it, up to k = {CORRECTED_UPTO:,} where it is run.",
            ((label, r["passes_corrected"]) for label, _, r in cases if r["k"] <= CORRECTED_UPTO),
        ),
    ]
    note = (
        "The number L of layers between 1e-4000 and 1e4000, in x87. The recomputed L is the least "
        "that satisfies the paper's inequality."
    )
    return table("table-3", "Table 3: the number of layers", note, rows), claims


def layer_row(entry: dict[str, str]) -> Row:
    k, count, exponent = int(entry["k"]), entry["count"], printed(NAME)["exponent"]
    method = f"waldmann-layers:t={exponent},T={exponent}"
    run = criterion.whole_run(f"{method},form=printed", count, k)
    return {
        "k": k,
        "count": count,
        "printed": int(entry["printed"]),
        "recomputed": run.layers_planned,
        "entered_as_printed": run.layers,
        "passes_as_printed": criterion.meets_criterion(run, count, k),
        "passes_corrected": criterion.is_stable(method, count, k) if k <= CORRECTED_UPTO else None,
        "status": "agrees" if run.layers_planned == int(entry["printed"]) else "misprint",
    }


def stability() -> Section:
    severity = gerber().compound_poisson().severity

    def audit(n: int, p: str) -> exactrisk.Run:
        model = exactrisk.Compound(exactrisk.Binomial(n, p), severity)
        return exactrisk.validate(model, method="waldmann", upto=5 * n).results[0]

    steep, subject = audit(100, "0.9"), "Binomial(100, 0.9): the error passes"
    rows = [
        rounding.at_most("Binomial(31, 1.4/31)", audit(31, "7/155").max_rel_error, "6e-16"),
        rounding.at_most("Binomial(100, 0.5)", audit(100, "0.5").max_rel_error, "3e-15"),
        rounding.near(f"{subject} 1e-8 at x", rounding.crossing(steep, -8), 380),
        rounding.near(f"{subject} 1 at x", rounding.crossing(steep, 0), 483),
    ]
    return rounding.section(
        "Theorem 1 in float64, with the claims of Table 1",
        "Working with the cdf makes a binomial count safe for p up to 0.5 here, but not for 0.9.",
        rows,
    )


def _agrees(row: Row) -> bool:
    return bool(row["status"] == "agrees")


def _method(entry: dict[str, str], switch: str) -> str:
    back = f"switch={switch},t={printed(NAME)['exponent']}"
    return {
        "G": "waldmann",
        "H": f"waldmann-h:{back}",
        "scaled H": f"waldmann-scaled:alpha={entry['alpha']},beta={entry['beta']},{back}",
    }[entry["scheme"]]


def _scheme(entry: dict[str, str]) -> str:
    scaling = f", α = {entry['alpha']}, β = {entry['beta']}" if entry["alpha"] != "0" else ""
    return f"{entry['scheme']}{scaling}"


def _label(entry: dict[str, str]) -> str:
    return f"{_scheme(entry)}, {entry['count']}"
