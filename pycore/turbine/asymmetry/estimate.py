"""From revolutions to the unevenness of pitch and of mass, each with its uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot

import numpy as np

from pycore.arrays import Complexes
from pycore.logs.averaging import steady_mean
from pycore.logs.revolutions import BLADE_PHASES, Revolutions
from pycore.turbine.asymmetry.signature import Signatures

LEAST_REVOLUTIONS = 30
# Best first. Root gauges come last, since an offset in one looks just like a pitch error.
_PITCH_SOURCES = (
    "hub_moments",
    "yaw_bearing_moment_z",
    "yaw_and_nod_acceleration",
    "yaw_acceleration",
    "nod_acceleration",
    "fore_aft_acceleration",
    "root_out_of_plane",
)
ROOT_SOURCES = ("root_out_of_plane", "root_in_plane")
SWAYING_SOURCES = (*_PITCH_SOURCES[2:-1], "side_acceleration")
# How wrong the model may be about one fault's share in the other's signal. Near rated wind, the
# sway from a pitch error is twice as uncertain.
_CROSS_TALK = 0.1
# Nodding counts for less, since thrust disturbs it through the tower.
_TILTING_SHARES = {"yaw_acceleration": 2 / 3, "nod_acceleration": 1 / 3}
_ROOTS = {stem: [f"{stem}_{n}" for n in (1, 2, 3)] for stem in ROOT_SOURCES}


class NoEstimateError(Exception):
    """The text is the reason."""


@dataclass(frozen=True)
class Unevenness:
    """`sd` is the standard error in any one direction. `doubt` is why it must not be acted on.

    `scale` is the signal for each unit of it, where that changes with the wind. `share_sd` is the
    error of its size and direction, as a share of it; that cannot make a fault out of none.
    `blade_unknown` is why its direction means nothing.
    """

    value: complex
    sd: float
    source: str
    doubt: str = ""
    scale: float = 1.0
    share_sd: float = 0.0
    blade_unknown: str = ""

    @property
    def whole_sd(self) -> float:
        return hypot(self.sd, self.share_sd * abs(self.value))


@dataclass(frozen=True)
class Estimate:
    """Pitch in rad, positive towards feather; mass in kg, or None if no signal shows it."""

    pitch: Unevenness
    mass: Unevenness | None
    revolutions: int


def estimate(
    revolutions: Revolutions,
    signatures: Signatures,
    only: Sequence[str] | None = None,
    tower_share: float = 1.0,
    exact: bool = False,
) -> Estimate:
    """From `only` these sources, if given, on a tower with that share of its stiffness.

    Only `exact` gauges can take the gusts out, since an offset in one would go in.
    """
    clear = revolutions
    if only is None or set(only) & set(SWAYING_SOURCES):
        clear = revolutions.where(signatures.clear_of_resonance(revolutions))
    if len(clear) < LEAST_REVOLUTIONS:
        raise NoEstimateError(
            f"only {len(clear)} revolutions were in production and clear of tower resonance; "
            f"{LEAST_REVOLUTIONS} are needed"
        )
    model = signatures.at(clear, tower_share)
    model = {name: values for name, values in model.items() if only is None or name in only}
    seen = {name: values for name, values in _signals(clear).items() if name in model}
    if seen.keys() >= _TILTING_SHARES.keys():
        for table in (seen, model):  # gusts that whirl against the rotor cancel in the two
            parts = (share * table[n] / model[n][0] for n, share in _TILTING_SHARES.items())
            table["yaw_and_nod_acceleration"] = np.asarray(sum(parts))
    source = next((name for name in _PITCH_SOURCES if name in seen), None)
    if source is None:
        raise NoEstimateError("there are no hub or root moments, and no nacelle accelerations")

    (a, b), signal = model[source], seen[source]
    if exact and source == "hub_moments" and seen.keys() >= set(ROOT_SOURCES):
        signal = a * _without_gusts(signal / a, seen, model)
    if "side_acceleration" in seen:
        (c, d), side = model["side_acceleration"], seen["side_acceleration"]
        pitch, pitch_sd = steady_mean((d * signal - b * side) / (a * d - b * c))
        mass, mass_sd = steady_mean((a * side - c * signal) / (a * d - b * c))
        pitch_sd = np.hypot(pitch_sd, _CROSS_TALK * abs(mass * np.mean(b / a)))
        mass_sd = np.hypot(mass_sd, 2 * _CROSS_TALK * abs(pitch) * np.mean(np.abs(c / d)))
        weight: Unevenness | None = Unevenness(mass, float(mass_sd), "side_acceleration")
    else:
        pitch, pitch_sd = steady_mean(signal / a)
        weight = _mass_from_roots(clear, signatures)
    doubt = ""
    if source == "root_out_of_plane" and not _confirmed(pitch, seen, model):
        doubt = "only the out-of-plane root gauges show it, as an error in one of them would"
    scale = float(np.abs(a).mean())
    return Estimate(Unevenness(pitch, float(pitch_sd), source, doubt, scale), weight, len(clear))


def _signals(revolutions: Revolutions) -> dict[str, Complexes]:
    """The 1P of each signal that is there, or for root gauges the unevenness of their means."""
    names = "yaw_bearing_moment_z", "yaw_acceleration", "nod_acceleration"
    seen: dict[str, Complexes] = {n: revolutions.harmonic(n) for n in names if revolutions.has(n)}
    if revolutions.has("hub_moment_y", "hub_moment_z"):
        pair = revolutions.harmonic("hub_moment_y"), revolutions.harmonic("hub_moment_z")
        seen["hub_moments"] = np.asarray(0.5 * (pair[0] + 1j * pair[1]))
    if revolutions.has("tower_acceleration_x", "tower_acceleration_y"):
        # These accelerometers stay with the tower as the nacelle yaws.
        x, y = (revolutions.harmonic(f"tower_acceleration_{axis}") for axis in "xy")
        heading = revolutions["nacelle_heading"]
        seen["fore_aft_acceleration"] = x * np.cos(heading) + y * np.sin(heading)
        seen["side_acceleration"] = y * np.cos(heading) - x * np.sin(heading)
    for stem, gauges in _ROOTS.items():
        if revolutions.has(*gauges):
            seen[stem] = np.asarray(revolutions.of_blades(stem) @ BLADE_PHASES)
    return seen


def _without_gusts(
    pitch: Complexes, seen: dict[str, Complexes], model: dict[str, Complexes]
) -> Complexes:
    """A gust that stays with one blade passes for a pitch error, but drives that blade far more.

    So the in-plane moment that a pitch error does not explain measures the gusts. Drag does the
    same, and then the plain reading stands.
    """
    out, along = (model[name][0] for name in ROOT_SOURCES)
    gusts = (seen["root_in_plane"] - along / out * seen["root_out_of_plane"]) / out
    swings = gusts - gusts.mean()
    sharper = pitch - gusts * np.vdot(swings, pitch).real / (np.vdot(swings, swings).real + 1e-30)
    plain, sd = steady_mean(pitch)
    return sharper if abs(steady_mean(sharper)[0] - plain) < 4 * sd else pitch


def _confirmed(pitch: complex, seen: dict[str, Complexes], model: dict[str, Complexes]) -> bool:
    """Whether the in-plane gauges show the same error."""
    if "root_in_plane" not in seen:
        return False
    found, sd = steady_mean(seen["root_in_plane"])
    expected = pitch * model["root_in_plane"][0].mean()
    return bool(abs(expected) > 5 * sd and abs(found - expected) < 0.35 * abs(expected))


def _mass_from_roots(revolutions: Revolutions, signatures: Signatures) -> Unevenness | None:
    if not revolutions.has(*_ROOTS["root_in_plane"]):
        return None
    uneven = revolutions.uneven_gravity("root_in_plane")
    if revolutions.has(*_ROOTS["root_out_of_plane"]):
        # Gusts load a blade in both planes, and gravity only in one.
        gusts = revolutions.uneven_gravity("root_out_of_plane")
        swings = gusts - gusts.mean()
        uneven = uneven - gusts * np.vdot(swings, uneven).real / np.vdot(swings, swings).real
    mass, sd = steady_mean(uneven / signatures.gravity_moment_per_kg)
    doubt = "only the in-plane root gauges show it, as a gain error in one of them would"
    return Unevenness(mass, sd, "root_in_plane", doubt)
