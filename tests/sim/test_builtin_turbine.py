import numpy as np
import pytest
from helpers import FIXTURES, ROOT, output_of, own_log_of, read_case, simulate
from scipy.signal import csd

from benchmarks import agreement
from pycore import PydisconError
from pycore.logs.reader import read_log
from pycore.sim.case import Wind
from pycore.sim.run import run_case
from pycore.sim.wind import make_field, write_field
from pycore.turbine.description import built_in_turbine

STEADY = {"mean_m_s": 15, "shear_exponent": 0}
# The agreement with OpenFAST that docs/validation/simulator.md states.
CLAIMED = {"mean": 0.025, "del": 0.019, "frequency": 0.002}


@pytest.mark.parametrize("name", list(agreement.jobs("builtin")))
def test_agrees_with_openfast_in_the_same_wind(tmp_path, name):
    result = run_case(agreement.jobs("builtin")[name].case, name, ROOT, tmp_path, "builtin")
    theirs = agreement.figures(name, read_log(FIXTURES / f"{name}.outb"))
    ours = agreement.figures(name, output_of(result).thinned(2))
    for key, expected in theirs.items():
        claimed = CLAIMED.get(key.partition("_")[0], CLAIMED["frequency"])
        assert ours[key] == pytest.approx(expected, rel=claimed), key


def test_drives_rosco_and_finds_it_fresh_the_next_time(tmp_path):
    case = {"duration_s": 120, "wind": {"mean_m_s": 18, "turbulence_class": "B"}}
    first, second = (simulate(tmp_path, controller={"library": "rosco"}, **case) for _ in range(2))
    assert first.statistics["mean"]["power_kw"] == pytest.approx(5000, rel=0.005)
    assert first.statistics == second.statistics


def test_follows_a_staircase(tmp_path):
    case = read_case(ROOT / "openfast_cases" / "staircase.toml")
    result = run_case(case, "stairs", ROOT, tmp_path, "builtin")
    log = output_of(result)
    assert "Feathering" not in " ".join(result.messages)
    for end_s, power in {80: 1.75e6, 200: 5e6, 320: 5e6, 400: 5e6}.items():
        assert log.between(end_s - 10, end_s - 1)["power"].mean() == pytest.approx(power, rel=0.03)


def test_an_overspeed_stop_brings_the_rotor_to_idle(tmp_path):
    settings = {"protection": {"overspeed_ratio": 1.05}}
    wind = {"staircase_m_s": [12, 22, 22], "stair_s": 30}
    result = simulate(tmp_path, duration_s=90, wind=wind, controller={"settings": settings})
    assert "overspeed" in result.messages[0]
    assert np.abs(output_of(result, 80)["generator_speed"]).max() < 10


def test_a_pitch_error_comes_and_goes_and_is_hidden(tmp_path):
    fault = {"blades": [2], "pitch_error_deg": 1, "start_s": 40, "ramp_s": 10, "end_s": 100}
    result = simulate(tmp_path, duration_s=150, wind=STEADY, fault=[fault])

    def difference(log, name, start_s):
        part = log.between(start_s, start_s + 29.75)
        return np.mean(part[f"{name}_2"] - 0.5 * (part[f"{name}_1"] + part[f"{name}_3"]))

    true, seen = output_of(result), own_log_of(result)
    assert np.degrees(difference(true, "pitch", 60)) == pytest.approx(1, abs=0.01)
    assert np.abs(seen["pitch_2"] - seen["pitch_1"]).max() < 1e-6
    # OpenFAST gives 800 kN·m a degree at this wind.
    assert difference(true, "root_out_of_plane", 60) == pytest.approx(-800e3, rel=0.02)
    assert abs(difference(true, "root_out_of_plane", 115)) < 20e3


def test_added_mass_shows_in_the_gravity_moment(tmp_path):
    fault = {"added_mass_kg": 104, "start_s": 100}
    log = output_of(simulate(tmp_path, duration_s=200, wind=STEADY, fault=[fault]))

    def amplitude(start_s):
        part = log.between(start_s, start_s + 59)
        basis = np.column_stack(
            [np.sin(part["azimuth"]), np.cos(part["azimuth"]), 0 * part.time + 1]
        )
        return np.linalg.lstsq(basis, part["root_in_plane_1"])[0][0]

    assert amplitude(140) - amplitude(40) == pytest.approx(38e3, rel=0.08)  # as in OpenFAST


