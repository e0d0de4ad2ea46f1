"""Where the ice is, by bounded inversion of the beam model.

The data are the rises of 1/f² over the clean blade's, which are nearly linear in mass. Ice is
never quite even within a zone, so its unevenness counts as noise beside that of the measurement:
the fit leans on what the modes agree about, and the uncertainties cover both.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isfinite

import numpy as np
from scipy.optimize import lsq_linear
from scipy.special import chdtrc

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.ice.load import ZONE_EDGES, IceLoad, gl_load, zone_load
from pycore.turbine.finite_elements import BladeModel
from pycore.turbine.spinning_blade import (
    BladeModes,
    Spin,
    added_matrices,
    clean_matrices,
    solve_modes,
)

# Torsion depends more on where the ice lies along the chord, which is not known.
USABLE_MODES = ("F1", "E1", "F2", "E2", "F3", "F4", "E3")
# The SD of the model's own clean frequencies, where no measured ones stand in for them.
MODEL_SD = 0.01
CELLS = 48
# The SD of the ice in one cell, as a share of its zone's mean.
_UNEVENNESS = 0.3
# A zone is resolved if its SD is within either share: of its GL load, or of its own mass.
_RESOLVED_OF_LIMIT, _RESOLVED_OF_MASS = 0.1, 0.25
_MOST_GL_LOADS = 3.0
_MIXING_GAP = 0.02
_LEAST_PROBABILITY = 1e-3


@dataclass(frozen=True)
class ZoneEstimate:
    """`zone_kg` is None if the zones cannot be told, and `reason` then says why.

    `gl_equivalent_kg` is the ice of the GL shape that fits best; its SD takes that shape as given.
    """

    zone_kg: tuple[float, ...] | None
    zone_sd_kg: tuple[float, ...] | None
    gl_equivalent_kg: float
    gl_equivalent_sd_kg: float
    reason: str


@dataclass(frozen=True)
class Fit:
    """`probability` is that of a misfit at least this large, if ice is the only change."""

    mass_kg: Floats
    sd_kg: Floats
    probability: float


class IcedBlade:
    """Frequencies against the ice in equal cells of the span, at one speed and pitch."""

    def __init__(self, model: BladeModel, spin: Spin) -> None:
        self.model, self.length_m = model, float(model.stations.span_m[-1])
        self.edges_m = np.linspace(0, self.length_m, CELLS + 1)
        cells = [
            IceLoad(self.edges_m[cell : cell + 2], np.full(2, CELLS / self.length_m))
            for cell in range(CELLS)
        ]
        self._clean = clean_matrices(model, spin)
        self._per_kg = np.array(
            [added_matrices(model, spin, cell.between(model.stations.edges_m)) for cell in cells]
        )

    def response(
        self, cell_kg: Floats, names: Sequence[str], near_hz: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Frequencies in Hz, and mode × cell slopes of log(1/f²) per kg, by Rayleigh's quotient.

        Ice drags torsion modes down through the bending modes, and as they pass, either of a pair
        can be taken for the other. Of such a pair, the one closer to `near_hz` is given.
        """
        modes = solve_modes(self.model, self._clean + np.tensordot(cell_kg, self._per_kg, 1))
        if missing := [name for name in names if name not in modes.names]:
            raise PydisconError(
                f"{missing[0]} is not among this blade's lowest modes; leave it out."
            )
        chosen = [modes.names.index(name) for name in names]
        if near_hz is not None:
            chosen = [_likelier(modes, *pair) for pair in zip(chosen, near_hz, strict=True)]
        hz, vectors = modes.frequency_hz[chosen], modes.vectors[:, chosen]
        mass, stiffness = (self._per_kg @ vectors * vectors).sum(axis=2).transpose(1, 2, 0)
        return hz, mass - stiffness / (2 * np.pi * hz[:, None]) ** 2

    def clean_hz(self, names: Sequence[str]) -> Floats:
        return self.response(np.zeros(CELLS), names)[0]


