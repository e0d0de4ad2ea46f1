"""Fits the observer's model to revolutions whose wind is known."""

from collections.abc import Sequence

import msgspec
import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.errors import PydisconError
from pycore.logs.revolutions import Revolutions
from pycore.turbine.inflow_model import TERMS, InflowModel

# Closer near rated, where pitching begins and the slopes bend.
NODE_WINDS_M_S = (4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 16, 18, 21, 25)
_LEAST_REVOLUTIONS_A_NODE = 10
_LEAST_DENSITY_RANGE = 0.1
_CALIBRATED_SD_DEG = 1.2
# An estimate may lie this far beyond the trained states and still count as in range.
_RANGE_SLACK = (0.05, 0.1, 0.05, 0.1)


def _cyclic(revolutions: Revolutions, stem: str) -> Complexes:
    """Cosine + j · sine part, averaged over the blades, each against its own azimuth."""
    return np.asarray(revolutions.own_harmonics(stem).mean(axis=1).conj())


def _moments(revolutions: Revolutions) -> Complexes:
    return np.column_stack([_cyclic(revolutions, f"root_{p}_plane") for p in ("out_of", "in")])


def _hats(wind: Floats, nodes: Sequence[float]) -> Floats:
    return np.column_stack([np.interp(wind, nodes, unit) for unit in np.eye(len(nodes))])


def _terms(states: Floats, pitch: Complexes) -> Floats:
    first, second = np.triu_indices(4)
    products = states[:, first] * states[:, second]
    return np.column_stack([states, pitch.real, pitch.imag, np.ones(len(pitch)), products])


def calibrate(
    model: InflowModel, revolutions: Revolutions, states: Floats, source: str
) -> InflowModel:
    """Keep the slopes, and shift the constants by what is left over at each wind.

    A tenth of a percent of gravity's moment passes for a degree of yaw, so the constants are what
    differs between simulators, and between turbines of one type.
    """
    wind, nodes = revolutions["rotor_wind"], [node.wind_m_s for node in model.nodes]
    denser = revolutions["density"][:, None] / model.density_kg_m3
    loads = model.gravity_nm + (_moments(revolutions).view(float) - model.gravity_nm) / denser
    given = _hats(wind, nodes), _terms(states, _cyclic(revolutions, "pitch"))
    own, per_density = (
        np.einsum("rn,rt,nlt->rl", *given, [getattr(node, key) for node in model.nodes])
        for key in ("coefficients", "per_density")
    )
    left = np.column_stack([wind, loads - own - (denser - 1) * per_density])
    nearest = given[0].argmax(axis=1)
    seen = np.flatnonzero(np.bincount(nearest) >= _LEAST_REVOLUTIONS_A_NODE)
    if len(seen) == 0:
        raise PydisconError("the logs are too short to calibrate on; give ten minutes or more.")
    winds, *shifts = np.array([left[nearest == node].mean(axis=0) for node in seen]).T
    content = msgspec.to_builtins(model)
    for node in content["nodes"]:
        shift = [np.interp(node["wind_m_s"], winds, of_load) for of_load in shifts]
        node["coefficients"] = _plain(node["coefficients"] + np.outer(shift, np.eye(TERMS)[6]))
    content["angle_sd_deg"] = _CALIBRATED_SD_DEG
    content["trained_on"] += f"; calibrated on {source}"
    return msgspec.convert(content, InflowModel)


