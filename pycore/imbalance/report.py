"""The rotor's balance in words, tables and plots."""

from collections.abc import Mapping

import numpy as np

from pycore.feature.report import ReportPart, Result
from pycore.feature.trend import Quantity
from pycore.logs.log import Log
from pycore.report.page import Scene
from pycore.report.plots import BLUE, GREEN, ORANGE, panels
from pycore.report.tables import numbers_cell, rounded, table_lines


class Report(ReportPart):
    headings = "Imbalance", "Pitch errors, °"
    title, alarms = "Rotor balance", ("pitch", "mass", "both")
    quantities = (
        Quantity("Pitch error, °", "pitch_error_deg", "pitch_error_sd_deg", 2),
        Quantity("Mass, kg", "mass_kg", "mass_sd_kg", 0),
    )

    def scene(self, result: Result, log: Log, findings: Mapping[str, Result]) -> Scene:
        return _scene(result, log)

    def summary(self, result: Result) -> list[str]:
        table = table_lines(_table(result)) if result["pitch_error_deg"] else []
        return [f"Imbalance ({result['verdict']}): {result['reason']}.", *table]

    def cells(self, result: Result) -> list[str]:
        return [result["verdict"], numbers_cell(result["pitch_error_deg"], 2)]


def _scene(result: Result, log: Log) -> Scene:
    finding = f"At the last measurement, {result['reason']}."
    headline = _headline(result)
    if result["steps"]:
        errors = np.array(result["steps"][0]["measured_deg"])
        blade = int(np.abs(errors).argmax())
        side = "feather" if errors[blade] > 0 else "stall"
        offsets = ", ".join(f"{value:+.2f}°" for value in result["trim_deg"])
        found = f"Blade {blade + 1} was {abs(errors[blade]):.1f}° towards {side}"
        borne_out = result["verdict"] in ("balanced", "mass")
        headline = f"{found}, and {'is trimmed' if borne_out else 'its trim is not yet borne out'}"
        finding = f"{found}, and the blades are now trimmed by {offsets}. {finding}"
    if result.get("provisional"):
        finding += " There was ice, so the trim is not stored until the clean rotor confirms it."
    figure, (moments, trims) = panels(2)
    rows = min(round(60 / log.step_s), len(log.time))
    whole = len(log.time) // rows * rows
    roots = np.array([log.signals[f"root_out_of_plane_{n}"][:whole] for n in (1, 2, 3)])
    minutes = roots.reshape(3, -1, rows).mean(axis=2) / 1e3
    for blade, colour in enumerate((BLUE, ORANGE, GREEN)):
        excess = minutes[blade] - minutes.mean(axis=0)
        moments.plot(log.time[rows // 2 : whole : rows], excess, color=colour)
        trim_deg = np.degrees(log[f"trim_{blade + 1}"])
        trims.plot(log.time, trim_deg, color=colour, label=f"blade {blade + 1}")
    moments.set_ylabel("Root moment, kN·m")
    trims.set(xlabel="Time, s", ylabel="Pitch offset, °")
    trims.legend(ncols=3, loc="lower left")
    caption = "Each blade's one-minute out-of-plane moment less the rotor's mean, and its trim."
    return Scene(
        Report.title,
        [finding],
        [(figure, caption)],
        [_table(result)],
        headline=headline,
        alarming=result["verdict"] not in ("balanced", "unknown"),
    )


def _headline(result: Result) -> str:
    parts = []
    if result["verdict"] in ("pitch", "both"):
        error_deg = result["pitch_error_deg"][(blade := result["pitch_blade"]) - 1]
        side = "feather" if error_deg > 0 else "stall"
        verb = "may be" if result.get("pitch_may_be_ice") else "is"
        parts.append(f"blade {blade} {verb} {abs(error_deg):.1f}° towards {side}")
    if result["verdict"] in ("mass", "both"):
        extra_kg = result["mass_kg"][(blade := result["mass_blade"]) - 1]
        parts.append(
            f"blade {blade} is {abs(extra_kg):.0f} kg {'heavy' if extra_kg > 0 else 'light'}"
        )
    if result["verdict"] == "unknown":
        return "Cannot tell whether the rotor is balanced"
    return "; ".join(parts).capitalize() or "The rotor is balanced"


def _table(verdict: Result) -> list[list[str]]:
    rows = [["", "Blade 1", "Blade 2", "Blade 3", "±"]]
    for label, key, sd_key, digits, _ in Report.quantities:
        if verdict[key]:
            values = [rounded(value, digits) for value in verdict[key]]
            rows.append([label, *values, f"{verdict[sd_key]:.{digits}f}"])
    return rows
