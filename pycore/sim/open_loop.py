"""A host that plays a log's signals to a DISCON library, in open loop."""

from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.logs.log import Log
from pycore.sim.case import SENSED
from pycore.sim.library import Library, blank_records
from pycore.step.host.records import Record


def records_of(log: Log, width: int) -> Floats:
    """For each row of the log, the first `width` records as a host would fill them."""
    rows = np.tile(blank_records(log.step_s)[:width], (len(log.time), 1))
    for name in ("time", *SENSED):
        if name in log.signals and name.upper() in Record.__members__:  # flap and edge have none
            rows[:, Record[name.upper()].at] = log.signals[name]
    return rows


def replay_demands(
    log: Log, library_file: Path, config: Path, outname: str
) -> tuple[Floats, Floats]:
    """The torque and the collective pitch that the library demands at each row."""
    inputs = records_of(log, Record.RECORD_COUNT)
    records, demands = blank_records(log.step_s), np.zeros((len(inputs), 2))
    library = Library(library_file, config, outname)
    try:
        for index, row in enumerate(inputs):
            records[: len(row)] = row
            library.call(records, 1 if index else 0)
            demands[index] = records[Record.TORQUE_DEMAND.at], records[Record.PITCH_DEMAND.at]
    finally:
        library.finish(records)
    return demands[:, 0], demands[:, 1]
