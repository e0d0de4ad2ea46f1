"""The trend of many logs: from files through the command, and the time axis on its own."""

import json
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import FIXTURES, discon
from log_files import read

from pycore import PydisconError
from pycore.config.schema import read_setup
from pycore.logs.channels import CHANNELS
from pycore.logs.reader import read_log, read_stretches
from pycore.replay.monitors import Healthy
from pycore.replay.periods import LogPeriods, Period, replayed_by_period
from pycore.replay.timeline import make_timeline, times_in_names
from pycore.replay.trend import make_trend
from pycore.replay.trend_report import trend_lines

MONITORS = "imbalance", "ice", "inflow", "calibration"
A, B, C = map(Path, "abc")


def frame_of(name):
    log = read_log(FIXTURES / f"{name}.outb")
    channels = {name: CHANNELS[name] for name in log.signals}
    return pd.DataFrame(
        {f"{c.column} [{c.unit}]": log.signals[name] / c.to_si for name, c in channels.items()}
    ).rename(columns={f"Time [{channels['time'].unit}]": "Time"})


def write_dated(path, frame, start):
    since = pd.to_timedelta(frame["Time"] - frame["Time"].iloc[0], "s").dt.round("ms")
    frame.assign(Time=pd.Timestamp(start) + since).to_parquet(path)
    return since.iloc[-1].total_seconds()


def spans(periods):
    return [(round(one["start_s"]), round(one["end_s"]), one["verdict"]) for one in periods]


def test_faults_are_dated_and_a_corrupt_file_costs_only_its_own_time(tmp_path):
    """The names are not in the order of time."""
    heavy_s = write_dated(tmp_path / "b.parquet", frame_of("mass_8"), "2026-01-31 23:00Z")
    iced_s = write_dated(tmp_path / "a.parquet", frame_of("ice_start_15"), "2026-02-01 02:00+01:00")
    (tmp_path / "c.parquet").write_bytes((tmp_path / "b.parquet").read_bytes()[:5000])
    logs = "a.parquet", "b.parquet", "c.parquet"
    done = discon("replay", *logs, "--workers", 1, "--report", "t.html", "--json", cwd=tmp_path)
    trend = json.loads(done.stdout)["trend"]
    assert done.returncode == 1 and trend["origin"] == "2026-01-31T00:00:00Z"
    heavy, lost, _ = trend["monitors"]["imbalance"]["periods"]
    first_s, second_s = 23 * 3600, 25 * 3600
    assert spans([heavy, lost]) == [
        (first_s, round(first_s + heavy_s), "mass"),
        (round(first_s + heavy_s), second_s, "unknown"),
    ]
    assert lost["log"] == "c.parquet" and "cut short" in lost["reason"] and not lost["values"]
    ice = trend["monitors"]["ice"]["periods"][-1]
    assert ice["verdict"] in ("warning", "stop") and ice["log"] == "a.parquet"
    assert ice["end_s"] == pytest.approx(second_s + iced_s, abs=0.2)
    inflow = trend["monitors"]["inflow"]["periods"][-1]
    assert inflow["verdict"] == "unknown" and "ice on the blades" in inflow["reason"]
    page = (tmp_path / "t.html").read_text()
    assert page.count("data:image/png") == 4 and "cut short" in page
    assert "First “mass” at 2026-01-31 23:00" in page


def test_one_log_has_a_verdict_for_each_period_and_a_gap_costs_only_itself(tmp_path):
    """A heavy blade; then no rows; then a misaligned blade, whose speed drops out at the end."""
    before, after = frame_of("mass_8"), frame_of("pitch_15")
    after["Time"] += 2000 - after["Time"].iloc[0]
    lost_s = after["Time"].iloc[-1] - 30
    after.loc[after["Time"] > lost_s, after.columns.str.startswith("GenSpeed")] = np.nan
    path, step_s = tmp_path / "log.parquet", before["Time"].diff().median()
    after = after.iloc[:: round(step_s / after["Time"].diff().median())]
    pd.concat([before, after], join="inner", ignore_index=True).to_parquet(path)
    stretches = read_stretches(path, None, -np.inf, np.inf)
    result = replayed_by_period(stretches, read_setup(None), Healthy({}))
    periods = result["periods"]["monitors"]["imbalance"]
    assert [one["verdict"] for one in periods] == ["mass", "unknown", "pitch", "unknown"]
    assert [one["start_s"] for one in periods[1:]] == pytest.approx(
        [before["Time"].iloc[-1], 2000, lost_s], abs=0.3
    )
    assert periods[1]["reason"] == periods[3]["reason"] == "the log has a gap"
    assert result["imbalance"]["verdict"] == "mass"  # of the longest part


def log_of(start_s, end_s, origin=None, verdict="balanced", **values):
    monitors = {name: [Period(start_s, end_s, verdict, "so", dict(values))] for name in MONITORS}
    return LogPeriods({"ymd": origin} if origin else {}, start_s, end_s, monitors)


