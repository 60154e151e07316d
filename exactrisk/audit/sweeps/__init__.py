"""`validate` over a grid of models."""
