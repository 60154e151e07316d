"""What to do about the digits that a method loses."""

from __future__ import annotations

from exactrisk.audit.classification import Classification, Cure
from exactrisk.recursions.method import Method
from exactrisk.stability.amplification import Loss


def cures(result: Classification, method: Method, loss: Loss) -> tuple[Cure, ...]:
    return ()
