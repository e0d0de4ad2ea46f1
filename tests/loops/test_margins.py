"""Margins from a test signal: on a known linear loop, and on the built-in turbine."""

from dataclasses import replace
from math import degrees, pi
from pathlib import Path

import control
import numpy as np
import pytest
from floating_host import STEP_S, FloatingHost
from helpers import FIXTURES, RATED_SPEED, discon, discon_json, output_of, own_log_of, simulate
from scipy.io import loadmat
from scipy.signal import lfilter, periodogram

from pycore import library_path
from pycore.config.schema import read_setup
from pycore.logs.log import Log
from pycore.loops.identification.margins import margins_of
from pycore.loops.offline import margins_from_log
from pycore.loops.swaying import swaying
from pycore.turbine.description import read_turbine

GUSTY = {"mean_m_s": 18, "turbulence_class": "B", "seed": 3}
DT = 0.05
PLANT = control.c2d(control.tf(-1, np.polymul([1, 0.2], [0.4, 1])), DT)
LAW = control.c2d(control.tf([-1.0, -0.3], [0.3, 1, 0]), DT, "tustin")


def test_margins_are_python_control_s():
    loop, hz = control.tf([3, 1], [1, 3, 3, 0.5, 0]), np.geomspace(0.005, 5, 2000)
    found = margins_of(loop(2j * pi * hz), hz)
    gain, phase, modulus, _, crossover, _ = control.stability_margins(loop)
    delay = np.radians(phase) / crossover
    expected = gain, phase, delay, modulus
    assert [one.value for one in found.values()][:4] == pytest.approx(expected, rel=1e-3)
    sensitivity = 1 / (1 + loop(2j * pi * found["bandwidth_hz"].value))
    assert abs(sensitivity) == pytest.approx(0.5**0.5, rel=1e-3)


def linear_log(seed, noise, seconds=900):
    time = np.arange(0, seconds, DT)
    hz = 0.03 * 40 ** (1 - np.abs(time / 100 % 2 - 1))
    test = np.sin(2 * pi * np.cumsum(hz) * DT) * np.minimum(1, 0.3 / hz) * (time > 5)
    white = np.random.default_rng(seed).standard_normal(len(time))
    wind = lfilter([noise], [1, -0.995], white)

    def through(system, signal):
        return control.forced_response(system, time, signal).outputs

    speed = through(control.feedback(PLANT, LAW), test + wind)
    demand = test - through(LAW, speed)
    signals = {"torque_loop_test": test, "torque_loop_demand": demand, "generator_speed": speed}
    return Log("made", DT, {"time": time} | signals)


def test_the_errors_cover_the_truth_and_are_not_idle():
    hz = np.geomspace(0.01, 3, 2000)
    true = margins_of((PLANT * LAW)(np.exp(2j * pi * hz * DT)), hz)
    found = [margins_from_log(linear_log(seed, 0.08), read_setup(None)) for seed in range(10)]
    for name in ("gain_margin", "phase_margin_deg", "modulus_margin"):
        figures = [one.margins[name] for one in found]
        scores = [(one.value - true[name].value) / one.sd for one in figures]
        assert 0.3 < np.sqrt(np.mean(np.square(scores))) < 1.5, name


def test_the_chirp_lingers_at_the_gain_margin_and_keeps_to_its_swings(tmp_path, tuned):
    test = {"enabled": True, "duration_s": 640, "tower_m_s2": 0.3, "speed_ratio": 0.02}
    settings = {"config": tuned["config"], "settings": {"loop_test": test}}
    log = own_log_of(simulate(tmp_path, duration_s=660, wind={"mean_m_s": 18}, controller=settings))
    at_hz = margins_from_log(log, read_setup(Path(tuned["config"]))).margins["gain_margin"]

    def power_there(part):
        hz, density = periodogram(part["pitch_loop_test"], 1 / log.step_s)
        return density[np.abs(hz / at_hz.frequency_hz - 1) < 0.15].mean()

    late = log.between(220)
    assert power_there(late) > 10 * power_there(log.between(35, 185))
    assert 0.8 < np.abs(late["tower_acceleration_x"]).max() / 0.3 < 1.2
    assert 0.8 < np.abs(late["generator_speed"] / RATED_SPEED - 1).max() / 0.02 < 1.2


