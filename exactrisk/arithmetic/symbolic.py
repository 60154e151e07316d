"""Exact reals: sums of rationals times products of constants such as exp(-10) or 2^(1/2).

A recursion in exact arithmetic makes millions of operations on `rational × constant`, so the form
is a plain dictionary that stays expanded. Equal forms are equal numbers. Unequal forms usually are
not, but only a ball may say so.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, product
from typing import Any, TypeAlias

import gmpy2
from flint import arb, fmpz
from gmpy2 import mpq, mpz

from exactrisk import limits
from exactrisk.arithmetic.balls import precision, sharpened, to_ball
from exactrisk.arithmetic.effort import spend
from exactrisk.arithmetic.exact import ONE, ZERO, bit_size
from exactrisk.errors import UnprovenError


@dataclass(frozen=True)
class _Radical:
    """An integer base; its exponent in a monomial stays in (0, 1)."""

    base: int

    def enclose(self, exponent: mpq, known: _Known) -> arb:
        return arb(self.base) ** to_ball(exponent)

    def text(self, exponent: mpq) -> str:
        return f"{mpz(self.base)}^({exponent})"

    def expression(self, sympy: Any) -> Any:
        return sympy.Integer(self.base)


@dataclass(frozen=True)
class _Exp:
    """exp(argument), so that exponents add when two are multiplied."""

    argument: Monomial

    def enclose(self, exponent: mpq, known: _Known) -> arb:
        return Real({self.argument: exponent}).enclose(known).exp()

    def text(self, exponent: mpq) -> str:
        return f"exp({Real({self.argument: exponent})})"

    def expression(self, sympy: Any) -> Any:
        return sympy.exp(Real({self.argument: ONE}).expression(sympy))


@dataclass(frozen=True)
class _Call:
    """A function value that is known only through its balls. With no name, a bracketed sum."""

    name: str
    function: Callable[..., arb]
    arguments: tuple[Real, ...]

    def enclose(self, exponent: mpq, known: _Known) -> arb:
        if id(self) not in known:
            known[id(self)] = self.function(*(own.enclose(known) for own in self.arguments))
        return known[id(self)] ** to_ball(exponent)

    def text(self, exponent: mpq) -> str:
        call = f"{self.name}({', '.join(map(str, self.arguments))})"
        return call if exponent == 1 else f"{call}^({exponent})"

    def expression(self, sympy: Any) -> Any:
        arguments = [argument.expression(sympy) for argument in self.arguments]
        if not self.name:
            return arguments[0]
        return getattr(sympy, self.name, sympy.Function(self.name))(*arguments)


_Atom: TypeAlias = _Radical | _Exp | _Call
Monomial: TypeAlias = frozenset[tuple[_Atom, mpq]]
_Known: TypeAlias = dict[int, arb]
"""The calls that one enclosure has evaluated, by identity. A nested one recurs in many terms."""
UNIT: Monomial = frozenset()
_NOT_NEGATIVE = "not_negative"
_ATOM_BITS = 2048
_SHORT_FORM = 16
_SCREENING_BITS = 8192


class Real:
    """An exact real number. Mixes with `int` and `mpq` under + − × ÷ and rational powers."""

    __slots__ = ("_hash", "terms")
    _hash: int
    """Kept once it is known: a constant holds its arguments, and is hashed for every product."""

    def __init__(self, terms: Mapping[Monomial, mpq]) -> None:
        self.terms = terms

    @staticmethod
    def of(value: Real | mpq | int) -> Real:
        if isinstance(value, Real):
            return value
        return Real({UNIT: mpq(value)} if value else {})

    @staticmethod
    def call(name: str, function: Callable[..., arb], *arguments: Real) -> Real:
        """`function(*arguments)` as a named constant; `function` maps balls to a ball."""
        return Real({frozenset({(_Call(name, function, arguments), ONE)}): ONE})

    @staticmethod
    def named(name: str, ball: arb) -> Real:
        """A constant of which only this ball is known. It cancels against itself."""
        return Real.call(name, lambda: ball)

    @staticmethod
    def not_negative(enclosure: Callable[[], arb]) -> Real:
        """A constant that is known to be at least 0, which no ball that reaches 0 can say."""
        return Real.call(_NOT_NEGATIVE, enclosure)

    @property
    def rational(self) -> mpq | None:
        """The value, if the form is a plain rational."""
        if not self.terms:
            return ZERO
        return self.terms.get(UNIT) if len(self.terms) == 1 else None

    def enclose(self, known: _Known | None = None) -> arb:
        """A ball around the value, at the working precision."""
        total, known = arb(0), {} if known is None else known
        for monomial, coefficient in self.terms.items():
            term = to_ball(coefficient)
            for atom, exponent in monomial:
                term *= atom.enclose(exponent, known)
            total += term
        return total

    def sharpened(self) -> arb:
        """`enclose`, with the guard bits that a form which cancels needs."""
        return sharpened(lambda: [self.enclose()])[0]

    def bounds(self) -> tuple[arb, arb]:
        """A ball with a number at or below the value, and one with a number at or above it."""
        low = high = arb(0)
        known: _Known = {}
        for monomial, coefficient in self.terms.items():
            term = Real({monomial: coefficient}).enclose(known)
            one_sided = monomial and all(
                isinstance(atom, _Call) and atom.name == _NOT_NEGATIVE for atom, _ in monomial
            )
            low += 0 if one_sided and coefficient > 0 else term
            high += 0 if one_sided and coefficient < 0 else term
        return low, high

    def is_zero(self) -> bool:
        """True only if the value is proven to be zero, once divisions by sums are cleared."""
        for monomial in self.terms:
            for atom, exponent in monomial:
                if isinstance(atom, _Call) and not atom.name and exponent.denominator == 1:
                    return self._may_be_zero() and self._cleared(atom).is_zero()
        return not self.terms

    def _may_be_zero(self) -> bool:
        """Multiplying out a long form can take minutes, and a ball rules out most of them."""
        if len(self.terms) <= _SHORT_FORM:
            return True
        with precision(min(64 * len(self.terms), _SCREENING_BITS)):
            return bool(self.enclose().contains(0))

    def _cleared(self, bracket: _Call) -> Real:
        """The value times a power of the bracket, with the bracket multiplied out."""
        powers = {m: dict(m).get(bracket, ZERO) for m in self.terms}
        lowest = min(power // 1 for power in powers.values())
        total = Real({})
        for monomial, power in powers.items():
            rest = {**dict(monomial), bracket: power % 1}
            expanded = bracket.arguments[0] ** (power // 1 - lowest)
            total += _from_powers(rest) * self.terms[monomial] * expanded
        return total

    def _spend(self, terms: Mapping[Monomial, mpq]) -> None:
        """Count a pass over `terms`. Rationals are free: their size has limits of its own."""
        if len(self.terms) > 1 or UNIT not in self.terms:
            spend(len(terms), map(bit_size, terms.values()))

    def __add__(self, other: Real | mpq | int) -> Real:
        terms = dict(self.terms)
        self._spend(Real.of(other).terms)
        for monomial, coefficient in Real.of(other).terms.items():
            if total := terms.get(monomial, ZERO) + coefficient:
                terms[monomial] = total
            else:
                del terms[monomial]
        return Real(terms)

    __radd__ = __add__

    def __neg__(self) -> Real:
        return Real({monomial: -coefficient for monomial, coefficient in self.terms.items()})

    def __sub__(self, other: Real | mpq | int) -> Real:
        return self + -other

    def __rsub__(self, other: mpq | int) -> Real:
        return -self + other

    def __mul__(self, other: Real | mpq | int) -> Real:
        factor = other.rational if isinstance(other, Real) else other
        if factor is not None:
            self._spend(self.terms)
            return Real({m: c * factor for m, c in self.terms.items()} if factor else {})
        left, right = self.terms, Real.of(other).terms
        spend(len(left) * len(right), map(_term_bits, chain(left.items(), right.items())))
        terms: dict[Monomial, mpq] = {}
        for (one, own), (another, theirs) in product(left.items(), right.items()):
            ((monomial, whole),) = _product(one, another).terms.items()
            terms[monomial] = terms.get(monomial, ZERO) + whole * own * theirs
        return Real({monomial: c for monomial, c in terms.items() if c})

    __rmul__ = __mul__

    def __truediv__(self, other: Real | mpq | int) -> Real:
        return self * (other**-1 if isinstance(other, Real) else ONE / other)

    def __rtruediv__(self, other: mpq | int) -> Real:
        return self**-1 * other

    def __pow__(self, exponent: mpq | int) -> Real:
        """A fractional exponent needs a positive base."""
        power = mpq(exponent)
        if power == 0:
            return Real.of(1)
        if not self.terms:
            if power < 0:
                raise ZeroDivisionError("division by an exact zero")
            return self
        if len(self.terms) == 1:
            ((monomial, coefficient),) = self.terms.items()
            positive = coefficient > 0 and not any(isinstance(a, _Call) for a, _ in monomial)
            if positive or power.denominator == 1:
                scaled = _from_powers({atom: e * power for atom, e in monomial})
                return scaled * _rational_power(coefficient, power)
        if power < 0 or power.denominator != 1:
            return _from_powers({_Call("", arb, (self,)): power})
        half: Real = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    def exp(self) -> Real:
        result = Real.of(1)
        for monomial, coefficient in self.terms.items():
            atom, exponent = next(iter(monomial), (None, ZERO))
            if len(monomial) == exponent == 1 and isinstance(atom, _Call) and atom.name == "log":
                result *= atom.arguments[0] ** coefficient
            else:
                result *= _from_powers({_Exp(monomial): coefficient})
        return result

    def log(self) -> Real:
        """The logarithm of a positive value."""
        if len(self.terms) == 1:
            ((monomial, coefficient),) = self.terms.items()
            if coefficient > 0 and not any(isinstance(atom, _Call) for atom, _ in monomial):
                total = Real({})
                for atom, exponent in (*monomial, *_factors(coefficient).items()):
                    if isinstance(atom, _Exp):
                        total += Real({atom.argument: exponent})
                    elif isinstance(atom, _Radical):
                        total += Real.call("log", _log, Real.of(atom.base)) * exponent
                return total
        return Real.call("log", _log, self)

    def __float__(self) -> float:
        """A double within one unit in the last place. Not for use in a proof."""
        for bits in (128, 1024, 8192, 65536):
            with precision(bits):
                ball = arb(0) if self.is_zero() else self.enclose()
                if ball.rel_accuracy_bits() > 60:
                    return float(ball)
        raise UnprovenError("this exact value is zero, or too near it to convert")

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Real):
            return self.terms == other.terms
        return self.rational is not None and bool(self.rational == other)

    def __hash__(self) -> int:
        if not hasattr(self, "_hash"):
            rational = self.rational
            self._hash = hash(frozenset(self.terms.items()) if rational is None else rational)
        return self._hash

    def __reduce__(self) -> tuple[type[Real], tuple[Mapping[Monomial, mpq]]]:
        # Another process hashes differently.
        return Real, (self.terms,)

    def expression(self, sympy: Any) -> Any:
        """The same number, built with the module `sympy`."""

        def rational(number: mpq) -> Any:
            return sympy.Rational(int(number.numerator), int(number.denominator))

        def factors(monomial: Monomial) -> Any:
            return sympy.Mul(*(atom.expression(sympy) ** rational(e) for atom, e in monomial))

        return sympy.Add(*(rational(c) * factors(monomial) for monomial, c in self.terms.items()))

    def __str__(self) -> str:
        terms = sorted((_monomial_text(m), c) for m, c in self.terms.items())
        return " + ".join(_term_text(*term) for term in terms).replace("+ -", "- ") or "0"

    def __repr__(self) -> str:
        return f"Real({str(self)!r})"


def _term_bits(term: tuple[Monomial, mpq]) -> int:
    """The length of a coefficient that would cost as much to multiply as this whole term."""
    monomial, coefficient = term
    return bit_size(coefficient) + sum(_ATOM_BITS + 2 * bit_size(e) for _, e in monomial)


def _log(ball: arb) -> arb:
    return ball.log()


@lru_cache(maxsize=4096)
def _product(left: Monomial, right: Monomial) -> Real:
    powers = dict(left)
    for atom, exponent in right:
        powers[atom] = powers.get(atom, ZERO) + exponent
    return _from_powers(powers)


def _from_powers(powers: Mapping[_Atom, mpq]) -> Real:
    coefficient, kept = ONE, []
    for atom, exponent in powers.items():
        if isinstance(atom, _Radical):
            whole, exponent = divmod(exponent, 1)
            coefficient *= _integer_power(mpq(atom.base), int(whole))
        if exponent:
            kept.append((atom, mpq(exponent)))
    return Real({frozenset(kept): coefficient})


def _integer_power(base: mpq, exponent: int) -> mpq:
    if abs(base) == 1:
        return base ** (exponent % 2)
    size = (bit_size(base) - 2) * abs(exponent)
    limits.require(size, limits.EXACT_BITS >> 6, "the size in bits of an exact power")
    return base**exponent


def _rational_power(base: mpq, exponent: mpq) -> Real:
    if exponent.denominator == 1:
        return Real.of(_integer_power(base, int(exponent)))
    return _from_powers({root: count * exponent for root, count in _factors(base).items()})


def _factors(number: mpq) -> dict[_Atom, mpq]:
    """Small primes and the root of what is left, so that (9/4)^(1/2) is seen to be 3/2."""
    powers: dict[_Atom, mpq] = {}
    for part, sign in ((number.numerator, 1), (number.denominator, -1)):
        for factor, count in fmpz(int(part)).factor(trial_limit=1000):
            base, times, degree = mpz(int(factor)), int(count), 2
            while gmpy2.is_power(base):
                root, is_exact = gmpy2.iroot(base, degree)
                base, times, degree = (
                    (root, times * degree, degree) if is_exact else (base, times, degree + 1)
                )
            atom = _Radical(int(base))
            powers[atom] = powers.get(atom, ZERO) + sign * times
    return powers


def _monomial_text(monomial: Monomial) -> str:
    return "*".join(sorted(atom.text(exponent) for atom, exponent in monomial))


def _term_text(factor: str, coefficient: mpq) -> str:
    if not factor:
        return str(coefficient)
    if abs(coefficient) == 1:
        return factor if coefficient > 0 else f"-{factor}"
    return f"{coefficient}*{factor}"
