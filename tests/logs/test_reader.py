import gzip
import struct
from datetime import datetime, timedelta

import numpy as np
import pytest
from helpers import FIXTURES
from log_files import RPM, TIME, TORQUE, assert_is_the_sample, read

from pycore import PydisconError
from pycore.files.documents import Strict, read_json
from pycore.logs import size
from pycore.logs.formats import delimited
from pycore.logs.formats import openfast_binary as binary
from pycore.logs.reader import read_log
from pycore.logs.sampling import grid
from pycore.logs.sampling.wild import wild_samples
from pycore.logs.text import rows as text_rows

ROWS = [f"{t:.2f},{rpm:.3f},{torque:.4f}" for t, rpm, torque in zip(TIME, RPM, TORQUE, strict=True)]
HEADER = "Time [s],GenSpeed [rpm],GenTq [kN-m]"
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"


def stamped(pattern):
    start = datetime(2026, 1, 2, 23, 59, 55)
    stamps = ((start + timedelta(seconds=t)).strftime(pattern) for t in TIME)
    rows = (stamp + row[row.index(",") :] for stamp, row in zip(stamps, ROWS, strict=True))
    return "\n".join([HEADER.replace("Time [s]", "Timestamp"), *rows])


def with_column(heading, cell):
    return "\n".join([f"{HEADER},{heading}", *(f"{row},{cell}" for row in ROWS)]) + "\n"


def in_days():
    rows = (
        f"{46024.5 + float(t) / 86400:.11f},{rest}" for t, rest in (r.split(",", 1) for r in ROWS)
    )
    return "\n".join([HEADER.replace(" [s]", ""), *rows]) + "\n"


