"""What watches the rotor: demodulator, wind observer, vibration, and a row for each revolution."""

from pycore.signals import DEMODULATED, REVOLUTION_COLUMNS
from pycore.step.block import Block, stored
from pycore.step.common.rows import Rows
from pycore.step.machine import Records
from pycore.step.monitors.calibrator import Calibrator
from pycore.step.monitors.demodulator import SECTORS, SLOT, Demodulator
from pycore.step.monitors.observer import Observer
from pycore.step.monitors.operating_point import OperatingPoint
from pycore.step.monitors.vibration import Vibration

_COLUMN = {name: column for column, name in enumerate(REVOLUTION_COLUMNS)}
_MEAN, _COSINE, _SINE = (
    tuple(_COLUMN[name + part] for name in DEMODULATED) for part in ("", "_cos", "_sin")
)


class Monitors(Block):
    """`rows` holds the revolutions of normal production since the runtime last emptied it.

    They look at the host's records once in each `interval_s`, or at each step if that is longer.
    """

    enabled: bool
    interval_s: float
    calibrator: Calibrator = stored("calibrator", added=True)
    rotor: Demodulator = stored("rotor")
    point: OperatingPoint = stored("point")
    observer: Observer = stored("observer")
    vibration: Vibration = stored("vibration")
    rows: Rows = stored("")

    derated: bool = stored("derated", False)
    waited_s: float = stored("waited_s", 0.0)
    last_sector: int = stored("last_sector", 0)

    def update(self, records: Records, time_s: float, step_s: float) -> None:
        self.waited_s += step_s
        if self.enabled and self.waited_s + 0.99 * step_s > self.interval_s:
            self._sample(self.calibrator.update(records, self.waited_s), time_s, self.waited_s)
            self.waited_s = 0.0

    def _sample(self, records: Records, time_s: float, step_s: float) -> None:
        self.vibration.update(records, time_s, step_s)
        if not self.rotor.update(records, step_s):
            if self.rotor.filled < SECTORS:
                self.observer.valid = False
            return
        if self.rotor.filled >= SECTORS:
            self.point.update(self.rotor)
            self.observer.update(self.rotor, self.point)
            if self.derated:  # the observer takes the pitch to follow from the wind
                self.observer.valid = False
            turned = self.rotor.sector < self.last_sector
            if turned and self.point.producing and self.rows.has_space():
                self._add_row(time_s)
        self.last_sector = self.rotor.sector

    def clear(self) -> None:
        self.rows.count = self.vibration.rows.count = 0

    def _add_row(self, time_s: float) -> None:
        row = self.rows.add()
        row[_COLUMN["time"]] = time_s
        row[_COLUMN["period"]] = self.rotor.period_s()
        row[_COLUMN["rotor_wind"]] = self.point.wind
        row[_COLUMN["density"]] = self.point.density
        row[_COLUMN["inflow_valid"]] = self.observer.valid
        row[_COLUMN["inflow_yaw"]] = self.observer.yaw
        row[_COLUMN["inflow_upflow"]] = self.observer.upflow
        row[_COLUMN["vertical_shear"]] = self.observer.vertical_shear()
        row[_COLUMN["horizontal_shear"]] = self.observer.horizontal_shear()
        for signal in range(len(DEMODULATED)):
            if SLOT["yaw_bearing_moment_z"] <= signal <= SLOT["yaw_acceleration"]:
                self.rotor.resolve_smoothly(signal)
            else:
                self.rotor.resolve(signal)
            row[_MEAN[signal]] = self.rotor.mean
            row[_COSINE[signal]], row[_SINE[signal]] = self.rotor.cos_part, self.rotor.sin_part
