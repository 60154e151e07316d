"""Exact rational functions of x, and a small parser for them that evaluates nothing as Python."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NoReturn

from flint import fmpq_poly
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import from_fmpq, from_fmpq_poly, to_fmpq_poly
from exactrisk.arithmetic.exact import ONE, ZERO, exact_text, to_rational
from exactrisk.errors import InputError

EXPRESSION_LENGTH = 10_000
EXPRESSION_DEGREE = 64
EXPRESSION_BITS = 1 << 14
"""Size of any one coefficient, about 4,900 digits."""
EXPRESSION_NESTING = 50

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|\*\*|[^\W\d]\w*|\S")
_ALLOWED = "use numbers, x, + - * / ** and brackets"


@dataclass(frozen=True)
class RationalFunction:
    """top(x)/bottom(x) in lowest terms, constant terms first. `bottom` is monic."""

    top: tuple[mpq, ...]
    bottom: tuple[mpq, ...] = (ONE,)

    @staticmethod
    def of(top: Iterable[mpq | int], bottom: Iterable[mpq | int] = (1,)) -> RationalFunction:
        """The quotient of two polynomials, given by their coefficients."""
        return RationalFunction.reduced(to_fmpq_poly(top), to_fmpq_poly(bottom))

    @staticmethod
    def reduced(top: fmpq_poly, bottom: fmpq_poly) -> RationalFunction:
        common = top.gcd(bottom) * bottom.leading_coefficient()
        return RationalFunction(*(tuple(from_fmpq_poly(part // common)) for part in (top, bottom)))

    def polynomials(self) -> tuple[fmpq_poly, fmpq_poly]:
        return to_fmpq_poly(self.top), to_fmpq_poly(self.bottom)

    @property
    def constant(self) -> mpq | None:
        """The value, if it does not depend on x."""
        if len(self.top) > 1 or len(self.bottom) > 1:
            return None
        return self.top[0] if self.top else ZERO

    @property
    def degree(self) -> int:
        """A function that is not 0 behaves like `leading`·x^degree."""
        return len(self.top) - len(self.bottom)

    @property
    def leading(self) -> mpq:
        return self.top[-1] if self.top else ZERO

    def poles(self) -> list[int]:
        """The whole numbers at which the function has no value."""
        roots = (from_fmpq(root) for root, _ in to_fmpq_poly(self.bottom).roots())
        return sorted(int(root) for root in roots if root.denominator == 1)

    def at(self, shift: int, slope: int = 1) -> RationalFunction:
        """The function with shift + slope·x in the place of x."""
        inner = fmpq_poly([shift, slope])
        return RationalFunction.reduced(*(part(inner) for part in self.polynomials()))

    def __call__(self, x: int) -> mpq:
        top, bottom = ZERO, ZERO
        for coefficient in reversed(self.top):
            top = top * x + coefficient
        for coefficient in reversed(self.bottom):
            bottom = bottom * x + coefficient
        return top / bottom

    def __bool__(self) -> bool:
        return bool(self.top)

    def __neg__(self) -> RationalFunction:
        return RationalFunction(tuple(-c for c in self.top), self.bottom)

    def __add__(self, other: RationalFunction) -> RationalFunction:
        (a, b), (c, d) = self.polynomials(), other.polynomials()
        return RationalFunction.reduced(a * d + c * b, b * d)

    def __sub__(self, other: RationalFunction) -> RationalFunction:
        return self + -other

    def __mul__(self, other: RationalFunction) -> RationalFunction:
        (a, b), (c, d) = self.polynomials(), other.polynomials()
        return RationalFunction.reduced(a * c, b * d)

    def __truediv__(self, other: RationalFunction) -> RationalFunction:
        (a, b), (c, d) = self.polynomials(), other.polynomials()
        return RationalFunction.reduced(a * d, b * c)

    def __str__(self) -> str:
        top = polynomial_text(self.top, "x")
        return top if len(self.bottom) == 1 else f"({top})/({polynomial_text(self.bottom, 'x')})"


def polynomial_text(coefficients: Iterable[mpq], variable: str) -> str:
    """Such as `z^2 - 13/3*z + 4/3`, from coefficients with the constant term first."""
    terms = []
    for power, coefficient in enumerate(coefficients):
        if coefficient:
            factor = "" if power == 0 else variable if power == 1 else f"{variable}^{power}"
            size = "" if factor and abs(coefficient) == 1 else str(abs(coefficient))
            sign = "-" if coefficient < 0 else "+"
            terms.append(f"{sign} {'*'.join(part for part in (size, factor) if part)}")
    text = " ".join(reversed(terms)) or "+ 0"
    return text[2:] if text[0] == "+" else f"-{text[2:]}"


def parse(expression: object) -> RationalFunction:
    """A number, or text such as "(1 - 2/x)/3". `^` is read as `**`."""
    if not isinstance(expression, str):
        expression = exact_text(to_rational(expression))
    limits.require(len(expression), EXPRESSION_LENGTH, "the length of the expression")
    return _Parser(expression).whole()


class _Parser:
    """Recursive descent, with Python's precedence: -x**2 is -(x**2), and ** groups to the right."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [(match[0], match.start()) for match in _TOKEN.finditer(text)]
        self.tokens.append(("", len(text)))
        self.position = 0

    def whole(self) -> RationalFunction:
        value = self._sum(0)
        if (token := self.tokens[self.position][0]) == ")":
            self._fail("this bracket closes nothing")
        if token:
            operand = token[-1].isalnum() or token == "("
            self._fail("an operator is missing; write 2*x, not 2x" if operand else _ALLOWED)
        return value

    def _take(self, *wanted: str) -> str | None:
        token = self.tokens[self.position][0]
        if token not in wanted:
            return None
        self.position += 1
        return token

    def _fail(self, reason: str) -> NoReturn:
        token, start = self.tokens[self.position]
        place = f"at {token[:20]!r} (character {start + 1})" if token else "at the end"
        shown = self.text if len(self.text) <= 60 else f"{self.text[:57]}..."
        raise InputError(f"cannot read {shown!r} {place}: {reason}")

    def _sum(self, depth: int) -> RationalFunction:
        value = self._product(depth)
        while operator := self._take("+", "-"):
            other = self._product(depth)
            value = _bounded(value + other if operator == "+" else value - other)
        return value

    def _product(self, depth: int) -> RationalFunction:
        value = self._signed(depth)
        while operator := self._take("*", "/"):
            other = self._signed(depth)
            value = _bounded(value * other if operator == "*" else value / self._divisor(other))
        return value

    def _signed(self, depth: int) -> RationalFunction:
        limits.require(depth, EXPRESSION_NESTING, "the nesting of the expression")
        if operator := self._take("+", "-"):
            value = self._signed(depth + 1)
            return value if operator == "+" else -value
        base = self._atom(depth)
        return self._power(base, self._signed(depth + 1)) if self._take("**", "^") else base

    def _power(self, base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
        power = exponent.constant
        if power is None or power.denominator != 1:
            self.position -= 1
            self._fail("a power must be a whole number that does not depend on x")
        times = abs(int(power))
        # The size is judged before the power is taken.
        degree, bits = _size(base)
        limits.require(degree * times, EXPRESSION_DEGREE, "the degree of the expression")
        limits.require(max(1, bits - 1) * times, EXPRESSION_BITS, "the size in bits of a power")
        top, bottom = (base if power >= 0 else self._divisor(base)).polynomials()
        if power < 0:
            top, bottom = bottom, top
        return _bounded(RationalFunction.reduced(top**times, bottom**times))

    def _divisor(self, value: RationalFunction) -> RationalFunction:
        if not value:
            self.position -= 1
            self._fail("it divides by zero")
        return value

    def _atom(self, depth: int) -> RationalFunction:
        if self._take("x"):
            return RationalFunction((ZERO, ONE))
        if self._take("("):
            value = self._sum(depth + 1)
            if not self._take(")"):
                self._fail("expected an operator or a closing bracket")
            return value
        token = self.tokens[self.position][0]
        if token[:1].isalpha():
            self._fail(f"the only name is x; {_ALLOWED}")
        if not re.match(r"\.?[0-9]", token):
            self._fail(f"expected a number, x or a bracket; {_ALLOWED}")
        self.position += 1
        return _bounded(RationalFunction.of([to_rational(token)]))


def _size(function: RationalFunction) -> tuple[int, int]:
    parts = (part for c in function.top + function.bottom for part in (c.numerator, c.denominator))
    return max(len(function.top), len(function.bottom)) - 1, max(p.bit_length() for p in parts)


def _bounded(function: RationalFunction) -> RationalFunction:
    degree, bits = _size(function)
    limits.require(degree, EXPRESSION_DEGREE, "the degree of the expression")
    limits.require(bits, EXPRESSION_BITS, "the size in bits of a number in the expression")
    return function
