"""From the samples of a loop's test to the closed loop's responses, in narrow bands.

The test signal d is known, and the wind is not related to it. So each signal's response is
Σ Y D* / Σ |D|² over a band, whatever the controller does, and what is left shows its error.
"""

from dataclasses import dataclass
from math import radians

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.config.schema import Setup
from pycore.feature.experiment.gathering import Gathering, Rows
from pycore.feature.experiment.spectra import (
    SHORTEST_STRETCH_S,
    PoorRecordError,
    checked_duration_s,
    differenced,
    joined_transform,
)
from pycore.logs.log import Log
from pycore.loops.identification.law import Law, Stretch, fit_law
from pycore.signals import loop_signals

_ROOTS = tuple(f"root_out_of_plane_{blade}" for blade in (1, 2, 3))
_OPTIONAL = (
    *(*_ROOTS, "azimuth", "wind_speed", "nacelle_heading", "torque_demand"),
    *("tower_acceleration_x", "tower_acceleration_y", "nod_acceleration"),
)
# A band is at least this wide: as a share of its frequency, and in bins.
BAND_SHARE, _LEAST_BINS = 0.04, 3
# The noise in a band is judged from so many bins around it.
_NOISE_BINS = 36
# Of the demand's noise, since the controller changes within a band too.
_UNTIED_SHARE = 0.06
# The test signal is taken to cover the frequencies where it has this share of its usual density.
_COVERED_SHARE = 0.15
# The pitch sensitivity goes roughly by the pitch above this angle.
_NO_SENSITIVITY_RAD = -0.1
# An oscillation lies within so many bins.
_LINE_BINS = 5
# Of the laws and the plants that the errors come from.
DRAWS = 120


def gathering_for(loop: str) -> Gathering:
    signals = loop_signals(loop)
    return Gathering(signals[0], ("time", "generator_speed", *signals), _OPTIONAL, 5.0, 25.0)


@dataclass(frozen=True)
class Responses:
    """Band × signal, for each unit of test signal. `covariance` is that of their errors.

    The signals are the loop's whole "demand", then the one that it controls, and then any others.
    The controller's `law` takes those after the demand. For pitch, `torque_law` gives the
    generator's torque from its speed. The wind, and the pitch loop's pitch, are those while the
    test played.
    """

    loop: str
    names: tuple[str, ...]
    frequency_hz: Floats
    values: Complexes
    covariance: Complexes
    coherence: Floats
    law: Law
    torque_law: Law | None
    duration_s: float
    wind_m_s: float | None
    pitch_rad: float
    pitch_sd_rad: float
    paused_share: float

    @property
    def better_coherence(self) -> float:
        return float(np.quantile(self.coherence, 0.75))

    @property
    def sensitivity_swing(self) -> float:
        """The SD of the pitch sensitivity, as a share of it."""
        return self.pitch_sd_rad / (max(self.pitch_rad, 0.0) - _NO_SENSITIVITY_RAD)

    @property
    def steadiness(self) -> float:
        """From 0 in turbulence to 1 in a steady wind, where the test explains everything."""
        return float(np.interp(self.better_coherence, (0.88, 0.96), (0, 1)))


