"""The baseline controller: torque and pitch for power, speed and loads."""

from __future__ import annotations

import cython

if not cython.compiled:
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
    from pycore.step.common.filters import LowPass, Notches
    from pycore.step.common.saturation import clamp
    from pycore.step.safety.limits import Limits
    from pycore.step.safety.load_sensors import LoadSensors
    from pycore.step.safety.sensors import Sensors
    from pycore.step.safety.supervisor import Supervisor


class Baseline:
    """Asks for `torque`, `pitch` and `cyclic.offset`. `pitched` is the pitch above its floor."""

    torque: float
    pitched: float

    def update(self, records: list[float], time_s: float, step_s: float) -> None:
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
        floor = self.pitch_floor.update(self.estimator)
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
        room = (pitch - self.limits.min_pitch) * clamp(4.0 * loaded - 2.0, 0.0, 1.0)
        room = 0.0 if self.operation.start_up.active else room
        tower, thrust = self.scheduled_pitch.tower_gain, self.scheduled_pitch.thrust_gain
        self.pitch = pitch + self.load_feedback.update(self.loads, tower, thrust, room, step_s)
        self.cyclic.update(self.loads, min(room, self.pitch - self.limits.min_pitch), step_s)

    def _rest(self, speed: float, step_s: float) -> None:
        """Feather, while the torque curve takes the speed down."""
        self.torque = self.torque_law.target(speed, -1.0, self.power_share)
        self.pitch = self.limits.collective + self.stop_rate * step_s
        if self.supervisor.stopping:
            self.torque, self.pitch = (
                self.supervisor.torque_share * self.torque,
                self.limits.max_pitch,
            )
        self.cyclic.update(self.loads, 0.0, step_s)
        self.operation.start_up.begin(speed, self.limits.collective)
        self._take_over(speed)

    def _torque(self, speed: float, ceiling: float, step_s: float) -> float:
        if not self.speed_hold.enabled:
            # Pitch on its floor does not mean that the wind is above rated.
            pitch = self.limits.collective if self.pitched > 0.0 else self.limits.min_pitch
            return self.torque_law.target(speed, pitch, self.power_share)
        best = self.torque_law.best(speed, self.estimator.torque, self.estimator.tracking)
        best *= self.resonance.torque_share(speed)
        return self.speed_hold.update(speed, self.set_points.for_torque, best, ceiling, step_s)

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
        self.pitch_floor.wind.retime(step_s)
        self.load_feedback.retime(step_s)

    def first_torque(self) -> float:
        share = self.torque_law.power_share
        return self.torque_law.target(self.sensors.speed, self.limits.collective, share)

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
        self.speed_hold.start(speed, self.torque_law.demand)

    def __init__(
        self,
        sensors: Sensors,
        supervisor: Supervisor,
        limits: Limits,
        *,
        loads: LoadSensors,
        speed_notches: Notches,
        speed_filter: LowPass,
        estimator: WindEstimator,
        operation: Operation,
        set_points: SetPoints,
        torque_law: TorqueLaw,
        resonance: Resonance,
        speed_hold: TorquePI,
        pitch_floor: PeakShaving,
        pitch_law: PitchLaw,
        scheduled_pitch: ScheduledPitch,
        load_feedback: LoadFeedback,
        cyclic: IndividualPitch,
        stop_rate: float,
    ) -> None:
        self.sensors, self.supervisor, self.limits, self.loads = sensors, supervisor, limits, loads
        self.speed_notches, self.speed_filter = speed_notches, speed_filter
        self.estimator, self.operation, self.set_points = estimator, operation, set_points
        self.torque_law, self.resonance, self.speed_hold = torque_law, resonance, speed_hold
        self.pitch_floor, self.pitch_law = pitch_floor, pitch_law
        self.scheduled_pitch, self.load_feedback = scheduled_pitch, load_feedback
        self.cyclic, self.stop_rate = cyclic, stop_rate
        self.torque = self.pitch = 0.0
        # Not zero, so that the plain law goes on unchanged from a checkpoint that lacks it.
        self.pitched = self.power_share = 1.0
        self.resting = False
