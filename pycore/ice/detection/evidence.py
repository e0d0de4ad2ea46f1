"""What one stretch of operation shows of ice, against the clean turbine of the description."""

from dataclasses import dataclass, replace
from math import degrees, hypot

import msgspec
import numpy as np

from pycore.arrays import Floats
from pycore.feature.afloat import gravity_lost, tilt_sd_rad
from pycore.feature.plant import Plant
from pycore.feature.sensor_errors import EXACT, SensorErrors
from pycore.feature.vibration import VibrationRows
from pycore.ice.detection import uncertainty
from pycore.ice.detection.accelerations import (
    NO_ACCELERATIONS,
    Accelerations,
    from_blades,
    from_tower,
    sample,
)
from pycore.ice.detection.clean_blade import CleanBlade, EdgeMode, Points
from pycore.ice.detection.resonance import Tracked
from pycore.ice.detection.tracking import shaking_nm, track, track_alone
from pycore.ice.detection.twin import Twin, points_of
from pycore.ice.detection.uncertainty import Errors
from pycore.logs.averaging import steady_mean
from pycore.logs.log import Log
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
_SWAPPED = [0, 2, 1]
_RUNNING_BELOW_RAD, _PARKED_ABOVE_RAD = np.radians([35.0, 70.0]).tolist()
# Gravity's moment cannot be told from upflow, whose ten-minute mean wanders by about this.
_UPFLOW_SD_RAD = np.radians(0.7)
# The model errors about this share of what cyclic pitch does to the in-plane moment.
_CYCLIC_ERROR = 0.1
# Below this share of a blade's mass, an unevenness is not worth a second opinion.
_EVEN_ENOUGH = 0.001
# A pitch error passes for this share of the blade's mass for each degree.
_MASS_PER_PITCH = 0.0017
# An iced blade drags, which sways the tower too: by this share of what its mass does.
_DRAG_IN_SWAY = 0.15
# Of a blade's weight moment. A steady wind shakes a parked blade less, and shows no mode.
_LEAST_SHAKING = 1e-4
# With less change of the wind from turn to turn, rotor harmonics are all that shakes a blade.
_LEAST_GUSTS = 0.002
# A simulated blade may be stiffer than described by this share, before its gauges are doubted.
_MOST_STIFFER = 0.035
# As shares of the frequency: what the mode's trace in a real flapwise moment may move `track` by,
# and what a foundation that the description takes as rigid may move the whirls by.
_TRACE_IN_FLAP, _SOFT_SUPPORT = 0.01, 0.01
_TWO_BLADES = (
    "finding the mass needs three blades, and this rotor has two; only ice that costs power would "
    "show, against an anemometer"
)


