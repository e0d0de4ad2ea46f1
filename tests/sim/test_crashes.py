import re
import subprocess
from pathlib import Path

import pytest
from helpers import ROOT, needs_openfast, simulate

from pycore import PydisconError
from pycore.logs.reader import read_log

CASE = {"duration_s": 5, "step_s": 0.0125, "wind": {"mean_m_s": 9}}
SIMULATORS = ["builtin", pytest.param("openfast", marks=needs_openfast)]


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    built = tmp_path_factory.mktemp("library") / "faulty.so"
    source = ROOT / "tests" / "faulty_library.c"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", built], check=True)
    return str(built)


def failure_of(folder, simulator, way, controller):
    (folder / "way.in").write_text(way)
    with pytest.raises(PydisconError) as raised:
        simulate(folder, simulator, controller=controller, **CASE)
    return str(raised.value)


@pytest.mark.parametrize("simulator", SIMULATORS)
@pytest.mark.parametrize("wrapped", [False, True])
def test_a_crash_names_the_library_and_keeps_the_output(tmp_path, library, simulator, wrapped):
    controller = {"library": library, "config": "way.in"}
    if wrapped:
        controller = {"settings": {"wrap": {"controller": [library, "way.in"]}}}
    said = failure_of(tmp_path, simulator, "after a while", controller)
    assert library in said and "crashed (Segmentation fault)" in said
    kept = read_log(Path(re.search(r"until then is in (.*)\.$", said)[1]))
    assert 1.5 < kept.time[-1] < 2.1


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_a_library_that_ends_the_process_is_quoted(tmp_path, library, simulator):
    said = failure_of(tmp_path, simulator, "exit", {"library": library, "config": "way.in"})
    assert library in said and "no table for this turbine" in said


def test_what_rosco_lacks_for_its_flaps_is_named(tmp_path, library, decks):
    """By a stand-in, since a read beyond an array need not crash."""
    [shipped] = (decks / "BAR_10").glob("*.IN")
    controller = {"library": library, "config": "way.in"}
    assert "notch filter" in failure_of(
        tmp_path, "builtin", f"c\n{shipped.read_text()}", controller
    )
    assert "notch" not in failure_of(tmp_path, "builtin", "c", controller)
