"""Proven quantiles: the least lattice point whose cdf reaches a level."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from flint import arb
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import endpoints, precision, to_ball
from exactrisk.arithmetic.exact import ZERO, brief, exact_text
from exactrisk.arithmetic.fields import BALLS, EXACT
from exactrisk.arithmetic.symbolic import Real
from exactrisk.errors import LimitError, NoExactFormError, UnprovenError
from exactrisk.models.model import Distribution
from exactrisk.references.columns import enclose, exact_columns
from exactrisk.references.distribution import require_affordable
from exactrisk.references.moments import raw_moments
from exactrisk.references.risk.reach import bits_below_one, guess_points

Table: TypeAlias = dict[str, list[arb]]

EXTRA_BITS = 1 << 13
"""How much more precision is tried on a comparison that has no exact form."""


@dataclass(frozen=True)
class Search:
    """The lattice point of each level, or None if no point reaches it, with the table used."""

    indices: list[int | None]
    table: Table
    points: int
    bits: int


def quantiles(
    model: Distribution, levels: Sequence[mpq], points: int | None = None
) -> list[int | None]:
    """The lattice point of each level's VaR; None where that is not among the first `points`."""
    if points is None:
        return search(model, levels, 32).indices
    bits = 32 + points.bit_length() + max((bits_below_one(1 - q) for q in levels), default=0)
    with precision(bits):
        cdf = enclose(model, points, ("cdf",))["cdf"]
    found = _each_reaching(model, levels, cdf, bits)
    return [found[level] for level in levels]


def search(
    model: Distribution,
    levels: Sequence[mpq],
    bits: int,
    columns: Sequence[str] = (),
    points: int = 1,
) -> Search:
    """Find every level in one table of at least `points`, which also serves the caller.

    The table has `columns` beside the cdf, and about `bits` correct bits in the tail at each level.
    """
    tails = {level: tail for level in levels if (tail := _mass_above(model, level)) is not None}
    top = max(tails, default=None)
    if top is not None:
        bits += bits_below_one(tails[top] or 1 - top)
        points = max(points, _within_limits(model, top, guess_points(model, top, tails[top]), bits))
    while True:
        working = bits + points.bit_length()
        with precision(working):
            table = enclose(model, points, ("cdf", *columns))
        found = _each_reaching(model, tails, table["cdf"], working)
        if None not in found.values():
            return Search([found.get(level) for level in levels], table, points, working)
        del table
        points = _within_limits(model, top, points * 3 // 2 + 16, bits)


def _within_limits(model: Distribution, level: mpq, points: int, bits: int) -> int:
    try:
        require_affordable(model, points, bits + 3 * points.bit_length())
    except LimitError as error:
        fault = error.reason.partition(";")[0]
        raise LimitError(
            f"the VaR at {brief(level)} lies some {float(points):.2g} steps out, or more, and "
            f"there {fault}; raise the step, or lower the level or --digits"
        ) from None
    return points


def _mass_above(model: Distribution, level: mpq) -> mpq | None:
    """A lower bound on the total mass less `level`; None if no point reaches the level."""
    start = bits = 64 + bits_below_one(1 - level)
    while bits <= start + EXTRA_BITS:
        with precision(bits):
            gap = raw_moments(BALLS, model, 0)[0] - to_ball(level)
            if gap < 0:
                return None
            if gap > 0:
                return endpoints(gap)[0]
        if bits == start:
            with suppress(LimitError, NoExactFormError):
                if (raw_moments(EXACT, model, 0)[0] - level).is_zero():
                    # Only a finite support has a point at which all of its mass is in.
                    return None if model.last is None else ZERO
        bits *= 2
    raise UnprovenError(f"cannot decide whether the total mass reaches {brief(level)}", "level")


def _each_reaching(
    model: Distribution, levels: Iterable[mpq], cdf: list[arb], bits: int
) -> dict[mpq, int | None]:
    """One pass: a point that is below one level is below every higher one."""
    found: dict[mpq, int | None] = dict.fromkeys(sorted(levels))
    x: int | None = 0
    for level in found:
        found[level] = x = None if x is None else _first_reaching(model, level, cdf, bits, x)
    return found


def _first_reaching(
    model: Distribution, level: mpq, cdf: list[arb], bits: int, x: int
) -> int | None:
    """Every point before the answer is proven to be below the level, and the answer not to be."""
    ceiling, attempt = 4 * bits + EXTRA_BITS, 0
    while True:
        with precision(bits):
            target = to_ball(level)
            x = next((i for i in range(x, len(cdf)) if not cdf[i] < target), len(cdf))
            if x == len(cdf):
                return None
            if cdf[x] >= target:
                return x
            # Across a gap in the support the cdf is flat, so many points can be in doubt at once.
            reach = next((i + 1 for i in range(x, len(cdf)) if cdf[i] >= target), len(cdf))
        attempt += 1
        if attempt >= 2 and (gap := _exact_gap(model, level, x)) is not None:
            if gap.is_zero():
                return x
            if gap.rational is not None:
                ceiling = limits.WORKING_BITS // 2
        bits *= 2
        if bits > ceiling or bits * reach > limits.TABLE_BITS // 4:
            raise UnprovenError(
                f"the cdf at {exact_text(x * model.step)} equals {brief(level)} to {bits // 2:,} "
                "bits and has no exact form, so the VaR is undecided; move the level a little",
                "level",
            )
        with precision(bits):
            cdf = [*enclose(model, reach, ("cdf",))["cdf"], *cdf[reach:]]


def _exact_gap(model: Distribution, level: mpq, x: int) -> Real | None:
    try:
        return exact_columns(model, x + 1, ("cdf",))["cdf"][x] - Real.of(level)
    except (LimitError, NoExactFormError):
        return None