def test_too_little_coherence_is_unknown_with_the_length_that_would_do():
    short = margins_from_log(linear_log(0, 0.4, 300), read_setup(None)).margins["phase_margin_deg"]
    assert short.value is None and "minutes" in short.reason and short.needed_s > 300
    longer = margins_from_log(linear_log(1, 0.4, 1.5 * short.needed_s), read_setup(None))
    assert longer.margins["phase_margin_deg"].value


def test_a_plant_that_does_not_answer_is_unknown():
    log = linear_log(0, 0.1)
    deaf = replace(
        log, signals=log.signals | {"generator_speed": linear_log(1, 90)["generator_speed"]}
    )
    found = margins_from_log(deaf, read_setup(None))
    assert found.verdict == "unknown" and "hardly follows" in found.reason and not found.margins


def test_a_constant_test_signal_is_unknown():
    log = linear_log(0, 0.1, 200)
    stuck = replace(log, signals=log.signals | {"torque_loop_test": 0 * log.time + 1})
    assert "does not change" in margins_from_log(stuck, read_setup(None)).reason


def test_the_pitch_loop_needs_four_columns_and_bears_wake_mixing(tmp_path):
    def measured(name, wind, seconds, test, **settings):
        settings["loop_test"] = {"enabled": True, "duration_s": seconds - 60} | test
        tables = {"wind": wind | {"mean_m_s": 23}, "controller": {"settings": settings}}
        log = own_log_of(simulate(tmp_path, name=name, duration_s=seconds, **tables))
        names = "time", "generator_speed", "pitch_loop_test", "pitch_loop_demand"
        bare = replace(log, signals={name: log[name] for name in names})
        return margins_from_log(bare, read_setup(tmp_path / name / "controller.toml"))

    steady = measured("steady", {}, 400, {"pitch_deg": 0.3})
    mixing = {"pattern": "pulse", "amplitude_deg": 0.5, "frequency_hz": 0.06}
    gusty = measured("gusty", GUSTY, 1200, {}, wake_mixing=mixing)
    for name in ("gain_margin", "phase_margin_deg"):
        found = gusty.margins[name]
        assert abs(found.value - steady.margins[name].value) < 2.5 * found.sd
    narrow = measured("narrow", {}, 300, {"low_hz": 0.15})
    assert narrow.verdict == "unknown" and "loop_test.low_hz" in narrow.reason


def test_turbulence_near_rated_wind_is_unknown_and_no_instability(tmp_path, tuned):
    control = {"config": tuned["config"], "settings": {"loop_test": {"enabled": True}}}
    wind = GUSTY | {"mean_m_s": 13, "seed": 2}
    log = own_log_of(simulate(tmp_path, duration_s=1100, wind=wind, controller=control))
    found = margins_from_log(log, read_setup(Path(tuned["config"])))
    assert "two regions" in found.reason and not any("oscillate" in one for one in found.warnings)


def test_a_log_without_a_test_says_how_to_make_one():
    assert "loop_test.enabled" in discon("margins", FIXTURES / "turbulent_18.outb").stderr


@pytest.mark.parametrize(
    ("lines", "options", "words"),
    [
        ("wind.mean_m_s = 7", [], "never played"),
        ("wind.mean_m_s = 16\nfault = [{grid_loss = true, start_s = 80}]", [], "grid loss"),
        ("wind.mean_m_s = 16\nturbine.individual_pitch = false", ["--loop", "tilt"], "for each"),
        ("wind.mean_m_s = 7", ["--export", "a.mat"], "is not written"),
        ("wind.mean_m_s = 7", ["--start", "0"], "go with a log"),
        ("wind.mean_m_s = 7\ncontroller.settings.self_tuning.enabled = true", [], "discon tuned"),
    ],
)
def test_a_case_that_shows_no_margins_says_why(tmp_path, lines, options, words):
    (tmp_path / "case.toml").write_text(f'simulator = "builtin"\nduration_s = 130\n{lines}')
    done = discon("margins", "case.toml", *options, cwd=tmp_path)
    assert words in done.stdout + done.stderr and "±" not in done.stdout


