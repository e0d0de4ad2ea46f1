"""The controller as a Python object: a host that calls the compiled step without the library."""

import copy
import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from _cffi_backend import FFI  # type: ignore[import-untyped]
from msgspec.structs import replace

from pycore.api.measurements import RECORD_OF, RECORDS_OF_BLADES, Demands, Measurements
from pycore.config.schema import Config, RealTime, Setup, make_setup, read_setup
from pycore.errors import PydisconError
from pycore.files.documents import require_sound, validate
from pycore.runtime.checkpoint import read_checkpoint
from pycore.runtime.embedded import RAISED
from pycore.runtime.plugins.interface import Plugin
from pycore.runtime.session import Session, restore_from, start_from
from pycore.sim.library import blank_records
from pycore.step.host.clock import LONGEST_STEP_S, SHORTEST_STEP_S
from pycore.step.host.records import PITCH_DEMANDS, Record
from pycore.step.machine import STEP_FAILED

PathLike = str | os.PathLike[str]

_FFI = FFI()
_SAVE, _RESTORE = -8, -9
_AT = {name: record.at for name, record in RECORD_OF.items()}
_AT_BLADES = {name: [one.at for one in three] for name, three in RECORDS_OF_BLADES.items()}
_STATUS, _TIME = Record.STATUS.at, Record.TIME.at
_PITCHES = [record.at for record in PITCH_DEMANDS]
_TORQUE, _COLLECTIVE, _YAW_RATE = (
    record.at for record in (Record.TORQUE_DEMAND, Record.PITCH_DEMAND, Record.YAW_RATE_DEMAND)
)


