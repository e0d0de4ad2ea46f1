"""Draws the manual's pictures: `make pictures`.

usage: python -m docs.tools.pictures [FOLDER]

It follows the two tutorials, unless FOLDER is one in which that has been done. It needs OpenFAST,
and `chromium` on the path for the picture of a report.
"""

import base64
import io
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from docs.tools.follow import TUTORIALS, Reader
from docs.tools.pages import DOCS
from docs.tools.results import stored
from pycore.report.plots import BLUE, GREEN, GREY, ORANGE, panels

_WIDTH_PX = 900
_COMPARED = {
    "energy": "Energy",
    "tower_base_del": "Tower\nDEL",
    "root_out_of_plane_del": "Blade DEL,\nout of plane",
    "shaft_del": "Shaft\nDEL",
    "pitch_travel": "Pitch\ntravel",
    "speed_sd": "Speed\nSD",
    "power_sd": "Power\nSD",
}


def _save(name: str, png: bytes) -> None:
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.thumbnail((_WIDTH_PX, 2 * _WIDTH_PX), Image.Resampling.LANCZOS)
    picture.quantize(96, Image.Quantize.MAXCOVERAGE).save(
        DOCS / "pictures" / f"{name}.png", optimize=True
    )


def _png(figure: Figure) -> bytes:
    figure.set_figwidth(7.5)
    figure.savefig(picture := io.BytesIO(), format="png", dpi=_WIDTH_PX / 7.5)
    return picture.getvalue()


def _beside_rosco() -> Figure:
    results, (figure, [panel]) = stored("smooth"), panels(1, height=2.1)
    places = np.arange(len(_COMPARED))
    for shift, wind, colour in (-0.27, 14, GREEN), (0, 18, BLUE), (0.27, 22, ORANGE):
        ratios = [results[f"default at {wind} m/s"][key]["ratio"] for key in _COMPARED]
        panel.bar(
            places + shift, 100 * (np.array(ratios) - 1), 0.25, color=colour, label=f"{wind} m/s"
        )
    panel.axhline(0, color=GREY)
    panel.set(axisbelow=True, ylabel="Change from ROSCO, %")
    panel.set_xticks(places, _COMPARED.values())
    panel.set_title("The NREL 5 MW in OpenFAST, as discon init tunes it", fontsize="medium")
    panel.legend(ncols=3, frameon=False, loc="upper left")
    return figure


def _pitch_errors(folder: Path) -> Figure:
    replay = "discon replay august.csv --channels map.toml --config site/controller.toml --json"
    figure, [panel] = panels(1, height=2.2)
    blades = np.arange(1, 4)
    for shift, label, options, colour in (
        (-0.08, "Gauges as they are", "", ORANGE),
        (0.08, "Calibrated by may.csv", "--baseline may.csv", BLUE),
    ):
        output = subprocess.check_output(f"{replay} {options}".split(), cwd=folder)
        found = json.loads(output)["imbalance"]
        errors, sd = found["pitch_error_deg"], found["pitch_error_sd_deg"]
        panel.errorbar(blades + shift, errors, sd, fmt="o", capsize=4, color=colour, label=label)
    panel.hlines([0, 0.8, 0], blades - 0.25, blades + 0.25, color="black", label="True")
    panel.set_xticks(blades, [f"Blade {blade}" for blade in blades])
    panel.set_ylabel("Pitch error, °")
    figure.legend(ncols=3, frameon=False, loc="outside upper center")
    return figure


def _plot_in(report: Path, caption: str) -> bytes:
    [encoded] = re.findall(rf'base64,([^"]+)" alt="{caption}', report.read_text())
    return base64.b64decode(encoded)


def _screenshot(page: Path) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        options = [
            "--headless",
            "--disable-gpu",
            "--disable-background-networking",
            "--no-first-run",
        ]
        options += [
            "--hide-scrollbars",
            f"--window-size={_WIDTH_PX},640",
            f"--user-data-dir={scratch}",
        ]
        options += ["--no-sandbox"] * (os.geteuid() == 0)  # Chromium has no sandbox for root
        command = ["chromium", *options, f"--screenshot={scratch}/page.png", page.as_uri()]
        subprocess.run(command, check=True, capture_output=True)
        return Path(scratch, "page.png").read_bytes()


def draw(folder: Path) -> None:
    report = folder / "out" / "tune" / "report.html"
    _save("beside-rosco", _png(_beside_rosco()))
    _save("pitch-errors", _png(_pitch_errors(folder)))
    _save("drivetrain", _plot_in(report, "From generator torque"))
    _save("report", _screenshot(report))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        if not sys.argv[1:]:
            reader = Reader(Path(home), os.environ, {})
            for tutorial in TUTORIALS:
                reader.follow(tutorial)
        draw(Path([*sys.argv, home][1]).absolute())
