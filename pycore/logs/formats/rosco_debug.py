"""ROSCO's debug files: estimates in `.dbg`, its variables in `.dbg2`, and the host's in `.dbg3`."""

import re
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from pycore.errors import PydisconError
from pycore.logs.channels import CHANNELS
from pycore.logs.columns import Mapped, Wanted
from pycore.logs.tables.table import Format, Table
from pycore.logs.text.layout import Layout
from pycore.logs.text.lines import estimated_rows, lines_of
from pycore.logs.units import si_unit
from pycore.signals import MEASURED
from pycore.step.host.records import Record

_ADVICE = "ROSCO logs all that the host measures in the .dbg3 that LoggingLevel 3 writes"
# A signal and its unit. `GenTq` is the demand here, and names that end in F are filtered.
_VARIABLES = {
    "GenSpeed": ("generator_speed", "rad/s"),
    "RotSpeed": ("rotor_speed", "rad/s"),
    "GenTqMeas": ("generator_torque", "N-m"),
    "GenTq": ("torque_demand", "N-m"),
    "VS_GenPwr": ("power", "W"),
    "Azimuth": ("azimuth", "rad"),
    "BlPitch": ("pitch_1", "rad"),
    "rootMOOP": ("root_out_of_plane_1", "N-m"),
    "HorWindV": ("wind_speed", "m/s"),
    "WE_Vw": ("rotor_wind", "m/s"),
    "NacHeading": ("nacelle_heading", "deg"),
    "NacVane": ("yaw_error", "deg"),
    "FA_Acc_TT": ("tower_acceleration_x", "m/s^2"),
    "SS_Acc_TT": ("tower_acceleration_y", "m/s^2"),
    "NacIMU_FA_RAcc": ("nod_acceleration", "rad/s^2"),
} | {
    f"AvrSWAP{Record[name.upper()].value}": (name, si_unit(CHANNELS[name].quantity))
    for name in (*MEASURED, "torque_demand", "pitch_demand")
    if name in CHANNELS
}


def _open(path: Path, wanted: Wanted) -> Table:
    from pycore.logs.text.rows import table_of

    head = list(islice(lines_of(path), 5))
    at = next(
        (at for at, (_, line) in enumerate(head) if re.match(r"\s*(\w+%)?Time\b", line)), None
    )
    if at is None:
        raise PydisconError(f"{path} has no header that begins with Time; copy it again.")
    last_of_head, header = head[at]
    headings = ["Time", *re.sub(r"\(\s*(\d+)\)", r"\1", header).split()[1:]]
    stated = []
    if head[at + 1 :] and head[at + 1][1].lstrip().startswith("("):
        last_of_head, stated = head[at + 1][0], head[at + 1][1].split()
    units = [
        _VARIABLES[name][1] if name in _VARIABLES else "".join(stated[at : at + 1]).strip("[]()")
        for at, name in enumerate(headings)
    ]
    layout = Layout(path, partial(lines_of, path), " ", header, headings, units, last_of_head)
    usual = {signal: Mapped(name) for name, (signal, _) in _VARIABLES.items() if name in headings}
    table = table_of(layout, estimated_rows(path), wanted)
    advice = "" if path.suffix.endswith("3") else _ADVICE
    return replace(table, usual=usual | {"time": Mapped(1)}, advice=advice)


FORMAT = Format(
    "ROSCO's debug files (.dbg, .dbg2, .dbg3)",
    lambda path, head: path.suffix.lower() in (".dbg", ".dbg2", ".dbg3"),
    _open,
)