def closed_loop_responses(gathered: bytes, loop: str, step_s: float, setup: Setup) -> Responses:
    gathering = gathering_for(loop)
    stretches = gathering.stretches(gathered, step_s)
    stretches = [rows for rows in stretches if len(rows) * step_s >= SHORTEST_STRETCH_S]
    checked_duration_s(list(map(len, stretches)), step_s)
    whole = np.concatenate(stretches)
    names = tuple(name for name, one in _signals(whole, loop, setup).items() if _is_live(one))
    if names[:2] != ("demand", "speed" if loop in ("pitch", "torque") else "moment"):
        needed = "the generator's speed" if loop in ("pitch", "torque") else "root moments, azimuth"
        raise PoorRecordError(f"the record lacks {needed} or the loop's demand, or one is frozen.")
    if not _is_live(whole[gathering.test]):
        raise PoorRecordError("the test signal does not change.")
    mixing_hz = setup.config.wake_mixing.frequency_hz * setup.config.mixes_wake
    parts, answered, torqued = [], [], []
    for rows in stretches:
        signals, test, azimuth = _signals(rows, loop, setup), rows[gathering.test], rows["azimuth"]
        demand, *sensed = (signals[name] for name in names)
        parts.append(differenced([test, demand, *sensed], azimuth if _is_live(azimuth) else None))
        # A trim turns with the rotor, and wake mixing goes by the time.
        phases = np.nan_to_num([azimuth, 3 * azimuth, 2 * np.pi * mixing_hz * rows["time"]])
        one = Stretch(test, demand, demand - test, np.array(sensed), phases)
        answered.append(one)
        torqued.append(one._replace(answer=rows["torque_demand"], sensed=one.sensed[:1]))
    frequency_hz, spectra = joined_transform(parts, step_s)
    _require_calm(frequency_hz, spectra[0], spectra[1], [1 / setup.rated_turn_s, mixing_hz])
    # Beyond its slowest and its quickest swing, the test signal has only leakage.
    swings = np.diff(np.flatnonzero(np.diff(np.sign(whole[gathering.test]))))
    slowest, quickest = np.quantile(swings, [1, 0.05]) if len(swings) else (1, 1)
    span_hz = 0.4 / (step_s * slowest), 1 / (step_s * quickest)
    playing = np.flatnonzero(whole[gathering.test])
    played = whole[playing]
    wind = played["wind_speed"].mean()
    pitch = played["pitch_loop_demand"] if loop == "pitch" else [0]
    bands = _in_bands(frequency_hz[1:], spectra[:, 1:], span_hz)
    sampling = step_s, setup.rated_turn_s, (bands[0][0], bands[0][-1])
    has_torque = loop == "pitch" and np.isfinite(whole["torque_demand"]).all()
    return Responses(
        loop,
        names,
        *bands,
        law=fit_law(answered, *sampling, DRAWS),
        torque_law=fit_law(torqued, *sampling, 0) if has_torque else None,
        duration_s=len(played) * step_s,
        wind_m_s=float(wind) if np.isfinite(wind) else None,
        pitch_rad=float(np.mean(pitch)),
        pitch_sd_rad=float(np.std(pitch)),
        paused_share=float(1 - len(playing) / (np.ptp(playing) + 1)),
    )


def cyclic_moments(roots: Floats, azimuth: Floats, setup: Setup) -> dict[str, Floats]:
    """Of the three blades' root moments, along the axes of the test."""
    angles = azimuth - radians(setup.config.host.azimuth_up_deg) + np.c_[:3] * 2 * np.pi / 3
    return {
        "tilt": 2 * (roots * np.cos(angles)).mean(axis=0),
        "yaw": 2 * (roots * np.sin(angles)).mean(axis=0),
    }


def cyclic_load(window: Log, setup: Setup) -> float:
    """The RMS of the rotor's tilting and yawing moments, without what the blades' passing adds."""
    roots = np.array([window[name] for name in _ROOTS])
    moments = cyclic_moments(roots, window["azimuth"], setup).values()
    passing = np.ones(max(round(setup.rated_turn_s / 3 / window.step_s), 1))
    slow = [np.convolve(one, passing / len(passing), "valid") for one in moments]
    return float(np.sqrt(np.mean(np.square(slow))))


def _require_calm(
    frequency_hz: Floats, test: Complexes, demand: Complexes, forced_hz: list[float]
) -> None:
    """In a limit cycle the controller is never linear, and yet a linear law explains it."""
    apart_hz = np.abs(np.subtract.outer(frequency_hz, forced_hz)).min(axis=1)
    power = np.abs(demand) ** 2 * (apart_hz > 0.05 * frequency_hz + 2 * frequency_hz[1])
    line = np.convolve(power, np.ones(_LINE_BINS), "same")
    if line.max() > max(0.5 * power.sum(), 4 * np.sum(np.abs(test) ** 2)):
        raise PoorRecordError(
            f"the demand oscillates by itself at {frequency_hz[line.argmax()]:.2g} Hz, far more "
            "than with the test signal, so the loop may be unstable."
        )


def _is_live(signal: Floats) -> bool:
    return bool(np.isfinite(signal).all() and np.ptp(signal) > 1e-9)


def _signals(rows: Rows, loop: str, setup: Setup) -> dict[str, Floats]:
    _, demand, *other = loop_signals(loop)
    roots = np.array([rows[name] for name in _ROOTS[: setup.turbine.rotor.blades]])
    if other:
        moments = cyclic_moments(roots, rows["azimuth"], setup)
        own, [across] = moments.pop(loop), moments.values()
        crossed = {"cross_moment": across, "cross_demand": rows[other[0]]}
        return {"demand": rows[demand], "moment": own} | crossed
    signals = {"demand": rows[demand], "speed": rows["generator_speed"]}
    if loop == "torque":
        return signals
    heading = np.nan_to_num(rows["nacelle_heading"])
    heading = heading * (not setup.config.load_feedback.accelerometer_yaws)
    across = np.nan_to_num(rows["tower_acceleration_y"]) * np.sin(heading)
    signals["tower"] = rows["tower_acceleration_x"] * np.cos(heading) + across
    signals["root"] = roots.mean(axis=0)
    if setup.turbine.support == "floating":
        signals["nod"] = rows["nod_acceleration"]
    return signals


