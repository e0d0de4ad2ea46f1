"""Whatever the host sends and a plug-in asks, in every law and mode, demands keep their limits."""

import tomllib
from math import pi, radians
from pathlib import Path

import numpy as np
import pytest
from helpers import Bench
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from playing import compiled

from pycore.config.text import toml_value
from pycore.sim.preparation import merged
from pycore.step.host.records import Record

STEP_S, MAX_TORQUE, TORQUE_RATE, PITCH_RATE, YAW_RATE = 0.02, 45000, 90000, radians(6), radians(0.4)
MIN_PITCH, MAX_PITCH = radians(-1), radians(85)
LIMITS = {
    "max_torque_nm": MAX_TORQUE,
    "max_torque_rate_nm_s": TORQUE_RATE,
    "min_pitch_deg": -1,
    "max_pitch_deg": 85,
    "max_pitch_rate_deg_s": 6,
}
OWN_TORQUE, OWN_PITCH, COMMAND, POWER = 121, 122, 123, 124  # records
# It asks for what the host has put into three records that control does not read.
PLUG_IN = """
from pycore import Addition, Plugin

class Wild(Plugin):
    def on_step(self, signals):
        pitch = signals.hub_moment_y_nm, signals.hub_moment_z_nm, -signals.hub_moment_y_nm
        return Addition(torque_nm=1e4 * signals.nod_acceleration_rad_s2, pitch_rad=pitch)
"""
ADDITIONS = {
    "damper": {"bands": [{"gain_nm_s": 9000, "frequency_hz": 1.7, "width": 0.5}]},
    "experiment": {"enabled": True},
    "plugin": {"file": "wild.py", "class_name": "Wild", "max_pitch_deg": 20},
}
EVERY_LOOP = {
    "torque": {"pursuit_ratio": 0.5},
    "exclusion": {"enabled": True, "speeds_rad_s": [86, 98]},
    "resonance": {"enabled": True, "speed_rad_s": 105},
    "individual_pitch": {"enabled": True, "gain_per_nm_s": 1e-6},
    "yaw": {"enabled": True, "rate_deg_s": 0.4, "averaging_s": 2, "threshold_deg": 1},
}
STOPS = {
    "operation": {"command_record": COMMAND, "power_record": POWER, "storm_wind_m_s": 25},
    "protection": {"sensor_timeout_s": 0.3},
}
# Whether it starts from the tuned baseline, and what it changes.
MODES = {
    "NREL law": (False, {"damper": ADDITIONS["damper"]}),
    "NREL law, constant torque, stops": (False, {"torque": {"above_rated": "torque"}} | STOPS),
    "tuned baseline": (True, {}),
    "individual pitch, yaw and every other loop": (True, EVERY_LOOP),
    "plug-in, damper and test signal": (True, EVERY_LOOP | ADDITIONS),
    "stops with all of those": (True, EVERY_LOOP | ADDITIONS | STOPS),
    "a loop's test": (True, EVERY_LOOP | {"loop_test": {"enabled": True, "loop": "tilt"}}),
    "real time": (True, EVERY_LOOP | STOPS | {"real_time": {"enabled": True}}),
}

ANYTHING = st.floats(width=32)
HOSTS_OWN = {Record.STATUS, Record.PITCH_RATE_DEMANDED, Record.RECORD_COUNT}
INPUTS = [record.value for record in Record if record not in HOSTS_OWN]
SEGMENTS = st.lists(
    st.fixed_dictionaries(
        {
            "count": st.integers(1, 150),
            "speed": st.one_of(st.floats(60, 135), st.floats(0, 170), ANYTHING),
            "swing": st.floats(0, 3),
            "sound": st.fixed_dictionaries(
                {
                    Record.YAW_ERROR: st.floats(-pi, pi),
                    Record.WIND_SPEED: st.floats(0, 40),
                    Record.HUB_MOMENT_Y: st.floats(-1, 1),
                    Record.NOD_ACCELERATION: st.floats(-1, 1),
                    OWN_TORQUE: st.one_of(st.just(0), st.floats(-1e3, 5e4)),
                    OWN_PITCH: st.floats(-0.1, 1.7),
                    COMMAND: st.sampled_from([0, 0, 0, 1, 2]),
                    POWER: st.floats(0, 1),
                }
            ),
            "wild": st.dictionaries(
                st.sampled_from([*INPUTS, OWN_TORQUE, OWN_PITCH, COMMAND, POWER]),
                st.one_of(ANYTHING, st.floats(0, 2)),
                max_size=6,
            ),
        }
    ),
    min_size=1,
    max_size=10,
)
EXAMPLES = settings(
    derandomize=True,
    max_examples=20,
    deadline=None,
    phases=[Phase.generate],  # shrinking a failure takes minutes
    suppress_health_check=list(HealthCheck),
)


