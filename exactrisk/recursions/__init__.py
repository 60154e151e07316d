"""The float recursions under test, a module per paper, and their registry."""