def laid_out(logs, paths=None, causes=None, starts=None):
    timeline = make_timeline(paths or list(logs), logs, causes or {}, starts or {})
    periods = timeline.monitors["ice"]
    return timeline, [(one.start_s, one.end_s, one.log) for one in periods]


def test_times_that_run_on_are_kept_and_a_hole_is_unknown():
    timeline, found = laid_out({B: log_of(900, 1500), A: log_of(0, 600)})
    assert found == [(0, 600, "a"), (600, 900, None), (900, 1500, "b")]
    assert timeline.monitors["ice"][1].reason == "no log covers this time" and not timeline.notes


@pytest.mark.parametrize(
    ("origins", "words"),
    [
        ((None, None), "times overlap"),
        ((datetime(2026, 1, 1), None), "a has no dates"),
        ((datetime(2026, 1, 1), datetime(2026, 1, 2, tzinfo=UTC)), "not written alike"),
    ],
)
def test_logs_without_a_common_clock_follow_each_other_and_say_so(origins, words):
    logs = {A: log_of(10, 610, origins[1]), B: log_of(0, 300, origins[0])}
    timeline, found = laid_out(logs, [B, C, A], {C: "it is empty."})
    assert found == [(0, 300, "b"), (300, 300, "c"), (300, 900, "a")]
    assert timeline.clock == "end_to_end" and words in timeline.notes[0]


@pytest.mark.parametrize(
    ("dates", "origin", "hole_days", "doubted"),
    [
        (["03.04.2026", "04.04.2026"], "2026-04-03", 1, False),
        (["03/04/2026", "03/05/2026"], "2026-03-04", 1, False),
        (["03/04/2026", "13/04/2026"], "2026-04-03", 10, False),
        (["03.04.2026"], "2026-04-03", 0, True),
    ],
)
def test_the_logs_together_settle_day_and_month(tmp_path, dates, origin, hole_days, doubted):
    logs = {}
    for date in dates:
        rows = "".join(f"{date} 00:00:0{second},1100\n" for second in range(5))
        logs[Path(date)] = log_of(0, 5)
        logs[Path(date)].origins = read(tmp_path, f"Time,GenSpeed [rpm]\n{rows}").origins
    timeline, found = laid_out(logs)
    assert timeline.origin == datetime.fromisoformat(origin) and bool(timeline.notes) == doubted
    assert found[-1][0] == hole_days * 86_400


def test_no_time_counts_twice_where_dated_logs_overlap():
    logs = {A: log_of(0, 600, datetime(2026, 1, 1)), B: log_of(0, 600, datetime(2026, 1, 1, 0, 5))}
    timeline, found = laid_out(logs)
    assert found == [(0, 600, "a"), (600, 900, "b")] and "b lost a part" in timeline.notes[0]


def test_names_date_the_logs_and_a_failed_one_too():
    first, failed, last = paths = [
        Path(f"in/WT7_20260131_{at}.csv.gz") for at in ("0100", "0130", "0140")
    ]
    starts = times_in_names(paths, "WT7_%Y%m%d_%H%M")
    logs = {first: log_of(50, 650), last: log_of(50, 650)}
    _, found = laid_out(logs, paths[::-1], {failed: "it is empty."}, starts)
    assert [one[:2] for one in found] == [(3600, 4200), (4200, 5400), (5400, 6000), (6000, 6600)]
    assert [one[2] for one in found] == [str(first), None, str(failed), str(last)]
    with pytest.raises(PydisconError, match="--time-from-name does not fit in/WT7"):
        times_in_names(paths, "%Y%m%d")


def test_a_long_trend_has_means_by_day_whose_errors_do_not_shrink():
    logs = {}
    for hour in range(240):
        values = {"yaw_deg": 6.0 * (hour % 24 < 6), "yaw_sd_deg": 2.0}
        values |= {"azimuth_up_deg": 359.0 if hour % 2 else 3.0, "azimuth_up_sd_deg": 1.0}
        known = {"verdict": "unknown"} if hour % 24 >= 18 else values
        logs[Path(str(hour))] = log_of(3600 * hour, 3600 * (hour + 1), **known)
    trend = make_trend(laid_out(logs)[0])
    days = trend.monitors["inflow"].intervals
    assert len(days) == 10 and days[3].verdicts_s == {"balanced": 18 * 3600, "unknown": 6 * 3600}
    assert days[3].values == {"yaw_deg": 2.0, "yaw_sd_deg": 2.0}
    assert trend.monitors["calibration"].intervals[3].values["azimuth_up_deg"] == 1.0
    text = "\n".join(trend_lines(trend))
    assert "unknown for 60.0 h" in text and "balanced 75 %, unknown 25 %" in text


def test_a_clock_that_was_reset_does_not_coarsen_the_table():
    logs = {A: log_of(0, 1200, datetime(1970, 1, 1)), B: log_of(0, 1200, datetime(2026, 1, 1))}
    trend = make_trend(laid_out(logs)[0])
    assert trend.interval_s == 600 and len(trend.monitors["ice"].intervals) == 4
