"""Waldmann (1996): recursions for the distribution function, and ways to keep them in range."""