SAVED_AS = {
    "clean": CLEAN,
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "grouped": CLEAN.replace(",", ";").replace(";1", ";1,"),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "title and blank rows": "Turbine 7, time series\n\n" + CLEAN.replace("\n5.00", "\n,,\n\n5.00"),
    "units row": CLEAN.replace(HEADER, "TIME,genspeed,Generator torque\ns,1/min,kNm"),
    "openfast text": CLEAN.replace(HEADER, "Time GenSpeed GenTq\n(s) (rpm) (kN·m)")
    .replace(",", "   ")
    .encode("cp1252"),
    "iso times": stamped("%Y-%m-%dT%H:%M:%S.%f"),
    "local times": stamped("%d/%m/%Y %H:%M:%S.%f"),
    "month names": stamped("%d %b %Y %H:%M:%S.%f"),
    "twelve hours": stamped("%m/%d/%Y %I:%M:%S.%f %p"),
    "dotted dates": stamped("%d.%m.%y %H:%M:%S.%f"),
    "dotted clock": stamped("%d.%m.%Y %H.%M.%S.%f"),
    "weekdays": stamped("%a %b %d %Y %H:%M:%S.%f"),
    "compact times": stamped("%Y%m%dT%H%M%S.%f"),
    "zones": stamped("%Y/%m/%d %H:%M:%S.%f +01:00"),
    "clock only": stamped("%H:%M:%S.%f"),
    "whole seconds": stamped("%Y-%m-%d %H:%M:%S"),
    "datetime heading": stamped("%Y-%m-%d %H:%M:%S.%f").replace("Timestamp", "datetime"),
    "date beside time": stamped("%d/%m/%Y,%H:%M:%S.%f").replace("Timestamp", "Date,Time"),
    "packed": gzip.compress(CLEAN.encode("utf-16")),
    "full-width brackets": CLEAN.replace(" [", "\uff08").replace("]", "\uff09"),
    "lenticular brackets": CLEAN.replace(" [", "\u3010").replace("]", "\u3011"),
    "dashes under units": CLEAN.replace(HEADER, HEADER + "\n-,-,kNm"),
    "unknown text column": with_column("State", '"idle, 1,5 h"'),
    "known text column": with_column("Azimuth [deg]", "broken"),
    "padded with NULs": with_column("State", "on\0\0") + "\0" * 99,
    "two encodings": with_column("Site", "#")
    .replace("kN-m", "kN·m")
    .encode()
    .replace(b"#", b"\xe4"),
    "endless time": CLEAN + "inf,1100.000,40.0000\n",
    "cut in a cell": CLEAN + "10.00,1089.120,3",
    "closing line": CLEAN + "\nThis file was closed, in order, on 2 January, at 10:15:16.\n",
    "cut in a row": CLEAN + "10.00,10",
    "row missing": CLEAN.replace(ROWS[60] + "\n", ""),
    "historian's word": CLEAN.replace(ROWS[60], ROWS[60].rpartition(",")[0] + ",I/O Timeout"),
    "cell missing": CLEAN.replace(ROWS[60], ROWS[60].rpartition(",")[0] + ","),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_reads_as_people_save(tmp_path, form):
    log = read(tmp_path, SAVED_AS[form])
    assert_is_the_sample(log)


@pytest.fixture
def as_if_long(monkeypatch):
    """Many blocks, single precision, and more rows than were estimated."""
    monkeypatch.setattr(text_rows, "_BLOCK_CELLS", 201)
    monkeypatch.setattr(text_rows, "_SETTLING_ROWS", 2)
    monkeypatch.setattr(binary, "_BLOCK_VALUES", 1000)
    monkeypatch.setattr(grid, "_BLOCK_ROWS", 20)
    monkeypatch.setattr(delimited, "estimated_rows", lambda path: 90)
    monkeypatch.setattr(size, "_MOST_DOUBLES", 10)


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_long_log_reads_the_same(tmp_path, as_if_long, form):
    assert_is_the_sample(log := read(tmp_path, SAVED_AS[form]))
    assert (log.signals["generator_speed"].dtype, log.time.dtype) == (np.float32, np.float64)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (ROWS[134].replace(",1", ",x"), "line 136: 'x.*' under GenSpeed"),
        (ROWS[134] + ",1", "line 136 has more cells"),
        (ROWS[134].replace(",1", ',"1,1",') + "0", "line 136 has more cells"),
        (f'{TIME[134]:.2f},"1100,5",40', "line 136: .*one mark in the whole file"),
        ("x" * 1_000_001, "line 136 is over 1,000,000 characters"),
    ],
    ids=range(5),
)
def test_a_fault_far_down_is_named_by_its_line(tmp_path, as_if_long, row, words):
    with pytest.raises(PydisconError, match=words):
        read(tmp_path, CLEAN.replace(ROWS[134], row))["generator_speed"]


def test_a_late_cell_settles_the_mark_for_earlier_ones(tmp_path, as_if_long):
    log = read(tmp_path, torque_table(range(5), ["43.120", "980", "1.005", "7", "9,5"]))
    assert log["generator_torque"] == pytest.approx([43120, 980, 1005, 7, 9.5])


@pytest.mark.parametrize(("limit", "most"), [("MOST_ROWS", 199), ("MOST_VALUES", 599)])
def test_a_log_past_a_limit_is_refused(tmp_path, monkeypatch, limit, most):
    monkeypatch.setattr(size, limit, most + 1)
    assert_is_the_sample(read(tmp_path, CLEAN))
    monkeypatch.setattr(size, limit, most)
    with pytest.raises(PydisconError, match="with 3 signals the limit is 199 rows"):
        read(tmp_path, CLEAN)
    with pytest.raises(PydisconError, match="too long"):
        read_log(FIXTURES / "ring_down.outb")
    assert_is_the_sample(read(tmp_path, CLEAN, any_size=True))


def test_a_log_far_too_long_is_refused_before_its_rows_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(size, "MOST_ROWS", 150)
    with pytest.raises(PydisconError, match="too long"):
        read(tmp_path, CLEAN.replace(ROWS[5], '"never closed'))


