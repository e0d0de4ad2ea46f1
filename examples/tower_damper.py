"""A plug-in for each step: damps the tower's sideways sway with generator torque."""

from pycore import Addition, Plugin, Signals


class TowerDamper(Plugin):
    def __init__(self, gain_nm_s_m: float) -> None:
        self.channels = {"SwaySpeed": "m/s"}
        self.gain_nm_s_m = gain_nm_s_m
        self.sway_m_s = 0.0
        self.last_s: float | None = None

    def on_step(self, signals: Signals[float]) -> Addition:
        step_s = 0.0 if self.last_s is None else signals.time_s - self.last_s
        self.last_s = signals.time_s
        # The leak keeps a sensor's offset from adding up.
        self.sway_m_s += step_s * (signals.tower_acceleration_y_m_s2 - 0.2 * self.sway_m_s)
        return Addition(
            torque_nm=self.gain_nm_s_m * self.sway_m_s, channels={"SwaySpeed": self.sway_m_s}
        )

    def state(self) -> tuple[float, float | None]:
        return self.sway_m_s, self.last_s

    def restore(self, state: tuple[float, float | None]) -> None:
        self.sway_m_s, self.last_s = state
