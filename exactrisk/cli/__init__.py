"""The command line. Each command imports the library itself, so that `--help` starts at once."""

from exactrisk.cli.app import main

__all__ = ["main"]
