"""A table once its heading is found, and its columns as numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from gmpy2 import mpq

from exactrisk.arithmetic.exact import to_rational
from exactrisk.errors import ExactRiskError, InputError, LimitError, suggestion
from exactrisk.files.model.documents import require_modest_exponents
from exactrisk.files.tables import column_names, units
from exactrisk.files.tables.cells import (
    PLAIN,
    UNCALCULATED,
    Cell,
    Formatted,
    Value,
    is_finite,
    marks_that_fit,
    parse_cell,
    shifted,
)
from exactrisk.files.tables.options import ReadOptions

_CHANCES = ("q", "pmf", "cdf", "sf")
_MONEY = ("x", "amount", "stop_loss")
_MARKED = re.compile(r"[.,．，]")
_GROUP_OR_FRACTION = re.compile(r"(?<![xX])\d[.,．，]\d{3}(?!\d)")


@dataclass(frozen=True, eq=False)
class SheetColumn:
    """`heading` is None in a table without a header, and empty where the header has a gap."""

    heading: str | None
    cells: Sequence[Cell]
    dtype: str | None = None
    """The binary format of the cells, if they were never text."""
    money: bool = False
    """Whether it is known to hold amounts, whatever the heading."""
    as_written: bool = False
    """Whether to pass over any unit in the heading."""

    @property
    def meaning(self) -> str | None:
        """What the heading says that the column holds."""
        return column_names.meaning(self.heading)

    @property
    def power(self) -> int | None:
        """The power of ten of the heading's unit, or None if that is not certain."""
        if self.as_written:
            return 0
        # Outside a model, "claim size (k)" names the index.
        money = self.money or (self.meaning in _MONEY and "(k)" not in (self.heading or ""))
        power = units.power_of_ten(self.heading, money)
        # "q x 1000" is per mille to some, and no amount is a percentage.
        fits = not power or (power > 0 if money else power < 0 or self.meaning not in _CHANCES)
        return power if fits else None

    @property
    def scaling(self) -> str:
        """What is done to the numbers, in words."""
        powers = {cell.power for cell in self.cells if isinstance(cell, Formatted)}
        if shown := powers - {0}:
            return f" {units.factor(shown.pop())} as its cells show"
        signed = powers or str(self.cells[0]).endswith(("%", "‰"))
        return f" {units.factor(self.power)}" if self.power and not signed else ""


class SkippedRows(NamedTuple):
    """A row that is not empty, and is not used."""

    line: int
    why: str
    text: str = ""


