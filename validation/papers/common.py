"""What the modules of the papers share: their data, their shape, and Gerber's portfolio."""

from __future__ import annotations

import csv
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

import exactrisk
from validation.evidence import Claim, Table

DATA = Path(__file__).parent / "data"

Section: TypeAlias = tuple[Table, list[Claim]]
"""A table, and the claims that rest on it."""


class Paper(TypedDict):
    id: str
    title: str
    citation: str
    summary: str
    tables: list[Table]
    claims: list[Claim]


def assemble(name: str, summary: str, sections: Iterable[Section]) -> Paper:
    source, parts = printed(name), list(sections)
    return {
        "id": name,
        "title": source["title"],
        "citation": source["citation"],
        "summary": summary,
        "tables": [table for table, _ in parts],
        "claims": [claim for _, claims in parts for claim in claims],
    }


def printed(name: str) -> dict[str, Any]:
    """One paper's entry in papers.toml."""
    entry: dict[str, Any] = read_toml("papers")[name]
    return entry


def read_toml(name: str) -> dict[str, Any]:
    return tomllib.loads((DATA / f"{name}.toml").read_text(encoding="utf-8"))


def read_rows(name: str) -> list[dict[str, str]]:
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def status(agrees: bool) -> str:
    return "agrees" if agrees else "differs"


def gerber(copies: int = 1) -> exactrisk.Individual:
    """Waldmann's Table 1, with each policy taken so many times."""
    counts = printed("waldmann-1996")["policies_by_rate_and_amount"]
    return exactrisk.Individual(
        exactrisk.Policy(q, amount, count=copies * count)
        for q, row in counts.items()
        for amount, count in enumerate(row, 1)
        if count
    )
