"""Tables that are already in memory: lists, mappings, arrays, Series and DataFrames."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from typing import Any

import gmpy2
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.exact import to_rational
from exactrisk.errors import InputError, located
from exactrisk.files.tables.cells import MISSING, Cell, is_number
from exactrisk.files.tables.options import ReadOptions
from exactrisk.files.tables.table import Sheet, SheetColumn

_FLOAT_FORMATS = {"float": "float64"} | {name: name for name in ("float16", "float32", "float64")}


def from_memory(data: Any, options: ReadOptions) -> Sheet:
    """The columns of `data`. The index of a Series or DataFrame comes first."""
    columns = _columns(data)
    lengths = {len(column.cells) for column in columns}
    if len(lengths) > 1:
        raise InputError(f"the columns have different lengths: {min(lengths)} and {max(lengths)}")
    return Sheet(tuple(columns), range(max(lengths, default=0)), options, "position")


def _columns(data: Any) -> list[SheetColumn]:
    if hasattr(data, "iloc"):
        series = data.items() if hasattr(data, "columns") else [(data.name, data)]
        named = [_column("value" if name is None else str(name), part) for name, part in series]
        # An index of our own making is a position; any other was chosen by the user.
        index = data.index
        return [_column(index.name or ("" if _is_default(index) else "index"), index), *named]
    if isinstance(data, Mapping):
        return _mapping(data)
    if getattr(getattr(data, "dtype", None), "names", None):
        return [_column(name, data[name]) for name in data.dtype.names]
    if (dimensions := getattr(data, "ndim", 1)) != 1:
        if dimensions != 2:
            raise InputError(f"expected a vector or a table; got the shape {tuple(data.shape)}")
        # A few long rows, as from np.array([x, pmf]), are columns laid on their side.
        lying = data.shape[0] <= 2 < data.shape[1] or data.shape[0] == 1
        return [_column(None, part) for part in (data if lying else data.T)]
    if hasattr(data, "dtype"):
        return [_column(None, data)]
    return _sequence(_listed(data))


def _is_default(index: Any) -> bool:
    return type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)


def _mapping(data: Mapping[Any, Any]) -> list[SheetColumn]:
    if data.keys() == {"columns", "index", "data"}:
        names, rows = _listed(data["columns"]), _sequence(_listed(data["data"]))
        if len(names) == len(rows):
            named = (
                SheetColumn(str(n), c.cells, c.dtype) for n, c in zip(names, rows, strict=True)
            )
            return [_column("", data["index"]), *named]
    if data.keys() == {"schema", "data"}:
        return _sequence(_listed(data["data"]))
    parts = list(data.values())
    if parts and all(
        isinstance(part, Mapping) and part.keys() == parts[0].keys() for part in parts
    ):
        if all(map(is_number, data)) and not any(map(is_number, parts[0])):
            return [_column("", list(data)), *_sequence(parts)]
        named = (_column(str(name), [part[k] for k in parts[0]]) for name, part in data.items())
        return [_column("", list(parts[0])), *named]
    # A reference in JSON lists the names of its columns beside them.
    if lists := {name: part for name, part in data.items() if _is_list(part) and name != "columns"}:
        return [_column(str(name), part) for name, part in lists.items()]
    if not all(is_number(key) for key in data):
        raise InputError("expected lists of numbers by name, or a value for each x")
    return [_column("x", list(data)), _column("value", parts)]


def _sequence(items: list[Any]) -> list[SheetColumn]:
    if items and all(isinstance(item, Mapping) for item in items):
        return [_column(str(name), [item.get(name) for item in items]) for name in items[0]]
    if items and all(map(_is_list, items)):
        rows = [_listed(item) for item in items]
        if len({len(row) for row in rows}) > 1:
            raise InputError("the rows have different lengths")
        return [_column(None, part) for part in zip(*rows, strict=True)]
    return [_column(None, items)]


def _is_list(data: object) -> bool:
    if isinstance(data, str | bytes | Mapping | Set) or getattr(data, "ndim", 1) == 0:
        return False
    return isinstance(data, Iterable)


def _listed(data: Any) -> list[Any]:
    if not _is_list(data):
        raise InputError(f"expected a list, an array or the path of a file; got {data!r:.40}")
    items = []
    for item in data:
        items.append(item)
        if len(items) > limits.POINTS:
            limits.require(len(items), limits.POINTS, "the number of values")
    return items


def _column(heading: object, data: Any) -> SheetColumn:
    name = None if heading is None else str(heading)
    dtype = getattr(data, "dtype", None)
    kind = getattr(dtype, "kind", None)
    if kind == "c":
        raise InputError("the values are complex; take their real part first", name)
    if kind == "f" and getattr(dtype, "itemsize", 16) <= 8 and getattr(data, "ndim", 1) == 1:
        limits.require(len(data), limits.POINTS, "the number of values")
        # A masked or missing entry is not a float.
        cells = [item if type(item) is float else float("nan") for item in data.tolist()]
        return SheetColumn(name, cells, f"float{8 * data.dtype.itemsize}")
    items = _listed(data)
    # Code often starts a list of floats with a whole 0 or 1.
    kinds = {type(item).__name__ for item in items if type(item) is not int or abs(item) > 1}
    if len(formats := {_FLOAT_FORMATS.get(kind) for kind in kinds}) == 1 and None not in formats:
        return SheetColumn(name, [float(item) for item in items], formats.pop())
    with located(name):
        return SheetColumn(name, [_cell(item) for item in items])


def _cell(item: Any) -> Cell:
    if isinstance(item, str):
        return item.strip()
    if item is None or type(item).__name__ == "NAType":
        return MISSING
    if isinstance(item, Decimal):
        return MISSING if item.is_nan() else item
    if isinstance(item, bool) or not (isinstance(item, numbers.Real) or hasattr(item, "_mpf_")):
        return f"{item!r:.40}"
    if isinstance(item, numbers.Rational):
        return to_rational(item)
    if isinstance(item, float) or item != item or abs(item) == float("inf"):
        return float(item)
    if isinstance(item, gmpy2.mpfr) or not hasattr(item, "as_integer_ratio"):
        return to_rational(item)
    # A computed float means its binary value, unlike a parameter of a model.
    return mpq(*item.as_integer_ratio())
