"""Finding the header and the body among rows that may also hold titles, notes and totals."""

from __future__ import annotations

import itertools
import re
from array import array
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from exactrisk import limits
from exactrisk.errors import InputError
from exactrisk.files.tables.cells import Cell, resembles_number
from exactrisk.files.tables.headings import meaning
from exactrisk.files.tables.options import ReadOptions
from exactrisk.files.tables.table import Column, Table

TABLE_CELLS = 30_000_000

_PREAMBLE_ROWS = 100
_FOOTER_ROWS = 20
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt)\b[ :]*", re.IGNORECASE)
_PANDAS_FOOTER = re.compile(r"\[[0-9]+ rows x [0-9]+ columns\]|.*\bdtype: \w+")


class Row(NamedTuple):
    """Cells are stripped. The row is number `line` of its source."""

    line: int
    cells: list[Cell]


def arrange(
    rows: Iterable[Row],
    options: ReadOptions,
    unit: str = "line",
    delimiter: str | None = None,
    remark: Row | None = None,
    quoted_labels: bool = False,
) -> Table:
    """The table in `rows`. `remark` is the comment above them, in which NumPy puts its header."""
    filled = _filled(rows)
    head = list(itertools.islice(filled, _PREAMBLE_ROWS))
    header, start = find_header(head)
    if remark and header is None and any(meaning(str(cell)) for cell in remark.cells):
        header = remark if len(remark.cells) == len(head[start].cells) else None
    names = _names(header, head[start:], delimiter, quoted_labels)
    width = len(head[start].cells if names is None else names)
    # Between spaces, or without a header, nothing shows which cell a short row lacks.
    may_be_short = unit != "line" or (names is not None and delimiter != " ")
    cells: list[list[Cell]] = [[] for _ in range(width)]
    lines = array("q")
    for row in _without_footer(itertools.chain(head[start:], filled), delimiter):
        if len(row.cells) != width:
            if len(row.cells) > width or not may_be_short:
                raise _ragged(row, width, unit, delimiter, options)
            row.cells.extend([""] * (width - len(row.cells)))
        lines.append(row.line)
        for column, cell in zip(cells, row.cells, strict=True):
            column.append(cell)
        if len(lines) * width > TABLE_CELLS:
            limits.require(len(lines) * width, TABLE_CELLS, "the number of cells")
    if not lines:
        raise InputError("holds no rows of numbers")
    columns = (Column(names[j] if names else None, cells[j]) for j in range(width))
    kept = tuple(c for c in columns if c.heading or any(cell != "" for cell in c.cells))
    return Table(kept, lines, options, unit, delimiter, quoted_labels)


def find_header(rows: Sequence[Row]) -> tuple[Row | None, int]:
    """The header, if there is one, and the position of the first row of the body."""
    if not rows:
        raise InputError("is empty")
    if len(rows) > 1 and _is_default_header(rows[0].cells):
        return rows[0], 1
    # A row that starts with a number is data for sure; one such as "step, 1000" may be a note.
    sure = next((i for i, row in enumerate(rows) if _starts_with_number(row)), len(rows))
    if sure == 0 and len(rows) > 2 and len(rows[0].cells) < len(rows[1].cells) and _words(rows[1]):
        sure = next((i for i in range(1, len(rows)) if _starts_with_number(rows[i])), len(rows))
    wordy = [i for i in range(sure) if _words(rows[i]) and _holds_letters(rows[i])]
    known = {i: sum(bool(c) and bool(meaning(str(c))) for c in rows[i].cells) for i in wordy}
    best = max(wordy, key=lambda i: (known[i], -i if known[i] else i), default=-1)
    start = next((i for i in range(best + 1, len(rows)) if not _words(rows[i])), None)
    if start is None:
        raise InputError(f"holds no rows of numbers; it starts with {_shown(rows[0])}")
    if best >= 0 and len(rows[start].cells) == 1 == len(rows[best].cells):
        # In a single column a skipped cell would move every value to another x.
        start = next(i for i in range(best + 1, start + 1) if i == start or _holds_letters(rows[i]))
    return (rows[best] if best >= 0 else None), start


def _names(
    header: Row | None, body: Sequence[Row], delimiter: str | None, quoted_labels: bool
) -> list[str] | None:
    if header is None:
        return None
    names, width = [str(cell) for cell in header.cells], len(body[0].cells)
    known = any(meaning(name) for name in names if name)
    if delimiter == " " and len(names) > width:
        return None
    if len(names) == width - 1 and (quoted_labels or delimiter == " ") and (known or width > 2):
        # R and pandas give the row names no heading.
        return ["", *names]
    if sum(map(bool, names)) == 1 and len(names) < width:
        return ["", *names] if quoted_labels and width == 2 else None
    return names


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    for row in rows:
        while row.cells and row.cells[-1] == "":
            row.cells.pop()
        if row.cells:
            yield row


def _without_footer(rows: Iterable[Row], delimiter: str | None) -> Iterator[Row]:
    held: deque[Row] = deque()
    for row in rows:
        held.append(row)
        if len(held) > _FOOTER_ROWS:
            yield held.popleft()
    while held and _is_footer(held[-1], delimiter):
        held.pop()
    yield from held


def _is_footer(row: Row, delimiter: str | None) -> bool:
    texts = [str(cell) for cell in row.cells if cell != ""]
    if _TOTAL.fullmatch(texts[0]) or _PANDAS_FOOTER.fullmatch(" ".join(texts)):
        return True
    is_elision = bool(re.fullmatch(r"\.{2,}|…", texts[0]))
    return _words(row) and not is_elision and (len(texts) == 1 or delimiter == " ")


def _is_default_header(cells: list[Cell]) -> bool:
    """pandas calls its columns 0, 1, …, after a gap for the index."""
    return [str(cell) for cell in cells] == ["", *map(str, range(len(cells) - 1))]


def _starts_with_number(row: Row) -> bool:
    return resembles_number(next(cell for cell in row.cells if cell != ""))


def _words(row: Row) -> bool:
    return not any(map(resembles_number, row.cells))


def _holds_letters(row: Row) -> bool:
    """False for a rule such as -----."""
    return any(character.isalnum() for cell in row.cells for character in str(cell))


def _shown(row: Row) -> str:
    return repr(", ".join(str(cell) for cell in row.cells[:8])[:60])


def _ragged(
    row: Row, width: int, unit: str, delimiter: str | None, options: ReadOptions
) -> InputError:
    if len(row.cells) < width or unit != "line":
        fix = "give every row the same columns"
    elif delimiter == ",":
        fix = "put a number that holds a comma in quotes, or separate the cells with semicolons"
    else:
        fix = f"correct the row, or give the separator, as in {options.spell('delimiter', ';')}"
    return InputError(
        f"{_shown(row)} has {len(row.cells)} cell{'s' * (len(row.cells) > 1)}, where the table has "
        f"{width}; {fix}",
        f"{unit} {row.line}",
    )
