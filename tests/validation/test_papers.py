"""The quick parts of the papers hold, and each kind of claim can fail."""

import json
from decimal import Decimal

import pytest

from validation.papers import (
    common,
    de_pril,
    hurlimann,
    misprints,
    panjer,
    panjer_wang,
    rounding,
    waldmann,
)
from validation.papers import waldmann_criterion as criterion


def failed(claims):
    assert claims
    return "\n".join(claim["claim"] for claim in claims if not claim["holds"])


@pytest.fixture
def alter(monkeypatch, tmp_path):
    """Work on a copy of the data, in which one piece of text is replaced."""

    def replace(name, old, new):
        for path in common.DATA.iterdir():
            text = path.read_text(encoding="utf-8")
            if path.name == name:
                assert old in text
                text = text.replace(old, new)
            (tmp_path / path.name).write_text(text, encoding="utf-8")
        monkeypatch.setattr(common, "DATA", tmp_path)

    return replace


@pytest.mark.parametrize("module", [panjer, de_pril, hurlimann, panjer_wang])
def test_a_quick_paper_holds(module):
    assert not failed(json.loads(json.dumps(module.paper()))["claims"])


def test_waldmanns_quick_sections_hold():
    sections = [waldmann.table_1(), waldmann.stability(), misprints.section(waldmann.NAME)]
    assert not failed([misprints.coverage(), *(c for _, claims in sections for c in claims)])


def test_every_cell_of_hurlimanns_tables_is_there():
    assert [len(hurlimann.cells(number)[0]["rows"]) for number in "123"] == [20, 72, 90]


@pytest.mark.parametrize(
    ("name", "old", "new", "section", "words"),
    [
        ("hurlimann-tables.csv", ",0.7131,", ",0.7132,", lambda: hurlimann.cells("1"), "F10"),
        ("hurlimann-tables.csv", ",misprint,", ",agrees,", lambda: hurlimann.cells("1"), "sd"),
        ("hurlimann-tables.csv", "178815", "178816", lambda: hurlimann.cells("1"), "twelve"),
        ("panjer-densities.csv", "3792933", "3792934", panjer.densities, "poisson, shape 1."),
        ("de-pril-bounds.csv", "3.653206", "3.653306", de_pril.bounds, "de-pril-approx of order 1"),
        ("papers.toml", "[165, 199]", "[160, 199]", panjer_wang.example_1, "printed range"),
        ("papers.toml", "[2, 3, 1, 2, 0]", "[2, 3, 1, 2, 1]", waldmann.table_1, "policies"),
        ("effort.toml", "the same order", "much less", panjer_wang.effort, "as a table"),
    ],
)
def test_an_altered_figure_fails_its_claim(alter, name, old, new, section, words):
    alter(name, old, new)
    assert words in failed(section()[1])


def test_a_misprint_that_does_no_harm_on_its_model_fails_its_claim(alter):
    # Theorem 5 is right as printed for a = 0.
    alter("misprints.toml", 'family = "geometric", a = "1/2"', 'family = "poisson", mean = 1')
    assert "Theorem 5 by waldmann;" in failed(misprints.section(waldmann.NAME)[1])


def test_a_printed_form_with_no_case_fails(alter):
    alter("misprints.toml", '["polya-aeppli"]', '["panjer"]')
    assert "Fails for: polya-aeppli." in failed([misprints.coverage()])


def test_rounding_errors_are_compared_by_order_of_magnitude():
    rows = [
        rounding.about("close", Decimal("5e3"), "1e3"),
        rounding.about("small", Decimal("50"), "1e3"),
        rounding.at_most("smaller", Decimal("1e-20"), "1e-15"),
        rounding.at_most("large", Decimal("2e-14"), "1e-15"),
        rounding.near("near", 104, 100),
        rounding.near("late", 106, 100),
        rounding.near("never", None, 100),
    ]
    assert (
        failed(rounding.section("", "So.", rows)[1]) == "So. Fails for: small; large; late; never."
    )


def test_the_criterion_tells_a_sound_run_from_a_spoilt_one():
    # Gerber's portfolio has the mean 4.49 and, as compound Poisson, the variance 16.09.
    assert criterion.moments("poisson", 100) == pytest.approx((449, 1609**0.5), rel=1e-14)
    assert criterion.is_stable("waldmann", "poisson", 100)
    assert criterion.is_stable("waldmann", "binomial", 100)
    # The two models share their mean, so only the deviation can tell them apart.
    assert not criterion.meets_criterion(
        criterion.whole_run("waldmann", "poisson", 100), "binomial", 100
    )
    assert not criterion.is_stable("waldmann-scaled:alpha=-11400,switch=never", "poisson", 100)


def test_the_search_needs_a_pass_below_and_a_failure_above(monkeypatch):
    monkeypatch.setattr(criterion, "is_stable", lambda method, count, k: k <= 8126)
    found = [criterion.greatest_stable("", "", k, k + 1000) for k in (7000, 8000, 9000)]
    assert found == [None, 8126, None]
