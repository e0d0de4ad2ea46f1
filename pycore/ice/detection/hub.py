"""How the hub gives way when the blades vibrate against each other."""

import numpy as np

from pycore.turbine.description import Turbine
from pycore.turbine.modes import blade_beam, loaded_tower


class Hub:
    """On the tower's four modes and the yaw spring."""

    def __init__(self, turbine: Turbine) -> None:
        beam, rotor, nacelle = blade_beam(turbine), turbine.rotor, turbine.nacelle
        self._overhang_m = rotor.overhang_m
        # As a point mass: above their flap frequency, the blades do not tilt with the hub.
        swinging = (rotor.hub_mass_kg + 3 * beam.mass_kg.sum()) * rotor.overhang_m**2
        self._yaw = nacelle.yaw_stiffness_nm_rad, swinging + nacelle.yaw_inertia_kg_m2
        self._yaws = "yaw" not in turbine.locked and nacelle.yaw_stiffness_nm_rad > 0
        height_m = turbine.hub_height_m - turbine.tower.top_height_m
        # For each direction: its modes' squared frequencies and squared participations.
        self._towers: list[list[tuple[float, float]]] = []
        for name in ("fore_aft", "side_side"):
            tower = loaded_tower(turbine, side_side=name == "side_side")
            mass, seen = tower.mass, tower.sway + height_m * tower.lean
            if name == "fore_aft":
                nodding = swinging + nacelle.mass_kg * nacelle.centre_m[0] ** 2
                mass, seen = mass + nodding * np.outer(tower.lean, tower.lean), tower.lean
            free = np.array([f"{name}_{n}" not in turbine.locked for n in (1, 2)])
            whiten = np.linalg.inv(np.linalg.cholesky(mass[np.ix_(free, free)]))
            squares, shapes = np.linalg.eigh(
                whiten @ tower.stiffness[np.ix_(free, free)] @ whiten.T
            )
            shares = (shapes.T @ whiten @ seen[free]) ** 2
            self._towers.append(list(zip(squares.tolist(), shares.tolist(), strict=True)))

    def added_mass_kg(
        self, force_kg: float, moment_kg_m: float, rad_s: float, spin: float
    ) -> float:
        """To a blade mode that shakes the hub with this in-plane force and out-of-plane moment.

        It is the mean of the forward and the backward whirl, and of both directions.
        """
        giving = 0.0
        for square in ((rad_s + spin) ** 2, (rad_s - spin) ** 2):
            nod, side = (sum(share / (own - square) for own, share in t) for t in self._towers)
            turn = nod + (1 / (self._yaw[0] - self._yaw[1] * square) if self._yaws else 0.0)
            shaking_kg = force_kg * square / rad_s**2  # the force is that of the whirl's frequency
            giving += shaking_kg**2 * (side + self._overhang_m**2 * turn) + moment_kg_m**2 * turn
        return float(1.5 * rad_s**2 * giving / 4)
