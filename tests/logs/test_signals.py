"""Signals under other names, in other frames and at other rates."""

import numpy as np
import pytest
from log_files import TIME, as_csv, read

from pycore import PydisconError
from pycore.logs.reader import read_log
from pycore.logs.writer import write_binary


@pytest.mark.parametrize(
    ("heading", "signal", "value"),
    [
        ("RootMOoP2 [kN-m]", "root_out_of_plane_2", 2e3),
        ("RootMIP3 [kN-m]", "root_in_plane_3", 2e3),
        ("BlPitch1 [rad]", "pitch_1", 2),
        ("PtchPMzb3 [rad]", "pitch_3", 2),
        ("LSSTipP [rad]", "azimuth", 2),
        ("LSSTipVxs [rad/s]", "rotor_speed", 2),
        ("YawPos [rad]", "nacelle_heading", 2),
        ("LSShftMxs [kN·m]", "shaft_torque", 2e3),
        ("WindVxi [m/sec]", "wind_speed", 2),
        ("HorWindV [m/s]", "wind_speed", 2),
        ("NacYawErr [rad]", "yaw_error", 2),
        ("TipALyb1 [m/s^2]", "blade_acceleration_edge_1", 2),
        ("Spn4ALxb2 [m/s^2]", "blade_acceleration_flap_2", 2),
        ("Nominal pitch angle [rad]", "pitch_1", 2),
        ("Stationary hub My [Nm]", "hub_moment_y", 2),
        ("_RootMyc1 [kN-m]", "root_out_of_plane_1", -2e3),
        ("-RootMOoP1 [kN-m]", "root_out_of_plane_1", -2e3),
        ("mGenTq [kN-m]", "generator_torque", -2e3),
        ("MLSSTIPMYS [kN-m]", "hub_moment_y", -2e3),
        ("_power [kW]", "power", 2e3),
    ],
)
def test_other_names(tmp_path, heading, signal, value):
    assert read(tmp_path, as_csv({heading: 2}))[signal] == pytest.approx(value)


def test_a_map_takes_a_negated_channel_as_it_stands(tmp_path):
    content = as_csv({"_GenTq [Nm]": -2})
    entry = 'generator_torque = {{column = "{}", scale = -1}}'.format
    assert read(tmp_path, content, entry("_GenTq"))["generator_torque"] == pytest.approx(2)
    with pytest.raises(PydisconError, match="the nearest is `_GenTq`"):
        read(tmp_path, content, entry("GenTq"))


GAUGES = {"RootMxb1 [Nm]": 3, "RootMyb1 [Nm]": 5}


@pytest.mark.parametrize(("pitch_deg", "in_plane", "out_of_plane"), [(0, 3, 5), (90, 5, -3)])
def test_flap_and_edge_turn_with_the_pitch(tmp_path, pitch_deg, in_plane, out_of_plane):
    """A feathered blade's flapwise axis points along the rotor's way, so flap drives it."""
    log = read(tmp_path, as_csv(GAUGES | {"BldPitch1 [deg]": pitch_deg})).between(1, 2).thinned(2)
    assert log["root_in_plane_1"] == pytest.approx(in_plane)
    assert log["root_out_of_plane_1"] == pytest.approx(out_of_plane)
    assert log["root_flap_1"] == pytest.approx(5) and log.gauges_in_blade_frame


def test_each_blade_turns_with_its_own_pitch_if_that_is_logged(tmp_path):
    gauges = {f"B{n}RootM{axis}r [N-m]": int(axis == "y") for n in (2, 3) for axis in "xy"}
    log = read(tmp_path, as_csv(gauges | {"BldPitch1 [deg]": 60, "BldPitch2 [deg]": 0}))
    assert [log[f"root_out_of_plane_{n}"][0] for n in (2, 3)] == pytest.approx([1, 0.5])


def test_moments_in_the_rotors_frame_win_unless_the_gauges_are_mapped(tmp_path):
    content = as_csv(GAUGES | {"BldPitch1 [deg]": 0, "RootMxc1 [Nm]": 7, "RootMyc1 [Nm]": 9})
    log = read(tmp_path, content)
    assert (log["root_out_of_plane_1"][0], log.gauges_in_blade_frame) == (9, False)
    log = read(tmp_path, content, 'root_flap_1 = "RootMyb1"')
    assert (log["root_out_of_plane_1"][0], log.gauges_in_blade_frame) == (5, True)


def test_gauges_take_the_place_of_channels_that_beamdyn_makes_invalid(tmp_path):
    invalid = {"RootMxc1 [INVALID]": 0, "RootMyc1 [INVALID]": 0, "BldPitch1 [deg]": 0}
    assert read(tmp_path, as_csv(invalid | GAUGES))["root_out_of_plane_1"][0] == 5
    with pytest.raises(PydisconError, match="marks RootMyc1 as INVALID"):
        read(tmp_path, as_csv(invalid))["root_out_of_plane_1"]


