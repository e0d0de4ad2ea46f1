"""What the damper, the trim and the wind observer may learn while there is ice."""

import json
from pathlib import Path

import numpy as np
from helpers import own_log_of, simulate

from pycore.sim.run_report import run_scenes

MISALIGNED = {"blades": [2], "pitch_error_deg": 1.0}
QUICK = {
    "experiment": {"enabled": True, "trial_pairs": 3},
    "imbalance": {"correct": True, "measure_s": 300},
    "ice": {"measure_s": 450},
}


def run(folder, duration_s, *faults, wind_m_s=14, settings=QUICK):
    return simulate(
        folder,
        duration_s=duration_s,
        output_step_s=0.5,
        wind={"mean_m_s": wind_m_s, "turbulence_class": "C", "grid_points": 7},
        turbine={"shaft_stiffness_factor": 1.2, "shaft_damping_factor": 0.3},
        fault=list(faults),
        controller={"settings": settings},
    )


def stored(result):
    path = Path(result.output).with_name("learned.json")
    learned = json.loads(path.read_text()) if path.exists() else {}
    return {part: learned[part] for part in ("damper", "trim", "ice") if learned.get(part)}


def spread_deg(trim_deg):
    return np.ptp(np.add([0, 1, 0], trim_deg))


def test_tunes_and_trims_under_light_ice_but_stores_nothing(tmp_path):
    result = run(tmp_path, 700, MISALIGNED, {"ice": "start"})
    damper, balance = result.findings["drivetrain"], result.findings["imbalance"]
    assert result.findings["ice"]["verdict"] == "warning"
    assert damper["source"] == "learned" and damper["provisional"]
    assert spread_deg(balance["trim_deg"]) < 0.2 and balance["provisional"]
    assert stored(result) == {}
    log = own_log_of(result)
    assert log.between(60, 200)["inflow_valid"].any()
    assert not log.between(260)["inflow_valid"].any(), "lest the vane be corrected by it"
    scenes = run_scenes(result, tmp_path / "case")
    assert all("not stored" in scenes[name].findings[0] for name in ("drivetrain", "imbalance"))
    assert scenes["inflow"].headline == "Ice hides the wind's direction"


def test_both_are_measured_again_and_stored_once_the_ice_has_gone(tmp_path):
    result = run(tmp_path, 1900, MISALIGNED, {"ice": "light", "end_s": 600})
    assert result.findings["ice"]["verdict"] == "clear"
    assert " ".join(result.messages).count("The drivetrain's first mode is at") == 2
    learned = stored(result)
    assert learned["damper"]["bands"] == result.findings["drivetrain"]["bands"]
    assert spread_deg(learned["trim"]["offsets_deg"]) < 0.1
    assert not any(result.findings[name]["provisional"] for name in ("drivetrain", "imbalance"))


def test_uneven_ice_is_not_trimmed_as_a_pitch_error(tmp_path):
    settings = {"imbalance": {"correct": True}}
    result = run(tmp_path, 640, {"ice": "light", "blades": [1]}, wind_m_s=10, settings=settings)
    balance = result.findings["imbalance"]
    assert balance["pitch_error_deg"][0] > 0.3 and balance["pitch_may_be_ice"]
    assert not any(balance["trim_deg"]) and stored(result) == {}


def test_a_warning_takes_back_what_was_stored_while_the_ice_began(tmp_path):
    settings = QUICK | {"ice": {"measure_s": 600}}
    ice = {"ice": "light", "start_s": 270}
    before = run(tmp_path, 560, MISALIGNED, ice, settings=settings)
    assert before.findings["ice"]["verdict"] == "clear"
    assert stored(before).keys() == {"damper", "trim"}
    after = run(tmp_path, 640, MISALIGNED, ice, settings=settings)
    assert after.findings["ice"]["verdict"] == "warning" and stored(after) == {}
    assert spread_deg(after.findings["imbalance"]["trim_deg"]) < 0.2, "it stays in use"
