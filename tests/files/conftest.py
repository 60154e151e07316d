from fractions import Fraction

import pytest
from gmpy2 import mpq

from exactrisk.files.tables.options import ReadOptions
from exactrisk.files.values import read_values


@pytest.fixture
def save(tmp_path):
    """Write text or bytes, exactly as given, and return the path."""

    def write(content, name="file.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(save):
    """A table's contents as {lattice point: Fraction}; what is not finite is its float's text."""

    def exact(value):
        try:
            return Fraction(*map(int, value.as_integer_ratio()))
        except (ValueError, OverflowError):
            return str(float(value))

    def contents(source, step=1, quantity=None, **options):
        if isinstance(source, str | bytes):
            source = save(source)
        found = read_values(source, ReadOptions(**options), quantity)
        return dict(zip(found.indices(mpq(step)), map(exact, found.values), strict=True))

    return contents
