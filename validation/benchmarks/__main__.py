"""Measure the named rows, or all of them. A whole run rewrites results/benchmarks.json."""

from __future__ import annotations

import datetime
import json
import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from validation.benchmarks.job import Job, Measurement
from validation.benchmarks.rows import ROWS, Row

RESULTS = Path(__file__).parents[1] / "results" / "benchmarks.json"
NOTE = (
    "The heavy case is Poisson(100) with lognormal(0, 2), rounded to step 1 and given as a pmf; "
    "pmf only, 30 digits. Times are medians of up to seven runs, or of as many as fit 8 seconds."
)


def compare(row: Row, ours: Measurement, rival: Measurement | None) -> dict[str, Any]:
    """A target that could not be measured is neither met nor missed."""
    ratio = ours.seconds / rival.seconds if rival else None
    same = None
    if rival and row.agreement is not None:
        pairs = list(zip(map(mpq, ours.probe), map(mpq, rival.probe), strict=True))
        same = bool(pairs) and all(abs(a - b) <= mpq(row.agreement) * a for a, b in pairs)
    limits = [(ratio, row.most_ratio), (ours.peak_mb, row.most_mb)]
    verdicts = [None if got is None else got <= most for got, most in limits if most is not None]
    return {
        "id": row.id,
        "work": row.work,
        "rival": row.rival,
        "seconds": round(ours.seconds, 4),
        "rival_seconds": rival and round(rival.seconds, 4),
        "runs": [ours.runs, rival and rival.runs],
        "ratio": ratio and float(f"{ratio:.3g}"),
        "peak_mb": ours.peak_mb and round(ours.peak_mb),
        "target": row.target,
        "met": None if None in verdicts or not verdicts else all(verdicts),
        "same_result": same,
        "note": "the rival is not installed" if row.rival_job and not rival else None,
    }


def machine() -> dict[str, Any]:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return {
        "processor": next(names, platform.machine()),
        "cores": os.cpu_count(),
        "python": platform.python_version(),
        **{name: version(name) for name in ("python-flint", "gmpy2", "numpy", "mpmath")},
    }


def main(wanted: list[str]) -> int:
    if unknown := set(wanted) - {row.id for row in ROWS}:
        known = ", ".join(row.id for row in ROWS)
        print(f"no row {', '.join(sorted(unknown))}; choose from {known}", file=sys.stderr)
        return 2
    measured: list[tuple[Job, Measurement | None]] = []

    def measure(job: Job) -> Measurement | None:
        if all(job != done for done, _ in measured):
            measured.append((job, job.measure()))
        return next(result for done, result in measured if done == job)

    results = []
    for row in ROWS:
        if (row.id in wanted or not wanted) and (ours := measure(row.job)):
            results.append(compare(row, ours, measure(row.rival_job) if row.rival_job else None))
            shown = ("seconds", "rival_seconds", "ratio", "peak_mb", "target", "met", "same_result")
            print(row.id, *(f"{key}={results[-1][key]}" for key in shown), flush=True)
    if not wanted:
        record = {
            "date": datetime.date.today().isoformat(),
            "machine": machine(),
            "note": NOTE,
            "rows": results,
        }
        RESULTS.write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", "utf-8")
    return int(any(result["same_result"] is False for result in results))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
