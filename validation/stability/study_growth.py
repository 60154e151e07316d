"""Whether a run's error grows, measured without the prediction; and why a class may disagree."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

import exactrisk
from validation.stability.measure import Measurement, Table, measure

FAR = 480
WIDE = 424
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
    return grows, _passing(model, method, far) if grows else _late(model, method, far)


def _passing(model: Table, method: str, far: Measurement) -> str:
    """Why a dominant solution's error grows on the long range."""
    upto = 4 * (len(far.lost) - 1)
    if method in SHORT_RANGE and (wide := _gain(measure(model, method, upto // 4, WIDE))) <= GAIN:
        return f"Errors multiply one another: with {WIDE} bits the run gains {wide:.1f} digits."
    gain = _gain(measure(model, method, upto))
    further = f"{gain:.1f} digits from x = {upto // 2} to {upto}"
    if gain <= GAIN:
        return f"A hump that passes: the error gains only {further}."
    if model.get("frequency", {}).get("family") == "poisson_truncated_normal" and (
        end := _end_of_hump(model)
    ):
        return f"A long hump: the pgf's exponent peaks off the positive axis up to x ≈ {end:.0e}."
    return f"Unexplained: the error gains {further}."


def _late(model: Table, method: str, far: Measurement) -> str:
    """Why a subordinate solution's error does not."""
    upto = len(far.lost) - 1
    if (gain := _gain(measure(model, method, upto, 54))) > GAIN:
        return f"Chance in the roundings: with 54 bits the error gains {gain:.1f} digits."
    # Algorithm 2 is out of reach on these ranges, and has the class of Algorithm 1.
    method = "hurlimann-1" if method == "hurlimann-2" else method
    for end in (4 * upto, 16 * upto):
        farther = measure(model, method, end)
        further = f"{_gain(farther):.1f} digits from x = {end // 2} to {end}"
        if _gain(farther) > GAIN:
            return f"The growth comes late: {method} gains {further}."
        expected = _gain_of_roots(model, method, farther)
        if expected is not None and expected <= 2 * GAIN:
            return f"Too slow to show: the leading root gains {expected:.1f}, the run {further}."
    settled = farther.run.quantity == "cdf" and len(set(farther.run.values[-100:])) == 1
    if settled and (gain := _gain(measure(model, "waldmann-corollary", 4 * end))) > GAIN:
        return (
            "The floats settle on a fixed point, where nothing is rounded. Corollary 1, which has "
            f"the same solutions, gains {gain:.1f} digits from x = {2 * end} to {4 * end}."
        )
    return f"Unexplained: the error gains {further}."


def _end_of_hump(model: Table) -> float | None:
    """For a Poisson-truncated-normal count, solutions are as large as exp(Re Q) on a circle, with
    Q = (μ − σ²)·F + σ²·F²/2. The wanted one has the value on the positive axis, and the circle of
    radius r speaks for x = r·Q′(r).
    """
    mu, variance = float(model["frequency"]["mu"]), float(model["frequency"]["sigma"]) ** 2
    masses = {int(j): float(Fraction(f)) for j, f in model["severity"]["pmf"].items()}
    f = np.polynomial.Polynomial([masses.get(j, 0.0) for j in range(max(masses) + 1)])
    q = f * (mu - variance) + f * f * (variance / 2)
    radii, turns = np.geomspace(1, 30, 200), np.exp(2j * np.pi * np.arange(4096) / 4096)
    beaten = [r for r in radii if np.argmax(q(r * turns).real)]
    return float(beaten[-1] * q.deriv()(beaten[-1])) if beaten and beaten[-1] < 20 else None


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