def _likelier(modes: BladeModes, named: int, measured_hz: float) -> int:
    hz = modes.frequency_hz
    close = np.flatnonzero(np.abs(hz / hz[named] - 1) < _MIXING_GAP)
    rivals = [named, *(int(other) for other in close if modes.names[other][0] == "T")]
    return min(rivals, key=lambda index: abs(hz[index] - measured_hz))


def fit_zones(
    blade: IcedBlade, names: Sequence[str], ratios: Floats, sd: float, limit_kg: float
) -> Fit:
    """`ratios` are iced over clean frequencies, each with the relative SD `sd`.

    The first zone is the sum of an even part and a ramp, since ice tends to thin towards the root.
    """
    loads = [zone_load(blade.length_m, (1, 0, 0), ramp=1.0)]
    loads += [zone_load(blade.length_m, one) for one in np.eye(3)]
    shapes = np.column_stack([load.between(blade.edges_m) for load in loads])
    parts, slopes, misfit = _fit(blade, names, ratios, sd, shapes, limit_kg / 3)
    into_zones = np.eye(3)[:, [0, 0, 1, 2]]
    zone_kg = into_zones @ parts
    # The bounds keep the ramp between none and all of zone 1; a prior says so to the covariance.
    tilt = np.array([1, -1, 0, 0]) / max(zone_kg[0], 1e-3 * limit_kg)
    information = slopes.T @ slopes + np.outer(tilt, tilt)
    sd_kg = np.sqrt(np.diag(into_zones @ np.linalg.inv(information) @ into_zones.T))
    return Fit(
        zone_kg, sd_kg, float(chdtrc(max(len(names) - np.count_nonzero(zone_kg), 1), misfit))
    )


def fit_gl_shape(
    blade: IcedBlade, names: Sequence[str], ratios: Floats, sd: float, limit_kg: float
) -> Fit:
    shape = gl_load(blade.length_m, 1.0).between(blade.edges_m)[:, None]
    mass_kg, slopes, misfit = _fit(blade, names, ratios, sd, shape, limit_kg)
    probability = float(chdtrc(max(len(names) - 1, 1), misfit))
    return Fit(mass_kg, 1 / np.linalg.norm(slopes, axis=0), probability)


def _fit(
    blade: IcedBlade,
    names: Sequence[str],
    ratios: Floats,
    sd: float,
    shapes: Floats,
    limit_kg: float,
) -> tuple[Floats, Floats, float]:
    """Gauss-Newton on the masses of the columns of `shapes`.

    Returns them, the slopes of the whitened data, and the sum of squared whitened residuals.
    """
    target_hz, mass_kg = ratios * blade.clean_hz(names), np.zeros(shapes.shape[1])
    if len(names) > 5:  # the lowest modes stay clear of torsion, and lead to the right branch
        low = np.argsort(target_hz)[:5]
        mass_kg = _fit(blade, [names[i] for i in low], ratios[low], sd, shapes, limit_kg)[0]
    for _ in range(12):
        hz, per_cell = blade.response(shapes @ mass_kg, names, target_hz)
        uneven = per_cell @ _unevenness(shapes @ mass_kg)
        noise = np.linalg.cholesky((2 * sd) ** 2 * np.eye(len(names)) + uneven @ uneven.T)
        slopes = np.linalg.solve(noise, per_cell @ shapes)
        wanted = np.linalg.solve(noise, (hz / target_hz) ** 2 - 1) + slopes @ mass_kg
        before, step = mass_kg, lsq_linear(slopes, wanted, (0, _MOST_GL_LOADS * limit_kg), "bvls")
        mass_kg = np.maximum(step.x, 0.0)
        if np.abs(mass_kg - before).max() < 1e-4 * limit_kg:
            break
    return mass_kg, slopes, float(2 * step.cost)


