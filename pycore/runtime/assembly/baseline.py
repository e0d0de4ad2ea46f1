"""Builds the baseline controller's blocks from the configuration."""

from math import degrees, pi, radians
from typing import NamedTuple

from pycore.config import baseline as baseline_config
from pycore.config.schema import Config, Setup
from pycore.runtime.host import HostFacts
from pycore.step.baseline.diagram import Baseline
from pycore.step.baseline.floating import FloatingFeedback
from pycore.step.baseline.hand_over import HandOver
from pycore.step.baseline.individual_pitch import Harmonic, IndividualPitch
from pycore.step.baseline.load_feedback import LoadFeedback, ThrustFeedback, TowerDamping
from pycore.step.baseline.nrel_pitch import PitchLaw
from pycore.step.baseline.peak_shaving import PeakShaving
from pycore.step.baseline.resonance import Resonance
from pycore.step.baseline.scheduled_pitch import ScheduledPitch
from pycore.step.baseline.set_points import SetPoints
from pycore.step.baseline.start_up import StartUp
from pycore.step.baseline.torque_law import TorqueLaw
from pycore.step.baseline.torque_pi import Exclusion, TorquePI
from pycore.step.baseline.wind_estimator import WindEstimator
from pycore.step.baseline.yaw import Yaw
from pycore.step.common.filters import BandPass, LowPass, Notches
from pycore.step.common.pi import PI
from pycore.step.common.table import Table
from pycore.step.common.torque_table import TorqueTable
from pycore.step.safety.limits import Limits
from pycore.step.safety.load_sensors import LoadSensors
from pycore.step.safety.sensors import Sensors
from pycore.step.safety.supervisor import Supervisor
from pycore.turbine.performance import Performance

# Cyclic pitch forgets a lasting difference between the blades in this many turns.
_WASHOUT_TURNS = 2.0


class Bounds(NamedTuple):
    min_pitch: float
    max_pitch: float
    max_torque: float


def make_baseline(
    setup: Setup,
    host: HostFacts,
    performance: Performance,
    bounds: Bounds,
    shared: tuple[Sensors, Supervisor, Limits],
) -> Baseline:
    config, drivetrain = setup.config, setup.turbine.drivetrain
    pitch, shaving, smoothing = config.pitch, config.peak_shaving, config.smoothing
    feedback, cyclic, resonance = config.load_feedback, config.individual_pitch, config.resonance
    gains = [(radians(row[0]), *row[1:]) for row in pitch.gains if pitch.law == "table"]
    floor = [(wind, radians(angle)) for wind, angle in shaving.schedule if shaving.enabled]
    plan, most_deg_s = config.operation, config.limits.max_pitch_rate_deg_s
    density = config.host.air_density_kg_m3 or setup.turbine.air_density_kg_m3
    sensors, supervisor, limits = shared
    return Baseline(
        sensors=sensors,
        supervisor=supervisor,
        limits=limits,
        loads=LoadSensors(
            enabled=feedback.tower_damping
            or feedback.thrust
            or cyclic.enabled
            or config.mixes_wake
            or config.tests_loop,
            blades=setup.turbine.rotor.blades,
            # A blade's root moment is of the order of the rotor's torque.
            max_moment=20 * config.ratings.torque_nm * drivetrain.gear_ratio,
            azimuth_up=radians(config.host.azimuth_up_deg),
            rotates=not feedback.accelerometer_yaws,
        ),
        speed_notches=_notches(config.speed.notches),
        speed_filter=LowPass(config.speed.filter_corner_rad_s),
        estimator=WindEstimator(
            enabled=config.wind_estimator.enabled,
            table=TorqueTable(performance, density * drivetrain.gearbox_efficiency),
            inertia=performance.inertia_kg_m2 * drivetrain.gearbox_efficiency,
            bandwidth=config.wind_estimator.bandwidth_rad_s,
            min_speed=0.2 * pitch.set_point_rad_s,
        ),
        start_up=_start_up(config, bounds),
        hand_over=HandOver(),
        set_points=SetPoints(
            rated_speed=pitch.set_point_rad_s,
            per_pitch=smoothing.enabled * degrees(smoothing.per_pitch_deg),
            per_torque=smoothing.enabled * smoothing.per_torque,
            shift=LowPass(smoothing.corner_rad_s),
        ),
        torque_law=_torque_law(config, bounds),
        resonance=Resonance(
            resonance.speed_rad_s, resonance.width_ratio, resonance.enabled * resonance.torque_ratio
        ),
        torque_pi=_torque_pi(config),
        peak_shaving=PeakShaving(
            schedule=Table(floor), wind=LowPass(shaving.corner_rad_s), fine_pitch=bounds.min_pitch
        ),
        pitch_law=PitchLaw(
            pi=PI(proportional_gain=pitch.proportional_gain_s, integral_gain=pitch.integral_gain),
            halving_pitch=radians(pitch.halving_pitch_deg),
            min_pitch=bounds.min_pitch,
            max_pitch=bounds.max_pitch,
        ),
        scheduled_pitch=ScheduledPitch(
            pi=PI(),
            gains=Table(gains),
            max_pitch=bounds.max_pitch,
            boost_from=pitch.boost_from_ratio * pitch.set_point_rad_s,
            boost=pitch.boost,
        ),
        load_feedback=LoadFeedback(
            tower=TowerDamping(enabled=feedback.tower_damping, leak=feedback.tower_leak_rad_s),
            thrust=ThrustFeedback(enabled=feedback.thrust, washout=feedback.thrust_washout_rad_s),
            notches=_notches(feedback.notches),
            smoothing=LowPass(feedback.corner_rad_s),
            max_pitch=radians(feedback.max_pitch_deg),
            floats=config.floating.enabled,
        ),
        floating=_floating(config),
        individual_pitch=_individual_pitch(setup, host),
        stop_rate=radians(plan.stop_rate_deg_s or 0.5 * most_deg_s),
        eased_rate=radians(plan.eased_rate_deg_s or 2 * most_deg_s),
        least_speed_share=min(1.1 * config.torque.least_speed_rad_s / pitch.set_point_rad_s, 1.0),
        derates_by_speed=plan.derate_by == "speed",
    )