def test_changed_polars_cost_power(tmp_path):
    fault = {"lift_factor": 0.9, "drag_increment": 0.02, "start_s": 60}
    log = output_of(simulate(tmp_path, duration_s=180, wind={"mean_m_s": 9}, fault=[fault]))
    assert 0.7 < log.between(160)["power"].mean() / log.between(40, 60)["power"].mean() < 0.9


def test_sensors_and_actuators(tmp_path):
    result = simulate(
        tmp_path,
        duration_s=100,
        output_step_s=0.0125,
        wind={"mean_m_s": 16, "turbulence_class": "B", "yaw_deg": 10},
        controller={"settings": {"log": {"interval_s": 0.0125}}},
        actuators={"torque_delay_s": 0.05, "pitch_frequency_hz": 1.0, "pitch_damping_ratio": 0.7},
        sensor=[
            {"signal": "generator_speed", "unit": "rpm", "noise": 1, "bias": 3},
            {"signal": "root_out_of_plane_1", "gain": 1.03, "delay_s": 0.1},
        ],
    )
    true, seen = output_of(result), own_log_of(result)
    error_rpm = (seen["generator_speed"] - true["generator_speed"]) * 30 / np.pi
    assert (error_rpm.mean(), error_rpm.std()) == pytest.approx((3, 1), abs=0.05)
    moment = "root_out_of_plane_1"
    assert seen[moment][8:] == pytest.approx(1.03 * true[moment][:-8], abs=500)
    assert true["generator_torque"][5:] == pytest.approx(seen["torque_demand"][:-5], abs=2)
    lags = [np.std(true["pitch_1"][n:] - seen["pitch_demand"][:-n]) for n in range(1, 40)]
    assert (1 + np.argmin(lags)) * 0.0125 == pytest.approx(2 * 0.7 / (2 * np.pi), abs=0.025)
    assert np.degrees(true["yaw_error"].mean()) == pytest.approx(10, abs=0.3)


def test_turbulence_has_the_iec_spectrum_and_coherence():
    field = make_field(Wind(mean_m_s=12, turbulence_intensity=0.15), built_in_turbine(), 1800)
    assert field.velocity[:, :, 6, 0].mean() == pytest.approx(12, abs=1e-3)
    left, right = field.velocity[:, :-1, :, 0], field.velocity[:, 1:, :, 0]
    frequency, own = csd(left, left, 20, nperseg=4096, axis=0)
    own, cross = own.real.mean((1, 2)), csd(left, right, 20, nperseg=4096, axis=0)[1].mean((1, 2))
    band = (frequency > 0.03) & (frequency < 0.15)
    # IEC 61400-1, annex B: above 60 m both lengths are 340.2 m. The wind's SD is 1.8 m/s.
    reduced = frequency[band] * 340.2 / 12
    kaimal = 1.8**2 * 4 * reduced / (1 + 6 * reduced) ** (5 / 3)
    assert np.mean((frequency * own)[band] / kaimal) == pytest.approx(1, 0.02)
    coherence = np.exp(-12 * field.spacing_y_m / 340.2 * np.hypot(reduced, 0.12))
    assert (cross.real / own)[band] == pytest.approx(coherence, abs=0.06)


def test_a_turbsim_file_gives_the_run_of_its_field(tmp_path):
    wind = {"mean_m_s": 10, "turbulence_class": "A", "seed": 5}
    write_field(make_field(Wind(**wind), built_in_turbine(), 60), tmp_path / "wind.bts")
    made = simulate(tmp_path, duration_s=60, wind=wind).statistics
    read = simulate(tmp_path, duration_s=60, wind={"file": "wind.bts"}).statistics
    assert read["del"] == pytest.approx(made["del"], rel=2e-3)


def test_a_run_leaves_other_peoples_folders_alone(tmp_path):
    (tmp_path / "case").mkdir()
    (tmp_path / "case" / "controller.toml").write_text("mine")
    with pytest.raises(PydisconError, match="not an empty folder"):
        simulate(tmp_path, wind=STEADY)
    assert (tmp_path / "case" / "controller.toml").read_text() == "mine"
