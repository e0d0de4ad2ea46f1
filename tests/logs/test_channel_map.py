import numpy as np
import pytest
from log_files import RPM, TIME, TORQUE, as_csv, assert_is_the_sample, read

from pycore import PydisconError

ROWS = as_csv({"n": RPM, "M": TORQUE}).partition("\n")[2]
BY_NUMBER = """
time = 1
generator_speed = {column = 2, unit = "rpm"}
generator_torque = {column = 3, unit = "kNm"}
"""
WITHOUT_NAMES = {
    "bare": ROWS,
    "a title": "Time series of turbine 7, logger 2\n\n" + ROWS,
    "decimal commas": ROWS.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": ROWS.replace(",", " ").replace(".", ","),
    "a state": ROWS.replace("\n", ",run\n"),
    "unknown names": "Zeit,Drehzahl,Moment\ns,1/min,kNm\n" + ROWS,
}


@pytest.mark.parametrize("form", WITHOUT_NAMES)
def test_columns_by_number(tmp_path, form):
    assert_is_the_sample(read(tmp_path, WITHOUT_NAMES[form], BY_NUMBER))


def test_a_number_goes_with_the_files_own_names_and_units(tmp_path):
    content = "Time,GenSpeed,GenSpeed\n(s),(rpm),(kNm)\n" + ROWS
    with pytest.raises(PydisconError, match=r"two different columns .* by its number .*: 2, 3"):
        read(tmp_path, content)["generator_speed"]
    assert_is_the_sample(read(tmp_path, content, "generator_speed = 2\ngenerator_torque = 3"))


def test_a_file_without_time_takes_a_step(tmp_path):
    content = "GenSpeed [rpm],GenTq [kNm]\n" + "".join(map("{},{}\n".format, RPM, TORQUE))
    with pytest.raises(PydisconError, match=r"no time channel.*step_s"):
        read(tmp_path, content)
    assert_is_the_sample(read(tmp_path, content, "time = {step_s = 0.05}"))


def test_an_offset_is_in_the_columns_unit_and_follows_the_scale(tmp_path):
    content = as_csv({"angle [deg]": 10 + TIME})
    log = read(tmp_path, content, 'azimuth = {column = "angle", scale = -1, offset = 100}')
    assert np.degrees(log["azimuth"]) == pytest.approx(90 - TIME)


@pytest.mark.parametrize(("unit", "reading"), [("K", 268.15), ("°F", 23), ("°C", -5)])
def test_temperature_scales(tmp_path, unit, reading):
    log = read(tmp_path, as_csv({f"AirTemp [{unit}]": reading}))
    assert log["temperature"] == pytest.approx(-5)


def test_degrees_of_no_scale_are_left_out_aloud_until_the_map_says(tmp_path, caplog):
    content = as_csv({"Airtemp [Deg]": 15})
    assert read(tmp_path, content).optional("temperature") is None
    assert "temperature is left out: Airtemp has no unit" in caplog.text
    log = read(tmp_path, content, 'temperature = {column = "Airtemp", unit = "degC"}')
    assert log["temperature"] == pytest.approx(15)


@pytest.mark.parametrize(
    ("channel_map", "words"),
    [
        ("", r"name or number, such as `power = \{column = 3"),
        ('time = "t"', "name or number"),
        ("time = 1\npower = 4", "no column `4`, .* for `power`; it has 3"),
        ('time = 1\npower = "2"', "number without quotes"),
        ("time = 0", "`column` is 0"),
        ('power = {unit = "kW"}', "`power` has no `column`"),
        ("power = {step_s = 1}", "only for a `time`"),
        ("power = {column = 2, scale = 0}", "`scale` of 0"),
    ],
)
def test_a_map_that_cannot_work_says_why(tmp_path, channel_map, words):
    with pytest.raises(PydisconError, match=words):
        read(tmp_path, ROWS, channel_map)


def test_all_that_is_missing_is_named_at_once(tmp_path):
    content = as_csv({"GenSpeed": RPM, "Torque [kNm]": TORQUE})
    words = "GenSpeed has no unit.*no azimuth or pitch 1 channel; log `Azimuth` and `BldPitch1`"
    with pytest.raises(PydisconError, match=words):
        read(tmp_path, content).require("azimuth", "generator_speed", "pitch_1")
    with pytest.raises(PydisconError, match=r"no column `Torq`.*no column `P`"):
        read(tmp_path, content, 'generator_torque = "Torq"\npower = "P"')
