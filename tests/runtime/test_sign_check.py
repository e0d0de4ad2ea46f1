"""Load signals of the wrong sign, on the built-in turbine."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import own_log_of, simulate
from playing import STEP_S, play

from pycore.sim.open_loop import records_of

ROOTS = [f"root_out_of_plane_{blade}" for blade in (1, 2, 3)]
FORE_AFT = "tower_acceleration_x"
GUSTY = {"mean_m_s": 18, "turbulence_class": "B", "grid_points": 5}


@pytest.fixture
def run(tmp_path, tuned):
    def run(flipped=(), wind=GUSTY, sensors=(), **tables):
        settings = {"individual_pitch": {"enabled": True}, "log": {"interval_s": STEP_S}}
        return simulate(
            tmp_path,
            **{"duration_s": 200, "step_s": STEP_S} | tables,
            wind=wind,
            sensor=[*sensors, *({"signal": name, "gain": -1.0} for name in flipped)],
            controller={"config": tuned["config"], "settings": settings},
        )

    return run


def complaints(result):
    return [text for text in result.messages if "wrong sign" in text]


def cyclic_deg(result, from_s):
    log = own_log_of(result).between(from_s)
    return np.degrees(np.abs(log["pitch_1"] - log["pitch_2"]).max())


def test_one_reversed_gauge_is_named_and_individual_pitch_rests(run):
    (said,) = complaints(result := run(ROOTS[1:2]))
    assert "on blade 2 (record 31), so thrust feedback and individual pitch rest" in said
    assert cyclic_deg(result, 100) > 1 and cyclic_deg(result, 170) < 0.01


def test_in_steady_wind_the_mean_moment_tells(run):
    (said,) = complaints(run(ROOTS, wind={"mean_m_s": 16}))
    assert "records 30, 31 and 32" in said


def test_large_offsets_and_a_turned_nacelle_raise_no_alarm(run):
    offsets = [{"signal": name, "unit": "kN-m", "bias": -9000} for name in ROOTS]
    result = run(sensors=offsets, turbine={"heading_deg": 170})
    assert not complaints(result) and cyclic_deg(result, 170) > 1


def test_a_stalled_rotor_raises_no_alarm(run):
    assert not complaints(run(wind=GUSTY | {"mean_m_s": 13}, fault=[{"ice": "extreme"}]))


def test_reversed_signals_stop_moving_the_pitch_also_after_a_restore(run, tmp_path):
    result = run([*ROOTS, FORE_AFT])
    assert ["records 53 and 54" in text for text in complaints(result)] == [False, True]
    folder, inputs = Path(result.output).parent, records_of(own_log_of(result), 130)
    config, save = (folder / "controller.toml").read_text(), round(100 / STEP_S)
    whole, said = play(folder, config, inputs, saves=[save])
    assert said.count("wrong sign") == 2

    late = round(170 / STEP_S)
    inputs[late:, [29, 30, 31, 52]] *= 0.5
    restored, _ = play(folder, config, inputs, first=save)
    assert np.array_equal(restored, whole[save:])
    found = json.loads((folder / "run.pydiscon.json").read_text())["messages"]
    assert sum("wrong sign" in one["text"] for one in found) == 2
