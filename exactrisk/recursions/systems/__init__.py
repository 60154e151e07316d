"""The recurrence, or the coupled system, behind each method of the registry."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from exactrisk.models.model import Model
from exactrisk.recursions.method import Method
from exactrisk.recursions.systems import clusters, de_pril, directions, hurlimann, waldmann
from exactrisk.recursions.systems.counts import count_scheme
from exactrisk.recursions.systems.forward import forward_scheme
from exactrisk.recursions.systems.scheme import Scheme
from exactrisk.recursions.systems.user import user_scheme

SCHEMES: Mapping[str, Callable[..., Scheme]] = {
    "panjer": forward_scheme,
    "sundt": forward_scheme,
    "sundt-backward": directions.backward_scheme,
    "sundt-two-sided": directions.two_sided_scheme,
    "count-recursion": count_scheme,
    "polya-aeppli": clusters.polya_aeppli_scheme,
    "two-stage-panjer": clusters.two_stage_scheme,
    "waldmann": waldmann.theorem_1,
    "waldmann-corollary": waldmann.corollary_1,
    "waldmann-geometric": waldmann.corollary_2,
    "waldmann-cumulative": waldmann.theorem_6,
    "waldmann-h": waldmann.theorem_1,
    "waldmann-scaled": waldmann.theorem_1,
    "waldmann-layers": waldmann.theorem_1,
    "de-pril-1": de_pril.theorem_1,
    "de-pril-2": de_pril.theorem_2,
    "de-pril-life": de_pril.theorem_2,
    "de-pril-approx": de_pril.truncated,
    "kornya": de_pril.kornya,
    "hipp": de_pril.hipp,
    "hurlimann": hurlimann.three_stage_scheme,
    "hurlimann-1": hurlimann.combination_scheme,
    "hurlimann-2": hurlimann.split_scheme,
    "recurrence": user_scheme,
}
"""By method name: (model, the method's subject, points, **its options)."""


def scheme_of(model: Model, method: Method, points: int) -> Scheme | None:
    """None if the method is no linear recurrence, is misprinted, or has no entry above."""
    subject, describe = method.subject(model), SCHEMES.get(method.name)
    if describe is None or method.settings.get("form") == "printed":
        return None
    return describe(model, subject, points, **method.settings)
