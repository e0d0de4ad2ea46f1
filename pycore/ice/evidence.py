"""What one stretch of operation shows of ice, against the clean turbine of the description."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import degrees, hypot

import numpy as np

from pycore.arrays import Floats
from pycore.ice.clean_blade import CleanBlade, Points, sampling_interval_s
from pycore.ice.tracking import track
from pycore.ice.twin import Twin, points_of
from pycore.logs.averaging import steady_mean
from pycore.logs.revolutions import BLADE_PHASES, Revolutions
from pycore.step.vibration import COLUMNS
from pycore.turbine.description import Turbine
from pycore.turbine.performance import Performance

LEAST_RECORD_S = 200.0
_LEAST_REVOLUTIONS = 16
_SETTLING_S = 20.0
# In our own sampling intervals; a slower host aliases the edgewise mode.
_LONGEST_STEP = 1.5
_PITCH, _SPEED = COLUMNS.index("pitch_1"), COLUMNS.index("generator_speed")
_RUNNING_BELOW_RAD, _PARKED_ABOVE_RAD = np.radians([35.0, 70.0]).tolist()
# Gravity's moment cannot be told from upflow, whose ten-minute mean wanders by about this.
_UPFLOW_SD_RAD = np.radians(0.7)
# Below this share of a blade's mass, an unevenness is not worth a second opinion.
_EVEN_ENOUGH = 0.001
# A pitch error passes for this share of the blade's mass for each degree.
_MASS_PER_PITCH = 0.0017
# An iced blade drags, which sways the tower too: by this share of what its mass does.
_DRAG_IN_SWAY = 0.25


@dataclass(frozen=True)
class Sign:
    """A mean over the blades is real; an unevenness is complex, with `sd` in any one direction."""

    real: float
    imaginary: float
    sd: float

    def __post_init__(self) -> None:
        if self.sd <= 0:
            raise ValueError("`sd` must be positive")

    @property
    def value(self) -> complex:
        return complex(self.real, self.imaginary)


def sign(value: complex, *errors: float) -> Sign:
    return Sign(float(value.real), float(value.imag), max(hypot(*errors), 1e-9))


# The unevenness of pitch in rad, and that of mass if the tower's sway shows it.
Imbalance = Callable[[Revolutions], tuple[float, Sign | None]]


@dataclass
class Evidence:
    """`signs` rise with ice, and are there only if the turbine's signals show them.

    In kg a blade: `frequency`, `gravity`, and `uneven_frequency`, `uneven_gravity` and
    `uneven_sway`. As shares: `speed`, the wind that the rotor seems to lack, which is also the
    residual of power; `root_moment` and `thrust`, their excess at the wind that the torque implies.
    `wind_m_s` is None when the rotor is not producing.
    """

    wind_m_s: float | None = None
    signs: dict[str, Sign] = field(default_factory=dict)
    edge_hz: list[float] | None = None
    clean_edge_hz: float | None = None
    lacking: str = ""


class Examiner:
    def __init__(self, turbine: Turbine, performance: Performance, imbalance: Imbalance) -> None:
        self.blade = CleanBlade(turbine, performance)
        self.twin = Twin(turbine, performance, self.blade)
        self._imbalance, self._step_s = imbalance, sampling_interval_s(turbine)

    def examine(self, turns: Revolutions, vibration: Floats, host_step_s: float) -> Evidence:
        """Of the time since the rotor last started or parked."""
        vibration = _last_regime(vibration, round(_SETTLING_S / self._step_s))
        if len(vibration) * self._step_s < LEAST_RECORD_S:
            return Evidence(lacking=f"it needs {LEAST_RECORD_S:.0f} s of running or of standstill")
        turns = turns.where(turns["time"] - turns["period"] >= vibration[0, 0])
        pitch, speed = vibration[:, _PITCH].mean(), vibration[:, _SPEED].mean()
        found, wind, density = Evidence(), 0.0, 0.0
        if len(turns) >= _LEAST_REVOLUTIONS:
            found.wind_m_s = wind = float(turns["rotor_wind"].mean())
            density = turns["density"].mean()
            self._compare(turns, found)
            self._weigh(turns, found)
        if host_step_s < _LONGEST_STEP * self._step_s:
            self._listen(vibration, Points(*np.array([[wind], [speed], [pitch], [density]])), found)
        if not found.signs:
            found.lacking = (
                "it needs the root moments, or an anemometer"
                if found.wind_m_s
                else "the rotor is not producing, and its root moments show no edgewise mode"
            )
        return found

    def _compare(self, turns: Revolutions, found: Evidence) -> None:
        if turns.has("wind_speed"):
            clean = self.twin.speeds(turns, turns["wind_speed"])
            ahead = (clean.rad_s - turns["generator_speed"]) / clean.per_wind.mean()
            found.signs["speed"] = sign(*steady_mean(ahead))
        roots = turns.of_blades("root_out_of_plane").mean(axis=1)
        root, thrust = self.twin.loads(points_of(turns))
        for name, measured, model, there in (
            ("root_moment", roots, root, _has_gauges(turns, "root_out_of_plane")),
            ("thrust", turns["thrust"], thrust, turns.has("thrust")),
        ):
            if there:
                found.signs[name] = sign(*steady_mean((measured - model) / model.mean()))

    def _weigh(self, turns: Revolutions, found: Evidence) -> None:
        if _has_gauges(turns, "root_in_plane") and _has_gauges(turns, "root_out_of_plane"):
            self._weigh_by_gravity(turns, found)
        uneven = found.signs.get("uneven_gravity")
        if uneven and abs(uneven.value) < _EVEN_ENOUGH * self.blade.mass_kg:
            return
        pitch_rad, sway = self._imbalance(turns)
        mistaken = _MASS_PER_PITCH * degrees(pitch_rad) * self.blade.mass_kg
        if uneven:
            found.signs["uneven_gravity"] = sign(uneven.value, uneven.sd, mistaken)
        if sway:
            dragging = _DRAG_IN_SWAY * abs(sway.value)
            found.signs["uneven_sway"] = sign(sway.value, sway.sd, mistaken, dragging)

    def _weigh_by_gravity(self, turns: Revolutions, found: Evidence) -> None:
        swing = self.blade.swing(points_of(turns))
        own = turns.own_harmonics("root_in_plane")
        own = own - swing.leak[:, None] * turns.own_harmonics("root_out_of_plane")
        per_kg = swing.per_kg.imag
        upflow = _UPFLOW_SD_RAD * float(np.mean(swing.per_upflow.imag / per_kg))
        mean = (own.mean(axis=1) - swing.clean).imag / per_kg
        found.signs["gravity"] = sign(*steady_mean(mean), upflow)
        uneven = (own @ BLADE_PHASES.conj() / swing.per_kg).conj()  # as `uneven_gravity` has it
        found.signs["uneven_gravity"] = sign(*steady_mean(uneven))

    def _listen(self, vibration: Floats, point: Points, found: Evidence) -> None:
        moments = np.ascontiguousarray(vibration[:, 1:7].T).reshape(2, 3, -1)
        if not np.ptp(moments[..., ::16], axis=-1).all():
            return
        mode = self.blade.edge_mode(point)
        if tracked := track(moments, vibration[:, _PITCH], self._step_s, mode):
            found.edge_hz, found.clean_edge_hz = tracked.frequency_hz.tolist(), mode.frequency_hz
            masses = mode.scale_kg * ((mode.frequency_hz / tracked.frequency_hz) ** 2 - 1)
            sd = 2 * mode.scale_kg * tracked.sd_ratio
            found.signs["frequency"] = sign(masses.mean(), sd)
            if found.wind_m_s:  # at rest, the tower alone sets the blades' frequencies apart
                found.signs["uneven_frequency"] = sign(masses @ BLADE_PHASES, 2.2 * sd)


def _has_gauges(turns: Revolutions, stem: str) -> bool:
    return turns.has(f"{stem}_1", f"{stem}_2", f"{stem}_3")


def _last_regime(vibration: Floats, settling_rows: int) -> Floats:
    pitch = vibration[:, _PITCH]
    running = len(pitch) and pitch[-1] < _RUNNING_BELOW_RAD
    other = np.flatnonzero(pitch >= _RUNNING_BELOW_RAD if running else pitch < _PARKED_ABOVE_RAD)
    return vibration[other[-1] + settling_rows :] if len(other) else vibration
