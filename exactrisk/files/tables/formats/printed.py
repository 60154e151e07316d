"""Vectors as R, Python and Julia print them, and JSON."""

from __future__ import annotations

import itertools
import re
from dataclasses import replace

from exactrisk import limits
from exactrisk.errors import InputError
from exactrisk.files.model.documents import parse_json
from exactrisk.files.tables.cells import PLAIN, Cell, is_axis
from exactrisk.files.tables.formats.in_memory import from_memory
from exactrisk.files.tables.options import ReadOptions
from exactrisk.files.tables.table import Sheet, SheetColumn

_PROMPT = re.compile(r"^[ \t]*(?:#|>|\[ reached ).*", re.MULTILINE)
_R_PRINT = re.compile(r"[ \t]*\[([0-9]{1,9})\][ \t]+(.*)")
_ASSIGNMENT = r"(?:[\w.]{1,99}+ *+(?:<-|=)\s*+)?"
_R_LIST = re.compile(_ASSIGNMENT + r"(?:structure\()?(?:list|data\.frame)\(")
_R_MEMBER = re.compile(r"\s*`?([\w.]++)`? = \s*+(?:c\(([^()]*+)\)|([0-9]{1,9}):([0-9]{1,9})),?")
_R_NAMED = re.compile(r"`(?P<x>[0-9.e+]++)` =\s*+(?P<value>.*)")
_VECTOR = re.compile(
    _ASSIGNMENT
    + r"(?:c\((?P<r>[^()]*+)\)"
    + r"|(?:(?:np\.)?array\()?\[(?P<python>[^\[\]{}\"]*+)\](?:,[^\[\]]*+|\))?);?"
)
_OPENING = re.compile(_ASSIGNMENT + r"(?:c\(|(?:np\.)?array\(|\[)")
_JSON = re.compile(r"\{|\[\s*+[\[{\"]")
_JSON_LINES = re.compile(r"\{.*\}\n+\{")
_CHUNK_OUTPUT = re.compile(r"^(?:##|#>)(?: |$)", re.MULTILINE)
_NOT_CODE = re.compile(r"^(?!#|```|.*(?:<-|\w\())(?![A-Za-z][\w.$]*$).*[0-9]", re.MULTILINE)
_R_WRITE_COLUMNS = 5


def without_chunk_marks(text: str) -> str:
    """The output of a knitr or reprex chunk, whose lines start with ## or #>, if that is all."""
    if _NOT_CODE.search(text) or not _CHUNK_OUTPUT.search(text):
        return text
    return "\n".join(line[3:] if _CHUNK_OUTPUT.match(line) else "" for line in text.split("\n"))


def read_printed(text: str, options: ReadOptions) -> Sheet | None:
    """The table, if `text` is in one of these forms. All of them use a decimal point."""
    body = _PROMPT.sub("", text)
    start = body.lstrip()[:300]
    dotted = replace(options, decimal=options.decimal or ".")
    if _R_PRINT.match(start):
        return _r_print(body, options)
    if wrapped := _wrapped(body, start, options):
        return _table(wrapped, dotted)
    if _JSON_LINES.match(body.lstrip()):
        return from_memory([parse_json(line) for line in text.split("\n") if line.strip()], dotted)
    if _JSON.match(start):
        return from_memory(parse_json(text), dotted)
    if opening := _R_LIST.match(start):
        return _r_list(body.lstrip()[opening.end() :], dotted)
    if not _OPENING.match(start):
        return None
    if vector := _VECTOR.fullmatch(body.strip()):
        items = _items(vector["r"] or vector["python"] or "")
        pairs = [_R_NAMED.fullmatch(str(item)) for item in items] if vector["r"] else [None]
        if not all(pairs):
            return _table([SheetColumn(None, items)], dotted)
        return _table(
            [SheetColumn(name, [pair[name] for pair in pairs if pair]) for name in ("x", "value")],
            dotted,
        )
    if ")" not in body and "]" not in body:
        raise InputError("the vector does not end; the file may have been cut short")
    return None


def _r_print(text: str, options: ReadOptions) -> Sheet:
    cells: list[Cell] = []
    lines: list[int] = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        match = _R_PRINT.fullmatch(line)
        if match is None or int(match[1]) != len(cells) + 1:
            raise InputError(
                f"expected R's label [{len(cells) + 1}] here; keep one whole printed vector in "
                "the file",
                f"line {number}",
            )
        items = [item.strip('"') for item in match[2].split()]
        cells += items
        lines += [number] * len(items)
    return Sheet((SheetColumn(None, cells),), lines, options)


def _wrapped(text: str, start: str, options: ReadOptions) -> list[SheetColumn] | None:
    """One vector over many lines: from R's `write`, or printed with its names above its values."""
    first = start.partition("\n")[0].split()[:-1]
    if len(first) < 2 or not all(map(PLAIN.fullmatch, first)):
        return None
    filled = (line.split() for line in text.split("\n") if line.strip())
    lines = list(itertools.islice(filled, 200))
    if len(lines) < 2 or options.column is not None:
        return None
    named = is_axis([name for line in lines[::2] for name in line])
    if not named and is_axis([line[0] for line in lines], least=2):
        return None
    lines += filled
    cells = [cell for line in lines[named :: 1 + named] for cell in line]
    if named:
        x = [name for line in lines[::2] for name in line]
        fits = list(map(len, lines[::2])) == list(map(len, lines[1::2])) and is_axis(x)
        return [SheetColumn("x", x), SheetColumn("value", cells)] if fits else None
    width = len(lines[0])
    ends = len(lines[-1]) < width or len(lines[-1]) == width == _R_WRITE_COLUMNS
    # Only probabilities are taken so: a table of other things may have lost a cell.
    small = all(not PLAIN.fullmatch(cell) or float(cell) <= 1.001 for cell in lines[0])
    fits = ends and small and all(len(line) == width for line in lines[:-1])
    return [SheetColumn(None, cells)] if fits and not is_axis(lines[0]) else None


def _r_list(text: str, options: ReadOptions) -> Sheet:
    columns, position = [], 0
    while member := _R_MEMBER.match(text, position):
        name, items, low, high = member.groups()
        if items is None:
            limits.require(
                int(high) - int(low), min(len(text), limits.POINTS), "the range in R's :"
            )
            items = ",".join(map(str, range(int(low), int(high) + 1)))
        columns.append(SheetColumn(name, _items(items)))
        position = member.end()
    if not text[position:].lstrip().startswith(")") or len({len(c.cells) for c in columns}) != 1:
        raise InputError("this R list is no table of numbers; save it with write.csv")
    return _table(columns, options)


def _items(text: str) -> list[Cell]:
    items = text.strip().removesuffix(",").split("," if "," in text else None)
    return [re.sub(r"(?<=[0-9])L$|;$", "", item.strip()) for item in items]


def _table(columns: list[SheetColumn], options: ReadOptions) -> Sheet:
    return Sheet(tuple(columns), range(1, len(columns[0].cells) + 1), options, "value")
