"""From a comparison to the fields that `validate` and `check` both report."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from exactrisk.audit.accuracy import accuracy_fields
from exactrisk.audit.evidence import Diagnosis, Evidence
from exactrisk.audit.findings import Impact, Money
from exactrisk.audit.impact import MONEY_TOLERANCE, NO_MONEY, money_fields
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
    failure = f"Fails from x = {fields['first_bad_x']:,f} (relative error up to {worst})"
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
        level, own = f"{float(impact.level) * 100:.4g}%", _amount(impact.var, "never reached")
        if impact.var_reference is None:
            return f"the {level} VaR is wrong: {own}, but the true one lies past the range"
        return f"the {level} VaR is wrong: {own}, truly {impact.var_reference:,f}"
    if fields["money"] is Money.PREMIUMS_WRONG:
        right = any(impact.var is not None for impact in impacts)
        return f"{_wrong_premium(fields)}{' (VaR is right)' * right}"
    return ""


def _wrong_premium(fields: dict[str, Any]) -> str:
    """The mean if that is wrong; else the premium above the highest level that is."""
    figures = [("the mean", fields["mean"], fields["mean_reference"])]
    for impact in reversed(fields["impact"]):
        name = f"the stop-loss premium above {_amount(impact.var_reference, '')}"
        figures.append((name, impact.stop_loss, impact.stop_loss_reference))
    for name, own, true in figures:
        if own is not None and true is not None and true.is_finite():
            close = abs(float(own) - float(true)) <= MONEY_TOLERANCE * float(true)
            if not close:
                return f"{name} is wrong: {brief(own, 5)}, truly {brief(true, 5)}"
    return "the mean of the values is wrong"


def _amount(number: Decimal | None, otherwise: str) -> str:
    return otherwise if number is None else f"{number:,f}"