def make_yaw(config: Config) -> Yaw:
    yaw = config.yaw
    return Yaw(
        enabled=yaw.enabled,
        max_rate=radians(yaw.rate_deg_s),
        threshold=radians(yaw.threshold_deg),
        per_averaging=1.0 / yaw.averaging_s,
        vane_offset=radians(yaw.vane_offset_deg),
        per_learning=1.0 / yaw.learning_s if yaw.correct_vane else 0.0,
        max_correction=radians(yaw.max_correction_deg),
    )


def _notches(notches: baseline_config.Notches) -> Notches:
    return Notches([(notch.depth, notch.frequency_hz, notch.width) for notch in notches])


def _torque_law(config: Config, bounds: Bounds) -> TorqueLaw:
    torque = config.torque
    return TorqueLaw(
        cut_in_speed=torque.cut_in_speed_rad_s,
        region_2_speed=torque.region_2_speed_rad_s,
        rated_speed=torque.rated_speed_rad_s,
        gain=torque.region_2_gain_nm_s2,
        slip=torque.slip_ratio,
        rated_power=torque.rated_power_w,
        region_3_pitch=radians(torque.region_3_pitch_deg),
        max_torque=bounds.max_torque,
        max_rate=torque.max_rate_nm_s,
        power_share=torque.derate_ratio,
        constant_torque=config.ratings.torque_nm if torque.above_rated == "torque" else 0.0,
        pursuit=torque.pursuit_ratio,
    )


def _torque_pi(config: Config) -> TorquePI:
    torque, zone = config.torque, config.exclusion
    low, high = zone.speeds_rad_s if zone.enabled else (0.0, 0.0)
    return TorquePI(
        enabled=torque.law == "pi",
        min_speed=torque.min_speed_rad_s,
        pi=PI(
            proportional_gain=torque.proportional_gain_nm_s, integral_gain=torque.integral_gain_nm
        ),
        exclusion=Exclusion(
            low=low,
            high=high,
            torque_gain=torque.region_2_gain_nm_s2,
            rate=(high - low) / zone.crossing_s,
        ),
    )


def _individual_pitch(setup: Setup, host: HostFacts) -> IndividualPitch:
    cyclic, ratio = setup.config.individual_pitch, setup.turbine.drivetrain.gear_ratio
    second = cyclic.second_harmonic and setup.turbine.rotor.blades == 3
    return IndividualPitch(
        enabled=cyclic.enabled and host.individual_pitch,
        first=Harmonic(cyclic.gain_per_nm_s, cyclic.leak_rad_s, radians(cyclic.lead_deg)),
        second=Harmonic(
            second * cyclic.gain_2p_per_nm_s, cyclic.leak_rad_s, -radians(cyclic.lead_2p_deg)
        ),
        washout=setup.config.pitch.set_point_rad_s / ratio / (2 * pi * _WASHOUT_TURNS),
        max_amplitude=radians(cyclic.max_amplitude_deg),
    )


def _floating(config: Config) -> FloatingFeedback:
    floating = config.floating
    return FloatingFeedback(
        gains=Table([(radians(pitch), gain) for pitch, gain in floating.gains if floating.enabled]),
        band=BandPass(gain=1.0, frequency_hz=floating.frequency_hz, width=floating.width),
    )


def _start_up(config: Config, bounds: Bounds) -> StartUp:
    plan = config.operation
    return StartUp(
        # A wrapped controller has wound down during our stop, and would let the rotor race.
        enabled=plan.start_up or bool(config.wrap.controller),
        rated_speed=config.pitch.set_point_rad_s,
        fine_pitch=bounds.min_pitch,
        pitch_rate=radians(plan.start_rate_deg_s),
        acceleration=config.pitch.set_point_rad_s / plan.run_up_s,
    )
