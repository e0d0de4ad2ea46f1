"""`discon demo`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pycore.cli.output import Json, progress, show
from pycore.cli.runs import run_scenes

if TYPE_CHECKING:
    from pycore.sim.run import Result

# The controller is told the stock NREL 5 MW, and none of this.
_TURBINE = {
    "turbine": {"shaft_stiffness_factor": 1.2, "shaft_damping_factor": 0.3},
    "actuators": {"torque_delay_s": 0.02, "pitch_frequency_hz": 1.5},
    "sensor": [{"signal": "generator_speed", "unit": "rad/s", "noise": 0.05}],
}
_BREEZE = {"mean_m_s": 9.0, "turbulence_class": "A", "yaw_deg": 8.0}
_MISALIGNED = {"blades": [2], "pitch_error_deg": 1.0}
_COLD = {"mean_m_s": 14.0, "turbulence_class": "B", "air_density_kg_m3": 1.3}
_ICE = [
    {"blades": [1, 2], "ice": "start", "start_s": 300, "ramp_s": 500},
    {"blades": [3], "ice": "light", "start_s": 300, "ramp_s": 500},
]
_GALE = {"mean_m_s": 18.0, "turbulence_class": "B"}


def demo(
    out: Annotated[Path, typer.Option(help="For the runs and the report.")] = Path("out/demo"),
    as_json: Json = False,
) -> None:
    """Show the controller at work on the built-in turbine, through the real shared library."""
    from pycore.logs.reader import read_log
    from pycore.report.drivetrain import fatigue_scene
    from pycore.report.page import write_page

    out = out.absolute()
    progress(
        "Tuning the damper and trimming a blade, on a turbine that differs from its description"
    )
    learn = {"experiment": {"enabled": True}, "imbalance": {"correct": True}}
    tuning = _run(out, "tuning", learn, wind=_BREEZE, fault=[_MISALIGNED], duration_s=1360)
    progress("Holding rated power in 18 m/s, with that damper and with none")
    learned = {"analysis": {"state_file": "tuning/learned.json"}}
    damped = _run(out, "damped", wind=_GALE, settings=learned)
    undamped = _run(out, "undamped", wind=_GALE, settings={"damper": {"enabled": False}})
    progress("Weighing ice as it grows, and derating")
    icing = _run(
        out, "icing", {"ice": {"action": "derate"}}, wind=_COLD, fault=_ICE, duration_s=1500
    )

    logs = [read_log(Path(one.output)).between(one.settle_s) for one in (undamped, damped)]
    learning = run_scenes(tuning, out / "tuning")
    scenes = [
        run_scenes(damped, out / "damped")["operation"],
        learning["drivetrain"],
        fatigue_scene(*logs),
        learning["imbalance"],
        learning["inflow"],
        run_scenes(icing, out / "icing")["ice"],
    ]
    page = out / "report.html"
    note = (
        "The NREL 5 MW on pydiscon's built-in turbine, driven through the DISCON library. Its "
        "shaft is 20 % stiffer than described and has 30 % of the damping. While the controller "
        "learns, blade 2 is 1° towards feather and the nacelle is 8° out of the wind. Later, ice "
        "grows to 104, 104 and 313 kg on the three blades."
    )
    write_page(page, "pydiscon demo", note, scenes)
    findings = [finding for scene in scenes for finding in scene.findings]
    show(as_json, {"report": page, "findings": findings}, ["", *findings, "", f"Report: {page}"])


def _run(out: Path, name: str, settings: dict[str, Any], **tables: Any) -> "Result":
    from pycore.files.documents import validate
    from pycore.sim.case import Case
    from pycore.sim.run import run_case

    case = validate(_TURBINE | tables | {"controller": {"settings": settings}}, Case, "the demo")
    return run_case(case, name, out, out / name, "builtin")
