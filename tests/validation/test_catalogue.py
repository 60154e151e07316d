import json
from dataclasses import replace

import pytest

import exactrisk
from validation import catalogue
from validation.catalogue import ratchet
from validation.catalogue.case import read_case, read_cases

CASE = """
title = "Powers of 1/3"
note = "The other root is 4."
upto = 40
model = { recurrence = { coefficients = ["13/3", "-4/3"], initial = [1, "1/3"] } }

[[expect]]
methods = ["recurrence"]
formats = ["float64"]
class = "subordinate"
outcome = "subordinate_solution"
"""
RUN = "thirds: recurrence in float64"


def write_case(home, text=CASE):
    (home / "cases").mkdir(exist_ok=True)
    path = home / "cases" / "thirds.toml"
    path.write_text(text, encoding="utf-8")
    return path


def failed(claims):
    return "\n".join(claim["claim"] for claim in claims if not claim["holds"])


def measured(error, bad_points=0, method="panjer"):
    return {"run": {"method": method, "max_rel_error": error, "bad_points": bad_points}}


def test_a_sound_case_fails_only_for_the_methods_that_it_leaves_out(tmp_path):
    write_case(tmp_path)
    result = catalogue.run(home=tmp_path, record=True)
    absent, thin = failed(result["claims"]).splitlines()
    assert "has a case. Fails for: panjer; " in absent
    assert "recurrence" not in absent
    assert "recurrence" in thin
    (case,) = json.loads(json.dumps(result))["cases"]
    assert exactrisk.load(case["model"]) == read_cases(tmp_path / "cases")[0].model


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"subordinate_solution"', '"passes"', "has the outcome subordinate_solution, not passes"),
        ('"subordinate_solution"', '"overflow"', "subordinate_solution, not overflow"),
        ('"subordinate"', '"dominant"', "is subordinate, not dominant"),
        ('["recurrence"]', '["panjer"]', "panjer in float64 is refused"),
    ],
)
def test_a_wrong_expectation_fails(tmp_path, old, new, words):
    write_case(tmp_path, CASE.replace(old, new))
    assert words in failed(catalogue.run(home=tmp_path)["claims"])


def test_an_exact_run_must_have_no_error_at_all(tmp_path):
    nearly = (
        'title = "t"\nnote = "n"\nupto = 12\nrtol = "1e-2"\nmodel = "example:gerber"\n[[expect]]\n'
        'methods = ["de-pril-approx:order=5"]\nformats = ["exact"]\n'
        'class = "dominant"\noutcome = "passes"'
    )
    write_case(tmp_path, nearly)
    assert ", not 0" in failed(catalogue.run(home=tmp_path)["claims"])


def test_each_method_is_missed_once_its_cases_are_gone():
    cases = read_cases(catalogue.HOME / "cases")
    assert not failed(catalogue.coverage(cases)[1])
    for method in exactrisk.methods().methods:
        without = [
            replace(
                case,
                expectations=[
                    e for e in case.expectations if e.method.split(":")[0] != method.name
                ],
            )
            for case in cases
        ]
        assert f"has a case. Fails for: {method.name}." in failed(catalogue.coverage(without)[1])


def test_a_run_that_is_worse_than_its_stored_error_fails_the_catalogue(tmp_path):
    write_case(tmp_path)
    stored = {RUN: {"max_rel_error": "1e-3", "bad_points": 41}}
    (tmp_path / "errors.json").write_text(json.dumps(stored))
    assert f"worse than the stored one. Fails for: {RUN}" in failed(
        catalogue.run(home=tmp_path)["claims"]
    )


@pytest.mark.parametrize("record", [False, True])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (measured("1e-15"), measured("1.01e-15")),
        (measured("0"), measured("1e-400")),
        (measured("1e2658", 5), measured("inf", 5)),
        (measured("inf", 5), measured("inf", 6)),
        (measured("1e-15"), measured(None)),
        (measured("1e-3", method="fft"), measured("2e-2", method="fft:length=8")),
    ],
)
def test_a_worse_error_fails_and_is_never_recorded(tmp_path, before, after, record):
    path = tmp_path / "errors.json"
    ratchet.compare(before, path, record=True)
    text = path.read_text()
    assert "worse" in failed(ratchet.compare(after, path, record=record)[1])
    assert path.read_text() == text


def test_an_improvement_is_the_new_bar_only_once_recorded(tmp_path):
    path = tmp_path / "errors.json"
    old, new = measured("1e-10"), measured("1e-12")
    ratchet.compare(old, path, record=True)
    changes, claims = ratchet.compare(new, path, record=False)
    assert [row["status"] for row in changes["rows"]] == ["better"]
    assert not failed(claims)
    assert not failed(ratchet.compare(old, path, record=False)[1])
    ratchet.compare(new, path, record=True)
    assert failed(ratchet.compare(old, path, record=False)[1])


def test_the_fft_may_differ_between_builds(tmp_path):
    path = tmp_path / "errors.json"
    ratchet.compare(measured("1e-3", 5, "fft"), path, record=True)
    assert not failed(ratchet.compare(measured("4e-3", 7, "fft"), path, record=False)[1])


def test_new_and_dropped_runs_fail_until_recorded(tmp_path):
    path = tmp_path / "errors.json"
    assert "Fails for: run" in failed(ratchet.compare(measured("0"), path, record=False)[1])
    assert not path.exists()
    ratchet.compare(measured("0"), path, record=True)
    other = {"other": measured("0")["run"]}
    assert "Fails for: other; run" in failed(ratchet.compare(other, path, record=False)[1])
    assert not failed(ratchet.compare(other, path, record=True)[1])
    assert list(json.loads(path.read_text())) == ["other"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CASE.replace("upto", "up_to"), "unknown key 'up_to'"),
        (CASE.replace('note = "The other root is 4."', ""), "'note' is missing"),
        (CASE.replace('"subordinate"', '"stable"'), "class must be one of"),
        (CASE.replace('"subordinate_solution"', '"fails"'), "outcome must be one of"),
        (CASE.replace('["float64"]', "[]"), "formats must be a list"),
        (CASE.replace('["recurrence"]', '"recurrence"'), "methods must be a list"),
        (CASE.replace('["float64"]', '["x87", "x87"]'), "expected twice"),
        (CASE.partition("[[")[0] + "expect = []", "no run"),
        (CASE + "[", "end of document"),
    ],
)
def test_a_slip_in_a_case_names_the_file(tmp_path, text, words):
    with pytest.raises(exactrisk.InputError, match=f"thirds.toml.*{words}"):
        read_case(write_case(tmp_path, text))
