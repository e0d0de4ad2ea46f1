import numpy as np
import pytest
from helpers import FIXTURES, discon, discon_json, output_of, own_log_of, simulate

from pycore.config.schema import read_setup
from pycore.errors import PydisconError
from pycore.inflow.training import train
from pycore.logs.reader import read_log
from pycore.logs.revolutions import Revolutions
from pycore.logs.writer import write_binary
from pycore.replay.monitors import Replay
from pycore.turbine.inflow_model import BUILT_IN_PATH, read_model

LIGHT = {"turbulence_intensity": 0.03}
# A power law's exponent times radius over hub height, and a little more for its curvature.
LINEAR_PER_EXPONENT = 0.75


@pytest.fixture(scope="module")
def replay():
    return Replay(read_setup(None))


def observed(folder, replay, wind, **tables):
    result = simulate(folder, duration_s=260, output_step_s=0.05, wind=LIGHT | wind, **tables)
    return replay.report(output_of(result, 60))["inflow"], result


@pytest.mark.parametrize(
    ("speed", "more"),
    [
        (7, {}),
        (15, {}),
        (15, {"wind": {"air_density_kg_m3": 1.1}}),
        (15, {"actuators": {"cyclic_pitch_deg": [0.8, -0.6]}}),
    ],
)
def test_the_log_holds_yaw_upflow_and_shear(tmp_path, replay, speed, more):
    wind = {"mean_m_s": speed, "yaw_deg": -9, "upflow_deg": 4, "shear_exponent": 0.3}
    more = dict(more)
    log = own_log_of(observed(tmp_path, replay, wind | more.pop("wind", {}), **more)[1]).between(90)
    assert np.degrees(log["inflow_yaw"].mean()) == pytest.approx(-9, abs=1)
    assert np.degrees(log["inflow_upflow"].mean()) == pytest.approx(4, abs=1)
    assert log["vertical_shear"].mean() == pytest.approx(0.3 * LINEAR_PER_EXPONENT, abs=0.02)
    assert log["rotor_wind"].mean() == pytest.approx(speed, rel=0.06) and log["inflow_valid"].all()


def test_reads_openfast_s_wind(replay):
    found = replay.report(read_log(FIXTURES / "pitch_15.outb"))["inflow"]
    assert found["in_range"] and len(found["ten_minute_means"]) == 1
    assert found["yaw_deg"] == pytest.approx(0, abs=1)
    assert found["vertical_shear"] == pytest.approx(0.2 * LINEAR_PER_EXPONENT, abs=0.02)


def test_says_when_outside_its_training(tmp_path, replay):
    found, _ = observed(tmp_path, replay, {"mean_m_s": 12, "yaw_deg": 35})
    assert not found["in_range"] and "outside the range" in found["reason"]


def test_says_once_that_gauges_are_missing(tmp_path, replay):
    sensor = [{"signal": "root_in_plane_2", "gain": 0}]
    _, result = observed(tmp_path, replay, {"mean_m_s": 12}, sensor=sensor)
    assert " ".join(result.messages).count("observer is off") == 1


def test_trains_on_labelled_logs(tmp_path):
    entries = []
    for speed in (8, 9):
        for yaw, exponent in ((0, 0.1), (14, 0.1), (0, 0.3)):
            wind = {"mean_m_s": speed, "yaw_deg": yaw, "shear_exponent": exponent}
            name = f"run{len(entries)}"
            simulate(tmp_path, name=name, duration_s=150, wind=wind)
            shear = exponent * LINEAR_PER_EXPONENT
            entries += [f"[[log]]\nfile='{name}/run.outb'\nyaw_deg={yaw}\nvertical_shear={shear}"]
    (tmp_path / "labels.toml").write_text("\n".join(entries))
    discon_json("train", "model.json", "--logs", "labels.toml", cwd=tmp_path)
    (tmp_path / "controller.toml").write_text("inflow.model = 'model.json'")
    own = Replay(read_setup(tmp_path / "controller.toml"))
    found, _ = observed(tmp_path, own, {"mean_m_s": 8.5, "yaw_deg": 6, "upflow_deg": 5})
    assert (found["yaw_deg"], found["upflow_deg"]) == pytest.approx((6, 5), abs=1.5)

    again = discon("train", "model.json", "--logs", "labels.toml", cwd=tmp_path)
    assert again.returncode != 0 and "exists already" in again.stderr
    quadratic = discon("train", "q.json", "--logs", "labels.toml", "--quadratic", cwd=tmp_path)
    assert quadratic.returncode != 0 and "must vary all four states" in quadratic.stderr


def test_the_quadratic_form_fits_what_the_linear_cannot(tmp_path, replay):
    wind = {"staircase_m_s": [8, 9], "stair_s": 600, "turbulence_intensity": 0.01}
    turns = replay.revolutions(output_of(simulate(tmp_path, duration_s=1200, wind=wind)))
    states = np.random.default_rng(0).uniform(-0.3, 0.3, (len(turns), 4))
    turns = Revolutions(turns.rows.copy())
    wave = 1e6 * states[:, 1] + 4e6 * states[:, 0] * states[:, 2]
    for blade in range(3):
        phase = 2 * np.pi * blade / 3
        turns[f"root_out_of_plane_{blade + 1}_cos"][:] = wave * np.cos(phase)
        turns[f"root_out_of_plane_{blade + 1}_sin"][:] = -wave * np.sin(phase)
    linear, quadratic = (train(turns, states, "", "", form).nodes[0] for form in (False, True))
    assert quadratic.coefficients[0][9] == pytest.approx(4e6, rel=0.01)
    assert quadratic.residual_covariance[0][0] < 0.01 * linear.residual_covariance[0][0]


def test_a_damaged_model_is_named(tmp_path):
    (tmp_path / "m.json").write_text(
        BUILT_IN_PATH.read_text().replace('"wind_m_s": 5', '"wind_m_s": 3')
    )
    with pytest.raises(PydisconError, match=r"m\.json.*rising wind"):
        read_model(tmp_path / "m.json")


def test_calibration_takes_out_a_gauge_s_gain(tmp_path, replay):
    def recorded(name, yaw_deg):
        wind = LIGHT | {"mean_m_s": 14, "yaw_deg": yaw_deg, "seed": len(name)}
        log = output_of(simulate(tmp_path, name=name, duration_s=200, wind=wind), 40)
        signals = {k: v * (1.005 if "in_plane" in k else 1) for k, v in log.signals.items()}
        write_binary(tmp_path / f"{name}.outb", signals, "gauges that read 0.5 % high")
        return read_log(tmp_path / f"{name}.outb")

    recorded("known", 0)
    log = recorded("unknown", 8)
    (tmp_path / "labels.toml").write_text(
        "[[log]]\nfile='known.outb'\nyaw_deg=0\nvertical_shear=0.15"
    )
    discon_json("train", "own.json", "--calibrate", "--logs", "labels.toml", cwd=tmp_path)
    (tmp_path / "controller.toml").write_text("inflow.model = 'own.json'")
    found = Replay(read_setup(tmp_path / "controller.toml")).report(log)["inflow"]
    assert abs(replay.report(log)["inflow"]["upflow_deg"]) > 2
    assert (found["yaw_deg"], found["upflow_deg"]) == pytest.approx((8, 0), abs=1)
