"""Which methods run in which formats."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from exactrisk.arithmetic.floats import Arithmetic, parse_arith
from exactrisk.audit.outcomes import Skipped
from exactrisk.errors import InputError, NotApplicableError
from exactrisk.models.model import Model
from exactrisk.recursions.method import Method
from exactrisk.recursions.registry import METHODS, parse_method

Names: TypeAlias = str | Iterable[str] | None

QUICK_SECONDS = 1.0
PROPORTION = 5
"""A method that was not named runs if it is quick, or within this factor of the cheapest."""


@dataclass(frozen=True)
class Job:
    """One method in one format."""

    method: Method
    arith: Arithmetic


def parse_methods(names: Names) -> tuple[Method, ...]:
    """The named methods, each once; none if the choice is left open."""
    parsed = map(parse_method, _several(names, "method"))
    return tuple({method.spec: method for method in parsed}.values())


def parse_formats(names: Names) -> tuple[Arithmetic, ...]:
    """The named formats, each once; float64 if there are none."""
    return tuple(dict.fromkeys(map(parse_arith, _several(names, "arith") or ["float64"])))


def why_not(method: Method, model: Model) -> str | None:
    """Why the method cannot run on the model in any ordinary format, or None."""
    return method.refusal(model, parse_arith("float64"))


def require_applicable(
    model: Model, named: Sequence[Method], formats: Sequence[Arithmetic]
) -> None:
    """Refuse a method or a format that was asked for and cannot run."""
    for arith in formats:
        for method in named:
            if reason := method.refusal(model, arith):
                raise NotApplicableError(reason, f"{method.spec} in {arith.name}")
        if not named and all(method.refusal(model, arith) for method in METHODS.values()):
            usual = [method for method in METHODS.values() if not why_not(method, model)]
            reason = usual[0].refusal(model, arith) if usual else "see `exactrisk methods MODEL`"
            raise NotApplicableError(f"no method applies: {reason}", arith.name)


def plan(
    model: Model, points: int, named: Sequence[Method], formats: Sequence[Arithmetic]
) -> tuple[list[Job], list[Skipped]]:
    """The named methods; or else all that apply, less those that cost out of all proportion."""
    if named:
        return [Job(method, arith) for method in named for arith in formats], []
    usual = [method for method in METHODS.values() if not why_not(method, model)]
    reasons: dict[tuple[str, str], str] = {}
    for arith in formats:
        seconds = {}
        for method in usual:
            if reason := method.refusal(model, arith):
                reasons[method.name, arith.name] = reason
            else:
                seconds[method.name] = method.seconds(model, points, arith)
        # The FFT is no yardstick: it is quick because it gives up the tails.
        cheapest = min(
            (s for name, s in seconds.items() if METHODS[name].is_recurrence), default=None
        )
        if cheapest is None:
            cheapest = min(seconds.values())
        for name, cost in seconds.items():
            if cost > max(QUICK_SECONDS, PROPORTION * cheapest):
                reasons[name, arith.name] = (
                    f"it would take about {cost / cheapest:,.0f} times as long as the cheapest "
                    f"recursion; --method {name} runs it"
                )
    pairs = [(method, arith) for method in usual for arith in formats]
    jobs = [
        Job(method, arith) for method, arith in pairs if (method.name, arith.name) not in reasons
    ]
    return jobs, [Skipped(*pair, reason) for pair, reason in reasons.items()]


def _several(names: Names, key: str) -> list[str]:
    if names is None or isinstance(names, str):
        return [] if names is None else [names]
    if not isinstance(names, Iterable):
        raise InputError(f"expected a name or a list of names; got {names!r:.40}", key)
    return list(names)
