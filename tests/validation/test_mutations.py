import re

import pytest

from validation.mutations.__main__ import main
from validation.mutations.faults import ROOT, load

CODE = "def double(x):\n    return 2 * x + 0\n"


@pytest.mark.parametrize("fault", load(), ids=lambda fault: fault.name)
def test_a_fault_still_fits_the_code_and_names_tests_that_exist(fault):
    assert fault.problem(ROOT) is None
    assert fault.tests
    for test in fault.tests:
        file, function = re.match(r"(.+?)::(\w+)", test).groups()
        assert f"def {function}(" in (ROOT / file).read_text("utf-8")


@pytest.fixture
def run(tmp_path):
    """Tries faults on a project of one function, with the package's own name."""

    def run(faults, *arguments, expected=6):
        files = {
            "exactrisk/__init__.py": CODE,
            "exactrisk/pytest_plugin.py": "",
            "tests/test_it.py": "from exactrisk import double\n"
            f"def test_it(): assert double(3) == {expected}\n",
            "data/toy.toml": "".join(
                f'[{name}]\nfile = "exactrisk/__init__.py"\nold = "{old}"\nnew = "{new}"\n'
                'tests = ["tests/test_it.py"]\n'
                for name, (old, new) in faults.items()
            ),
        }
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        status = main(arguments, tmp_path, tmp_path / "data")
        assert (tmp_path / "exactrisk/__init__.py").read_text() == CODE
        return status

    return run


def test_only_a_failed_test_catches_a_fault(run, capsys):
    faults = {
        "wrong": ("2 * x", "3 * x"),
        "harmless": ("+ 0", "- 0"),
        "gone": ("4 * x", "5 * x"),
        "twice": ("x", "y"),
        "unreadable": ("+ 0", "+"),
        "unimportable": ("double", "triple"),
    }
    assert run(faults) == 1
    report = capsys.readouterr().out
    verdicts = re.findall(r"^(\w+) +toy/", report, re.MULTILINE)
    assert verdicts == ["caught", "SURVIVED", "STALE", "STALE", "STALE", "UNCLEAR"]
    assert report.endswith("1 of 6 faults were caught.\n")


def test_a_name_selects_faults(run, capsys):
    assert run({"wrong": ("2 * x", "3 * x"), "harmless": ("+ 0", "- 0")}, "toy/w") == 0
    assert capsys.readouterr().out.endswith("1 of 1 faults were caught.\n")


def test_tests_that_fail_anyway_prove_nothing(run, capsys):
    assert run({"wrong": ("2 * x", "3 * x")}, expected=7) == 1
    report = capsys.readouterr().out
    assert "assert 6 == 7" in report
    assert "none was tried" in report


def test_an_unknown_name_is_refused(run, capsys):
    with pytest.raises(SystemExit, match="2"):
        run({"wrong": ("2 * x", "3 * x")}, "right")
    assert "--list" in capsys.readouterr().err
