"""Flat rows as CSV, and as the cells of a page."""

from __future__ import annotations

import csv
import html
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from markupsafe import Markup

Row: TypeAlias = dict[str, Any]

OPEN_ROWS = 24
"""A longer table starts folded."""
PAGE_ROWS = 400
"""Past this, the rest is only in the CSV."""
_PROSE = 32
_PHONE_COLUMNS = 40
_NUMBER = re.compile(r"[+-]?((\d[\d,]*\.?\d*|\.\d+)(e[+-]?\d+)?%?|inf|nan)", re.IGNORECASE)
_TONES = {
    "good": ("agrees", "pass", "sound", "met", "holds"),
    "warn": ("last digit", "off by one", "illegible", "sound body", "refused", "not run"),
    "bad": ("misprint", "wrong", "FAIL", "FAILS", "missed", "differs", "worse"),
}


class Cell(NamedTuple):
    text: str
    kind: str
    """number, prose or word."""
    tone: str


@dataclass(frozen=True)
class Table:
    anchor: str
    title: str
    note: str
    csv: str
    rows: Sequence[Row]

    @property
    def folded(self) -> bool:
        return len(self.rows) > OPEN_ROWS

    @property
    def wide(self) -> bool:
        """Whether a phone should show each row as labelled values."""
        columns = zip(self.header, *self.body(), strict=True)
        words = (" ".join(cell.text for cell in column).split() for column in columns)
        return sum(max(map(len, column)) + 2 for column in words) > _PHONE_COLUMNS

    @property
    def extent(self) -> str:
        count = len(self.rows)
        return f"all {count} rows" if count <= PAGE_ROWS else f"the first {PAGE_ROWS} rows"

    @property
    def exceptions(self) -> Table:
        """The rows whose status needs a second look."""
        rows = [row for row in self.rows if tone(row.get("status", "")) in ("warn", "bad")]
        return replace(self, rows=rows)

    @property
    def header(self) -> list[Cell]:
        return [Cell(key.replace("_", " "), kind, "") for key, kind in self._kinds().items()]

    def body(self) -> Iterator[list[Cell]]:
        kinds = self._kinds()
        for row in self.rows[:PAGE_ROWS]:
            texts = {key: _text(row.get(key)) for key in kinds}
            yield [Cell(text, kinds[key], tone(text)) for key, text in texts.items()]

    def _kinds(self) -> dict[str, str]:
        kinds = {}
        for key in _keys(self.rows):
            texts = [_text(row[key]) for row in self.rows if row.get(key) is not None]
            numbers = all(_NUMBER.fullmatch(text) for text in texts)
            long = any(len(text) > _PROSE and " " in text for text in texts)
            kinds[key] = "number" if numbers else "prose" if long else "word"
        return kinds


def csv_text(rows: Sequence[Row]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    stream = io.StringIO()
    keys = _keys(rows)
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(map(_inert, keys))
    writer.writerows([_inert(row.get(key)) for key in keys] for row in rows)
    return stream.getvalue()


def figure(value: str | float | None) -> str:
    """A measured figure to two digits, or three from 10 on, whatever its exponent."""
    if value is None:
        return "–"
    number = Decimal(str(value))
    if not number.is_finite() or not number:
        return f"{float(number):g}"
    if -3 <= number.adjusted() < 4:
        return f"{float(f'{number:.{3 if number.adjusted() > 0 else 2}g}'):,g}"
    return f"{number:.1e}".replace("e+", "e")


def tone(text: str) -> str:
    return next((name for name, words in _TONES.items() if text in words), "")


def best_first(words: Iterable[str]) -> list[str]:
    order = [word for group in _TONES.values() for word in group]
    return sorted(words, key=lambda word: order.index(word) if word in order else len(order))


def prose(text: str) -> Markup:
    """Escaped text whose lines break between a method's options, and never inside 1e-9."""
    whole = re.sub(r"[\d.]+e-\d+", r'<span class="whole">\g<0></span>', html.escape(text))
    return Markup(re.sub(r"[:,](?=[a-zA-Z]+=)", r"\g<0><wbr>", whole))


def _keys(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row))


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    if isinstance(value, float):
        return f"{value:.6g}"
    return "–" if value is None else str(value)


def _inert(value: object) -> object:
    value = _text(value) if isinstance(value, list) else value
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky and not _NUMBER.fullmatch(str(value)) else value
