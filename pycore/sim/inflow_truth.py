"""The true state of a simulated wind: a plane fitted to the field over the rotor disc."""

import numpy as np

from pycore.arrays import Floats
from pycore.logs.revolutions import Revolutions
from pycore.sim.case import Wind
from pycore.sim.wind import WindField
from pycore.turbine.description import Turbine


def true_states(field: WindField, wind: Wind, turbine: Turbine, time_s: Floats) -> Floats:
    """Rows of sideways flow, vertical shear, upward flow and horizontal shear."""
    radius, columns = turbine.rotor.tip_radius_m, field.velocity.shape[1]
    across = np.linspace(-0.5, 0.5, columns) * field.width_m / radius
    y, z = np.meshgrid(across, (field.heights_m - field.hub_height_m) / radius, indexing="ij")
    disc = np.hypot(y, z) <= 1.0
    # Steady wind has a column only on the axis, so that is weighted by the disc's width.
    weight = (1 - z[disc] ** 2) ** (0.25 if columns <= 3 else 0.0)
    plane = np.column_stack([np.ones(disc.sum()), z[disc], y[disc]])
    fit = np.linalg.pinv(plane * weight[:, None]) * weight
    along, up_slope, side_slope = fit @ field.velocity[:, disc, 0].T
    sideways, upward = (field.velocity[:, disc, axis].mean(axis=1) / along for axis in (1, 2))
    yaw, upflow = np.radians([wind.yaw_deg, wind.upflow_deg])
    states = (
        np.sin(yaw) * np.cos(upflow) + np.cos(yaw) * sideways,
        up_slope / along,
        np.sin(upflow) + np.cos(upflow) * upward,
        side_slope / along,
    )
    # The rotor stands upwind of the field's origin, and so meets it early.
    met_s = time_s + field.lead_s - turbine.rotor.overhang_m / field.mean_m_s
    own_s = field.step_s * np.arange(len(along))
    period_s = field.step_s * len(along)
    return np.column_stack([np.interp(met_s, own_s, state, period=period_s) for state in states])


def over_revolutions(field: WindField, wind: Wind, turbine: Turbine, turns: Revolutions) -> Floats:
    """Averaged over each revolution, as the loads are."""
    shares = (np.arange(48) + 0.5) / 48
    time_s = turns["time"][:, None] - turns["period"][:, None] * shares
    states = true_states(field, wind, turbine, time_s.ravel())
    return np.asarray(states.reshape(len(turns), len(shares), 4).mean(axis=1))
