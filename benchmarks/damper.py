"""The self-tuning damper in OpenFAST: what it identifies, and what it then does at 18 m/s."""

from pathlib import Path
from typing import Any

from benchmarks.campaign import Job, in_parallel, job, publish, run, run_all
from benchmarks.damper_sweep import (
    DRIVETRAINS,
    UNDAMPED,
    Controller,
    fatigue_jobs,
    score,
    sweep,
    with_bands,
)
from benchmarks.ring_down import strongest_mode
from pycore.logs.reader import read_log


def experiment(drivetrain: str, signal: str) -> Job:
    """The chirp goes on through its trial; the PRBS run ends once the mode is identified."""
    settings = {"settings": {"experiment": {"signal": signal}}}
    length = {"duration_s": 305} if signal == "prbs" else {}
    turbine = DRIVETRAINS[drivetrain]
    return job("damper_experiment", "openfast", turbine=turbine, controller=settings, **length)


def identification(drivetrain: str) -> dict[str, Any]:
    turbine = DRIVETRAINS[drivetrain]
    ringing = run(job("ring_down", "openfast", turbine=turbine, wind={"mean_m_s": 8}))
    truth = strongest_mode(read_log(Path(ringing.output)), "generator_speed", 1.2, 2.4)
    found: dict[str, Any] = {"ring_down": {"frequency_hz": truth[0], "damping_ratio": truth[1]}}
    for signal in ("chirp", "prbs"):
        tuning = run(experiment(drivetrain, signal)).findings["drivetrain"]["tuning"]
        found[signal] = tuning["modes"][0] | {key: tuning[key] for key in ("delay_s", "record_s")}
    return found


def contenders(drivetrain: str) -> dict[str, Controller]:
    learned = run(experiment(drivetrain, "chirp")).findings["drivetrain"]["bands"]
    chosen = {"undamped": UNDAMPED, "tuned": with_bands(learned), "sweep": sweep(drivetrain)[0][0]}
    if drivetrain == "stock":
        chosen |= {"default": {}, "rosco": {"library": "rosco"}}
    return chosen


def main() -> None:
    run_all([experiment(name, signal) for signal in ("chirp", "prbs") for name in DRIVETRAINS])
    fields = dict(zip(DRIVETRAINS, in_parallel(contenders, DRIVETRAINS), strict=True))
    jobs = {
        (drivetrain, name): fatigue_jobs("openfast", drivetrain, controller)
        for drivetrain, field in fields.items()
        for name, controller in field.items()
    }
    run_all([one for winds in jobs.values() for one in winds])
    table = {name: {"first_mode": identification(name)} for name in DRIVETRAINS}
    for (drivetrain, name), winds in jobs.items():
        table[drivetrain][name] = score(winds)._asdict() | fields[drivetrain][name]
    publish("damper", table)


if __name__ == "__main__":
    main()
