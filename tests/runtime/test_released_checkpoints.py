"""Checkpoints of format version 1, each with the demands that followed it in that release.

`benchmarks/traces.py --samples` made them. They are never made again.
"""

import json
import lzma
import shutil
import subprocess
import zlib

import numpy as np
import pytest
from helpers import FIXTURES, ROOT

from pycore import Controller, PydisconError, library_path
from pycore.sim.library import Library, blank_records

SAMPLES = FIXTURES / "format_1" / "checkpoints"


def unpack(name, folder, change=lambda checkpoint: None):
    """The sample as if it had been saved in `folder`, with the files that it names."""
    envelope = json.loads(lzma.decompress((SAMPLES / f"{name}.chkp.xz").read_bytes()))
    made_in = envelope["checkpoint"]["setup"]["folder"].partition(f"/{name.rpartition('_')[0]}/")[0]
    checkpoint = json.loads(json.dumps(envelope["checkpoint"]).replace(made_in, str(folder)))
    change(checkpoint)
    envelope |= {"checkpoint": checkpoint, "crc32": zlib.crc32(json.dumps(checkpoint).encode())}
    (path := folder / "state.chkp").write_text(json.dumps(envelope))
    (folder / name.rpartition("_")[0] / "setup").mkdir(parents=True)
    for plugin in ("gust_relief.py", "tower_damper.py"):
        shutil.copy(ROOT / "examples" / plugin, folder)
    if (inner := SAMPLES / f"{name}.chkp.wrapped.xz").exists():
        path.with_suffix(".chkp.wrapped").write_bytes(lzma.decompress(inner.read_bytes()))
        source = ROOT / "tests" / "hosts" / "wrapped.c"
        subprocess.run(["cc", "-shared", "-fPIC", source, "-o", folder / "wrapped.so"], check=True)
    return path


@pytest.mark.parametrize("name", sorted(path.stem for path in SAMPLES.glob("*.npz")))
def test_a_released_checkpoint_gives_the_demands_that_it_gave(tmp_path, name):
    following = np.load(SAMPLES / f"{name}.npz")
    library = Library(library_path(), unpack(name, tmp_path), str(tmp_path / "run"))
    records, demands = blank_records(0.025), []
    said = library.call(records, -9)
    for inputs in following["inputs"]:
        records[: len(inputs)] = inputs
        said += library.call(records, 1)
        demands.append(records[41:48].copy())
    library.finish(records)
    assert "is off" not in said
    demands, released = np.array(demands), following["demands"]
    # That release ended a turn of the nacelle too soon, so ours may go on from there.
    for at in np.flatnonzero((released[:-1, -1] != 0) & (released[1:, -1] == 0)):
        assert demands[at + 1, -1] in (0, released[at, -1])
        demands[at + 1 :, -1] = released[at + 1 :, -1]
    # Another processor may round the rotor's tables differently, and so a demand's last bit.
    np.testing.assert_allclose(demands, released, rtol=3e-7, atol=1e-9)


def _renamed(step):
    step["pitch_law.sum"] = step.pop("pitch_law.integral")


@pytest.mark.parametrize(
    ("part", "change", "words"),
    [
        ("step", _renamed, r"does not know \(`pitch_law.sum`\)"),
        ("step", lambda step: step.pop("baseline.cyclic.tilt"), "lacks .*`baseline.cyclic.tilt`"),
        ("step", lambda step: step["limits.pitch"].pop(), "wrong kind .*`limits.pitch`"),
        ("step", lambda step: step.update({"yaw.rate": "fast"}), "wrong kind .*`yaw.rate`"),
        ("step", lambda step: step.update({"window.full": None}), "wrong kind .*`window.full`"),
        ("window", lambda window: window.update(sway=window["time"]), "does not know .*`sway`"),
        ("vibration", lambda rows: rows.update(time=""), "wrong length .*`time`"),
    ],
)
def test_state_that_cannot_be_used_is_refused_by_name(tmp_path, part, change, words):
    path = unpack("light_wind_6120", tmp_path, lambda checkpoint: change(checkpoint[part]))
    with pytest.raises(PydisconError, match=words):
        Controller.restore(path)
