"""The ice monitor in words, tables and plots."""

from collections.abc import Mapping

import numpy as np

from pycore.feature.ice_status import ICED_VERDICTS
from pycore.feature.report import ReportPart, Result
from pycore.feature.trend import Quantity
from pycore.logs.log import Log
from pycore.report.page import Scene
from pycore.report.plots import BLUE, GREEN, GREY, ORANGE, panels
from pycore.report.tables import numbers_cell, table_lines

_SHADES = {"warning": "#fdeccf", "stop": "#f8d3d0"}


class Report(ReportPart):
    headings = "Ice", "Masses, kg"
    title, alarms = "Ice", ICED_VERDICTS
    quantities = (Quantity("Added mass, kg", "mass_kg", "mass_sd_kg", 0),)

    def scene(self, result: Result, log: Log, findings: Mapping[str, Result]) -> Scene:
        return _scene(result, log)

    def summary(self, result: Result) -> list[str]:
        table = table_lines(_table(result)) if result["mass_kg"] else []
        return [f"Ice ({result['verdict']}): {result['reason']}.", *table]

    def cells(self, result: Result) -> list[str]:
        return [result["verdict"], numbers_cell(result["mass_kg"], 0)]


def _scene(result: Result, log: Log) -> Scene:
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
    masses.set_ylabel("Added mass, kg")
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
        "Each blade's added mass over the last measurement; orange marks a warning, red a stop."
    )
    tables = [_table(result)] if result["mass_kg"] else []
    headline, alarming = _headline(result, bool(iced)), bool(iced)
    return Scene(
        "Ice", [finding], [(figure, caption)], tables, headline=headline, alarming=alarming
    )


def _headline(result: Result, was_iced: bool) -> str:
    if result["verdict"] == "clear":
        return "The ice has gone" if was_iced else "No ice"
    if result["verdict"] == "unknown":
        return "Cannot tell whether there is ice"
    text = "Enough ice to stop" if result["verdict"] == "stop" else "Ice on the blades"
    return f"{text}: up to {max(result['mass_kg']):.0f} kg a blade" if result["mass_kg"] else text


def _table(found: Result) -> list[list[str]]:
    rows = [["", "Blade 1", "Blade 2", "Blade 3", ""]]
    if found["mass_kg"]:
        masses = [f"{value:.0f}" for value in found["mass_kg"]]
        rows.append(["Added mass, kg", *masses, f"± {found['mass_sd_kg']:.0f}"])
    if found["edge_frequency_hz"]:
        edges = [f"{value:.3f}" for value in found["edge_frequency_hz"]]
        rows.append(["Edgewise, Hz", *edges, f"clean {found['clean_edge_frequency_hz']:.3f}"])
    return rows
