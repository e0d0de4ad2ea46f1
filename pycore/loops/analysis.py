"""From a loop's test to its margins, modes and responses, each with its error."""

from dataclasses import dataclass, field
from math import ceil

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.config.loops import LONGEST_TEST_S
from pycore.files.documents import rounded
from pycore.loops.identification.fit import fit_responses
from pycore.loops.identification.flaws import NO_LAW, UNSTABLE, flaw_of, limited
from pycore.loops.identification.margins import margins_of
from pycore.loops.identification.model import Described
from pycore.loops.identification.modes import Mode, modes_of, spread_of
from pycore.loops.identification.physical import Corrected, corrected_model
from pycore.loops.identification.record import DRAWS, Responses

# Enough frequencies for a narrow notch, of which every third is stored.
_POINTS, _SHOWN = 1198, 3
# A figure with a larger standard error is unknown. The first of each pair is a share of it.
_WIDEST = {
    "gain_margin": (0.25, 0.0),
    "phase_margin_deg": (0.0, 10.0),
    "delay_margin_s": (0.3, 0.0),
    "modulus_margin": (0.0, 0.12),
    "bandwidth_hz": (0.3, 0.0),
}
_ABSENT = {
    "gain_margin": "the phase does not reach -180 deg",
    "phase_margin_deg": "the gain does not cross 1",
    "delay_margin_s": "the gain does not cross 1",
    "bandwidth_hz": "the sensitivity does not rise through -3 dB",
}
# The loop changes as the wind does. This is the SD of its gain and of its phase in rad, from its
# mean over the record to the loop in the mean wind, for each share of SD in the pitch sensitivity.
_WANDER = 0.38
# And for each share of the record in which the test paused, mostly in another region.
_PAUSE_WANDER = 0.5
_LEAST_COHERENCE = 0.05
# Without a physical model, the octave around a figure needs this much more signal than noise, in
# power. Below that the fit may follow the noise, and its errors would not show it.
_LEAST_SIGNAL = 60.0
# The controller's response is off by a share of what its law leaves unexplained, and by a least.
_LAW_SHARE, _LEAST_LAW_ERROR = 0.3, 0.015
_MISDESCRIBED = (
    "No correction of the described turbine gives the measured responses, so it does not help the "
    "estimate. Check that the configuration is this turbine's, and the signals' units and signs."
)


@dataclass(frozen=True)
class Figure:
    """With no `value` it is unknown. `needed_s` is the length of a test that would show it."""

    value: float | None = None
    sd: float | None = None
    frequency_hz: float | None = None
    reason: str = ""
    needed_s: float | None = None


@dataclass(frozen=True)
class Curve:
    """`gain_sd` is of the logarithm, and so nearly a share."""

    real: list[float]
    imag: list[float]
    gain_sd: list[float]
    phase_sd_deg: list[float]


@dataclass(frozen=True)
class Curves:
    """The loop is the plant times the controller. The `band_` lists are the raw measurement."""

    frequency_hz: list[float]
    plant: Curve
    controller: Curve
    loop: Curve
    band_hz: list[float]
    band_coherence: list[float]


@dataclass(frozen=True)
class Measured:
    """`verdict` is "measured", or "unknown" for the `reason`."""

    loop: str
    verdict: str
    reason: str = ""
    wind_m_s: float | None = None
    duration_s: float = 0.0
    margins: dict[str, Figure] = field(default_factory=dict)
    modes: list[Mode] = field(default_factory=list)
    azimuth_offset_deg: Figure | None = None
    warnings: list[str] = field(default_factory=list)
    curves: Curves | None = None


def analyse(found: Responses, described: Described) -> tuple[Measured, Corrected | None]:
    """With the corrected physical model, if the loop is pitch and its plant is well measured."""
    if found.better_coherence < _LEAST_COHERENCE:
        reason = (
            f"the {found.names[1]} hardly follows the test signal; check that the host applies the "
            "demand, and test for longer"
        )
        return Measured(found.loop, "unknown", reason, found.wind_m_s, found.duration_s), None
    physical = corrected_model(found, described) if found.loop == "pitch" else None
    warnings = [_MISDESCRIBED] if physical and not physical.fits else []
    physical = None if warnings else physical
    best, draws = fit_responses(found, physical, DRAWS)
    hz = np.geomspace(found.frequency_hz[0], found.frequency_hz[-1], _POINTS)
    closed = np.array([one.response(hz) for one in (best, *draws)])
    parts = _plant_and_controller(closed, found.law.response(hz))
    parts[1:] *= _unseen_errors(found)
    loops, demands = parts.prod(axis=1), closed[..., 0]
    margins = _margins(loops[0], loops[1:], hz, found, physical is None)
    is_sure = margins["modulus_margin"].value is not None
    if flaw := flaw_of(found, loops, demands):
        margins = dict.fromkeys(margins, Figure(reason=flaw))
        is_sure &= flaw in (UNSTABLE, NO_LAW)  # which are the controller's, and not the plant's
    modes, modulus = modes_of(best, draws, found, physical, described), margins["modulus_margin"]
    warnings += [*map(_drained, modes), limited(modulus.value, demands[0])]
    warnings.append("The loop may oscillate by itself in a steady wind." * (flaw == UNSTABLE))
    plant, controller, loop = (_curve(one[:, ::_SHOWN]) for one in (*parts.swapaxes(0, 1), loops))
    bands = _listed(found.frequency_hz), _listed(found.coherence)
    curves = Curves(_listed(hz[::_SHOWN]), plant, controller, loop, *bands)
    return Measured(
        loop=found.loop,
        verdict="unknown" if modulus.value is None else "measured",
        reason=modulus.reason,
        wind_m_s=found.wind_m_s,
        duration_s=found.duration_s,
        margins=margins,
        modes=modes,
        azimuth_offset_deg=_azimuth_offset(found, described) if "moment" in found.names else None,
        warnings=list(filter(None, warnings)),
        curves=None if flaw == NO_LAW else curves,
    ), physical if is_sure else None


