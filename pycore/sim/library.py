"""The array that our own hosts give a library, and what is said when one crashes."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pycore.arrays import Floats
from pycore.config.schema import read_setup
from pycore.errors import PydisconError
from pycore.installation import library_path
from pycore.runtime.library import OUTNAME_BYTES, RECORD_COUNT
from pycore.runtime.library import Library as Library
from pycore.step.host.records import Record
from pycore.turbine.importers.rosco_input import RoscoInput


def blank_records(step_s: float, individual_pitch: bool = True) -> Floats:
    """The array as OpenFAST sets it up."""
    records = np.zeros(RECORD_COUNT, np.float32)
    for record, value in {
        Record.STEP: step_s,
        Record.INDIVIDUAL_PITCH: individual_pitch,
        Record.CONTACTOR: 1,
        Record.BLADE_COUNT: 3,
        Record.LOGGING_CAPACITY: 300,
        Record.LOGGING_START: 165,
        Record.OUTNAME_CAPACITY: OUTNAME_BYTES,
        Record.RECORD_COUNT: RECORD_COUNT,
    }.items():
        records[record.at] = value
    return records


class Foreign(NamedTuple):
    """A library that is not ours, and its input file."""

    library: Path
    infile: Path

    @classmethod
    def among(cls, library: Path, config: Path) -> "Foreign | None":
        """That library, or the one that ours wraps."""
        if library != library_path():
            return cls(library, config)
        setup = read_setup(config, with_observer=False)
        wrapped = setup.config.wrap.controller
        return cls(*map(setup.path, wrapped)) if wrapped else None

    def blamed(self, ending: str, log: Path) -> PydisconError:
        kept = f" The output until then is in {log}." if log.is_file() else ""
        return PydisconError(
            f"the run with {self.library} and its input {self.infile} {ending}{self._hint()}{kept}"
        )

    def _hint(self) -> str:
        rosco = RoscoInput(self.infile)
        with suppress(PydisconError):
            flaps = rosco.number("Flp_Mode") == 2 and not rosco.number("IPC_ControlMode")
            if flaps and rosco.number("F_GenSpdNotch_N") <= rosco.number("F_TwrTopNotch_N"):
                return (
                    " The likely cause: with Flp_Mode 2, ROSCO 2.10 uses a notch filter that this "
                    "input lacks. Set Flp_Mode to 0, or define one by F_NumNotchFilts and "
                    "F_GenSpdNotch_N."
                )
        return ""