def train(
    revolutions: Revolutions, states: Floats, turbine: str, trained_on: str, quadratic: bool
) -> InflowModel:
    """`states` has a row for each revolution."""
    wind = revolutions["rotor_wind"]
    nodes = _supported_nodes(wind)
    hats, moments, pitch = _hats(wind, nodes), _moments(revolutions), _cyclic(revolutions, "pitch")
    _check_variety(states, quadratic)
    # With only a ripple of cyclic pitch, its slopes would be fitted to noise.
    pitch *= np.abs(pitch).max() > np.radians(0.5)

    # Gravity's share is taken to be the in-plane sine in the lightest wind.
    gravity = np.array([0, 1j * np.average(moments[:, 1].imag, weights=hats[:, 0])])
    density = float(np.median(revolutions["density"]))
    moments = gravity + (moments - gravity) * (density / revolutions["density"])[:, None]
    loads = np.ascontiguousarray(moments).view(float)
    terms = _terms(states, pitch)
    # Scaling the loads is not all: density also moves the pitch, and the blades' damping.
    denser = revolutions["density"] / density - 1
    denser *= np.ptp(denser) > _LEAST_DENSITY_RANGE
    hats = np.column_stack([hats, hats * denser[:, None]])
    if quadratic:
        coefficients = _scheduled_fit(hats, terms, loads).real.transpose(0, 2, 1)
    else:
        coefficients = _symmetric_fit(hats, states, pitch, moments)

    errors = loads - np.einsum("rn,nlt,rt->rl", hats, coefficients, terms, optimize=True)
    shares = hats[:, : len(nodes)] / hats[:, : len(nodes)].sum(axis=0)
    covariance = np.einsum("rn,ra,rb->nab", shares, errors, errors, optimize=True)
    # Steady training leaves almost no residual, which would make the filter trust it blindly.
    covariance += np.eye(4) * (1e-3 * abs(gravity[1])) ** 2
    reach = np.abs(states).max(axis=0)
    low, high = states.min(axis=0), states.max(axis=0)
    if not quadratic:  # symmetry carries what one direction has seen over to the other
        reach = np.maximum(reach, reach[[2, 3, 0, 1]])
        low, high = -reach, reach
    content = {
        "turbine": turbine,
        "trained_on": trained_on,
        "density_kg_m3": density,
        "gravity_nm": _plain(gravity.view(float)),
        "least_state": _plain(low - _RANGE_SLACK),
        "most_state": _plain(high + _RANGE_SLACK),
        "nodes": [
            {
                "wind_m_s": wind_m_s,
                "coefficients": _plain(coefficients[at]),
                "per_density": _plain(coefficients[len(nodes) + at]),
                "residual_covariance": _plain(covariance[at]),
            }
            for at, wind_m_s in enumerate(nodes)
        ],
    }
    return msgspec.convert(content, InflowModel)


def _plain(values: Floats) -> object:
    return np.vectorize(lambda value: float(f"{value:.7g}"))(values).tolist()


def _supported_nodes(wind: Floats) -> Sequence[float]:
    nearest = np.abs(wind[:, None] - NODE_WINDS_M_S).argmin(axis=1)
    counts = np.bincount(nearest, minlength=len(NODE_WINDS_M_S))
    nodes = [
        w for w, n in zip(NODE_WINDS_M_S, counts, strict=True) if n >= _LEAST_REVOLUTIONS_A_NODE
    ]
    if len(nodes) < 2:
        raise PydisconError("the training data cover under two wind speeds; add logs in others.")
    return nodes


def _check_variety(states: Floats, quadratic: bool) -> None:
    centred = states - states.mean(axis=0)
    varied = centred if quadratic else centred[:, [2, 1]] - 1j * centred[:, [0, 3]]
    if np.linalg.svd(varied, compute_uv=False)[-1] < 0.01 * np.sqrt(len(states)):
        needed = "all four states" if quadratic else "both a flow angle and a shear"
        raise PydisconError(f"the training data must vary {needed}, independently; add such logs.")


def _scheduled_fit(
    hats: Floats, terms: Complexes | Floats, targets: Complexes | Floats
) -> Complexes:
    """Hat × term × target, where the second half of `hats` is the first times the density.

    A slight pull between neighbours carries nodes that saw little.
    """
    nodes, count = hats.shape[1], terms.shape[1]
    scale = np.sqrt(np.mean(np.abs(terms) ** 2, axis=0)) + 1e-300
    design = (hats[:, :, None] * (terms / scale)[:, None, :]).reshape(len(hats), -1)
    steps = np.diff(np.eye(nodes // 2), axis=0)
    varying = np.diag(np.ptp(np.abs(terms), axis=0) > 0)
    smooth = np.vstack(
        [
            np.kron(np.kron([0.1, 0], steps), varying),
            np.kron(np.kron([0, 1.0], steps), np.eye(count)),
        ]
    )
    padded = np.vstack([targets, np.zeros((len(smooth), targets.shape[1]))])
    solution = np.linalg.lstsq(np.vstack([design, smooth]), padded)[0]
    return np.asarray(solution.reshape(nodes, count, -1) / scale[:, None])


def _symmetric_fit(hats: Floats, states: Floats, pitch: Complexes, moments: Complexes) -> Floats:
    """A horizontal effect is the vertical one a quarter turn later, so slopes are complex."""
    flow, shear = states[:, 2] - 1j * states[:, 0], states[:, 1] - 1j * states[:, 3]
    terms = np.column_stack([flow, shear, pitch, np.ones(len(pitch))])
    by_flow, by_shear, by_pitch, constant = _scheduled_fit(hats, terms, moments).transpose(1, 0, 2)
    columns = -1j * by_flow, by_shear, by_flow, -1j * by_shear, by_pitch, 1j * by_pitch, constant
    coefficients = np.zeros((hats.shape[1], 4, TERMS))
    for index, column in enumerate(columns):
        coefficients[:, 0::2, index], coefficients[:, 1::2, index] = column.real, column.imag
    return coefficients