@dataclass(frozen=True)
class Sheet:
    """Columns of one length. Row i stands at `unit` number `lines[i]` of its source."""

    columns: tuple[SheetColumn, ...]
    lines: Sequence[int]
    options: ReadOptions
    unit: str = "line"
    delimiter: str | None = None
    quoted_labels: bool = False
    """Whether the first column alone is in quotes, as R writes its row names."""
    skipped: tuple[SkippedRows, ...] = ()
    remarks: tuple[str, ...] = ()
    """What else the user should know of how it was read."""

    def __post_init__(self) -> None:
        if not self.lines:
            raise InputError("holds no numbers")

    def without(self, rows: Set[int], why: str) -> Sheet:
        """The table less some rows. The columns keep their order."""
        if not rows:
            return self
        kept = [row for row in range(len(self.lines)) if row not in rows]
        if not kept:
            raise InputError(f"holds no rows but {why}")
        return replace(
            self,
            columns=tuple(replace(c, cells=[c.cells[row] for row in kept]) for c in self.columns),
            lines=[self.lines[row] for row in kept],
            skipped=(*self.skipped, *(SkippedRows(self.lines[row], why) for row in sorted(rows))),
        )

    def remarking(self, remark: str) -> Sheet:
        """The table with one more remark."""
        return replace(self, remarks=(*self.remarks, remark))

    def title(self, column: SheetColumn) -> str:
        """The column as a message names it."""
        if column.heading:
            return repr(column.heading[:40])
        return str(next(j for j, c in enumerate(self.columns, 1) if c.cells is column.cells))

    def titles(self, columns: Iterable[SheetColumn]) -> str:
        """Several columns as a message lists them."""
        names = [self.title(column) for column in list(columns)[:13]]
        return ", ".join(names[:12]) + (", …" if len(names) > 12 else "")

    def place(self, column: SheetColumn, row: int) -> str:
        """Where a cell is."""
        line = f"{self.unit} {self.lines[row]}"
        return f"{line}, column {self.title(column)}" if len(self.columns) > 1 else line

    def find(self, wanted: str | int, key: str) -> SheetColumn:
        """The column with this heading, or else with this number."""
        name = str(wanted)
        for spelling in (str, column_names.squeezed):
            found = [c for c in self.columns if c.heading and spelling(c.heading) == spelling(name)]
            if len(found) > 1:
                raise InputError(f"several columns are called {name!r}; give its number", key)
            if found and isinstance(wanted, str):
                return found[0]
        if re.fullmatch(r"[0-9]{1,6}", name) and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        names = [column.heading[:40] for column in self.columns[:50] if column.heading]
        hint = suggestion(name, names) if names else f"give a number up to {len(self.columns)}"
        raise InputError(f"there is no column {name!r:.40}; {hint}", key)

    def numbers(self, column: SheetColumn) -> Sequence[Value]:
        """Every cell with every digit. An empty cell and NA are NaN."""
        power = column.power
        if power is None:
            raise InputError(
                "the heading speaks of a unit that is not certain; write the numbers in full, and "
                "take the unit out of the heading",
                f"column {self.title(column)}",
            )
        if column.dtype is not None and not power:
            return column.cells
        mark = self._decimal_mark(column)
        values: list[Value] = []
        for row, cell in enumerate(column.cells):
            if cell is UNCALCULATED:
                raise InputError(
                    "the formula has no saved result; open the workbook in a spreadsheet, "
                    "recalculate all of it and save it",
                    self.place(column, row),
                )
            if not isinstance(cell, str):
                value = cell
            elif mark == "." and PLAIN.fullmatch(cell):
                value = Decimal(cell)
            else:
                value = self._parse(column, row, mark)
            if power and not isinstance(cell, Formatted) and not str(cell).endswith(("%", "‰")):
                value = shifted(value, power)
            values.append(value)
        return values

    def rationals(self, column: SheetColumn) -> list[mpq]:
        """Every cell as an exact input, so that none may be missing or infinite."""
        if column.power == 0 and all(map(_is_digits, column.cells)):
            return [mpq(int(cell)) for cell in column.cells]
        values = self.numbers(column)
        require_modest_exponents(v.adjusted() for v in values if isinstance(v, Decimal))
        exact: list[mpq] = []
        try:
            for value in values:
                if not is_finite(value):
                    cell = column.cells[len(exact)]
                    found = "the cell is empty" if cell == "" else f"got {cell!s:.40}"
                    raise InputError(f"expected a number; {found}. Fill it in or delete the row")
                exact.append(to_rational(value))
        except ExactRiskError as error:
            error.key = self.place(column, len(exact))
            raise
        return exact

    def estimates(self, column: SheetColumn) -> list[float]:
        """The cells as they are written, in floats. Whatever is no number is NaN."""
        mark = self._decimal_mark(column)
        estimates = []
        for cell in column.cells:
            try:
                plain = not isinstance(cell, str) or (mark == "." and PLAIN.fullmatch(cell))
                value = cell if plain else parse_cell(str(cell), mark)
                estimates.append(math.nan if value is None else float(value))
            except (LimitError, OverflowError):
                estimates.append(math.inf)
        return estimates

    def _parse(self, column: SheetColumn, row: int, mark: str) -> Value:
        text = str(column.cells[row])
        try:
            value = parse_cell(text, mark)
        except LimitError as error:
            error.key = self.place(column, row)
            raise
        if value is not None:
            return value
        if parse_cell(text, "," if mark == "." else ".") is not None:
            whose = "other cells use" if self.options.decimal is None else "you gave"
            fix = f"{whose} '{mark}' as the decimal mark; use one mark throughout"
        elif re.fullmatch(r"\.{2,}|…|⋮", text):
            fix = "values were left out when this was printed; write all of them to a file"
        else:
            fix = "correct it, or start the line with # and a space to leave it out"
        raise InputError(f"{text!r:.40} is not a number; {fix}", self.place(column, row))

    def _decimal_mark(self, column: SheetColumn) -> str:
        """By the first cell that only one mark can explain: in this column, or else in the rest."""
        if self.options.decimal is not None:
            return self.options.decimal
        mark, doubtful = _evidence(column)
        if mark is not None or doubtful is None:
            return mark or "."
        others = {_evidence(other)[0] for other in self.columns if other is not column} - {None}
        if len(others) == 1:
            return others.pop() or "."
        # Where the comma is the decimal mark, it separates no cells; nor does Python use it.
        point_is_usual = self.delimiter == "," or self.unit == "position"
        if not others and point_is_usual and "." in str(column.cells[doubtful]):
            return "."
        raise self._doubt(column, doubtful)

    def _doubt(self, column: SheetColumn, row: int) -> InputError:
        text = str(column.cells[row])
        point, comma = (self.options.spell("decimal", mark) for mark in ".,")
        return InputError(
            f"{text!r} may be {parse_cell(text, '.')} or {parse_cell(text, ',')}; give {point} "
            f"for the first, or {comma} for the second",
            self.place(column, row),
        )


def _is_digits(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 19 and cell.isascii() and cell.isdigit()


def _evidence(column: SheetColumn) -> tuple[str | None, int | None]:
    """The decimal mark, if a cell settles it, and the first row that reads both ways."""
    doubtful = None
    for row, cell in enumerate(column.cells):
        if isinstance(cell, str) and _MARKED.search(cell):
            marks = marks_that_fit(cell)
            if len(marks) == 1:
                return marks, doubtful
            if marks and doubtful is None and _GROUP_OR_FRACTION.search(cell):
                doubtful = row
    return None, doubtful
