import struct

import numpy as np
import pytest
from log_files import RPM, TORQUE, read_mapped

from pycore import PydisconError

SENSORS = """Sensor list
 No   forst  offset  korr. c  Volt    Unit   Navn    Beskrivelse
  1  1.000   0.000      1.00     0.00     rpm GenSpeed Omdrejninger på generator
  2  1.000   0.000      1.00     0.00     kNm Mgen     Generator moment
"""


@pytest.fixture
def results(tmp_path):
    """With values that 16 bits hold closely enough."""
    scales = np.array([1 / 29, 1 / 790], "<f4")
    head = struct.pack("<2i60s2i5i2f", 0, 0, b"test".ljust(60), 0, 0, 2, 1, 2, 0, 0, 0, 0.05)
    packed = np.round(np.column_stack([RPM, TORQUE]) / scales).astype("<i2")
    (path := tmp_path / "run.int").write_bytes(head + scales.tobytes() + packed.tobytes())
    return path


def test_names_come_from_the_list_of_sensors(results):
    (results.parent / "SENSOR").write_bytes(SENSORS.encode("cp1252"))
    log = read_mapped(results, 'generator_torque = "Generator moment"')
    assert log.time[-1] == pytest.approx(9.95, abs=1e-12)
    assert log["generator_speed"] == pytest.approx(RPM * np.pi / 30, rel=2e-5)
    assert log["generator_torque"] == pytest.approx(TORQUE * 1e3, rel=2e-5)


def test_without_its_own_list_a_run_has_only_numbers(results):
    with pytest.raises(PydisconError, match="no file `sensor` is beside"):
        read_mapped(results)["generator_torque"]
    log = read_mapped(results, 'generator_torque = {column = 2, unit = "kNm"}')
    assert log["generator_torque"] == pytest.approx(TORQUE * 1e3, rel=2e-5)
    (results.parent / "sensor").write_text(SENSORS.rpartition("  2  ")[0], "utf-8")
    with pytest.raises(PydisconError, match=r"lists 1 sensors but .* has 2"):
        read_mapped(results)