def test_rosco_oscillates_at_the_delay_and_has_the_law_that_were_measured(tmp_path, decks):
    case = 'step_s = 0.025\ncontroller.library = "rosco"\nwind.turbulence_class = "B"\n'
    (tmp_path / "case.toml").write_text(case)
    options = "--wind", 18, "--simulator", "builtin", "--export", "r.mat", "--report", "r.html"
    [found] = discon_json("margins", "case.toml", *options, cwd=tmp_path)["loops"]

    def swing_deg(factor):
        delay = {"pitch_delay_s": factor * found["margins"]["delay_margin_s"]["value"]}
        tables = {"wind": {"mean_m_s": 18}, "controller": {"library": "rosco"}, "actuators": delay}
        return degrees(
            np.ptp(output_of(simulate(tmp_path, duration_s=150, **tables), 120)["pitch_1"])
        )

    assert swing_deg(0.6) < 0.2 and swing_deg(1.2) > 2
    [tower] = found["modes"]
    assert tower["open_frequency_hz"] == pytest.approx(0.33, rel=0.03)
    stored = loadmat(tmp_path / "r.mat")
    law = control.frd(stored["controller"][0], stored["omega_rad_s"][0], smooth=True)
    # From its input file: the gains near 15 deg, behind a first-order filter.
    assert -law(0.8j) == pytest.approx((0.0061 + 0.0033 / 0.8j) / (1 + 0.8j / 1.57), rel=0.1)
    assert (tmp_path / "r.html").read_text().count("<img") == 2


def test_it_waits_below_rated_and_ends_at_its_bounds(tmp_path, tuned):
    def run(wind, **test):
        control = {"config": tuned["config"], "settings": {"loop_test": {"enabled": True} | test}}
        return simulate(
            tmp_path, duration_s=400, wind=GUSTY | {"mean_m_s": wind}, controller=control
        )

    calm = run(7)
    assert not own_log_of(calm).has("pitch_loop_test") and "waits" in " ".join(calm.messages)
    bounded = run(18, max_speed_ratio=1.02, max_breaks=3)
    assert "ends early, after 3 breaks" in " ".join(bounded.messages)
    log = own_log_of(bounded)
    assert not log.between(300).has("pitch_loop_test")
    assert log["generator_speed"].max() < 1.1 * RATED_SPEED


@pytest.mark.parametrize("loop", ["tilt", "yaw"])
def test_the_azimuth_offset_grows_by_the_angle_that_a_delay_takes(tmp_path, tuned, loop):
    def measured(delay_s):
        test = {"enabled": True, "loop": loop, "duration_s": 480}
        settings = {"loop_test": test, "individual_pitch": {"enabled": True}}
        tables = {"controller": {"config": tuned["config"], "settings": settings}, "wind": GUSTY}
        result = simulate(tmp_path, duration_s=570, actuators={"pitch_delay_s": delay_s}, **tables)
        return result.findings["loops"]

    prompt, late = measured(0), measured(0.5)
    grown = late["azimuth_offset_deg"]["value"] - prompt["azimuth_offset_deg"]["value"]
    assert grown == pytest.approx(degrees(0.5 * RATED_SPEED / 97), abs=4)
    assert late["verdict"] == "measured"


@pytest.mark.parametrize(("damping", "words"), [(0.04, "little damping"), (0.001, "without dying")])
def test_only_a_platform_that_does_not_die_down_is_a_limit_cycle(damping, words):
    pole = np.exp(2 * pi * 0.033 * (-damping + 1j))
    white = np.random.default_rng(0).standard_normal(5000)
    tilt = lfilter([1], np.poly([pole, pole.conj()]), white)[-3000:]
    tilt *= np.radians(0.7) / tilt.std()
    assert words in swaying(np.column_stack([np.diff(tilt, 2), -np.diff(tilt)[1:]]), 1.0)


def test_negative_damping_of_the_platform_is_named_only_where_it_is(tmp_path, decks):
    def config(name):
        deck = decks / f"IEA-15-240-RWT/IEA-15-240-RWT-{name}/IEA-15-240-RWT-{name}.fst"
        return discon_json("init", tmp_path / name, "--from", deck)

    fixed, afloat = config("Monopile"), config("UMaineSemi")
    host = FloatingHost(read_turbine(Path(afloat["turbine"])), 0.036)
    white = np.random.default_rng(0).standard_normal(round(900 / STEP_S))
    winds = 14 + lfilter([0.07], [1, -0.9985], white)

    def warning(made):
        rows = host.run(library_path(), Path(made["config"]), winds, 0.79, np.radians(9))[2000::20]
        return swaying(np.column_stack([np.diff(rows[:, 4], 2), rows[1:-1, 1]]), 1.0)

    assert "Negative damping of platform pitch" in warning(fixed) and not warning(afloat)
