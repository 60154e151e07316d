"""Counts that are built from a table or from other counts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Any

from flint import arb
from gmpy2 import mpq

from exactrisk import limits
from exactrisk.arithmetic.balls import from_fmpq_poly, to_fmpq_poly
from exactrisk.arithmetic.exact import ONE, ZERO, Number, brief, in_range, to_integer
from exactrisk.arithmetic.fields import BALLS, Field, Scalar
from exactrisk.errors import InputError, located
from exactrisk.models.counts.base import Count, SundtClass, as_count, ratio_terms
from exactrisk.models.counts.panjer import NegativeBinomial, Poisson
from exactrisk.models.counts.shifting import shift_polynomial
from exactrisk.models.description import MASS_TOLERANCE, item_list, number_list
from exactrisk.models.routes import Routes, Series
from exactrisk.models.severities.tabled import amount_table, probability_total


class Table(Count, family="table"):
    """A finite law: a list p₀, p₁, … or a mapping from count to probability."""

    pmf: tuple[mpq, ...]

    def __init__(
        self, pmf: Iterable[Number] | Mapping[Any, Number], *, p0: Number | None = None
    ) -> None:
        if hasattr(pmf, "items"):
            table = {to_integer(n, "pmf"): p for n, p in amount_table(pmf, "pmf").items()}
            with located("pmf"):
                limits.require(max(table, default=0), limits.TABLE_COUNT, "the greatest count")
            pmf = [table.get(n, ZERO) for n in range(max(table, default=0) + 1)]
        self._record(pmf=number_list(pmf, "pmf"))
        total = probability_total(self.pmf, "pmf")
        if abs(total - 1) > MASS_TOLERANCE:
            raise InputError(f"the probabilities sum to {brief(total)}, not 1", "pmf")
        self._modify(p0)

    def _last(self) -> int:
        return next(n for n in reversed(range(len(self.pmf))) if self.pmf[n])

    def _total(self, k: Field) -> Scalar:
        return k.number(sum(self.pmf, ZERO))

    def _taylor(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        return shift_polynomial(k, [k.number(p) for p in self.pmf], z, n)

    def _sundt_class(self) -> SundtClass | None:
        """Panjer and Wang (5): aⱼ = −pⱼ/p₀ and bⱼ = 2j·pⱼ/p₀."""
        if not self.pmf[0]:
            return None
        ratios = [p / self.pmf[0] for p in self.pmf[1 : self._last() + 1]] or [ZERO]
        return SundtClass(
            tuple(-ratio for ratio in ratios),
            tuple(2 * j * ratio for j, ratio in enumerate(ratios, 1)),
        )


class Sum(Count, family="sum"):
    """The sum of independent counts."""

    parts: tuple[Count, ...]

    def __init__(self, parts: Iterable[Count], *, p0: Number | None = None) -> None:
        items = item_list(parts, "parts", "count laws")
        self._record(parts=tuple(as_count(part, f"parts[{i}]") for i, part in enumerate(items)))
        self._modify(p0)

    @property
    def _claiming(self) -> list[Count]:
        """A part with all its mass at 0 is a constant factor, whatever its family."""
        return [part for part in self.parts if part.last != 0]

    @property
    def radius(self) -> mpq | None:
        radii = (part.radius for part in self._claiming)
        return min((radius for radius in radii if radius is not None), default=None)

    @property
    def finite_moments(self) -> int:
        return min((part.finite_moments for part in self._claiming), default=3)

    @property
    def signs_proven(self) -> bool:
        return all(part.signs_proven for part in self._claiming)

    def summands(self) -> tuple[Count, ...]:
        if self.p0 is not None:
            return (self,)
        return tuple(summand for part in self.parts for summand in part.summands())

    def _last(self) -> int | None:
        ends = [part.last for part in self.parts]
        return None if None in ends else sum(end or 0 for end in ends)

    def _taylor(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        factors = (part.taylor(k, z, n) for part in self.parts)
        return reduce(lambda left, right: k.convolve(left, right, n), factors)

    def _rise(self, start: arb, step: arb) -> arb:
        # One factor after another moves from its value at the start to that at the end.
        before, total = arb(1), arb(0)
        for part in self.parts:
            value, rise = part.pgf(BALLS, start), part.rise(start, step)
            before, total = before * value, total * (value + rise) + before * rise
        return total

    def _compose(self, routes: Routes, f: Series) -> Series:
        return routes.product([part.compose(routes, f) for part in self.parts])

    def _sundt_class(self) -> SundtClass | None:
        """Panjer and Wang's Lemma 2, for members of any order.

        A member has P′/P = N/D with D = 1 − Σ aⱼzʲ and N = Σ (j·aⱼ + bⱼ) z^(j−1), and these
        fractions add. Members with the same D are merged first, as the paper does.
        """
        classes = [part.sundt_class() for part in self.parts]
        if len(classes) == 1:
            return classes[0]
        numerators: dict[tuple[mpq, ...], Any] = {}
        for member in classes:
            if member is None or member.omega:
                return None
            top = to_fmpq_poly(j * a + member.b[j - 1] for j, a in enumerate(member.a, 1))
            bottom = tuple(from_fmpq_poly(to_fmpq_poly([ONE, *(-a for a in member.a)])))
            numerators[bottom] = numerators.get(bottom, 0) + top
        numerator, denominator = to_fmpq_poly([]), to_fmpq_poly([1])
        for bottom, top in numerators.items():
            factor = to_fmpq_poly(bottom)
            numerator, denominator = numerator * factor + top * denominator, denominator * factor
        order = max(1, denominator.degree(), numerator.degree() + 1)
        d, n = ([*from_fmpq_poly(p), *[ZERO] * (order + 1)] for p in (denominator, numerator))
        a = tuple(-d[j] for j in range(1, order + 1))
        return SundtClass(a, tuple(n[j - 1] - j * a[j - 1] for j in range(1, order + 1)))


class Delaporte(Sum, family="delaporte"):
    """A Poisson count plus a negative binomial one, whose keys are those of `NegativeBinomial`."""

    poisson_mean: mpq

    def __init__(
        self,
        poisson_mean: Number,
        r: Number,
        *,
        p: Number | None = None,
        a: Number | None = None,
        beta: Number | None = None,
        mean: Number | None = None,
        p0: Number | None = None,
    ) -> None:
        poisson = Poisson(in_range(poisson_mean, "poisson_mean", "[0, inf)"))
        gamma_mixed = NegativeBinomial(in_range(r, "r", "(0, inf)"), p=p, a=a, beta=beta, mean=mean)
        self._record(poisson_mean=poisson.mean, **gamma_mixed._given)
        self._derive(parts=(poisson, gamma_mixed))
        self._modify(p0)


class PolyaAeppli(Count, family="polya_aeppli"):
    """Clusters: `count` of them, each of size j with probability (1 − q) q^(j−1), j ≥ 1."""

    q: mpq
    count: Count

    def __init__(self, q: Number, count: Count, *, p0: Number | None = None) -> None:
        self._record(q=in_range(q, "q", "[0, 1)"), count=as_count(count, "count"))
        inner = count.sundt_class()
        if inner is None or len(inner.a) != 1 or inner.omega:
            raise InputError(
                "must be in Panjer's class: poisson, negative_binomial, geometric, or binomial "
                "with p < 1, and without p0",
                "count",
            )
        self._modify(p0)

    @property
    def radius(self) -> mpq | None:
        inner = self.count.radius
        if inner is None:
            return 1 / self.q if self.q else None
        return inner / (1 - self.q + self.q * inner)

    @property
    def signs_proven(self) -> bool:
        return self.count.signs_proven

    def _last(self) -> int | None:
        return self.count.last if self.q == 0 or self.count.last == 0 else None

    def _taylor(self, k: Field, z: Scalar, n: int) -> list[Scalar]:
        if self.q == 0:
            return self.count.taylor(k, z, n)
        q, p = k.number(self.q), k.number(1 - self.q)
        gap = p + q * (1 - z)
        outer = self.count.taylor(k, z if k.is_zero(z - 1) else p * z / gap, n)
        # The cluster pgf moves by A·u/(1 − B·u), with A = p/gap² and B = q/gap. Its jth power has
        # the coefficients Aʲ B^(m−j) C(m−1, j−1), which makes the sum over j one product.
        ratio = p / (q * gap)
        inverse_factorials = ratio_terms(k.number(1), [k.number(mpq(1, j)) for j in range(1, n)])
        weights = ratio_terms(ratio, [ratio / j for j in range(1, n - 1)])
        weighted = [term * weight for term, weight in zip(outer[1:], weights, strict=False)]
        sums = k.convolve(weighted, inverse_factorials, n - 1)
        scales = ratio_terms(q / gap, [q / gap * m for m in range(1, n - 1)])
        return [outer[0], *(total * scale for total, scale in zip(sums, scales, strict=False))]

    def _compose(self, routes: Routes, f: Series) -> Series:
        cluster = routes.product([f, routes.negative_binomial(f, ONE, self.q)])
        return self.count.compose(routes, cluster)

    def _sundt_class(self) -> SundtClass:
        """Panjer and Wang (28)."""
        inner, q = self.count.sundt_class(), self.q
        assert inner is not None
        root = q + inner.a[0] * (1 - q)
        return SundtClass((q + root, -q * root), (inner.b[0] * (1 - q) - 2 * q, 2 * q * root))
