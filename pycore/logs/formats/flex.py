"""FLEX's results: a `.res` or `.int`, beside a file that lists the sensors."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from pycore.errors import PydisconError
from pycore.files.text import read_text
from pycore.logs.columns import Mapped, Wanted
from pycore.logs.size import require_whole_file
from pycore.logs.tables.table import Column, Format, Table

_SENSOR_COUNT_AT = 76  # bytes


def _is_flex(path: Path, head: bytes) -> bool:
    return path.suffix.lower() in (".res", ".int") and b"\0\0" in head[:100]


def _files_of(path: Path) -> list[Path]:
    """The results, and their list of sensors if there is one."""
    beside = {one.name.lower().strip(): one for one in path.parent.iterdir() if one.is_file()}
    names = (f"{path.stem}.sensor", f"sensor_{path.stem}", "sensor")
    return [path, *[beside[name] for name in map(str.lower, names) if name in beside][:1]]


def _open(path: Path, wanted: Wanted) -> Table:
    from weio.flex_out_file import read_flex_res

    if not wanted.any_size:
        require_whole_file(path, 2 * path.stat().st_size)  # its 16 bits become 32
    # weio would set memory aside for as many sensors as the header claims.
    [claimed] = np.fromfile(path, "<i4", 1, offset=_SENSOR_COUNT_AT)
    if not 0 < claimed < path.stat().st_size / 8:
        raise ValueError(f"it claims {claimed:,} sensors")
    data, start_s, step_s, *_ = read_flex_res(str(path))
    (rows, count), listing = data.shape, _files_of(path)[1:]
    sensors = [[f"sensor {n + 1}", "", ""] for n in range(count)]
    advice = f"no file `sensor` is beside {path.name}, so its columns have only numbers"
    if listing:
        sensors, advice = _sensors_in(listing[0]), ""
        if len(sensors) != count:
            raise PydisconError(
                f"{listing[0]} lists {len(sensors)} sensors but {path} has {count}; put the run's "
                "own list beside it."
            )
    # The shortest decimal that is this single-precision step, or time would drift.
    time = float(start_s) + float(str(step_s)) * np.arange(rows)

    def read(positions: Mapping[int, str]) -> Iterator[Column]:
        for at in positions:
            yield Column(time, "s") if at == count else Column(data[:, at], sensors[at][1])

    headings = [*(name for name, _, _ in sensors), "Time"]
    descriptions = [*(description for _, _, description in sensors), "Time"]
    usual = {"rotor_speed": Mapped("Omega"), "time": Mapped(count + 1)}
    return Table(headings, rows, read, descriptions, usual, advice)


def _sensors_in(path: Path) -> list[list[str]]:
    """Each one's name, unit and description. weio's reader fails on Danish letters."""
    lines = filter(str.strip, read_text(path, "list of sensors").splitlines()[2:])
    cells = ([*line.split(maxsplit=7), ""] for line in lines)
    return [[row[6], row[5], row[7]] for row in cells]


FORMAT = Format("FLEX results (.res, .int)", _is_flex, _open, _files_of)
