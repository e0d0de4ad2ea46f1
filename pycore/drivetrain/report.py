"""The damper in words, tables and plots: what was identified, and what the damper then did."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pycore.arrays import Complexes
from pycore.config.text import toml_value
from pycore.feature.report import ReportPart, Result
from pycore.logs.log import Log
from pycore.report.page import Scene, write_page
from pycore.report.plots import BLUE, GREY, ORANGE, panels
from pycore.report.tables import table_lines
from pycore.turbine.fatigue import equivalent_load

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Curves = Mapping[str, list[float]]
_SPECTRUM_LABEL = "Shaft torque, (kN·m)²/Hz"


class Report(ReportPart):
    def scene(self, result: Result, log: Log, findings: Mapping[str, Result]) -> Scene | None:
        if not (tuning := result.get("tuning")):
            return None
        in_use = result.get("source") == "learned"
        return tuning_scene(tuning, in_use, result.get("provisional", False))


def _complex(curves: Curves, name: str) -> Complexes:
    return np.asarray(np.array(curves[f"{name}_real"]) + 1j * np.array(curves[f"{name}_imag"]))


def tuning_tables(tuning: Result) -> list[list[list[str]]]:
    """`tuning` is a `Tuning` as plain data."""
    modes = [
        [
            str(number),
            f"{mode['frequency_hz']:.3f} ± {mode['frequency_sd_hz']:.3f}",
            f"{mode['damping_ratio']:.4f} ± {mode['damping_ratio_sd']:.4f}",
        ]
        for number, mode in enumerate(tuning["modes"], 1)
    ]
    outlooks = [
        [label, *"{shaft_del_knm:.0f} {power_sd_kw:.0f} {margin:.2f}".format(**tuning[key]).split()]
        for key, label in (("undamped", "No damper"), ("previous", "Before"), ("damper", "Tuned"))
    ]
    return [
        [["Mode", "Frequency, Hz", "Damping ratio"], *modes],
        [["Predicted in the design wind", "Shaft DEL, kN·m", "Power SD, kW", "Margin"], *outlooks],
    ]


def tuning_lines(tuning: Result) -> list[str]:
    """What `discon identify` prints for one log."""
    lines = [f"{tuning['record_s']:.0f} s of record; delay {tuning['delay_s'] * 1e3:.0f} ms."]
    lines += [line for table in tuning_tables(tuning) for line in table_lines(table)]
    lines += ["", *(f"Note: {note}" for note in tuning["notes"])]
    lines += ["Paste under [damper] in controller.toml:"]
    return [*lines, "", f"bands = {toml_value(tuning['damper']['bands'])}"]


def tuning_scene(tuning: Result, in_use: bool = False, provisional: bool = False) -> Scene:
    """`in_use` if the controller kept the tuned damper, `provisional` if that was under ice."""
    first, curves = tuning["modes"][0], tuning["curves"]
    finding = (
        f"The drivetrain's first mode is at {first['frequency_hz']:.2f} Hz, with "
        f"{first['damping_ratio']:.1%} damping, from {tuning['record_s']:.0f} s of test signal."
    )
    if provisional:
        finding += " There was ice, so the tuning is not stored until it has been repeated."
    figure, (poles, spectra) = panels(1, 2, height=3.0)
    _plot_poles(poles, curves)
    for name, label, colour in (("undamped", "no damper", GREY), ("damped", "tuned", BLUE)):
        spectrum = np.array(curves[f"spectrum_{name}"]) / 1e6
        spectra.semilogy(curves["spectrum_hz"], spectrum, color=colour, label=label)
    top = max(curves["spectrum_undamped"]) / 1e6
    spectra.set(xlabel="Frequency, Hz", ylabel=_SPECTRUM_LABEL, ylim=(1e-4 * top, 2 * top))
    spectra.set_xlim(0, 1.4 * tuning["modes"][-1]["frequency_hz"])
    spectra.legend()
    figures = [
        (_response_figure(curves), "From generator torque to generator speed."),
        (figure, "Poles, and the predicted shaft-torque spectrum in the design wind."),
    ]
    headline = f"The drivetrain resonates at {first['frequency_hz']:.2f} Hz"
    headline += ", and its damper is now tuned to it" * in_use
    return Scene("Drivetrain", [finding], figures, tuning_tables(tuning), headline=headline)


def tunings_table(tunings: Mapping[Path, Result]) -> list[list[str]]:
    rows = [["Log", "First mode, Hz", "Damping ratio", "Shaft DEL undamped, kN·m", "Tuned"]]
    for path, tuning in tunings.items():
        loads = (f"{tuning[key]['shaft_del_knm']:.0f}" for key in ("undamped", "damper"))
        rows.append([str(path), *tuning_tables(tuning)[0][1][1:], *loads])
    return rows


def write_tunings(
    page: Path, turbine: str, tunings: Mapping[Path, Result], causes: Mapping[Path, str]
) -> None:
    """By log: what `identify` found, and why it failed."""
    note = f"Tuned for the {turbine}."
    if len(tunings) == 1 and not causes:
        [(path, tuning)] = tunings.items()
        note = " ".join([note, *tuning["notes"]])
        write_page(page, f"Drivetrain of {path.name}", note, [tuning_scene(tuning)])
        return
    scenes = [
        Scene(str(path), [cause], headline="Failed", alarming=True)
        for path, cause in causes.items()
    ]
    scenes += [
        replace(tuning_scene(one), title=str(path), messages=one["notes"], messages_title="Notes")
        for path, one in tunings.items()
    ]
    write_page(page, f"Drivetrains of {len(scenes)} logs", note, scenes)


def _response_figure(curves: Curves) -> "Figure":
    figure, (size, phase, coherence) = panels(3)
    frequency_hz = curves["response_hz"]
    for name, style, colour in (("measured", ".", BLUE), ("fitted", "-", ORANGE)):
        response = _complex(curves, name)
        size.semilogy(frequency_hz, 1e3 * np.abs(response), style, color=colour, ms=3, label=name)
        phase.plot(frequency_hz, np.angle(-response, deg=True), style, color=colour, ms=3)
    coherence.plot(frequency_hz, curves["coherence"], ".", color=BLUE, ms=3)
    size.set_ylabel("rad/s per kN·m")
    size.legend()
    phase.set(ylabel="Phase less 180°", ylim=(-185, 185), yticks=[-180, -90, 0, 90, 180])
    coherence.set(xlabel="Frequency, Hz", ylabel="Coherence", ylim=(0, 1.05))
    return figure


def _plot_poles(panel: "Axes", curves: Curves) -> None:
    reach_hz = 1.5 * np.abs(_complex(curves, "poles_before")).max() / (2 * np.pi)
    for name, label, mark, colour in (
        ("poles_before", "no damper", "x", GREY),
        ("poles_after", "tuned", "o", BLUE),
    ):
        poles = _complex(curves, name)
        poles = poles[(poles.imag > 0) & (np.abs(poles) < 2 * np.pi * reach_hz)]
        damping = -poles.real / np.abs(poles)
        panel.plot(np.abs(poles) / (2 * np.pi), damping, mark, color=colour, label=label)
    panel.set(xlabel="Frequency of pole, Hz", ylabel="Damping ratio", xlim=(0, reach_hz))
    panel.set_ylim(bottom=0)
    panel.legend()


def fatigue_scene(undamped: Log, damped: Log, designed: Log | None = None) -> Scene:
    """Runs in the same wind. `designed` has the damper that the description alone gives."""
    from scipy.signal import welch  # slow, and no use to a replay

    figure, (series, spectra) = panels(1, 2, height=3.0)
    loads, rows = {}, [["", "Shaft DEL, kN·m", "Power SD, kW"]]
    runs = (undamped, "no damper", GREY), (designed, "untuned", ORANGE), (damped, "tuned", BLUE)
    for log, label, colour in runs:
        if log is None:
            continue
        loads[label] = equivalent_load(log["shaft_torque"], log.step_s) / 1e3
        rows.append([label.capitalize(), f"{loads[label]:.0f}", f"{log['power'].std() / 1e3:.0f}"])
        excerpt = log.between(log.time[-1] - 20)
        series.plot(excerpt.time, excerpt["shaft_torque"] / 1e3, color=colour, linewidth=0.8)
        spectrum = welch(log["shaft_torque"] / 1e3, 1 / log.step_s, nperseg=1024)
        spectra.semilogy(*spectrum, color=colour, label=label)
    series.set(xlabel="Time, s", ylabel="Shaft torque, kN·m")
    series.locator_params(axis="x", nbins=5)
    spectra.set(xlabel="Frequency, Hz", ylabel=_SPECTRUM_LABEL, xlim=(0, 5), ylim=(10, None))
    spectra.legend()
    change = loads["tuned"] / loads["no damper"] - 1
    finding = (
        f"In {damped['wind_speed'].mean():.0f} m/s of wind the turbine made "
        f"{damped['power'].mean() / 1e6:.2f} MW, and the tuned damper changes shaft fatigue by "
        f"{change:+.0%} against none"
    )
    if designed is not None:
        finding += f", and by {loads['tuned'] / loads['untuned'] - 1:+.0%} against the untuned one"
    figures = [(figure, "Simulated with each damper in the same wind: the last 20 s, and spectra.")]
    headline = f"Shaft fatigue is {'up' if change > 0 else 'down'} {100 * abs(change):.0f} %"
    return Scene("Shaft fatigue", [f"{finding}."], figures, [rows], headline=headline)
