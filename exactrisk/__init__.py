"""Proven aggregate-claims distributions, and audits of float recursions against them."""
