"""Deliberate faults in the proofs, each with the tests that must notice it."""
