"""Certified distributions and risk measures."""
