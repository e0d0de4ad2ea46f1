import sys

import h5py
import numpy as np
import pytest
from log_files import RPM, TIME, TORQUE, assert_is_the_sample, read_mapped

from pycore import PydisconError


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.hdf5"


@pytest.mark.parametrize("start_s", [0, 1242630000.0])
def test_dtus_packed_blocks(path, start_s):
    table, gains, offsets = np.column_stack([RPM, TORQUE, RPM]), [1e-3, 1e-4, 1], [1070, 38, 0]
    packed = np.round((table - offsets) / gains).astype("u2")
    packed[150, 0] = 65535  # missing
    with h5py.File(path, "w") as file:
        file["attribute_names"] = np.array(["GenSpeed", "DLL inp 2: 4", "Omega"], "S")
        file["attribute_units"] = np.array(["rpm", "-", "rad/s"], "S")
        for number, first in enumerate((0, 100)):
            block = file.create_group(f"block{number:04d}")
            block.update(data=packed[first : first + 100], gains=gains, offsets=offsets)
            block.attrs.update(time_start=[start_s + TIME[first]], time_step=[0.05])
    log = read_mapped(path, 'generator_torque = {column = 2, unit = "kNm"}')
    assert np.isnan(log.signals["generator_speed"][150]) and log["rotor_speed"][0] == 1100
    assert log["generator_speed"] == pytest.approx(RPM * np.pi / 30, rel=1e-4)
    assert log["generator_torque"] == pytest.approx(TORQUE * 1e3)
    assert log.time == pytest.approx(TIME, abs=1e-6)


def test_plain_datasets(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["time"] = np.round(TIME * 1000).astype(int)
        file["time"].attrs["units"] = "milliseconds since 2026-01-01"
        file["drivetrain/GenSpeed [rpm]"] = RPM[:, None]
        file["drivetrain/GenTq"] = np.round((TORQUE - 40) * 1e4).astype("i2")
        file["drivetrain/GenTq"].attrs.update(Unit=b"kNm", scale_factor=1e-4, add_offset=40)
        file["serial"], file["picture"] = 7, np.zeros((3, 3))
    assert_is_the_sample(read_mapped(path))


def test_a_table_of_records(path):
    with h5py.File(path, "w") as file:
        names = "Time,GenSpeed (rpm),GenTq (kNm)"
        file["log"] = np.rec.fromarrays([TIME, RPM, TORQUE], names=names)
    assert_is_the_sample(read_mapped(path))


def test_a_frame_as_pandas_stores_it(path):
    with h5py.File(path, "w") as file:
        frame = file.create_group("log")
        frame.attrs["pandas_type"] = np.bytes_("frame")
        frame["axis1"] = 1_767_000_000_000_000 + np.round(TIME * 1e6).astype(int)
        frame["axis1"].attrs["kind"] = np.bytes_("datetime64[us]")
        frame["axis0"] = frame["block0_items"] = np.array(["GenSpeed [rpm]", "GenTq [kNm]"], "S")
        frame["block0_values"] = np.column_stack([RPM, TORQUE])
    assert_is_the_sample(read_mapped(path))
    with h5py.File(path, "a") as file:
        file["log"].attrs["pandas_type"] = "frame_table"
    with pytest.raises(PydisconError, match='format="fixed"'):
        read_mapped(path)


def test_without_h5py_it_is_asked_for(path, monkeypatch):
    h5py.File(path, "w").close()
    with pytest.raises(PydisconError, match="no channels with names"):
        read_mapped(path)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(PydisconError, match="`pip install h5py`"):
        read_mapped(path)
