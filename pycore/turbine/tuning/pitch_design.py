"""Tunes the collective pitch loop on the linear turbine, for speed, travel and fatigue together.

    pitch = F_speed · (Kp + Ki/s) · speed + F_load · (Kt · tower velocity + Kr · root moment)

Each gain moves geometrically with pitch from the first operating point to the last. The eight end
values minimise a weighted product of the four figures, within stability margins that must hold
for a quick and a slow pitch drive, a range of tower frequencies, and with either sensor lost.

Afloat, Kt acts on the nacelle's nodding rate within a band, whose centre and width are tuned too.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.step.baseline.floating import LEAK_RAD_S
from pycore.turbine.fatigue import spectral_equivalent_load
from pycore.turbine.tuning.fore_aft import NOD, ROOT, SPEED, TILT, TOWER, ForeAft


class Weights(NamedTuple):
    """Exponents of pitch travel, tower fatigue, and the SDs of speed, root moment and tilt."""

    speed: float = 1.6
    travel: float = 1.0
    tower: float = 2.0
    root: float = 1.0
    tilt: float = 0.0


# Each is for the first operating point and for the last.
FOR_LOADS = Weights(), Weights()
SMOOTH = Weights(speed=2.4, root=2.0), Weights(speed=1.2, travel=1.6, root=2.0)
AFLOAT = Weights(speed=5.0, travel=0.5, tilt=1.0), Weights(tilt=1.5)
# A product alone would let a heavy rotor run free, so an SD near this share of speed costs extra.
LOOSE_SHARE = 0.04
# The least distance of the loop from −1: as built, and with load sensors lost or switched off.
MARGIN, DEGRADED_MARGIN = 0.5, 0.3
# The SD of the pitch rate stays under this share of its limit.
RATE_SHARE = 0.3
# Ki over Kp, as a share of the rotor's speed. The spectrum lacks changes of the mean wind, and
# alone would let the integral vanish.
_LEAST_RESET = 0.06
# Which of speed, tower and root are fed back.
_SENSOR_SETS = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 0], [1, 0, 0]])


class Drive(NamedTuple):
    """A pitch drive: a second-order lag with a damping ratio of 0.7, and a delay."""

    frequency_hz: float
    delay_s: float = 0.03
    gain: float = 1.0

    def response(self, frequency_hz: Floats) -> Complexes:
        ratio, delayed = 1j * frequency_hz / self.frequency_hz, frequency_hz * self.delay_s
        return np.asarray(self.gain * np.exp(-2j * np.pi * delayed) / (1 + 1.4 * ratio + ratio**2))


DRIVES = Drive(1.2), Drive(50.0)


@dataclass(frozen=True)
class Aims:
    """The margins must hold for all `drives`, of which the first is the likeliest.

    With `tunes_leak`, the tower damper's phase is chosen too. `feedbacks` allow Kt and Kr.
    """

    weights: tuple[Weights, Weights]
    rate_sd_rad_s: float
    rotor_rad_s: float
    drives: tuple[Drive, ...] = DRIVES
    modulus_margin: float = MARGIN
    gain_margin: float = 1.0
    phase_margin_deg: float = 0.0
    tunes_leak: bool = False
    feedbacks: tuple[bool, bool] = (True, True)


class Notch(NamedTuple):
    frequency_hz: float
    width: float
    depth: float


@dataclass(frozen=True)
class Filters:
    """`platform_band` is a frequency in Hz and a width. With it, Kt is for the nodding rate."""

    speed_corner_rad_s: float
    load_corner_rad_s: float
    tower_leak_rad_s: float
    thrust_washout_rad_s: float
    notches: tuple[Notch, ...]
    platform_band: tuple[float, float] | None = None

    def responses(self, frequency_hz: Floats) -> Complexes:
        """From the model's output to what each of Kp, Ki, Kt and Kr multiplies."""
        s = 2j * np.pi * frequency_hz
        speed, load = (1 / (1 + s / c) for c in (self.speed_corner_rad_s, self.load_corner_rad_s))
        paths = [
            speed,
            speed / s,
            load * s * s / (s + self.tower_leak_rad_s),
            load * s / (s + self.thrust_washout_rad_s),
        ]
        if self.platform_band:
            band = 1 - notched((Notch(*self.platform_band, 1.0),), frequency_hz)
            paths[2] = load * band * s * s / (s + LEAK_RAD_S)
        return np.asarray(paths * notched(self.notches, frequency_hz)[None])


@dataclass(frozen=True)
class LoopPoint:
    """Gains at one operating point, and its least margins over drives and towers.

    `gain_margin` is the factor by which all gains may rise, up to 100.
    """

    wind_m_s: float
    pitch_deg: float
    gains: tuple[float, float, float, float]
    modulus_margin: float
    degraded_modulus_margin: float
    phase_margin_deg: float
    gain_margin: float
    speed_sd_rad_s: float


