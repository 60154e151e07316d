"""The models that every peer is given, as far as it can take them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import exactrisk

SEVERITY = (0, 0.15, 0.2, 0.25, 0.125, 0.075, 0.05, 0.05, 0.05, 0.025, 0.025)
PORTFOLIO = "portfolio"


@dataclass(frozen=True)
class Case:
    """A count with `SEVERITY`; or a portfolio, whose policies each claim 1 with their own q."""

    id: str
    title: str
    family: str
    parameters: Mapping[str, float] = field(default_factory=dict)
    chances: tuple[float, ...] = ()

    @cached_property
    def model(self) -> exactrisk.Model:
        if self.family == PORTFOLIO:
            return exactrisk.Individual([exactrisk.Policy(q, 1) for q in self.chances])
        frequency = {"family": self.family, **self.parameters}
        return exactrisk.load({"frequency": frequency, "severity": {"pmf": list(SEVERITY)}})

    @cached_property
    def upto(self) -> int:
        """A range that leaves out under 1e-12 of the mass, for peers that ask for one."""
        return int(exactrisk.reference(self.model, digits=1, columns="pmf").upto)

    @property
    def nodes(self) -> int:
        """A transform length with room to spare, so that no peer is blamed for wrap-around."""
        return max(256, 1 << (2 * self.upto).bit_length())


@dataclass(frozen=True)
class Output:
    """What a peer gave: values by amount, and anything it said."""

    values: Mapping[float, float]
    quantity: str = "pmf"
    warnings: tuple[str, ...] = ()


class RefusedError(Exception):
    """The peer stopped with this error, and gave no numbers."""


@dataclass(frozen=True)
class Peer:
    """`version` gives None if the peer is not installed; a method, if it has no such model."""

    name: str
    version: Callable[[], str | None]
    note: str
    methods: Mapping[str, Callable[[Case], Output | None]]


CASES = (
    Case("poisson-10", "Poisson(10)", "poisson", {"mean": 10}),
    Case("poisson-744", "Poisson(744)", "poisson", {"mean": 744}),
    Case("poisson-1000", "Poisson(1000)", "poisson", {"mean": 1000}),
    Case("negative-binomial", "Negative binomial(5, 0.4)", "negative_binomial", {"r": 5, "p": 0.4}),
    Case("binomial-100", "Binomial(100, 0.95)", "binomial", {"n": 100, "p": 0.95}),
    Case(
        "zero-modified-poisson-40",
        "Poisson(40) with p0 = 0.4",
        "poisson",
        {"mean": 40, "p0": 0.4},
    ),
    Case(
        "policies-31",
        "Number of claims from Gerber's 31 policies",
        PORTFOLIO,
        chances=(0.03,) * 8 + (0.04,) * 6 + (0.05,) * 10 + (0.06,) * 7,
    ),
    Case(
        "policies-5000",
        "Number of claims from 5,000 policies, q from 0.00004 to 0.2",
        PORTFOLIO,
        chances=tuple(i / 25_000 for i in range(1, 5001)),
    ),
)
