import os
import subprocess
import sys
from collections import namedtuple

import pytest

from exactrisk.cli import main

Outcome = namedtuple("Outcome", "status out err")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    """Run a command in this process."""

    def run(*words):
        status = main(list(words))
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def spawn():
    """Start a command in a process of its own."""

    def spawn(*words, python=("-m", "exactrisk"), env=None, **streams):
        settings = {k: v for k, v in os.environ.items() if k not in ("NO_COLOR", "FORCE_COLOR")}
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
        environment = {**settings, "TERM": "xterm", **(env or {})}
        return subprocess.Popen([sys.executable, *python, *words], env=environment, **streams)

    return spawn


@pytest.fixture
def coins(tmp_path):
    """Three fair coins: the pmf is 1/8, 3/8, 3/8, 1/8."""
    (tmp_path / "coins.toml").write_text('[frequency]\nfamily = "binomial"\nn = 3\np = 0.5\n')
    return "coins.toml"
