import numpy as np
import pytest
from log_files import read_mapped

from pycore import PydisconError

TIME = 100 + np.arange(1, 4001) * 0.01
CHANNELS = [
    ("Time", "s", "Time", TIME),
    ("bea1 angle", "deg", "shaft_rot angle", 60 * TIME % 360),
    ("bea2 angle", "deg", "pitch1 angle", 0),
    ("bea2 angle", "deg", "pitch2 angle", 4),
    ("Omega", "rad/s", "Rotor speed", 1.05),
    ("Mx coo: blade1", "kNm", "MomentMx Mbdy:blade1 nodenr:   1 coo: blade1  root", -9000),
    ("My coo: blade1", "kNm", "MomentMy Mbdy:blade1 nodenr:   1 coo: blade1  root", 700),
    ("Mx coo: blade2", "kNm", "MomentMx Mbdy:blade2 nodenr:  13 coo: blade2  midspan", -2000),
]


def written(folder, form):
    names, units, descriptions, values = zip(*CHANNELS, strict=True)
    table, rule = np.column_stack(np.broadcast_arrays(*values)), "_" * 120
    lines = [rule, "  Version ID : test", "Time :", "Date :", rule, "  Result file : run.dat", rule]
    lines += ["   Scans    Channels    Time [sec]      Format", f" 4000 {len(names)} 40.0 {form}"]
    lines += ["", "  Channel   Variable Description", ""]
    for number, labels in enumerate(zip(names, units, descriptions, strict=True), 1):
        lines.append("{:6d}      {:31s}{:11s}{}".format(number, *labels))
    scales = np.maximum(np.abs(table).max(axis=0), 1) / 32000
    (folder / "run.sel").write_text("\n".join([*lines, rule, "Scale factors:", *map(str, scales)]))
    if form == "BINARY":
        np.round(table / scales).T.astype("<i2").tofile(folder / "run.dat")
    else:
        np.savetxt(folder / "run.dat", table)


@pytest.mark.parametrize(("form", "name"), [("BINARY", "run.sel"), ("ASCII", "run.dat")])
def test_channels_of_fixed_meaning_are_found_and_others_mapped(tmp_path, form, name):
    written(tmp_path, form)
    log = read_mapped(tmp_path / name, 'azimuth = {column = "shaft_rot angle", offset = 180}')
    assert log.time == pytest.approx(TIME, abs=1e-4)
    assert np.cos(log["azimuth"]) == pytest.approx(-np.cos(np.radians(60 * TIME)), abs=1e-3)
    found = ("rotor_speed", "pitch_2", "root_out_of_plane_1", "root_in_plane_1")
    assert [log[one][0] for one in found] == pytest.approx([1.05, np.radians(4), 9e6, 7e5])
    assert "root_flap_2" not in log.names


def test_what_is_wrong_is_named(tmp_path):
    written(tmp_path, "BINARY")
    with pytest.raises(PydisconError, match=r"3 \(pitch1 angle\), 4 \(pitch2 angle\)"):
        read_mapped(tmp_path / "run.sel", 'pitch_3 = "bea2 angle"')["pitch_3"]
    (data := tmp_path / "run.dat").write_bytes(data.read_bytes()[:9000])
    with pytest.raises(PydisconError, match="cut short"):
        read_mapped(tmp_path / "run.sel")
    data.unlink()
    with pytest.raises(PydisconError, match=r"cannot read the log .*run\.dat"):
        read_mapped(tmp_path / "run.sel")
