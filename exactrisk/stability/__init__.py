"""Recurrences, characteristic roots, classes and error amplification."""
