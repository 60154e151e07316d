"""`validate` on one screen, and `check`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from exactrisk.audit.numbers import brief
from exactrisk.audit.outcomes import Check, Run, Validation
from exactrisk.render import wording
from exactrisk.render.blocks import Block, Cell, Heading, Paragraph, Span, Table
from exactrisk.render.summaries import findings
from exactrisk.render.summaries.stability import class_paragraph

_MORE = "See --details for the median error, negatives, lost mass, underflow and VaR."


def validation(result: Validation, details: bool = False) -> Iterator[Block]:
    yield Paragraph(scope(result), Span(f"{wording.title(result.model)}:", "strong"))
    yield Paragraph(result.verdict, joined=True)
    runs = result.results
    if len(runs) > 1:
        yield overview(runs)
    if details or len(runs) == 1:
        for run in runs:
            yield from _in_full(run, headed=len(runs) > 1)
    else:
        yield from _failures(result)
        yield from findings.past_the_range(runs[0])
    yield from skipped(result)


def check(result: Check) -> Iterator[Block]:
    yield Heading(wording.title(result.model))
    yield Paragraph(scope(result), joined=True)
    yield wording.verdict(result.verdict, result.passed)
    yield from findings.diagnosis(result)
    yield findings.accuracy(result)
    yield from findings.money(result)


def scope(result: Validation | Check) -> str:
    """What was held against the truth, and how strictly."""
    if isinstance(result, Check):
        what = wording.counted(result.points, f"{result.quantity} value")
        what += f" from {result.source}" if result.source else ""
    else:
        formats = list(dict.fromkeys(run.arith for run in result.results))
        what = f"x = 0 to {wording.amount(result.upto)}"
        what += f" in {wording.listed(formats)}" if formats else ""
    floor = f" above {brief(result.floor, 6)}" if result.floor else ""
    return f"{what}; relative tolerance {brief(result.rtol, 6)}{floor}"


def overview(runs: Sequence[Run]) -> Table:
    """A row for each run."""
    several = len({run.arith for run in runs}) > 1
    rows: list[list[Cell]] = [
        [
            run.method,
            run.arith if several else "",
            wording.outcome(run.passed),
            findings.error_text(run.max_rel_error),
            "" if several else wording.digits(run.correct_digits),
            "" if run.first_bad_x is None else wording.amount(run.first_bad_x),
            findings.MONEY[run.money],
            wording.class_name(run.stability_class),
        ]
        for run in runs
    ]
    # The shorter title makes room for the formats within 80 columns.
    result = "test" if several else "result"
    header = ("method", "format", result, "error", "digits", "bad from", "money", "class")
    return Table(header, rows, ("error", "digits", "bad from")).without_empty_columns()


def skipped(result: Validation) -> Iterator[Block]:
    by_reason: dict[str, list[str]] = {}
    for run in result.skipped:
        by_reason.setdefault(run.reason, []).append(f"{run.method} in {run.arith}")
    for i, (reason, labels) in enumerate(by_reason.items()):
        yield Paragraph(f"{wording.listed(labels)}: {reason}", Span("Not run:", "warn"), i > 0)


def _in_full(run: Run, headed: bool) -> Iterator[Block]:
    if headed:
        yield Heading(f"== {run.label} ==")
        yield wording.verdict(run.verdict, run.passed)
    yield from findings.diagnosis(run)
    yield findings.accuracy(run)
    yield from findings.money(run)
    yield class_paragraph(run.stability_class, run.basis, run.class_reason)


def _failures(result: Validation) -> Iterator[Block]:
    """The failure that the verdict names, in full; for the others, only their causes."""
    if (first := result.headline) is None:
        yield Paragraph(_MORE)
        return
    yield from findings.diagnosis(first)
    several = len({run.arith for run in result.results}) > 1
    by_cause: dict[str, list[str]] = {}
    for run in result.results:
        if not run.passed and run.cause != first.cause:
            names = by_cause.setdefault(wording.cause_name(run.cause), [])
            names.append(run.label if several else run.method)
    causes = "; ".join(f"{cause} ({_some(names)})" for cause, names in by_cause.items())
    if causes:
        yield Paragraph(f"{causes}. See --details.", Span("Also:", "strong"), joined=True)
    else:
        yield Paragraph(_MORE, joined=True)


def _some(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= 2 else f"{names[0]} and {len(names) - 1} more"
