"""The drivetrain's record, from the samples in which its test signal played."""

import numpy as np

from pycore.drivetrain.identification.record import Record, Stretch
from pycore.feature.experiment.gathering import Gathering, Rows

GATHERING = Gathering(
    test="test_torque",
    required=("time", "torque_demand", "generator_speed", "test_torque", "pitch_demand"),
    optional=("azimuth",),
    lead_s=2.0,
    tail_s=5.0,
)


def as_record(gathered: bytes, step_s: float) -> Record:
    stretches = list(map(_stretch, GATHERING.stretches(gathered, step_s)))
    pitch_rad = float(GATHERING.rows(gathered)["pitch_demand"].mean())
    return Record(stretches, step_s, pitch_rad, delay_known=True)


def _stretch(rows: Rows) -> Stretch:
    azimuth = rows["azimuth"] if np.isfinite(rows["azimuth"]).all() else None
    return Stretch(rows["torque_demand"], rows["generator_speed"], rows["test_torque"], azimuth)