def text_of(config):
    config = merged(config, {"limits": LIMITS, "log": {"enabled": False}})
    return "".join(f"{key} = {toml_value(value)}\n" for key, value in config.items())


def play(folder, config, segments):
    """Yields the host after each step, and the longest step that the host has stated."""
    (folder / "wild.py").write_text(PLUG_IN)
    host, longest_s = Bench(folder, text_of(config), STEP_S, pitch=0.15), STEP_S
    try:
        for segment in segments:
            for _ in range(segment["count"]):
                turn = 1.27 * STEP_S * host.steps
                roots = 6e6 + 2e6 * np.cos(turn + 2 * pi / 3 * np.arange(3))
                host.records[Record.ROOT_OUT_OF_PLANE_1.at :][:3] = roots
                host.set(azimuth=turn % (2 * pi))
                # A first call that is unfit is refused, and gets no demands at all.
                wild = segment["wild"] if host.steps else {}
                named = {Record(at).name: value for at, value in wild.items() if at in INPUTS}
                with np.errstate(over="ignore"):
                    for number, value in (segment["sound"] | wild).items():
                        host.records[number - 1] = value
                    host.step(segment["speed"] + segment["swing"] * np.sin(8 * turn), **named)
                if 0 < (stated_s := host.records[Record.STEP.at]) <= 1:
                    longest_s = max(longest_s, float(stated_s))
                yield host, longest_s
    finally:
        host.close()


@pytest.mark.parametrize("mode", MODES)
@EXAMPLES
@given(SEGMENTS)
def test_no_input_gives_a_demand_outside_the_limits(tmp_path, tuned, mode, segments):
    is_tuned, changes = MODES[mode]
    config = tomllib.loads(Path(tuned["config"]).read_text()) if is_tuned else {}
    config = merged({key: value for key, value in config.items() if key != "turbine"}, changes)
    most_yaw_rate, before, stopped = YAW_RATE * ("yaw" in changes), None, False
    for host, step_s in play(tmp_path, config, segments):
        torque, pitch = host.torque, np.r_[host.pitches, host.pitch]
        assert 0 <= torque <= MAX_TORQUE and MIN_PITCH <= pitch.min() <= pitch.max() <= MAX_PITCH
        assert abs(host.records[Record.YAW_RATE_DEMAND.at]) <= np.float32(most_yaw_rate)
        if before is not None:
            assert abs(torque - before[0]) <= TORQUE_RATE * step_s + 0.01
            assert np.abs(pitch - before[1]).max() <= PITCH_RATE * step_s + 1e-6
            if stopped and "individual_pitch" not in changes:  # whose offsets would fade
                assert (pitch >= before[1]).all()
        before, stopped = (torque, pitch), stopped or host.said("Feathering") > 0


@pytest.fixture(scope="module")
def echo(tmp_path_factory):
    return compiled(tmp_path_factory.mktemp("echo"), "echo", "-shared", "-fPIC")


@settings(EXAMPLES, max_examples=40)
@given(SEGMENTS)
def test_no_addition_takes_a_wrapped_demand_further_out_of_range(tmp_path, echo, segments):
    config = ADDITIONS | {"wrap": {"controller": [str(echo), "none"]}}
    for host, _ in play(tmp_path, config, segments):
        demands = [(host.torque, OWN_TORQUE, 0, MAX_TORQUE)]
        demands += [(pitch, OWN_PITCH, MIN_PITCH, MAX_PITCH) for pitch in host.pitches]
        for demand, record, low, high in demands:
            own = float(host.records[record - 1])
            assert np.isnan(demand) if np.isnan(own) else min(own, low) <= demand <= max(own, high)
        assert host.records[Record.YAW_RATE_DEMAND.at] == np.float32(0.004)


@EXAMPLES
@given(SEGMENTS)
def test_an_override_stays_between_a_wrapped_demand_and_our_limits(tmp_path, echo, segments):
    config = STOPS | {"wrap": {"controller": [str(echo), "none"], "protect": True}}
    torques, pitches = [0, MAX_TORQUE], [MIN_PITCH, MAX_PITCH]
    for host, _ in play(tmp_path, config, segments):
        torques.append(float(host.records[OWN_TORQUE - 1]))
        pitches.append(float(host.records[OWN_PITCH - 1]))
        if np.isfinite([torques, pitches]).all():  # it may be on its way from any earlier one
            assert min(torques) <= host.torque <= max(torques)
            assert min(pitches) <= host.pitches.min() <= host.pitches.max() <= max(pitches)
