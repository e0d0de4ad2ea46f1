"""Each blade's edgewise frequency, from its root moments.

The blades are combined into a forward and a backward whirl, which leaves out the drivetrain, 3P
and 6P. The flapwise spectrum F shows what the wind does, other rotor harmonics included. Each
whirl's edgewise spectrum E is fitted by Whittle's likelihood as

    (f − pole) · E = coupling · the other whirl's E + (a + b f) · F + noise.

The poles give the blades' mean frequency. Only blades that differ couple the whirls.

A trace ε · E of the mode in F moves the pole by a · ε. A real blade leaves such a trace, of a size
that no description gives, so its peak is fitted in its edgewise spectrum alone.
"""

import cmath
from math import pi, sqrt

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.ice.detection.clean_blade import EdgeMode
from pycore.ice.detection.resonance import SEARCHED, Tracked, of_each_blade
from pycore.logs.revolutions import BLADE_PHASES

# As shares of the clean frequency: half the band that is fitted round the peak.
_HALF_BAND = 0.14
_SMOOTHING = 0.09
# A sharper or blunter peak is a tone or noise, and no blade mode.
_DAMPING_RATIOS = (0.0005, 0.06)
_WHIRLS = np.array([BLADE_PHASES, BLADE_PHASES.conj()])
# The scatter of ten-minute records, over the least that theory allows.
_INEFFICIENCY = 1.4


def track_alone(
    moments: Floats, pitch_rad: Floats, step_s: float, mode: EdgeMode
) -> Tracked | None:
    """As `track`, but by each blade's edgewise moment alone."""
    place, edge, _ = _edge_and_flap(moments, pitch_rad, step_s, mode)
    return of_each_blade(place, np.abs(edge) ** 2, mode.frequency_hz)


def _edge_and_flap(
    moments: Floats, pitch_rad: Floats, step_s: float, mode: EdgeMode
) -> tuple[Floats, Complexes, Complexes]:
    """Each blade's spectra, over shares of the clean frequency."""
    turn = pitch_rad - pitch_rad.mean()  # `mode` is for the mean pitch
    cosine, sine = np.cos(turn), np.sin(turn)
    place, spectra = _spectra(moments * cosine + moments[::-1] * (sine * [[[1]], [[-1]]]))
    place /= step_s * mode.frequency_hz
    near = slice(*np.searchsorted(place, np.add(SEARCHED, (-1.4 * _HALF_BAND, 1.4 * _HALF_BAND))))
    place = place[near]
    out, along = spectra[..., near] / np.sin(pi * step_s * mode.frequency_hz * place) ** 2
    edge = mode.moments[0].conj() * out + mode.moments[1].conj() * along
    flap = mode.moments[1] * out - mode.moments[0] * along  # the mode as described is not in it
    return place, edge, flap


def track(moments: Floats, pitch_rad: Floats, step_s: float, mode: EdgeMode) -> Tracked | None:
    """`moments` are (out of plane, in plane) × blade × sample. None if they show no mode."""
    place, *blades = _edge_and_flap(moments, pitch_rad, step_s, mode)
    edge, flap = _WHIRLS @ np.array(blades)
    reach = max(round(0.5 * _SMOOTHING / (place[1] - place[0])), 1)
    sums = np.cumsum(np.abs([edge, flap]) ** 2, axis=-1)
    edge_power, flap_power = sums[..., 2 * reach :] - sums[..., : -2 * reach] + 1e-30
    place, edge, flap = (part[..., reach:-reach] for part in (place, edge, flap))
    standing = edge_power.sum(axis=0) / flap_power.sum(axis=0)
    centre = place[np.argmax(standing * ((place > SEARCHED[0]) & (place < SEARCHED[1])))]
    band = slice(*np.searchsorted(place, [centre - _HALF_BAND, centre + _HALF_BAND]))
    # What the flapwise moment leaves unexplained has the harmonics' humps too, half as high.
    weight = flap_power[:, band] ** -0.25
    poles, coupling = _poles(
        place[band], np.array([edge, edge[::-1]])[..., band] * weight, flap[:, band] * weight
    )
    seen = np.abs(poles)
    damping = float(np.mean(poles.imag / seen))
    if not _DAMPING_RATIOS[0] < damping < _DAMPING_RATIOS[1]:
        return None
    own = mode.frequency_hz * (seen.mean() + 2 * (coupling * BLADE_PHASES).real)
    cycles = mode.frequency_hz * step_s * len(pitch_rad)
    return Tracked(own, _INEFFICIENCY * sqrt(max(damping, 0.005) / (4 * pi * cycles)))


