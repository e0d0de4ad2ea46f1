"""Decides when to stop the turbine. A stop holds until the controller is started again."""

from pycore.step.block import Block, stored
from pycore.step.safety.sensors import Sensors


class Supervisor(Block):
    """`torque_share` scales the torque law; `news` asks the runtime to say why we stop.

    `paused` is a stop that an analysis asked for, and will end.
    """

    trip_speed: float
    sensor_timeout_s: float

    overspeed_s: float = stored("overspeed_s", 0.0)
    torque_share: float = stored("torque_share", 1.0)
    stopping: bool = stored("stopping", False)
    paused: bool = stored("paused", False)
    overspeed: bool = stored("overspeed", False)
    speed_lost: bool = stored("speed_lost", False)
    pitch_lost: bool = stored("pitch_lost", False)
    news: bool = stored("news", False)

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
