"""`least_order`: how far an approximation of the individual model has to be taken."""

from __future__ import annotations

from exactrisk.arithmetic import balls
from exactrisk.arithmetic.exact import Number, to_rational
from exactrisk.errors import InputError
from exactrisk.files.loading import ModelSource, load
from exactrisk.recursions.de_pril import approximations, bounds
from exactrisk.recursions.registry import parse_method


def least_order(model: ModelSource, *, accuracy: Number, method: str = "de-pril-approx") -> int:
    """The least order whose proven bound on Σ|difference| is at most `accuracy`."""
    chosen = parse_method(method)
    if not chosen.is_approximation or chosen.given:
        names = ", ".join(each.name for each in approximations.METHODS)
        raise InputError(f"must be one of {names}, with no options; got {chosen.spec}", "method")
    loaded, wanted = load(model), to_rational(accuracy, "accuracy")
    with balls.precision(256):
        return bounds.least_order(chosen.name, loaded, wanted)
