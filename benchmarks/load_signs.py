"""Load signals of the wrong sign: what they cost, how soon they are noticed, and false alarms.

On the built-in turbine, with individual pitch added to what `discon init` tunes. An unchecked run
has the check taken out. The check ends once it has found a sign, so each healthy run's log is also
played to a new one from each of its windows on.
"""

from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.campaign import Job, publish, run
from benchmarks.tuned_turbines import NREL_5MW, TURBINES, TunedTurbine
from pycore.config.schema import read_setup
from pycore.feature.plant import Plant
from pycore.logs.log import Log
from pycore.logs.reader import read_log
from pycore.runtime.sign_check import SignFinder, Signs
from pycore.sim.run import Result
from pycore.turbine.fatigue import STEEL_SLOPE, equivalent_load

ROOTS = [f"root_out_of_plane_{blade}" for blade in (1, 2, 3)]
FLIPS = {"roots": ROOTS, "one root": ROOTS[1:2], "fore-aft": ["tower_acceleration_x"]}
SEED = 8100
_WINDOW_S = 30.0


def case(turbine: TunedTurbine, wind_m_s: float, **changes: Any) -> Job:
    wind = {"mean_m_s": wind_m_s, "seed": SEED + round(wind_m_s), "grid_points": 9}
    settings = {"individual_pitch": {"enabled": True}} | changes.pop("settings", {})
    one = turbine.ours(settings, wind=wind | changes.pop("wind", {}), **changes)
    return Job(one.name, "builtin", one.content | {"step_s": 0.025, "output_step_s": 0.1})


def noticed_s(result: Result) -> list[float]:
    return [float(text.split()[0]) for text in result.messages if "wrong sign" in text]


def flipped(turbine: TunedTurbine, wind_m_s: float, signals: list[str]) -> Job:
    return case(turbine, wind_m_s, sensor=[{"signal": name, "gain": -1.0} for name in signals])


def cost(wind_m_s: float, signals: list[str]) -> dict[str, Any]:
    """The tower's DEL over the healthy run's, in the whole run and in its second half."""
    one = flipped(NREL_5MW, wind_m_s, signals)
    with patch.object(SignFinder, "add", return_value=[]):
        unchecked = run(Job(f"{one.name}-unchecked", one.simulator, one.content))
    figures: dict[str, Any] = {"noticed_s": noticed_s(run(one))}
    for name, from_s in (("whole", 60), ("from 330 s", 330)):
        healthy, *others = (
            equivalent_load(log["tower_base_moment"], log.step_s, STEEL_SLOPE)
            for result in (run(case(NREL_5MW, wind_m_s)), unchecked, run(one))
            for log in [read_log(Path(result.output)).between(from_s)]
        )
        figures[name] = dict(
            zip(("unchecked", "checked"), np.divide(others, healthy).tolist(), strict=True)
        )
    return figures


def healthy_cases(turbine: TunedTurbine) -> list[Job]:
    torque_knm = (
        turbine.setup.config.ratings.torque_nm * turbine.setup.turbine.drivetrain.gear_ratio / 1e3
    )
    spoilt = [
        {"signal": name, "unit": "kN-m", "bias": share * torque_knm, "noise": 0.02 * torque_knm}
        for name, share in zip(ROOTS, (-2.0, -1.5, -2.5), strict=True)
    ] + [
        {
            "signal": "tower_acceleration_x",
            "unit": "m/s^2",
            "bias": 0.3,
            "noise": 0.05,
            "delay_s": 0.1,
        }
    ]
    idling = {
        "start": {"rotor_speed_rpm": 0.5, "pitch_deg": 85},
        "settings": {"operation": {"stop_at_s": 560}},
    }
    return [
        *(case(turbine, wind_m_s) for wind_m_s in (11, 16, 20)),
        case(turbine, 24, wind={"model": "ETM", "turbulence_class": "A"}),
        case(turbine, 19, sensor=spoilt),
        case(turbine, 15, wind={"gust_m_s": 8, "gust_at_s": 200, "yaw_deg": 15}, **idling),
        case(turbine, 17, fault=[{"ice": "extreme"}]),
    ]


def played(log: Log, plant: Plant) -> list[dict[str, int]]:
    """The signs that a check finds, for each window at which it may start."""
    starts = np.arange(log.time[0] + _WINDOW_S, log.time[-1] - _WINDOW_S + log.step_s, _WINDOW_S)
    windows = [log.between(start, start + _WINDOW_S - 0.5 * log.step_s) for start in starts]
    states = [Signs() for _ in windows]
    for first, state in enumerate(states):
        finder = SignFinder(plant, True, state)
        for window in windows[first:]:
            finder.add(window)
    return [state.found for state in states]


def false_alarms(turbine: TunedTurbine) -> dict[str, int]:
    results = [run(one) for one in healthy_cases(turbine)]
    plant = Plant(read_setup(Path(results[0].output).with_name("controller.toml")))
    logs = (read_log(Path(one.output).with_name("run.pydiscon.out")) for one in results)
    signs = [sign for log in logs for found in played(log, plant) for sign in found.values()]
    return {
        "runs": len(results),
        "alarms": sum(len(noticed_s(one)) for one in results),
        "played, found right": signs.count(1),
        "played, found reversed": signs.count(-1),
    }


def main() -> None:
    both = [*ROOTS, *FLIPS["fore-aft"]]
    figures = {
        "simulator": "builtin",
        "tower_del_ratio": {
            f"{name}, {wind} m/s": cost(wind, signals)
            for name, signals in FLIPS.items()
            for wind in ((16,) if len(signals) == 1 else (16, 20))
        },
        "all_reversed_noticed_s": {
            f"{one.name}, {wind} m/s": noticed_s(run(flipped(one, wind, both)))
            for one in TURBINES
            for wind in (13, 22)
        },
        "healthy": {one.name: false_alarms(one) for one in TURBINES},
    }
    publish("load_signs", figures)


if __name__ == "__main__":
    main()