class Controller:
    """One turbine's controller. Its demands are those of the library, bit for bit.

    `config` is a configuration's file, or its content with paths from the current folder. With an
    `output` name or a `log.name`, it writes its log and findings, which `close` completes. `plugin`
    takes the place of the configuration's. Steps wait for the analyses, whatever `real_time` says.

    `messages` holds what a host would have been told; they also go to `logging`, as warnings.
    """

    messages: list[str]
    _open: bool

    def __init__(
        self,
        config: PathLike | Mapping[str, Any] | None = None,
        *,
        step_s: float,
        output: PathLike | None = None,
        plugin: Plugin | None = None,
        individual_pitch: bool = True,
    ) -> None:
        if not SHORTEST_STEP_S <= step_s <= LONGEST_STEP_S:
            raise PydisconError(
                f"`step_s` is {step_s}; set it between {SHORTEST_STEP_S:g} and {LONGEST_STEP_S:g}."
            )
        if isinstance(config, Mapping):
            require_sound(content := dict(config), "the configuration")
            setup = make_setup(validate(content, Config, "the configuration"), Path())
        else:
            setup = read_setup(None if config is None else Path(config))
        self._make_records(step_s, individual_pitch, plugin)
        setup, outname = _for_python(setup, output), os.fspath(output or "")
        self._adopt(start_from(setup, outname, self._records, plugin), step_s, 0.0)

    @classmethod
    def restore(
        cls, checkpoint: PathLike, *, output: PathLike | None = None, plugin: Plugin | None = None
    ) -> Self:
        """Makes a controller that goes on from a checkpoint of `save`, or of the library."""
        self, saved = cls.__new__(cls), read_checkpoint(Path(checkpoint))
        if not saved.step["clock.count"]:
            raise PydisconError(f"{checkpoint} is from before the first step; start afresh.")
        saved, step_s = (
            replace(saved, setup=_for_python(saved.setup, output)),
            saved.step["clock.step_s"],
        )
        self._make_records(step_s, saved.host.individual_pitch, plugin)
        self._records[_STATUS], outname = _RESTORE, os.fspath(output or "")
        session = restore_from(saved, Path(checkpoint), outname, self._records, plugin)
        clock = session.controller.clock
        self._adopt(session, step_s, clock.time_s - (clock.count - 1) * step_s)
        return self

    @property
    def time_s(self) -> float:
        """The time of the next step, in s."""
        return self._start_s + self._steps * self._step_s

    @property
    def findings(self) -> dict[str, Any]:
        """What the analyses have found so far, as under `results` in the findings file."""
        return copy.deepcopy(self._session.journal.findings.results)

    def step(self, measured: Measurements) -> Demands:
        """Advances by `step_s`, and returns the demands for these measurements."""
        self._require_open()
        records, session = self._records, self._session
        self._fill(measured)
        records[_STATUS], records[_TIME] = min(self._steps, 1), self.time_s
        self._steps += 1
        if outcome := self._step(self._block, records):
            if outcome == STEP_FAILED:
                raise PydisconError(RAISED)
            try:
                session.service()
            except PydisconError:  # a wrapped controller has stopped the run
                self.close()
                raise
            self._hear()
        if self._steps == 1 and session.wrapping:
            session.wrapping.channels()  # which gives it back its output name
        first, second, third = _PITCHES
        return Demands(
            torque_nm=records[_TORQUE],
            pitch_rad=(records[first], records[second], records[third]),
            collective_pitch_rad=records[_COLLECTIVE],
            yaw_rate_rad_s=records[_YAW_RATE],
            heating=session.controller.swap.heating,
        )

    def save(self, checkpoint: PathLike) -> None:
        """Writes a checkpoint in the library's format."""
        self._require_open()
        if not self._steps:
            raise PydisconError("there is nothing to save before the first step; make one.")
        self._records[_STATUS] = _SAVE
        self._session.save(Path(checkpoint), self._records)
        self._hear()

    def close(self) -> None:
        """Completes the log and the findings. Leaving a `with` block does it too."""
        if self._open:
            self._open = False
            self._session.stop(self._records)
            self._hear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _make_records(self, step_s: float, individual_pitch: bool, plugin: object) -> None:
        if not (plugin is None or isinstance(plugin, Plugin)):
            raise PydisconError(f"`plugin` is {plugin!r}; give an instance of a pycore.Plugin.")
        self._records = _FFI.new("float[]", blank_records(step_s, individual_pitch).tolist())

    def _adopt(self, session: Session, step_s: float, start_s: float) -> None:
        self._session, self._step_s, self._start_s = session, step_s, start_s
        self._steps, self._open = session.controller.clock.count, True
        step, block = session.addresses()
        self._step = _FFI.cast("int(*)(void *, float *)", step)
        self._block = _FFI.cast("void *", block)
        self.messages = []
        self._hear()

    def _require_open(self) -> None:
        if not self._open:
            raise PydisconError("this controller is closed; make a new one.")

    def _fill(self, measured: Measurements) -> None:
        if not isinstance(measured, Measurements):
            raise PydisconError(f"a step takes pycore.Measurements, not {type(measured).__name__}.")
        records, name, wanted = self._records, "", "a number"
        try:
            for name, at in _AT.items():
                records[at] = getattr(measured, name)
            wanted = "three numbers, one for each blade"
            for name, (first, second, third) in _AT_BLADES.items():
                records[first], records[second], records[third] = getattr(measured, name)
            name, wanted = "records", f"a dict from record numbers, 1 to {len(records)}, to values"
            for number, value in (measured.records or {}).items():
                records[number - 1] = value
        except (TypeError, ValueError, IndexError, AttributeError, OverflowError):
            raise PydisconError(
                f"`{name}` is {getattr(measured, name)!r}; give {wanted}."
            ) from None

    def _hear(self) -> None:
        if news := self._session.news():
            self.messages.append(news)
            logging.getLogger("pycore").warning(news)


def _for_python(setup: Setup, output: PathLike | None) -> Setup:
    """Waiting, and with no log unless it has been given a name."""
    log = setup.config.log
    log = (
        replace(log, name=None) if output else replace(log, enabled=log.enabled and bool(log.name))
    )
    return replace(setup, config=replace(setup.config, real_time=RealTime(), log=log))
