"""Builds the compiled step from the configuration."""

from collections.abc import Sequence
from math import radians

import numpy as np

from pycore.config.schema import Config, Setup
from pycore.runtime.assembly.baseline import Bounds, make_baseline, make_yaw
from pycore.runtime.assembly.loop_test import loop_columns, make_loop_test
from pycore.runtime.assembly.operation import make_operation, make_supervisor
from pycore.runtime.host import HostFacts
from pycore.runtime.library import Library
from pycore.signals import LOGGED, REVOLUTION_COLUMNS
from pycore.step.additions.damper import Damper
from pycore.step.additions.diagram import Additions
from pycore.step.additions.experiment import Chirp, Experiment, Gate, Player, Prbs
from pycore.step.additions.harmonic_notches import HarmonicNotches
from pycore.step.additions.override import Override
from pycore.step.additions.plugin_demands import FIRST_CHANNEL, PluginDemands
from pycore.step.additions.retuning import Retuning
from pycore.step.additions.trim import Trim
from pycore.step.additions.wake_mixing import WakeMixing
from pycore.step.block import compiled
from pycore.step.common.rows import Rows
from pycore.step.common.torque_table import TorqueTable
from pycore.step.controller import Controller
from pycore.step.exchange.adjustment import Adjustment
from pycore.step.exchange.window import Window
from pycore.step.host.clock import Clock
from pycore.step.host.library_call import LibraryCall
from pycore.step.host.swap import Swap
from pycore.step.host.wrapped import Wrapped
from pycore.step.monitors.calibrator import Calibrator
from pycore.step.monitors.demodulator import Demodulator
from pycore.step.monitors.diagram import Monitors
from pycore.step.monitors.observer import Observer
from pycore.step.monitors.operating_point import OperatingPoint
from pycore.step.monitors.vibration import Vibration
from pycore.step.safety.limits import Limits
from pycore.step.safety.sensors import Sensors
from pycore.turbine.inflow_model import make_schedule
from pycore.turbine.modes import edge_sampling_interval_s
from pycore.turbine.performance import Performance

CHIRP_SWEEP_S = 30.0
# The pitch is greatest where phase and azimuth sum to zero. From upwind, rotors turn clockwise.
_WINDINGS = {"helix_ccw": 1.0, "helix_cw": -1.0, "pulse": 0.0}


def assemble(
    setup: Setup,
    host: HostFacts,
    test_band_hz: tuple[float, float],
    loop_chirp: Sequence[tuple[float, float]],
    performance: Performance,
    wrapped: Library | None,
    plugin_channels: int | None,
) -> Controller:
    """`loop_chirp` is rows of frequency and amplitude. With no plug-in, its channels are None."""
    config, set_point = setup.config, setup.config.pitch.set_point_rad_s
    bounds = Bounds(
        min_pitch=_float32_towards(radians(config.limits.min_pitch_deg), np.inf),
        max_pitch=_float32_towards(radians(config.limits.max_pitch_deg), -np.inf),
        max_torque=_float32_towards(config.limits.max_torque_nm, -np.inf),
    )
    gear_ratio = setup.turbine.drivetrain.gear_ratio
    sensors = Sensors(rated_speed=set_point, gear_ratio=gear_ratio, feather=bounds.max_pitch)
    supervisor, blades = make_supervisor(config), setup.turbine.rotor.blades
    limits = Limits(
        max_torque_rate=config.limits.max_torque_rate_nm_s,
        max_pitch_rate=radians(config.limits.max_pitch_rate_deg_s),
        max_yaw_rate=radians(config.yaw.rate_deg_s) if config.yaw.enabled else 0.0,
        **bounds._asdict(),
    )
    width = len(LOGGED) + (0 if plugin_channels is None else FIRST_CHANNEL + plugin_channels)
    shared = sensors, supervisor, limits
    controller = Controller(
        swap=Swap(
            record_count=host.record_count,
            blades=blades,
            heading_offset=radians(config.host.heading_offset_deg),
            logging_start=host.logging_start,
            logging_count=0 if wrapped else host.logging_count,
            temperature_record=config.ice.temperature_record or 0,
            heater_record=config.ice.heater_record or 0,
        ),
        clock=Clock(host.start_s),
        sensors=sensors,
        supervisor=supervisor,
        operation=make_operation(setup, shared),
        baseline=make_baseline(setup, host, performance, bounds, shared),
        yaw=make_yaw(config),
        wrapped=Wrapped(enabled=wrapped is not None, library=LibraryCall(wrapped)),
        override=Override(enabled=wrapped is not None and config.supervises, limits=limits),
        additions=Additions(
            sensors=sensors,
            damper=Damper(
                config.damper.max_torque_ratio * config.ratings.torque_nm,
                HarmonicNotches(
                    width=config.damper.harmonic_width, per_speed=blades / (2 * np.pi * gear_ratio)
                ),
            ),
            experiment=_experiment(config, *test_band_hz),
            loop_test=make_loop_test(config, loop_chirp, column=width),
            retuning=Retuning(),
            trim=Trim(max_rate=radians(config.imbalance.trim_rate_deg_s)),
            mixing=WakeMixing(
                frequency_hz=config.wake_mixing.frequency_hz,
                winding=_WINDINGS[config.wake_mixing.pattern],
                blades=blades,
            ),
            plugin=_plugin_demands(config, plugin_channels),
        ),
        limits=limits,
        monitors=make_monitors(setup, performance, host.record_count, config.analysis.window_s),
        adjustment=Adjustment(),
        window=Window(
            config.analysis.window_s, row_spacing_s(config), width + len(loop_columns(config))
        ),
    )
    return compiled(controller)


