"""When to run, and at what power: orders, storm cut-out and start-up."""

from pycore.step.block import Block, stored
from pycore.step.common.saturation import approach, clamp
from pycore.step.machine import Records
from pycore.step.safety.supervisor import Supervisor


class Orders(Block):
    """From the clock, and from records that the user chose. A record number of zero is none."""

    command_record: int
    power_record: int
    start_at_s: float
    stop_at_s: float
    emergency_at_s: float
    power_rate: float

    power_share: float = stored("power_share", 1.0)
    stop: bool = stored("stop", False)
    emergency: bool = stored("emergency", False)

    def update(self, records: Records, time_s: float, step_s: float) -> None:
        command = records[self.command_record - 1] if self.command_record else 0.0
        if self.start_at_s > self.stop_at_s:
            self.stop = self.stop_at_s <= time_s < self.start_at_s
        else:
            self.stop = not self.start_at_s <= time_s < self.stop_at_s
        self.stop = self.stop or not -0.5 < command < 0.5  # also an order that makes no sense
        self.emergency = 1.5 < command < 2.5 or time_s >= self.emergency_at_s
        power = records[self.power_record - 1] if self.power_record else -1.0
        if power >= 0.0:
            # Hosts leave unused records at zero, which must not mean no power.
            wanted = clamp(power, 0.05, 1.0) if power else 1.0
            self.power_share = approach(self.power_share, wanted, self.power_rate * step_s)


class Storm(Block):
    """`raging` from a mean wind over `cut_out`, or a quarter more over 30 s. Zero is never."""

    cut_out: float
    cut_back_in: float
    averaging_s: float

    mean: float = stored("mean", 0.0)
    gust: float = stored("gust", 0.0)
    seen_s: float = stored("seen_s", 0.0)
    raging: bool = stored("raging", False)

    def update(self, wind: float, step_s: float) -> None:
        if self.cut_out == 0.0 or wind == 0.0:  # zero: idling, with no anemometer
            return
        # A plain mean at first, so that neither a first gust nor an empty filter decides.
        self.seen_s = min(self.seen_s + step_s, self.averaging_s)
        self.mean += (wind - self.mean) * step_s / self.seen_s
        self.gust += (wind - self.gust) * step_s * (1.0 / 30.0)
        worst = max(
            self.mean if self.seen_s >= min(self.averaging_s, 60.0) else 0.0, 0.8 * self.gust
        )
        self.raging = worst > (self.cut_back_in if self.raging else self.cut_out)


class StartUp(Block):
    """Lowers a `floor` under the pitch, and raises the `reference` that the pitch loop holds."""

    enabled: bool
    rated_speed: float
    fine_pitch: float
    pitch_rate: float
    acceleration: float

    floor: float = stored("floor", 0.0)
    reference: float = stored("reference", 0.0)
    active: bool = stored("active", False)

    def __post_init__(self) -> None:
        self.floor, self.reference = self.fine_pitch, self.rated_speed

    def begin(self, speed: float, pitch: float) -> None:
        self.active = self.enabled
        self.floor, self.reference = pitch, speed

    def update(self, speed: float, step_s: float) -> None:
        # A slow rotor would stall at fine pitch: 0.5 rad at rest, none from 30 % of rated speed.
        slow = max(1.0 - speed / (0.3 * self.rated_speed), 0.0)
        least = self.fine_pitch + 0.5 * min(slow, 1.0)
        self.floor = max(self.floor - self.pitch_rate * step_s, min(least, self.floor))
        # The reference waits for a rotor that lags, or the loop would meet it at full tilt.
        ahead = max(speed + 0.05 * self.rated_speed, 0.2 * self.rated_speed, self.reference)
        self.reference = min(self.reference + self.acceleration * step_s, ahead)
        if self.floor <= self.fine_pitch:
            self.reference += self.acceleration * step_s if self.reference == ahead else 0.0
            self.active = self.reference < self.rated_speed


class Operation(Block):
    """`halted` is a normal stop, which ends with its cause. `news` marks a change of it."""

    orders: Orders = stored("orders")
    storm: Storm = stored("storm")
    start_up: StartUp = stored("start_up")
    halted: bool = stored("halted", False)
    news: bool = stored("news", False)

    def update(
        self,
        records: Records,
        supervisor: Supervisor,
        wind: float,
        time_s: float,
        step_s: float,
    ) -> None:
        self.orders.update(records, time_s, step_s)
        self.storm.update(wind, step_s)
        if self.orders.emergency and not supervisor.stopping:
            supervisor.stopping = supervisor.news = True
        if self.halted != (self.orders.stop or self.storm.raging):
            self.halted, self.news = not self.halted, True
