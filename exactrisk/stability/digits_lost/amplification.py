"""The digits that a recursion can lose on a range, from its Green's function.

Step s commits a rounding error of about u·M(s), where M(s) is the sum of the sizes of its terms,
and G(t, s) carries that error to step t. So u is magnified by

    K(t) = Σₛ |G(t, s)|·M(s) / |y(t)|.

An adjoint pass gives the row G(t, ·), and so K(t), at one t. A forward pass that gives each error
the sign of that row has the same value at t, which checks both, and a lower bound on K everywhere
else, which shows where to look next (as in Hager's estimate of a matrix norm).
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from itertools import accumulate

from flint import arb

from exactrisk import limits
from exactrisk.arithmetic.balls import precision
from exactrisk.stability.digits_lost.curve import DigitsLost
from exactrisk.stability.digits_lost.feed import convolve_midpoints
from exactrisk.stability.digits_lost.passes import (
    Link,
    Sequences,
    adjoint,
    linearise,
    respond,
    solve_system,
    weight_table,
)
from exactrisk.stability.digits_lost.system import Equation, System

LOSS_VALUES = 1_500_000
"""The limit on steps times terms in one pass, each of which keeps a ball in memory."""
LOSS_BITS = 1 << 32
"""The limit on steps times terms times the working precision."""

_START_BITS = 128
"""The first working precision. It is raised wherever two passes disagree."""
_SHORT_RANGE_BITS, _BITS_PER_STEP = 1 << 14, 64
"""The last one. A run that needs more loses thousands of digits, and dozens at every step."""
_CHECKPOINTS = (1 / 8, 1 / 4, 1 / 2, 3 / 4)
"""The shares of the range at which K is always found exactly, so that the curve has its shape."""
_SIDE_PEAKS, _SEARCHES = 3, 4
"""Further adjoint passes: first at any high peak of the lower bound, then at its highest only."""
_SIDE_PEAK_DIGITS = 0.7
"""A peak this near the highest may be the true one, since the curve is only a lower bound."""
_SETTLED_BITS = 40
"""The solution is known once two precisions share this many bits; K needs only a few."""
_FUTILE_BITS = 2048
"""With no reference, a value that has not settled at this precision is taken for a true 0."""
_AGREED_DIGITS = 1e-3
"""How near log₁₀ K from the two passes must be; results show two decimals."""


def loss_of(
    build: Callable[[], System], points: int, truth: Sequence[arb] | None, non_negative: bool
) -> DigitsLost:
    """The loss of one run on the points that it supplies; None at the others.

    `build` gives the system at the working precision. `truth` is its output by lattice point,
    where that is known. `non_negative` promises that the Green's function is never negative.
    """
    system, first_bits = _first_system(build)
    solution = _solution(build, system, first_bits, truth)
    kept = system.kept or range(points)
    with precision(_START_BITS):
        sizes = {e.name: _local_sizes(e, solution, system.steps) for e in system.equations}
        logs = [_log10(value) for value in solution[system.output]]
    judged = [t for t in range(system.steps) if system.point(t) in kept]
    bits = first_bits
    while True:
        with precision(bits):
            search = _WorstPointSearch(system if bits == first_bits else build(), solution, sizes)
            if search.run({t: logs[t] for t in judged if logs[t] > -math.inf}, non_negative):
                break
        bits *= 4
        _require_affordable(system, bits)
    curve: list[float | None] = [None] * points
    for t in judged:
        if logs[t] > -math.inf:
            curve[system.point(t)] = max(0.0, search.errors[t] - logs[t])
    zeros = (t for t in judged if logs[t] == -math.inf and search.errors[t] > -math.inf)
    return DigitsLost(tuple(curve), tuple(map(system.point, zeros)))


def require_values(values: int) -> None:
    """Refuse an analysis that is too long, before anything is computed for it."""
    limits.require(values, LOSS_VALUES, "the number of steps times terms", "lower upto")


class _WorstPointSearch:
    """log₁₀ of the largest absolute error found so far at each step, per unit roundoff."""

    def __init__(self, system: System, solution: Sequences, sizes: Sequences) -> None:
        self.system, self.sizes = system, sizes
        self.links: list[Link] = linearise(system, solution)
        self.errors = [-math.inf] * system.steps

    def run(self, logs: dict[int, float], non_negative: bool) -> bool:
        """Raise `errors` to the worst case. False if the working precision proves too low.

        `logs` holds log₁₀ |y(t)| at the steps that are judged.
        """
        self._forward(self.sizes)
        if non_negative or not logs:
            return True
        coin = random.Random(0).random
        scattered = {
            name: [size if coin() < 0.5 else -size for size in sizes]
            for name, sizes in self.sizes.items()
        }
        self._forward(scattered)
        steps = list(logs)
        visited = {steps[int(share * len(steps))] for share in _CHECKPOINTS}
        if not all(self._exact_at(t, scattered) for t in sorted(visited)):
            return False
        for attempt in range(_SEARCHES + _SIDE_PEAKS):
            lost = [self.errors[t] - logs[t] for t in steps]
            peaks = (steps[i] for i in _peaks(lost)[: None if attempt < _SIDE_PEAKS else 1])
            if (t := next((t for t in peaks if t not in visited), None)) is None:
                break
            visited.add(t)
            if not self._exact_at(t, scattered):
                return False
        return True

    def _exact_at(self, t: int, later: Sequences) -> bool:
        row = adjoint(self.links, list(self.sizes), self.system.output, t)
        total, signed = arb(0), {}
        for name, sizes in self.sizes.items():
            pairs = list(zip(row[name], sizes, strict=False))
            total += sum(abs(green) * size for green, size in pairs)
            head = [-size if green < 0 else size for green, size in pairs]
            signed[name] = [*head, *later[name][t + 1 :]]
        return math.isclose(
            self._forward(signed)[t], _log10(total), rel_tol=1e-13, abs_tol=_AGREED_DIGITS
        )

    def _forward(self, inputs: Sequences) -> list[float]:
        response = respond(self.links, inputs, self.system.steps)[self.system.output]
        logs = [_log10(value) for value in response]
        self.errors = list(map(max, self.errors, logs))
        return logs


def _first_system(build: Callable[[], System]) -> tuple[System, int]:
    """The system and its precision, which is raised until a divisor such as 1 − a·f(0) is not 0."""
    bits = _START_BITS
    while True:
        with precision(bits):
            system = build()
        _require_affordable(system, bits)
        if system.is_finite:
            return system, bits
        bits *= 4
        _require_affordable(system, bits)


def _peaks(lost: list[float]) -> list[int]:
    """The places of the highest local maxima, highest first. A lower bound may hide the top one."""
    padded, least = [-math.inf, *lost, -math.inf], max(lost) - _SIDE_PEAK_DIGITS
    places = [i for i, own in enumerate(lost) if own >= max(least, padded[i], padded[i + 2])]
    return sorted(places, key=lambda i: -lost[i])


def _solution(
    build: Callable[[], System], system: System, bits: int, truth: Sequence[arb] | None
) -> dict[str, list[arb]]:
    """The solution, at a precision that is doubled until two runs agree."""
    steps, output = range(system.steps), system.output
    if truth is not None and len(system.equations) == 1:
        return {output: [truth[system.point(t)] for t in steps]}
    zeros = set() if truth is None else {t for t in steps if truth[system.point(t)].is_zero()}
    before = None
    with precision(bits):
        rough = solve_system(system)[output]
    while True:
        bits *= 2
        _require_affordable(system, bits)
        with precision(bits):
            solution = solve_system(build())
            fine = solution[output]
            unsettled = {
                t for t in steps if not abs(fine[t] - rough[t]) * 2**_SETTLED_BITS <= abs(fine[t])
            }
        if truth is None and bits >= _FUTILE_BITS and unsettled == before:
            # Values that only ever shrink as the precision grows are zeros.
            zeros = unsettled
        if unsettled <= zeros:
            solution[output] = [arb(0) if t in zeros else fine[t] for t in steps]
            return solution
        rough, before = fine, unsettled


def _local_sizes(equation: Equation, solution: Sequences, steps: int) -> list[arb]:
    """M(s) at each step: the sum of the sizes of its terms.

    A sum of n terms is rounded n times, each time at about half of its final size, and those
    errors add up like a random walk. So M gains the factor √n/2, which exceeds 1 from n = 5 on.
    """
    start = min(len(equation.initial), steps)
    forcing = equation.forcing if equation.forcing_sizes is None else equation.forcing_sizes
    total = [abs(value) for value in forcing[:steps]] + [arb(0)] * (steps - len(forcing))
    lags = [0] * steps
    for term in equation.terms:
        sizes = [abs(factor.mid()) for factor in (term.sizes or term.factors(solution))[:steps]]
        sums = convolve_midpoints(sizes, [abs(value) for value in solution[term.source]], steps)
        weights = weight_table(term.weight, start, steps)
        total = [m + abs(w) * s for m, w, s in zip(total, weights, sums, strict=True)]
        for j, size in enumerate(sizes):
            lags[j] |= not size.is_zero()
    for t, (condition, value) in enumerate(
        zip(equation.conditions, solution[equation.name], strict=False)
    ):
        total[t] += abs(condition * value)
    spread = (max(1.0, math.sqrt(count) / 2) for count in accumulate(lags))
    total = [(size * factor).mid() for size, factor in zip(total, spread, strict=True)]
    return [abs(value.mid()) for value in equation.initial[:start]] + total[start:]


def _log10(value: arb) -> float:
    mantissa, exponent = value.mid().man_exp()
    return (
        (math.log2(abs(int(mantissa))) + int(exponent)) * math.log10(2) if mantissa else -math.inf
    )


def _require_affordable(system: System, bits: int) -> None:
    values = system.steps * sum(len(equation.terms) for equation in system.equations)
    require_values(values)
    most = min(_SHORT_RANGE_BITS + _BITS_PER_STEP * system.steps, limits.WORKING_BITS)
    limits.require(bits, most, "the precision in bits of the error analysis")
    limits.require(values * bits, LOSS_BITS, "the size in bits of the error analysis", "lower upto")
