"""Margins as measured in turbulence, beside those at which the loop does oscillate, in OpenFAST.

An argument runs one part alone, as in `nrel_5mw` or `afloat`, and stores nothing.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from scipy.signal import find_peaks, periodogram

from benchmarks.campaign import Job, in_parallel, publish, run
from benchmarks.every_deck import unrepeated
from benchmarks.floating import SEMI
from benchmarks.tuned_turbines import NREL_5MW, TURBINES, TunedTurbine
from pycore.config.schema import Setup
from pycore.logs.reader import read_output
from pycore.loops.offline import margins_from_log
from pycore.loops.report import sentence
from pycore.turbine.importers.rosco_input import RoscoInput

WIND_M_S, SEEDS = 18, (1218, 1318, 1418, 1518)
STEADY = {"mean_m_s": WIND_M_S, "turbulence_class": None}
_LEAST_RATE_DEG_S = 0.003
_TEST = {"enabled": True, "duration_s": 1140}


def measured(turbine: TunedTurbine, job: Job) -> dict[str, Any]:
    result = run(job)
    log = read_output(Path(result.output).with_name("run.pydiscon.out"))
    found = msgspec.to_builtins(replace(margins_from_log(log, turbine.setup), curves=None))
    peak = result.statistics["max"]["generator_speed_rad_s"]
    return dict(found, peak_speed=peak / turbine.setup.config.ratings.speed_rad_s)


def raised(setup: Setup, gain: float) -> dict[str, Any]:
    rows = np.array(setup.config.pitch.gains) * [1, gain, gain, gain, gain]
    return {"pitch": {"gains": rows.tolist()}}


@dataclass(frozen=True)
class Loop:
    """`steady_s` is long enough for its oscillation to grow or to die.

    The searches start from the `guesses` of the gain and the delay that make it oscillate.
    """

    turbine: TunedTurbine
    steady_s: float
    guesses: tuple[float, float]
    test: dict[str, float]

    @property
    def name(self) -> str:
        return f"{self.turbine.name}, {'ROSCO' if self.turbine.wrapped else 'ours'}"

    def tested(self, seed: int) -> dict[str, Any]:
        settings = {"loop_test": _TEST | self.test, "damper": {"enabled": not self.turbine.wrapped}}
        wind = {"mean_m_s": WIND_M_S, "seed": seed}
        return measured(self.turbine, self.turbine.ours(settings, wind=wind, duration_s=1200))

    def steady(self, gain: float, delay_s: float) -> Job:
        """With all the pitch loop's gains raised, in the controller's own input."""
        tables = {
            "wind": STEADY,
            "duration_s": self.steady_s,
            "actuators": {"pitch_delay_s": delay_s},
        }
        if self.turbine.name == "iea_15mw":
            tables["openfast"] = {"changes": {"SeaState": {"WaveMod": 0}}}
        if not self.turbine.wrapped:
            return self.turbine.ours(raised(self.turbine.setup, gain), **tables)
        shipped = RoscoInput.of_deck(self.turbine.deck)
        gains = {
            key: [gain * one for one in shipped.numbers(key)] for key in ("PC_GS_KP", "PC_GS_KI")
        }
        job = self.turbine.rosco(**tables)
        control = {"library": "rosco", "settings": gains | {"LoggingLevel": 0}}
        return replace(job, content=job.content | {"controller": control})


def oscillation_hz(job: Job) -> float | None:
    """That of a swing of the pitch that is no smaller in the last third than in the second.

    Each large spectral peak is judged alone, since one that dies down can hide one that grows.
    """
    log, third_s = read_output(Path(run(job).output)), job.content["duration_s"] / 3
    if np.degrees(log["pitch_1"][-1]) > 60:  # it tripped
        return float("nan")
    rates = [
        np.diff(unrepeated(log.between(n * third_s, (n + 1) * third_s), "pitch_1")) / log.step_s
        for n in (1, 2)
    ]
    count = 64 * len(rates[0])
    (hz, before), (_, last) = (
        periodogram(np.degrees(one), 1 / log.step_s, "hann", count, scaling="spectrum")
        for one in rates
    )
    peaks = find_peaks(last, max(0.1 * last.max(), _LEAST_RATE_DEG_S**2))[0]
    lasting = peaks[last[peaks] > 0.95**2 * before[peaks]]
    return float(hz[lasting[last[lasting].argmax()]]) if len(lasting) else None


def threshold(job_at: Callable[[float], Job], guess: float) -> dict[str, Any]:
    """By bisection. Both ends of the last interval have been run."""
    low = high = None
    value, found_hz = guess, None
    while not (low and high and high / low < 1.04):
        if (hz := oscillation_hz(job_at(round(value, 3)))) is None:
            low = value
        else:
            high, found_hz = value, hz
        value = (low * high) ** 0.5 if low and high else value * (1.13 if low else 1 / 1.13)
    return {"value": float(np.sqrt(low * high)), "between": [low, high], "frequency_hz": found_hz}


def compared(loop: Loop) -> dict[str, Any]:
    found = [loop.tested(seed) for seed in SEEDS]
    gain = threshold(lambda factor: loop.steady(factor, 0), loop.guesses[0])
    delay = threshold(lambda delay_s: loop.steady(1, delay_s), loop.guesses[1])
    phase_deg = 360 * delay["value"] * delay["frequency_hz"]
    print(loop.name, *map(sentence, found), gain, delay, phase_deg, flush=True)
    return {"measured": found, "gain": gain, "delay_s": delay, "phase_deg": phase_deg}


def afloat() -> dict[str, Any]:
    """The semi-submersible under the gains that `init` gives the monopile."""
    fixed = {"gains": msgspec.to_builtins(TURBINES[0].setup.config.pitch.gains)}
    settings = {
        "loop_test": {"enabled": True},
        "floating": {"enabled": False},
        "load_feedback": {"thrust": False},
        "pitch": fixed | {"boost": 1.5},
    }
    job = SEMI.ours(settings, wind={"mean_m_s": 15, "seed": 515}, duration_s=720)
    said = [text for text in run(job).messages if "Negative damping" in text]
    return measured(SEMI, job) | {"said": said}


LOOPS = (
    Loop(
        replace(TURBINES[0], wrapped=True),
        420,
        (4.6, 6.5),
        {"max_speed_ratio": 1.3, "max_power_ratio": 1.35},
    ),
    Loop(TURBINES[0], 300, (5.2, 1.7), {}),
    Loop(replace(NREL_5MW, wrapped=True), 120, (2.5, 0.7), {}),
    Loop(NREL_5MW, 120, (5.3, 1.3), {}),
)


def _part(loop: Loop | None) -> dict[str, Any]:
    return compared(loop) if loop else afloat()


def main(chosen: str) -> None:
    parts = {loop.name: loop for loop in LOOPS} | {"afloat": None}
    parts = {name: loop for name, loop in parts.items() if chosen in name}
    for turbine in (*(loop.turbine for loop in LOOPS), SEMI):
        _ = turbine.config  # here, so that no two workers write one
    results = dict(zip(parts, in_parallel(_part, parts.values()), strict=True))
    if not chosen:
        publish("loop_margins", results)


if __name__ == "__main__":
    main("".join(sys.argv[1:2]))
