"""What Gantasala, Luneno and Aidanpää (2016) publish for the NREL 5 MW, and their cases rebuilt."""

import numpy as np

from pycore.arrays import Floats
from pycore.ice.load import ZONE_EDGES, IceLoad, profile_load, zone_load

RATED_RPM = 12.1
MODES = ("F1", "E1", "F2", "E2", "F3", "T1", "F4", "E3")
# By rotor speed in rpm, in the order of `MODES`.
BMODES_HZ = {
    0.0: (0.6755, 1.0850, 1.9451, 3.9955, 4.4994, 5.8281, 7.9744, 9.3693),
    RATED_RPM: (0.7275, 1.0938, 2.0043, 4.0183, 4.5509, 5.8332, 8.0278, 9.3921),
}
# For each validation case, the zones' true masses in kg and what network 4 made of them.
ACTUAL_KG, NETWORK_4_KG = np.array(
    [
        [(50, 1, 0), (50, 0, 0)],
        [(100, 2, 0), (100, 0, 0)],
        [(0, 48, 3), (0, 47, 0)],
        [(0, 96, 7), (0, 95, 0)],
        [(0, 0, 47), (0, 0, 50)],
        [(0, 0, 93), (0, 0, 100)],
        [(81, 118, 165), (70, 104, 169)],
        [(269, 235, 382), (302, 192, 395)],
        [(133, 112, 107), (140, 130, 110)],
        [(492, 466, 450), (648, 390, 457)],
    ],
    float,
).transpose(1, 0, 2)


def validation_case(number: int, length_m: float, random: np.random.Generator) -> IceLoad:
    """From 1 to 10, with the published mass in each zone. The paper only plots the shapes."""
    zone_kg = ACTUAL_KG[number - 1]
    if number <= 6:
        return _patch(length_m, zone_kg)
    if number <= 8:
        return zone_load(length_m, zone_kg, ramp=1.0)
    return random_load(length_m, zone_kg, random)


def _patch(length_m: float, zone_kg: Floats) -> IceLoad:
    """Even over one zone, and running on into the next as far as that zone's mass takes it."""
    zone = int(zone_kg.argmax())
    start_m, end_m = ZONE_EDGES[zone : zone + 2] * length_m
    mass_kg_m = zone_kg[zone] / (end_m - start_m)
    return IceLoad(np.array([start_m, start_m + zone_kg.sum() / mass_kg_m]), np.full(2, mass_kg_m))


def random_load(
    length_m: float, zone_kg: Floats, random: np.random.Generator, pieces: int = 60
) -> IceLoad:
    """Steps of equal length and uniformly random height, scaled to each zone's mass."""
    zone = np.digitize((np.arange(pieces) + 0.5) / pieces, ZONE_EDGES) - 1
    heights = random.random(pieces)
    piece_kg = heights * (zone_kg / np.bincount(zone, heights))[zone]
    span_m = np.repeat(np.linspace(0, length_m, pieces + 1), 2)[1:-1]
    return IceLoad(span_m, np.repeat(piece_kg * pieces / length_m, 2))


def other_load(length_m: float, most_zone_kg: float, random: np.random.Generator) -> IceLoad:
    """A shape that the paper lacks: wavy, growing towards the tip, or a patch anywhere.

    Its heaviest zone holds from a tenth of `most_zone_kg` to all of it.
    """
    shape = [
        profile_load(length_m, random.random(6)),
        profile_load(length_m, np.linspace(0, 1, 25) ** random.uniform(1, 3)),
        IceLoad((random.uniform(0, 0.75) + np.array([0, 0.25])) * length_m, np.ones(2)),
    ][random.integers(3)]
    scale = random.uniform(0.1, 1) * most_zone_kg / shape.between(ZONE_EDGES * length_m).max()
    return IceLoad(shape.span_m, scale * shape.mass_kg_m)