def notched(notches: tuple[Notch, ...], frequency_hz: Floats) -> Complexes:
    response = np.ones_like(frequency_hz, complex)
    for centre_hz, width, depth in notches:
        response *= 1 - depth / (
            1 + 0.5j / width * (frequency_hz / centre_hz - centre_hz / frequency_hz)
        )
    return response


class PitchProblem:
    """`models` is operating point × tower, and the first tower is the likeliest."""

    def __init__(self, models: list[list[ForeAft]], aims: Aims) -> None:
        self._aims, self._weights = aims, np.linspace(*aims.weights, len(models))
        self._hz = frequency_hz = models[0][0].frequency_hz
        self._moments = np.gradient(frequency_hz)[:, None] * frequency_hz[:, None] ** [0, 1, 2, 4]
        self._speed = models[0][0].point.generator_speed_rad_s
        self._per_pitch = np.array([[model.per_pitch for model in row] for row in models])
        self._disturbances = np.array([row[0].disturbances for row in models])
        self._spectra = np.array([row[0].spectra for row in models])
        self._drives = np.array([drive.response(frequency_hz) for drive in aims.drives])
        self._sets = _SENSOR_SETS[:, [SPEED, SPEED, TOWER, ROOT]]
        self._filters: Filters | None = None

    def use(self, filters: Filters) -> None:
        if filters == self._filters:
            return
        self._filters, paths = filters, filters.responses(self._hz)
        sensed = [SPEED, SPEED, NOD if filters.platform_band else TOWER, ROOT]
        self._fed = self._disturbances[:, :, sensed] * paths * self._drives[0]
        # Point × gain × (support, drive) × frequency.
        loops = -(self._per_pitch[:, :, None, sensed] * paths * self._drives[:, None])
        self._loops = loops.reshape(len(loops), -1, 4, len(self._hz)).swapaxes(1, 2)

    def loops(self, gains: Floats) -> Complexes:
        """Point × set of sensors × (tower, drive) × frequency, for point × gain."""
        points, _, variants, _ = self._loops.shape
        mixed = (gains[:, None] * self._sets + 0j) @ self._loops.reshape(points, 4, -1)
        return np.asarray(mixed.reshape(points, len(self._sets), variants, -1))

    def figures(self, gains: Floats, loops: Complexes) -> Floats:
        """Point × those of `Weights`. Travel is the SD of the pitch rate."""
        pitch = (gains[:, None, :, None] * self._fed).sum(axis=2) / (1 + loops[:, :1, 0])
        outputs = self._disturbances + self._per_pitch[:, :1] * pitch[:, :, None]
        outputs[:, :, NOD] = pitch * 2 * np.pi * self._hz
        moments = (np.abs(outputs) ** 2 * self._spectra[:, :, None]).sum(axis=1) @ self._moments
        sd, tower = np.sqrt(moments[..., 0].T), spectral_equivalent_load(moments[:, TOWER])
        return np.column_stack([sd[SPEED], sd[NOD], tower, sd[ROOT], sd[TILT] + 1e-12])

    def cost(self, gains: Floats) -> float:
        loops, aims = self.loops(gains), self._aims
        figures = self.figures(gains, loops)
        hasty = np.maximum(np.log(figures[:, 1] / aims.rate_sd_rad_s), 0)
        loose = (figures[:, 0] / (LOOSE_SHARE * self._speed)) ** 2
        least_reset = _LEAST_RESET * aims.rotor_rad_s
        slack = np.maximum(np.log(least_reset * gains[:, 0] / gains[:, 1]), 0)
        faults = loose + 40 * self._lacking(loops) + 10 * hasty + 3 * slack
        return float(np.mean((np.log(figures) * self._weights).sum(axis=1) + faults))

    def outlook(self, gains: Floats) -> tuple[float, float, bool]:
        """The weighted product alone, the least modulus margin, and whether all aims are met."""
        loops = self.loops(gains)
        figures = self.figures(gains, loops)
        product = np.exp(np.mean((np.log(figures) * self._weights).sum(axis=1)))
        is_calm = figures[:, 1].max() < 1.05 * self._aims.rate_sd_rad_s
        is_met = is_calm and self._lacking(loops[:, :1]).max() < 0.01
        return float(product), float(modulus_margins(loops[:, 0]).min()), bool(is_met)

    def _lacking(self, loops: Complexes) -> Floats:
        """Of the margins at each point, as a distance in the Nyquist plane."""
        aims = self._aims
        wanted = np.r_[aims.modulus_margin, [min(DEGRADED_MARGIN, aims.modulus_margin)] * 3]
        lacking = np.maximum(wanted[: loops.shape[1]] - modulus_margins(loops).min(axis=2), 0).max(
            axis=1
        )
        if aims.phase_margin_deg:
            phase_deg, gain = np.transpose(list(map(_classical_margins, loops[:, 0])))
            short = 1 / gain - 1 / aims.gain_margin, np.radians(aims.phase_margin_deg - phase_deg)
            lacking = np.max([lacking, *short], axis=0)
        return np.asarray(lacking)


