import json

import pytest
from helpers import FIXTURES

from pycore.config.schema import Config, make_setup
from pycore.feature.journal import Findings, Journal
from pycore.ice.online import BASELINE
from pycore.imbalance.online import TRIM, LearnedTrim
from pycore.runtime.features import learned_store

RELEASED = json.loads((FIXTURES / "format_1" / "learned.json").read_text())
NEW_TRIM = LearnedTrim((0.5, -0.25, -0.25))


def store_with(folder, content):
    (folder / "learned.json").write_text(json.dumps(content))
    journal = Journal(None, Findings(), 0.0)
    return learned_store(make_setup(Config(), folder), journal), journal


def test_a_write_changes_one_part_and_keeps_even_those_that_no_feature_knows(tmp_path):
    content = RELEASED | {"bearing": {"wear": [1, 2.5]}}
    store, journal = store_with(tmp_path, content)
    store.write(TRIM, NEW_TRIM)
    stored = json.loads((tmp_path / "learned.json").read_text())
    assert stored["bearing"] == content["bearing"] and stored["ice"] == content["ice"]
    assert store.read()[TRIM] == NEW_TRIM
    assert journal.flush().count("`bearing`") == 1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"trim": {"offsets_deg": [1, 1, 1]}}, "must sum to zero"),
        ({"trim": {"offsets_deg": [0, 0, 0], "reading": []}}, "`trim.readings`"),
        ({"ice": None}, "`ice` is None"),
        ({"format_version": 2}, "newer pydiscon"),
        ({"turbine": RELEASED["turbine"] | {"gear_ratio": 50}}, "another turbine"),
    ],
)
def test_one_bad_part_spoils_the_file_which_is_then_set_aside(tmp_path, change, words):
    store, journal = store_with(tmp_path, RELEASED | change)
    assert store.read()[BASELINE] == {} and words in journal.flush()
    store.write(TRIM, NEW_TRIM)
    assert json.loads((tmp_path / "learned.json.old").read_text()) == RELEASED | change
    assert store.read()[TRIM] == NEW_TRIM
