"""The baseline controller: torque and pitch for power, speed and loads."""

from math import pow

from pycore.step.baseline.floating import FloatingFeedback
from pycore.step.baseline.hand_over import HandOver
from pycore.step.baseline.individual_pitch import IndividualPitch
from pycore.step.baseline.load_feedback import LoadFeedback
from pycore.step.baseline.nrel_pitch import PitchLaw
from pycore.step.baseline.peak_shaving import PeakShaving
from pycore.step.baseline.resonance import Resonance
from pycore.step.baseline.scheduled_pitch import ScheduledPitch
from pycore.step.baseline.set_points import SetPoints
from pycore.step.baseline.start_up import StartUp
from pycore.step.baseline.torque_law import TorqueLaw
from pycore.step.baseline.torque_pi import TorquePI
from pycore.step.baseline.wind_estimator import WindEstimator
from pycore.step.block import Block, stored
from pycore.step.common.filters import LowPass, Notches
from pycore.step.common.saturation import clamp
from pycore.step.host.records import Record
from pycore.step.machine import Records
from pycore.step.safety.causes import BLADE_RUNAWAY, BLADE_STUCK
from pycore.step.safety.limits import Limits
from pycore.step.safety.load_sensors import LoadSensors
from pycore.step.safety.sensors import Sensors
from pycore.step.safety.supervisor import IDLING, IDLING_SHARE, PRODUCTION, START_UP, Supervisor


