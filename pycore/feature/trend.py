"""What a monitor gives to the trend of many logs."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Judged(NamedTuple):
    """A monitor's `result`, with the keys of its `analyse`, for one period of a recording."""

    start_s: float
    end_s: float
    result: Mapping[str, Any]


class Quantity(NamedTuple):
    """An estimate to follow: one number, or one for each blade, under `key` in a result.

    Its standard error is under `sd_key`. It is shown with `digits` decimals. An angle that starts
    again at 360° is `circular`.
    """

    label: str
    key: str
    sd_key: str
    digits: int
    circular: bool = False
