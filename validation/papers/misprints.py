"""The misprinted recursions, run as printed and as corrected in exact arithmetic."""

from __future__ import annotations

from typing import Any

import exactrisk
from validation.evidence import Claim, Row, every, scientific, table
from validation.papers.common import Section, read_toml


def section(paper: str) -> Section:
    rows = [
        _row(entry, method)
        for entry in read_toml("misprints")["misprints"]
        if entry["paper"] == paper
        for method in entry["methods"]
    ]
    labelled = [(f"{row['formula']} by {row['method']}", row) for row in rows]
    claims = [
        every(
            "Each misprinted recursion fails in exact arithmetic, and is called a wrong formula.",
            ((label, row["cause"] == exactrisk.Cause.WRONG_FORMULA) for label, row in labelled),
        ),
        every(
            "Each corrected recursion has error 0 in exact arithmetic.",
            ((label, row["error_corrected"] == "0") for label, row in labelled),
        ),
    ]
    note = "The worst relative error in exact arithmetic, where no error can come from rounding."
    return table("misprints", "Misprinted recursions", note, rows), claims


def coverage() -> Claim:
    entries = read_toml("misprints")["misprints"]
    tried = {method.partition(":")[0] for entry in entries for method in entry["methods"]}
    return every(
        "Every method that has a printed form is run in it.",
        ((m.name, m.name in tried) for m in exactrisk.methods().methods if "form" in m.options),
    )


def _row(entry: dict[str, Any], method: str) -> Row:
    as_printed = f"{method}{',' if ':' in method else ':'}form=printed"
    wrong, right = exactrisk.validate(
        entry["model"], method=[as_printed, method], arith="exact", upto=entry["upto"]
    ).results
    return {
        "formula": entry["formula"],
        "fault": entry["fault"],
        "method": method,
        "error_as_printed": scientific(wrong.max_rel_error),
        "first_bad_x": wrong.to_dict()["first_bad_x"],
        "cause": wrong.cause and wrong.cause.value,
        "error_corrected": scientific(right.max_rel_error),
        "status": "agrees" if wrong.passed else "misprint",
    }
