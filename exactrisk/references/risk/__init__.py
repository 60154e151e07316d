"""Proven risk measures: moments, quantiles, and tail premiums."""
