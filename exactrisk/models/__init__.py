"""Frozen descriptions: claim counts, severities and portfolios."""

from exactrisk.models.counts.base import COUNT_FAMILIES, Count
from exactrisk.models.counts.combined import Delaporte, PolyaAeppli, Sum, Table
from exactrisk.models.counts.mixed import (
    GeneralizedPoisson,
    PoissonInverseGaussian,
    PoissonPareto,
    PoissonTruncatedNormal,
)
from exactrisk.models.counts.panjer import (
    Binomial,
    Fixed,
    Geometric,
    Logarithmic,
    NegativeBinomial,
    Poisson,
)
from exactrisk.models.counts.sundt import Schroeter, Sundt
from exactrisk.models.individual import Individual, Policy
from exactrisk.models.model import Compound, Distribution, Model, Part, Parts
from exactrisk.models.predictive import Predictive, RiskClass
from exactrisk.models.severity import (
    SEVERITY_FAMILIES,
    GeometricSeverity,
    Pmf,
    Severity,
    Uniform,
)

__all__ = [
    "COUNT_FAMILIES",
    "SEVERITY_FAMILIES",
    "Binomial",
    "Compound",
    "Count",
    "Delaporte",
    "Distribution",
    "Fixed",
    "GeneralizedPoisson",
    "Geometric",
    "GeometricSeverity",
    "Individual",
    "Logarithmic",
    "Model",
    "NegativeBinomial",
    "Part",
    "Parts",
    "Pmf",
    "Poisson",
    "PoissonInverseGaussian",
    "PoissonPareto",
    "PoissonTruncatedNormal",
    "Policy",
    "PolyaAeppli",
    "Predictive",
    "RiskClass",
    "Schroeter",
    "Severity",
    "Sum",
    "Sundt",
    "Table",
    "Uniform",
]
