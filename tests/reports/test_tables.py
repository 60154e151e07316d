import csv
import io

import pytest

from reports.tables import Table, csv_text, figure, prose


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+A1", "@SUM(A1)", "\t=A1", " =A1"])
def test_a_formula_stays_text_in_a_spreadsheet(text):
    header, row = csv.reader(io.StringIO(csv_text([{text: text, "list": [text]}])))
    assert header[0] == row[0] == row[1] == f"'{text}"


def test_numbers_keep_their_sign_and_text_is_quoted():
    rows = [{"a": "-1.5e-600000", "b": -3}, {"a": "x;=1", "c": True}]
    assert csv_text(rows) == '"a","b","c"\n"-1.5e-600000",-3,""\n"x;=1","",True\n'


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("1.26e2658", "1.3e2658"),
        ("0.2871", "0.29"),
        (12.34, "12.3"),
        (1234, "1,230"),
        ("inf", "inf"),
        ("0", "0"),
        (None, "–"),
    ],
)
def test_figures(value, text):
    assert figure(value) == text


def test_prose_is_escaped_and_breaks_in_the_right_places():
    expected = '&lt;b&gt; fft:<wbr>length=8 to <span class="whole">1e-9</span>'
    assert prose("<b> fft:length=8 to 1e-9") == expected


def test_a_long_table_folds_but_shows_what_differs():
    rows = [{"n": n, "status": "misprint" if n == 700 else "agrees"} for n in range(1000)]
    table = Table("t", "T", "", "t.csv", rows)
    assert (table.folded, table.extent) == (True, "the first 400 rows")
    (row,) = table.exceptions.body()
    assert row == [("700", "number", ""), ("misprint", "word", "bad")]
