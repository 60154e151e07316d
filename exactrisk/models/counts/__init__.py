"""Claim counts. Importing a module registers its families."""
