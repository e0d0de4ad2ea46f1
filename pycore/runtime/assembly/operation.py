"""Builds the supervisor, and the blocks that it decides from, from the configuration."""

from math import inf, radians

from pycore.config.schema import Config, Setup
from pycore.runtime.farm_orders import FarmOrders
from pycore.step.operation.diagram import Operation
from pycore.step.operation.misalignment import Misalignment
from pycore.step.operation.orders import Orders
from pycore.step.operation.storm import Storm
from pycore.step.safety.faults import Blades, Faults, Grid
from pycore.step.safety.limits import Limits
from pycore.step.safety.sensors import Sensors
from pycore.step.safety.supervisor import Supervisor


def make_supervisor(config: Config) -> Supervisor:
    return Supervisor(
        has_brake=config.operation.brake and config.supervises,
        most_restarts=config.protection.restarts,
        restart_after_s=config.protection.restart_after_s,
    )


def make_operation(setup: Setup, shared: tuple[Sensors, Supervisor, Limits]) -> Operation:
    config, (sensors, supervisor, limits) = setup.config, shared
    plan, protection, rated_speed = config.operation, config.protection, sensors.rated_speed
    derate_m_s = plan.storm_derate_m_s or inf
    return Operation(
        protects=config.protects,
        sensors=sensors,
        limits=limits,
        supervisor=supervisor,
        orders=Orders(
            command_record=plan.command_record or 0,
            power_record=plan.power_record or 0,
            yaw_record=config.yaw.offset_record or 0,
            mixing_record=config.wake_mixing.amplitude_record or 0,
            start_at_s=-inf if plan.start_at_s is None else plan.start_at_s,
            stop_at_s=inf if plan.stop_at_s is None else plan.stop_at_s,
            emergency_at_s=inf if plan.emergency_stop_at_s is None else plan.emergency_stop_at_s,
            power_rate=0.95 / plan.power_ramp_s,
            reads_file=plan.orders_file is not None,
            filed=FarmOrders().row(config),
        ),
        storm=Storm(
            cut_out=plan.storm_wind_m_s or 0.0,
            cut_back_in=plan.restart_wind_m_s,
            derate_from=derate_m_s if derate_m_s < (plan.storm_wind_m_s or 0.0) else inf,
            averaging_s=plan.storm_averaging_s,
        ),
        misalignment=Misalignment(limit=radians(protection.yaw_error_deg or 0.0)),
        faults=Faults(
            trip_speed=protection.overspeed_ratio * rated_speed,
            sensor_timeout_s=protection.sensor_timeout_s,
            max_shaking=(protection.tower_acceleration_m_s2 or 0.0) ** 2,
            grid=Grid(
                enabled=protection.grid_loss,
                rated_speed=rated_speed,
                ride_through_s=protection.ride_through_s,
            ),
            blades=Blades(
                max_error=radians(protection.blade_error_deg), count=setup.turbine.rotor.blades
            ),
        ),
    )
