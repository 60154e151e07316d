"""Whether a run's error grows, measured without the prediction; and why a class may disagree."""

from __future__ import annotations

import exactrisk
from validation.stability.measure import Measurement, Table, measure

FAR = 480
FARTHER = 4 * FAR
GAIN = 1.5
"""Digits over one doubling of the range. An error that grows like x⁵ would gain that much."""
FINITE_LOSS = 4.0
"""Digits on a finite support, more than a dominant solution loses on so few points."""

SHORT_RANGE = ("hurlimann", "hurlimann-1", "hurlimann-2")
"""These cost too much on the long ranges, and get an eighth of them."""
_RUNS_ON = ("panjer", "sundt", "count-recursion", "hurlimann-1", "hurlimann-2")


def growth(
    model: Table, method: str, seen: Measurement, last: int | None
) -> tuple[bool, str | None]:
    """Whether the error grows; and, where the class says otherwise or nothing, the explanation."""
    name = seen.run.stability_class
    finite = last is not None and seen.run.quantity == "pmf"
    scale = 8 if method in SHORT_RANGE else 1
    far = seen if finite or scale > 1 else measure(model, method, FAR // scale)
    grows = seen.digits_lost > FINITE_LOSS if finite else _gain(far) > GAIN
    if name == "undecided":
        return grows, f"No verdict. {seen.run.class_reason}"
    if grows == (name == "subordinate"):
        return grows, None
    if finite:
        return grows, _on_finite_support(model, method, last or 0, grows)
    farther = measure(model, method, FARTHER // scale)
    before, after = _gain(far), _gain(farther)
    further = f"{after:.1f} digits from x = {FARTHER // scale // 2} to {FARTHER // scale}"
    if grows:
        if after <= GAIN:
            return grows, f"A hump that passes: the error gains only {further}."
        if after <= before + 1:
            return grows, f"A power of x, not a geometric gain: {before:.1f}, and then {further}."
    elif after > GAIN:
        return grows, f"The growth comes late: the error gains {further}."
    elif (expected := _gain_of_roots(model, method, farther)) is not None and expected <= 2 * GAIN:
        return grows, f"Too slow to show: the leading root gains {expected:.1f}, the run {further}."
    return grows, f"Unexplained: the error gains {further}."


def _gain(seen: Measurement) -> float:
    lost = seen.lost
    return float(lost.max() - lost[: len(lost) // 2].max())


def _gain_of_roots(model: Table, method: str, seen: Measurement) -> float | None:
    """Digits that the leading root has gained on the true values, at most, by the range's end."""
    roots = exactrisk.classify(model, method=method, upto=1, digits=15).roots
    if not roots or not roots[0].modulus:
        return None
    rate, logs = float(roots[0].modulus.log10()), seen.run.curves.log_truth
    lead = [x * rate - float(log) for x, log in enumerate(logs) if log > -float("inf")]
    return lead[-1] - min(lead)


def _on_finite_support(model: Table, method: str, last: int, grows: bool) -> str:
    if grows:
        return "Unexplained: a dominant solution loses many digits on its support."
    if method in _RUNS_ON and measure(model, method, 2 * last + 24).goes_on:
        return "The support ends first: past it, the run goes on where the truth is 0."
    if method == "sundt-two-sided":
        return "Each side stops at the meeting point, before the growth: that is the cure."
    return "The support ends first, and the run stops with it or reaches its zeros exactly."
