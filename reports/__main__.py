"""`python -m reports`: build the site."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from reports.build import build
from reports.site import BUILD, ReportError

VALIDATION = Path(__file__).parents[1] / "validation"


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m reports", description="Build the report site from the evidence."
    )
    for flag, default, text in (
        ("--evidence", VALIDATION / "_build", "what `python -m validation` wrote"),
        ("--results", VALIDATION / "results", "the dated results"),
        ("--output", BUILD, "where the site goes; an earlier site there is replaced"),
    ):
        parser.add_argument(flag, type=Path, default=default, metavar="DIR", help=text)
    parser.add_argument(
        "--jobs", type=int, default=os.cpu_count() or 1, metavar="N", help="default: one per core"
    )
    arguments = parser.parse_args(argv)
    try:
        build(arguments.evidence, arguments.results, arguments.output, arguments.jobs)
    except (ReportError, OSError) as error:
        print(f"reports: error: {error}", file=sys.stderr)
        return 2
    print(f"Open {arguments.output / 'index.html'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
