"""Recurrences from outside insurance whose behaviour is classical.

The true values come from series and sums in rationals, not from the recurrences.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import exactrisk
from validation.evidence import Row, every, table
from validation.stability.measure import Table, measure, power_of_ten

TYPED_DIGITS = 80
MILLER = "recurrence:direction=backward"
_APERY = ["(34*x^3 - 51*x^2 + 27*x - 5)/x^3", "-(x - 1)^3/x^3"]
_LEGENDRE = ["2*(2*x - 1)/x", "-(x - 1)/x"]


@dataclass(frozen=True)
class Case:
    label: str
    coefficients: list[str]
    true: Callable[[int], Fraction]
    expected: str
    """A minimal solution with irrational values can only be typed rounded, and is `undecided`."""
    minimal: bool = False
    forcing: str | None = None
    upto: int = 20

    @property
    def model(self) -> Table:
        initial = [self._typed(x) for x in range(len(self.coefficients))]
        forcing = {} if self.forcing is None else {"forcing": self.forcing}
        return {"recurrence": {"coefficients": self.coefficients, "initial": initial, **forcing}}

    def _typed(self, x: int) -> str:
        if self.expected != "undecided":
            return str(self.true(x))
        return f"{round(self.true(x) * 10**TYPED_DIGITS)}e-{TYPED_DIGITS}"


def bessel_j(n: int) -> Fraction:
    """Jₙ(1), to over 150 digits."""
    terms = (
        (-1) ** k * Fraction(1, 2 ** (2 * k + n) * math.factorial(k) * math.factorial(k + n))
        for k in range(60)
    )
    return sum(terms, Fraction(0))


def legendre_q(n: int) -> Fraction:
    """Qₙ(2) = Σₖ 2ⁿ (n + k)! (n + 2k)!/(k! (2n + 2k + 1)!)·2^−(n+2k+1), to over 100 digits."""
    f = math.factorial
    terms = (
        Fraction(f(n + k) * f(n + 2 * k), f(k) * f(2 * n + 2 * k + 1) * 2 ** (2 * k + 1))
        for k in range(220)
    )
    return sum(terms, Fraction(0))


def legendre_p(n: int) -> Fraction:
    """Pₙ(2)."""
    return Fraction(sum(math.comb(n, k) ** 2 * 3**k for k in range(n + 1)), 2**n)


def apery(n: int) -> Fraction:
    return Fraction(sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1)))


def apery_remainder(n: int) -> Fraction:
    """aₙ·ζ(3) − bₙ, with bₙ from Apéry's double sum and ζ(3) from his fast series."""
    zeta = Fraction(5, 2) * sum(
        Fraction((-1) ** (k - 1), k**3 * math.comb(2 * k, k)) for k in range(1, 300)
    )
    remainder, inner = Fraction(0), sum(Fraction(1, m**3) for m in range(1, n + 1))
    for k in range(n + 1):
        if k:
            inner += Fraction((-1) ** (k - 1), 2 * k**3 * math.comb(n, k) * math.comb(n + k, k))
        remainder += (math.comb(n, k) * math.comb(n + k, k)) ** 2 * (zeta - inner)
    return remainder


def moment_integral(n: int) -> Fraction:
    """∫₀¹ tⁿ/(t + 5) dt, to over 100 digits."""
    return sum((Fraction((-1) ** k, 5 ** (k + 1) * (n + k + 1)) for k in range(160)), Fraction(0))


CASES = (
    Case("Bessel Jₓ(1)", ["2*(x - 1)", "-1"], bessel_j, "undecided", minimal=True),
    Case("Legendre Qₓ(2)", _LEGENDRE, legendre_q, "undecided", minimal=True),
    Case("Legendre Pₓ(2)", _LEGENDRE, legendre_p, "dominant"),
    Case("Apéry's numbers", _APERY, apery, "dominant"),
    Case("Apéry's remainders aₓζ(3) − bₓ", _APERY, apery_remainder, "undecided", minimal=True),
    Case("∫ tˣ/(t + 5)", ["-5"], moment_integral, "undecided", minimal=True, forcing="1/x"),
    Case("3⁻ˣ", ["13/3", "-4/3"], lambda x: Fraction(1, 3**x), "subordinate", minimal=True),
    Case(
        "1/x!",
        ["2 + 1/x", "-2/(x - 1)"],
        lambda x: Fraction(1, math.factorial(x)),
        "subordinate",
        minimal=True,
    ),
)


def run() -> dict[str, Any]:
    rows = [_row(case) for case in CASES]

    def checks(
        test: Callable[[Case, Row], object], minimal: bool | None = None
    ) -> Iterator[tuple[str, object]]:
        pairs = zip(CASES, rows, strict=True)
        return ((c.label, test(c, row)) for c, row in pairs if minimal in (None, c.minimal))

    note = (
        f"Irrational initial values are typed to {TYPED_DIGITS} places. Such a case is "
        "undecided: as typed it is dominant, and the function that it stands for is subordinate."
    )
    return {
        "tables": [table("textbook", "Textbook recurrences", note, rows)],
        "claims": [
            every(
                "Each textbook reference equals the function's own series to 15 digits.",
                checks(lambda _, row: row["reference_agrees"]),
            ),
            every(
                "Each textbook case has its known class.",
                checks(lambda case, row: row["class"] == case.expected),
            ),
            every(
                "Each textbook prediction is at most half a digit below and three above the run.",
                checks(lambda _, row: -0.5 <= row["predicted"] - row["measured"] <= 3),
            ),
            every(
                "Each minimal solution loses over 10 digits forward; the cure is Miller's "
                "algorithm, which loses under 2.",
                checks(
                    lambda _, r: r["cure"] == MILLER and r["measured"] > 10 and r["miller"] < 2,
                    True,
                ),
            ),
        ],
    }


def _row(case: Case) -> Row:
    model = case.model
    result, seen = (
        exactrisk.classify(model, upto=case.upto),
        measure(model, "recurrence", case.upto),
    )
    values = exactrisk.reference(model, upto=case.upto).pmf
    return {
        "case": case.label,
        "upto": case.upto,
        "class": result.stability_class.value,
        "basis": result.basis.value,
        "error": power_of_ten(seen.log_error),
        "predicted": result.digits_lost,
        "measured": seen.digits_lost,
        "cure": result.cures[0].method if result.cures else None,
        "miller": measure(model, MILLER, case.upto).digits_lost if case.minimal else None,
        "reference_agrees": all(
            abs(Fraction(value) / case.true(x) - 1) < Fraction(1, 10**15)
            for x, value in enumerate(values)
        ),
    }
