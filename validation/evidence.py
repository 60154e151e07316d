"""What the parts of the evidence share: claims, tables, and how printed figures are compared."""

from __future__ import annotations

import json
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

BUILD = Path(__file__).parent / "_build"
"""Where each part's JSON goes."""

Row: TypeAlias = dict[str, Any]
Figure: TypeAlias = Decimal | Fraction | int | str


class Claim(TypedDict):
    """A statement, and whether this run bears it out."""

    claim: str
    holds: bool


class Table(TypedDict):
    """Flat rows, which the report site shows as a table and offers as CSV."""

    id: str
    title: str
    note: str
    rows: list[Row]


def claim(statement: str, holds: object) -> Claim:
    return {"claim": statement, "holds": bool(holds)}


def every(statement: str, checks: Iterable[tuple[str, object]]) -> Claim:
    """A claim about several labelled checks. It names those that fail, and fails with none."""
    results = list(checks)
    failed = [label for label, holds in results if not holds]
    if not results:
        return claim(f"{statement} Nothing was checked.", False)
    return claim(
        f"{statement} Fails for: {'; '.join(failed)}." if failed else statement, not failed
    )


def table(name: str, title: str, note: str, rows: Iterable[Row]) -> Table:
    return {"id": name, "title": title, "note": note, "rows": list(rows)}


def last_place(printed: str) -> Fraction:
    """One unit of a figure's last digit."""
    return Fraction(10) ** int(Decimal(printed).as_tuple().exponent)


def units_off(printed: str, value: Figure) -> Fraction:
    """How far a figure lies from the value, in units of its last digit."""
    return abs(Fraction(printed) - Fraction(value)) / last_place(printed)


def rounds_to(value: Figure, printed: str) -> bool:
    """Whether the figure is the value, rounded to the digits that the figure has."""
    return 2 * units_off(printed, value) <= 1


def scientific(value: Decimal | None, digits: int = 2) -> str | None:
    """Text such as 1.2e-15, 0 or inf."""
    if value is None:
        return None
    if not value.is_finite():
        return "nan" if value.is_nan() else "inf"
    return f"{value:.{digits - 1}e}".replace("e+", "e") if value else "0"


def write_json(path: Path, data: object) -> None:
    """Replace the file in one step, so that an interrupted run leaves the old one."""
    text = json.dumps(data, indent=1, ensure_ascii=False, allow_nan=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.part")
    draft.write_text(f"{text}\n", encoding="utf-8")
    draft.replace(path)
