"""R's actuar, through Rscript."""

from __future__ import annotations

import math
import shutil
import subprocess
from collections.abc import Iterable

from validation.peers.cases import PORTFOLIO, SEVERITY, Case, Output, Peer, RefusedError

_SCRIPT = """
suppressMessages(library(actuar))
say <- function(kind, said) cat(kind, gsub("\\n", " ", conditionMessage(said)), "\\n")
tryCatch(
  withCallingHandlers(
    cat("values", sprintf("%.17g", {EXPRESSION}), "\\n"),
    warning = function(w) { say("warning", w); invokeRestart("muffleWarning") }),
  error = function(e) say("error", e))
"""
_SAFE_MEAN = 500


def version() -> str | None:
    if shutil.which("Rscript") is None:
        return None
    done = _rscript('cat(packageDescription("actuar")$Version)')
    return done.stdout.strip() if done.returncode == 0 and done.stdout.strip() else None


def evaluate(expression: str) -> tuple[list[float], tuple[str, ...]]:
    """The doubles that an R expression gives, to the last bit, and its warnings."""
    done = _rscript(_SCRIPT.replace("EXPRESSION", expression))
    done.check_returncode()
    said: dict[str, list[str]] = {"values": [], "warning": [], "error": []}
    for line in done.stdout.splitlines():
        kind, _, text = line.partition(" ")
        said[kind].append(text.strip())
    if said["error"]:
        raise RefusedError(said["error"][0])
    values = [math.nan if word == "NA" else float(word) for word in said["values"][0].split()]
    return values, tuple(said["warning"])


def _rscript(script: str) -> subprocess.CompletedProcess[str]:
    command = ["Rscript", "--vanilla", "-"]
    return subprocess.run(command, input=script, capture_output=True, text=True, check=False)


def _aggregate(method: str, frequency: str) -> Output:
    call = f'aggregateDist("{method}", model.sev = {_vector(SEVERITY)}, {frequency})'
    values, warnings = evaluate(f"diff({call})")
    return Output(dict(enumerate(values)), warnings=warnings)


def _vector(numbers: Iterable[float]) -> str:
    return f"c({', '.join(map(repr, numbers))})"


def _recursive(case: Case) -> Output | None:
    if case.family == PORTFOLIO:
        return None
    names = {"mean": "lambda", "r": "size", "n": "size", "p": "prob", "p0": "p0"}
    family = "zero-modified " * ("p0" in case.parameters) + case.family.replace("_", " ")
    given = ", ".join(f"{names[key]} = {value}" for key, value in case.parameters.items())
    return _aggregate("recursive", f'model.freq = "{family}", {given}, maxit = 1e6')


def _halved(case: Case) -> Output | None:
    """The manual's remedy for a start that underflows: divide the mean by 2ⁿ, convolve n times."""
    mean = case.parameters.get("mean", 0)
    if mean <= _SAFE_MEAN:
        return None
    times = math.ceil(math.log2(mean / _SAFE_MEAN))
    given = f"lambda = {mean / 2**times}, convolve = {times}, tol = 1e-10, maxit = 1e6"
    return _aggregate("recursive", f'model.freq = "poisson", {given}')


def _convolution(case: Case) -> Output | None:
    if case.family != "binomial":
        return None
    n, p = case.parameters["n"], case.parameters["p"]
    return _aggregate("convolution", f"model.freq = dbinom(0:{n}, {n}, {p})")


ACTUAR = Peer(
    "actuar",
    version,
    "aggregateDist with its default tolerance, and maxit raised so that it is never the cause. "
    "Large Poisson means are also run with convolve, as the manual advises, and tol = 1e-10.",
    {"recursive": _recursive, "recursive, convolve": _halved, "convolution": _convolution},
)
