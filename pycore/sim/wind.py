"""Full-field wind: made from a seed, or read from and written to TurbSim's format."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import fft

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.sim.case import Wind
from pycore.sim.iec_winds import intensity_of, shear_of, transient
from pycore.turbine.description import Turbine
from pycore.turbine.turbulence import (
    coherence_decay,
    kaimal_spectrum,
    operating_gust,
)

FIELD_STEP_S = 0.05
# Turbulence repeats after this long, which bounds memory.
LONGEST_FIELD_S = 3600.0
_PERIODIC_ID = 8
# The standard's transients strike all of the rotor at once, so their field is carried this fast.
_AT_ONCE_M_S = 10_000.0


@dataclass(frozen=True)
class WindField:
    """`velocity` is time × y × z × (u, v, w), centred on y = 0 and carried at `mean_m_s`."""

    velocity: Floats
    step_s: float
    spacing_y_m: float
    spacing_z_m: float
    bottom_m: float
    hub_height_m: float
    mean_m_s: float
    periodic: bool

    @property
    def width_m(self) -> float:
        return float(self.spacing_y_m * (self.velocity.shape[1] - 1))

    @property
    def heights_m(self) -> Floats:
        return self.bottom_m + self.spacing_z_m * np.arange(self.velocity.shape[2])

    @property
    def lead_s(self) -> float:
        """A field that does not repeat starts half its width downwind, as in InflowWind."""
        return 0.0 if self.periodic else 0.5 * self.width_m / self.mean_m_s


def make_field(wind: Wind, turbine: Turbine, duration_s: float) -> WindField:
    """Veers' method: Kaimal spectra, with IEC coherence in the along-wind component."""
    hub_m, points = turbine.hub_height_m, wind.grid_points
    half_m = min(1.15 * turbine.rotor.tip_radius_m, hub_m - 1.0)
    offsets_m = np.linspace(-half_m, half_m, points)
    speeds = np.array(wind.staircase_m_s or [wind.mean_m_s])
    mean = float(speeds.mean())
    if wind.is_transient:
        return _transient_field(wind, turbine, duration_s, offsets_m)
    intensity = intensity_of(wind, mean)

    # The rotor stands upwind of the field's origin, so it needs wind from beyond the run's end.
    scripted = bool(wind.staircase_m_s or wind.gust_m_s)
    span_s = duration_s + 10.0 if scripted else wind.repeat_s or min(duration_s, LONGEST_FIELD_S)
    changing = intensity > 0 or len(speeds) > 1 or wind.gust_m_s > 0
    count = 2 * fft.next_fast_len(int(np.ceil(0.5 * span_s / FIELD_STEP_S))) if changing else 4
    velocity = np.zeros((count, points if intensity else 3, points, 3), np.float32)
    if intensity:
        _add_turbulence(velocity, offsets_m, mean, intensity, hub_m, wind.seed)
    stair = np.minimum(np.arange(count) * FIELD_STEP_S // wind.stair_s, len(speeds) - 1)
    profile = (1 + offsets_m / hub_m) ** shear_of(wind)
    velocity[..., 0] += np.outer(speeds[stair.astype(int)], profile)[:, None, :]
    gust = operating_gust(np.arange(count) * FIELD_STEP_S - wind.gust_at_s)
    velocity[..., 0] += wind.gust_m_s * gust[:, None, None]
    spacing_y, spacing_z = (2 * half_m / (size - 1) for size in velocity.shape[1:3])
    return WindField(
        velocity, FIELD_STEP_S, spacing_y, spacing_z, hub_m - half_m, hub_m, mean, True
    )


def _transient_field(
    wind: Wind, turbine: Turbine, duration_s: float, offsets_m: Floats
) -> WindField:
    hub_m, half_m = turbine.hub_height_m, float(offsets_m[-1])
    time_s = np.arange(0.0, duration_s + 10.0, FIELD_STEP_S)[:, None, None]
    across_m = np.array([-half_m, 0.0, half_m])[:, None]
    speed, direction = transient(wind, turbine, time_s - wind.gust_at_s, across_m, offsets_m)
    velocity = np.zeros((len(time_s), 3, len(offsets_m), 3), np.float32)
    velocity[..., 0], velocity[..., 1] = speed * np.cos(direction), speed * np.sin(direction)
    spacing_z = float(offsets_m[1] - offsets_m[0])
    return WindField(
        velocity, FIELD_STEP_S, half_m, spacing_z, hub_m - half_m, hub_m, _AT_ONCE_M_S, True
    )


def _add_turbulence(
    velocity: Floats, offsets_m: Floats, mean: float, intensity: float, hub_m: float, seed: int
) -> None:
    count = len(velocity)
    frequency = fft.rfftfreq(count, FIELD_STEP_S)
    places = (offsets_m[:, None] + 1j * offsets_m).ravel()
    distance = np.abs(places[:, None] - places)
    random = np.random.default_rng(seed)
    for component in range(3):
        phase = random.random((len(frequency), len(places)), np.float32) * np.float32(2 * np.pi)
        waves = np.stack([np.cos(phase), np.sin(phase)])
        if component == 0:
            _correlate(waves, coherence_decay(frequency, mean, hub_m), distance)
        spectrum = kaimal_spectrum(frequency, mean, intensity, hub_m, component)
        spectrum[0] = 0.0
        size = (count * np.sqrt(0.5 * spectrum * frequency[1])).astype(np.float32)[:, None]
        series = fft.irfft(size * (waves[0] + 1j * waves[1]), count, axis=0)
        velocity[..., component] = series.reshape(velocity.shape[:3])


def _correlate(waves: Floats, decay_per_m: Floats, distance_m: Floats) -> None:
    """Frequencies whose decay is within 3 % share one factorisation."""
    group = np.floor(np.log(decay_per_m) / 0.03)
    for rows in np.split(np.arange(len(group)), np.flatnonzero(np.diff(group)) + 1):
        decay = decay_per_m[rows].mean()
        if decay * distance_m[0, 1] > 7.0:  # neighbours are under 0.1 % coherent from here on
            return
        factor = np.linalg.cholesky(np.exp(-decay * distance_m))
        waves[:, rows] = waves[:, rows] @ factor.T


def read_field(path: Path) -> WindField:
    from weio.turbsim_file import TurbSimFile

    try:
        _require_whole(path)
        file = TurbSimFile(str(path))
        velocity = np.ascontiguousarray(np.moveaxis(file["u"], 0, -1), np.float32)
        grid = file.dt, file.dy, file.dz, file.z[0], file["zRef"], file["uRef"]
    except Exception as error:  # weio raises many kinds
        raise PydisconError(
            f"cannot read {path} as a TurbSim .bts file ({error}); check the path, and that "
            "TurbSim finished with WrADFF on."
        ) from error
    step_s, spacing_y, spacing_z, bottom, hub, mean = map(float, grid)
    periodic = file["ID"] == _PERIODIC_ID
    return WindField(velocity, step_s, spacing_y, spacing_z, bottom, hub, mean, periodic)


def _require_whole(path: Path) -> None:
    """weio would set memory aside for as many points as the header claims."""
    heights, columns, on_tower, steps = np.fromfile(path, "<i4", 4, offset=2).tolist()
    claimed = 6 * steps * (heights * columns + on_tower)
    if min(heights, columns, on_tower + 1, steps) < 1 or claimed > path.stat().st_size:
        raise ValueError(f"it is too short for {steps:,} steps of {columns} by {heights} points")


def check_covers(field: WindField, turbine: Turbine, duration_s: float, path: Path) -> None:
    radius, hub = turbine.rotor.tip_radius_m, turbine.hub_height_m
    low, high = field.heights_m[[0, -1]]
    if field.width_m < 2 * radius or low > hub - radius or high < hub + radius:
        raise PydisconError(f"the grid of {path} does not cover the rotor; make a larger one.")
    usable_s = (len(field.velocity) - 1) * field.step_s - field.lead_s
    if not field.periodic and usable_s < duration_s:
        raise PydisconError(f"{path} holds only {usable_s:.0f} s of wind; lower `duration_s`.")


def write_field(field: WindField, path: Path) -> None:
    from weio.turbsim_file import TurbSimFile

    count, columns = field.velocity.shape[:2]
    file = TurbSimFile()
    file["u"] = np.moveaxis(field.velocity, -1, 0).astype(float)
    # One point below the grid lets InflowWind give wind down the tower.
    file["uTwr"] = file["u"][:, :, columns // 2, :1]
    file["ID"] = _PERIODIC_ID
    file["t"] = field.step_s * np.arange(count)
    file["y"] = np.linspace(-0.5 * field.width_m, 0.5 * field.width_m, columns)
    file["z"] = field.heights_m
    file["zRef"], file["uRef"] = field.hub_height_m, field.mean_m_s
    file.write(str(path))
