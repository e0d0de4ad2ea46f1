"""The keys of the torque and pitch laws. The NREL 5 MW's figures are from Jonkman et al. 2009."""

from math import degrees, hypot, pi, sqrt

from helpers import RATED_SPEED, RATED_TORQUE

from .driving import HELD_PITCH, Effect, drive, near, ramp, sine, step

GAIN, POWER = 2.332287, 5296610
# Of rotor and generator, on the fast shaft.
INERTIA = 38_759_227 / 97**2 + 534.116

PI = 'torque.law = "pi"\n'
PROPORTIONAL = PI + "torque.integral_gain_nm = 1e-6\n"
TABLE = 'pitch.law = "table"\npitch.gains = [[0, 0.01, 0.002, 0, 0]]\n'
UNSCHEDULED = "pitch.halving_pitch_deg = 1e6\n"
SLOWLY = PI + HELD_PITCH + "torque.integral_gain_nm = 50\n"
SMOOTHED, EXCLUDED = "smoothing.enabled = true\n", "exclusion.enabled = true\n"
LOW_SPEEDS = PI + "torque.min_speed_rad_s = 50\n"
BENT = LOW_SPEEDS + "resonance.enabled = true\n"
ESTIMATED = "wind_estimator.enabled = true\n"
SHAVED = ESTIMATED + "peak_shaving.enabled = true\n"
SCHEDULE = "peak_shaving.schedule = [[5, 0], [15, 4]]"


def torque_at(speed, pitch_deg=0, after_s=0.0, **signals):
    return lambda config: drive(config, after_s, speed, pitch_deg, **signals).torque.last


def torque_slope(speed, from_s, to_s, pitch_deg=0, **signals):
    return lambda config: drive(config, to_s, speed, pitch_deg, **signals).torque.slope(
        from_s, to_s
    )


def pitch_rate_rad_s(error, pitch_deg=10, from_s=0.5):
    def measure(config):
        pitch = drive(config, from_s + 1, RATED_SPEED + error, pitch_deg).pitch
        return pitch.slope(from_s, from_s + 1) * pi / 180

    return measure


def pitch_after(seconds, speed, pitch_deg=0, **signals):
    return lambda config: drive(config, seconds, speed, pitch_deg, **signals).pitch.last


def torque_lag_s(config):
    return drive(config, 20, step(100, 101)).torque.since(1).time_constant_s


def torque_swing(config):
    return abs(drive(config, 20, sine(100, 1, 4)).torque.phasor(4))


def torque_off_the_parabola(config):
    """While the rotor gains 0.2 rad/s each second, from 78 to 86 rad/s."""
    lagging = 86 - 0.2 / (pi / 2)
    return drive(config, 40, ramp(78, 0.2), wind_speed=7).torque.last - GAIN * lagging**2


def shift_lag_s(config):
    return drive(config, 40, pitch_deg=1, generator_torque=36000).torque.time_constant_s


def share_at_the_bend(speed, width):
    """The bump x (1 − x²)² is highest at 1 / √5."""
    deepest = speed * (1 + width / sqrt(5))
    return lambda config: drive(config, 10, deepest).torque.last / (GAIN * deepest**2)


def estimated_wind(config):
    """At the published pitch for 18 m/s, from an anemometer's 17."""
    return drive(config, 40, pitch_deg=14.92, wind_speed=17).logged("rotor_wind")


def floor_lag_s(config):
    """So slow a rotor goes by the anemometer."""
    return drive(config, 80, 20, 0.4, wind_speed=step(6, 14)).pitch.since(1).time_constant_s


