"""The file of a sweep: plain CSV that grows as points finish, and from which a rerun resumes.

The last column, `resume_key`, is version:sweep:point:rows:checksum. A row whose checksum fails,
such as one that a crash cut short, is computed again.
"""

from __future__ import annotations

import csv
import hashlib
import io
import json
import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from exactrisk.arithmetic.exact import to_rational
from exactrisk.audit.numbers import amount, json_figure
from exactrisk.audit.sweep_table import COLUMNS, Row, Sweep
from exactrisk.audit.sweeps.grid import Point
from exactrisk.audit.sweeps.point import Task
from exactrisk.errors import InputError, located
from exactrisk.files.atomic import FilePath, atomic_bytes, atomic_text, require_writable
from exactrisk.files.decoding import read_bytes

FORMAT_VERSION = 1
KEY_COLUMN = "resume_key"

_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_FRESH = "choose another name, or delete it to start afresh"

Cells = list[str]


class Store:
    """The rows of one task on disk. A Parquet file has a CSV beside it that does the saving."""

    def __init__(self, output: FilePath, task: Task) -> None:
        self.output = self.path = Path(output)
        self.header = [*map(_inert, task.keys), *COLUMNS, KEY_COLUMN]
        self.sweep = _digest(asdict(task))
        with located(file=os.fspath(output)):
            suffix = self.output.suffix.lower()
            if suffix not in (".csv", ".parquet"):
                raise InputError("a sweep is saved as .csv or .parquet")
            if suffix == ".parquet":
                if find_spec("pyarrow") is None:
                    raise InputError("Parquet needs pyarrow; install it, or save as .csv")
                self.path = self.output.with_name(f"{self.output.name}.csv")
        require_writable(self.output)
        require_writable(self.path)
        with located(file=str(self.path)):
            self.saved = self._read()
        self._rewrite(self.saved)

    def rows(self, point: Point) -> list[Row] | None:
        """The saved rows of a point, if they are all there."""
        lines = self.saved.get(_digest(point))
        return (lines and [_row(cells[len(point) : -1]) for cells in lines]) or None

    def add(self, point: Point, rows: Sequence[Row], *, final: bool) -> None:
        """Save a point's rows now. Those that are not `final` are computed again by a rerun."""
        name, lines = _digest(point), []
        for row in rows:
            cells = [*map(_key_cell, point), *(_cell(row[column]) for column in COLUMNS)]
            key = f"{FORMAT_VERSION}:{self.sweep}:{name}:{len(rows) if final else 0}"
            lines.append([*cells, f"{key}:{_digest([*cells, key])}"])
        self.saved[name] = lines
        try:
            with self.path.open("a", encoding="utf-8", newline="") as stream:
                stream.write(_csv(lines))
        except OSError as error:
            reason = f"cannot be written: {error.strerror}; a rerun resumes from what it holds"
            raise InputError(reason, file=str(self.path)) from error

    def finish(self, points: Sequence[Point], sweep: Sweep) -> None:
        """Put the rows in grid order. Those of an earlier, other grid stay, at the end."""
        order = dict.fromkeys(map(_digest, points))
        self._rewrite({name: self.saved[name] for name in order | dict.fromkeys(self.saved)})
        if self.output != self.path:
            # Parquet's decimals have no exponent, so the errors stay text.
            frame = sweep.to_frame().assign(max_rel_error=[r["max_rel_error"] for r in sweep.rows])
            with atomic_bytes(self.output) as stream:
                stream.write(frame.astype({"max_rel_error": "string"}).to_parquet(index=False))

    def _rewrite(self, saved: dict[str, list[Cells]]) -> None:
        with atomic_text(self.path) as stream:
            stream.write(
                _csv([self.header, *(cells for lines in saved.values() for cells in lines)])
            )

    def _read(self) -> dict[str, list[Cells]]:
        text = read_bytes(self.path).decode("utf-8-sig", "replace") if self.path.is_file() else ""
        if not text.strip():
            return {}
        # Line by line, so that a quote left open by a crash spoils only its own row.
        header, *lines = map(_split, text.splitlines())
        if header[-1:] != [KEY_COLUMN]:
            raise InputError(f"exists and is not the file of a sweep; {_FRESH}")
        found: dict[str, list[Cells]] = defaultdict(list)
        for cells in lines:
            key, _, checksum = cells[-1].rpartition(":")
            version, *parts = key.split(":")
            if parts and version.isdecimal() and version.lstrip("0") != str(FORMAT_VERSION):
                raise InputError(
                    f"is in version {version:.9} of the sweep format, and this exactrisk reads "
                    f"version {FORMAT_VERSION}; upgrade it"
                )
            if len(parts) == 3 and len(checksum) == len(self.sweep) and parts[0] != self.sweep:
                raise InputError(
                    f"holds a sweep of another model, or with other settings; {_FRESH}"
                )
            if len(cells) == len(self.header) and checksum == _digest([*cells[:-1], key]):
                found[parts[1]].append(cells)
        if header != self.header:
            raise InputError(f"holds a sweep with other columns; {_FRESH}")
        return {name: rows for name, rows in found.items() if _is_whole(rows)}


def _is_whole(lines: list[Cells]) -> bool:
    return all(cells[-1].split(":")[3] == str(len(lines)) for cells in lines)


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:12]


def _split(line: str) -> Cells:
    try:
        return next(csv.reader([line])) or [""]
    except csv.Error:
        return [""]


def _csv(lines: Iterable[Cells]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()


def _inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def _key_cell(value: str) -> str:
    """A number as a decimal, since a spreadsheet reads 1/3 as a date."""
    try:
        return str(json_figure(amount(to_rational(value))))
    except InputError:
        return _inert(value)


def _cell(value: object) -> str:
    return _inert(value) if isinstance(value, str) else "" if value is None else str(value)


def _row(cells: Cells) -> Row:
    return {
        name: _value(cell, kind) for (name, kind), cell in zip(COLUMNS.items(), cells, strict=True)
    }


def _value(cell: str, kind: str) -> Any:
    if not cell or kind == "string":
        return cell.removeprefix("'") or None
    if kind == "boolean":
        return cell == "True"
    if cell == "inf":
        return cell
    # A number that a double cannot hold was text when it was saved, and stays so.
    number = json.loads(cell)
    return number if str(number) == cell and abs(number) < 2**53 else cell
