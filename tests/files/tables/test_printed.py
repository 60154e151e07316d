import pandas as pd
import pytest

from exactrisk.errors import InputError

PMF = {0: 0.5, 1: 0.375, 2: 0.125}


@pytest.mark.parametrize(
    "text",
    [
        "[1] 0.500 0.375\n[3] 0.125\n",
        '> g\n[1] 0.500 0.375 0.125\n [ reached getOption("max.print") -- omitted 9 entries ]\n',
        "c(0.5, 0.375, \n0.125)\n",
        "g <-\nc(0.5, 0.375, 0.125)\n",
        'structure(list(x = 0:2, pmf = c(0.5, 0.375, 0.125)), class = "data.frame", '
        "row.names = c(NA, \n-3L))\n",
        "list(pmf = c(0.125, 0.5, 0.375), x = c(2L, 0L, 1L))",
        "c(`0` = 0.5, `2` = 0.125, \n`1` = 0.375)",
        "    0     1     2 \n0.500 0.375 0.125 \n",
        "[0.5, 0.375, 0.125]",
        "[0.5   0.375\n 0.125]\n",
        "array([0.5  , 0.375, 0.125], dtype=float32)",
        "[np.float64(0.5), np.float64(0.375), np.float64(0.125)]",
        '["0.5", "3/8", "0.125"]',
        "[[2, 0.125], [0, 0.5], [1, 0.375]]",
        '{"0": 0.5, "1": 0.375, "2": 0.125}',
        '{"title": "run", "x": [0, 1, 2], "pmf": [0.5, 0.375, 0.125]}',
        "[Run 7]\nx,pmf\n0,0.5\n1,0.375\n2,0.125\n",
        "[run]\nx,pmf\n0,0.5\n1,0.375\n2,0.125\n",
    ],
)
def test_printed_vectors_and_json(read, text):
    assert read(text) == PMF


@pytest.mark.parametrize("orient", ["columns", "records", "split", "values", "index", "table"])
def test_the_json_of_pandas(read, orient):
    frame = pd.DataFrame({"x": [2, 0, 1], "pmf": [0.125, 0.5, 0.375]})
    assert read(frame.to_json(orient=orient)) == PMF


def test_json_lines(read):
    assert read(pd.DataFrame({"pmf": PMF}).to_json(orient="records", lines=True)) == PMF


@pytest.mark.parametrize("size", [6, 7, 10, 15])
def test_a_vector_that_r_wrote_five_to_a_line(read, size):
    values = [2.0**-k for k in range(1, size + 1)]
    lines = (" ".join(map(str, values[k : k + 5])) for k in range(0, size, 5))
    assert read("\n".join(lines)) == dict(enumerate(values))


def test_a_printed_vector_named_by_amounts(read):
    text = "    0 50000 1e+05\n0.500 0.250 0.125\n150000\n0.125\n"
    assert read(text, 50_000) == {0: 0.5, 1: 0.25, 2: 0.125, 3: 0.125}


def test_a_long_list_may_start_with_nan(read):
    assert read("[NaN, " + "0.5, " * 200 + "null]") == {0: "nan", 201: "nan"} | dict.fromkeys(
        range(1, 201), 0.5
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1] 0.5 0.25\n[5] 0.25\n", r"line 2: expected R's label \[3\]"),
        ("[1] 0.5 0.5\n[1] 0.5 0.5\n", "one whole printed vector"),
        ("[0.5 0.1 ... 0.1 0.1]", "value 3: .*left out"),
        ("c(a = 0.5, b = 0.5)", "is not a number"),
        ("c()", "no numbers"),
        ("[1] ", "no numbers"),
        ("c(0.5, 0.25,\n0.125, 0.1", "does not end"),
        ("[0.5, 0.25,\n0.125, 0.1", "does not end"),
        ("list(x = 0:5, pmf = c(0.5, 0.5))", "write.csv"),
        ('{"x": [0, 1], "pmf": [1]}', "different lengths"),
        ('{"pmf": [0.5, true]}', "'True' is not a number"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
