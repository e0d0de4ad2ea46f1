"""The trained wind observer as it is stored, and as the step takes it."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import ClassVar

import numpy as np

from pycore.arrays import Floats
from pycore.files.documents import Positive, Strict, read_json

BUILT_IN_PATH = Path(__file__).with_name("data") / "nrel_5mw_inflow.json"
# Slopes of 4 states and 2 pitch harmonics, a constant, and 10 products of states.
TERMS = 17
_SECTORS_PER_S = 4.5
_SHEAR_AVERAGING_S = 0.15

Four = tuple[float, float, float, float]


class Node(Strict, frozen=True):
    """One row for each load: out-of-plane cosine and sine, then in-plane. In N·m and rad.

    `per_density` is what the coefficients would gain if the air were twice as dense.
    """

    wind_m_s: Positive
    coefficients: tuple[tuple[float, ...], ...]
    per_density: tuple[tuple[float, ...], ...]
    residual_covariance: tuple[Four, Four, Four, Four]

    def __post_init__(self) -> None:
        for key in ("coefficients", "per_density"):
            if [len(row) for row in getattr(self, key)] != [TERMS] * 4:
                raise ValueError(f"`{key}` must be 4 rows of {TERMS}")
        if np.linalg.eigvalsh(self.residual_covariance)[0] <= 0:
            raise ValueError("`residual_covariance` must be positive definite")


class InflowModel(Strict, frozen=True, kw_only=True):
    """The states are sideways flow, vertical shear, upward flow and horizontal shear."""

    VERSION: ClassVar[int] = 1
    format_version: int = VERSION
    turbine: str
    trained_on: str
    density_kg_m3: Positive
    gravity_nm: Four
    least_state: Four
    most_state: Four
    nodes: tuple[Node, ...]
    # Of a ten-minute mean's angles. Until a model is calibrated on the turbine that it serves,
    # that includes what its training lacked, such as unsteady aerodynamics.
    angle_sd_deg: Positive = 2.5

    def __post_init__(self) -> None:
        winds = [node.wind_m_s for node in self.nodes]
        if len(winds) < 2 or any(low >= high for low, high in pairwise(winds)):
            raise ValueError("`nodes` must be two or more, in rising wind")


def read_model(path: Path) -> InflowModel:
    return read_json(path, "wind observer's model", InflowModel)


@dataclass(frozen=True)
class Schedule:
    """`table` is laid out as `Observer` describes."""

    wind_m_s: Floats
    table: Floats
    density_kg_m3: float
    gravity: list[float]
    low: list[float]
    high: list[float]


def _rows(weights: Floats, white: Floats) -> Floats:
    parts = weights, -white[..., 4:6], white[..., 6:7], white[..., :4], white[..., 7:]
    return np.concatenate(parts, -1).reshape(len(white), -1)


def make_schedule(model: InflowModel, angle_averaging_s: float) -> Schedule:
    """Each state drifts just fast enough for the filter to average it over its own time."""
    whiten = np.linalg.inv(np.linalg.cholesky([node.residual_covariance for node in model.nodes]))
    white = whiten @ np.array([node.coefficients for node in model.nodes])
    denser = whiten @ np.array([node.per_density for node in model.nodes])
    slopes = white[..., :4]
    variance = np.einsum("nii->ni", np.linalg.pinv(slopes.transpose(0, 2, 1) @ slopes))
    averaging_s = np.tile([angle_averaging_s, _SHEAR_AVERAGING_S], 2)
    drift = variance / (averaging_s * _SECTORS_PER_S) ** 2
    return Schedule(
        wind_m_s=np.array([node.wind_m_s for node in model.nodes]),
        table=np.column_stack([_rows(whiten, white), drift, _rows(0 * whiten, denser), 0 * drift]),
        density_kg_m3=model.density_kg_m3,
        gravity=list(model.gravity_nm),
        low=list(model.least_state),
        high=list(model.most_state),
    )
