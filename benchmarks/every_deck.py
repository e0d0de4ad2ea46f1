"""Every public wind turbine deck, from `discon init` to a finished run in OpenFAST, beside ROSCO.

The IEA 3.4, 10 and 22 MW need what docs/validation/control.md says, in four variables: IEA_DECKS,
OPENFAST_3, OPENFAST_4 and ROSCO_2_9. Arguments run only some jobs, as in `rosco`, `bar_10` or
`ours bar_10`.
"""

import contextlib
import io
import os
import re
import sys
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.campaign import FOLDER, Job, in_parallel, publish, run
from pycore.arrays import Floats
from pycore.cli.init import init
from pycore.config.schema import read_setup
from pycore.logs.log import Log
from pycore.logs.reader import read_output
from pycore.sim.preparation import merged
from pycore.sim.rosco import deck_path
from pycore.sim.run import Result
from pycore.turbine.importers.deck import DeckFile, major_version
from pycore.turbine.importers.rosco_input import RoscoInput, controller_input
from pycore.turbine.performance import drivetrain_inertia_kg_m2

SETTLE_S = 30
_IEA_15 = "rosco:IEA-15-240-RWT/IEA-15-240-RWT-"
_IEA_22 = "IEA-22-280-RWT/OpenFAST/IEA-22-280-RWT-{0}/IEA-22-280-RWT-{0}.fst"
_TIGHT = {"ModCoupling": 2, "MaxConvIter": 12, "ConvTol": 1e-3}


def needed(variable: str) -> str:
    return os.environ.get(variable) or sys.exit(f"Set {variable}; see docs/validation/control.md.")


@dataclass(frozen=True)
class Deck:
    """A short run takes it as shipped. With a `rated_wind_m_s` it is also measured, at `step_s`
    and with the changes to its `main` file and `aero` that make long runs affordable.
    """

    name: str
    file: str
    rated_wind_m_s: float = 0.0
    step_s: float = 0.0
    main: dict[str, Any] = field(default_factory=dict)
    paired_s: float = 200
    steady_s: float = 120
    short_s: float = 2
    aero: dict[str, Any] = field(default_factory=dict)
    ratings: dict[str, Any] = field(default_factory=dict)
    settle_s: float = SETTLE_S

    @property
    def path(self) -> Path:
        is_roscos = self.file.startswith("rosco:")
        return deck_path(FOLDER if is_roscos else Path(needed("IEA_DECKS")), self.file)

    @cached_property
    def version(self) -> int:
        return major_version(DeckFile(self.path))

    @property
    def config(self) -> Path:
        if not (folder := FOLDER / "every_deck" / self.name).exists():
            with contextlib.redirect_stdout(io.StringIO()):
                init(folder, self.path, **self.ratings)
        return folder / "controller.toml"

    def controller(self, side: str) -> dict[str, str]:
        if side == "ours":
            return {"config": str(self.config)}
        shipped = controller_input(self.path)
        if self.version == 3:  # ROSCO 2.10 refuses these input files, which are of 2.7
            return {"library": needed("ROSCO_2_9"), "config": str(shipped)}
        if RoscoInput(shipped).number("Flp_Mode") != 2:
            return {"library": "rosco"}
        # ROSCO crashes in that mode, and the deck ignores its flap demands anyway.
        text = re.sub(r"2(\s+! Flp_Mode)", r"0\1", shipped.read_text())
        FOLDER.mkdir(parents=True, exist_ok=True)
        (copy := FOLDER / shipped.name).write_text(text.replace('"Cp_', f'"{shipped.parent}/Cp_'))
        return {"library": "rosco", "config": str(copy)}

    def job(self, kind: str, side: str) -> Job:
        """`kind` is "short", "paired" or "steady"."""
        case = {"turbine": {"deck": str(self.path)}, "controller": self.controller(side)}
        if kind == "short":
            return Job(
                self.name, "openfast", case | {"duration_s": self.short_s, "wind": {"mean_m_s": 8}}
            )
        below = {"mean_m_s": round(0.7 * self.rated_wind_m_s), "turbulence_class": "B"}
        duration_s = self.paired_s if kind == "paired" else self.steady_s
        changes = {"main": self.main} | ({"AeroDyn": self.aero} if self.aero else {})
        if DeckFile(self.path).number("CompSeaSt", 0):
            changes["SeaState"] = {"WaveTMax": duration_s} | (
                {} if kind == "paired" else {"WaveMod": 0}
            )
        timing = {"duration_s": duration_s, "settle_s": SETTLE_S, "step_s": self.step_s}
        wind = below if kind == "paired" else {"mean_m_s": self.rated_wind_m_s + 1}
        more = {"wind": wind, "output_step_s": 0.05, "openfast": {"changes": changes}}
        return Job(self.name, "openfast", merged(case, timing | more))

    def run(self, kind: str, side: str = "ours") -> Result:
        older = {"OPENFAST": needed(f"OPENFAST_{self.version}")} if self.version < 5 else {}
        with patch.dict(os.environ, older):
            return run(self.job(kind, side))


