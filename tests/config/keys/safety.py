"""The keys of starts and stops, limits and protection."""

from math import degrees, log, nan

from helpers import RATED_SPEED

from .driving import Effect, at_time, drive, near, ramp, sine, step
from .laws import POWER, pitch_after, torque_at, torque_slope

# So quick a loop keeps the pitch on the floor that a start lowers.
QUICK = 'pitch = {law = "table", gains = [[0, 0.5, 0.1, 0, 0]]}\n'
STARTING = "operation.start_up = true\n"
STORMY = "operation.storm_wind_m_s = 25\n"
POWER_RECORD = "operation.power_record = 131"
EMERGENCY = "operation.emergency_stop_at_s = 0\n"


def leaving_feather_deg_s(config):
    return drive(config, 5, 0, 90).pitch.slope(1, 5)


def feathering(config, **signals):
    """When it begins, and how fast it goes."""
    pitch = drive(config, 8, 100, **signals).pitch
    return pitch.moving_s[0], pitch.slope(5, 8)


def time_of(words, seconds, speed=RATED_SPEED, **signals):
    return lambda config: drive(config, seconds, speed, 10, 0.05, **signals).when(words)


# fmt: off
EFFECTS = [
    Effect(STARTING.strip(), leaving_feather_deg_s, near(-2), QUICK),
    Effect("operation.start_rate_deg_s = 1", leaving_feather_deg_s, near(-1), QUICK + STARTING),
    # A proportional loop shows the slope of its set point.
    Effect("operation.run_up_s = 30",
           leaving_feather_deg_s, near(degrees(-0.01) * RATED_SPEED / 30),
           STARTING + "operation.start_rate_deg_s = 8\n"
           'pitch = {law = "table", gains = [[0, 0.01, 1e-9, 0, 0]]}'),
    Effect("operation.start_at_s = 5", lambda c: drive(c, 8, 100, 80).pitch.since(4).moving_s[0],
           at_time(5)),
    Effect("operation.stop_at_s = 3", feathering, (at_time(3), near(4))),
    Effect("operation.stop_rate_deg_s = 1.5",
           feathering, (at_time(3), near(1.5)), "operation.stop_at_s = 3"),
    Effect("operation.emergency_stop_at_s = 2", feathering, (at_time(2), near(8))),
    Effect("operation.command_record = 130",
           lambda c: feathering(c, record_130=step(0, 1, 4)), (at_time(4), near(4))),
    Effect(POWER_RECORD, torque_at(125, after_s=15, record_131=0.5), near(0.5 * POWER / 125)),
    Effect("operation.power_ramp_s = 40",
           torque_slope(125, 1, 5, record_131=0.05), near(-0.95 * POWER / 125 / 40), POWER_RECORD),
    # The mean is a plain one until it is as old as its time constant.
    Effect(STORMY.strip(), time_of("storm", 210, wind_speed=step(20, 30, 100)), at_time(200)),
    Effect("operation.storm_averaging_s = 100", time_of("storm", 210, wind_speed=step(20, 30, 100)),
           at_time(100 + 100 * log(2)), STORMY),
    Effect("operation.restart_wind_m_s = 15", time_of("Starting", 40, wind_speed=step(28, 10, 20)),
           at_time(20 + 10 * log(18 / 5)), STORMY + "operation.storm_averaging_s = 10"),

    Effect("limits.max_torque_nm = 30_000", lambda c: drive(c, 5, sine(123, 1, 10)).torque.peak,
           30_000, "damper.bands = [{gain_nm_s = 3000, frequency_hz = 1.6, width = 1}]"),
    Effect("limits.max_torque_rate_nm_s = 16_000",
           lambda c: drive(c, 5, sine(123, 1, 10)).torque.steepest, near(16_000, 0.001),
           "damper.bands = [{gain_nm_s = 3000, frequency_hz = 1.6, width = 1}]"),
    Effect("limits.min_pitch_deg = 2", pitch_after(5, 100, 10), near(2, 1e-6)),
    Effect("limits.max_pitch_deg = 80", pitch_after(15, 100), near(80, 1e-6), EMERGENCY),
    Effect("limits.max_pitch_rate_deg_s = 3",
           lambda c: drive(c, 5).pitch.steepest, near(3, 0.001), EMERGENCY),

    # An overspeed must last 0.1 s.
    Effect("protection.overspeed_ratio = 1.1",
           time_of("overspeed", 20, ramp(RATED_SPEED, 1)), at_time(0.1 * RATED_SPEED + 0.1)),
    Effect("protection.sensor_timeout_s = 3",
           time_of("Feathering", 6, step(RATED_SPEED, nan)), at_time(1 + 3)),
]
# fmt: on
