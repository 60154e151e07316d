"""Proven quantiles: the least lattice point whose cdf reaches a level."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from flint import arb
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import Ladder, endpoints, precision, to_ball
from exactrisk.arithmetic.effort import if_exact
from exactrisk.arithmetic.exact import ZERO, brief, exact_text
from exactrisk.arithmetic.fields import BALLS, EXACT
from exactrisk.errors import LimitError, UnprovenError
from exactrisk.models.model import Distribution
from exactrisk.references.balls.series import skipped
from exactrisk.references.columns import Balls, enclose
from exactrisk.references.distribution import require_affordable
from exactrisk.references.moments import raw_moments
from exactrisk.references.risk.range_guess import bits_below_one, guess_points
from exactrisk.references.rounding.settling import why_undecided
from exactrisk.references.rounding.tie_forms import Forms, sign
from exactrisk.references.tails.table_range import too_far

_EXTRA_BITS = 1 << 13
"""Two numbers that agree to these 2,466 digits are more likely equal than about to part."""
_BITS_WITH_EXACT_FORM = 1 << 18
"""Spent where exact forms show the numbers to differ, so that more bits are sure to help."""
_LEVEL_BITS = 32
"""Carried past a level's own. Only a cdf within 2^−32 of the level then needs a second table."""
_PROBE_POINTS = 64
"""A table this short costs next to nothing."""


@dataclass(frozen=True)
class Quantiles:
    """The lattice point of each level, or None if no point reaches it, with the table used."""

    indices: list[int | None]
    table: Balls
    points: int
    bits: int


def ladder_from(bits: int, patience: int = 0) -> Ladder:
    """The precisions to try on a figure with no exact form: two doublings, and `_EXTRA_BITS`."""
    return Ladder(bits, 4 * bits + _EXTRA_BITS, patience)


def quantiles(
    model: Distribution, levels: Sequence[mpq], points: int | None = None
) -> list[int | None]:
    """The lattice point of each level's VaR; None where that is not among the first `points`."""
    if points is None:
        return search(model, levels, _LEVEL_BITS).indices
    # A sum of so many balls loses log₂(points) bits.
    bits = _LEVEL_BITS + points.bit_length()
    bits += max((bits_below_one(1 - q) for q in levels), default=0)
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
) -> Quantiles:
    """Find every level in one table of at least `points`, which also serves the caller.

    The table has `columns` beside the cdf, and about `bits` correct bits in the tail at each level.
    """
    tails = {
        level: tail
        for level in levels
        if (tail := mass_above(model, level, model.last)) is not None
    }
    top = max(tails, default=None)
    if top is not None:
        bits += bits_below_one(tails[top] or 1 - top)
        guess = _nearer(model, top, guess_points(model, top, tails[top]), bits)
        points = max(points, _within_limits(model, top, guess, bits))
    while True:
        working = bits + points.bit_length()
        with precision(working):
            table = enclose(model, points, ("cdf", *columns))
        found = _each_reaching(model, tails, table["cdf"], working)
        if None not in found.values():
            return Quantiles([found.get(level) for level in levels], table, points, working)
        del table
        # The guess fell short. With growth by half, all the tables cost at most 3 times the last.
        points = _within_limits(model, top, points * 3 // 2 + 16, bits)


def _nearer(model: Distribution, level: mpq, guess: int, bits: int) -> int:
    """A guess goes by the bulk of the law, and misses a level that is met near 0."""
    # The probe is made only where it adds under an eighth to the points.
    if guess < 8 * _PROBE_POINTS or len(model.components) > _PROBE_POINTS:
        return guess
    with suppress(LimitError), precision(bits + _LEVEL_BITS):
        target = to_ball(level)
        for x, value in enumerate(enclose(model, _PROBE_POINTS, ("cdf",))["cdf"]):
            if value.rel_accuracy_bits() > 8 and not value < target:
                return x + 2
    return guess


def _within_limits(model: Distribution, level: mpq, points: int, bits: int) -> int:
    try:
        # The pmf, its sums and their sums each lose up to log₂(points) bits.
        require_affordable(model, points, bits + 3 * points.bit_length())
    except LimitError:
        raise too_far(model, f"the VaR at {brief(level)} lies", points) from None
    return points


def mass_above(model: Distribution, level: mpq, last: int | None) -> mpq | None:
    """A lower bound on the total mass less `level`; None if no point up to `last` reaches it."""
    start = 64 + bits_below_one(1 - level)
    ladder = ladder_from(start)
    while True:
        with precision(ladder.bits):
            gap = raw_moments(BALLS, model, 0)[0] - to_ball(level)
            if ladder.bits == start and not (gap < 0 or gap > 0):
                with if_exact():
                    exact = raw_moments(EXACT, model, 0)[0] - level
                    if exact.is_zero():
                        # Only a finite support has a point at which all of its mass is in.
                        return None if last is None else ZERO
                    gap = exact.enclose()
            if gap < 0:
                return None
            if gap > 0:
                return endpoints(gap)[0]
        if not ladder.climb({"gap": gap}):
            raise UnprovenError(
                f"cannot decide whether the total mass reaches {brief(level)}", "level"
            )


def _each_reaching(
    model: Distribution, levels: Iterable[mpq], cdf: Sequence[arb], bits: int
) -> dict[mpq, int | None]:
    """One pass: a point that is below one level is below every higher one."""
    found: dict[mpq, int | None] = dict.fromkeys(sorted(levels))
    x: int | None = 0
    for level in found:
        found[level] = x = None if x is None else _first_reaching(model, level, cdf, bits, x)
    return found


def _first_reaching(
    model: Distribution, level: mpq, cdf: Sequence[arb], bits: int, x: int
) -> int | None:
    """Every point before the answer is proven to be below the level, and the answer not to be."""
    ladder = ladder_from(bits, patience=1)
    while True:
        with precision(ladder.bits):
            target = to_ball(level)
            x = max(x, skipped(cdf, target, rising=True))
            x = next((i for i in range(x, len(cdf)) if not cdf[i] < target), len(cdf))
            if x == len(cdf):
                return None
            if cdf[x] >= target:
                return x
            # Across a gap in the support the cdf is flat, so many points can be in doubt at once.
            reach = next((i + 1 for i in range(x, len(cdf)) if cdf[i] >= target), len(cdf))
        if ladder.bits > bits:
            forms = Forms(model, reach, ladder.bits)
            with if_exact():
                while (side := sign(forms.value("cdf", x) - level, ladder.bits)) == -1:
                    if (x := x + 1) == len(cdf):
                        return None
                    if x == reach - 1 and reach < len(cdf):
                        return x
                if side is not None:
                    return x
                if forms.is_exact:
                    # The two differ, most likely, and only precision is needed to show how.
                    ladder.ceiling = max(ladder.ceiling, _BITS_WITH_EXACT_FORM)
        # A quarter of the limit on one table leaves room for the older ones that are still held.
        ladder.ceiling = min(ladder.ceiling, limits.TABLE_BITS // 4 // reach)
        if not ladder.climb({x: cdf[x]}):
            correct = min(cdf[x].rel_accuracy_bits(), ladder.bits)
            where = f"the cdf at {exact_text(x * model.step)}"
            if correct <= 0:
                raise UnprovenError(f"{where} is undecided: {why_undecided(cdf[x], ladder)}")
            raise UnprovenError(
                f"{where} equals {brief(level)} to {correct:,} bits and has no exact form within "
                "the limits, so the VaR is undecided; move the level a little",
                "level",
            )
        with precision(ladder.bits):
            cdf = [*enclose(model, reach, ("cdf",))["cdf"], *cdf[reach:]]
