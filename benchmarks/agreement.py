"""The built-in turbine against OpenFAST in the same wind. Also renews the tests' fixtures."""

from pathlib import Path

from benchmarks.campaign import ROOT, Job, job, publish, run_all
from benchmarks.ring_down import strongest_mode
from pycore.logs.log import Log
from pycore.logs.reader import read_log
from pycore.logs.writer import write_binary
from pycore.sim.case import Simulator
from pycore.sim.summary import summarise

FIXTURES = ROOT / "tests" / "fixtures"
WINDS = (8, 12, 18)
_KEPT = (
    *("time", "wind_speed", "generator_speed", "generator_torque", "power", "thrust", "pitch_1"),
    *(f"root_{plane}_plane_{n}" for plane in ("out_of", "in") for n in (1, 2, 3)),
    *("shaft_torque", "tower_base_moment"),
)
# name: signal, and the band in Hz to look in
_MODES = {
    "tower_fore_aft": ("tower_base_moment", 0.2, 0.5),
    "edgewise": ("root_in_plane_1", 0.9, 1.3),
    "drivetrain": ("generator_speed", 1.4, 2.4),
}


def jobs(simulator: Simulator) -> dict[str, Job]:
    """By the name of the fixture."""
    turbulent = {f"turbulent_{w}": job("agreement", simulator, wind={"mean_m_s": w}) for w in WINDS}
    return turbulent | {"ring_down": job("ring_down", simulator, turbine={}, wind={"mean_m_s": 8})}


def figures(name: str, log: Log) -> dict[str, float]:
    if name == "ring_down":
        return {f"{mode}_hz": strongest_mode(log, *where)[0] for mode, where in _MODES.items()}
    summary = summarise(log.between(60))
    means = {f"mean_{key}": value for key, value in summary["mean"].items() if key != "wind_m_s"}
    return means | {f"del_{key}": value for key, value in summary["del"].items()}


def main() -> None:
    theirs, ours = jobs("openfast"), jobs("builtin")
    table = {}
    results = zip(run_all(list(theirs.values())), run_all(list(ours.values())), strict=True)
    for name, pair in zip(theirs, results, strict=True):
        reference, own = (read_log(Path(result.output)) for result in pair)
        expected, found = figures(name, reference), figures(name, own)
        table[name] = {key: {"openfast": expected[key], "builtin": found[key]} for key in found}
        kept = {signal: reference.thinned(2)[signal] for signal in _KEPT}
        write_binary(FIXTURES / f"{name}.outb", kept, "OpenFAST v5.0.0, by benchmarks/agreement.py")
    publish("agreement", table)


if __name__ == "__main__":
    main()
