"""Figures as files, and as images inside a page."""

from __future__ import annotations

import base64
import io
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from exactrisk.errors import InputError
from exactrisk.files.atomic import FilePath, atomic_bytes, require_writable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_DOTS_PER_INCH = 130


def check_plot_path(path: FilePath) -> str:
    """The image format of a file that can be written."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _UNDATED:
        raise InputError("the name of a plot must end in .png, .svg or .pdf", file=os.fspath(path))
    require_writable(path)
    return kind


def save_plot(figure: Figure, path: FilePath) -> None:
    kind = check_plot_path(path)
    with atomic_bytes(path) as stream:
        figure.savefig(stream, format=kind, dpi=_DOTS_PER_INCH, metadata=_UNDATED[kind])


def data_url(figure: Figure) -> str:
    """The figure as a compact SVG image, with the same bytes on every run."""
    stream = io.StringIO()
    blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(stream, format="svg", metadata=blank)
    svg = stream.getvalue()
    svg = re.sub(r"\s+", " ", svg[svg.index("<svg") :])
    svg = re.sub(r"(?<=\d\.\d{3})\d+(?=[ \"])", "", re.sub(r"<!--.*?-->", "", svg))
    # Matplotlib salts its identifiers at random, unless a global setting is changed.
    names: dict[str, str] = {}
    svg = re.sub(
        r"(?<=[\"#])[hmp][0-9a-f]{10}\b", lambda m: names.setdefault(m[0], f"i{len(names)}"), svg
    )
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
