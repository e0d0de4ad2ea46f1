"""The gains that self-tuning may change: in the configuration, the learned state and the step."""

from math import radians

import numpy as np
from msgspec.structs import replace

from pycore.config.schema import Config
from pycore.feature.learned import Part
from pycore.files.documents import NotNegative, Positive, Strict

Row = tuple[float, NotNegative, Positive, NotNegative, NotNegative, float]


class Gains(Strict, frozen=True):
    """A row is one of `pitch.gains`, and then the floating gain."""

    rows: tuple[Row, Row, Row, Row, Row]
    tower_leak_rad_s: Positive
    floating_hz: Positive
    floating_width: Positive
    lead_deg: float

    def __post_init__(self) -> None:
        if not (np.diff([row[0] for row in self.rows]) > 0).all():
            raise ValueError("the pitch in `rows` must rise")

    def at(self, pitch_deg: list[float]) -> list[list[float]]:
        angles, *columns = np.transpose(self.rows)
        rows = np.transpose([pitch_deg, *(np.interp(pitch_deg, angles, one) for one in columns)])
        return list(rows.tolist())

    def for_step(self) -> list[float]:
        cells = [value for pitch, *gains in self.rows for value in (radians(pitch), *gains)]
        band = self.floating_hz, self.floating_width
        return [*cells, self.tower_leak_rad_s, *band, radians(self.lead_deg)]


class LearnedGains(Strict, frozen=True):
    """They stand in for the configuration's, as long as those are the ones that were `replaced`.

    `loops` are those that have been tuned, or found good as they were.
    """

    gains: Gains
    replaced: Gains
    loops: tuple[str, ...]


GAINS: Part[LearnedGains | None] = Part("loops", LearnedGains | None)


def gains_of(config: Config) -> Gains:
    floating = config.floating.gains if config.floating.enabled else ()
    angles, gains = np.transpose(floating or [(0.0, 0.0)])
    rows = [(*row, float(np.interp(row[0], angles, gains))) for row in config.pitch.gains]
    return Gains(
        rows=tuple(rows),  # type: ignore[arg-type]
        tower_leak_rad_s=config.load_feedback.tower_leak_rad_s,
        floating_hz=config.floating.frequency_hz,
        floating_width=config.floating.width,
        lead_deg=config.individual_pitch.lead_deg,
    )


def with_gains(config: Config, gains: Gains) -> Config:
    floating = config.floating
    if floating.enabled:
        rows = tuple((row[0], row[5]) for row in gains.rows)
        floating = replace(
            floating, gains=rows, frequency_hz=gains.floating_hz, width=gains.floating_width
        )
    return replace(
        config,
        pitch=replace(config.pitch, gains=tuple(row[:5] for row in gains.rows)),
        load_feedback=replace(config.load_feedback, tower_leak_rad_s=gains.tower_leak_rad_s),
        floating=floating,
        individual_pitch=replace(config.individual_pitch, lead_deg=gains.lead_deg),
    )