def make_monitors(
    setup: Setup,
    performance: Performance,
    record_count: int,
    longest_s: float,
    correction: list[float] | None = None,
) -> Monitors:
    """With space for the revolutions of `longest_s`."""
    config, ratings = setup.config, setup.config.ratings
    point = OperatingPoint(
        table=TorqueTable(performance),
        inertia=performance.inertia_kg_m2,
        min_speed=max(config.torque.cut_in_speed_rad_s, 0.2 * ratings.speed_rad_s),
        min_torque=0.02 * ratings.torque_nm,
        fixed_density=config.host.air_density_kg_m3 or 0.0,
        default_density=setup.turbine.air_density_kg_m3,
    )
    model, vibration_s = setup.inflow_model, edge_sampling_interval_s(setup.turbine)
    turn_s = 2 * np.pi * performance.gear_ratio / ratings.speed_rad_s
    monitors = Monitors(
        enabled=config.needs_revolutions,
        interval_s=min(turn_s / 96, vibration_s / 3.5),
        calibrator=Calibrator(record_count, correction),
        rotor=Demodulator(
            record_count=record_count, azimuth_up=radians(config.host.azimuth_up_deg)
        ),
        point=point,
        observer=Observer(make_schedule(model, config.inflow.angle_averaging_s) if model else None),
        vibration=Vibration(vibration_s, longest_s),
        rows=Rows(int(2 * longest_s / turn_s) + 2, len(REVOLUTION_COLUMNS)),
        derated=config.torque.derate_ratio < 1,
    )
    return compiled(monitors)


def plugin_bounds(config: Config) -> tuple[float, float]:
    """On its torque, and on its pitch offsets."""
    plugin = config.plugin
    return plugin.max_torque_ratio * config.ratings.torque_nm, radians(plugin.max_pitch_deg)


def row_spacing_s(config: Config) -> float:
    """Only an experiment needs more rows than the log does, and every window needs some."""
    return 0.0 if config.experiment.enabled or config.log_interval_s > 1 else config.log_interval_s


def _experiment(config: Config, low_hz: float, high_hz: float) -> Experiment:
    settings, ratings = config.experiment, config.ratings
    amplitude = settings.amplitude_ratio * ratings.torque_nm
    gate = Gate(
        min_wind=settings.min_wind_m_s,
        max_wind=settings.max_wind_m_s,
        min_speed=config.torque.cut_in_speed_rad_s,
        max_speed=settings.max_speed_ratio * ratings.speed_rad_s,
        min_torque=2 * amplitude,  # below this the signal would be under 40 % of its size
        max_shaft_torque=settings.max_shaft_torque_ratio * ratings.torque_nm,
    )
    chirp, prbs = Chirp(low_hz, high_hz, CHIRP_SWEEP_S), Prbs(high_hz)
    player = Player(use_prbs=settings.signal == "prbs", chirp=chirp, prbs=prbs)
    return Experiment(enabled=settings.enabled, amplitude=amplitude, player=player, gate=gate)


def _plugin_demands(config: Config, channels: int | None) -> PluginDemands:
    max_torque, max_pitch = plugin_bounds(config)
    return PluginDemands(
        enabled=channels is not None,
        max_torque=max_torque,
        max_pitch=max_pitch,
        channel_count=channels or 0,
    )


def _float32_towards(limit: float, side: float) -> float:
    """A limit that still holds once the demand is rounded to the host's precision."""
    rounded = np.float32(min(limit, 3e38))
    outside = float(rounded) < limit if side > 0 else float(rounded) > limit
    return float(np.nextafter(rounded, np.float32(side)) if outside else rounded)
