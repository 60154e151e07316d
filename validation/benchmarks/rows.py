"""What is compared with what, and the target of each comparison."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import exactrisk as er
from validation.benchmarks import cases, ours, rivals
from validation.benchmarks.job import Job


@dataclass(frozen=True)
class Row:
    id: str
    work: str
    job: Job
    rival: str | None = None
    rival_job: Job | None = None
    most_ratio: float | None = None
    """Our time over the rival's."""
    most_mb: float | None = None
    agreement: float | None = None
    """The relative difference allowed between the two results; None if they are different jobs."""

    @property
    def target(self) -> str:
        ratio, parts = self.most_ratio, []
        if ratio is not None:
            speed = f"{1 / ratio:g}× faster" if ratio < 1 else f"within {ratio:g}×"
            parts.append("no slower" if ratio == 1 else speed)
        if self.most_mb is not None:
            parts.append(f"under {self.most_mb:,g} MB")
        return ", ".join(parts) or "none"


def _heavy(points: int, count: er.Count | None = None, columns: str = "pmf") -> Job:
    return Job(ours.heavy, (points, count, columns))


def _polynomial(degree: int) -> list[Fraction]:
    """Panjer's characteristic polynomial for binomial(n, 0.9), with masses in proportion to j."""
    total = degree * (degree + 1) // 2
    return [Fraction(1), *(Fraction(9 * j, total) for j in range(1, degree + 1))]


_ALL = "pmf,cdf,sf"
_HEAVY = _heavy(65_536)
_LOOP = Job(rivals.gmpy2_loop)
_IMPORTS = Job(rivals.imports)
_POLICIES = cases.different_policies(10_000), [1000, 1400, 3000]
_GERBER = cases.gerber_rows(1000), [10, 4490, 60_000, 96_990]

# fmt: off
ROWS = (
    Row("actuar", "Heavy, 65,536 points", _HEAVY,
        "actuar's float64 recursion", Job(rivals.actuar_heavy, (65_536,)), 1 / 12, 500, 1e-9),
    Row("numpy-dot", "Heavy, 262,144 points", _heavy(262_144),
        "a float64 np.dot loop", Job(rivals.numpy_dot, (262_144,)), 1 / 1.5, 1000, 1e-11),
    Row("mpmath", "Heavy, 4,096 points", _heavy(4096),
        "an mpmath fdot loop", Job(rivals.mpmath_dot, (4096,)), 1 / 100, None, 1e-29),
    Row("floor", "Heavy, 65,536 points", _HEAVY,
        "one arb_poly product of that length", Job(rivals.arb_product, (65_536,)), 3),
    Row("fft", "Heavy, 65,536 points", _HEAVY,
        "a float64 FFT", Job(rivals.numpy_fft, (65_536,)), None, None, 1e-6),
    Row("scaling-small", "Heavy, 65,536 points", _HEAVY, "16,384 points", _heavy(16_384), 5.5),
    Row("scaling", "Heavy, 262,144 points", _heavy(262_144), "65,536 points", _HEAVY, 5.5),
    Row("million", "Heavy, 1,048,576 points", _heavy(1_048_576),
        "262,144 points", _heavy(262_144), 5.5, 4000),
    Row("poisson-5000", "Heavy with Poisson(5000)", _heavy(65_536, er.Poisson(5000)),
        "the heavy case", _HEAVY, 2.5),
    Row("negative-binomial", "Heavy with a negative binomial (r = 10, mean 100)",
        _heavy(65_536, er.NegativeBinomial(10, mean=100)), "the heavy case", _HEAVY, 2.5),
    Row("columns", "Heavy: pmf, cdf and sf", _heavy(65_536, None, _ALL),
        "pmf alone", _HEAVY, 2, None, 0),
    Row("far-tail", "pmf, cdf and sf to past 1e-1000; 60 masses", Job(ours.far_tail, (_ALL,)),
        "pmf alone", Job(ours.far_tail, ("pmf",)), 2, None, 0),
    Row("far-short-tail", "The same with ten masses", Job(ours.far_short_tail, (_ALL,)),
        "pmf alone", Job(ours.far_short_tail, ("pmf",)), 2, None, 0),
    Row("gerber-poisson", "Gerber × 10⁶, compound Poisson, 4.6 million points",
        Job(ours.gerber_compound, (er.Poisson(1_400_000),)), "a gmpy2 loop", _LOOP,
        1 / 3, 1500, 1e-29),
    Row("gerber-binomial", "The same, compound binomial",
        Job(ours.gerber_compound, (er.Binomial(31_000_000, "14/310"),)),
        "the gmpy2 loop for Poisson", _LOOP, 1, 2000),
    Row("gerber-negative-binomial", "The same, negative binomial (r = 10⁶)",
        Job(ours.gerber_compound, (er.NegativeBinomial(10**6, mean=1_400_000),)),
        "the gmpy2 loop for Poisson", _LOOP, 1, 2000),
    Row("gerber-layers", "The compound Poisson cdf, proven", Job(ours.gerber_cdf),
        "Waldmann's layers in float64", Job(ours.gerber_layers), None, None, 1e-7),
    Row("exact", "Exact compound binomial(200, 0.7)", Job(ours.exact_binomial),
        "aggregate's exact_compound", Job(rivals.aggregate_exact), 1 / 25, None, 0),
    Row("policies", "10,000 different policies, whole support", Job(ours.individual, _POLICIES),
        "a float64 NumPy convolution loop", Job(rivals.numpy_convolution, _POLICIES),
        4, None, 1e-10),
    Row("gerber-individual", "Gerber × 1000, individual, 97,001 points",
        Job(ours.individual, _GERBER), "arb_poly powering", Job(rivals.arb_powering, _GERBER),
        1 / 4, None, 1e-29),
    Row("validate", "validate (panjer), heavy, 16,384 points", Job(ours.validate_heavy, (16_384,)),
        "its reference plus its float run", Job(ours.reference_and_run, (16_384,)), 1.5),
    Row("var", "risk: the 99.9% VaR of the heavy model, whole command", Job(ours.var_command),
        "the same job in actuar", Job(rivals.actuar_var), 1, None, 0),
    Row("roots", "30-digit roots, degree 50", Job(ours.roots, (_polynomial(50),)),
        "mpmath.polyroots", Job(rivals.mpmath_roots, (_polynomial(50),)), 1 / 30, None, 1e-25),
    Row("roots-500", "30-digit roots, degree 500", Job(ours.roots, (_polynomial(500),))),
    Row("help", "exactrisk --help", Job(ours.command, ("--help",)),
        "import numpy, flint", _IMPORTS, 2),
    Row("small", "exactrisk reference example:poisson",
        Job(ours.command, ("reference", "example:poisson")), "import numpy, flint", _IMPORTS, 3),
)
# fmt: on