def _in_bands(
    frequency_hz: Floats, spectra: Complexes, span_hz: tuple[float, float]
) -> tuple[Floats, Complexes, Complexes, Floats]:
    """`spectra` are of the test signal, and of the signals."""
    edges = _edges(frequency_hz, spectra[0], span_hz)
    used = slice(edges[0], edges[-1])
    frequency_hz, test, signals = frequency_hz[used], spectra[0, used], spectra[1:, used].T
    starts, counts = edges[:-1] - edges[0], np.diff(edges)

    def summed(values: Complexes) -> Complexes:
        return np.asarray(np.add.reduceat(values, starts))

    power = summed(test * test.conj()).real
    centre_hz = summed(frequency_hz * test * test.conj()).real / power
    # Each band pools the scatter of its neighbours, the nearer the more.
    centres = starts + counts / 2
    reach = np.maximum(0.6 * _NOISE_BINS, 1.6 * counts)
    pooling = np.maximum(1 - (np.subtract.outer(centres, centres) / reach[:, None]) ** 2, 0)
    sensed, answer = signals[:, 1:], signals[:, 0] - test
    laws = [
        _local_law(sensed, answer, np.log(frequency_hz / at_hz), np.repeat(weights, counts))
        for at_hz, weights in zip(centre_hz, pooling, strict=True)
    ]
    values = summed(signals * test.conj()[:, None]) / power[:, None]
    rest = signals - np.repeat(values, counts, axis=0) * test[:, None]
    scatter = summed(rest[:, :, None] * rest[:, None].conj())
    noise: Complexes = np.tensordot(pooling / (pooling @ (counts - 1))[:, None], scatter, 1)
    for band, (gains, left) in zip(noise, laws, strict=True):
        # The demand's noise is the controller's answer to the other signals', and little else.
        band[0, 1:] = gains @ band[1:, 1:]
        band[1:, 0] = band[0, 1:].conj()
        band[0, 0] = (1 + _UNTIED_SHARE**2) * (band[0, 1:] @ gains.conj()).real + left
    explained = pooling @ (np.abs(values[:, 1]) ** 2 * power - noise[:, 1, 1].real)
    coherence = explained / (pooling @ summed(np.abs(signals[:, 1]) ** 2 + 0j).real)
    return centre_hz, values, noise / power[:, None, None], coherence.clip(0, 1)


def _local_law(
    sensed: Complexes, answer: Complexes, offsets: Floats, weights: Floats
) -> tuple[Complexes, float]:
    """The controller's `answer` to each signal at one frequency, and the variance that is left.

    The gains change with frequency, so the regression has slopes over the `offsets` in ln f.
    """
    near = weights > 0
    scale = np.sqrt(np.mean(np.abs(sensed[near]) ** 2, axis=0)) + 1e-300
    sensed, x, root = sensed[near] / scale, offsets[near, None], np.sqrt(weights[near, None])
    design = np.hstack([sensed, sensed * x, sensed[:, :1] * x * x]) * root
    gains, _, rank, _ = np.linalg.lstsq(design, answer[near] * root[:, 0], rcond=1e-3)
    left = np.sum(np.abs(design @ gains - answer[near] * root[:, 0]) ** 2)
    return gains[: len(scale)] / scale, float(left / max(weights.sum() - rank, 2.0))


def _edges(
    frequency_hz: Floats, test: Complexes, span_hz: tuple[float, float]
) -> np.ndarray[tuple[int], np.dtype[np.intp]]:
    """Of the bands that the test signal covers, as bins."""
    edges = [0]
    while (edge := edges[-1] + max(_LEAST_BINS, round(BAND_SHARE * edges[-1]))) < len(test):
        edges.append(edge)
    # The signal was differenced. Its amplitude is constant at the low end, its rate at the top.
    rate = np.add.reduceat(np.abs(test) ** 2 * frequency_hz, edges) / np.diff([*edges, len(test)])
    covered = []
    for density, end in ((rate / frequency_hz[edges] ** 2, 0), (rate, -1)):
        smooth = np.convolve(density, np.ones(3), "same")
        covered.append(np.flatnonzero(smooth > _COVERED_SHARE * np.quantile(smooth, 0.6))[end])
    bands = np.array(edges[covered[0] + 1 : covered[1]])
    bands = np.compress(frequency_hz[bands].clip(*span_hz) == frequency_hz[bands], bands)
    if len(bands) < 20:
        raise PoorRecordError("the test signal covers too narrow a band; widen it, or test longer.")
    return bands
