"""What one stretch of operation shows of the sensors, cut down to a few operating points."""

from typing import Annotated, Literal

import msgspec
import numpy as np

from pycore.arrays import Floats, Indices
from pycore.calibration.encoder import follow
from pycore.config.schema import Setup
from pycore.files.documents import Strict
from pycore.logs.log import Log
from pycore.turbine.description import Turbine
from pycore.turbine.modes import weight_moment_nm
from pycore.turbine.performance import drivetrain_inertia_kg_m2

GAUGES = [f"root_{plane}_plane_{blade}" for blade in (1, 2, 3) for plane in ("in", "out_of")]
PITCHES = ["pitch_1", "pitch_2", "pitch_3"]
# The axes of `moments`, after that of the blades. In the rotor's frame the first is in plane.
EDGE, FLAP = 0, 1
MEAN, COSINE, SINE = 0, 1, 2

Regime = Literal["idling", "feathered", "producing"]
# Far beyond any rotor's, so that only a damaged file is refused.
Figure = Annotated[float, msgspec.Meta(ge=-1e6, le=1e6)]
Triple = tuple[Figure, Figure, Figure]
Pair = tuple[Triple, Triple]

_IDLING_SPEED_RATIO, _PRODUCING_TORQUE_RATIO = 0.25, 0.02
_FEATHERED_RAD, _STEADY_PITCH_RAD = np.radians([45.0, 2.0]).tolist()
_LEAST_SAMPLES_A_TURN = 8
_POINTS, _LEAST_TURNS_A_POINT = 5, 8
# A gauge is stuck if it swings by under this share of what the others clearly do, in some turns.
_CLEAR_SWING, _STUCK_SHARE, _STUCK_TURNS = 0.25, 0.2, 3
# Thrust that varies by this much moves all three blades' means together.
_CLEAR_THRUST = 0.05


class Point(Strict, frozen=True):
    """The mean of some `turns`. `moments` are each gauge's mean and 1P, against the reading.

    `scatter` is that of one turn's differences between the blades, and `torque` a blade's share.
    Without an anemometer, the wind is zero.
    """

    regime: Regime
    turns: Annotated[int, msgspec.Meta(ge=1, le=10**9)]
    pitch_rad: Figure
    torque: Figure
    wind_m_s: Figure
    moments: tuple[Pair, Pair, Pair]
    scatter: Pair

    @property
    def leak(self) -> float:
        """Shear and gusts load a blade in plane by this share of what they do out of plane."""
        return 0.2 + self.pitch_rad if self.regime == "producing" else 0.0


class Survey(Strict, frozen=True):
    """It was made on blades known to be `clean`, or on a rotor that was also `balanced`.

    `signs` are those that the edge and flap gauges need. There are no `points` without gauges,
    or if one of them has a `fault`.
    """

    direction: Literal[1, -1]
    roughness_rad: float
    speed_ratio: Annotated[float, msgspec.Meta(ge=0.5, le=2)]
    signs: tuple[Literal[1, -1], Literal[1, -1]] = (1, 1)
    points: tuple[Point, ...] = ()
    clean: bool = False
    balanced: bool = False
    fault: str = ""


def gravity_moment_nm(turbine: Turbine) -> float:
    """The swing of a clean blade's in-plane root moment."""
    rotor = turbine.rotor
    leaning = np.cos(np.radians([rotor.shaft_tilt_deg, rotor.precone_deg])).prod()
    return float(leaning * weight_moment_nm(turbine))


def turned(moments: Floats, angle: Floats | float) -> Floats:
    """From the rotor's frame into the blade's by the pitch, or back by minus it. First axis."""
    edge, flap = moments
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.array([edge * cosine - flap * sine, flap * cosine + edge * sine])


