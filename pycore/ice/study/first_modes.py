"""What a running turbine can measure of a blade's ice. Cheap, and NumPy only."""

from dataclasses import dataclass

from pycore.ice.load import gl_load
from pycore.turbine.finite_elements import BladeModel
from pycore.turbine.spinning_blade import Spin, blade_modes


@dataclass(frozen=True)
class FirstModes:
    """Frequencies in a vacuum. The mass moment is about the blade's root."""

    flap_hz: float
    edge_hz: float
    mass_moment_kg_m: float


def first_modes(
    model: BladeModel, speed_rad_s: float, pitch_rad: float, ice_kg: float = 0.0
) -> FirstModes:
    """For the rotor's speed and ice of the GL shape. A fit may step `ice_kg` a little below zero.

    Make `model` once with `blade_model`; a `basis_size` of 12 is enough for these two modes.
    """
    stations = model.stations
    added_kg = ice_kg * gl_load(stations.span_m[-1], 1.0).between(stations.edges_m)
    hz = blade_modes(model, Spin(speed_rad_s, pitch_rad), added_kg, count=6).by_name()
    return FirstModes(hz["F1"], hz["E1"], float((stations.mass_kg + added_kg) @ stations.span_m))
