"""The HTML templates. Everything that they print is escaped."""

from __future__ import annotations

import re
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from exactrisk.render.blocks import printable, span

# Browsers would break a line inside 1e-9, or between x and its value.
_UNBROKEN = re.compile(r"(\bx = [\d,.]{1,20}|(?<![\d.])[\d.]{1,20}e-\d{1,9}\b|--[a-z-]{1,20})")


def template(name: str) -> Template:
    return _environment().get_template(name)


def _prose(text: str) -> Markup:
    parts = _UNBROKEN.split(printable(text))
    whole = Markup('<span class="whole">{}</span>')
    return Markup().join(whole.format(part) if i % 2 else part for i, part in enumerate(parts))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("exactrisk.render"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(prose=_prose, printable=printable, span=span)
    environment.tests["block"] = lambda block, kind: type(block).__name__ == kind
    return environment
