import numpy as np
import pytest
from log_files import RPM, TIME, TORQUE, assert_is_the_sample, read_mapped
from nptdms import ChannelObject, TdmsWriter

from pycore import PydisconError

START = np.datetime64("2026-01-02T12:00:00", "us")


def written(path, *channels):
    with TdmsWriter(path) as writer:
        writer.write_segment([ChannelObject(*channel) for channel in channels])
    return path


def waveform(unit, step_s, start=START):
    return {"unit_string": unit, "wf_increment": step_s, "wf_start_time": start}


def test_waveforms_at_their_own_rates_and_starts(tmp_path):
    path = written(
        tmp_path / "log.tdms",
        ("slow", "AirTemp", np.arange(1.0, 10), waveform("°C", 1.0, START + 1_000_000)),
        ("fast", "GenSpeed", RPM, waveform("rpm", 0.05)),
        ("fast", "GenTq", TORQUE, waveform("kNm", 0.05)),
        ("gearbox", "Vibration", np.zeros(5000), waveform("g", 0.002)),
    )
    assert_is_the_sample(log := read_mapped(path))
    assert log["temperature"] == pytest.approx(TIME) and log.sample_step_s("temperature") == 1


def test_groups_with_time_channels(tmp_path):
    stamps = START + np.round(TIME * 1e6).astype("timedelta64[us]")
    path = written(
        tmp_path / "log.tdms",
        ("slow", "Time", stamps[::2]),
        ("slow", "GenTq", TORQUE[::2], {"unit_string": "kNm"}),
        ("slow", "Speed", TORQUE[::2], {"unit_string": "rpm"}),
        ("fast", "Time", stamps),
        ("fast", "Speed", RPM, {"unit_string": "rpm"}),
        ("other", "GenPwr", RPM[:7], {"unit_string": "kW"}),
    )
    assert_is_the_sample(log := read_mapped(path, 'generator_speed = "fast/Speed"'))
    with pytest.raises(PydisconError, match="other/GenPwr has 7 samples where fast/Speed has 200"):
        log["power"]