def test_beamdyns_root_moments_are_read_beside_elastodyns_invalid_ones(tmp_path):
    invalid = {f"{name} [INVALID]": 0 for name in ("RootMyc1", "RootMyb1", "RootMFlp1", "RootMxb1")}
    beam = {"B1RootMyr [N-m]": 7, "B1RootMxr [N-m]": 2, "BldPitch1 [deg]": 0}
    log = read(tmp_path, as_csv(invalid | beam))
    assert (log["root_out_of_plane_1"][0], log["root_in_plane_1"][0]) == (7, 2)


def test_a_flap_gauge_alone_is_no_out_of_plane_moment(tmp_path):
    with pytest.raises(PydisconError, match="no root edge 1 or pitch 1 channel"):
        read(tmp_path, as_csv({"RootMyb1 [Nm]": 5}))["root_out_of_plane_1"]


def test_wind_speed_at_any_heading(tmp_path):
    turned = {"Wind1VelX [m/s]": -7, "NacYaw [deg]": 120}
    log = read(tmp_path, as_csv(turned | {"Wind1VelY [m/s]": 7 * 3**0.5}))
    assert log["wind_speed"] == pytest.approx(14)
    for alone in (turned, {"Wind1VelX [m/s]": -7}, {"Wind1VelX [m/s]": 7, "NacYaw [deg]": 60}):
        with pytest.raises(PydisconError, match=r"only the wind's x component.*`Wind1VelY`"):
            read(tmp_path, as_csv(alone))["wind_speed"]


def test_our_own_files_hold_the_winds_speed(tmp_path):
    content = as_csv({"Wind1VelX [m/s]": 14, "NacYaw [deg]": 120})
    log = read(tmp_path, "pydiscon log, format 1\n" + content)
    write_binary(tmp_path / "run.outb", log.signals, "pydiscon's built-in turbine")
    assert read_log(tmp_path / "run.outb")["wind_speed"] == pytest.approx(14, rel=1e-4)


LONG = np.arange(1500) * 0.04
TURNED_RAD = 1.25 * LONG + 0.1 * np.sin(0.2 * LONG)


def slowed(values, stride, held):
    """As a logger writes a channel that has a new sample in every `stride` rows."""
    rows = np.arange(len(values))
    latest = np.ceil(np.floor(rows / stride) * stride).astype(int)
    return values[latest] if held else np.where(latest == rows, values, np.nan)


@pytest.mark.parametrize("held", [False, True])
@pytest.mark.parametrize("stride", [2, 2.5, 10])
def test_a_slower_channel_keeps_its_size_and_phase(tmp_path, caplog, stride, held):
    true = {"Azimuth [rad]": TURNED_RAD % (2 * np.pi), "RootMxc1 [Nm]": np.sin(TURNED_RAD)}
    columns = {name: slowed(values, stride, held) for name, values in true.items()}
    log = read(tmp_path, as_csv(columns | {"GenSpeed [rpm]": 1000 + LONG}, LONG))
    assert np.exp(1j * log.signals["azimuth"]) == pytest.approx(np.exp(1j * TURNED_RAD), abs=1e-3)
    assert log.signals["root_in_plane_1"][:-9] == pytest.approx(np.sin(TURNED_RAD)[:-9], abs=2e-3)
    assert log.sample_step_s("azimuth") == pytest.approx(0.04 * stride, rel=0.01)
    assert log.sample_step_s("generator_speed") == pytest.approx(0.04) and not caplog.messages


def test_a_slower_channel_keeps_its_gaps_and_loses_its_wild_samples(tmp_path, caplog):
    temperature = slowed(-3 + 0.01 * LONG, 25, held=False)
    temperature[250], temperature[1000:1200] = 999, np.nan
    log = read(tmp_path, as_csv({"AirTemp [C]": temperature}, LONG))
    assert log.between(0, 38)["temperature"] == pytest.approx(-3 + 0.01 * LONG[:951])
    assert "1 wild sample of temperature" in caplog.text
    with pytest.raises(PydisconError, match=r"gap from 39\.04 s to 47\.96 s"):
        log["temperature"]


def test_a_coarse_sensor_and_a_held_torque_are_not_slower_channels(tmp_path):
    coarse, torque = np.round(1000 + 3 * np.sin(LONG), 1), slowed(40 + np.sin(LONG), 2, held=True)
    log = read(tmp_path, as_csv({"GenSpeed [rad/s]": coarse, "GenTq [Nm]": torque}, LONG))
    assert log["generator_speed"] == pytest.approx(coarse)
    assert log["generator_torque"] == pytest.approx(torque) and not log.own_steps_s


def test_a_drop_out_as_the_azimuth_wraps_is_bridged_forwards(tmp_path):
    azimuth = (300 + 72 * TIME) % 360
    log = read(tmp_path, as_csv({"Azimuth [deg]": np.where(azimuth < 5, np.nan, azimuth)}))
    assert np.degrees(log["azimuth"]) == pytest.approx(azimuth)
