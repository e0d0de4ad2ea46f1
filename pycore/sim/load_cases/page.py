"""The page of the load cases: ultimate loads, rotor speed, and then fatigue as in any sweep."""

from collections.abc import Callable, Mapping, Sequence
from math import ceil
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pycore.report.page import Scene, write_page
from pycore.report.plots import GREY, panels
from pycore.sim.load_cases.catalogue import is_storm
from pycore.sim.load_cases.words import LOAD_LABELS, LoadSummary, Row
from pycore.sim.sweep.page import add_legend, colours_of, condition_scene, unfinished_scene

_ROOM = 1.6


def write_load_page(path: Path, sweep: Mapping[str, Any]) -> None:
    """`sweep` is what `discon run --json` prints."""
    summary = LoadSummary(sweep)
    scenes = [unfinished_scene(summary)] if summary.unfinished else []
    if summary.scopes:
        scenes.append(_ultimate_scene(summary))
    scenes.append(_speed_scene(summary))
    scenes += [condition_scene(summary, "", "Fatigue and energy") for _ in summary.conditions]
    write_page(path, sweep["name"], summary.note, scenes)


def _ultimate_scene(summary: LoadSummary) -> Scene:
    dlcs = [dlc for dlc in summary.dlcs if summary.extremes("ultimate", dlc)]
    loads = [one for dlc in dlcs for one in summary.extremes("ultimate", dlc)]
    keys = [key for key in LOAD_LABELS if any(one["quantity"] == key for one in loads)]
    figure, axes = panels(ceil(len(keys) / 2), 2, height=1.9)
    for panel, key in zip(axes, keys, strict=False):
        theirs = [one for one in loads if one["quantity"] == key]
        handles = _bars(panel, summary, dlcs, theirs, lambda one: one["value"])
        panel.set_title(LOAD_LABELS[key], loc="left", fontsize=10)
        operating = [one["value"] for one in theirs if not is_storm(one["dlc"])]
        if operating and panel.get_ylim()[1] > _ROOM * max(operating):
            panel.set_ylim(0, _ROOM * max(operating))
    for panel in axes[len(keys) :]:
        panel.remove()
    add_legend(figure, handles)
    caption = (
        "The highest load in each design load case, with its partial safety factor. A storm's bar "
        "is cut off where it would dwarf the rest."
    )
    return Scene(
        "Ultimate loads",
        summary.ultimate_findings,
        [(figure, caption)],
        summary.ultimate_tables,
        headline=summary.ultimate_headline,
        alarming=bool(summary.unfinished),
        details=[summary.ultimate_table(dlc) for dlc in dlcs],
    )


def _speed_scene(summary: LoadSummary) -> Scene:
    return Scene(
        "Rotor speed",
        summary.speed_findings,
        [(_speed_figure(summary), "The highest speed of any run in each design load case.")],
        headline=summary.speed_headline,
        alarming=summary.started_in_storm,
        details=[summary.speed_table],
    )


def _speed_figure(summary: LoadSummary) -> Figure:
    figure, [panel] = panels(1, height=2.4)
    peaks = [one for dlc in summary.dlcs for one in summary.extremes("rotor_speed", dlc)]
    add_legend(figure, _bars(panel, summary, summary.dlcs, peaks, summary.of_rated))
    panel.axhline(100, color=GREY, linewidth=1)
    panel.set(xlabel="Design load case", ylabel="% of rated speed")
    return figure


def _bars(
    panel: Axes,
    summary: LoadSummary,
    dlcs: Sequence[str],
    extremes: Sequence[Row],
    height: Callable[[Row], float],
) -> dict[str, Any]:
    """Returns the handles for a legend."""
    colours, handles = colours_of(summary), {}
    width = 0.8 / len(colours)
    for number, (name, colour) in enumerate(colours.items()):
        if theirs := [one for one in extremes if one["controller"] == name]:
            at = [dlcs.index(one["dlc"]) - 0.4 + (number + 0.5) * width for one in theirs]
            handles[name] = panel.bar(at, list(map(height, theirs)), width, color=colour, zorder=2)
    panel.set_xticks(range(len(dlcs)), dlcs, fontsize=9)
    panel.grid(axis="x", visible=False)
    return handles