def make_survey(log: Log, setup: Setup, clean: bool, balanced: bool) -> Survey | None:
    """None if the azimuth does not follow a turning rotor."""
    gear_ratio, speed = setup.turbine.drivetrain.gear_ratio, log["generator_speed"]
    if (rotor := follow(log["azimuth"], speed / gear_ratio, log.step_s)) is None:
        return None
    encoder = rotor.direction, rotor.roughness_rad, rotor.speed_ratio
    read = [log.optional(name) for name in GAUGES]
    gauges = [gauge for gauge in read if gauge is not None]
    if len(gauges) < len(GAUGES):
        return Survey(*encoder)  # type: ignore[arg-type]
    first = log["pitch_1"]
    pitch = np.array([log.signals.get(name, first) for name in PITCHES], float)
    pitch = np.where(np.isfinite(pitch), pitch, first)
    unit_nm = gravity_moment_nm(setup.turbine)
    in_rotor = np.reshape(gauges, (3, 2, -1)).swapaxes(0, 1) / unit_nm
    braking = log["generator_torque"]
    driving = braking + drivetrain_inertia_kg_m2(setup.turbine) * np.gradient(speed, log.step_s)
    others = [pitch.mean(axis=0), speed, braking, driving * gear_ratio / (3 * unit_nm)]
    others.append(np.zeros_like(speed) if (wind := log.optional("wind_speed")) is None else wind)
    frames = [one.swapaxes(0, 1).reshape(6, -1) for one in (turned(in_rotor, pitch), in_rotor)]
    waves, swing = _by_turn(rotor.angle, np.vstack([*frames, others]))
    moments = waves[:, :6].reshape(-1, 3, 2, 3)
    pitch, speed, braking, torque, wind = waves[:, 12:, MEAN].T

    ratings = setup.config.ratings
    producing = (braking > _PRODUCING_TORQUE_RATIO * ratings.torque_nm) & (pitch < _FEATHERED_RAD)
    slow = speed < _IDLING_SPEED_RATIO * ratings.speed_rad_s
    idle = slow & ~producing & (swing[:, 12] < _STEADY_PITCH_RAD)
    producing &= ~slow
    fault = _stuck(swing[:, :12].reshape(-1, 2, 3, 2)) or _contrary(moments[producing])
    if fault or not np.ptp(gauges, axis=1).all():
        return Survey(*encoder, fault=fault)  # type: ignore[arg-type]
    groups: list[tuple[Regime, Indices]] = []
    # In production, points at several loads tell a gain from an offset.
    order = np.flatnonzero(producing)[np.argsort((torque + 5 * pitch)[producing])]
    if count := min(len(order) // _LEAST_TURNS_A_POINT, _POINTS) or min(len(order) // 3, 1):
        groups += [("producing", part) for part in np.array_split(order, count)]
    for step in np.unique(steps := np.round(pitch / (5 * _STEADY_PITCH_RAD))[idle]):
        part = np.flatnonzero(idle)[steps == step]
        groups.append(("feathered" if pitch[part].mean() > _FEATHERED_RAD else "idling", part))
    points = [
        _point(regime, moments[part], pitch[part], torque[part], wind[part])
        for regime, part in groups
    ]
    signs = _signs(moments[producing], pitch[producing], torque[producing])
    return Survey(*encoder, signs, tuple(points), clean, balanced)  # type: ignore[arg-type]


def _stuck(swing: Floats) -> str:
    """Of turn × frame × blade × gauge. A channel may stick in the blade's frame or the rotor's."""
    usual = np.median(swing, axis=2, keepdims=True)
    turns = ((usual > _CLEAR_SWING) & (swing < _STUCK_SHARE * usual)).sum(axis=0).max(axis=(0, 2))
    if turns.max() < _STUCK_TURNS:
        return ""
    return f"a root gauge of blade {turns.argmax() + 1} stands still while the others swing"


def _contrary(moments: Floats) -> str:
    if len(moments) < _LEAST_TURNS_A_POINT:
        return ""
    thrust = moments[:, :, FLAP, MEAN] - moments[:, :, FLAP, MEAN].mean(axis=0)
    usual = np.median(thrust, axis=1)
    if usual.std() < _CLEAR_THRUST or (slopes := usual @ thrust / (usual @ usual)).min() > -0.5:
        return ""
    return f"the flap gauge of blade {slopes.argmin() + 1} has the other sign than the rest"


def _by_turn(angle: Floats, series: Floats) -> tuple[Floats, Floats]:
    """Turn × signal × (mean, cosine, sine) by least squares, and each one's range in the turn."""
    number = np.maximum.accumulate(np.floor((angle - angle[0]) / (2 * np.pi)))
    starts = np.flatnonzero(np.diff(number, prepend=-1))
    whole = np.flatnonzero(np.diff(starts) >= _LEAST_SAMPLES_A_TURN)
    terms = np.array([np.ones_like(angle), np.cos(angle), np.sin(angle)])

    def summed(rows: Floats) -> Floats:
        parts = [np.add.reduceat(rows * term, starts, axis=-1)[:, whole] for term in terms]
        return np.transpose(parts, (2, 0, 1))

    waves = np.linalg.solve(summed(terms) + 1e-9 * np.eye(3), summed(series)).swapaxes(1, 2)
    most, least = (end.reduceat(series, starts, axis=-1) for end in (np.maximum, np.minimum))
    return waves, (most - least)[:, whole].T


def _point(regime: Regime, moments: Floats, pitch: Floats, torque: Floats, wind: Floats) -> Point:
    mean = moments.mean(axis=0)
    # A 1P scatters alike in both its parts, so the blades' order does not matter here.
    apart = moments - mean
    scatter = np.sqrt((apart**2).mean(axis=(0, 1)))
    scatter[:, MEAN] = np.sqrt(apart[..., MEAN].var(axis=1, ddof=1).mean(axis=0))
    scatter[:, COSINE] = scatter[:, SINE] = 0.5 * np.hypot(scatter[:, COSINE], scatter[:, SINE])
    figures = (
        float(pitch.mean()),
        float(torque.mean()),
        float(wind.mean()),
        _nested(mean),
        _nested(scatter),
    )
    return Point(regime, len(pitch), *figures)  # type: ignore[arg-type]


def _nested(values: Floats) -> object:
    return tuple(map(_nested, values)) if values.ndim else round(float(values), 6)


def _signs(moments: Floats, pitch: Floats, torque: Floats) -> tuple[int, int]:
    """Gravity alone cannot tell an edge gauge of the wrong sign from a zero at the bottom.

    But the in-plane moment follows the torque, thrust is downwind, and gravity stays in plane.
    """
    if len(pitch) < _LEAST_TURNS_A_POINT:
        return 1, 1

    def misfit(signs: tuple[int, int]) -> float:
        signed = moments.transpose(2, 1, 3, 0) * np.reshape(signs, (2, 1, 1, 1))
        along, out = turned(signed, -pitch)
        astray = (along[:, MEAN].mean(axis=0) - torque).std() / (0.25 * torque.std() + 0.004)
        gravity, leaked = (part[:, COSINE:].mean(axis=-1) for part in (along, out))
        leak = (gravity * leaked).sum() / (gravity**2).sum()
        return float(astray**2 + (leak / 0.08) ** 2 + (min(out[:, MEAN].mean(), 0) / 0.15) ** 2)

    best = min([(1, 1), (-1, 1), (1, -1), (-1, -1)], key=misfit)
    return best if misfit(best) < misfit((1, 1)) - 9 else (1, 1)