DECKS = (
    Deck("nrel_5mw", "rosco:NREL-5MW/NREL-5MW.fst", 11.4, 0.025, {"ModCoupling": 3}, 400),
    Deck("nrel_5mw_simulink", "rosco:5MW_Land_Simulink/5MW_Land_Simulink.fst"),
    Deck("nrel_2p8", "rosco:NREL_2p8_127/NREL-2p8-127.fst", 9.3, 0.04, {"ModCoupling": 3}, 400),
    Deck("iea_3p4", "IEA-3.4-130-RWT/openfast/IEA-3.4-130-RWT.fst", 9.8, 0.02, {}, 400),
    Deck("bar_10", "rosco:BAR_10/BAR_10.fst", 8.3, 0.01, {}, 130, 90),
    Deck("iea_10", "IEA-10.0-198-RWT/openfast/IEA-10.0-198-RWT.fst", 10.8, 0.01),
    Deck("iea_15", f"{_IEA_15}Monopile/IEA-15-240-RWT-Monopile.fst", 10.6, 0.05, _TIGHT),
    Deck(
        "iea_15_dtu",
        f"{_IEA_15}Monopile_wDTUcontroller/IEA-15-240-RWT-Monopile_wDTUcontroller.fst",
        ratings={"rated_power_kw": 15000, "rated_rpm": 7.56, "min_rpm": 5},  # no ROSCO file
    ),
    Deck("iea_15_olaf", f"{_IEA_15}OLAF/IEA-15-240-RWT_OLAF.fst"),
    Deck(
        "iea_15_semi",
        f"{_IEA_15}UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst",
        10.6,
        0.05,
        _TIGHT,
        steady_s=300,
    ),
    # As shipped, with BeamDyn and a step of 0.2 ms, each second takes a hundred. Its
    # dynamic stall model diverges at a longer step, so it is given the semi-submersible's.
    Deck(
        "iea_22",
        _IEA_22.format("Monopile"),
        11,
        0.0125,
        {"CompElast": 1},
        160,
        short_s=0.3,
        aero={"UA_Mod": 3},
    ),
    # Its drift downwind and its wake each take two minutes to settle.
    Deck("iea_22_semi", _IEA_22.format("Semi"), 11, 0.025, {"NumCrctn": 0}, 480, 210, settle_s=120),
)


def _log(result: Result) -> Log:
    return read_output(Path(result.output))


def energy_ratios(deck: Deck) -> dict[str, float]:
    """Ours over ROSCO's. Over minutes, what the rotor stores or gives back must be counted too."""
    turbine = read_setup(deck.config).turbine
    efficiency = turbine.drivetrain.gearbox_efficiency * turbine.drivetrain.generator_efficiency
    made, stored = [], []
    for side in ("ours", "rosco"):
        log = _log(deck.run("paired", side)).between(deck.settle_s)
        first, last = log["rotor_speed"][[0, -1]] * turbine.drivetrain.gear_ratio
        made.append(float(log["power"].sum()) * log.step_s)
        stored.append(efficiency * 0.5 * drivetrain_inertia_kg_m2(turbine) * (last**2 - first**2))
    return {
        "energy": float((made[0] + stored[0]) / (made[1] + stored[1])),
        "energy_without_stored": made[0] / made[1],
    }


def unrepeated(log: Log, name: str) -> Floats:
    """The signal without what repeats with each revolution."""
    angles = np.outer(log["azimuth"], np.arange(1, 13))
    periodic = np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])
    return np.asarray(log[name] - periodic @ np.linalg.lstsq(periodic, log[name], rcond=None)[0])


def swings(deck: Deck) -> dict[str, list[float]]:
    """Peak to peak in the second and the last third, without what repeats with each revolution."""
    whole, third_s = _log(deck.run("steady")), deck.steady_s / 3
    found: dict[str, list[float]] = {"speed_percent": [], "pitch_deg": [], "tower_percent": []}
    for log in (whole.between(n * third_s, (n + 1) * third_s) for n in (1, 2)):
        for key, name in zip(found, ("rotor_speed", "pitch_1", "tower_base_moment"), strict=True):
            scale = 180 / np.pi if name == "pitch_1" else 100 / abs(log[name].mean())
            found[key].append(float(np.ptp(unrepeated(log, name)) * scale))
    return found


def figures(deck: Deck) -> dict[str, Any]:
    short = deck.run("short")
    found = {"openfast": deck.version, "as_shipped_s": short.duration_s, "said": short.messages}
    if deck.rated_wind_m_s:
        steady = deck.run("steady")
        found |= energy_ratios(deck) | {
            "near_rated_power_kw": steady.statistics["mean"]["power_kw"],
            "near_rated_swing": swings(deck),
        }
    return found


def _run(task: tuple[Deck, str, str]) -> None:
    deck, kind, side = task
    result = deck.run(kind, side)
    print(f"{deck.name} {kind} {side}: {result.wall_s:.0f} s", flush=True)


def main(chosen: set[str]) -> None:
    measured = ("paired", "rosco"), ("paired", "ours"), ("steady", "ours")
    tasks = [
        (deck, kind, side)
        for deck in DECKS
        for kind, side in (("short", "ours"), *(measured if deck.rated_wind_m_s else ()))
        if chosen <= {deck.name, kind, side}
    ]
    for deck, kind, side in tasks:  # here, so that no two workers write one configuration
        deck.job(kind, side)
    in_parallel(_run, tasks)
    if not chosen:
        publish("every_deck", {deck.name: figures(deck) for deck in DECKS})


if __name__ == "__main__":
    main(set(sys.argv[1:]))
