"""A model's counts with other lattices under them."""

from __future__ import annotations

from collections.abc import Callable

from exactrisk.models.lattice import Lattice
from exactrisk.models.model import Component, Distribution


class Variant(Distribution):
    """`model` with `change` applied once to each of its lattices."""

    def __init__(self, model: Distribution, change: Callable[[Lattice], Lattice]) -> None:
        lattices = {id(part.lattice): part.lattice for part in model.components}
        changed = {key: change(lattice) for key, lattice in lattices.items()}
        self._label(model.name, model.step)
        self._derive(
            components=tuple(
                Component(part.count, changed[id(part.lattice)]) for part in model.components
            )
        )
