"""The three turbines of ROSCO's wheel, each with the configuration that `discon init` gives it."""

import contextlib
import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.campaign import FOLDER, Job, job
from pycore.cli.init import init
from pycore.config.schema import Setup, read_setup
from pycore.sim.rosco import deck_path, rosco_library


@dataclass(frozen=True)
class TunedTurbine:
    """`name` is that of its case in openfast_cases/. If `wrapped`, ours is on top of ROSCO."""

    name: str
    rated_wind_m_s: float
    smooth: bool = False
    wrapped: bool = False

    @property
    def deck(self) -> Path:
        return deck_path(FOLDER, job(self.name, "openfast").content["turbine"]["deck"])

    @property
    def config(self) -> Path:
        folder = (
            FOLDER / "tuned" / (self.name + "-smooth" * self.smooth + "-wrapped" * self.wrapped)
        )
        if not folder.exists():
            with contextlib.redirect_stdout(io.StringIO()):
                init(
                    folder,
                    self.deck,
                    smooth=self.smooth,
                    wrap=rosco_library() if self.wrapped else None,
                )
        return folder / "controller.toml"

    @property
    def setup(self) -> Setup:
        return read_setup(self.config)

    def ours(self, settings: dict[str, Any] | None = None, **changes: Any) -> Job:
        control = {"config": str(self.config), "settings": settings or {}}
        return job(self.name, "openfast", controller=control, **changes)

    def rosco(self, **changes: Any) -> Job:
        return job(self.name, "openfast", controller={"library": "rosco"}, **changes)


NREL_5MW = TunedTurbine("nrel_5mw", 11.4)
TURBINES = (TunedTurbine("iea_15mw", 10.6), NREL_5MW, TunedTurbine("nrel_2p8", 9.3))
