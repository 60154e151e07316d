"""The recurrence, or the coupled system, behind each method of the registry."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from exactrisk.models.model import Model
from exactrisk.recursions.method import Method
from exactrisk.recursions.systems.forward import forward_scheme
from exactrisk.recursions.systems.scheme import Scheme
from exactrisk.recursions.systems.user import user_scheme

SCHEMES: Mapping[str, Callable[..., Scheme | None]] = {
    "panjer": forward_scheme,
    "sundt": forward_scheme,
    "recurrence": user_scheme,
}
"""By method name: (model, the method's subject, points, **its options)."""


def scheme_of(model: Model, method: Method, points: int) -> Scheme | None:
    """None if the method is no linear recurrence, or none is stated for it."""
    subject = method.subject(model)
    describe = SCHEMES.get(method.name)
    return None if describe is None else describe(model, subject, points, **method.settings)
