"""NumPy's files and Excel workbooks. Nothing here runs or unpickles what a file holds."""

from __future__ import annotations

import io
import math
import re
import threading
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from exactrisk import limits
from exactrisk.errors import ExactRiskError, InputError, suggestion
from exactrisk.files.tables.arrays import from_memory
from exactrisk.files.tables.cells import Cell, is_number
from exactrisk.files.tables.header import Row
from exactrisk.files.tables.layout import TABLE_CELLS, arrange
from exactrisk.files.tables.options import ReadOptions
from exactrisk.files.tables.table import Table

UNPACKED_BYTES = 1 << 29

_WARNINGS_LOCK = threading.RLock()
"""Two threads in `catch_warnings` at once could leave the filters changed."""

_NPY = b"\x93NUMPY"
_REFUSED = (
    (rb"\x80[\x02-\x05]", "is a Python pickle, which could run code and is never opened"),
    (rb"\xd0\xcf\x11\xe0", "is an old (.xls) or a password-protected workbook"),
    (rb"\x1f\x8b|BZh[0-9]1AY|\xfd7zXZ", "is compressed, or an R data file"),
    (rb"PAR1|ARROW1", "is a Parquet or Feather file"),
    (rb"\x89HDF|MATLAB [57]", "is an HDF5 or MATLAB file"),
    (rb"%PDF", "is a PDF"),
)
_ADVICE = "save the table as CSV, .xlsx or .npy"


def read_binary(data: bytes, options: ReadOptions) -> Table | None:
    """The table, if the first bytes are those of a binary format; the name does not matter."""
    for start, what in _REFUSED:
        if re.match(start, data):
            raise InputError(f"{what}; {_ADVICE}")
    if data.startswith(_NPY):
        return from_memory(_array(data), options)
    if not data.startswith(b"PK\x03\x04"):
        return None
    with _damage("archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.require(size, UNPACKED_BYTES, "the unpacked size in bytes", "save the table as CSV")
        names = archive.namelist()
        arrays = {n[:-4]: _array(archive.read(n)) for n in names if n.endswith(".npy")}
    if "xl/workbook.xml" in names:
        return _workbook(data, options)
    if not arrays:
        raise InputError(f"is a zip archive or an OpenDocument file; {_ADVICE}")
    return from_memory(arrays, options)


@contextmanager
def _damage(what: str) -> Iterator[None]:
    """The libraries raise errors of every kind on a broken file, and warn of harmless things."""
    try:
        with _WARNINGS_LOCK, warnings.catch_warnings(action="ignore"):
            yield
    except (ExactRiskError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"is a damaged {what} ({error!s:.80}); save it again") from error


def _array(data: bytes) -> Any:
    import numpy as np
    from numpy.lib import format as npy

    stream = io.BytesIO(data)
    with _damage("NumPy file"):
        major, _ = npy.read_magic(stream)
        read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
        shape, by_column, dtype = read_header(stream)
        if dtype.hasobject:
            raise InputError("holds pickled objects, which are never opened; save a float array")
        limits.require(
            math.prod(max(size, 1) for size in shape), TABLE_CELLS, "the number of cells"
        )
        flat = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        return flat.reshape(shape, order="F" if by_column else "C")


def _workbook(data: bytes, options: ReadOptions) -> Table:
    from openpyxl import load_workbook

    with _damage("workbook"):
        book = load_workbook(io.BytesIO(data), read_only=True)
        name = _sheet_name(book, options)
        rows = list(_rows(book[name]))
        if any(str(cell).startswith("=") for row in rows for cell in row.cells):
            cached = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            results = list(_rows(cached[name]))
            _require_results(rows, results)
            rows = results
    kept = (row for row in rows if not re.match(r"#(?![A-Z/0]+[!?A]$)", str([*row.cells, ""][0])))
    return arrange(kept, options, unit="row")


def _sheet_name(book: Any, options: ReadOptions) -> str:
    names: list[str] = [sheet.title for sheet in book.worksheets]
    if options.sheet is not None:
        wanted = str(options.sheet)
        by_number = {str(i): name for i, name in enumerate(names, 1)}
        by_name = {} if isinstance(options.sheet, int) else {n.casefold(): n for n in names}
        if found := (by_number | by_name).get(wanted.casefold()):
            return found
        raise InputError(f"there is no sheet {wanted!r:.40}; {suggestion(wanted, names)}", "sheet")
    filled = [name for name in names if len(names) == 1 or _holds_numbers(book[name])]
    if len(filled) > 1:
        raise InputError(
            f"the sheets {', '.join(map(repr, filled))} all hold numbers; choose one, as in "
            f"{options.spell('sheet', filled[0])}"
        )
    return (filled or names)[0]


def _holds_numbers(sheet: Any) -> bool:
    return any(is_number(c) or str(c).startswith("=") for row in _rows(sheet) for c in row.cells)


def _rows(sheet: Any) -> Iterator[Row]:
    # Some programs record a wrong size, and openpyxl would stop there without a word.
    sheet.reset_dimensions()
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row) + 1
        limits.require(cells, TABLE_CELLS, "the number of cells")
        yield Row(number, [_cell(cell) for cell in row])


def _cell(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "f":
        return "="
    if value is None or isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    number = Decimal(repr(value))
    if "%" not in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return number
    # With its sign, a heading such as "q (%)" will not divide it by 100 again.
    sign, digits, exponent = number.as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{int(exponent) + 2}%"


def _require_results(formulas: list[Row], results: list[Row]) -> None:
    pairs = (
        (row.line, result)
        for row, saved in zip(formulas, results, strict=True)
        for cell, result in zip(row.cells, saved.cells, strict=True)
        if cell == "="
    )
    found = list(pairs)
    if found and all(result == "" for _, result in found):
        raise InputError(
            "the formulas have no saved results; open the workbook in a spreadsheet and save it",
            f"row {found[0][0]}",
        )
