from dataclasses import replace

import numpy as np
import pytest
from helpers import FIXTURES, discon
from made_logs import Made, write_csv

from pycore.config.schema import read_setup
from pycore.errors import PydisconError
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay
from pycore.replay.summary import summary_lines

LIGHT = Made(rpm=9.2, shaft_kw=1850, pitch_deg=0, wind_m_s=8)
TEN_MW = Made(gear_ratio=50, gravity_knm=10_700, rpm=9.6, shaft_kw=10_600)


@pytest.fixture(scope="module")
def replay():
    return Replay(read_setup(None))


def found_in(replay, log):
    return {check.name: check.found for check in replay.check(log).checks}


@pytest.mark.parametrize("direction", [1, -1])
def test_the_figures_need_no_zero_no_order_and_no_good_encoder(replay, direction):
    made = Made(119.75, 2540, 13.0, 3800, zero_deg=133, order=(0, 2, 1), rough=True)
    found = found_in(replay, made.log(azimuth=direction, rotor_speed=1.04))
    assert found["gear ratio"] == pytest.approx(119.75, rel=3e-4)
    assert found["gravity moment"] == pytest.approx(2540, rel=5e-3)
    assert found["top generator speed"] == pytest.approx(13 * 119.75, rel=0.01)
    assert found["top power"] == pytest.approx(0.944 * 3800, rel=0.01)


RIGHT = {
    "high gains": Made(rough=True).log(root=1.08, generator=1.05, wind=0.95),
    "low gains": Made(rough=True).log(root=0.92, generator=0.95, wind=1.05),
    "only a fast rotor speed": Made().log(["generator_speed"], rotor_speed=1.04),
    "derated": Made(rpm=9, shaft_kw=1500, pitch_deg=17).log(["root"]),
    "idling": Made(rpm=0.8, shaft_kw=0, pitch_deg=90).log(),
    "light wind": Made(rpm=7, shaft_kw=300, pitch_deg=0, wind_m_s=4.5).log(["root"]),
    "a quarter more weight in ice": replace(LIGHT, gravity_knm=4440).log(),
    "half the power lost to ice": replace(LIGHT, rpm=7.3, shaft_kw=925).log(["root"]),
    "a frozen anemometer": LIGHT.log(wind=0.3),
    "one dead gauge": Made().log(root_in_plane_2=0.01),
    "a frozen azimuth": Made().log(azimuth=1e-3),
}


@pytest.mark.parametrize("name", RIGHT)
def test_the_right_turbine_fits(replay, name):
    assert replay.check(RIGHT[name]).matches is True


@pytest.mark.parametrize(
    ("log", "wrong"),
    [
        (Made(gear_ratio=110, rpm=10.7).log(), {"gear ratio"}),
        (Made(gravity_knm=1930, shaft_kw=2980).log(), {"gravity moment"}),
        (Made(gravity_knm=6000, rpm=0.8, shaft_kw=0, pitch_deg=90).log(), {"gravity moment"}),
        (Made(rpm=16, shaft_kw=2100).log(["root", "generator_speed"]), {"top generator speed"}),
        (Made(rpm=9.6).log(["root"]), {"top generator speed"}),
        (Made(shaft_kw=7000).log(), {"top power"}),
        (replace(LIGHT, shaft_kw=3700).log(["root"]), {"power coefficient"}),
        (Made(rpm=12, shaft_kw=400, pitch_deg=0, wind_m_s=6).log(["root"]), {"tip-speed ratio"}),
    ],
)
def test_each_figure_tells_another_turbine(replay, log, wrong):
    checked = replay.check(log)
    assert checked.matches is False
    assert {check.name for check in checked.checks if not check.agrees} == wrong


def test_a_parked_rotor_is_not_said_to_fit(replay):
    assert replay.check(Made(rpm=1e-3, shaft_kw=0, pitch_deg=90).log()).matches is None


def test_a_gap_and_hours_of_standstill_hide_nothing(replay):
    log = replace(TEN_MW, seconds=3600).log()
    log.signals["generator_speed"][:30_000] = 0
    log.signals["generator_speed"][30_000:31_000] = np.nan
    assert found_in(replay, log)["gear ratio"] == pytest.approx(50, rel=1e-3)


def test_no_monitor_answers_for_another_turbine_and_no_key_is_lost(replay):
    usual = replay.report(read_log(FIXTURES / "pitch_15.outb"))
    found = replay.report(TEN_MW.log())
    assert usual["turbine"]["matches"] and usual["imbalance"]["verdict"] == "pitch"
    assert found["ice"]["verdict"] == found["imbalance"]["verdict"] == "unknown"
    assert found["inflow"]["in_range"] is False and found["inflow"]["yaw_deg"] is None
    for name in ("ice", "imbalance", "inflow"):
        assert found[name].keys() >= usual[name].keys()
        assert "gear ratio is 50, not 97" in found[name]["reason"]
    first = summary_lines(found)[0]
    assert first.startswith("Turbine: NREL 5 MW (built in).") and "--config" in first


def test_a_baseline_of_another_turbine_is_refused_by_name(replay):
    with pytest.raises(PydisconError, match=r"made\.csv is no baseline: .* gear ratio is 50"):
        replay.learn([TEN_MW.log()])


def test_the_table_says_which_log_does_not_fit(tmp_path):
    write_csv(tmp_path / "other.csv", replace(TEN_MW, seconds=60).log())
    done = discon("replay", FIXTURES / "mass_8.outb", "other.csv", "--workers", 1, cwd=tmp_path)
    rows = {line.split()[0]: line for line in done.stdout.splitlines() if line}
    assert rows[str(FIXTURES / "mass_8.outb")].endswith(" fits")
    assert rows["other.csv"].endswith("does not fit") and "gear ratio is 50" in rows["other.csv:"]
    assert rows["Turbine:"] == "Turbine: NREL 5 MW (built in)."
