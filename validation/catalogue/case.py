"""A case file: a model, a range, and what each run is expected to show."""

from __future__ import annotations

import tomllib
from collections import Counter
from collections.abc import Iterator, Set
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import exactrisk

PASSES = "passes"
"""The outcome of a run that passes. That of any other is its cause."""


@dataclass(frozen=True)
class Expectation:
    method: str
    arith: str
    stability_class: str
    outcome: str


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    note: str
    """Where the expectations come from."""
    model: exactrisk.Model
    upto: int | str
    rtol: str
    floor: int | str
    expectations: tuple[Expectation, ...]


def read_cases(folder: Path) -> list[Case]:
    return [read_case(path) for path in sorted(folder.glob("*.toml"))]


def read_case(path: Path) -> Case:
    """A slip in a case is an error that names the file, so that no run is dropped unseen."""
    try:
        data = tomllib.loads(path.read_text(encoding="utf-8"))
        _require_keys(data, {"title", "note", "model", "upto", "expect"}, {"rtol", "floor"})
        expectations = tuple(run for group in data["expect"] for run in _expectations(group))
        counts = Counter(f"{run.method} in {run.arith}" for run in expectations)
        if not counts:
            raise exactrisk.InputError("no run is expected")
        if twice := [label for label, count in counts.items() if count > 1]:
            raise exactrisk.InputError(f"{twice[0]} is expected twice")
        return Case(
            name=path.stem,
            title=data["title"],
            note=" ".join(data["note"].split()),
            model=exactrisk.load(data["model"]),
            upto=data["upto"],
            rtol=data.get("rtol", "1e-9"),
            floor=data.get("floor", 0),
            expectations=expectations,
        )
    except (tomllib.TOMLDecodeError, exactrisk.InputError) as error:
        raise exactrisk.InputError(str(error), path.name) from error


def _expectations(group: dict[str, Any]) -> Iterator[Expectation]:
    _require_keys(group, {"methods", "formats", "class", "outcome"})
    known = {"class": list(exactrisk.StabilityClass), "outcome": [PASSES, *exactrisk.Cause]}
    for key, choices in known.items():
        if group[key] not in choices:
            raise exactrisk.InputError(f"{key} must be one of {', '.join(choices)}")
    for key in ("methods", "formats"):
        if not (isinstance(group[key], list) and group[key]):
            raise exactrisk.InputError(f"{key} must be a list of at least one name")
    for method in group["methods"]:
        for arith in group["formats"]:
            yield Expectation(method, arith, group["class"], group["outcome"])


def _require_keys(data: dict[str, Any], needed: Set[str], optional: Set[str] = frozenset()) -> None:
    if unknown := sorted(data.keys() - needed - optional):
        choices = ", ".join(sorted(needed | optional))
        raise exactrisk.InputError(f"unknown key {unknown[0]!r}; the keys are {choices}")
    if missing := sorted(needed - data.keys()):
        raise exactrisk.InputError(f"the key {missing[0]!r} is missing")
