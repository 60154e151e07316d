"""Small pieces of text that several views share."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction

from gmpy2 import mpq

from exactrisk.arithmetic.exact import brief, exact_text, to_rational
from exactrisk.audit import numbers
from exactrisk.models.model import Compound, Model
from exactrisk.render.blocks import Paragraph, Span, printable

NOTHING = "-"
_LONGEST_AMOUNT = 24


def title(model: Model) -> str:
    """The model's name, or else what it is made of."""
    if model.name:
        return shortened(model.name, 200)
    if not isinstance(model, Compound):
        return f"{type(model).__name__} model"
    count = shortened(repr(model.frequency), 60)
    if model.severity is None:
        return count
    severity = repr(model.severity)
    return f"Compound {count}" + f" with {severity}" * (len(severity) <= 45)


def shortened(text: str, length: int) -> str:
    text = printable(text)
    return text if len(text) <= length else f"{text[: length - 3]}..."


def amount(x: Decimal | Fraction | mpq | int | None) -> str:
    """An amount of money, with commas between the thousands."""
    if x is None:
        return NOTHING
    text = brief(to_rational(x))
    if isinstance(x, Decimal) and len(text) > _LONGEST_AMOUNT:
        text = numbers.brief(x, 12)
    whole, point, fraction = text.partition(".")
    return f"{int(whole):,}{point}{fraction}" if whole.isdigit() else text


def percent(level: Decimal | Fraction) -> str:
    """99.5%; or 1 - 1e-30, where the nines would be too many to count."""
    exact = to_rational(level)
    if 0 < 1 - exact < mpq(1, 10**6):
        return f"1 - {brief(1 - exact)}"
    text = exact_text(100 * exact)
    return brief(exact) if "/" in text else f"{text}%"


def digits(count: float | None) -> str:
    """A number of digits kept or lost."""
    if count is None:
        return NOTHING
    return "all" if math.isinf(count) else f"{count:,.1f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: list[str]) -> str:
    """a, b and c."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def outcome(passed: bool) -> Span:
    return Span("pass", "good") if passed else Span("FAIL", "bad")


def verdict(sentence: str, passed: bool) -> Paragraph:
    """A verdict, whose first word says how it went."""
    first, _, rest = sentence.partition(" ")
    return Paragraph(rest, Span(first, outcome(passed).tone))


def class_name(stability_class: str) -> str:
    return NOTHING if stability_class == "not_applicable" else stability_class


def cause_name(cause: str | None) -> str:
    return (cause or "").replace("_", " ")