def _unevenness(cell_kg: Floats) -> Floats:
    """Columns are independent departures from `cell_kg`, none of which changes a zone's total."""
    zone = np.digitize((np.arange(CELLS) + 0.5) / CELLS, ZONE_EDGES)
    averaging = (zone == zone[:, None]) / np.bincount(zone)[zone]
    return np.asarray((np.eye(CELLS) - averaging) * _UNEVENNESS * (averaging @ cell_kg))


def locate_ice(
    blade: IcedBlade,
    limit_kg: float,
    measured_hz: Mapping[str, float],
    clean_hz: Mapping[str, float] | None = None,
    sd: float = 1e-3,
) -> ZoneEstimate:
    """`clean_hz` is the same blade without ice, at the same speed, pitch and temperature.

    `sd` is the relative SD of each ratio of the two, and `limit_kg` the blade's GL load.
    """
    _check(measured_hz, clean_hz, sd)
    names = list(measured_hz)
    baseline = np.array([clean_hz[n] for n in names]) if clean_hz else blade.clean_hz(names)
    ratios = np.array(list(measured_hz.values())) / baseline
    for name, ratio, hz in zip(names, ratios, baseline, strict=True):
        if not 0.5 < ratio < 1.2:
            raise PydisconError(
                f"{name} at {measured_hz[name]:g} Hz is too far from its clean {hz:.3f} Hz for "
                "ice to explain; check the mode's name and the turbine."
            )
    sd = sd if clean_hz else float(np.hypot(sd, MODEL_SD))
    whole = fit_gl_shape(blade, names, ratios, sd, limit_kg)
    zones = fit_zones(blade, names, ratios, sd, limit_kg) if len(names) >= 3 else None
    reason = _why_unresolved(zones, limit_kg, bool(clean_hz))
    return ZoneEstimate(
        zone_kg=tuple(zones.mass_kg.tolist()) if zones and not reason else None,
        zone_sd_kg=tuple(zones.sd_kg.tolist()) if zones else None,
        gl_equivalent_kg=float(whole.mass_kg[0]),
        gl_equivalent_sd_kg=float(whole.sd_kg[0]),
        reason=reason,
    )


def _why_unresolved(zones: Fit | None, limit_kg: float, has_baseline: bool) -> str:
    if zones is None:
        return "three zones need at least three modes, and in practice five"
    if zones.probability < _LEAST_PROBABILITY:
        return (
            "ice alone does not explain these frequencies at the stated precision; check the "
            "modes' names, the speed and pitch, and the blade for damage"
        )
    allowed_kg = np.maximum(_RESOLVED_OF_LIMIT * limit_kg / 3, _RESOLVED_OF_MASS * zones.mass_kg)
    worst = int(np.argmax(zones.sd_kg / allowed_kg))
    if zones.sd_kg[worst] <= allowed_kg[worst]:
        return ""
    remedy = (
        "more modes, or more precisely" if has_baseline else "the clean blade's frequencies too"
    )
    return (
        f"zone {worst + 1} is uncertain by {zones.sd_kg[worst]:.0f} kg, and "
        f"{allowed_kg[worst]:.0f} kg would resolve it; measure {remedy}"
    )


def _check(
    measured_hz: Mapping[str, float], clean_hz: Mapping[str, float] | None, sd: float
) -> None:
    if not measured_hz:
        raise PydisconError("no frequency was measured; give at least one.")
    for name, hz in [*measured_hz.items(), *(clean_hz or {}).items()]:
        if name not in USABLE_MODES:
            raise PydisconError(f"`{name}` cannot weigh ice; use {', '.join(USABLE_MODES)}.")
        if not (isfinite(hz) and hz > 0):
            raise PydisconError(f"{name} is given as {hz:g} Hz; give a positive frequency.")
    if clean_hz and (missing := [name for name in measured_hz if name not in clean_hz]):
        raise PydisconError(
            f"{missing[0]} has no clean frequency; give one for each measured mode."
        )
    if not 1e-6 <= sd <= 0.1:
        raise PydisconError(f"the frequencies' SD is {100 * sd:g} %; give from 0.0001 to 10 %.")
