"""Exact inputs, balls, symbolic constants, float formats and correct rounding."""
