"""Input that would take a parser's stack, memory or time is refused by name."""

import struct
from pathlib import Path

import pytest
from helpers import discon
from log_files import as_csv, read

from pycore import Controller, PydisconError
from pycore.config.schema import read_setup
from pycore.files.documents import parse_json, parse_toml
from pycore.sim.wind import read_field
from pycore.turbine.importers.deck import DeckFile

DEEP = 100_000


@pytest.mark.parametrize(
    ("parse", "text", "words"),
    [
        (parse_toml, f"a = {'[' * DEEP}{']' * DEEP}", "nested over 50 deep"),
        (parse_toml, f"a = {'{a = ' * DEEP}1{'}' * DEEP}", "nested over 50 deep"),
        (parse_toml, f"{'a.' * DEEP}a = 1", "nested over 50 deep"),
        (parse_toml, "[" + "'a.b' . " * DEEP + "a]", "nested over 50 deep"),
        (parse_toml, f"a = {'{a.a.a.a = ' * 40}1{'}' * 40}", "nested over 50 deep"),
        (parse_toml, f"a = {'9' * DEEP}", "thousands of digits"),
        (parse_toml, f"a.b = 0x{'f' * DEEP}", "`a.b` is too large"),
        (parse_toml, r'turbine = "a\u0000"', "`turbine` holds a null"),
        (parse_json, "[" * DEEP, "nested over 50 deep"),
        (parse_json, '{"a":' * 51 + "1" + "}" * 51, "nested over 50 deep"),
    ],
    ids=range(10),
)
def test_a_document_beyond_the_bounds(tmp_path, parse, text, words):
    (path := tmp_path / "file").write_text(text)
    with pytest.raises(PydisconError, match=f"{path}.*{words}"):
        parse(path, "file")


def test_a_long_list_of_decimals_is_no_deep_key(tmp_path):
    (path := tmp_path / "file").write_text(f"a = [{'0.5,' * 200}]")
    assert parse_toml(path, "file") == {"a": [0.5] * 200}


def test_the_command_gives_a_sentence_and_no_traceback(tmp_path):
    (tmp_path / "case.toml").write_text(f"wind = {'[' * DEEP}")
    done = discon("run", "case.toml", cwd=tmp_path)
    assert done.returncode == 1 and done.stderr.startswith("discon: case.toml has tables or lists")


def test_settings_from_python_that_hold_themselves():
    settings = {}
    settings["damper"] = settings
    with pytest.raises(PydisconError, match="nested over"):
        Controller(settings, step_s=0.02)


def test_a_file_that_never_ends():
    with pytest.raises(PydisconError, match="/dev/zero is over 50 MB"):
        read_setup(Path("/dev/zero"))


def test_the_home_of_nobody(tmp_path):
    (path := tmp_path / "c.toml").write_text('turbine = "~no_such_user/turbine.json"')
    with pytest.raises(PydisconError, match="does not exist"):
        read_setup(path)


@pytest.mark.parametrize(("levels", "times"), [(1200, 1), (15, 9)], ids=["deep", "multiplying"])
def test_a_deck_that_includes_without_end(tmp_path, levels, times):
    for level in range(levels):
        (tmp_path / f"{level}.dat").write_text(f"@1-1 in {level + 1}.dat\n" * times)
    with pytest.raises(PydisconError, match=r"/0\.dat includes too much"):
        DeckFile(tmp_path / "0.dat")


@pytest.mark.parametrize("word", ["1e999", "9" * DEEP + "x", "9" * DEEP + "*1"], ids=range(3))
def test_a_count_in_a_deck_that_is_no_number(tmp_path, word):
    (path := tmp_path / "a.dat").write_text(f"title\ntitle\n{word} NumAlf\n1 2 3\n")
    with pytest.raises(PydisconError, match=r"`NumAlf` is .*make it a number") as raised:
        DeckFile(path).table("NumAlf", [0, 1])
    assert len(str(raised.value)) < 500


@pytest.mark.parametrize("time", [[0, 0.01, 0.26], [0, 1e-12, 2e-12, 3e-12, 0.2]])
def test_times_whose_even_grid_would_be_endless_or_none(tmp_path, time):
    with pytest.raises(PydisconError, match="no steady sample rate"):
        read(tmp_path, as_csv({"GenSpeed [rpm]": 1100}, time))


def test_a_wind_file_that_claims_more_than_it_holds(tmp_path):
    (path := tmp_path / "a.bts").write_bytes(struct.pack("<h4i", 7, 31, 31, 0, 10**6) + bytes(900))
    with pytest.raises(PydisconError, match="too short for 1,000,000 steps of 31 by 31"):
        read_field(path)
