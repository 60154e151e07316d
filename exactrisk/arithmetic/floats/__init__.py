"""The number formats that a recursion can run in."""

from exactrisk.arithmetic.floats.base import Arithmetic, Exact, Value, Vector
from exactrisk.arithmetic.floats.formats import ARITH_NAMES, emulated, parse_arith

__all__ = ["ARITH_NAMES", "Arithmetic", "Exact", "Value", "Vector", "emulated", "parse_arith"]
