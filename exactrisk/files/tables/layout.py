"""From rows, among which there may be titles, notes and totals, to columns."""

from __future__ import annotations

import itertools
import re
from array import array
from collections import deque
from collections.abc import Iterable, Iterator

from exactrisk import limits
from exactrisk.errors import InputError
from exactrisk.files.tables.cells import Cell
from exactrisk.files.tables.header import Row, column_names, find_header
from exactrisk.files.tables.headings import meaning
from exactrisk.files.tables.options import ReadOptions
from exactrisk.files.tables.table import Column, Table

TABLE_CELLS = 20_000_000

_PREAMBLE_ROWS = 100
_FOOTER_ROWS = 20
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt)\b[ :]*", re.IGNORECASE)
_BROKEN_VALUE = re.compile(r"\.{2,}|…|\S{0,3}[.,][0-9]\S*")
_PANDAS_FOOTER = re.compile(r"\[[0-9]+ rows x [0-9]+ columns\]|.*\bdtype: \w+")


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
    names = column_names(header, head[:start], head[start:], delimiter, quoted_labels)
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


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    for row in rows:
        width = len(row.cells)
        while row.cells and row.cells[-1] == "":
            row.cells.pop()
        if row.cells:
            yield row if len(row.cells) == width else row._replace(trimmed=width - len(row.cells))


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
    return (
        row.is_words
        and not _BROKEN_VALUE.fullmatch(texts[0])
        and (len(texts) == 1 or delimiter == " ")
    )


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
        f"{row.shown} has {len(row.cells)} cell{'s' * (len(row.cells) > 1)}, where the table has "
        f"{width}; {fix}",
        f"{unit} {row.line}",
    )
