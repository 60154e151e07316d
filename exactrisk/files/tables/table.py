"""A table once its heading is found, and its columns as numbers."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from gmpy2 import mpq

from exactrisk.arithmetic.exact import to_rational
from exactrisk.errors import ExactRiskError, InputError, LimitError, suggestion
from exactrisk.files.documents import require_modest_exponents
from exactrisk.files.tables import headings
from exactrisk.files.tables.cells import (
    PLAIN,
    Cell,
    Value,
    is_finite,
    marks_that_fit,
    parse_cell,
    shifted,
)
from exactrisk.files.tables.options import ReadOptions

_MARKED = re.compile(r"[.,．，]")
_GROUP_OR_FRACTION = re.compile(r"(?<![xX])\d[.,．，]\d{3}(?!\d)")


@dataclass(frozen=True, eq=False)
class Column:
    """`heading` is None in a table without a header, and empty where the header has a gap."""

    heading: str | None
    cells: Sequence[Cell]
    dtype: str | None = None
    """The binary format of the cells, if they were never text."""

    @property
    def meaning(self) -> str | None:
        """What the heading says that the column holds."""
        return headings.meaning(self.heading)


@dataclass(frozen=True)
class Table:
    """Columns of one length. Row i stands at `unit` number `lines[i]` of its source."""

    columns: tuple[Column, ...]
    lines: Sequence[int]
    options: ReadOptions
    unit: str = "line"
    delimiter: str | None = None
    quoted_labels: bool = False
    """Whether the first column alone is in quotes, as R writes its row names."""

    def title(self, column: Column) -> str:
        """The column as a message names it."""
        return repr(column.heading[:40]) if column.heading else str(self.columns.index(column) + 1)

    def titles(self, columns: Iterable[Column]) -> str:
        """Several columns as a message lists them."""
        names = [self.title(column) for column in list(columns)[:13]]
        return ", ".join(names[:12]) + (", …" if len(names) > 12 else "")

    def place(self, column: Column, row: int) -> str:
        """Where a cell is."""
        line = f"{self.unit} {self.lines[row]}"
        return f"{line}, column {self.title(column)}" if len(self.columns) > 1 else line

    def find(self, wanted: str | int, key: str) -> Column:
        """The column with this heading, or else with this number."""
        name = str(wanted)
        for spelling in (str, headings.squeezed):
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

    def numbers(self, column: Column) -> Sequence[Value]:
        """Every cell with every digit. An empty cell and NA are NaN."""
        power = headings.power_of_ten(column.heading)
        if power is None:
            raise InputError(
                "the heading speaks of thousands or millions; write the amounts in full, or take "
                "that out of the heading to use them as they stand",
                f"column {self.title(column)}",
            )
        if column.dtype is not None and not power:
            return column.cells
        mark = self._decimal_mark(column)
        values: list[Value] = []
        for row, cell in enumerate(column.cells):
            if not isinstance(cell, str):
                value = cell
            elif mark == "." and PLAIN.fullmatch(cell):
                value = Decimal(cell)
            else:
                value = self._parse(column, row, mark)
            if power and not str(cell).endswith(("%", "‰")):
                value = shifted(value, power)
            values.append(value)
        return values

    def rationals(self, column: Column) -> list[mpq]:
        """Every cell as an exact input, so that none may be missing or infinite."""
        if headings.power_of_ten(column.heading) == 0 and all(map(_is_digits, column.cells)):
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

    def _parse(self, column: Column, row: int, mark: str) -> Value:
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
            fix = "correct it, or start the line with # to leave it out"
        raise InputError(f"{text!r:.40} is not a number; {fix}", self.place(column, row))

    def _decimal_mark(self, column: Column) -> str:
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

    def _doubt(self, column: Column, row: int) -> InputError:
        text = str(column.cells[row])
        point, comma = (self.options.spell("decimal", mark) for mark in ".,")
        return InputError(
            f"{text!r} may be {parse_cell(text, '.')} or {parse_cell(text, ',')}; give {point} "
            f"for the first, or {comma} for the second",
            self.place(column, row),
        )


def _is_digits(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 19 and cell.isascii() and cell.isdigit()


def _evidence(column: Column) -> tuple[str | None, int | None]:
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
