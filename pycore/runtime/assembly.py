"""Builds the compiled step from the configuration."""

from math import radians

import numpy as np

from pycore.config.schema import Config, Setup
from pycore.runtime.baseline_assembly import Bounds, make_baseline, make_yaw
from pycore.runtime.host import HostFacts
from pycore.runtime.library import Library
from pycore.step.additions.damper import Damper
from pycore.step.additions.experiment import Chirp, Experiment, Gate, Prbs
from pycore.step.additions.plugin_demands import PluginDemands
from pycore.step.additions.trim import Trim
from pycore.step.controller import Controller
from pycore.step.exchange.adjustment import Adjustment
from pycore.step.exchange.window import Window
from pycore.step.host.clock import Clock
from pycore.step.host.swap import Swap
from pycore.step.host.wrapped import Wrapped
from pycore.step.monitors.demodulator import Demodulator
from pycore.step.monitors.diagram import Monitors
from pycore.step.monitors.observer import Observer
from pycore.step.monitors.rotor_wind import RotorWind
from pycore.step.monitors.vibration import Vibration
from pycore.step.safety.limits import Limits
from pycore.step.safety.sensors import Sensors
from pycore.step.safety.supervisor import Supervisor
from pycore.turbine.inflow_model import make_schedule
from pycore.turbine.modes import edge_sampling_interval_s
from pycore.turbine.performance import Performance

CHIRP_SWEEP_S = 30.0


def assemble(
    setup: Setup,
    host: HostFacts,
    test_band_hz: tuple[float, float],
    performance: Performance,
    wrapped: Library | None,
    plugin_channels: int | None,
) -> Controller:
    """`plugin_channels` is None if there is no plug-in."""
    config, set_point = setup.config, setup.config.pitch.set_point_rad_s
    bounds = Bounds(
        min_pitch=_float32_towards(radians(config.limits.min_pitch_deg), np.inf),
        max_pitch=_float32_towards(radians(config.limits.max_pitch_deg), -np.inf),
        max_torque=_float32_towards(config.limits.max_torque_nm, -np.inf),
    )
    sensors = Sensors(set_point, setup.turbine.drivetrain.gear_ratio, bounds.max_pitch)
    supervisor = Supervisor(
        config.protection.overspeed_ratio * set_point, config.protection.sensor_timeout_s
    )
    limits = Limits(
        max_torque_rate=config.limits.max_torque_rate_nm_s,
        max_pitch_rate=radians(config.limits.max_pitch_rate_deg_s),
        **bounds._asdict(),
    )
    extra = PluginDemands(plugin_channels is not None, *plugin_bounds(config), plugin_channels or 0)
    extra_count = 0 if plugin_channels is None else 4 + plugin_channels
    return Controller(
        swap=Swap(
            host.record_count,
            host.logging_start,
            0 if wrapped else host.logging_count,
            config.ice.temperature_record or 0,
            config.ice.heater_record or 0,
        ),
        clock=Clock(host.start_s),
        sensors=sensors,
        supervisor=supervisor,
        baseline=make_baseline(setup, host, performance, bounds, (sensors, supervisor, limits)),
        yaw=make_yaw(config),
        wrapped=Wrapped(wrapped),
        damper=Damper(config.damper.max_torque_ratio * config.ratings.torque_nm),
        experiment=_experiment(config, *test_band_hz),
        trim=Trim(radians(config.imbalance.trim_rate_deg_s)),
        extra=extra,
        monitors=make_monitors(setup, performance, host.record_count, config.analysis.window_s),
        limits=limits,
        adjustment=Adjustment(),
        window=Window(
            config.analysis.window_s, row_spacing_s(config), host.record_count, extra_count
        ),
    )


def make_monitors(
    setup: Setup, performance: Performance, record_count: int, longest_s: float
) -> Monitors:
    """With room for the revolutions of `longest_s`."""
    config, ratings = setup.config, setup.config.ratings
    point = RotorWind(
        performance,
        min_speed=max(config.torque.cut_in_speed_rad_s, 0.2 * ratings.speed_rad_s),
        min_torque=0.02 * ratings.torque_nm,
        fixed_density=config.host.air_density_kg_m3 or 0.0,
        default_density=setup.turbine.air_density_kg_m3,
    )
    model, vibration_s = setup.inflow_model, edge_sampling_interval_s(setup.turbine)
    turn_s = 2 * np.pi * performance.gear_ratio / ratings.speed_rad_s
    return Monitors(
        Demodulator(record_count, radians(config.host.azimuth_up_deg)),
        point,
        Observer(make_schedule(model, config.inflow.angle_averaging_s) if model else None),
        Vibration(vibration_s, longest_s),
        interval_s=min(turn_s / 96, vibration_s / 3.5),
        capacity=int(2 * longest_s / turn_s) + 2,
        enabled=config.needs_revolutions,
        derated=config.torque.derate_ratio < 1,
    )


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
    chirp = Chirp(low_hz, high_hz, CHIRP_SWEEP_S)
    return Experiment(amplitude, settings.signal == "prbs", chirp, Prbs(high_hz), gate)


def _float32_towards(limit: float, side: float) -> float:
    """A limit that still holds once the demand is rounded to the host's precision."""
    rounded = np.float32(min(limit, 3e38))
    outside = float(rounded) < limit if side > 0 else float(rounded) > limit
    return float(np.nextafter(rounded, np.float32(side)) if outside else rounded)
