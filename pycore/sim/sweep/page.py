"""The page of a sweep: controllers compared in the same winds, and over the turbine's life."""

from collections.abc import Mapping, Sequence
from itertools import chain, cycle
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from pycore.arrays import Floats
from pycore.report.page import Scene, write_page
from pycore.report.plots import BLUE, GREEN, GREY, ORANGE, as_label, panels
from pycore.sim.sweep.words import Row, Summary, is_clear, quantity_of

_COLOURS = (BLUE, ORANGE, GREEN, "#8456b8", "#c23b4b", "#1a9ba1", "#8c6d31")


def write_sweep_page(path: Path, sweep: Mapping[str, Any]) -> None:
    """`sweep` is what `discon run --json` prints."""
    summary = Summary(sweep)
    scenes = [unfinished_scene(summary)] if summary.unfinished else []
    scenes += [condition_scene(summary, condition) for condition in summary.conditions]
    write_page(path, sweep["name"], summary.note, scenes)


def unfinished_scene(summary: Summary) -> Scene:
    failed = sum(case["status"] == "failed" for case in summary.unfinished)
    counts = {"failed": failed, "not yet run": len(summary.unfinished) - failed}
    return Scene(
        "Missing cases",
        ["The figures leave these out, and each comparison leaves out their partners too."],
        messages=summary.failures,
        messages_title="Why they failed",
        headline=", ".join(f"{count} {words}" for words, count in counts.items() if count),
        alarming=True,
    )


def colours_of(summary: Summary) -> dict[str, str]:
    return dict(zip(summary.controllers, chain([GREY], cycle(_COLOURS)), strict=False))


def condition_scene(summary: Summary, condition: str, title: str = "") -> Scene:
    colours, figures, details = colours_of(summary), [], []
    if changed := [one for one in summary.leading(condition) if one["reference"]]:
        caption = (
            f"The change from {summary.controllers[0]} in the same winds, with its 95 % interval. "
            "A hollow mark is a change that chance may explain."
        )
        figures.append((_change_figure(changed, colours), caption))
    by_wind = summary.figures(condition, "wind")
    if len({one["wind_m_s"] for one in by_wind}) > 1:
        caption = "At each mean wind speed, over the seeds, with 95 % intervals."
        figures.append((_wind_figure(by_wind, colours), caption))
        details = [summary.by_wind(condition, key) for key in _quantities(by_wind)]
    return Scene(
        title or condition or ("Controllers compared" if len(colours) > 1 else "Loads and energy"),
        summary.findings(condition),
        figures,
        [summary.overview(condition)],
        headline=summary.headline(condition),
        details=details,
    )


def _quantities(figures: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(one["quantity"] for one in figures))


def _column(figures: Sequence[Row], key: str) -> Floats:
    """NaN for None."""
    return np.array([one[key] for one in figures], dtype=float)


def _change_figure(figures: Sequence[Row], colours: Mapping[str, str]) -> Figure:
    keys, names = _quantities(figures), list(dict.fromkeys(one["controller"] for one in figures))
    figure, [panel] = panels(1, height=0.5 + len(keys) * (0.2 + 0.1 * len(names)))
    handles = {}
    for one in figures:
        name, change = one["controller"], one["change_percent"]
        place = keys.index(one["quantity"]) + 0.7 * ((names.index(name) + 0.5) / len(names) - 0.5)
        bounds = np.array([one["change_low_percent"], one["change_high_percent"]], dtype=float)
        [handles[name]] = panel.plot(bounds, [place, place], color=colours[name], linewidth=2)
        face = colours[name] if is_clear(one) else "white"
        panel.plot(change, place, "o", color=colours[name], markerfacecolor=face)
    panel.axvline(0, color=GREY, linewidth=1, zorder=1)
    labels = [quantity_of(key).label.rpartition(",")[0] or key for key in keys]
    panel.set_yticks(range(len(keys)), labels)
    panel.set(xlabel="Change, %", ylim=(len(keys) - 0.5, -0.5))
    add_legend(figure, handles)
    return figure


def _wind_figure(figures: Sequence[Row], colours: Mapping[str, str]) -> Figure:
    keys = _quantities(figures)
    figure, axes = panels(ceil(len(keys) / 2), 2, height=1.9)
    speeds, handles = np.unique(_column(figures, "wind_m_s")), {}
    apart_m_s = min(0.01 * np.ptp(speeds), 0.5 * np.diff(speeds).min() / len(colours))
    for panel, key in zip(axes, keys, strict=False):
        for number, (name, colour) in enumerate(colours.items()):
            theirs = [one for one in figures if (one["quantity"], one["controller"]) == (key, name)]
            if theirs:
                at = _column(theirs, "wind_m_s") + apart_m_s * (number - (len(colours) - 1) / 2)
                values = _column(theirs, "value")
                [handles[name]] = panel.plot(at, values, ".-", color=colour)
                panel.vlines(at, _column(theirs, "low"), _column(theirs, "high"), colour, lw=1)
        panel.set_title(quantity_of(key).label, loc="left", fontsize=10)
        panel.set_ylim(bottom=max(panel.get_ylim()[0], 0) if key != "mean.power_kw" else None)
        if len(speeds) <= 12:
            panel.set_xticks(speeds)
    for panel in axes[len(keys) - 2 : len(keys)]:
        panel.set_xlabel("Mean wind, m/s")
    for panel in axes[len(keys) :]:
        panel.remove()
    add_legend(figure, handles)
    return figure


def add_legend(figure: Figure, handles: Mapping[str, Any]) -> None:
    labels = list(map(as_label, handles))
    figure.legend(handles.values(), labels, loc="outside upper right", ncols=4, frameon=False)
