"""A loop's measurement in words, tables, and Bode and Nyquist plots."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from pycore.arrays import Complexes
from pycore.feature.report import ReportPart, Result
from pycore.logs.log import Log
from pycore.report.page import Scene
from pycore.report.plots import BLUE, GREY, ORANGE, panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# key: heading, decimals
MARGINS = {
    "gain_margin": ("Gain margin", 2),
    "phase_margin_deg": ("Phase margin, °", 1),
    "delay_margin_s": ("Delay margin, s", 2),
    "modulus_margin": ("Modulus margin", 2),
    "bandwidth_hz": ("Bandwidth, Hz", 3),
}
_UNITS = {
    "pitch": ("rad/s per rad", "rad per rad/s"),
    "torque": ("rad/s per N·m", "N·m per rad/s"),
    "tilt": ("N·m per rad", "rad per N·m"),
    "yaw": ("N·m per rad", "rad per N·m"),
}
Table = list[list[str]]


class Report(ReportPart):
    def scene(self, result: Result, log: Log, findings: Mapping[str, Result]) -> Scene | None:
        return loop_scene(result) if "verdict" in result else None


def response_of(curve: Result) -> Complexes:
    return np.asarray(np.array(curve["real"]) + 1j * np.array(curve["imag"]))


def _place(result: Result) -> str:
    wind = result.get("wind_m_s")
    return f"{result['loop']} loop" + (f" at {wind:.1f} m/s" if wind else "")


def _cell(figure: Result | None, decimals: int) -> str:
    if not figure or figure["value"] is None:
        return "unknown"
    return f"{figure['value']:.{decimals}f} ± {figure['sd']:.{decimals}f}"


def sentence(result: Result) -> str:
    if result["verdict"] != "measured":
        return f"The margins of the {_place(result)} are unknown, since {result['reason']}."
    gain, phase, _, modulus, _ = (
        _cell(result["margins"][key], n) for key, (_, n) in MARGINS.items()
    )
    return (
        f"The {_place(result)} has these margins: gain {gain}, phase {phase}"
        f"{' deg' * (phase != 'unknown')}, modulus {modulus}."
    ).replace("±", "+-")


def remarks(result: Result) -> list[str]:
    """Warnings, why a figure is unknown, and what became of a new tuning."""
    lines = [*result.get("warnings", ())]
    if result["verdict"] != "measured":
        lines.append(sentence(result))
    reasons: dict[str, list[str]] = {}
    for key, figure in result.get("margins", {}).items():
        if figure["value"] is None and figure["reason"] != result["reason"]:
            reasons.setdefault(figure["reason"], []).append(MARGINS[key][0].split(",")[0].lower())
    lines += [
        f"In the {_place(result)}, the {' and the '.join(names)} cannot be given: {reason}."
        for reason, names in reasons.items()
    ]
    if offset := result.get("azimuth_offset_deg"):
        words = offset["reason"] or f"{_cell(offset, 1)} deg is the lead that decouples the axes"
        lines.append(f"Azimuth offset: {words}.")
    if "outcome" in result:
        lines.append(f"A new tuning was {result['outcome']}: {result['outcome_reason']}.")
    return lines


def tables(results: Sequence[Result]) -> list[Table]:
    """Of the margins, and of the modes."""
    margins: Table = [["Loop", "Wind, m/s", *(heading for heading, _ in MARGINS.values())]]
    modes: Table = [["Mode", "Wind, m/s", "Hz", "Damping ratio", "Hz, pitch held", "Damping, held"]]
    for one in results:
        wind, found = (
            f"{one['wind_m_s']:.1f}" if one.get("wind_m_s") else "",
            one.get("margins", {}),
        )
        margins.append(
            [one["loop"], wind, *(_cell(found.get(k), n) for k, (_, n) in MARGINS.items())]
        )
        for mode in one.get("modes", ()):
            cells = (
                f"{mode[stem + unit]:.3f} ± {mode[stem + '_sd' + unit]:.3f}"
                for prefix in ("", "open_")
                for stem, unit in ((f"{prefix}frequency", "_hz"), (f"{prefix}damping_ratio", ""))
            )
            modes.append([mode["name"], wind, *cells])
    return [table for table in (margins, modes) if table[1:]]


def loop_scene(result: Result) -> Scene:
    figures, modulus = [], result.get("margins", {}).get("modulus_margin", {}).get("value")
    if result.get("curves"):
        bands = "Shading is two standard errors either way."
        figures = [
            (_bode(result), f"The plant, the controller, and their product. {bands}"),
            (
                _nyquist(result),
                "The open loop, which is unstable at −1, and what the test explains.",
            ),
        ]
    headline = "Margins unknown" if modulus is None else f"Modulus margin {modulus:.2f}"
    findings = dict.fromkeys([sentence(result), *remarks(result)])
    return Scene(
        f"The {_place(result)}",
        [line.replace("+-", "±") for line in findings],
        figures,
        tables([result]),
        headline=headline,
        alarming=bool(result.get("warnings")) or (modulus or 1.0) < 0.3,
    )


def _bode(result: Result) -> "Figure":
    figure, axes = panels(2, 3, height=2.2)
    curves, (plant, controller) = result["curves"], _UNITS[result["loop"]]
    hz = curves["frequency_hz"]
    titles = {
        "plant": f"Plant, {plant}",
        "controller": f"Controller, {controller}",
        "loop": "Open loop",
    }
    for (name, title), top, bottom in zip(titles.items(), axes[:3], axes[3:], strict=True):
        response, curve = response_of(curves[name]), curves[name]
        gain, spread = np.abs(response), np.exp(2 * np.minimum(curve["gain_sd"], 1.0))
        phase, doubt = (
            np.degrees(np.unwrap(np.angle(response))),
            2 * np.array(curve["phase_sd_deg"]),
        )
        phase -= 360 * (name == "loop" and phase[0] > 90)
        top.loglog(hz, gain, color=BLUE)
        top.fill_between(hz, gain / spread, gain * spread, color=BLUE, alpha=0.2, linewidth=0)
        top.set_title(title, loc="left", fontsize=10)
        bottom.semilogx(hz, phase, color=BLUE)
        bottom.fill_between(hz, phase - doubt, phase + doubt, color=BLUE, alpha=0.2, linewidth=0)
        bottom.set(xlabel="Frequency, Hz", ylim=(phase.min() - 45, phase.max() + 45))
    axes[0].set_ylabel("Gain")
    axes[3].set_ylabel("Phase, °")
    axes[2].axhline(1, color=GREY, linewidth=0.8)
    axes[5].axhline(-180, color=GREY, linewidth=0.8)
    return figure


def _nyquist(result: Result) -> "Figure":
    figure, (plane, coherence) = panels(1, 2, height=3.4)
    curves = result["curves"]
    loop = response_of(curves["loop"])
    _doubt_discs(plane, loop, curves["loop"])
    plane.plot(loop.real, loop.imag, color=BLUE)
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 120))
    plane.plot(circle.real, circle.imag, color=GREY, linewidth=0.8, linestyle=":")
    if radius := result["margins"]["modulus_margin"]["value"]:
        plane.plot(
            radius * circle.real - 1, radius * circle.imag, color=ORANGE, label="Modulus margin"
        )
        plane.legend(frameon=False, loc="upper left")
    plane.plot(-1, 0, "+", color=ORANGE)
    plane.set(xlim=(-2.1, 1.1), ylim=(-1.6, 1.2), aspect="equal", xlabel="Real", ylabel="Imaginary")
    coherence.semilogx(curves["band_hz"], curves["band_coherence"], color=BLUE)
    coherence.set(xlabel="Frequency, Hz", ylabel="Coherence with the test signal", ylim=(0, 1))
    return figure


def _doubt_discs(plane: "Axes", loop: Complexes, curve: Result) -> None:
    from matplotlib.patches import Circle

    radii = 2 * np.abs(loop) * np.maximum(curve["gain_sd"], np.radians(curve["phase_sd_deg"]))
    for centre, radius in zip(loop, radii, strict=True):
        if abs(centre) < 2.5:
            plane.add_patch(
                Circle((centre.real, centre.imag), radius, color="#d7e4f0", linewidth=0)
            )
