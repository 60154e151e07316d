"""One measured piece of work. Each runs in a process of its own, so that its memory is its own."""

from __future__ import annotations

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from typing import Any

_MOST_RUNS = 7
_ENOUGH_SECONDS = 8


class NotInstalledError(Exception):
    """The rival is not on this machine."""


@dataclass(frozen=True)
class Work:
    """`run` is timed; `probe` turns its result into a few numbers that a rival can confirm."""

    run: Callable[[], Any]
    probe: Callable[[Any], list[str]] = lambda _: []
    clock: Callable[[Any], float] | None = None
    """For work in another program, which times itself."""
    is_external: bool = False


@dataclass(frozen=True)
class Measurement:
    seconds: float
    runs: int
    peak_mb: float | None
    probe: list[str]


@dataclass(frozen=True)
class Job:
    """`prepare(*arguments)` builds the inputs, untimed, and returns the work."""

    prepare: Callable[..., Work]
    arguments: tuple[Any, ...] = ()

    def measure(self) -> Measurement | None:
        """The median of up to seven runs; None if a rival is missing."""
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            return pool.submit(self._measure_here).result()

    def _measure_here(self) -> Measurement | None:
        try:
            work = self.prepare(*self.arguments)
        except NotInstalledError:
            return None
        times: list[float] = []
        while len(times) < _MOST_RUNS and sum(times) < _ENOUGH_SECONDS:
            started = time.perf_counter()
            result = work.run()
            times.append(work.clock(result) if work.clock else time.perf_counter() - started)
            probe = work.probe(result)
            del result
        peak = None if work.is_external else _peak_mb()
        return Measurement(statistics.median(times), len(times), peak, probe)


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def _peak_mb() -> float:
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
