import dataclasses
import re
import subprocess
import sys

import numpy as np
import pytest
from helpers import FIXTURES, ROOT
from playing import play, table_in, wrapping

import pycore
from pycore import Addition, Controller, Measurements, Plugin, PydisconError
from pycore.logs.reader import read_log
from pycore.sim.open_loop import records_of

STEADY = Measurements(generator_speed_rad_s=110, pitch_rad=np.zeros(3))
# As OpenFAST's ServoDyn fills avrSWAP, counted from 1.
RECORDS = {
    "generator_speed_rad_s": 20,
    "pitch_rad": (4, 33, 34),
    "rotor_speed_rad_s": 21,
    "azimuth_rad": 60,
    "generator_torque_nm": 23,
    "power_w": 15,
    "shaft_torque_nm": 109,
    "thrust_n": 110,
    "wind_speed_m_s": 27,
    "air_density_kg_m3": 95,
    "yaw_error_rad": 24,
    "nacelle_heading_rad": 37,
    "root_out_of_plane_nm": (30, 31, 32),
    "root_in_plane_nm": (69, 70, 71),
    "hub_moment_y_nm": 75,
    "hub_moment_z_nm": 76,
    "yaw_bearing_moment_z_nm": 78,
    "tower_acceleration_x_m_s2": 53,
    "tower_acceleration_y_m_s2": 54,
    "nod_acceleration_rad_s2": 83,
    "yaw_acceleration_rad_s2": 84,
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def measured(row):
    return Measurements(**{name: row[np.subtract(at, 1)] for name, at in RECORDS.items()})


def stepped(controller, inputs):
    demands = [controller.step(measured(row)) for row in inputs]
    return [
        [*one.pitch_rad, one.collective_pitch_rad, 0, one.torque_nm, one.yaw_rate_rad_s]
        for one in demands
    ]


@pytest.mark.parametrize("wrapped", [False, True])
def test_demands_log_and_checkpoints_are_the_librarys(tmp_path, wrapped):
    inputs = records_of(read_log(FIXTURES / "turbulent_18.outb"), 130)[:3000]
    inputs[:, 1], inputs[:, 2] = 0.02 * np.arange(len(inputs)), 0.02
    config = "experiment.enabled = true\n" + (wrapping(tmp_path) if wrapped else "")
    wanted, said = play(tmp_path, config, inputs, saves=[1600])
    with Controller("controller.toml", step_s=0.02, output="mine") as controller:
        demands = stepped(controller, inputs[:1600])
        controller.save("1600.chkp" if wrapped else "mine.chkp")
        demands += stepped(controller, inputs[1600:])
    assert np.array_equal(demands, wanted)
    assert " ".join(controller.messages) == said.replace(f"{tmp_path}/", "")
    assert controller.findings["drivetrain"]["source"] == "designed"
    assert table_in(tmp_path, "mine").equals(table_in(tmp_path))
    for checkpoint in ["1600.chkp"] if wrapped else ["1600.chkp", "mine.chkp"]:
        with Controller.restore(checkpoint) as again:
            assert again.time_s == pytest.approx(32)
            assert np.array_equal(stepped(again, inputs[1600:]), wanted[1600:])


def test_each_measurement_reaches_the_signal_of_its_name():
    logged = RECORDS.keys() - {"thrust_n", "air_density_kg_m3", "yaw_bearing_moment_z_nm"}

    class Listening(Plugin):
        def on_step(self, signals):
            self.heard = {name: np.copy(getattr(signals, name)) for name in logged}

    assert {*RECORDS, "records"} == Measurements.__dataclass_fields__.keys()
    given = measured(1 + np.arange(130) / 1000)
    with Controller(step_s=0.1, plugin=(plugin := Listening())) as controller:
        controller.step(given)
    for name, value in plugin.heard.items():
        assert value == pytest.approx(getattr(given, name)), name


def test_controllers_share_nothing_and_write_nothing_unasked(tmp_path):
    class Heavier(Plugin):
        def on_step(self, signals):
            return Addition(torque_nm=signals.generator_speed_rad_s)

    config = {"real_time": {"enabled": True}}
    with Controller(step_s=0.1) as one, Controller(config, step_s=0.1, plugin=Heavier()) as other:
        torques = [(one.step(STEADY).torque_nm, other.step(STEADY).torque_nm) for _ in range(400)]
    assert np.diff(torques[-1]) == pytest.approx(110, abs=0.01)
    assert not list(tmp_path.iterdir())


def test_a_users_record_reaches_the_controller(caplog):
    with Controller({"operation": {"command_record": 120}}, step_s=0.1) as controller:
        assert controller.step(STEADY).collective_pitch_rad == 0
        assert controller.step(dataclasses.replace(STEADY, records={120: 1})).pitch_rad[0] > 0
    assert "Stopping, as ordered." in controller.messages[-1] and "as ordered" in caplog.text


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda _: Controller("gone.toml", step_s=0.01), "gone.toml"),
        (lambda _: Controller({"dampre": {}}, step_s=0.01), "is `damper`"),
        (lambda _: Controller(step_s=0), "`step_s` is 0"),
        (lambda _: Controller({"limits": {"max_torque_nm": np.inf}}, step_s=0.1), "finite"),
        (lambda _: Controller(step_s=0.01, plugin=Plugin), "give an instance"),
        (lambda _: Controller.restore("gone.chkp"), "gone.chkp"),
        (lambda one: one.step({"speed": 1}), "takes pycore.Measurements"),
        (lambda one: one.step(dataclasses.replace(STEADY, pitch_rad=0.1)), "`pitch_rad` .* three"),
        (lambda one: one.step(dataclasses.replace(STEADY, power_w=None)), "`power_w` is None"),
        (lambda one: one.step(dataclasses.replace(STEADY, records={0: 1})), "`records`"),
        (lambda one: one.save("early.chkp"), "before the first step"),
        (lambda one: (one.close(), one.step(STEADY)), "closed"),
    ],
)
def test_a_mistake_is_named(action, words):
    controller = Controller({"damper": {"enabled": False}}, step_s=0.01)
    with controller, pytest.raises(PydisconError, match=words):
        action(controller)


def test_the_example_runs_with_no_library_and_no_scipy():
    script = f"""
import runpy, sys, pycore
assert "numpy" not in sys.modules
runpy.run_path({str(ROOT / "examples" / "notebook.py")!r})
assert not {{"scipy", "pandas", "matplotlib", "_pydiscon_embedding"}} & sys.modules.keys()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "122.9 rad/s at 8.4 deg\n" and not done.stderr


def test_every_public_name_is_there_and_in_the_manual():
    manual = (ROOT / "docs" / "reference" / "python.md").read_text()
    assert all(getattr(pycore, name) and f"`{name}" in manual for name in pycore.__all__)
    signals = [name for name in vars(pycore.Signals) if not name.startswith("_")]
    fields = [*Measurements.__dataclass_fields__, *pycore.Demands.__dataclass_fields__]
    assert not [name for name in signals + fields if not re.search(rf"\b{name}\b", manual)]
