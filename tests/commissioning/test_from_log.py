"""The logs are OpenFAST's of the NREL 5 MW, made into those of a smaller turbine by similarity."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import FIXTURES, RATED_SPEED, Bench, discon, discon_json
from made_logs import Made, write_csv
from playing import wrapping

from pycore.commissioning.from_log import Known, commission_from_log
from pycore.commissioning.log_structure import edge_hz_of, tower_hz_of
from pycore.config.schema import Config, make_setup
from pycore.errors import PydisconError
from pycore.files.documents import write_json
from pycore.logs.log import Log
from pycore.logs.reader import read_log
from pycore.turbine.description import built_in_turbine
from pycore.turbine.rotor import OperatingPoint, SteadyRotor
from pycore.turbine.scaling import Size, scaled_turbine

SMALLER, GEAR_RATIO, LIGHTER, FINE_DEG = 107 / 126, 119.75, 0.7, -1.0
KNOWN = Known(107, 5000 * SMALLER**2)
# The NREL 5 MW's, from its report: a blade of 17,740 kg with a first moment of 363,231 kg m.
GRAVITY_KNM, EDGE_HZ, TOWER_HZ, GAIN = 363.231 * 9.807, 1.079, 0.312, 2.332


def smaller(name, without=()):
    """With power but no torque, its azimuth's zero at 133°, and its blades in reverse order."""
    log = read_log(FIXTURES / f"{name}.outb")
    signals = {
        "time": log.time * SMALLER,
        "azimuth": (log["azimuth"] + np.radians(133)) % (2 * np.pi),
        "generator_speed": log["generator_speed"] / SMALLER * GEAR_RATIO / 97,
        "rotor_speed": 1.04 * log["generator_speed"] / SMALLER / 97,
        "power": 0.944 * log["generator_speed"] * log["generator_torque"] * SMALLER**2,
        "wind_speed": log["wind_speed"],
        "tower_acceleration_y": log["tower_acceleration_y"] / SMALLER,
    }
    for new, old in enumerate((1, 3, 2), 1):
        signals[f"pitch_{new}"] = log[f"pitch_{old}"] + np.radians(FINE_DEG)
        for plane in ("root_in_plane", "root_out_of_plane"):
            signals[f"{plane}_{new}"] = LIGHTER * log[f"{plane}_{old}"]
    kept = {key: values for key, values in signals.items() if not key.startswith(tuple(without))}
    return Log("small.csv", log.step_s * SMALLER, kept)


def figures_of(made, origin="measured"):
    return {name: one.value for name, one in made.figures.items() if one.origin == origin}


@pytest.fixture(scope="module")
def light():
    return commission_from_log(smaller("mass_8"), KNOWN)


def test_light_wind_gives_the_structure_and_region_2(light):
    found = figures_of(light)
    assert found.pop("gear_ratio") == pytest.approx(GEAR_RATIO, rel=2e-4)
    assert found.pop("fine_pitch_deg") == pytest.approx(FINE_DEG, abs=0.01)
    assert found.pop("tower_frequency_hz") == pytest.approx(TOWER_HZ / SMALLER, rel=0.04)
    assert found == pytest.approx(
        {
            "gravity_moment_knm": LIGHTER * GRAVITY_KNM,
            "edge_frequency_hz": EDGE_HZ / SMALLER,
            "region_2_gain_nm_s2": GAIN * SMALLER**5 * (97 / GEAR_RATIO) ** 3,
        },
        rel=0.015,
    )
    assert figures_of(light, "inferred")["tip_speed_ratio"] == pytest.approx(7.55, abs=0.05)
    assert edge_hz_of(light.turbine) == pytest.approx(EDGE_HZ / SMALLER, rel=0.015)
    assert tower_hz_of(light.turbine) == pytest.approx(
        figures_of(light)["tower_frequency_hz"], 1e-3
    )
    assert "rated_rpm" not in light.turbine.scaled.known
    assert "`scale = 0.9615`" in " ".join(light.notes)


def test_strong_wind_gives_rated_speed_and_no_fine_pitch():
    made = commission_from_log(smaller("pitch_15"), KNOWN)
    found = figures_of(made)
    assert found["rated_rpm"] == pytest.approx(12.1 / SMALLER, rel=0.005)
    assert found["gravity_moment_knm"] == pytest.approx(LIGHTER * GRAVITY_KNM, rel=0.015)
    assert {"fine_pitch_deg", "region_2_gain_nm_s2"} <= figures_of(made, "scaled").keys()


def test_noise_and_harmonics_are_no_modes_and_a_given_figure_wins():
    log = Made().log()
    noise = np.random.default_rng(0).normal(0, 0.01, len(log.time))
    log.signals["tower_acceleration_y"] = noise + 0.1 * np.sin(log["azimuth"])
    made = commission_from_log(log, Known(126, 5000, rated_rpm=12.3))
    assert {"edge_frequency_hz", "tower_frequency_hz"} <= figures_of(made, "scaled").keys()
    assert made.config.ratings.speed_rad_s == pytest.approx(12.3 * 97 * np.pi / 30, rel=1e-3)


