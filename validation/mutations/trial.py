"""A scratch copy of the project, in which tests run with one fault at a time."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import cache_from_source
from pathlib import Path
from tempfile import TemporaryDirectory

from validation.mutations.faults import Fault

_COPIED = ("exactrisk", "tests", "validation", "pyproject.toml")
_PYTEST = ("-m", "pytest", "-x", "-q", "--tb=line", "-p", "no:cacheprovider")


@dataclass(frozen=True)
class Outcome:
    """pytest's exit status, or None if it ran out of time, and what it printed."""

    status: int | None
    output: str


@contextmanager
def scratch_copy(root: Path) -> Iterator[Path]:
    with TemporaryDirectory(prefix="mutations-") as folder:
        copy, litter = Path(folder), shutil.ignore_patterns("__pycache__", "_build")
        for source in filter(Path.exists, map(root.joinpath, _COPIED)):
            if source.is_dir():
                shutil.copytree(source, copy / source.name, ignore=litter)
            else:
                shutil.copy(source, copy)
        yield copy


@contextmanager
def applied(fault: Fault, copy: Path) -> Iterator[None]:
    path = copy / fault.file
    original = path.read_text("utf-8")
    _write(path, fault.source(copy))
    try:
        yield
    finally:
        _write(path, original)


def run_tests(copy: Path, tests: Iterable[str], seconds: float) -> Outcome:
    """Up to the first failure, and with the same examples each time."""
    # The copy must come before an installed package, in a test's own subprocess too.
    settings = {"PYTHONPATH": str(copy), "HYPOTHESIS_PROFILE": "quick", "PYTEST_ADDOPTS": ""}
    try:
        done = subprocess.run(
            [sys.executable, *_PYTEST, *tests],
            cwd=copy,
            env={**os.environ, **settings},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        return Outcome(None, f"the tests did not end within {seconds:g} seconds")
    return Outcome(done.returncode, done.stdout)


def _write(path: Path, text: str) -> None:
    path.write_text(text, "utf-8")
    # Python trusts compiled code if the source has the same size and the same second.
    Path(cache_from_source(str(path))).unlink(missing_ok=True)