class Baseline(Block):
    """Asks for `torque`, `pitch` and `individual_pitch.offset`.

    `pitched` is the pitch above its floor. It is `resting` in any kind of stop. A derating
    by speed keeps to the torque's parabola, down to `least_speed_share` of rated speed.
    """

    sensors: Sensors
    supervisor: Supervisor
    limits: Limits
    loads: LoadSensors = stored("loads")
    speed_notches: Notches = stored("speed_notches")
    speed_filter: LowPass = stored("/speed_filter")
    estimator: WindEstimator = stored("estimator")
    start_up: StartUp = stored("operation.start_up")
    hand_over: HandOver = stored("hand_over", added=True)
    set_points: SetPoints = stored("set_points")
    torque_law: TorqueLaw = stored("/torque_law")
    resonance: Resonance
    torque_pi: TorquePI = stored("speed_hold")
    peak_shaving: PeakShaving = stored("pitch_floor")
    pitch_law: PitchLaw = stored("/pitch_law")
    scheduled_pitch: ScheduledPitch = stored("scheduled_pitch")
    load_feedback: LoadFeedback = stored("load_feedback")
    floating: FloatingFeedback = stored("floating", added=True)
    individual_pitch: IndividualPitch = stored("cyclic")
    stop_rate: float
    eased_rate: float
    least_speed_share: float
    derates_by_speed: bool

    torque: float = 0.0
    pitch: float = stored("pitch", 0.0)
    # Not zero, so that the plain law goes on unchanged from a checkpoint that lacks it.
    pitched: float = stored("pitched", 1.0)
    power_share: float = 1.0
    resting: bool = False
    speed_cube: float = 1.0
    nodding: float = 0.0

    def measure(self, records: Records, torque: float, step_s: float) -> None:
        """`torque` is the generator's."""
        self.speed_filter.update(self.speed_notches.update(self.sensors.speed))
        self.loads.update(records, step_s)
        self.estimator.update(self.sensors, torque, step_s)
        self.nodding = records[Record.NOD_ACCELERATION.at]

    def derate(self, ordered: float, in_storm: float) -> None:
        """To shares of rated power. A storm always lowers the speed, which takes more load off."""
        self.power_share = min(self.torque_law.power_share, ordered, in_storm)
        cube = self.power_share if self.derates_by_speed else in_storm
        if cube != self.speed_cube:
            self.speed_cube = cube
            self.set_points.speed_share = max(pow(cube, 1.0 / 3.0), self.least_speed_share)

    def update(self, step_s: float) -> None:
        speed = self.speed_filter.output
        self.resting = self.supervisor.is_resting()
        if self.resting:
            self._rest(speed, step_s)
        else:
            self._produce(speed, step_s)
        self.torque = self.torque_law.update(self.torque, step_s)

    def _produce(self, speed: float, step_s: float) -> None:
        floor = self.peak_shaving.update(self.estimator)
        ceiling = self.ceiling()
        loaded = self.torque_law.demand / ceiling
        self.set_points.update(self.pitched, loaded)
        if self.start_up.active:
            self.start_up.update(speed, step_s)
            floor = max(floor, self.start_up.floor)
            top_speed = self.set_points.speed_share * self.set_points.rated_speed
            self.set_points.for_pitch = min(self.start_up.reference, top_speed)
        self.torque = self._torque(speed, ceiling, step_s)
        pitch = self._pitch(speed, floor, step_s)
        self.pitched = max(pitch - floor, 0.0)
        # Loads are fought with the pitch above fine pitch, but not in light wind or a start.
        headroom = (pitch - self.limits.min_pitch) * clamp(4.0 * loaded - 2.0, 0.0, 1.0)
        headroom = 0.0 if self.start_up.active else headroom
        self.pitch = pitch + self._against_loads(headroom, step_s)
        headroom = min(headroom, self.pitch - self.limits.min_pitch)
        self.individual_pitch.update(self.loads, headroom, step_s)
        if not self.hand_over.followed:
            self._await_blades(speed, step_s)

    def _against_loads(self, headroom: float, step_s: float) -> float:
        tower, thrust = self.scheduled_pitch.tower_gain, self.scheduled_pitch.thrust_gain
        floating = self.floating.update(self.nodding, self.scheduled_pitch.held, step_s)
        floating = 0.0 if self.loads.nodding_reversed else floating
        return self.load_feedback.update(self.loads, tower, thrust, floating, headroom, step_s)

    def _await_blades(self, speed: float, step_s: float) -> None:
        self.hand_over.update(self.sensors.pitch[0], self.limits.pitch[0], step_s)
        if self.hand_over.waiting and speed < 1.1 * self.set_points.rated_speed:
            self.pitch = self.hand_over.nudged(self.pitch, 0.5 * self.stop_rate * step_s)
            if self.start_up.active:
                self.start_up.begin(speed, self.hand_over.pitch)
            self._take_over_pitch(speed, self.hand_over.pitch)

    def _rest(self, speed: float, step_s: float) -> None:
        """Feather, while the torque curve takes the speed down."""
        self.torque = self.torque_law.target(speed, -1.0, self.power_share)
        self.pitch = self.limits.collective + self.stop_rate * step_s
        if self.supervisor.cause == BLADE_STUCK or self.supervisor.cause == BLADE_RUNAWAY:
            # Feathering unbalances the rotor, so the generator does more of the work.
            rated = max(speed, self.set_points.rated_speed)
            share = clamp((speed / rated - IDLING_SHARE) / 0.3, 0.0, 1.0)
            self.torque = max(self.torque, share * self.torque_law.rated_power / rated)
        if self.supervisor.is_tripped():
            self.torque *= self.supervisor.torque_share
            self.pitch = self.limits.collective + self._emergency_rate(speed) * step_s
        if self.supervisor.torque_share == 0.0:
            self.torque_law.demand = 0.0
        self._against_loads(0.0, step_s)  # which keeps its filters ready for the next start
        self.individual_pitch.update(self.loads, 0.0, step_s)
        self.start_up.begin(speed, self.limits.collective)
        self._take_over(speed)

    def _emergency_rate(self, speed: float) -> float:
        """All that there is while the rotor is too fast, its speed unknown, or a blade running."""
        is_blind = self.sensors.speed_gap_s > 0.0 or self.sensors.disputed_s > 0.0
        if is_blind or self.supervisor.cause == BLADE_RUNAWAY:
            return 2.0 * self.limits.max_pitch_rate
        excess = (speed / self.set_points.rated_speed - 1.0) * 20.0
        if self.supervisor.cause == BLADE_STUCK:  # haste would unbalance the rotor
            excess -= 1.0
        return self.eased_rate + 2.0 * clamp(excess, 0.0, 1.0) * self.limits.max_pitch_rate

    def ceiling(self) -> float:
        """The torque above rated."""
        speed, share = self.speed_filter.output, self.set_points.speed_share
        return self.torque_law.ceiling(speed, self.power_share, share)

    def _torque(self, speed: float, ceiling: float, step_s: float) -> float:
        if not self.torque_pi.enabled:
            # Pitch on its floor does not mean that the wind is above rated.
            pitch = self.limits.collective if self.pitched > 0.0 else self.limits.min_pitch
            share = self.set_points.speed_share
            if share < 1.0:  # the curve is shrunk to the lower speed
                full = self.torque_law.target(
                    speed / share, pitch, self.power_share / (share * share * share)
                )
                return min(share * share * full, ceiling)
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
        self.floating.band.retime(step_s)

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
        idling = speed < IDLING_SHARE * rated or self.pitched > 0.7
        self.start_up.active = False
        if idling or (self.pitched > 0.2 and speed < 0.8 * rated):
            self.start_up.begin(speed, self.pitch)
        # From idling, the supervisor looks at the wind before it starts.
        idling = idling or (self.start_up.active and speed < 0.5 * rated)
        if not self.supervisor.is_tripped():
            self.supervisor.enter(
                IDLING if idling else START_UP if self.start_up.active else PRODUCTION
            )
        # A bench that plays signals to the plain law never moves its blades, and gets no waiting.
        self.hand_over.followed = not (self.start_up.enabled or self.pitched > 0.7)
        self._take_over(speed)

    def is_needed(self) -> bool:
        """On top of a wrapped controller, which cannot be told to stop or to run slower."""
        return self.supervisor.state != PRODUCTION or self.set_points.speed_share < 1.0

    def follow(self) -> None:
        """Stay ready to go on from another controller's demands."""
        self.resting, self.hand_over.followed = False, True
        self.pitch = self.limits.collective
        self.torque_law.demand = clamp(self.limits.torque, 0.0, self.limits.max_torque)
        self._take_over(self.speed_filter.output)

    def _take_over(self, speed: float) -> None:
        """Set each loop to go on from the present demands."""
        self._take_over_pitch(speed, self.limits.collective)
        self.torque_pi.start(speed, self.torque_law.demand)

    def _take_over_pitch(self, speed: float, pitch: float) -> None:
        error = 0.0 if self.start_up.active else speed - self.set_points.rated_speed
        self.pitch_law.start(error, pitch)
        self.scheduled_pitch.start(error, pitch, self.limits.min_pitch)
