"""The scene of the ice monitor."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pycore.logs.log import Log
from pycore.report.page import BLUE, GREEN, GREY, ORANGE, Scene, panels
from pycore.report.tables import ice_table

_SHADES = {"warning": "#fdeccf", "stop": "#f8d3d0"}


def ice_scene(result: Mapping[str, Any], log: Log) -> Scene:
    """`log` is the controller's own."""
    history = result["history"]
    time_s = np.array([one["time_s"] for one in history])
    mass_kg = np.array([one["mass_kg"] or [np.nan] * 3 for one in history])
    sd_kg = np.array([one["mass_sd_kg"] or np.nan for one in history])
    figure, (masses, power) = panels(2)
    for blade, colour in enumerate((BLUE, ORANGE, GREEN)):
        label, beside_s = f"blade {blade + 1}", 0.004 * np.ptp(log.time) * (blade - 1)
        masses.errorbar(
            time_s + beside_s, mass_kg[:, blade], sd_kg, fmt=".", color=colour, label=label
        )
    for one, end_s in zip(history, [*time_s[1:], log.time[-1]], strict=True):
        if shade := _SHADES.get(one["verdict"]):
            masses.axvspan(one["time_s"], end_s, color=shade, linewidth=0, zorder=0)
    masses.set_ylabel("Ice, kg")
    masses.legend(ncols=3)
    stride = max(len(log.time) // 20_000, 1)
    power.plot(log.time[1::stride], log["power"][1::stride] / 1e6, color=GREY, linewidth=0.6)
    power.set(xlabel="Time, s", ylabel="Power, MW")

    finding = f"The ice monitor ends at “{result['verdict']}”: {result['reason']}."
    iced = [one for one in history if one["verdict"] in _SHADES]
    if iced and result["verdict"] in _SHADES:
        finding = f"The controller warned of ice at {iced[0]['time_s']:.0f} s. {finding}"
    elif iced:
        most_kg = max(max(one["mass_kg"] or [0]) for one in iced)
        finding = f"From {iced[0]['time_s']:.0f} s it found ice, up to {most_kg:.0f} kg. {finding}"
    caption = (
        "Each blade's ice over the last measurement, shaded orange for warning and red for stop."
    )
    tables = [ice_table(result)] if result["mass_kg"] else []
    headline, alarming = _headline(result, bool(iced)), bool(iced)
    return Scene(
        "Ice", [finding], [(figure, caption)], tables, headline=headline, alarming=alarming
    )


def clean_until_s(result: Mapping[str, Any] | None) -> float | None:
    """If it ends with ice: about when the measurement began that first showed any."""
    if result is None or result["verdict"] not in _SHADES:
        return None
    history = result["history"]
    first = next(at for at, one in enumerate(history) if one["verdict"] in _SHADES)
    return float(history[first - 2]["time_s"]) if first >= 2 else -np.inf  # they overlap by half


def _headline(result: Mapping[str, Any], was_iced: bool) -> str:
    if result["verdict"] == "clear":
        return "The ice has gone" if was_iced else "No ice"
    if result["verdict"] == "unknown":
        return "Cannot tell whether there is ice"
    text = "Enough ice to stop" if result["verdict"] == "stop" else "Ice on the blades"
    return f"{text}: up to {max(result['mass_kg']):.0f} kg a blade" if result["mass_kg"] else text
