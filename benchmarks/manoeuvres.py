"""The tuned baseline in OpenFAST: steady winds near rated, the operating gust, and starts."""

from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.campaign import Job, publish, run, run_all
from benchmarks.tuned_turbines import TURBINES, TunedTurbine
from pycore.arrays import Floats
from pycore.logs.log import Log
from pycore.logs.reader import read_log
from pycore.turbine.turbulence import Turbulence, class_intensity, operating_gust_m_s

STAIRS_M_S, STAIR_S, JUDGED_S = (-2, -1, -0.5, 0, 0.5, 1, 2), 90, 40
GUST_AT_S = 40


def steady(turbine: TunedTurbine, wind: dict[str, Any], **changes: Any) -> Job:
    """Without turbulence or waves."""
    sea = {"SeaState": {"WaveMod": 0}} if turbine.setup.turbine.support != "rigid" else {}
    return turbine.ours(
        wind=wind | {"turbulence_class": None}, openfast={"changes": sea}, **changes
    )


def staircase(turbine: TunedTurbine) -> Job:
    speeds = [turbine.rated_wind_m_s + step for step in STAIRS_M_S]
    wind = {"mean_m_s": None, "staircase_m_s": speeds, "stair_s": STAIR_S}
    return steady(turbine, wind, duration_s=STAIR_S * len(speeds))


def gusts(turbine: TunedTurbine) -> dict[float, Job]:
    """Of class A, at the winds of design load case 2.3, and at rated."""
    described, jobs = turbine.setup.turbine, {}
    for mean in (*(round(turbine.rated_wind_m_s + step, 1) for step in (-2, 0, 2)), 25.0):
        air = Turbulence(mean, class_intensity("A", mean), described.hub_height_m)
        size = operating_gust_m_s(air, 2 * described.rotor.tip_radius_m)
        wind = {"mean_m_s": mean, "gust_m_s": size, "gust_at_s": GUST_AT_S}
        jobs[mean] = steady(turbine, wind, duration_s=GUST_AT_S + 25)
    return jobs


def starts(turbine: TunedTurbine) -> dict[float, Job]:
    """From rest and feather, in turbulence."""
    start = {"rotor_speed_rpm": 0, "pitch_deg": 90}
    return {v: turbine.ours(wind={"mean_m_s": v}, start=start, duration_s=200) for v in (8, 20)}


def output_of(one: Job) -> Log:
    return read_log(Path(run(one).output), bridge_wild=False)


def swing(values: Floats, turn_rows: int) -> float:
    """Peak to peak, of the mean over each revolution, less the slow approach to a steady value."""
    means = np.convolve(values, np.ones(turn_rows) / turn_rows, "valid")
    along = np.linspace(-1, 1, len(means))
    return float(np.ptp(means - np.polyval(np.polyfit(along, means, 2), along)))


def judged(turbine: TunedTurbine) -> dict[str, Any]:
    ratings, log = turbine.setup.config.ratings, output_of(staircase(turbine))
    swings = []
    for stair in range(1, len(STAIRS_M_S) + 1):
        part = log.between(stair * STAIR_S - JUDGED_S - 5, stair * STAIR_S - 5)
        rows = round(2 * np.pi / part["rotor_speed"].mean() / part.step_s)
        pitch = np.degrees(sum(part[f"pitch_{blade}"] for blade in (1, 2, 3)) / 3)
        # Over a third of a turn, which takes out the blades' passing and nothing slower.
        swings.append(
            [
                swing(v, rows // 3)
                for v in (100 * part["generator_speed"] / ratings.speed_rad_s, pitch)
            ]
        )

    def overspeed_percent(log: Log) -> float:
        return float(100 * (log["generator_speed"].max() / ratings.speed_rad_s - 1))

    def started(one: Job) -> dict[str, Any]:
        log = output_of(one)
        return {
            "first_power_s": float(
                log.time[np.argmax(log["power"] > 0.02 * ratings.shaft_power_w)]
            ),
            "last_power_kw": float(log.between(170)["power"].mean() / 1e3),
            "least_power_kw": float(log["power"].min() / 1e3),
            "overspeed_percent": overspeed_percent(log),
            "messages": run(one).messages,
        }

    return {
        "steady_swings": dict(
            zip(("speed_percent", "pitch_deg"), np.array(swings).T.tolist(), strict=True)
        ),
        "gust_overspeed_percent": {
            str(mean): overspeed_percent(output_of(one).between(GUST_AT_S))
            for mean, one in gusts(turbine).items()
        },
        "starts": {str(mean): started(one) for mean, one in starts(turbine).items()},
    }


if __name__ == "__main__":
    run_all([j for t in TURBINES for j in (staircase(t), *gusts(t).values(), *starts(t).values())])
    publish("manoeuvres", {turbine.name: judged(turbine) for turbine in TURBINES})