def test_channel_map_names_columns_and_units(tmp_path):
    content = CLEAN.replace(HEADER, "clock (s),n,M [kNm]")
    channel_map = 'time = "clock"\ngenerator_torque = "M"\n'
    channel_map += 'generator_speed = {column = "n", unit = "rpm"}'
    assert_is_the_sample(read(tmp_path, content, channel_map))
    with pytest.raises(PydisconError, match="nearest valid key is `generator_speed`"):
        read(tmp_path, content, 'gen_speed = "n"')


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("GenSpeed", "n"), "no generator speed channel.*--channels"),
        (CLEAN.replace(" [rpm]", ""), "GenSpeed has no unit"),
        (CLEAN.replace("rpm", "kW"), "the unit 'kW'"),
        (CLEAN.replace("GenTq [kN-m]", "GenSpeed [rpm]"), "two different columns"),
        ("\n".join([HEADER, *ROWS[:50], *ROWS[90:]]), "gap from 2.45 s to 4.5 s"),
        ("\n".join([HEADER, *ROWS[100:], *ROWS[:100]]), "time does not rise after 9.95 s"),
        (CLEAN.replace(f",{RPM[9]:.3f},", ",error,"), "line 11: 'error' under GenSpeed"),
        (HEADER + "\n" + "\n".join(ROWS).replace(".", ","), "semicolons"),
        (CLEAN.replace(HEADER, HEADER + "\ns,rad/s,kNm"), "two units, 'rpm' and 'rad/s'"),
        (in_days(), "Time has no unit; give one of .* d "),
        (CLEAN.replace("rpm", "转/分").encode("gbk"), "save the file as UTF-8"),
        (HEADER, "no rows"),
        ("\n", "is empty"),
        ("a,b\n1,2\n", "channel map"),
        (bytes(range(256)), "not a text file"),
        ("pydiscon log, format 2\n" + CLEAN, "newer"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, content, words):
    with pytest.raises(PydisconError, match=words):
        read(tmp_path, content)["generator_speed"]


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%d %H:%M",
        "%-d.%-m.%Y %-H:%M",
        "%m/%d/%y %-I:%M %p",
        "%d-%b-%Y %H:%M",
        "%y-%m-%d %H:%M",
    ],
)
def test_times_without_seconds(tmp_path, pattern):
    """Over several days, whose numbers would also fit as months."""
    stamps = (datetime(2003, 1, 1) + timedelta(hours=hours) for hours in range(80))
    rows = "".join(f"{stamp.strftime(pattern)},{n}\n" for n, stamp in enumerate(stamps))
    log = read(tmp_path, "Timestamp,GenPwr [kW]\n" + rows.replace(" 0:00,", ","))
    assert log.time == pytest.approx(3600 * np.arange(80))


def test_a_lost_day_is_a_gap_though_the_clock_runs_on(tmp_path):
    content = stamped("%d/%m/%Y %H:%M:%S.%f").replace("03/01/2026", "14/01/2026")
    with pytest.raises(PydisconError, match=r"gap from 4\.95 s"):
        read(tmp_path, content)


def test_whole_seconds_are_not_spread_over_lost_rows(tmp_path):
    lines = stamped("%Y-%m-%d %H:%M:%S").splitlines()
    with pytest.raises(PydisconError, match="enough digits"):
        read(tmp_path, "\n".join(lines[:90] + lines[99:]))


def test_a_rate_that_fits_no_whole_second_takes_a_long_record(tmp_path):
    rows = [f"12:{int(n / 12.5) // 60:02d}:{int(n / 12.5) % 60:02d},{n}" for n in range(2500)]
    log = read(tmp_path, "\n".join(["Time,GenPwr [W]", *rows, ""]))
    assert log.step_s == pytest.approx(0.08, rel=1e-4)
    with pytest.raises(PydisconError, match="enough digits"):
        read(tmp_path, "\n".join(["Time,GenPwr [W]", *rows[:100], ""]))


def test_days_are_read_once_the_map_says_so(tmp_path):
    log = read(tmp_path, in_days(), 'time = {column = "Time", unit = "days"}')
    assert log.step_s == pytest.approx(0.05, rel=1e-5)


