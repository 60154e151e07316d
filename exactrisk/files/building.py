"""From a model-file table to a model. The constructors' signatures say which keys there are."""

from __future__ import annotations

import functools
import inspect
import re
import typing
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from exactrisk import limits, progress
from exactrisk.arithmetic.exact import in_range
from exactrisk.errors import InputError, located, suggestion
from exactrisk.models import (
    COUNT_FAMILIES,
    SEVERITY_FAMILIES,
    Compound,
    Count,
    Individual,
    Model,
    Parts,
    Pmf,
    Policy,
    Predictive,
    Severity,
)
from exactrisk.models.description import Description, item_list
from exactrisk.models.recurrence import Recurrence

_KINDS = ("frequency", "policies", "parts", "classes", "recurrence")
_LABELS = ("name", "step")
_OTHER_NAMES = {
    "lambda": ("mean",),
    "mu": ("mean",),
    "size": ("n", "r"),
    "prob": ("p", "q", "a"),
    "meanlog": ("mu",),
    "sdlog": ("sigma",),
    "span": ("step",),
    "bs": ("step",),
    "distribution": ("family",),
    "dist": ("family",),
    "type": ("family",),
    "probabilities": ("pmf",),
}
"""What other software calls a key. These are only ever suggested: conventions differ."""


@dataclass(frozen=True)
class _Key:
    """One argument of a constructor, and the kind of table (or list of tables) that it takes."""

    argument: str
    required: bool
    nested: type[Description] | None
    many: bool


@dataclass(frozen=True)
class _Context:
    folder: Path | None
    step: mpq
    depth: int = 0


def build(table: Mapping[str, Any], folder: Path | None = None) -> Model:
    """The model that `table` describes. Side files are read from `folder`, or else refused."""
    given = _entries(table)
    kinds = [kind for kind in _KINDS if kind in given]
    if len(kinds) > 1:
        raise InputError(f"a model has one of {', '.join(_KINDS)}; got {' and '.join(kinds)}")
    if not kinds:
        _require_known(given, (*_KINDS, *_LABELS, "severity", "years"))
        raise InputError(
            'no model here; start with [frequency] and family = "poisson", or with one of '
            "[[policies]], [[parts]], [[classes]] and [recurrence]"
        )
    context = _Context(folder, in_range(given.get("step", 1), "step", "(0, inf)"))
    if kinds == ["recurrence"]:
        return _recurrence(given, context)
    classes = {"frequency": Compound, "policies": Individual, "parts": Parts, "classes": Predictive}
    model: Model = _construct(classes[kinds[0]], given, context)
    return model


def _recurrence(given: dict[str, Any], context: _Context) -> Model:
    """Its keys stand in [recurrence], but for the name, which is at the top like any model's."""
    if "step" in given:
        raise InputError("a recurrence runs over x = 0, 1, 2, …; delete this key", "step")
    _require_known(given, ("recurrence", "name"))
    if not isinstance(given.get("name", ""), str):
        raise InputError("must be text", "name")
    with located("recurrence"):
        inner = _entries(given.pop("recurrence"))
        _require_known(inner, _keys(Recurrence).keys() - {"name"})
        model: Model = _construct(Recurrence, inner | given, context)
    return model


def _construct(kind: type, given: dict[str, Any], context: _Context, whose: str = "") -> Any:
    keys = _keys(kind)
    _require_known(given, keys, whose)
    arguments = {}
    for name, key in keys.items():
        if name not in given:
            if key.required:
                needed = " and ".join(other for other in keys if keys[other].required)
                raise InputError(f"is missing; {whose or 'this table'} needs {needed}", name)
        elif key.nested is None:
            arguments[key.argument] = given[name]
        else:
            with located(name):
                reader = _list if key.many else _nested
                arguments[key.argument] = reader(key.nested, given[name], context)
    return kind(**arguments)


def _list(kind: type[Description], rows: object, context: _Context) -> list[Any]:
    if kind is Policy and isinstance(rows, str):
        rows = {"file": rows}
    if kind is Policy and isinstance(rows, Mapping) and "q" not in rows:
        from exactrisk.files import side_files

        _require_known(_entries(rows), side_files.POLICY_KEYS, "a file of policies")
        return side_files.read_policies(_entries(rows), context.folder, context.step)
    if isinstance(rows, Mapping):
        raise InputError("expected a list of tables; give each one double brackets, [[like this]]")
    items = item_list(rows, "", "tables")
    limits.require(len(items), limits.POLICIES, "the number of rows")
    built = []
    for i, row in enumerate(items):
        with located(f"[{i}]"):
            built.append(_nested(kind, row, context))
        if i % 10_000 == 9_999:
            progress.report("Reading the model", i + 1, len(items))
    return built


