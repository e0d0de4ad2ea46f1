"""Bladed's generated parameter file, and its array."""

import pytest

from pycore import PydisconError
from pycore.runtime.host import shown_record_count
from pycore.runtime.parameter_file import configuration_path
from pycore.sim.library import blank_records
from pycore.step.host.records import Record


@pytest.fixture
def resolve(tmp_path):
    (tmp_path / "my turbine").mkdir()
    (tmp_path / "my turbine" / "contrôleur=1.toml").touch()

    def resolved(text, encoding="utf-8", name="DISCON.IN"):
        text = text.replace("PATH", f"{tmp_path}/my turbine/contrôleur=1.toml")
        (tmp_path / name).write_text(text, encoding, newline="\r\n")
        return configuration_path(tmp_path / name).name

    return resolved


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("READ PATH", "utf-8"),
        ("PATH\n\n", "cp1252"),
        ('# ours\n  read\t"PATH"  # here\n', "utf-16"),
        ("READ “PATH”", "utf-8-sig"),
    ],
)
def test_a_line_names_the_configuration(resolve, text, encoding):
    assert resolve(text, encoding) == "contrôleur=1.toml"


@pytest.mark.parametrize(
    "text", ['inflow.model = "PATH"', "[log]\nname = 'a.toml'", "# READ PATH", "read = 1"]
)
def test_pasted_settings_are_the_configuration(resolve, text):
    assert resolve(text) == "DISCON.IN"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" \n", "is empty.*topmost"),
        ("READ C:\\gone\\controller.toml", r"C:\\gone\\controller.toml, which does not exist"),
        ("READ C:\\controller.xml", "full path of a .toml file"),
        ("READ PATH\ndamper.enabled = false", "goes on with `damper.enabled"),
    ],
)
def test_a_bad_parameter_file_is_named(resolve, text, words):
    with pytest.raises(PydisconError, match=words):
        resolve(text, name="discon2.in")


def test_a_missing_parameter_file_names_the_tick_box(tmp_path):
    with pytest.raises(PydisconError, match="Pass parameters by file"):
        configuration_path(tmp_path / "DISCON.IN")


@pytest.mark.parametrize(
    ("capacity", "start", "record_129", "count"),
    [(300, 165, 3300, 3300), (20, 165, 0, 184), (20, 165, 7, 184), (0, 165, 3300, 84)],
)
def test_record_129_is_a_length_only_if_it_can_be(capacity, start, record_129, count):
    records = blank_records(0.01)
    at = [Record.LOGGING_CAPACITY.at, Record.LOGGING_START.at, Record.RECORD_COUNT.at]
    records[at] = capacity, start, record_129
    assert shown_record_count(records.tolist()) == count
