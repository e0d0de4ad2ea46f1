"""The table's columns. Each runs 17 simulated seconds, and gives the logs that we wrote in it."""

import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from benchmarks.installs import environment, output
from benchmarks.pythons.environments import FOLDER, conda_python, openfast, pip
from pycore.files.documents import validate
from pycore.sim import rosco
from pycore.sim.case import Case
from pycore.sim.openfast.case_deck import write_case_deck
from pycore.sim.openfast.editing import DeckCopy
from pycore.sim.preparation import prepare

NEW, OLD = "5.0.0", "4.1.2"
RUNS = FOLDER / "runs"
_SCRATCH = tempfile.TemporaryDirectory()  # so that rows of two versions can run side by side
PYTHON_HOST = Path(__file__).with_name("python_host.py")
_ROSCO_FOR_OLD = "2.10.1"  # its NREL 5 MW deck is written for OpenFAST 4
_PATIENCE_S = 120  # a start that hangs must not hang the table
# The shortest window, so that the analyses have their turn.
_CONFIG = "[analysis]\nwindow_s = 15\nlatency_s = 1\n"
_WITH_PLUGIN = _CONFIG + '[plugin]\nfile = "plugin.py"\nclass_name = "Fit"\n'
# Its torque comes through BLAS, LAPACK and SciPy's C++, whose libraries OpenFAST brings too.
_PLUGIN = """
from pycore import Addition, Plugin


class Fit(Plugin):
    def on_window(self, signals):
        from scipy import fft, linalg, signal

        swing = fft.irfft(fft.rfft(signal.detrend(signals.generator_speed_rad_s)))
        return Addition(torque_nm=float(linalg.svdvals(linalg.hankel(swing))[0]))
"""


@dataclass(frozen=True)
class Installation:
    prefix: Path
    version: str

    @property
    def python(self) -> Path:
        return self.prefix / "bin" / "python"

    def discon(self, *arguments: str | Path) -> str:
        env = environment(OPENFAST=openfast(NEW) / "bin" / "openfast")
        return output(self.prefix / "bin" / "discon", *arguments, cwd=FOLDER, env=env)


def scratch_folder() -> Path:
    return Path(tempfile.mkdtemp(dir=_SCRATCH.name))


def _run_host(folder: Path, *command: str | Path) -> list[Path]:
    output(*command, cwd=folder, env={"OPENBLAS_NUM_THREADS": "1"}, patience_s=_PATIENCE_S)
    return sorted(folder.rglob("*.pydiscon.out"))


def _write_config(folder: Path, text: str = _CONFIG) -> Path:
    (folder / "plugin.py").write_text(_PLUGIN)
    (config := folder / "controller.toml").write_text(text)
    return config


@cache
def _base_deck(version: str) -> Path:
    """The NREL 5 MW in turbulence above rated, where both torque and pitch move."""
    wheel = rosco.rosco_folder() if version == NEW else FOLDER / f"rosco-{_ROSCO_FOR_OLD}"
    if not wheel.exists():
        options = "--no-deps", "--only-binary=:all:", "--target", wheel
        pip(Path(sys.prefix), "install", *options, f"rosco=={_ROSCO_FOR_OLD}")
    tables = {
        "duration_s": 17,
        "openfast": {"quasi_steady": True},
        "step_s": 0.0125,
        "wind": {"mean_m_s": 16, "turbulence_class": "B"},
        "turbine": {"deck": str(wheel / "Examples/Test_Cases/NREL-5MW/NREL-5MW.fst")},
    }
    out = scratch_folder()
    return write_case_deck(prepare(validate(tables, Case, "the case"), FOLDER, out))


def _deck(version: str, library: str, folder: Path, config: str = _CONFIG) -> Path:
    deck = DeckCopy(_base_deck(version))
    servo = deck.child(deck.main, "ServoFile")
    servo.set("DLL_FileName", library)
    servo.set("DLL_InFile", str(_write_config(folder, config)))
    return deck.write(folder / "deck")


def in_openfast(
    version: str, ours: Installation, folder: Path, config: str = _CONFIG
) -> list[Path]:
    deck = _deck(version, ours.discon("lib"), folder, config)
    return _run_host(folder, openfast(version) / "bin" / "openfast", deck)


def _over_bridge(ours: Installation, folder: Path) -> list[Path]:
    deck = _deck(NEW, ours.discon("lib", "--bridge", "linux", "--copy", folder), folder)
    ours.discon("doctor", deck)
    return _run_host(folder, openfast(NEW) / "bin" / "openfast", deck)


def _in_openfast_in_python(ours: Installation, folder: Path) -> list[Path]:
    deck = _deck(NEW, ours.discon("lib"), folder)
    library = openfast(NEW) / "lib" / "libopenfastlib.so"
    return _run_host(folder, ours.python, PYTHON_HOST, "openfast", library, deck)


def in_threads(ours: Installation, folder: Path, python: Path | None = None) -> list[Path]:
    copies = [ours.discon("lib", "--copy", folder / f"turbine_{at}.so") for at in range(2)]
    config = _write_config(folder)
    return _run_host(folder, python or ours.python, PYTHON_HOST, "threads", config, *copies)


def _in_another_python(ours: Installation, folder: Path) -> list[Path]:
    return in_threads(ours, folder, conda_python(ours.version))


Host = Callable[[Installation, Path], list[Path]]
_PLAIN: Host = partial(in_openfast, NEW)
_EARLIER: Host = partial(in_openfast, OLD)
_SCIPY: Host = partial(in_openfast, NEW, config=_WITH_PLUGIN)
# Each column's host, and the host in which the checkout's own installation sets the standard.
COLUMNS: dict[str, tuple[Host, Host]] = {
    f"OpenFAST {NEW}": (_PLAIN, _PLAIN),
    f"OpenFAST {OLD}": (_EARLIER, _EARLIER),
    "With SciPy": (_SCIPY, _SCIPY),
    "Bridge": (_over_bridge, _PLAIN),
    "OpenFAST in Python": (_in_openfast_in_python, _PLAIN),
    "Python threads": (in_threads, in_threads),
    "Another Python": (_in_another_python, in_threads),
}
