"""`validate` on one screen, and `check`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from exactrisk.audit.findings import Money
from exactrisk.audit.numbers import brief
from exactrisk.audit.outcomes import Check, Run, Validation
from exactrisk.render import wording
from exactrisk.render.blocks import Block, Cell, Heading, Paragraph, Span, Table
from exactrisk.render.summaries import findings
from exactrisk.render.summaries.stability import class_paragraph


def validation(result: Validation, details: bool = False) -> Iterator[Block]:
    yield Heading(wording.title(result.model))
    yield Paragraph(scope(result), joined=True)
    yield Paragraph(result.verdict)
    runs = result.results
    if len(runs) > 1:
        yield overview(runs)
    if details or len(runs) == 1:
        for run in runs:
            yield from _in_full(run, headed=len(runs) > 1)
    else:
        yield from _failures(runs)
    yield from skipped(result)


def check(result: Check) -> Iterator[Block]:
    yield Heading(wording.title(result.model))
    yield Paragraph(scope(result), joined=True)
    yield Paragraph(result.verdict, wording.outcome(result.passed))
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
    header = ("method", "format", "result", "error", "digits", "bad from", "money", "class")
    return Table(header, rows, ("error", "digits", "bad from")).without_empty_columns()


def skipped(result: Validation) -> Iterator[Block]:
    by_reason: dict[str, list[str]] = {}
    for run in result.skipped:
        by_reason.setdefault(run.reason, []).append(f"{run.method} in {run.arith}")
    for i, (reason, labels) in enumerate(by_reason.items()):
        yield Paragraph(f"{wording.listed(labels)}: {reason}", Span("Not run:", "warn"), i > 0)


def _in_full(run: Run, headed: bool) -> Iterator[Block]:
    if headed:
        yield Heading(run.label)
        yield Paragraph(run.verdict, wording.outcome(run.passed), joined=True)
    yield from findings.diagnosis(run)
    yield findings.accuracy(run)
    yield from findings.money(run)
    yield class_paragraph(run.stability_class, run.basis, run.class_reason)


def _failures(runs: Sequence[Run]) -> Iterator[Block]:
    """One paragraph for each cause, with the evidence of the first run that shows it."""
    by_cause: dict[str | None, list[Run]] = {}
    for run in runs:
        if not run.passed:
            by_cause.setdefault(run.cause, []).append(run)
    several = len({run.arith for run in runs}) > 1
    for first, *others in by_cause.values():
        names = [run.label if several else run.method for run in (first, *others)]
        likewise = f"Likewise {wording.listed(names[1:])}." if others else None
        sentences = (first.explanation, _wrong_var(first), likewise, first.advice)
        yield Paragraph(" ".join(filter(None, sentences)), Span(f"{names[0]}:", "strong"))


def _wrong_var(run: Run) -> str | None:
    wrong = [impact for impact in run.impact if impact.var != impact.var_reference]
    if run.money is not Money.VAR_WRONG or not wrong:
        return None
    impact = wrong[-1]
    found, true = (
        "out of range" if x is None else wording.amount(x)
        for x in (impact.var, impact.var_reference)
    )
    return f"Its {wording.percent(impact.level)} VaR is {found}; the true one is {true}."
