"""The array that our own hosts give a library."""

import numpy as np

from pycore.arrays import Floats
from pycore.runtime.library import OUTNAME_BYTES, RECORD_COUNT
from pycore.runtime.library import Library as Library
from pycore.step.host.records import Record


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
