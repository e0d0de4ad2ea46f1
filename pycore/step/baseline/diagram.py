"""The baseline controller: torque and pitch for power, speed and loads."""

from pycore.step.baseline.individual_pitch import IndividualPitch
from pycore.step.baseline.load_feedback import LoadFeedback
from pycore.step.baseline.nrel_pitch import PitchLaw
from pycore.step.baseline.operation import Operation
from pycore.step.baseline.peak_shaving import PeakShaving
from pycore.step.baseline.resonance import Resonance
from pycore.step.baseline.scheduled_pitch import ScheduledPitch
from pycore.step.baseline.set_points import SetPoints
from pycore.step.baseline.torque_law import TorqueLaw
from pycore.step.baseline.torque_pi import TorquePI
from pycore.step.baseline.wind_estimator import WindEstimator
from pycore.step.block import Block, stored
from pycore.step.common.filters import LowPass, Notches
from pycore.step.common.saturation import clamp
from pycore.step.machine import Records
from pycore.step.safety.limits import Limits
from pycore.step.safety.load_sensors import LoadSensors
from pycore.step.safety.sensors import Sensors
from pycore.step.safety.supervisor import Supervisor


class Baseline(Block):
    """Asks for `torque`, `pitch` and `individual_pitch.offset`.

    `pitched` is the pitch above its floor. It is `resting` in any kind of stop.
    """

    sensors: Sensors
    supervisor: Supervisor
    limits: Limits
    loads: LoadSensors = stored("loads")
    speed_notches: Notches = stored("speed_notches")
    speed_filter: LowPass = stored("/speed_filter")
    estimator: WindEstimator = stored("estimator")
    operation: Operation = stored("operation")
    set_points: SetPoints = stored("set_points")
    torque_law: TorqueLaw = stored("/torque_law")
    resonance: Resonance
    torque_pi: TorquePI = stored("speed_hold")
    peak_shaving: PeakShaving = stored("pitch_floor")
    pitch_law: PitchLaw = stored("/pitch_law")
    scheduled_pitch: ScheduledPitch = stored("scheduled_pitch")
    load_feedback: LoadFeedback = stored("load_feedback")
    individual_pitch: IndividualPitch = stored("cyclic")
    stop_rate: float

    torque: float = 0.0
    pitch: float = stored("pitch", 0.0)
    # Not zero, so that the plain law goes on unchanged from a checkpoint that lacks it.
    pitched: float = stored("pitched", 1.0)
    power_share: float = 1.0
    resting: bool = False

    def update(self, records: Records, time_s: float, step_s: float) -> None:
        speed = self.speed_filter.update(self.speed_notches.update(self.sensors.speed))
        self.loads.update(records, step_s)
        self.estimator.update(self.sensors, self.limits.torque, step_s)
        self.supervisor.update(self.sensors, step_s)
        self.operation.update(records, self.supervisor, self.estimator.wind, time_s, step_s)
        self.power_share = min(self.torque_law.power_share, self.operation.orders.power_share)
        self.resting = self.supervisor.stopping or self.supervisor.paused or self.operation.halted
        if self.resting:
            self._rest(speed, step_s)
        else:
            self._produce(speed, step_s)
        self.torque = self.torque_law.update(self.torque, step_s)

    def _produce(self, speed: float, step_s: float) -> None:
        floor = self.peak_shaving.update(self.estimator)
        ceiling = self.torque_law.ceiling(speed, self.power_share)
        loaded = self.torque_law.demand / ceiling
        self.set_points.update(self.pitched, loaded)
        if self.operation.start_up.active:
            self.operation.start_up.update(speed, step_s)
            floor = max(floor, self.operation.start_up.floor)
            self.set_points.for_pitch = self.operation.start_up.reference
        self.torque = self._torque(speed, ceiling, step_s)
        pitch = self._pitch(speed, floor, step_s)
        self.pitched = max(pitch - floor, 0.0)
        # Loads are fought with the pitch above fine pitch, but not in light wind or a start.
        headroom = (pitch - self.limits.min_pitch) * clamp(4.0 * loaded - 2.0, 0.0, 1.0)
        headroom = 0.0 if self.operation.start_up.active else headroom
        tower, thrust = self.scheduled_pitch.tower_gain, self.scheduled_pitch.thrust_gain
        self.pitch = pitch + self.load_feedback.update(self.loads, tower, thrust, headroom, step_s)
        headroom = min(headroom, self.pitch - self.limits.min_pitch)
        self.individual_pitch.update(self.loads, headroom, step_s)

    def _rest(self, speed: float, step_s: float) -> None:
        """Feather, while the torque curve takes the speed down."""
        self.torque = self.torque_law.target(speed, -1.0, self.power_share)
        self.pitch = self.limits.collective + self.stop_rate * step_s
        if self.supervisor.stopping:
            self.torque, self.pitch = (
                self.supervisor.torque_share * self.torque,
                self.limits.max_pitch,
            )
        self.individual_pitch.update(self.loads, 0.0, step_s)
        self.operation.start_up.begin(speed, self.limits.collective)
        self._take_over(speed)

    def _torque(self, speed: float, ceiling: float, step_s: float) -> float:
        if not self.torque_pi.enabled:
            # Pitch on its floor does not mean that the wind is above rated.
            pitch = self.limits.collective if self.pitched > 0.0 else self.limits.min_pitch
            return self.torque_law.target(speed, pitch, self.power_share)
        best = self.torque_law.best(speed, self.estimator.torque, self.estimator.tracking)
        best *= self.resonance.torque_share(speed)
        return self.torque_pi.update(speed, self.set_points.for_torque, best, ceiling, step_s)

    def _pitch(self, speed: float, floor: float, step_s: float) -> float:
        error = speed - self.set_points.for_pitch
        if not self.scheduled_pitch.enabled:
            return self.pitch_law.update(error, self.limits.collective, floor, step_s)
        shortfall = self.pitch - self.limits.collective
        return self.scheduled_pitch.update(error, floor, shortfall, step_s)

    def retime(self, step_s: float) -> None:
        self.speed_notches.retime(step_s)
        self.speed_filter.retime(step_s)
        self.set_points.shift.retime(step_s)
        self.peak_shaving.wind.retime(step_s)
        self.load_feedback.retime(step_s)

    def take_first_demands(self, torque: float) -> None:
        """From the measured `torque` and pitch. OpenFAST reports no torque on its first call."""
        self.limits.start(torque, self.sensors.pitch)
        if not 0.0 < torque < 2.0 * self.limits.max_torque:
            speed, share = self.sensors.speed, self.torque_law.power_share
            self.limits.torque = self.torque_law.target(speed, self.limits.collective, share)
        self.torque_law.demand = self.limits.torque

    def start(self) -> None:
        """From wherever the turbine is. One that is slow or feathered goes through start-up."""
        speed, rated = self.sensors.speed, self.set_points.rated_speed
        self.speed_notches.settle(speed)
        self.speed_filter.output, self.pitch = speed, self.limits.collective
        self.pitched = self.pitch - self.limits.min_pitch
        self.operation.start_up.active = False
        if (
            speed < 0.2 * rated
            or (self.pitched > 0.2 and speed < 0.8 * rated)
            or self.pitched > 0.7
        ):
            self.operation.start_up.begin(speed, self.pitch)
        self._take_over(speed)

    def _take_over(self, speed: float) -> None:
        """Set each loop to go on from the present demands."""
        error = 0.0 if self.operation.start_up.active else speed - self.set_points.rated_speed
        self.pitch_law.start(error, self.limits.collective)
        self.scheduled_pitch.start(error, self.limits.collective, self.limits.min_pitch)
        self.torque_pi.start(speed, self.torque_law.demand)
