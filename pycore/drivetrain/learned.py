"""The damper's part of the learned state."""

from pycore.config.features import Band, Damper
from pycore.feature.learned import Part
from pycore.files.documents import Strict


class LearnedDamper(Strict, frozen=True):
    """`withdrawn` marks one that later oscillated. It is kept for the record, and not used.

    `settings` are the configuration's at the time, whose bounds the tuning obeyed.
    """

    bands: tuple[Band, ...]
    settings: Damper
    mode_frequencies_hz: tuple[float, ...]
    mode_damping_ratios: tuple[float, ...]
    withdrawn: bool = False

    def __post_init__(self) -> None:
        if len(self.bands) > 2:
            raise ValueError("a damper has at most two `bands`")


DAMPER: Part[LearnedDamper | None] = Part("damper", LearnedDamper | None)
