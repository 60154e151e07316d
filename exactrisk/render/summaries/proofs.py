"""Proven values: a reference table, and risk measures."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from exactrisk.render import wording
from exactrisk.render.blocks import Block, Heading, Paragraph, Table

if TYPE_CHECKING:
    from exactrisk.references.risk.result import Risk
    from exactrisk.references.table import Reference

_END_ROWS = 5


def reference(result: Reference) -> Iterator[Block]:
    yield Heading(wording.title(result.model))
    form = "doubles" if result.float64 else f"{result.digits} digits"
    proof = "exact" if result.exact else f"proven, and correctly rounded to {form}"
    yield Paragraph(f"{wording.counted(result.points, 'point')}: {proof}.", joined=True)

    def row(i: int) -> list[str]:
        cells = (wording.shortened(result.text(name, i), 120) for name in result.columns)
        return [result.x_text(i), *cells]

    yield both_ends(("x", *result.columns), result.points, row)
    if result.mass not in (None, "1"):
        yield Paragraph(f"The total mass is {result.mass}; nothing was renormalised.")


def both_ends(header: Sequence[str], length: int, row: Callable[[int], list[str]]) -> Table:
    """The first and the last rows of a long table."""
    if length <= 2 * _END_ROWS + 1:
        return Table(header, [row(i) for i in range(length)], header)
    first, last = range(_END_ROWS), range(length - _END_ROWS, length)
    return Table(header, [*map(row, first), ["..."] * len(header), *map(row, last)], header)


def risk(result: Risk) -> Iterator[Block]:
    yield Heading(wording.title(result.model))
    yield Paragraph(f"Proven, and correctly rounded to {result.digits} digits.", joined=True)
    yield Table((), [(name, at, text or "undefined") for name, at, text in _figures(result)])
    if result.levels:
        yield Paragraph("VaR is the least x with P(S <= x) >= level.")
        yield Paragraph("TVaR is the mean of the worst 1 - level of outcomes.", joined=True)
        yield Paragraph("CTE is the mean of the outcomes strictly above the VaR.", joined=True)
    if result.cdf_brackets:
        yield Paragraph(
            '"Continuous" bounds the model before it was put on a lattice. A smaller step narrows '
            "the bounds."
        )
    for i, note in enumerate(result.notes):
        yield Paragraph(note, joined=i > 0)


def _figures(result: Risk) -> Iterator[tuple[str, str, str | None]]:
    text = result.text
    if result.mass != 1:
        yield "total mass", "", text(result.mass)
    yield "mean", "", text(result.mean)
    yield "standard deviation", "", text(result.sd)
    yield "skewness", "", text(result.skewness)
    for level in result.levels:
        at = wording.percent(level.level)
        yield "VaR", at, text(level.var)
        if level.var_low is not None:
            yield "VaR, continuous", at, f"{text(level.var_low)} to {text(level.var_high) or 'inf'}"
        yield "TVaR", at, text(level.tvar)
        yield "CTE", at, text(level.cte)
    for row in result.retentions:
        yield "stop-loss premium", f"above {wording.amount(row.retention)}", text(row.stop_loss)
    for layer in result.layers:
        terms = f"{wording.amount(layer.limit)} xs {wording.amount(layer.retention)}"
        yield "layer premium", terms, text(layer.premium)
    for bracket in result.cdf_brackets:
        bounds = f"{text(bracket.low)} to {text(bracket.high)}"
        yield "cdf, continuous", f"at {wording.amount(bracket.x)}", bounds
