"""Masses of ice from frequency ratios, by bounded inversion of the beam model.

The data are the rises of 1/f² over the clean blade's, which are nearly linear in mass. Real ice
is not even within a zone, does not stop at its edge, and is not centred on the leading edge. Such
departures are fitted too, under a prior that keeps them small, so the uncertainties cover them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear
from scipy.special import chdtrc

from pycore.arrays import Floats
from pycore.ice.load import MOST_GL_LOADS, gl_load, zone_load
from pycore.ice.study.response import CELLS, IN_ZONE, IcedBlade

# The SD of the ice in one cell, as a share of its zone's mean. The first that fits is taken.
_UNEVENNESS = (0.3, 0.6, 1.2)
_FITTING_PROBABILITY = 0.1


@dataclass(frozen=True)
class Fit:
    """`probability` is that of a misfit at least this large, if ice is the only change."""

    mass_kg: Floats
    sd_kg: Floats
    probability: float


@dataclass(frozen=True)
class _Solution:
    """The unknowns are the shapes' masses, the departures, and last the ice's chordwise place.

    `columns` spreads them over the cells, and `design` is their whitened least-squares matrix.
    """

    shape_kg: Floats
    cell_kg: Floats
    columns: Floats
    design: Floats
    probability: float

    def summed(self, sums: Floats, design: Floats) -> Fit:
        spread = np.linalg.norm(sums @ self.columns @ np.linalg.pinv(design), axis=1)
        return Fit(np.maximum(sums @ self.cell_kg, 0.0), spread, self.probability)


def fit_zones(
    blade: IcedBlade, names: Sequence[str], ratios: Floats, sd: float, limit_kg: float
) -> Fit:
    """`ratios` are iced over clean frequencies, each with the relative SD `sd`.

    The first zone is the sum of an even part and a ramp, since ice tends to thin towards the root.
    """
    loads = [zone_load(blade.length_m, (1, 0, 0), ramp=1.0)]
    loads += [zone_load(blade.length_m, one) for one in np.eye(3)]
    shapes = np.column_stack([load.between(blade.edges_m) for load in loads])
    for unevenness in _UNEVENNESS:
        found = _solve(blade, names, ratios, sd, shapes, limit_kg, unevenness)
        if found.probability > _FITTING_PROBABILITY:
            break
    # The bounds keep the ramp between none and all of zone 1; a prior says so to the covariance.
    tilt = np.zeros(found.design.shape[1])
    tilt[:2] = np.array([1, -1]) / max(found.shape_kg[:2].sum(), 1e-3 * limit_kg)
    return found.summed(IN_ZONE, np.vstack([found.design, tilt]))


def fit_gl_shape(
    blade: IcedBlade, names: Sequence[str], ratios: Floats, sd: float, limit_kg: float
) -> Fit:
    shape = gl_load(blade.length_m, 1.0).between(blade.edges_m)[:, None]
    found = _solve(blade, names, ratios, sd, shape, limit_kg, _UNEVENNESS[0])
    return found.summed(np.ones((1, CELLS)), found.design)


def _solve(
    blade: IcedBlade,
    names: Sequence[str],
    ratios: Floats,
    sd: float,
    shapes: Floats,
    limit_kg: float,
    unevenness: float,
) -> _Solution:
    """Gauss-Newton, each step a bounded linear fit."""
    target_hz, count = ratios * blade.clean_hz(names), shapes.shape[1]
    shape_kg: Floats = np.zeros(count)
    cell_kg: Floats = np.zeros(CELLS)
    if len(names) > 5:  # the lowest modes stay clear of torsion, and lead to the right branch
        low = np.argsort(target_hz)[:5]
        start = _solve(
            blade, [names[i] for i in low], ratios[low], sd, shapes, limit_kg, unevenness
        )
        shape_kg, cell_kg = start.shape_kg, start.cell_kg
    for _ in range(12):
        # Wild data ask for masses that would leave the beam unsolvable.
        cell_kg = np.clip(cell_kg, 0.0, limit_kg / 4)
        hz, per_cell, per_move = blade.response(cell_kg, names, target_hz)
        columns = np.hstack(
            [shapes, _departures(shapes @ shape_kg, unevenness), np.zeros((CELLS, 1))]
        )
        prior = np.eye(columns.shape[1])[count:]
        design = np.vstack([per_cell @ columns / (2 * sd), prior])
        design[: len(names), -1] = per_move / (2 * sd)
        rise = ((hz / target_hz) ** 2 - 1 + per_cell @ cell_kg) / (2 * sd)
        bounds = np.repeat(
            [[0, -np.inf], [MOST_GL_LOADS * limit_kg, np.inf]], [count, len(prior)], 1
        )
        step = lsq_linear(design, np.append(rise, np.zeros(len(prior))), tuple(bounds), "bvls")
        before, shape_kg = shape_kg, np.maximum(step.x[:count], 0.0)
        cell_kg = columns @ step.x
        if np.abs(shape_kg - before).max() < 1e-4 * limit_kg:
            break
    freedom = max(len(names) - min(int(np.count_nonzero(shape_kg)), 3), 1)
    return _Solution(shape_kg, cell_kg, columns, design, float(chdtrc(freedom, 2 * step.cost)))


def _departures(cell_kg: Floats, unevenness: float) -> Floats:
    """Columns are independent departures from `cell_kg`, each of one SD.

    One for each cell moves ice within its zone. The last two move the step between zones by a cell.
    """
    averaging = IN_ZONE.T @ (IN_ZONE / IN_ZONE.sum(axis=1, keepdims=True))
    within = (np.eye(CELLS) - averaging) * unevenness * (averaging @ cell_kg)
    first = IN_ZONE.argmax(axis=1)[1:]
    fall_kg = cell_kg[first - 1] - cell_kg[first]
    return np.hstack([within, np.eye(CELLS)[:, first - (fall_kg < 0)] * fall_kg])
