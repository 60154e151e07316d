"""Rounding errors beside those of an independent implementation.

They depend on the order of the operations, so only their order of magnitude is compared.
"""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal

import exactrisk
from validation.evidence import Row, every, scientific, table
from validation.papers.common import Section, status

FACTOR = 10
"""By how much two errors may differ."""
DRIFT = 0.05
"""By what share of x two points may differ at which an error passes a level."""


def at_most(subject: str, error: Decimal | None, independent: str) -> Row:
    agrees = error is not None and error <= FACTOR * Decimal(independent)
    return _row(subject, f"≤ {independent}", scientific(error), agrees)


def about(subject: str, error: Decimal | None, independent: str) -> Row:
    size = Decimal(independent)
    agrees = error is not None and size / FACTOR <= error <= FACTOR * size
    return _row(subject, independent, scientific(error), agrees)


def near(subject: str, x: int | None, independent: int) -> Row:
    agrees = x is not None and abs(x - independent) <= DRIFT * independent
    return _row(subject, str(independent), "never" if x is None else str(x), agrees)


def first_above(errors: Iterable[float], level: float) -> int | None:
    return next((x for x, error in enumerate(errors) if error > level), None)


def crossing(run: exactrisk.Run, exponent: int) -> int | None:
    """The first point at which the run's error passes 10^exponent."""
    return first_above(run.curves.log_error, exponent)


def section(title: str, statement: str, rows: list[Row]) -> Section:
    note = (
        "The paper has no such figures; they are held against an independent implementation. "
        f"Errors agree if they are within a factor of {FACTOR}, and points if within {DRIFT:.0%}."
    )
    checks = ((row["figure"], row["status"] == "agrees") for row in rows)
    return table("stability", title, note, rows), [every(statement, checks)]


def _row(subject: str, independent: str, recomputed: str | None, agrees: bool) -> Row:
    return {
        "figure": subject,
        "independent": independent,
        "recomputed": recomputed,
        "status": status(agrees),
    }
