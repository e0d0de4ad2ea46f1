"""How formats are found, and what is said when none of them can read a file."""

import subprocess
import sys

import pytest
from helpers import FIXTURES

from pycore import PydisconError
from pycore.logs import formats
from pycore.logs.reader import read_log
from pycore.logs.tables.opening import all_formats

NEW_FORMAT = """
from pycore.logs.tables.table import Column, Format, Table

def _open(path, wanted):
    import {library}
    columns = [Column([0, 1, 2], "s"), Column(list(path.read_bytes()[4:]), "kW")]
    return Table.whole(["Time", "GenPwr"], columns)

FORMAT = Format("Toy logger", lambda path, head: head.startswith(b"TOY\\0"), _open)
"""


@pytest.fixture
def add_format(tmp_path, monkeypatch):
    def add(library):
        (tmp_path / "toy.py").write_text(NEW_FORMAT.format(library=library))
        (tmp_path / "log.toy").write_bytes(b"TOY\0\1\2\3")
        monkeypatch.setattr(formats, "__path__", [*formats.__path__, str(tmp_path)])
        all_formats.cache_clear()
        return tmp_path / "log.toy"

    yield add
    all_formats.cache_clear()
    del sys.modules[f"{formats.__name__}.toy"]


def test_a_new_file_is_a_new_format(tmp_path, add_format):
    assert read_log(add_format("struct"))["power"] == pytest.approx([1e3, 2e3, 3e3])
    (tmp_path / "other.bin").write_bytes(bytes(range(256)))
    with pytest.raises(PydisconError, match=r"OpenFAST binary \(.outb\);.* Toy logger"):
        read_log(tmp_path / "other.bin")


def test_a_missing_library_is_named(add_format):
    with pytest.raises(PydisconError, match="as Toy logger needs the library toy_sdk; install"):
        read_log(add_format("toy_sdk"))


def test_no_library_is_imported_for_another_formats_file():
    script = (
        "import sys, pathlib; from pycore.logs.reader import read_log; "
        "read_log(pathlib.Path(sys.argv[1])); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, FIXTURES / "ring_down.outb"]
    imported = set(subprocess.check_output(command, text=True).split())
    assert "pycore.logs.formats.bladed" in imported
    assert not imported & {"pandas", "weio", "h5py", "pyarrow", "nptdms", "openpyxl"}