@dataclass(frozen=True)
class Indicator:
    """A mean over the blades is real; an unevenness is complex, with `sd` in any one direction.

    `sensors` is the constant error that the calibration had left in it, which `sd` leaves out.
    """

    real: float
    imaginary: float
    sd: float
    sensors: float = 0.0

    def __post_init__(self) -> None:
        if not (_LEAST_SD <= self.sd <= _MOST and hypot(abs(self.value), self.sensors) <= _MOST):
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
    `unlearned` is each indicator's error from a real turbine's difference from its description,
    and `leeway_kg` how much a simulated one's frequency may read too little or too much.
    `modal_mass_sd` is the error of a mass by frequency, as a share. Blades are in the user's order.
    """

    wind_m_s: float | None = None
    indicators: dict[str, Indicator] = msgspec.field(default_factory=dict, name="signs")
    edge_hz: list[float] | None = None
    clean_edge_hz: float | None = None
    lacking: str = ""
    unlearned: dict[str, float] = msgspec.field(default_factory=dict)
    simulated: bool = True
    leeway_kg: tuple[float, float] | None = None
    anemometer_m_s: float | None = None
    modal_mass_sd: float = 0.0

    def add(self, name: str, value: complex, errors: Errors, *noise: float) -> None:
        seen = as_indicator(value, errors.varying, *noise)
        self.indicators[name] = replace(seen, sensors=errors.sensors)
        self.unlearned[name] = errors.turbine

    def widen(self, more: dict[str, Errors]) -> None:
        for name in more.keys() & self.indicators.keys():
            seen, errors = self.indicators[name], more[name]
            self.indicators[name] = replace(seen, sd=min(hypot(seen.sd, errors.varying), _MOST))
            self.unlearned[name] = hypot(self.unlearned[name], errors.turbine)


class Examiner:
    def __init__(self, plant: Plant) -> None:
        turbine, performance = plant.setup.turbine, plant.performance
        self.blade = CleanBlade(turbine, performance)
        self.twin = Twin(turbine, performance, self.blade)
        self._signatures, self._step_s = plant.signatures, edge_sampling_interval_s(turbine)
        self._support = 0.0 if turbine.support == "rigid" else _SOFT_SUPPORT
        self._scaled, self._blades = turbine.scaled, turbine.rotor.blades
        self._has_edge_mode = "edge_1" not in turbine.locked
        self._tilt_rad = tilt_sd_rad(turbine)
        self._gravity_lost = gravity_lost(turbine, self._tilt_rad)
        self._gear_ratio, self._fine_s = performance.gear_ratio, self._step_s / 2

    def accelerations(self, log: Log) -> Accelerations:
        """The tower's are needed only without gauges."""
        gauged = all(name in log.signals and log.signals[name][::16].any() for name in _GAUGES)
        return sample(log, self._fine_s, tower=not gauged)

    def examine(
        self,
        turns: Revolutions,
        vibration: VibrationRows,
        host_step_s: float,
        sensors: SensorErrors = EXACT,
        accelerations: Accelerations = NO_ACCELERATIONS,
    ) -> Evidence:
        """Of the time since the rotor last started or parked."""
        vibration = _last_regime(vibration, round(_SETTLING_S / self._step_s))
        if len(vibration) * self._step_s < LEAST_RECORD_S:
            return Evidence(lacking=f"it needs {LEAST_RECORD_S:.0f} s of running or of standstill")
        turns = turns.where(turns["time"] - turns["period"] >= vibration["time"][0])
        pitch, speed = vibration["pitch_1"].mean(), _middle(vibration["generator_speed"])
        found, wind, density, steady = Evidence(simulated=sensors.simulated), 0.0, 0.0, False
        if len(turns) >= _LEAST_REVOLUTIONS:
            found.wind_m_s = wind = _middle(turns["rotor_wind"])
            density = turns["density"].mean()
            # NumPy's median would import its masked arrays, which takes longer than all else here.
            gusts = np.sort(np.abs(np.diff(turns["rotor_wind"])))
            steady = gusts[len(gusts) // 2] < _LEAST_GUSTS * wind
            if self._blades == 3:
                found.lacking = self._read_gauges(turns, sensors, found)
                self._add_sway(turns, sensors, found)
            self._compare(turns, sensors, found)
            effects = {name: one * self._tilt_rad for name, one in uncertainty.PER_TILT.items()}
            found.widen(uncertainty.of_tilt(**effects))
        if self._blades != 3:
            found.lacking = _TWO_BLADES
        mode = self.blade.edge_mode(Points(*np.array([[wind], [speed], [pitch], [density]])))
        audible = self._has_edge_mode and not (found.lacking or steady)
        if audible and host_step_s < _LONGEST_STEP * self._step_s:
            self._listen(vibration, accelerations, mode, sensors, found)
            if sensors.simulated:
                # An implicit integrator softens a mode by up to the square of its angle a step.
                softer = (2 * np.pi * mode.frequency_hz * host_step_s) ** 2
                if self._tilt_rad:  # so not even exact gauges can decide alone
                    found.widen({"frequency": Errors(turbine=0.5 * softer * mode.scale_kg)})
                else:
                    found.leeway_kg = _MOST_STIFFER * mode.scale_kg, softer * mode.scale_kg
        if self._scaled:
            found.widen(
                uncertainty.of_guess(self._scaled, self.blade.weight_as_ice_kg, mode.scale_kg)
            )
            found.leeway_kg, found.modal_mass_sd = None, uncertainty.GUESSED_MODAL_MASS
        if not found.indicators and not found.lacking:
            found.lacking = (
                "it needs root moments, accelerometers or an anemometer"
                if found.wind_m_s
                else "the rotor is not producing, and its blades show no edgewise mode"
            )
        return _as_the_user_counts(found) if sensors.swapped else found

    def _compare(self, turns: Revolutions, sensors: SensorErrors, found: Evidence) -> None:
        if turns.has("wind_speed"):
            clean = self.twin.speeds(turns, turns["wind_speed"])
            ahead = (clean.rad_s - turns["generator_speed"]) / _middle(clean.per_wind)
            lost, sd = steady_mean(ahead)
            found.add("speed", lost, uncertainty.of_speed(sensors), sd)
            found.anemometer_m_s = _middle(turns["wind_speed"])
        if turns.has("thrust"):
            thrust = self.twin.thrust(points_of(turns, self._blades))
            excess, sd = steady_mean((turns["thrust"] - thrust) / _middle(thrust))
            found.add("thrust", excess, uncertainty.of_load(sensors, gauged=False), sd)

    def _add_sway(self, turns: Revolutions, sensors: SensorErrors, found: Evidence) -> None:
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
            found.indicators["uneven_gravity"] = replace(uneven, sd=hypot(uneven.sd, mistaken))
        if (mass := imbalance.mass) and mass.source == "side_acceleration":
            dragging = _DRAG_IN_SWAY * abs(mass.value) if uneven else 0.0  # it only shifts weights
            errors = uncertainty.of_sway(sensors, abs(mass.value), self.blade.mass_kg)
            found.add("uneven_sway", mass.value, errors, mass.sd, mistaken, dragging)

    def _read_gauges(self, turns: Revolutions, sensors: SensorErrors, found: Evidence) -> str:
        """Returns what is wrong with them, if the turbine has both planes' and one is faulty."""
        dead = [name for name in _GAUGES if not turns.has(name)]
        if dead in (_OUT_OF_PLANE, _IN_PLANE, _GAUGES):
            return ""
        if dead:
            return f"the gauge for {_named(dead[0], sensors)} gives no signal"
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
            name = _named(_GAUGES[np.abs(errors).argmax()], sensors)
            return f"{name} is far from the description's; check its sign and unit, and the azimuth"
        excess, sd = steady_mean((roots.mean(axis=1) - root) / root_nm)
        found.add("root_moment", excess, uncertainty.of_load(sensors, gauged=True), sd)

        cyclic, per_kg = turns.own_harmonics("pitch"), swing.per_kg.imag
        air = swing.leak[:, None] * turns.own_harmonics("root_out_of_plane")
        air += swing.per_pitch[:, None] * cyclic
        left = ((own - air).mean(axis=1) - swing.clean) / per_kg
        weighing = uncertainty.Weighing(
            blade=self.blade.weight_as_ice_kg,
            aerodynamic=_middle(air.mean(axis=1).imag / per_kg),
            quadrature=_middle(left.real),
            per_upflow=_middle(swing.per_upflow.imag / per_kg),
            pitch_rad=_middle(points.pitch_rad),
            cyclic_rad=_middle(cyclic.mean(axis=1).imag),
        )
        mean, sd = steady_mean(left.imag)
        upflow = _UPFLOW_SD_RAD * weighing.per_upflow
        leaning = self._tilt_rad * weighing.per_upflow - self._gravity_lost * weighing.blade
        pitching = _CYCLIC_ERROR * abs(np.mean(swing.per_pitch * cyclic.mean(axis=1) / per_kg))
        found.add("gravity", mean, uncertainty.of_gravity(sensors, weighing), sd, upflow, pitching)
        found.widen(uncertainty.of_tilt(gravity=leaning))
        # As `Revolutions.uneven_gravity` has it.
        uneven, sd = steady_mean(((own - air) @ BLADE_PHASES.conj() / swing.per_kg).conj())
        found.add("uneven_gravity", uneven, uncertainty.of_uneven_gravity(sensors, weighing), sd)
        return ""

    def _listen(
        self,
        vibration: VibrationRows,
        accelerations: Accelerations,
        mode: EdgeMode,
        sensors: SensorErrors,
        found: Evidence,
    ) -> None:
        """By the blades' accelerometers, or else their gauges, or else the tower's top."""
        running = bool(found.wind_m_s)
        shaken = accelerations.since(vibration["time"][0])
        if len(shaken.rows) * self._fine_s < 0.9 * LEAST_RECORD_S:
            shaken = NO_ACCELERATIONS
        tracked = from_blades(shaken, self._fine_s, mode.frequency_hz)
        if tracked and sensors.swapped:
            tracked = replace(tracked, frequency_hz=tracked.frequency_hz[_SWAPPED])
        tracked = tracked or self._from_gauges(vibration, mode, running, sensors)
        # At rest, the tower alone sets the blades' frequencies apart.
        each_blade = running and tracked is not None
        if running and not tracked:
            spin = vibration["generator_speed"] / self._gear_ratio
            tracked = from_tower(shaken, self._fine_s, mode.frequency_hz, vibration["time"], spin)
        if not tracked:
            return
        found.edge_hz, found.clean_edge_hz = tracked.frequency_hz.tolist(), mode.frequency_hz
        masses = mode.scale_kg * ((mode.frequency_hz / tracked.frequency_hz) ** 2 - 1)
        sd = 2 * mode.scale_kg * tracked.sd_ratio
        support = 2 * mode.scale_kg * self._support * (1 if running else 4)
        errors = uncertainty.of_frequency(sensors, mode.scale_kg, parked=not running)
        found.add("frequency", masses.mean(), errors, sd, support)
        if each_blade:
            errors = uncertainty.of_uneven_frequency(sensors, mode.scale_kg)
            found.add("uneven_frequency", unevenness(masses), errors, 2.2 * sd)

    def _from_gauges(
        self, vibration: VibrationRows, mode: EdgeMode, running: bool, sensors: SensorErrors
    ) -> Tracked | None:
        moments = np.array([vibration[name] for name in _GAUGES]).reshape(2, 3, -1)
        if not np.ptp(moments[..., ::16], axis=-1).all():
            return None
        lately = moments[..., len(vibration) // 2 :]  # the stop itself rings for a while
        least_nm = _LEAST_SHAKING * self.blade.weight_moment_nm
        if not running and shaking_nm(lately, self._step_s, mode) < least_nm:
            return None
        record = moments, vibration["pitch_1"], self._step_s, mode
        if sensors.simulated or not running:
            return track(*record)
        if alone := track_alone(*record):
            return alone
        blunt = track(*record)
        return blunt and replace(blunt, sd_ratio=hypot(blunt.sd_ratio, _TRACE_IN_FLAP))


def _named(gauge: str, sensors: SensorErrors) -> str:
    return gauge.translate(str.maketrans("23", "32")) if sensors.swapped else gauge


def _as_the_user_counts(found: Evidence) -> Evidence:
    """With blades 2 and 3 exchanged, which mirrors an unevenness."""
    for name in found.indicators.keys() & UNEVEN:
        seen = found.indicators[name]
        found.indicators[name] = replace(seen, imaginary=-seen.imaginary)
    if found.edge_hz:
        found.edge_hz = [found.edge_hz[blade] for blade in _SWAPPED]
    return found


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
