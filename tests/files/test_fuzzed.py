"""A short run of tests/fuzzing_files.py, and the damage that its long runs have found."""

import logging
from collections import Counter

import pytest
from fuzzing_files import TARGETS, trial

# For each target, how many seeds from zero on, and further ones that once ended in a traceback.
SEEDS = {
    "logs": (64, []),
    "paired_logs": (200, [1212, 4913]),
    "documents": (250, []),
    "deck": (24, []),
    "checkpoints": (150, [405]),
    "restores": (30, [276, 281]),
}


@pytest.mark.parametrize("target", SEEDS)
def test_a_damaged_file_is_read_or_refused_with_a_reason(tmp_path, caplog, target):
    caplog.set_level(logging.ERROR)
    files, (count, found) = TARGETS[target](tmp_path), SEEDS[target]
    for _, opened, reader in files[-1:] if target == "deck" else files:
        reader(opened)  # the files are good to begin with
    outcomes = Counter(trial(target, files, seed) for seed in [*range(count), *found])
    assert outcomes["read"] and outcomes["refused"]