def torque_table(times, torques):
    rows = (f"{time};{torque}\n" for time, torque in zip(times, torques, strict=True))
    return "Time [s];GenTq [Nm]\n" + "".join(rows)


@pytest.mark.parametrize(
    ("times", "torques", "expected"),
    [
        (["0,0", "0,1", "0,2"], ["43.120", "980", "1.005"], [43120, 980, 1005]),
        (["0,0", "0,1", "0,2"], ["43,120", "980", "1,005"], [43.12, 980, 1.005]),
        (["0.0", "0.1", "0.2"], ["43,120", "980", "1,005"], [43120, 980, 1005]),
        (["0.0", "0.1", "0.2"], ["43.120", "980", "1.005"], [43.12, 980, 1.005]),
        (["0", "1", "2"], ["43.120", "9,5", "1 005,5"], [43120, 9.5, 1005.5]),
    ],
)
def test_the_whole_file_settles_the_decimal_mark(tmp_path, times, torques, expected):
    log = read(tmp_path, torque_table(times, torques))
    assert log["generator_torque"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("times", "torques", "words"),
    [
        (["0", "1", "2"], ["980", "43,120", "1,005"], "line 3: .*decimals or for thousands"),
        (["0.0", "0.1", "0.2"], ["1.5", "2.5", "3,5"], "line 4: .*one mark in the whole file"),
    ],
)
def test_a_decimal_mark_is_never_guessed(tmp_path, times, torques, words):
    with pytest.raises(PydisconError, match=words):
        read(tmp_path, torque_table(times, torques))["generator_torque"]


def test_a_map_may_repeat_the_files_unit_but_not_contradict_it(tmp_path):
    entry = 'generator_torque = {{column = "GenTq", unit = "{}"}}'.format
    assert_is_the_sample(read(tmp_path, CLEAN, entry("kNm")))
    with pytest.raises(PydisconError, match="GenTq in 'kN-m' but the channel map says 'Nm'"):
        read(tmp_path, CLEAN, entry("Nm"))


@pytest.mark.parametrize(("name", "other"), [("M", "m"), ("Mz-", "Mz+"), ("M_1", "M1")])
def test_an_exact_name_wins_over_a_like_one(tmp_path, name, other):
    content = with_column(f"{other} [kNm]", 7).replace("GenTq", name)
    assert_is_the_sample(read(tmp_path, content, f'generator_torque = "{name}"'))
    assert read(tmp_path, content, f'generator_torque = "{other}"')["generator_torque"][0] == 7e3


def test_a_mapped_column_that_is_missing_names_the_nearest(tmp_path):
    with pytest.raises(PydisconError, match=r"no column `GenTrq`.*the nearest is `GenTq`"):
        read(tmp_path, CLEAN, 'generator_torque = "GenTrq"')


def test_wild_samples_are_bridged_with_a_warning(tmp_path, caplog):
    content = CLEAN
    for at, wild in ((40, "0"), (120, "-9999"), (121, "-9999")):
        content = content.replace(ROWS[at], f"{TIME[at]:.2f},{wild},{TORQUE[at]:.4f}")
    log = read(tmp_path, content)
    assert log["generator_speed"] == pytest.approx(RPM * np.pi / 30, rel=1e-4)
    [warning] = caplog.messages
    assert "bridged 3 wild samples of generator_speed, the first at 2 s" in warning
    assert read(tmp_path, content, bridge_wild=False)["generator_speed"][40] == 0


