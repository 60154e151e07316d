"""`python -m validation.mutations [NAME…]`: break the code on purpose, and see a test fail."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from validation.mutations.faults import DATA, ROOT, Fault, load
from validation.mutations.trial import applied, run_tests, scratch_copy

_TESTS_FAILED = 1


def main(argv: Sequence[str] | None = None, root: Path = ROOT, data: Path = DATA) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m validation.mutations",
        description="Put one fault at a time into a copy of the code, and run the tests that "
        "should notice. Exits 1 unless a test fails for each.",
    )
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="a fault, or the start of some; default: all"
    )
    parser.add_argument("--list", action="store_true", help="print the names and stop")
    parser.add_argument(
        "--timeout", type=float, default=60, metavar="SECONDS", help="for each fault; default: 60"
    )
    arguments = parser.parse_args(argv)
    faults = load(data)
    for name in arguments.names:
        if not any(fault.name.startswith(name) for fault in faults):
            parser.error(f"no fault's name starts with {name!r}; --list shows them")
    faults = [fault for fault in faults if fault.name.startswith(tuple(arguments.names or [""]))]
    if arguments.list:
        print(*(fault.name for fault in faults), sep="\n")
        return 0
    with scratch_copy(root) as copy:
        tests = dict.fromkeys(test for fault in faults for test in fault.tests)
        sound = run_tests(copy, tests, arguments.timeout * len(faults))
        if sound.status != 0:
            print(f"{sound.output}\nThe tests do not pass without a fault, so none was tried.")
            return 1
        caught = sum(_is_caught(fault, copy, arguments.timeout) for fault in faults)
    print(f"{caught} of {len(faults)} faults were caught.")
    return 0 if caught == len(faults) else 1


def _is_caught(fault: Fault, copy: Path, seconds: float) -> bool:
    if (problem := fault.problem(copy)) is not None:
        print(f"STALE     {fault.name}: {problem}", flush=True)
        return False
    with applied(fault, copy):
        outcome = run_tests(copy, fault.tests, seconds)
    if outcome.status == _TESTS_FAILED:
        print(f"caught    {fault.name}", flush=True)
    elif outcome.status == 0:
        print(f"SURVIVED  {fault.name}: {fault.file} with {fault.new!r}", flush=True)
    else:
        # A slow machine or a failed import says nothing about what the tests assert.
        print(f"UNCLEAR   {fault.name}: {outcome.output}", flush=True)
    return outcome.status == _TESTS_FAILED


if __name__ == "__main__":
    sys.exit(main())
