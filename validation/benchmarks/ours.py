"""exactrisk's side of each row, through the public functions. Building the model is not timed."""

from __future__ import annotations

import json
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import exactrisk as er
from validation.benchmarks import cases
from validation.benchmarks.job import Work, output_of

_COMMAND = str(Path(sys.executable).with_name("exactrisk"))


def _pmf(model: er.Model, points: int, probes: list[int], columns: str = "pmf") -> Work:
    return Work(
        lambda: er.reference(model, upto=points - 1, columns=columns),
        lambda table: [table.text("pmf", x) for x in probes],
    )


def _heavy_model(points: int, count: er.Count | None = None) -> er.Compound:
    severity = er.Pmf(cases.heavy_severity(points), "as_given")
    return er.Compound(count or er.Poisson(100), severity)


def heavy(points: int, count: er.Count | None = None, columns: str = "pmf") -> Work:
    return _pmf(_heavy_model(points, count), points, [700, points - 1], columns)


def far_tail(columns: str) -> Work:
    """The heavy case with its severity cut at 60 masses, on to where sf is under 1e-1000."""
    model = er.Compound(er.Poisson(100), er.Pmf(cases.heavy_severity(60), "normalize"))
    return _pmf(model, 26_000, [25_999], columns)


def far_short_tail(columns: str) -> Work:
    return _pmf(er.Compound(er.Poisson(8000), cases.TEN_POINT), 61_000, [60_999], columns)


def gerber_compound(count: er.Count) -> Work:
    model = er.Compound(count, cases.GERBER_SEVERITY)
    return _pmf(model, cases.GERBER_POINTS, [1000, 4_490_000])


def gerber_layers() -> Work:
    model = er.Compound(er.Poisson(1_400_000), cases.GERBER_SEVERITY)
    return Work(
        lambda: er.compute(model, method="waldmann-layers", upto=cases.GERBER_POINTS - 1),
        lambda run: [repr(float(run.values[4_490_000]))],
    )


def gerber_cdf() -> Work:
    model = er.Compound(er.Poisson(1_400_000), cases.GERBER_SEVERITY)
    return Work(
        lambda: er.reference(model, upto=cases.GERBER_POINTS - 1, columns="cdf"),
        lambda table: [table.text("cdf", 4_490_000)],
    )


def exact_binomial() -> Work:
    model = er.Compound(er.Binomial(200, 0.7), cases.TEN_POINT)
    return Work(
        lambda: er.reference(model, exact=True, columns="pmf"),
        lambda table: [table.text("pmf", x) for x in (500, 1999)],
    )


def individual(rows: list[cases.Row], probes: list[int]) -> Work:
    model = er.Individual([er.Policy(q, amount, count=count) for count, q, amount in rows])
    return _pmf(model, sum(count * amount for count, _, amount in rows) + 1, probes)


def validate_heavy(points: int) -> Work:
    model = _heavy_model(points)
    return Work(lambda: er.validate(model, method="panjer", upto=points - 1))


def reference_and_run(points: int) -> Work:
    """What an audit cannot do without."""
    model = _heavy_model(points)

    def both() -> None:
        er.reference(model, upto=points - 1, columns="pmf")
        er.compute(model, method="panjer", upto=points - 1)

    return Work(both)


def roots(coefficients: list[Fraction]) -> Work:
    return Work(
        lambda: er.certified_roots(coefficients, digits=30),
        lambda found: [str(found[0].modulus), str(found[-1].modulus)],
    )


def command(*arguments: str) -> Work:
    return Work(lambda: output_of(_COMMAND, *arguments), is_external=True)


def var_command() -> Work:
    model = er.Compound(er.Poisson(100), er.Lognormal(0, 2))

    def run() -> str:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.json")
            path.write_text(json.dumps(model.to_table()))
            return output_of(_COMMAND, "risk", str(path), "--level", "0.999", "--format", "json")

    return Work(run, lambda text: [str(json.loads(text)["levels"][0]["var"])], is_external=True)
