"""Serves a copy of the shim as the rig, so that OpenFAST reaches a controller through it."""

from collections.abc import Sequence
from pathlib import Path

from pycore.errors import PydisconError
from pycore.files.documents import Strict, read_json
from pycore.sim.case import Case
from pycore.sim.faults import next_change_s
from pycore.sim.library import Library
from pycore.sim.rig.assembly import apply_faults, make_rig
from pycore.step.host.records import Record

_NO_CHECKPOINTS = (
    "a case with sensors, actuators, a host's manoeuvres, pitch faults or grid loss cannot use "
    "checkpoints; raise ChkptTime."
)


class RigOrders(Strict, frozen=True):
    """The rig's input file."""

    case: Case
    library: str
    config: str


class RigSession:
    channels = ""

    def __init__(self, orders: RigOrders, outname: str, step_s: float) -> None:
        self._faults = orders.case.fault
        self._library = Library(Path(orders.library), Path(orders.config), outname)
        self._rig = make_rig(orders.case, self._library, step_s)
        self._news = ""

    def addresses(self) -> tuple[int, int]:
        return self._rig.addresses()

    def service(self) -> None:
        rig = self._rig
        self._news = self._library.report(rig.outcome)
        apply_faults(rig, self._faults, rig.time_s)
        rig.wake_s = next_change_s(self._faults, rig.time_s)

    def save(self, path: Path, records: Sequence[float]) -> None:
        raise PydisconError(_NO_CHECKPOINTS)

    def stop(self, records: Sequence[float]) -> None:
        self._news = self._library.finish(records)

    def news(self) -> str:
        news, self._news = self._news, ""
        return news.removeprefix("pydiscon: ")


def start(path: Path, outname: str, records: Sequence[float]) -> RigSession:
    return RigSession(read_json(path, "rig file", RigOrders), outname, records[Record.STEP.at])


def restore(path: Path, outname: str, records: Sequence[float]) -> RigSession:
    raise PydisconError(_NO_CHECKPOINTS)