def test_a_log_with_no_gauges_no_generator_speed_and_a_wrong_anemometer_says_so():
    log = smaller("mass_8", ["root", "generator_speed"])
    log.signals["wind_speed"] *= 1.25
    made = commission_from_log(replace(log, unusable={"root_flap_1": "a bad cell"}), KNOWN)
    assert {"gear_ratio", "gravity_moment_knm"} <= figures_of(made, "scaled").keys()
    assert all(
        words in " ".join(made.notes)
        for words in ("direct drive", "blade 1, 2 and 3", "a bad cell", "anemometer")
    )


def test_the_stock_size_gives_the_stock_turbine_and_others_its_power_coefficient():
    def coefficient(turbine, ratio, pitch_deg):
        radius_m, gear_ratio = turbine.rotor.tip_radius_m, turbine.drivetrain.gear_ratio
        point = OperatingPoint(8.0, 8 * ratio / radius_m * gear_ratio, np.radians(pitch_deg))
        power_w = SteadyRotor(turbine).torque_nm(point) * point.generator_speed_rad_s
        return power_w / (0.5 * 1.225 * np.pi * radius_m**2 * 8**3)

    stock, same = built_in_turbine(), scaled_turbine(Size(63, 5e6, 97))
    assert (same.rotor, same.drivetrain, same.nacelle) == (
        stock.rotor,
        stock.drivetrain,
        stock.nacelle,
    )
    large = scaled_turbine(Size(120, 15e6, 1, tip_speed_ratio=9, fine_pitch_deg=-2))
    assert coefficient(large, 9, -2) == pytest.approx(coefficient(stock, 7.55, 0), abs=0.01)
    assert coefficient(large, 9, -2) > max(coefficient(large, ratio, -2) for ratio in (7.5, 10.5))
    assert edge_hz_of(large) == pytest.approx(edge_hz_of(stock) * 63 / 120)


def swapped(log):
    other = {"in_plane": "out_of_plane", "out_of_plane": "in_plane"}
    names = {f"root_{a}_{n}": f"root_{b}_{n}" for a, b in other.items() for n in (1, 2, 3)}
    return replace(log, signals={names.get(name, name): x for name, x in log.signals.items()})


@pytest.mark.parametrize(
    ("log", "known", "words"),
    [
        (Made().log(), Known(63, 5000), "1.6e\\+03 W/m²"),
        (Made().log(), Known(float("nan"), 5000), "--diameter-m is nan"),
        (Made().log(), Known(126, 3000), "1.67 times the rated power"),
        (Made().log(), Known(210, 5000), "tips would move at 13. m/s"),
        (Made().log(), Known(126, 5000, rated_rpm=15), "its top generator speed is"),
        (Made().log(["azimuth", "pitch"]), Known(126, 5000), "no azimuth or pitch 1"),
        (Made().log(["generator_speed"]), Known(126, 5000), "no generator speed"),
        (Made().log(azimuth=1e-3), Known(126, 5000), "azimuth does not follow"),
        (Made().log(generator_torque=-1), Known(126, 5000), "under 120 s of production"),
        (Made().log(root=1e-3), Known(126, 5000), "root moments' unit"),
        (Made().log(root_in_plane_2=0.5), Known(126, 5000), "do not show one steady weight"),
        (swapped(Made().log()), Known(126, 5000), "flap and edge are not swapped"),
    ],
)
def test_bad_input_is_named(log, known, words):
    with pytest.raises(PydisconError, match=words):
        commission_from_log(log, known)


def test_a_map_and_two_commands(tmp_path):
    path = write_csv(tmp_path / "log.csv", smaller("mass_8"))
    path.write_text(path.read_text().replace("GenPwr", "P_el"))
    (tmp_path / "map.toml").write_text('power = "P_el"')
    size = "--diameter-m", 107, "--rated-power-kw", 3600
    made = discon_json("init", "own", "--from", path, "--channels=map.toml", *size, cwd=tmp_path)
    assert made["figures"]["gear_ratio"] == {"value": GEAR_RATIO, "origin": "measured"}
    found = discon_json(
        "replay", path, "--channels=map.toml", "--config", made["config"], cwd=tmp_path
    )
    assert found["turbine"]["matches"] and found["turbine"]["source"] == made["turbine"]
    # The fixture's second blade has 100 kg more; here it is the third, lighter and shorter.
    heavy_kg = 100 * LIGHTER / SMALLER
    assert found["imbalance"]["mass_kg"] == pytest.approx([0, 0, heavy_kg], abs=15)
    sizeless = discon("init", "other", "--from", path, cwd=tmp_path)
    assert "--diameter-m" in sizeless.stderr and not (tmp_path / "other").exists()


def test_the_library_runs_a_guess_only_around_the_turbine_s_own_controller(tmp_path, light):
    write_json(tmp_path / "guess.json", light.turbine)
    named, undamped = 'turbine = "guess.json"\n', "damper.enabled = false\n"
    for config in (named + undamped, named + wrapping(tmp_path)):
        with pytest.raises(PydisconError, match="not for control"):
            Bench(tmp_path, config).step(RATED_SPEED)
    bench = Bench(tmp_path, named + undamped + wrapping(tmp_path))
    bench.step(RATED_SPEED)
    bench.close()


def test_a_guess_of_the_stock_size_does_not_get_the_stock_observer(tmp_path):
    write_json(tmp_path / "guess.json", commission_from_log(Made().log(), Known(126, 5000)).turbine)
    assert make_setup(Config(turbine="guess.json"), tmp_path).inflow_model is None
