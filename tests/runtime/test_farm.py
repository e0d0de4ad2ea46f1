import shutil

import numpy as np
import pytest
from bridging import recorded_inputs
from helpers import discon

from benchmarks.farm import build_host, run_farm
from pycore import PydisconError, library_path
from pycore.bridge.libraries import write_bridge
from pycore.config.schema import read_setup
from pycore.installation import copy_library
from pycore.runtime.farm import with_own_files
from pycore.sim.library import Library, blank_records
from pycore.step.host.records import Record
from pycore.turbine.importers.deck import DeckFile

REMEDY = "two turbines.*discon lib --copy"


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    return build_host(tmp_path_factory.mktemp("host"))


@pytest.fixture(scope="module")
def inputs():
    """Nine turbines' signals, over three windows."""
    rows = recorded_inputs(200)
    inputs = [rows[200 * at :][:2000].copy() for at in range(9)]
    for at, own in enumerate(inputs):
        own[:, Record.GENERATOR_SPEED.at] *= 1 - 0.02 * at
    return inputs


def test_nine_copies_on_threads_match_nine_solo_runs(host, inputs, tmp_path):
    copies = [copy_library(tmp_path / f"turbine_{at}.so") for at in range(9)]
    _, together = run_farm(host, tmp_path / "farm", copies, inputs)
    assert len(set(together)) == 9
    for at in range(9):
        _, alone = run_farm(host, tmp_path / "solo", [copies[at]], [inputs[at]], "", at + 1)
        assert alone == [together[at]]
        logs = [tmp_path / folder / f"farm.T{at + 1}.pydiscon.out" for folder in ("farm", "solo")]
        in_farm, solo = (log.read_text().splitlines()[8:] for log in logs)
        assert in_farm == solo and len(solo) > 900


def test_bridges_on_threads_match_too(host, inputs, tmp_path):
    bridges = [write_bridge("linux", tmp_path / f"bridge_{at}.so") for at in range(2)]
    copies = [copy_library(tmp_path / f"turbine_{at}.so") for at in range(2)]
    bridged, direct = (run_farm(host, tmp_path, x, inputs[:2])[1] for x in (bridges, copies))
    assert bridged == direct


@pytest.fixture(params=["in process", "bridge"])
def one_file(request, tmp_path):
    (tmp_path / "controller.toml").touch()
    if request.param == "bridge":
        return write_bridge("linux", tmp_path / "one.so")
    return copy_library(tmp_path / "one.so")


def test_one_file_on_threads_is_refused(host, inputs, one_file, tmp_path):
    (link := tmp_path / "link.so").symlink_to(one_file)
    with pytest.raises(PydisconError, match=f"status 1: .*{REMEDY}"):
        run_farm(host, tmp_path, [one_file, link, one_file], inputs[:3])


class Turbine:
    """With `moving`, each call's array is a new one, as in ROSCO's Python host."""

    def __init__(self, library, name, moving=False):
        folder = library.parent
        self.library = Library(library, folder / "controller.toml", str(folder / name))
        self.records, self.moving, self.kept = blank_records(0.05), moving, []
        self.records[Record.LOGGING_CAPACITY.at] = 0  # so that the name stays in its buffer

    def call(self, step):
        if self.moving:
            self.kept.append(self.records)
            self.records = self.records.copy()
        self.records[[Record.TIME.at, Record.GENERATOR_SPEED.at]] = 0.05 * step, 100 + 0.1 * step
        self.library.call(self.records, min(step, 1))
        return float(self.records[Record.TORQUE_DEMAND.at])


def test_fast_farms_second_turbine_is_refused_at_its_start(one_file):
    first, second = (Turbine(one_file, f"farm.T{number}.SrvD") for number in (9, 10))
    first.call(0)
    with pytest.raises(PydisconError, match=REMEDY):
        second.call(0)
    assert second.records[Record.PITCH_DEMAND.at] == np.float32(1.5707963)
    assert not list(one_file.parent.glob("farm.T10.*"))
    with pytest.raises(PydisconError, match=REMEDY):
        first.call(1)
    assert first.library.finish(first.records) == ""


@pytest.mark.parametrize(
    ("names", "moving", "head_start"),
    [("ab", False, 0), ("ab", True, 50), ("aa", False, 0), ("aa", False, 50), ("aa", True, 0)],
)
def test_any_two_turbines_are_refused_within_a_step(one_file, names, moving, head_start):
    first, second = (Turbine(one_file, name, moving) for name in names)
    for step in range(head_start + 1):
        first.call(step)
    second.call(0)
    with pytest.raises(PydisconError, match=REMEDY):
        first.call(head_start + 1)
        second.call(1)
    first.library.finish(first.records)


@pytest.mark.parametrize(
    ("names", "moving", "steps_before"),
    [
        (("a", "a"), False, 0),
        (("a", "b"), False, 0),
        (("a", "b"), True, 0),
        (("a", "a"), True, 30),
        (("farm.T1.SrvD", "farm.T2.SrvD"), False, 30),
    ],
)
def test_a_restart_without_an_end_is_no_second_turbine(one_file, names, moving, steps_before):
    first, second = (Turbine(one_file, name, moving) for name in names)
    before = [first.call(step) for step in range(steps_before + 1)]
    # Solvers may repeat a time, too.
    repeats = 1 if moving and not steps_before else 2
    steps = [0, *np.repeat(range(1, 40), repeats)]
    after = list({step: second.call(step) for step in steps}.values())
    assert after[: len(before)] == before and after[-1] > after[0]
    second.library.finish(second.records)