def shaking_nm(moments: Floats, step_s: float, mode: EdgeMode) -> float:
    """A blade's RMS moment where the mode is searched for."""
    place, spectra = _spectra(moments)
    near = slice(*np.searchsorted(place, np.multiply(SEARCHED, step_s * mode.frequency_hz)))
    band = spectra[..., near] / (2 * np.sin(pi * place[near])) ** 2
    return float(np.linalg.norm(band) * sqrt(2 / 3) / moments.shape[-1])


def _spectra(series: Floats) -> tuple[Floats, Complexes]:
    """Of the second differences, in which gravity is too small to leak and a spike stands out."""
    bends = series[..., 2:] + series[..., :-2] - 2 * series[..., 1:-1]
    most = 8 * np.abs(bends).mean()
    np.clip(bends, -most, most, out=bends)
    ramp = np.sin(np.linspace(0, pi / 2, bends.shape[-1] // 40)) ** 2
    bends[..., : len(ramp)] *= ramp
    bends[..., -len(ramp) :] *= ramp[::-1]
    length = 256 * -(-bends.shape[-1] // 256)
    return np.fft.rfftfreq(length), np.fft.rfft(bends, length)


def _poles(place: Floats, edge: Complexes, flap: Complexes) -> tuple[Complexes, complex]:
    """The two whirls' poles, and the coupling of the second into the first.

    `edge` holds each whirl, and then the other one. The second pass knows the coupling, and
    weights the band by the slope of the noise.
    """
    middle, half = 0.5 * (place[0] + place[-1]), 0.5 * (place[-1] - place[0])
    offset = place - middle
    terms = np.stack([flap, offset * flap, edge[1], edge[0], offset * edge[0]], axis=1)
    coupling = 0j
    for _ in range(2):
        gram = terms[:, :2].conj() @ terms.swapaxes(1, 2)
        explained = np.linalg.solve(gram[..., :2] + 1e-9 * np.eye(2), gram[..., 2:])
        other, own, moved = (terms[:, 2:] - explained.swapaxes(1, 2) @ terms[:, :2]).swapaxes(0, 1)
        moved = moved - other * [[coupling], [coupling.conjugate()]]
        poles = np.array([_pole(*pair, half) for pair in zip(own, moved, strict=True)])
        noise = moved - poles[:, None] * own
        size = np.abs(noise) + 1e-150
        weighted = other.conj() / (size**2).mean(axis=1, keepdims=True)
        first, second = (weighted * noise).sum(axis=1)
        coupling += complex(first + second.conjugate()) / ((weighted * other).real.sum() + 1e-150)
        terms = terms * np.exp(-(np.log(size) @ offset / (offset @ offset))[:, None, None] * offset)
    return middle + poles, coupling


def _pole(own: Complexes, moved: Complexes, half: float) -> complex:
    """Of `moved` = pole · `own` + noise, over offsets within ±`half`.

    Least squares alone would give the spectrum's centroid, which the band's ends pull inwards.
    """
    power = float(np.vdot(own, own).real) + 1e-300
    centroid = complex(np.vdot(own, moved)) / power
    spread = max(float(np.vdot(moved, moved).real) / power - abs(centroid) ** 2, 1e-12)
    pole = complex(centroid.real, 0.02)
    for _ in range(8):
        pull = cmath.log((pole + half) / (pole - half)).conjugate() / (2 * half)
        pole = centroid + pull * (spread + abs(pole - centroid) ** 2)
        pole = complex(pole.real, min(max(pole.imag, 1e-6), half))
    return pole
