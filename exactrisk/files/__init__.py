"""Model files, tables of values, and reference files."""
