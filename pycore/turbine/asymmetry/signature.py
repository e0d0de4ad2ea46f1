"""What a pitch error and a heavy blade each put into the 1P of a turbine's sensors.

A pitch error gives a moment and an in-plane force that turn with the rotor; a heavy blade gives
a centrifugal force. Tower and yaw bearing answer as linear springs and masses.
"""

import numpy as np

from pycore.arrays import Complexes, Floats, Mask
from pycore.logs.revolutions import Revolutions
from pycore.turbine.description import Turbine
from pycore.turbine.modes import (
    GRAVITY_M_S2,
    LoadedTower,
    blade_beam,
    loaded_tower,
    weight_moment_nm,
)
from pycore.turbine.performance import Performance

# Closer than this to a tower frequency, the answer depends on damping that we hardly know.
_RESONANCE_CLEARANCE = 0.15


class Signatures:
    def __init__(self, turbine: Turbine, performance: Performance) -> None:
        self._turbine, self._performance = turbine, performance
        self._fore_aft = loaded_tower(turbine, side_side=False)
        self._side_side = loaded_tower(turbine, side_side=True)
        tower = self._side_side
        self._tower_rad_s = float(np.sqrt(tower.stiffness[0, 0] / tower.mass[0, 0]))
        beam, root_m = blade_beam(turbine), turbine.rotor.hub_radius_m
        self._centre_m = root_m + float(beam.ice_shares() @ beam.span_m)
        self.gravity_moment_per_kg = GRAVITY_M_S2 * (self._centre_m - root_m)
        self.weight_moment_nm = weight_moment_nm(turbine)
        # A blade that bends further is pulled back harder, which takes moment off the hub.
        radius_m, flap = root_m + beam.span_m, beam.shape[:, 0].real
        lift = radius_m * beam.width_m
        self._relief_kg = (beam.mass_kg * radius_m) @ flap * (lift @ flap) / (lift @ radius_m)
        self._stiffening_kg = (beam.mass_kg * radius_m) @ beam.shortening[:, 0, 0]
        self._flap_stiffness_n_m = beam.stiffness[0, 0]

    def clear_of_resonance(self, revolutions: Revolutions) -> Mask:
        spin = 2 * np.pi / revolutions["period"]
        return np.asarray(np.abs(spin / self._tower_rad_s - 1) > _RESONANCE_CLEARANCE)

    def at(self, revolutions: Revolutions, tower_share: float = 1.0) -> dict[str, Complexes]:
        """By signal: its 1P per rad of pitch error and per kg, as 2 × revolution.

        Tower and yaw bearing have `tower_share` of their described stiffness.
        """
        turbine, speed = self._turbine, revolutions["generator_speed"]
        pitch = revolutions.of_blades("pitch").mean(axis=1)
        slopes = self._performance.per_pitch(pitch, revolutions["rotor_wind"] / speed)
        moment, in_plane, driving = slopes * revolutions["density"] * speed**2
        spin = speed / self._performance.gear_ratio
        stiffness = self._flap_stiffness_n_m + self._stiffening_kg * spin**2
        moment *= 1 - self._relief_kg * spin**2 / stiffness
        none, centrifugal = np.zeros_like(spin), spin**2 * self._centre_m
        tilt, overhang = np.radians(turbine.rotor.shaft_tilt_deg), turbine.rotor.overhang_m
        height = turbine.hub_height_m - turbine.tower.top_height_m

        nodding = np.array([moment, none]) + 0j
        sideways = np.array([-driving, 1j * centrifugal])
        yawing = -1j * nodding * np.cos(tilt) + overhang * sideways
        rolling = 1j * nodding * np.sin(tilt) - height * sideways
        side, lean = _top_acceleration(self._side_side, tower_share, spin, sideways, -rolling)
        tipping = nodding + 1j * overhang * sideways
        ahead, nod = _top_acceleration(self._fore_aft, tower_share, spin, 0 * tipping, tipping)
        found = {
            "hub_moments": nodding,
            "root_out_of_plane": nodding
            * (1 - 1.5 * turbine.rotor.hub_radius_m / turbine.rotor.tip_radius_m),
            "root_in_plane": np.array([in_plane, none]) + 0j,
            "yaw_bearing_moment_z": yawing,
        }
        if "fore_aft_1" not in turbine.locked:
            found |= {"nod_acceleration": nod, "fore_aft_acceleration": ahead}
        # Afloat, the platform sways too, so that a heavy blade may move the nacelle the other way.
        if "side_side_1" not in turbine.locked and turbine.support != "floating":
            found["side_acceleration"] = side
        if "yaw" not in turbine.locked:
            twisting = -(spin**2) * yawing / (tower_share * turbine.nacelle.yaw_stiffness_nm_rad)
            found["yaw_acceleration"] = np.cos(tilt) * twisting + np.sin(tilt) * lean
        return found


def _top_acceleration(
    tower: LoadedTower, share: float, spin: Floats, force: Complexes, moment: Complexes
) -> tuple[Complexes, Complexes]:
    """Of the top's sway and lean, under a force and a moment that leans it the same way."""
    (a, b), (_, d) = share * tower.stiffness[..., None] - tower.mass[..., None] * spin**2
    first, second = (force * tower.sway[n] + moment * tower.lean[n] for n in (0, 1))
    modal = np.stack([d * first - b * second, a * second - b * first], axis=-1)
    modal *= (-(spin**2) / (a * d - b * b))[:, None]
    return modal @ tower.sway, modal @ tower.lean
