"""Orders from the host, yaw, and every block under bad input and across a checkpoint."""

import tomllib
from math import nan, pi, radians
from pathlib import Path

import numpy as np
import pytest
from helpers import NO_DAMPER, RATED_SPEED, own_log_of, simulate

from pycore import PydisconError, library_path
from pycore.config.schema import Config
from pycore.config.text import as_toml
from pycore.files.documents import validate
from pycore.sim.library import Library
from pycore.sim.open_loop import records_of
from pycore.sim.preparation import merged
from pycore.step.host.records import Record

ORDERS = NO_DAMPER + "operation = {command_record = 130, power_record = 131, start_up = true}\n"
YAW_RATE = Record.YAW_RATE_DEMAND.at


@pytest.fixture
def all_blocks(tuned):
    more = {
        "individual_pitch": {"enabled": True},
        "yaw": {"enabled": True, "correct_vane": True, "learning_s": 100},
        "exclusion": {"enabled": True},
    }
    config = merged(tomllib.loads(Path(tuned["config"]).read_text()), more)
    return as_toml(validate(config | {"turbine": tuned["turbine"]}, Config, "all blocks"), "")


@pytest.fixture(scope="module")
def yawed_by_9_deg(tmp_path_factory):
    """Rows of records, at 20 Hz."""
    result = simulate(
        tmp_path_factory.mktemp("yawed"),
        duration_s=600,
        wind={"mean_m_s": 14, "turbulence_intensity": 0.05, "yaw_deg": 9},
        controller={"settings": {"log": {"interval_s": 0.05}}},
    )
    return records_of(own_log_of(result), 130)


def play(library, records, rows):
    demands = []
    for row in rows:
        records[:128] = row[:128]
        records[61:64] = 300, 165, 12601
        library.call(records, int(row[1] > 0))
        demands.append(records[41:48].copy())
    return np.array(demands)


@pytest.mark.parametrize(("order", "rate_deg_s"), [(1, 4), (nan, 4), (7, 4), (2, 8)])
def test_an_order_feathers_and_only_an_emergency_lasts(bench, order, rate_deg_s):
    host = bench(ORDERS, pitch=0.2)
    host.hold(RATED_SPEED, 1)
    host.records[129] = order
    assert host.hold(RATED_SPEED, 2)[-1, 1] == pytest.approx(
        0.2 + radians(2 * rate_deg_s), abs=0.003
    )
    host.records[129] = 0
    assert (host.hold(RATED_SPEED, 20)[-1, 1] > 1.5) == (order == 2)


def test_power_follows_its_record_along_a_ramp_and_ignores_nonsense(bench):
    host = bench(ORDERS, pitch=0.2)
    full = host.hold(RATED_SPEED, 1)[-1, 0]
    host.records[130] = 0.5
    torque = host.hold(RATED_SPEED, 15)[:, 0] / full
    assert torque[[400, -1]] == pytest.approx([0.7625, 0.5], abs=0.005)
    host.records[130] = nan
    assert host.hold(RATED_SPEED, 5)[-1, 0] == pytest.approx(0.5 * full)


@pytest.mark.parametrize("wind_deg", [4, 25, -25, 179])
def test_the_nacelle_turns_into_the_wind_and_no_further(bench, wind_deg):
    host, heading = bench("yaw.enabled = true", step_s=0.1), [0.0]
    for step in range(7000):
        vane = radians(wind_deg + 8 * np.sin(0.1 * step)) - heading[-1]
        host.step(100, yaw_error=(vane + pi) % (2 * pi) - pi if step % 50 else nan)
        heading.append(heading[-1] + 0.1 * host.records[YAW_RATE])
    error_deg = (wind_deg - np.degrees(heading[-1]) + 180) % 360 - 180
    assert abs(error_deg) < 6 and (heading[-1] == 0) == (wind_deg == 4)
    assert np.abs(np.diff(heading)).sum() == pytest.approx(abs(heading[-1]), abs=0.05)


@pytest.mark.parametrize("corrects", [True, False])
def test_the_observer_shows_what_a_biased_vane_hides(bench, yawed_by_9_deg, corrects):
    rows = yawed_by_9_deg.copy()
    rows[:, Record.YAW_ERROR.at] = 0
    host = bench(
        f"yaw = {{enabled = true, learning_s = 100, correct_vane = {corrects}}}".lower(),
        step_s=0.05,
    )
    rates = play(host.library, host.records, rows)[:, -1]
    assert rates.min() == 0 and (rates.max() > 0) == corrects


def test_every_block_goes_on_from_a_checkpoint(bench, all_blocks, yawed_by_9_deg, tmp_path):
    host, rows = bench(all_blocks, step_s=0.05), yawed_by_9_deg[:4000]
    play(host.library, host.records, rows[:2345])
    saver = Library(library_path(), tmp_path / "saved.chkp", str(tmp_path / "bench"))
    saver.call(host.records, -8)
    whole = play(host.library, host.records, rows[2345:])
    saver.call(host.records, -9)
    assert np.array_equal(play(saver, host.records, rows[2345:]), whole)
    assert np.ptp(whole[:, 0] - whole[:, 1]) > 0.005 and whole[:, -1].any()
    saver.unload()


@pytest.mark.parametrize("sample", [nan, np.inf, -1e30, 1e7, 0.0])
def test_no_wild_signal_lingers_in_any_block(bench, all_blocks, yawed_by_9_deg, sample):
    rows = yawed_by_9_deg[:3000].copy()
    host = bench(all_blocks, step_s=0.05)
    clean = play(host.library, host.records, rows)
    for at, record in enumerate(r for r in Record if r > 3 and r not in (10, 49, 50, 51, 61, 129)):
        rows[600 + 10 * at, record.at] = sample
    host = bench(all_blocks, step_s=0.05)
    wild = play(host.library, host.records, rows)
    assert np.isfinite(wild).all() and host.said("Feathering") == host.said("Stopping") == 0
    assert np.abs(wild - clean)[:, :4].max() < radians(1)
    assert np.abs(wild - clean)[:, 5].max() < 4000


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ("smoothing.enabled = true", 'torque.law = "pi"'),
        ('pitch.law = "table"', "needs `gains`"),
        ("peak_shaving = {enabled = true, schedule = [[9, 0], [8, 1]]}", "rise"),
        ("operation.command_record = 47", "command_record"),
        ('torque.law = "pi"\nexclusion = {enabled = true, speeds_rad_s = [95, 85]}', "exclusion"),
        ("resonance.enabled = true", 'torque.law = "pi"'),
        ("resonance = {width_ratio = 0.1, torque_ratio = 0.1}", "under 0.0859"),
        ("operation.storm_wind_m_s = 20", "restart_wind_m_s"),
    ],
)
def test_settings_that_cannot_work_are_named(bench, config, words):
    with pytest.raises(PydisconError, match=words):
        bench(config).step(100)
