"""The measured errors, which are stored apart from the expectations and may not worsen."""

from __future__ import annotations

import json
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

from validation.evidence import Claim, Row, Table, every, table, write_json

MARGIN = Decimal("1.0001")
"""A run gives the same bits everywhere, but the last digit of its error comes from a logarithm."""
FFT_MARGIN = Decimal(10)
"""The FFT is NumPy's, so its rounding errors change with the build."""


def compare(runs: Mapping[str, Row], path: Path, *, record: bool) -> tuple[Table, list[Claim]]:
    """Hold the runs against the file. `record` stores new and better ones, and never worse ones."""
    stored: dict[str, Row] = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    changes = {label: _change(run, stored.get(label)) for label, run in runs.items()}
    rows = [
        {
            "run": label,
            "stored": _text(stored.get(label)),
            "measured": _text(runs[label]),
            "status": change,
        }
        for label, change in changes.items()
        if change != "same"
    ]
    if record:
        stored = {
            label: _measures(runs[label]) if change in ("new", "better") else stored[label]
            for label, change in sorted(changes.items())
        }
        write_json(path, stored)
    claims = [
        every(
            "No measured error is worse than the stored one.",
            (
                (
                    f"{label} ({_text(runs[label])}, was {_text(stored.get(label))})",
                    found != "worse",
                )
                for label, found in changes.items()
            ),
        ),
        every(
            "The stored errors are those of the catalogue's runs (--record updates them).",
            ((label, label in runs and label in stored) for label in sorted({*runs, *stored})),
        ),
    ]
    note = "Runs whose worst error or number of bad points is not the stored one."
    return table("changes", "Changes in the measured errors", note, rows), claims


def _change(run: Row, stored: Row | None) -> str:
    if stored is None:
        return "new"
    is_fft = run["method"].partition(":")[0] == "fft"
    margin, now, before = FFT_MARGIN if is_fft else MARGIN, _error(run), _error(stored)
    # The bad points still tell two runs apart whose worst error is infinite.
    more_bad = 0 if is_fft else run["bad_points"] - stored["bad_points"]
    if now > before * margin or more_bad > 0:
        return "worse"
    return "better" if now * margin < before or more_bad < 0 else "same"


def _error(run: Row) -> Decimal:
    """A run with no point to judge is as bad as any."""
    return Decimal(run["max_rel_error"] or "inf")


def _measures(run: Row) -> Row:
    return {key: run[key] for key in ("max_rel_error", "bad_points")}


def _text(run: Row | None) -> str | None:
    return f"{run['max_rel_error']} with {run['bad_points']} bad points" if run else None
