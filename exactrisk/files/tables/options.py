"""What a user can say about a table where its text leaves room for doubt."""

from __future__ import annotations

from dataclasses import dataclass

from exactrisk.errors import InputError

NO_COLUMN = "none"

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class ReadOptions:
    """Everything is detected unless given. A column or sheet is a name, or a number from 1."""

    column: str | int | None = None
    x_column: str | int | None = None
    x_unit: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    in_model_file: bool = False
    """Whether messages should name keys of a model file in place of flags."""

    def __post_init__(self) -> None:
        for key in ("column", "x_column", "sheet"):
            require_selector(getattr(self, key), key)
        for key, choices in (("x_unit", ("money", "steps")), ("decimal", (".", ","))):
            if (given := getattr(self, key)) not in (None, *choices):
                raise InputError(
                    f"must be '{choices[0]}' or '{choices[1]}'; got {given!r:.40}", key
                )
        if not isinstance(self.encoding, str | None):
            raise InputError("must be a name such as 'cp1252'", "encoding")
        if self.delimiter is not None and (
            not isinstance(self.delimiter, str) or self.separator not in tuple(",;\t |:^~")
        ):
            raise InputError(
                f"must be one of , ; | : ^ ~ tab space; got {self.delimiter!r:.40}", "delimiter"
            )

    @property
    def separator(self) -> str | None:
        """The delimiter as one character."""
        return self.delimiter and _DELIMITERS.get(self.delimiter.lower(), self.delimiter)

    def spell(self, key: str, value: str) -> str:
        """How the user gives an option, for use in a message."""
        if self.in_model_file:
            return f'{key} = "{value}"'
        return f"--{key.replace('_', '-')} {value if value.isalnum() else repr(value)}"


def means_no_column(given: object) -> bool:
    """Whether the user has said that there is no such column."""
    return isinstance(given, str) and given.lower() == NO_COLUMN


def require_selector(given: object, key: str) -> None:
    """Refuse what can name no column and no sheet."""
    if isinstance(given, bool) or not isinstance(given, str | int | None):
        raise InputError(f"must be a name, or a number from 1; got {given!r:.40}", key)
