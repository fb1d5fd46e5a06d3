"""What is written is whole, and what was read stays as it is."""

import io

import pyarrow as pa
import pytest

import pasgal_ti as pg
from pasgal_ti.io.sealed import require_intact, write_sealed


def test_a_read_only_file_is_not_replaced(tmp_path):
    path = tmp_path / "g.csv"
    path.write_bytes(b"precious")
    path.chmod(0o444)
    with pytest.raises(PermissionError, match="read-only"):
        pg.write(pg.Graph.from_edges([0], [1]), path)
    assert path.read_bytes() == b"precious"
    assert list(tmp_path.iterdir()) == [path]


def test_a_sealed_table():
    file = io.BytesIO()
    write_sealed(file, pa.table({"a": [77]}))
    assert require_intact(file.getvalue())
    with pytest.raises(pg.GraphFormatError, match="checksum"):
        require_intact(file.getvalue().replace(b"M\0\0\0", b"L\0\0\0"))
