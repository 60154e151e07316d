"""The list of faults, from the TOML files in data/."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(__file__).with_name("data")


@dataclass(frozen=True)
class Fault:
    """With `old` replaced by `new` in `file`, one of `tests` (pytest's node ids) must fail."""

    name: str
    file: str
    old: str
    new: str
    tests: list[str]

    def problem(self, root: Path) -> str | None:
        """Why the fault no longer fits the code under `root`, if it does not."""
        path = root / self.file
        if not path.is_file():
            return f"there is no {self.file}"
        if (times := path.read_text("utf-8").count(self.old)) != 1:
            return f"its old text occurs {times} times in {self.file}"
        try:
            compile(self.source(root), self.file, "exec")
        except SyntaxError as error:
            return f"its new text breaks the syntax of {self.file}: {error.msg}"
        return None

    def source(self, root: Path) -> str:
        """The text of the file with the fault in it."""
        return (root / self.file).read_text("utf-8").replace(self.old, self.new)


def load(data: Path = DATA) -> list[Fault]:
    """The table [radius] of models.toml is the fault models/radius."""
    return [
        Fault(f"{path.stem}/{key}", **table)
        for path in sorted(data.glob("*.toml"))
        for key, table in tomllib.loads(path.read_text("utf-8")).items()
    ]
