"""Decides when to stop the turbine. A stop holds until the controller is started again."""

from __future__ import annotations

import cython

if not cython.compiled:
    from pycore.step.safety.sensors import Sensors


class Supervisor:
    """`torque_share` scales the torque law; `news` asks the runtime to say why we stop.

    `paused` is a stop that an analysis asked for, and will end.
    """

    def __init__(self, trip_speed: float, sensor_timeout_s: float) -> None:
        self.trip_speed = trip_speed
        self.sensor_timeout_s = sensor_timeout_s
        self.overspeed_s = 0.0
        self.torque_share = 1.0
        self.paused = False
        self.stopping = self.overspeed = self.speed_lost = self.pitch_lost = self.news = False

    def update(self, sensors: Sensors, step_s: float) -> None:
        self.overspeed_s = self.overspeed_s + step_s if sensors.speed > self.trip_speed else 0.0
        if not self.stopping:
            self.overspeed = self.overspeed_s > max(0.1, step_s)  # never on a single sample
            self.speed_lost = max(sensors.speed_gap_s, sensors.disputed_s) > self.sensor_timeout_s
            self.pitch_lost = sensors.pitch_gap_s > self.sensor_timeout_s
            self.stopping = self.news = self.overspeed or self.speed_lost or self.pitch_lost
        elif sensors.speed_gap_s > 0.0 or sensors.disputed_s > 0.0:
            # Blind braking would end by turning the rotor backwards: let go over five seconds.
            self.torque_share = max(self.torque_share - step_s / 5.0, 0.0)
