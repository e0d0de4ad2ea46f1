"""The offline ice study in words, tables and plots."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from pycore.ice.damping import Stability
from pycore.ice.study.blade_study import Damping, Study
from pycore.ice.study.own_polars import PolarUse
from pycore.report.page import Scene, write_page
from pycore.report.plots import BLUE, GREY, ORANGE, panels
from pycore.report.tables import table_lines

_ZONES = ("1: inner half", "2: third quarter", "3: outer quarter")
_DAMPED_MODES = ("F1", "E1", "F2")
# Of the swept area. With more in stall, the attached-flow model is past its range.
_MUCH_STALL = 0.1


def study_lines(study: Study) -> list[str]:
    lines = [_note(study)]
    for scene in _scenes(study):
        lines += ["", *scene.findings, *(line for t in scene.tables for line in table_lines(t))]
    return lines


def write_study(path: Path, study: Study) -> None:
    figures = [
        (_frequency_figure(study), "The ice along the blade, and what it does to each mode."),
        (_zone_figure(study), "Whiskers are one SD. Zones that cannot be resolved are left out."),
        (_damping_figure(study.damping), "Steady wind and the baseline law. Shaded: unsafe."),
    ]
    scenes = [replace(s, figures=[f]) for s, f in zip(_scenes(study), figures, strict=True)]
    write_page(path, f"Ice on the {study.turbine}", _note(study), scenes)


def _note(study: Study) -> str:
    ice, source = study.ice, ""
    if ice.fitted:
        source = ", as measured" if study.zones.zone_kg else ", if it has the GL shape"
    families = "T torsion" if study.has_torsion else "and the description has no torsion data"
    return (
        f"{study.turbine} with {ice.total_kg:.0f} kg of ice on each blade{source}: "
        f"{ice.total_kg / ice.gl_limit_kg:.0%} of the GL load. F is flap, E edge, {families}."
    )


def _scenes(study: Study) -> list[Scene]:
    return [_frequency_scene(study), _zone_scene(study), _damping_scene(study.damping)]


def _changes_percent(study: Study) -> dict[str, float]:
    clean_hz, iced_hz = study.frequencies.clean_hz, study.frequencies.iced_hz
    return {name: 100 * (iced_hz[name] / hz - 1) for name, hz in clean_hz.items()}


def _frequency_scene(study: Study) -> Scene:
    at, change = study.frequencies, _changes_percent(study)
    finding = (
        f"At {at.rotor_speed_rpm:.1f} rpm and {at.pitch_deg:g}° of pitch, the ice changes F1 by "
        f"{change['F1']:+.1f} % and E1 by {change['E1']:+.1f} %."
    )
    rows = [
        [name, f"{hz:.4f}", f"{at.iced_hz[name]:.4f}", f"{change[name]:+.2f}"]
        for name, hz in at.clean_hz.items()
    ]
    table = [["Mode", "Clean, Hz", "Iced, Hz", "Change, %"], *rows]
    return Scene("Frequencies", [finding], tables=[table])


def _zone_scene(study: Study) -> Scene:
    zones = study.zones
    source = f"{', '.join(zones.modes)}, known to {zones.sd_percent:.2g} %"
    whole = (
        f"The ice of the GL shape that fits best weighs {zones.gl_equivalent_kg:.0f} ± "
        f"{zones.gl_equivalent_sd_kg:.0f} kg."
    )
    if not zones.gl_shape_fits:
        whole = f"The GL shape does not fit; {zones.gl_equivalent_kg:.0f} kg of it comes nearest."
    if zones.zone_kg is None or zones.zone_sd_kg is None:
        return Scene("Zones", [f"No zones from {source}: {zones.reason}.", whole])
    found = [f"{kg:.0f} ± {sd:.0f}" for kg, sd in zip(zones.zone_kg, zones.zone_sd_kg, strict=True)]
    columns = [["Zone", *_ZONES], ["Found, kg", *found]]
    if not study.ice.fitted:
        columns.append(["Given, kg", *(f"{kg:.0f}" for kg in study.ice.zone_kg)])
    finding = f"The {zones.method} resolves the three zones from {source}."
    return Scene("Zones", [finding, whole], tables=[list(zip(*columns, strict=True))])


def _ranges(winds_m_s: Sequence[tuple[float, float]]) -> str:
    return " and ".join(f"from {low:g} to {high:g} m/s" for low, high in winds_m_s)


def _of_polar(use: PolarUse) -> str:
    (inner, outer), (low, high), count = use.span_m, use.angles_deg, len(use.stations)
    where = f"station {use.stations[0]}, {inner:.1f} m"
    if count > 1:
        where = f"{count} stations, {inner:.1f} to {outer:.1f} m"
    beyond = f" Outside {low:g}° to {high:g}° it fades into the clean one." * (high - low < 359)
    return f"{use.file} is the iced polar at {where} from the root.{beyond}"


def _damping_scene(damping: Damping) -> Scene:
    swept = _ranges([(damping.iced[0].wind_m_s, damping.iced[-1].wind_m_s)])
    subject = f"In air of {damping.air_density_kg_m3:g} kg/m³, the iced rotor"
    findings = [f"{subject} is stable in steady wind {swept}."]
    if damping.unsafe_winds_m_s:
        worst = min(damping.iced, key=lambda state: state.least_damping_ratio)
        findings = [
            f"{subject} is unsafe {_ranges(damping.unsafe_winds_m_s)}. Damping is least, "
            f"{100 * worst.least_damping_ratio:.1f} %, at {worst.wind_m_s:g} m/s and "
            f"{worst.rotor_speed_rpm:.1f} rpm."
        ]
    if damping.clean_unsafe_winds_m_s:
        findings.append(f"Even clean, it is unsafe {_ranges(damping.clean_unsafe_winds_m_s)}.")
    if (stalled := max(state.stalled_share for state in damping.iced)) > _MUCH_STALL:
        findings.append(
            f"Up to {stalled:.0%} of the swept area is stalled; there the damping is only a guide."
        )

    findings += map(_of_polar, damping.polars)
    if damping.polars:
        findings.append("At any other station, the iced polar follows from the mass of ice.")

    def cells(state: Stability) -> list[str]:
        ratios = (f"{100 * state.damping_ratio[name]:.1f}" for name in _DAMPED_MODES)
        return [f"{state.rotor_speed_rpm:.1f}", f"{state.shaft_power_kw:.0f}", *ratios]

    heading = ["Wind, m/s", "Iced (clean) rpm", "Shaft kW"]
    heading += [f"{name} damping, %" for name in _DAMPED_MODES]
    rows = [
        [f"{iced.wind_m_s:g}", *map("{} ({})".format, cells(iced), cells(clean))]
        for clean, iced in zip(damping.clean[::4], damping.iced[::4], strict=True)
    ]
    return Scene("Damping", findings, tables=[[heading, *rows]])


def _frequency_figure(study: Study) -> Figure:
    figure, (spread, shifts) = panels(1, 2, height=2.6)
    spread.fill_between(study.ice.span_m, study.ice.mass_kg_m, color=BLUE)
    spread.set(
        xlabel="Distance from the root, m", ylabel="Ice, kg/m", ylim=(0, None), axisbelow=True
    )
    change = _changes_percent(study)
    shifts.bar(list(change), list(change.values()), color=BLUE)
    shifts.set(xlabel="Mode", ylabel="Change of frequency, %", axisbelow=True)
    return figure


def _zone_figure(study: Study) -> Figure:
    figure, (panel,) = panels(1, height=2.2)
    places, zones = np.arange(len(_ZONES)), study.zones
    if not (study.ice.fitted and zones.zone_kg):
        label = "in the GL shape" if study.ice.fitted else "given"
        panel.bar(places, study.ice.zone_kg, 0.4, color="#c9cdd3", label=label)
    if zones.zone_kg:
        panel.errorbar(places, zones.zone_kg, zones.zone_sd_kg, fmt="o", capsize=5, label="found")
    panel.set_xticks(places, _ZONES)
    panel.set(ylabel="Ice, kg", xlim=(-0.5, 2.5), ylim=(0, None), axisbelow=True)
    figure.legend(loc="outside right upper")
    return figure


def _damping_figure(damping: Damping) -> Figure:
    figure, axes = panels(len(_DAMPED_MODES) + 2, height=1.4)
    labels = [*(f"{name} damping, %" for name in _DAMPED_MODES), "Speed, rpm", "Power, MW"]
    for sweep, name, colour in (damping.clean, "clean", GREY), (damping.iced, "iced", BLUE):
        rows = [
            [
                *(100 * state.damping_ratio[mode] for mode in _DAMPED_MODES),
                state.rotor_speed_rpm,
                state.shaft_power_kw / 1e3,
            ]
            for state in sweep
        ]
        for panel, values in zip(axes, np.transpose(rows), strict=True):
            panel.plot([state.wind_m_s for state in sweep], values, ".-", color=colour, label=name)
    for panel, label in zip(axes, labels, strict=True):
        panel.set_ylabel(label)
        for low, high in damping.unsafe_winds_m_s:
            panel.axvspan(low, high, color=ORANGE, alpha=0.15, linewidth=0)
    for panel in axes[: len(_DAMPED_MODES)]:
        panel.axhline(0, color="black", linewidth=0.6)
    axes[-1].set_xlabel("Wind, m/s")
    axes[-1].legend(loc="upper left")
    figure.align_ylabels()
    return figure
