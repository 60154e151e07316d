"""From a file of any supported form to a table."""

from __future__ import annotations

from pathlib import Path

from exactrisk import limits
from exactrisk.files.decoding import decode, read_bytes
from exactrisk.files.tables.binary import read_binary
from exactrisk.files.tables.delimited import read_delimited
from exactrisk.files.tables.layout import TABLE_CELLS
from exactrisk.files.tables.options import ReadOptions
from exactrisk.files.tables.printed import read_printed
from exactrisk.files.tables.table import Table

TABLE_FILE_BYTES = 1 << 28
TABLE_LINES = limits.POINTS + 1000


def read_table(path: Path, options: ReadOptions) -> Table:
    """The form is told by the contents, never by the name."""
    data = read_bytes(path, TABLE_FILE_BYTES, "save the numbers as .npy, or fewer of them")
    if table := read_binary(data, options):
        return table
    text = decode(data, options.encoding)
    del data
    limits.require(text.count("\n"), TABLE_LINES, "the number of lines")
    limits.require(_least_cells(text), TABLE_CELLS, "the number of cells")
    return read_printed(text, options) or read_delimited(text, options)


def _least_cells(text: str) -> int:
    """An estimate from counting alone, since splitting a huge text would use up the memory."""
    if len(text) <= TABLE_CELLS:
        return 0
    return max(text.count(mark) for mark in (",", ";", "\t", "|", " 0", " 1"))
