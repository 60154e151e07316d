import pytest

from exactrisk.errors import LimitError
from exactrisk.files.tables import layout, reading


@pytest.mark.parametrize(
    ("module", "limit", "text", "message"),
    [
        (reading, "TABLE_FILE_BYTES", "0.5\n" * 9, "size of the file"),
        (reading, "TABLE_LINES", "0.5\n" * 11, "number of lines"),
        (reading, "TABLE_CELLS", "c(" + "0.5," * 11 + "0)", "number of cells"),
        (reading, "TABLE_CELLS", "0.5 " * 12, "number of cells"),
        (layout, "TABLE_CELLS", "x,pmf,a,b,c,d\n0,0.5\n1,0.5\n", "number of cells"),
    ],
)
def test_limits(read, monkeypatch, module, limit, text, message):
    monkeypatch.setattr(module, limit, 10)
    with pytest.raises(LimitError, match=message):
        read(text)