# fmt: off
EFFECTS = [
    Effect("speed.filter_corner_rad_s = 0.5", torque_lag_s, near(2, 0.02)),
    Effect(f"speed.notches = [{{frequency_hz = {2 / pi}, width = 0.3, depth = 0.9}}]",
           torque_swing, near(0.1 * 2 * GAIN * 100 / hypot(1, 4 / (pi / 2)))),

    Effect(PI.strip(), torque_at(121, after_s=20), near(GAIN * 121**2)),
    Effect('torque.above_rated = "torque"', torque_at(130), near(RATED_TORQUE)),
    Effect("torque.cut_in_speed_rad_s = 60", torque_at(65), near(GAIN * 91.21**2 * 5 / 31.21)),
    Effect("torque.region_2_speed_rad_s = 80", torque_at(85), near(GAIN * 85**2)),
    Effect("torque.rated_speed_rad_s = 115", torque_at(116), near(POWER / 116)),
    Effect("torque.region_2_gain_nm_s2 = 2", torque_at(100), near(20_000)),
    Effect("torque.slip_ratio = 0.2", torque_at(118), near(43_529 * (118 - 101.4) / 20.28)),
    Effect("torque.rated_power_w = 4.5e6", torque_at(125), near(36_000)),
    Effect("torque.region_3_pitch_deg = 10", torque_at(115, 5), near(GAIN * 115**2)),
    Effect("torque.max_rate_nm_s = 900", torque_slope(100, 0, 2, generator_torque=1e4), near(900)),
    Effect("torque.derate_ratio = 0.5", torque_at(125), near(0.5 * POWER / 125)),
    Effect("torque.min_speed_rad_s = 80", torque_at(78, after_s=30), 0, PI),
    Effect("torque.proportional_gain_nm_s = 800",
           torque_at(step(RATED_SPEED, RATED_SPEED + 2), after_s=8, generator_torque=38_000),
           near(38_000 + 2 * 800, 0.001), PROPORTIONAL),
    Effect("torque.integral_gain_nm = 100",
           torque_slope(RATED_SPEED + 1, 1, 3, generator_torque=38_000), near(100), PI),
    # The torque gives way by as much as the rotor's exceeds the parabola, so each is half of J a.
    Effect("torque.pursuit_ratio = 1",
           torque_off_the_parabola, near(-0.5 * INERTIA * 0.2, 0.03),
           PI + ESTIMATED + "wind_estimator.bandwidth_rad_s = 10"),

    Effect('pitch.law = "table"', pitch_rate_rad_s(1), near(0.002), TABLE.splitlines()[1]),
    Effect("pitch.gains = [[0, 0, 0.001, 0, 0], [20, 0, 0.003, 0, 0]]",
           pitch_rate_rad_s(1, pitch_deg=15), near(0.0025), 'pitch.law = "table"'),
    Effect("pitch.set_point_rad_s = 110", pitch_after(5, 110, 10), near(10)),
    Effect("pitch.proportional_gain_s = 0.05",
           pitch_after(8, step(RATED_SPEED, RATED_SPEED + 1), 10), near(10 + degrees(0.05)),
           UNSCHEDULED + "pitch.integral_gain = 1e-9"),
    Effect("pitch.integral_gain = 0.004", pitch_rate_rad_s(1), near(0.004), UNSCHEDULED),
    # The schedule divides the whole integral, so it acts twice on a small change.
    Effect("pitch.halving_pitch_deg = 20", pitch_rate_rad_s(0.1, 20), near(0.1 * 0.008069 / 3)),
    Effect("pitch.boost_from_ratio = 0.01",
           pitch_rate_rad_s(3), near(0.002 * (3 + 1.5 * (3 - 0.01 * RATED_SPEED))), TABLE),
    Effect("pitch.boost = 3",
           pitch_rate_rad_s(8, from_s=1),
           near(0.002 * (8 + 3 * (8 - 0.04 * RATED_SPEED))), TABLE),

    Effect(SMOOTHED.strip(), torque_slope(121, 15, 20, 1, generator_torque=36_000),
           near(50 * (121 - 0.97 * RATED_SPEED)), SLOWLY + "smoothing.per_torque = 0"),
    Effect("smoothing.per_pitch_deg = 0.02", torque_slope(122, 15, 20, 1, generator_torque=36_000),
           near(50 * (122 - 0.98 * RATED_SPEED)), SLOWLY + SMOOTHED + "smoothing.per_torque = 0"),
    # At 118 rad/s the parabola is 27.65 % short of the torque that gives rated power.
    Effect("smoothing.per_torque = 0.1", pitch_rate_rad_s(118 - RATED_SPEED, 40, from_s=15),
           near(0.002 * (118 - 1.02765 * RATED_SPEED)),
           PI + TABLE + SMOOTHED + "smoothing.per_pitch_deg = 0"),
    Effect("smoothing.corner_rad_s = 0.2", shift_lag_s, near(5, 0.02),
           PROPORTIONAL + HELD_PITCH + SMOOTHED + "smoothing.per_torque = 0"),

    # Just inside the zone, the torque rises to push the speed back to its edge.
    Effect(EXCLUDED.strip(), torque_slope(86, 2, 4, generator_torque=17_500), near(300), PI),
    Effect("exclusion.speeds_rad_s = [100, 110]",
           torque_slope(101, 2, 4, generator_torque=24_000), near(300), PI + EXCLUDED),
    Effect("exclusion.crossing_s = 20", torque_slope(89, 6, 10, generator_torque=25_000),
           near(-1650 * (95 - 85) / 20), PROPORTIONAL + EXCLUDED),

    Effect("resonance.enabled = true", share_at_the_bend(66, 0.25), near(0.8), LOW_SPEEDS),
    Effect("resonance.speed_rad_s = 80", share_at_the_bend(80, 0.25), near(0.8), BENT),
    Effect("resonance.width_ratio = 0.4", share_at_the_bend(66, 0.4), near(0.8), BENT),
    Effect("resonance.torque_ratio = 0.1", share_at_the_bend(66, 0.25), near(0.9), BENT),

    Effect(ESTIMATED.strip(), lambda c: estimated_wind(c).last, near(18, 0.02), HELD_PITCH),
    # Two poles with a damping ratio of 0.8 reach 63 % after 1.86 radians.
    Effect("wind_estimator.bandwidth_rad_s = 0.25", lambda c: estimated_wind(c).time_constant_s,
           near(1.86 / 0.25, 0.03), HELD_PITCH + ESTIMATED),
    # A fifth less air makes a fifth less power of the same wind.
    Effect("host.air_density_kg_m3 = 0.98", lambda c: estimated_wind(c).last,
           near(18, 0.02), HELD_PITCH + ESTIMATED + "torque.derate_ratio = 0.8"),

    Effect("peak_shaving.enabled = true",
           pitch_after(2, 20, wind_speed=10), near(2), ESTIMATED + SCHEDULE),
    Effect(SCHEDULE, pitch_after(2, 20, wind_speed=12.5), near(3), SHAVED),
    Effect("peak_shaving.corner_rad_s = 0.1", floor_lag_s, near(10), SHAVED + SCHEDULE),
]
# fmt: on