def modulus_margins(loops: Complexes) -> Floats:
    """Over the last axis, and negative where the closed loop is unstable."""
    distance = 1 + loops
    # The integrator starts the curve below the real axis, or behind it if the rotor alone is
    # unstable. A stable loop comes to +1 from there, and crosses no more of the negative axis.
    above, left = distance.imag > 0, distance.real < 0
    crossings = np.diff(above.astype(np.int8)) * (left[..., 1:] | left[..., :-1])
    stable = crossings.sum(axis=-1) + above[..., 0] == 0
    least = np.sqrt((distance.real**2 + distance.imag**2).min(axis=-1))
    return np.asarray(np.where(stable, least, -least))


def design_pitch(
    models: list[list[ForeAft]], filters: Filters, aims: Aims, root_share: float
) -> tuple[list[LoopPoint], Filters]:
    """`root_share` of the best Kr is used at the last point. The margins allow for that."""
    from scipy.optimize import minimize

    problem = PitchProblem(models, aims)
    pitch = np.array([row[0].point.pitch_rad for row in models])
    along = ((pitch - pitch[0]) / np.ptp(pitch))[:, None]
    ends = models[0][0], models[-1][0]
    guess = np.log([_first_guess(model, aims.rotor_rad_s, filters) for model in ends])

    def gains_of(change: Floats) -> Floats:
        first, last = guess + change[:8].reshape(2, 4)
        return np.asarray(np.exp(first + along * (last - first)) * [1, 1, *aims.feedbacks])

    def filters_of(change: Floats) -> Filters:
        if not filters.platform_band:
            leak = filters.tower_leak_rad_s * float(np.exp(2.5 * np.tanh(change[8:].sum())))
            return replace(filters, tower_leak_rad_s=leak)
        centre_hz, width = (np.exp(np.tanh(change[8:])) * filters.platform_band).tolist()
        return replace(filters, platform_band=(centre_hz, width))

    def cost(change: Floats) -> float:
        problem.use(filters_of(change))
        # A gain that does nothing, as on a rigid tower, stays near its guess.
        return problem.cost(gains_of(change)) + 0.003 * float(change @ change)

    change = np.zeros(10 if filters.platform_band else 8 + aims.tunes_leak)
    for size in (0.7, 0.3, 0.1):  # a simplex collapses on the margins' edges, so it starts anew
        simplex = change + size * np.vstack([0 * change, np.eye(len(change))])
        options = {"initial_simplex": simplex, "maxfev": 500, "adaptive": True, "fatol": 1e-3}
        change = minimize(cost, change, method="Nelder-Mead", options=options).x
    gains = gains_of(change) * np.array([1, 1, 1, root_share]) ** along
    problem.use(filters := filters_of(change))
    loops = problem.loops(gains)
    margins, figures = modulus_margins(loops), problem.figures(gains, loops)
    return [
        LoopPoint(
            row[0].point.wind_m_s,
            float(np.degrees(pitch[at])),
            tuple(gains[at].tolist()),
            float(margins[at, 0].min()),
            float(margins[at, 1:].min()),
            *_classical_margins(loops[at, 0]),
            float(figures[at, 0]),
        )
        for at, row in enumerate(models)
    ], filters


def _first_guess(model: ForeAft, rotor_rad_s: float, filters: Filters) -> list[float]:
    """A gentle loop, which is stable on any tower, and well below a platform's frequency."""
    crossover, band = 0.2 * rotor_rad_s, filters.platform_band
    if band:
        crossover = min(crossover, 0.4 * 2 * np.pi * band[0])
    at = np.searchsorted(model.frequency_hz, crossover / (2 * np.pi))
    per_pitch = np.abs(model.per_pitch[:, at])
    sway = np.abs(model.per_pitch[TILT if band else TOWER] * 2 * np.pi * model.frequency_hz).max()
    proportional = 1 / per_pitch[SPEED]
    return [
        proportional,
        0.3 * crossover * proportional,
        0.3 / sway if band else min(0.3 / sway, 0.1),
        0.2 / per_pitch[ROOT],
    ]


def _classical_margins(loops: Complexes) -> tuple[float, float]:
    """The least phase margin in degrees and gain margin, of loops over frequency."""
    size = np.abs(loops)
    crosses_one = np.diff(size > 1)
    crosses_axis = np.diff(loops.imag > 0) & (loops.real[:, 1:] < 0) & (size[:, 1:] < 1)
    phase = np.abs(np.angle(-loops[:, 1:][crosses_one])).min(initial=np.pi)
    return float(np.degrees(phase)), float(1 / size[:, 1:][crosses_axis].max(initial=0.01))