def _unseen_errors(found: Responses) -> Complexes:
    """Drawn factors on the plant and the controller, for what their fits' errors do not hold."""
    sds = np.hypot(
        [[_WANDER * found.sensitivity_swing], [_LAW_SHARE * found.law.unexplained]],
        [[_PAUSE_WANDER * found.paused_share], [_LEAST_LAW_ERROR]],
    )
    noise = np.random.default_rng(1).standard_normal((DRAWS, 2, 1, 2)) @ [1, 1j]
    return np.asarray(np.exp(sds * noise))


def _plant_and_controller(closed: Complexes, law: Complexes) -> Complexes:
    """Case × those two × frequency. The plant is linear even where the controller was not."""
    plants = closed[..., 1:] / closed[..., :1]
    loop = (1 - (law[..., :-1] * plants).sum(axis=-1)) / (1 + law[..., -1]) - 1
    return np.stack([plants[..., 0], loop / plants[..., 0]], axis=1)


def _margins(
    loop: Complexes, drawn: Complexes, hz: Floats, found: Responses, is_unaided: bool
) -> dict[str, Figure]:
    signal = np.abs(found.values[:, 1]) ** 2 / found.covariance[:, 1, 1].real - 1
    others, figures = [margins_of(one, hz) for one in drawn], {}
    for name, (value, frequency_hz) in margins_of(loop, hz).items():
        if np.isnan(value):
            figures[name] = Figure(reason=f"{_ABSENT[name]} from {hz[0]:.2g} to {hz[-1]:.2g} Hz")
            continue
        # A draw that lacks the figure counts as far off.
        samples = np.nan_to_num([one[name].value for one in others], nan=3 * value)
        sd, widest = float(spread_of(samples)), float(np.dot(_WIDEST[name], (value, 1)))
        figures[name] = Figure(value, sd, frequency_hz)
        near = np.abs(np.log2(found.frequency_hz / frequency_hz)) < 0.5
        lacking = max((sd / widest) ** 2, is_unaided * _LEAST_SIGNAL / max(signal[near].sum(), 3))
        if lacking > 1:
            needed_s = 60.0 * ceil(1.7 * lacking * found.duration_s / 60)
            reason = (
                f"there is too little coherence near {frequency_hz:.2g} Hz; test for about "
                f"{needed_s / 60:.0f} minutes, or with a larger signal"
            )
            if needed_s > LONGEST_TEST_S:
                reason = (
                    f"there is too little coherence near {frequency_hz:.2g} Hz for a test of any "
                    "length; measure in a steady wind"
                )
            figures[name] = Figure(reason=reason, needed_s=needed_s)
    if figures["phase_margin_deg"].value is None:  # both rest on the crossover
        figures["delay_margin_s"] = figures["phase_margin_deg"]
    return figures


def _listed(values: Floats) -> list[float]:
    return list(rounded(values.tolist(), 5))


def _curve(cases: Complexes) -> Curve:
    """The likeliest, and then drawn ones."""
    best, off = cases[0], np.log(cases[1:] / cases[0])
    parts = best.real, best.imag, spread_of(off.real), np.degrees(spread_of(off.imag))
    return Curve(*map(_listed, parts))


def _drained(mode: Mode) -> str:
    lost = mode.open_damping_ratio - mode.damping_ratio
    is_sure = lost > 2 * np.hypot(mode.damping_ratio_sd, mode.open_damping_ratio_sd)
    if not (is_sure and mode.damping_ratio < 0.6 * mode.open_damping_ratio):
        return ""
    return (
        f"Negative damping of the {mode.name} mode: the loop takes its damping ratio from "
        f"{mode.open_damping_ratio:.2f} down to {mode.damping_ratio:.2f}."
    )


def _azimuth_offset(found: Responses, described: Described) -> Figure:
    """How far the moments lag the cyclic pitch at 1P, which is the lead that decouples the axes.

    With z = tilt − i yaw, the moments are h z. A swing at f is two turning ones, at 1P ± f, and the
    mean of their phases is that at 1P.
    """
    if len(found.names) < 4 or (slow := found.frequency_hz < 0.8 * described.rotor_hz).sum() < 12:
        return Figure(reason="it needs both axes, and a test signal well below 1P")
    demand, moment, cross_moment, cross_demand = found.values[slow].T
    turn, weights = -1j if found.loop == "tilt" else 1j, 1 / found.covariance[slow, 1, 1].real

    def lag_deg(used: Floats) -> float:
        lags = []
        for flip in (np.asarray, np.conj):
            pitch = flip(demand) + turn * flip(cross_demand)
            load = flip(moment) + turn * flip(cross_moment)
            # The pitch's noise is the load's, fed back, so the test signal is the instrument.
            lags.append(-np.angle(-(weights * used) @ load / ((weights * used) @ pitch)))
        return float(np.degrees(np.mean(lags)))

    groups = np.arange(len(weights)) % 12
    left_out = [lag_deg(1.0 * (groups != group)) for group in range(12)]
    sd_deg = float(np.hypot(np.std(left_out) * np.sqrt(11), 1.0))
    if sd_deg > _WIDEST["phase_margin_deg"][1]:
        return Figure(reason="there is too little coherence; test for longer")
    return Figure(lag_deg(np.ones(len(weights))), sd_deg, described.rotor_hz)