def test_going_back_to_a_checkpoint_is_no_second_turbine(one_file):
    turbine = Turbine(one_file, "a")
    checkpoint = Library(one_file, one_file.with_name("state.chkp"), "")
    for step in range(10):
        turbine.call(step)
    checkpoint.call(turbine.records, -8)
    first_time = [turbine.call(step) for step in range(10, 20)]
    checkpoint.call(turbine.records, -9)
    assert [turbine.call(step) for step in range(10, 20)] == first_time
    turbine.library.finish(turbine.records)


def test_each_farm_turbine_has_its_own_files(tmp_path):
    (config := tmp_path / "controller.toml").write_text('log.name = "logs/farm"')
    (tmp_path / "learned.json").write_text("common")
    (tmp_path / "learned.T3.json").write_text("its own")
    setup = read_setup(config)
    assert with_own_files(setup, "deck/turbine.SrvD") == setup
    for number, content in ((2, "common"), (3, "its own")):
        own = with_own_files(setup, f"deck/farm.T{number}.SrvD")
        assert own.config.log.name == f"logs/farm.T{number}"
        assert own.path(own.config.analysis.state_file).name == f"learned.T{number}.json"
        assert own.path(own.config.analysis.state_file).read_text() == content


def test_turbines_on_one_configuration_write_their_own_logs(host, inputs, tmp_path):
    copies = [copy_library(tmp_path / f"turbine_{at}.so") for at in range(2)]
    run_farm(host, tmp_path, copies, inputs[:2], 'log.name = "site"')
    logs = {path.name for path in tmp_path.glob("*.out")}
    assert logs == {"site.T1.pydiscon.out", "site.T2.pydiscon.out"}


def test_doctor_finds_a_library_that_two_turbines_share(decks, tmp_path):
    rows = []
    for number in (1, 2, 3):
        folder = shutil.copytree(decks / "NREL-5MW", tmp_path / f"turbine {number}")
        servo = DeckFile(folder / "NREL-5MW.fst").child("ServoFile")
        library = copy_library(folder / "own.so") if number == 2 else library_path()
        text = servo.path.read_text().replace(servo.word("DLL_FileName"), str(library))
        servo.path.write_text(text)
        rows.append(f'{630.0 * number}  0.0  0.0  "turbine {number}/NREL-5MW.fst"  5 5 5\n')
    table = "60  TMax\n3  NumTurbines - (-)\nWT_X WT_Y WT_Z WT_FASTInFile\n(m) (m) (m) (string)\n"
    (tmp_path / "farm.fstf").write_text(table + "".join(rows))
    done = discon("doctor", tmp_path / "farm.fstf")
    assert done.returncode == 1 and done.stdout.count("both load") == 1
    assert f"turbine 1 and turbine 3 both load {library_path()}" in done.stdout


@pytest.mark.parametrize("names", [("run.SrvD", "run.SrvD"), ("run.T1.SrvD", "run.T2.SrvD")])
def test_those_that_are_given_one_checkpoint_name_keep_their_own_state(tmp_path, names):
    (tmp_path / "controller.toml").touch()
    copies = [copy_library(tmp_path / f"{at}.so") for at in (1, 2)]
    turbines = [Turbine(*given) for given in zip(copies, names, strict=True)]
    savers = [
        Library(copy, tmp_path / "run.9.dll.chkp", str(tmp_path / name))
        for copy, name in zip(copies, names, strict=True)
    ]

    def each(status):
        for saver, turbine in zip(savers, turbines, strict=True):
            saver.call(turbine.records, status)

    def go_on():
        return [[one.call(10 + 30 * at + n) for n in range(5)] for at, one in enumerate(turbines)]

    for at, turbine in enumerate(turbines):
        for step in range(10 + 30 * at):
            turbine.call(step)
    each(-8)
    first_time = go_on()
    each(-1)
    each(-9)
    assert go_on() == first_time and first_time[0] != first_time[1]
    each(-1)

    # Earlier releases left only the last one's state, under the host's name.
    last = next(tmp_path.glob("*.dll.?2.chkp"))
    last.replace(tmp_path / "run.9.dll.chkp")
    if names[0] != names[1]:
        next(tmp_path.glob("*.T1.chkp")).unlink()
        with pytest.raises(PydisconError, match=r"dll\.T1\.chkp does not exist"):
            savers[0].call(turbines[0].records, -9)
        savers[1].call(turbines[1].records, -9)
        assert [turbines[1].call(40 + n) for n in range(5)] == first_time[1]
        each(-1)


def test_a_second_rotor_shares_no_file_and_inherits_nothing(tmp_path):
    (config := tmp_path / "controller.toml").write_text('log.name = "site"')
    (tmp_path / "learned.json").write_text("the first rotor's")
    first = read_setup(config)
    second = with_own_files(first, "run.R2.SrvD", [first]).config
    assert (second.log.name, second.analysis.state_file) == ("site.R2", "learned.R2.json")
    assert not (tmp_path / "learned.R2.json").exists()
    config.write_text('analysis.state_file = "right.json"')
    assert with_own_files(own := read_setup(config), "run.R2.SrvD", [first]) == own