def _nested(kind: type[Description], table: object, context: _Context) -> Any:
    limits.require(context.depth + 1, limits.NESTING, "the nesting of tables")
    context = replace(context, depth=context.depth + 1)
    if kind is Severity:
        return _severity(table, context)
    if kind is Count:
        return _family(COUNT_FAMILIES, _entries(table), context)
    return _construct(kind, _entries(table), context)


def _severity(table: object, context: _Context) -> Any:
    given = _entries(table)
    sources = [key for key in ("pmf", "file", "family") if key in given]
    if len(sources) != 1:
        if not sources:
            _require_no_misspelling(given, ["pmf", "file", "family"])
        found = " and ".join(sources) or "none"
        raise InputError(f"give exactly one of pmf, file and family; got {found}")
    if sources == ["family"]:
        return _family(SEVERITY_FAMILIES, given, context)
    if sources == ["file"]:
        # Most models have no side file, and need not wait for the table reader to load.
        from exactrisk.files import side_files

        _require_known(given, side_files.SEVERITY_KEYS, "a severity given by a file")
        return side_files.read_severity(given, context.folder, context.step)
    return _construct(Pmf, given, context, "a severity given by its pmf")


def _family(registry: Mapping[str, type], given: dict[str, Any], context: _Context) -> Any:
    name = given.pop("family", None)
    if name is None:
        _require_no_misspelling(given, ["family"])
    if not isinstance(name, str):
        found = "is missing" if name is None else "must be text"
        raise InputError(f"{found}; choose from {', '.join(sorted(registry))}", "family")
    family = next((known for known in registry if _letters(known) == _letters(name)), None)
    if family is None:
        raise InputError(f"unknown family {name!r:.40}; {_family_hint(name, registry)}", "family")
    return _construct(registry[family], given, context, family)


def _family_hint(name: str, registry: Iterable[str]) -> str:
    if re.match(r"zero|z[mt]", _letters(name)):
        return "name the plain family, and set p0 to the probability of no claim (0 to truncate)"
    if _letters(name) in ("nb", "nbinom", "negbin", "negbinom"):
        name = "negative_binomial"
    return suggestion(name[:40], registry)


def _letters(name: str) -> str:
    return re.sub(r"[\s_–-]", "", name.casefold()).replace("ö", "oe").replace("ó", "o")


def _entries(table: object) -> dict[str, Any]:
    """The table without JSON's nulls, which stand for keys that are not given."""
    if not isinstance(table, Mapping):
        got = "a list" if isinstance(table, list | tuple) else type(table).__name__
        raise InputError(f"expected a table of keys and values; got {got}")
    return {str(key): value for key, value in table.items() if value is not None}


def _require_known(given: Iterable[str], known: Iterable[str], whose: str = "") -> None:
    choices = list(known)
    for key in given:
        if key in choices:
            continue
        if key in _LABELS:
            hint = "move it to the top of the file, above the first [table]"
        else:
            hint = _nearest(key, choices) or suggestion("", choices)
        raise InputError(f"unknown key{f' for {whose}' if whose else ''}; {hint}", key[:60])


def _require_no_misspelling(given: Iterable[str], missing: list[str]) -> None:
    _require_known([key for key in given if _nearest(key, missing)], missing)


def _nearest(key: str, choices: list[str]) -> str | None:
    meant = next((name for name in _OTHER_NAMES.get(key.lower(), ()) if name in choices), key)
    hint = suggestion(meant[:60], choices)
    return hint if hint.endswith("?") else None


@functools.cache
def _keys(kind: type) -> dict[str, _Key]:
    constructor = inspect.getattr_static(kind, "__init__")
    hints = typing.get_type_hints(constructor)
    keys = {}
    for name, parameter in inspect.signature(kind).parameters.items():
        nested, many = _table_type(hints.get(name))
        keys[name.rstrip("_")] = _Key(name, parameter.default is parameter.empty, nested, many)
    return keys


def _table_type(hint: object) -> tuple[type[Description] | None, bool]:
    """The description that an annotation asks for, and whether it asks for a list of them."""
    if isinstance(hint, type) and issubclass(hint, Description):
        return hint, False
    for argument in typing.get_args(hint):
        nested, many = _table_type(argument)
        if nested is not None:
            return nested, many or typing.get_origin(hint) is Iterable
    return None, False