def test_steps_pulses_wraps_and_turbulence_are_not_wild(tmp_path, caplog):
    pulses = np.repeat(np.random.default_rng(1).choice([38, 42], 100), 2)
    table = np.column_stack([TIME, np.where(TIME < 5, 900, 1100), pulses, 72 * TIME % 360])
    header = HEADER + ",Azimuth [deg]"
    np.savetxt(tmp_path / "log.csv", table, delimiter=",", header=header, comments="")
    assert read_log(tmp_path / "log.csv")["generator_torque"] == pytest.approx(pulses * 1e3)
    read_log(FIXTURES / "turbulent_12.outb")
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('time =\xa0"t"', "spaces, quotes and minus signs again as plain ones"),
        ("time = \u201ct\u201d", "spaces, quotes and minus signs again as plain ones"),
        ('time = {column = "t", scale = "2"}', "make it a number, without quotes"),
        ('time = ""', "`column` is ''"),
    ],
)
def test_a_typing_mistake_in_toml_is_named(tmp_path, text, words):
    with pytest.raises(PydisconError, match=words):
        read(tmp_path, CLEAN, text)


def test_a_mistake_in_json_names_its_line(tmp_path):
    (path := tmp_path / "file.json").write_text('{\n"ä": 1,\n"b": NaN\n}', encoding="utf-8")
    with pytest.raises(PydisconError, match="in line 3"):
        read_json(path, "file", Strict)


def test_a_gap_in_one_channel_spoils_only_that_one(tmp_path):
    rows = [row.rpartition(",")[0] + ",NaN" if 50 <= n < 90 else row for n, row in enumerate(ROWS)]
    log = read(tmp_path, "\n".join([HEADER, *rows]))
    assert len(log["generator_speed"]) == 200
    with pytest.raises(PydisconError, match=r"generator_torque has a gap from 2\.50 s to 4\.45 s"):
        log["generator_torque"]
    assert read(tmp_path, "\n".join([HEADER, *rows]), start_s=4.5)["generator_torque"].size == 110


def test_openfast_binary_whole_and_cut(tmp_path):
    path = FIXTURES / "turbulent_18.outb"
    assert read_log(path, start_s=60)["power"].mean() == pytest.approx(5e6, rel=1e-3)
    (cut := tmp_path / "cut.outb").write_bytes(path.read_bytes()[:50_000])
    with pytest.raises(PydisconError, match="cut short"):
        read_log(cut)


@pytest.mark.parametrize("form", [1, 2, 3, 4])
def test_every_form_of_openfast_binary_reads_as_in_weio(tmp_path, as_if_long, form):
    from weio.fast_output_file import load_binary_output

    length = 12 if form == 4 else 10
    words = ["Time", "Other", "GenTq", "(s)", "(-)", "(kN-m)"]
    packed = np.random.default_rng(form).integers(-30_000, 30_000, (700, 2))
    parts = [
        struct.pack("<h", form) + struct.pack("<h", length) * (form == 4),
        struct.pack("<2i2d", 2, 700, *((20, -40) if form == 1 else (2, 0.05))),
        struct.pack("<4f", 1, 300, 0, -7) * (form != 3),
        struct.pack("<i", 2) + b"hi" + "".join(word.ljust(length) for word in words).encode(),
        np.arange(700, dtype="<i4").tobytes() * (form == 1),
        packed.astype("<f8" if form == 3 else "<i2").tobytes(),
    ]
    (path := tmp_path / "log.outb").write_bytes(b"".join(parts))
    log, (theirs, _) = read_log(path, bridge_wild=False), load_binary_output(str(path), True)
    assert log.time == pytest.approx(theirs[:, 0])
    assert log["generator_torque"] == pytest.approx(1e3 * theirs[:, 2], rel=1e-6)


@pytest.mark.parametrize("count", [60, 101, 3000])
def test_wild_samples_are_the_same_whether_few_or_many_rows_stand_out(monkeypatch, count):
    random = np.random.default_rng(count)
    values = np.sin(np.arange(count) / 9) + 0.05 * random.standard_cauchy(count)
    values[count // 2] += 30
    found = []
    for share in (0.0, 1.0):
        monkeypatch.setattr("pycore.logs.sampling.wild._FEW_SHARE", share)
        found.append(wild_samples(values).tolist())
    assert found[0] == found[1] and found[0][count // 2]
