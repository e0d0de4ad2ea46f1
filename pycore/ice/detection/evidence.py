"""What one stretch of operation shows of ice, against the clean turbine of the description."""

from dataclasses import dataclass
from math import degrees, hypot

import msgspec
import numpy as np

from pycore.arrays import Floats
from pycore.feature.plant import Plant
from pycore.feature.vibration import VibrationRows
from pycore.ice.detection.clean_blade import CleanBlade, Points
from pycore.ice.detection.tracking import shaking_nm, track
from pycore.ice.detection.twin import Twin, points_of
from pycore.logs.averaging import steady_mean
from pycore.logs.phasor import unevenness
from pycore.logs.revolutions import BLADE_PHASES, Revolutions
from pycore.turbine.asymmetry.estimate import NoEstimateError, estimate
from pycore.turbine.modes import edge_sampling_interval_s

LEAST_RECORD_S = 200.0
# The indicators that are an unevenness, and so complex.
UNEVEN = ("uneven_frequency", "uneven_gravity", "uneven_sway")
_LEAST_REVOLUTIONS = 16
_SETTLING_S = 20.0
_LEAST_SD, _MOST = 1e-9, 1e9
# No ice and no calibration put a root moment further than this share from the model's.
_IMPLAUSIBLE = 0.45
# Fewer rows than this at another pitch are a bad reading, not a stop or a start.
_LEAST_CHANGE_ROWS = 10
# In our own sampling intervals; a slower host aliases the edgewise mode.
_LONGEST_STEP = 1.5
_OUT_OF_PLANE, _IN_PLANE = ([f"root_{p}_plane_{n}" for n in (1, 2, 3)] for p in ("out_of", "in"))
_GAUGES = _OUT_OF_PLANE + _IN_PLANE
_RUNNING_BELOW_RAD, _PARKED_ABOVE_RAD = np.radians([35.0, 70.0]).tolist()
# Gravity's moment cannot be told from upflow, whose ten-minute mean wanders by about this.
_UPFLOW_SD_RAD = np.radians(0.7)
# Below this share of a blade's mass, an unevenness is not worth a second opinion.
_EVEN_ENOUGH = 0.001
# A pitch error passes for this share of the blade's mass for each degree.
_MASS_PER_PITCH = 0.0017
# An iced blade drags, which sways the tower too: by this share of what its mass does.
_DRAG_IN_SWAY = 0.15
# Of a blade's weight moment. A steady wind shakes a parked blade less, and shows no mode.
_LEAST_SHAKING = 1e-4


@dataclass(frozen=True)
class Indicator:
    """A mean over the blades is real; an unevenness is complex, with `sd` in any one direction."""

    real: float
    imaginary: float
    sd: float

    def __post_init__(self) -> None:
        if not (_LEAST_SD <= self.sd <= _MOST and abs(self.value) <= _MOST):
            raise ValueError(f"`sd` must be from {_LEAST_SD:g}, and no number beyond {_MOST:g}")

    @property
    def value(self) -> complex:
        return complex(self.real, self.imaginary)


def as_indicator(value: complex, *errors: float) -> Indicator:
    value /= max(abs(value) / (0.5 * _MOST), 1.0)
    return Indicator(
        float(value.real), float(value.imag), min(max(hypot(*errors), _LEAST_SD), _MOST)
    )


class Evidence(msgspec.Struct):
    """`indicators` rise with ice, and are there only if the turbine's signals show them.

    In kg a blade: `frequency`, `gravity`, and `uneven_frequency`, `uneven_gravity` and
    `uneven_sway`. As shares: `speed`, the wind that the rotor seems to lack, which is also the
    residual of power; `root_moment` and `thrust`, their excess at the wind that the torque implies.
    `wind_m_s` is None when the rotor is not producing. `lacking` is why ice could go unseen.
    """

    wind_m_s: float | None = None
    indicators: dict[str, Indicator] = msgspec.field(default_factory=dict, name="signs")
    edge_hz: list[float] | None = None
    clean_edge_hz: float | None = None
    lacking: str = ""


