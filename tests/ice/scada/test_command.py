import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from pycore import PydisconError
from pycore.cli.main import app
from pycore.ice.scada.reading import read_scada

ROWS = 1500
# Clocks in Helsinki go back at 01:00 UTC on 26 October, in the middle of 6 h at 300 kW too little.
UTC = pd.date_range("2025-10-16 12:00", periods=ROWS, freq="10min", tz="UTC")
LOCAL = UTC.tz_convert("Europe/Helsinki").tz_localize(None)
WIND = 6 + np.arange(ROWS) % 4
ICED = (UTC >= "2025-10-25 22:00") & (UTC < "2025-10-26 04:00")
TABLE = pd.DataFrame(
    {
        "Timestamp": UTC.tz_localize(None),
        "Wind speed [m/s]": WIND,
        "Active power [kW]": 100 * WIND - 300 * ICED,
        "Ambient temperature [°C]": np.where(np.arange(ROWS) < 1200, 8, -4),
        "State": "None",
    }
)


def scada(*arguments):
    given = ["scada", *map(str, arguments), "--no-density-correction"]
    return CliRunner().invoke(app, given, catch_exceptions=False).stdout


def saved(tmp_path, table, name="scada.csv", **options):
    table.to_csv(tmp_path / name, index=False, **options)
    return tmp_path / name


def only_event(*arguments):
    found = json.loads(scada(*arguments, "--json"))
    [event] = found["events"]
    assert (found["verdict"], found["recorded_h"]) == ("ice", ROWS / 6)
    assert (event["duration_h"], event["loss_kwh"]) == pytest.approx((6, 1800))
    return event["start"], event["end"]


SPLIT = TABLE.drop(columns="Timestamp").assign(
    Date=UTC.strftime("%d.%m.%y"), Time=UTC.strftime("%H:%M")
)
SAVED_AS = {
    "plain": (TABLE, {}),
    "German": (TABLE, {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}),
    "American": (TABLE, {"date_format": "%m/%d/%Y %I:%M %p"}),
    "date beside time": (SPLIT, {}),
    "newest first": (TABLE[::-1], {}),
    "rows repeated": (pd.concat([TABLE, TABLE[1300:1400]]), {}),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_exports_as_people_have_them(tmp_path, form):
    table, options = SAVED_AS[form]
    assert only_event(saved(tmp_path, table, **options)) == ("2025-10-25T22:00", "2025-10-26T04:00")


def test_the_summary(tmp_path):
    lines = scada(saved(tmp_path, TABLE)).splitlines()
    assert lines[0].startswith("Ice (ice): the turbine had 6 h of reduced power")
    assert ["2025-10-25T22:00", "Reduced", "power", "6.0", "1.8", "-4.0"] in map(str.split, lines)
    assert "Note: Normal operation is taken to be a state of NONE." in lines
    assert "Ice (unknown): there are too few" in scada(saved(tmp_path, TABLE[1150:]))


@pytest.mark.parametrize("order", [1, -1])
def test_a_clock_that_is_set_back(tmp_path, order):
    path = saved(tmp_path, TABLE.assign(Timestamp=LOCAL)[::order])
    event = only_event(path, "--time-zone", "Europe/Helsinki")
    assert event == ("2025-10-26T01:00+03:00", "2025-10-26T06:00+02:00")
    [note] = read_scada([path], {}).notes
    assert (
        note.startswith("Left out: 6 rows") and "2025-10-26T03:00" in note and "--time-zone" in note
    )


def test_a_map_several_files_and_several_turbines(tmp_path):
    days = (TABLE["Timestamp"] - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    ours = TABLE.assign(Timestamp=days.round(6), State=7.0, WTG="T2")
    farm = pd.concat([ours, ours.assign(WTG="T1", **{"Active power [kW]": 0})])
    farm = farm.rename(columns={"Active power [kW]": "P_avg"}).sort_values("Timestamp")
    farm[1000:].to_parquet(later := tmp_path / "later.parquet")
    files = later, saved(tmp_path, farm[:1000], "first.csv.gz")
    entries = 'time = {column = 1, unit = "d"}\npower = {column = "P_avg", unit = "kW"}\n'
    (channels := tmp_path / "map.toml").write_text(entries)
    with pytest.raises(PydisconError, match=r"1,500 rows repeat a time .*--turbine"):
        scada(*files, "--channels", channels)
    channels.write_text(entries + 'turbine = "WTG"')
    with pytest.raises(PydisconError, match=r"several turbines \(T1, T2\)"):
        scada(*files, "--channels", channels)
    event = only_event(*files, "--channels", channels, "--turbine", "t2", "--normal-state", "7")
    assert event == ("2025-10-25T22:00", "2025-10-26T04:00")


@pytest.mark.parametrize(
    ("table", "zone", "words"),
    [
        (TABLE.iloc[:, :2], "", "columns for `power` and `temperature`"),
        (TABLE.assign(Timestamp=UTC.strftime("%H:%M")), "", "no date"),
        (TABLE[:9].assign(Timestamp=UTC[:9].strftime("01/02/2024 %H:%M")), "", "which of the"),
        (TABLE.assign(Timestamp=np.arange(ROWS)), "", "neither dates"),
        (TABLE[::6], "", "a row every 3600 s"),
        (TABLE, "Helsinki", "no time zone"),
        (
            TABLE.assign(Timestamp=TABLE["Timestamp"] - pd.Timedelta(days=205)),
            "Europe/Oslo",
            "skip",
        ),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_is_named(tmp_path, table, zone, words):
    with pytest.raises(PydisconError, match=words):
        read_scada([saved(tmp_path, table)], {}, zone)
