"""The model files that ship with the package. The first line of each says what it shows."""

from __future__ import annotations

from importlib import resources

from exactrisk.errors import InputError, suggestion

PREFIX = "example:"

_FOLDER = resources.files("exactrisk") / "examples"


def example_names() -> list[str]:
    """Every name that may follow `example:`, in alphabetical order."""
    files = (entry.name for entry in _FOLDER.iterdir())
    return sorted(name.removesuffix(".toml") for name in files if name.endswith(".toml"))


def example_name(given: str) -> str:
    """The listed spelling of a name."""
    name = given.strip().lower().removeprefix(PREFIX).removesuffix(".toml").replace("_", "-")
    if name not in (names := example_names()):
        raise InputError(f"no example is called {name!r:.40}; {suggestion(name[:40], names)}")
    return name


def example_text(name: str) -> str:
    """The model file as it is shipped."""
    return (_FOLDER / f"{example_name(name)}.toml").read_text(encoding="utf-8")
