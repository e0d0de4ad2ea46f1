"""HAWC2's results: a `.sel` that lists the channels, beside a `.dat` in text or binary."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from pycore.files.text import read_text
from pycore.logs.columns import ChannelMap, Mapped, Wanted
from pycore.logs.tables.table import Column, Format, Table

_ROOT = r"Moment{axis} Mbdy:blade{n} nodenr: 1 coo: blade{n}\b.*"
# A signal's name and description in HAWC2, and its scale. In a blade's axes y points downwind and
# x to the leading edge. A bearing's zero and a shaft's axes are the model's own, and need a map.
_USUAL = {
    "rotor_speed": ("Omega", ".*", 1),
    "wind_speed": (r"WSP gl\. coo\.,Abs_vhor", ".*", 1),
    **{f"pitch_{n}": ("bea[12] angle", rf"pitch{n} angle\b.*", 1) for n in (1, 2, 3)},
    **{f"root_flap_{n}": ("Mx .*", _ROOT.format(axis="Mx", n=n), -1) for n in (1, 2, 3)},
    **{f"root_edge_{n}": ("My .*", _ROOT.format(axis="My", n=n), 1) for n in (1, 2, 3)},
}


def usual_channels(names: Sequence[str], descriptions: Sequence[str]) -> ChannelMap:
    """Those that just one channel fits. HAWC2 also writes them to HDF5."""
    labels = [
        [" ".join(text.split()) for text in both] for both in zip(names, descriptions, strict=True)
    ]
    usual = {}
    for signal, (*patterns, scale) in _USUAL.items():
        fitting = [
            number
            for number, label in enumerate(labels, 1)
            if all(map(re.fullmatch, map(str, patterns), label))
        ]
        if len(fitting) == 1:
            usual[signal] = Mapped(fitting[0], scale=scale)
    return usual


def _files_of(path: Path) -> list[Path]:
    return [path.with_suffix(".sel"), path.with_suffix(".dat")]


def _is_hawc2(path: Path, head: bytes) -> bool:
    return path.suffix == ".sel" or (path.suffix == ".dat" and path.with_suffix(".sel").is_file())


def _require_scans(listing: Path, values: Path) -> None:
    """weio would set memory aside for as many as the list claims."""
    text, size = read_text(listing, "HAWC2 list of channels"), values.stat().st_size
    if counts := re.search(r"(?im)^[ \t]*scans\b.*\n\s*(\d+)\s+(\d+)", text):
        scans, channels = map(int, counts.groups())
        if scans < 2 or not 0 < 2 * scans * channels <= size:
            raise ValueError(
                f"it claims {scans:,} scans of {channels:,} channels in {size:,} bytes"
            )


def _open(path: Path, wanted: Wanted) -> Table:
    from weio.wetb.hawc2.Hawc2io import ReadHawc2

    _require_scans(*_files_of(path))
    results = ReadHawc2(str(path.with_suffix(".sel")))
    names, units, descriptions = results.ChInfo

    def read(positions: Mapping[int, str]) -> Iterator[Column]:
        if results.FileFormat == "HAWC2_BINARY":
            values = (results.ReadBinary([at])[:, 0] for at in positions)
        else:
            values = (one for one in results.ReadAscii(list(positions)).T)
        for at, one in zip(positions, values, strict=False):
            if (
                results.FileFormat == "HAWC2_BINARY"
                and names[at] == "Time"
                and np.isfinite(one).sum() == len(one) > 1
            ):
                # Sixteen bits are too few for the times of a long run, so only their trend is used.
                rows = np.arange(len(one))
                one = np.polyval(np.polyfit(rows, one, 1), rows)
            yield Column(one, units[at])

    return Table(names, results.NrSc, read, descriptions, usual_channels(names, descriptions))


FORMAT = Format("HAWC2 results (.sel with .dat)", _is_hawc2, _open, _files_of)
