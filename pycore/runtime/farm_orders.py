"""Takes a farm controller's orders from a file, which works in any host, FAST.Farm too."""

from math import radians
from typing import Annotated, ClassVar

from msgspec import Meta

from pycore.config.operation import MixingAmplitude, YawOffset
from pycore.config.schema import Config, Setup
from pycore.errors import PydisconError
from pycore.feature.base import Feature
from pycore.feature.journal import Journal
from pycore.files.documents import Strict, parse_toml, validate
from pycore.logs.log import Log
from pycore.step.controller import Controller


class FarmOrders(Strict, frozen=True):
    """An angle that is left out is the configuration's."""

    VERSION: ClassVar[int] = 1
    format_version: int = VERSION
    power_ratio: Annotated[float, Meta(ge=0.05, le=1)] = 1.0
    yaw_offset_deg: YawOffset | None = None
    mixing_amplitude_deg: MixingAmplitude | None = None

    def row(self, config: Config) -> list[float]:
        """As the step's `Orders.filed`."""
        yaw, mixing = self.yaw_offset_deg, self.mixing_amplitude_deg
        return [
            1.0 - self.power_ratio,
            radians(config.yaw.offset_deg if yaw is None else yaw),
            radians(config.wake_mixing.amplitude_deg if mixing is None else mixing),
        ]


class OrdersReader(Feature):
    """While the file is missing or faulty, the last orders hold."""

    name = "orders"

    def __init__(self, setup: Setup, controller: Controller, journal: Journal) -> None:
        self._config, self._controller, self._journal = setup.config, controller, journal
        named = setup.config.operation.orders_file
        self._path = setup.path(named) if named else None

    def begin(self) -> None:
        if self._path is None:
            return
        say_once, adjustment = self._journal.say_once, self._controller.adjustment
        try:
            if not (content := parse_toml(self._path, "orders")):  # as while it is being written
                raise PydisconError(
                    f"{self._path} is empty; for full power, say `power_ratio = 1`."
                )
            orders = validate(content, FarmOrders, str(self._path))
        except PydisconError as error:
            say_once(f"orders {error}", f"The last orders hold: {error}")
            return
        if orders.yaw_offset_deg and (self._config.wrap.controller or not self._config.yaw.enabled):
            say_once("yaw order", "The yaw offset is ignored, since our yaw control is off.")
        adjustment.orders, adjustment.sets_orders = orders.row(self._config), True

    def on_window(self, window: Log) -> None:
        self.begin()
