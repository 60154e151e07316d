"""Continuous claim sizes, their policy terms, and their discretisation."""