class Examiner:
    def __init__(self, plant: Plant) -> None:
        turbine, performance = plant.setup.turbine, plant.performance
        self.blade = CleanBlade(turbine, performance)
        self.twin = Twin(turbine, performance, self.blade)
        self._signatures, self._step_s = plant.signatures, edge_sampling_interval_s(turbine)

    def examine(self, turns: Revolutions, vibration: VibrationRows, host_step_s: float) -> Evidence:
        """Of the time since the rotor last started or parked."""
        vibration = _last_regime(vibration, round(_SETTLING_S / self._step_s))
        if len(vibration) * self._step_s < LEAST_RECORD_S:
            return Evidence(lacking=f"it needs {LEAST_RECORD_S:.0f} s of running or of standstill")
        turns = turns.where(turns["time"] - turns["period"] >= vibration["time"][0])
        pitch, speed = vibration["pitch_1"].mean(), _middle(vibration["generator_speed"])
        found, wind, density = Evidence(), 0.0, 0.0
        if len(turns) >= _LEAST_REVOLUTIONS:
            found.wind_m_s = wind = _middle(turns["rotor_wind"])
            density = turns["density"].mean()
            found.lacking = self._read_gauges(turns, found)
            self._compare(turns, found)
            self._add_sway(turns, found)
        if not found.lacking and host_step_s < _LONGEST_STEP * self._step_s:
            self._listen(vibration, Points(*np.array([[wind], [speed], [pitch], [density]])), found)
        if not found.indicators and not found.lacking:
            found.lacking = (
                "it needs the root moments, or an anemometer"
                if found.wind_m_s
                else "the rotor is not producing, and its root moments show no edgewise mode"
            )
        return found

    def _compare(self, turns: Revolutions, found: Evidence) -> None:
        if turns.has("wind_speed"):
            clean = self.twin.speeds(turns, turns["wind_speed"])
            ahead = (clean.rad_s - turns["generator_speed"]) / _middle(clean.per_wind)
            found.indicators["speed"] = as_indicator(*steady_mean(ahead))
        if turns.has("thrust"):
            thrust = self.twin.thrust(points_of(turns))
            found.indicators["thrust"] = as_indicator(
                *steady_mean((turns["thrust"] - thrust) / _middle(thrust))
            )

    def _add_sway(self, turns: Revolutions, found: Evidence) -> None:
        uneven = found.indicators.get("uneven_gravity")
        if uneven and abs(uneven.value) < _EVEN_ENOUGH * self.blade.mass_kg:
            return
        try:
            imbalance = estimate(turns, self._signatures)
        except NoEstimateError:
            return
        pitch_rad = 0.0 if imbalance.pitch.doubt else abs(imbalance.pitch.value)
        mistaken = _MASS_PER_PITCH * degrees(pitch_rad) * self.blade.mass_kg
        if uneven:
            found.indicators["uneven_gravity"] = as_indicator(uneven.value, uneven.sd, mistaken)
        if (mass := imbalance.mass) and mass.source == "side_acceleration":
            sway = as_indicator(mass.value, mass.sd)
            dragging = _DRAG_IN_SWAY * abs(sway.value) if uneven else 0.0  # it only shifts weights
            found.indicators["uneven_sway"] = as_indicator(sway.value, sway.sd, mistaken, dragging)

    def _read_gauges(self, turns: Revolutions, found: Evidence) -> str:
        """Returns what is wrong with them, if the turbine has both planes' and one is faulty."""
        dead = [name for name in _GAUGES if not turns.has(name)]
        if dead in (_OUT_OF_PLANE, _IN_PLANE, _GAUGES):
            return ""
        if dead:
            return f"the gauge for {dead[0]} gives no signal"
        points = points_of(turns)
        swing, root = self.blade.swing(points), self.blade.mean_root_moment(points)
        own, roots = turns.own_harmonics("root_in_plane"), turns.of_blades("root_out_of_plane")
        # Against gravity's moment, since the mean out of plane is small in a gale.
        weight_nm, root_nm = abs(_middle(swing.clean.imag)), _middle(root)
        errors = np.append(
            np.sort(roots - root[:, None], axis=0)[len(turns) // 2] / max(root_nm, 2 * weight_nm),
            np.sort((own - swing.clean[:, None]).imag, axis=0)[len(turns) // 2] / weight_nm,
        )
        if np.abs(errors).max() > _IMPLAUSIBLE:
            name = _GAUGES[np.abs(errors).argmax()]
            return f"{name} is far from the description's; check its sign and unit, and the azimuth"
        found.indicators["root_moment"] = as_indicator(
            *steady_mean((roots.mean(axis=1) - root) / root_nm)
        )
        own = own - swing.leak[:, None] * turns.own_harmonics("root_out_of_plane")
        per_kg = swing.per_kg.imag
        upflow = _UPFLOW_SD_RAD * _middle(swing.per_upflow.imag / per_kg)
        mean = (own.mean(axis=1) - swing.clean).imag / per_kg
        found.indicators["gravity"] = as_indicator(*steady_mean(mean), upflow)
        uneven = (own @ BLADE_PHASES.conj() / swing.per_kg).conj()  # as `uneven_gravity` has it
        found.indicators["uneven_gravity"] = as_indicator(*steady_mean(uneven))
        return ""

    def _listen(self, vibration: VibrationRows, point: Points, found: Evidence) -> None:
        moments = np.array([vibration[name] for name in _GAUGES]).reshape(2, 3, -1)
        if not np.ptp(moments[..., ::16], axis=-1).all():
            return
        mode = self.blade.edge_mode(point)
        if not found.wind_m_s:
            lately = moments[..., len(vibration) // 2 :]  # the stop itself rings for a while
            if (
                shaking_nm(lately, self._step_s, mode)
                < _LEAST_SHAKING * self.blade.weight_moment_nm
            ):
                return
        if tracked := track(moments, vibration["pitch_1"], self._step_s, mode):
            found.edge_hz, found.clean_edge_hz = tracked.frequency_hz.tolist(), mode.frequency_hz
            masses = mode.scale_kg * ((mode.frequency_hz / tracked.frequency_hz) ** 2 - 1)
            sd = 2 * mode.scale_kg * tracked.sd_ratio
            found.indicators["frequency"] = as_indicator(masses.mean(), sd)
            if found.wind_m_s:  # at rest, the tower alone sets the blades' frequencies apart
                found.indicators["uneven_frequency"] = as_indicator(unevenness(masses), 2.2 * sd)


def _middle(values: Floats) -> float:
    """The mean, with the wildest samples cut back."""
    ordered, cut = np.sort(values), len(values) // 50
    return float(ordered[cut : len(values) - cut].mean())


def _last_regime(vibration: VibrationRows, settling_rows: int) -> VibrationRows:
    pitch = vibration["pitch_1"]
    running = len(pitch) and _middle(pitch[-50:]) < _RUNNING_BELOW_RAD
    other = np.flatnonzero(pitch >= _RUNNING_BELOW_RAD if running else pitch < _PARKED_ABOVE_RAD)
    if len(other) < _LEAST_CHANGE_ROWS:
        return vibration
    return vibration.where(slice(other[-1] + settling_rows, None))
