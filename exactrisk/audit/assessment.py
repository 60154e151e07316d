"""From a comparison to the fields that `validate` and `check` both report."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from exactrisk.audit.accuracy import accuracy_fields
from exactrisk.audit.evidence import Diagnosis, Evidence
from exactrisk.audit.findings import Impact, Money
from exactrisk.audit.impact import NO_MONEY, money_fields
from exactrisk.audit.numbers import brief
from exactrisk.audit.true_figures import TrueFigures

_HARMFUL = (Money.VAR_WRONG, Money.PREMIUMS_WRONG)


def assess(
    evidence: Evidence,
    true: TrueFigures | None,
    diagnose: Callable[[Evidence], Diagnosis],
    *,
    completed: bool,
) -> dict[str, Any]:
    """Every field of an `Audit` but `values`. `diagnose` is called only for a failure."""
    step = evidence.model.step
    fields = accuracy_fields(evidence.comparison, evidence.curves, step)
    if true is None:
        fields |= NO_MONEY
    else:
        fields |= money_fields(evidence.comparison, true, step, completed=completed)
    found = None if fields["passed"] else diagnose(evidence)
    return fields | {
        "cause": found and found.cause,
        "explanation": found and found.explanation,
        "advice": found and found.advice,
        "verdict": _verdict(fields),
    }


def _verdict(fields: dict[str, Any]) -> str:
    worst, money = brief(fields["max_rel_error"]), _money_clause(fields)
    if fields["max_rel_error"] is None:
        return "Does not pass: no point is left to judge."
    if fields["passed"]:
        apart = fields["points"] - fields["judged"]
        aside = f" ({apart:,} more are too small to judge)" if apart else ""
        harm = f", but {money}" if fields["money"] in _HARMFUL else ""
        points = f"{fields['judged']:,} point{'s' * (fields['judged'] != 1)}"
        return f"Passes: the worst relative error of {points} is {worst}{aside}{harm}."
    failure = f"Fails from x = {fields['first_bad_x']:,f}, with a relative error of up to {worst}"
    if fields["money"] is Money.UNAFFECTED:
        return f"{failure}, but {money}."
    return f"{failure}, and {money}." if money else f"{failure}."


def _money_clause(fields: dict[str, Any]) -> str:
    impacts: tuple[Impact, ...] = fields["impact"]
    if fields["money"] is Money.UNAFFECTED:
        reached = all(impact.var is not None for impact in impacts)
        return "VaR and premiums are right" + ("" if reached else " as far as the values go")
    if fields["money"] is Money.VAR_WRONG:
        wrong = [impact for impact in impacts if impact.var != impact.var_reference]
        impact = next((i for i in reversed(wrong) if i.var is not None), wrong[-1])
        truly = _amount(impact.var_reference, "further out")
        level = f"{float(impact.level) * 100:.4g}%"
        return f"the {level} VaR is wrong: {_amount(impact.var, 'never reached')}, truly {truly}"
    if fields["money"] is Money.PREMIUMS_WRONG:
        right = any(impact.var is not None for impact in impacts)
        return f"the mean or a stop-loss premium is wrong{', though VaR is right' * right}"
    return ""


def _amount(number: Decimal | None, otherwise: str) -> str:
    return otherwise if number is None else f"{number:,f}"
