import numpy as np
import pytest
from log_files import RPM, TIME, TORQUE, assert_is_the_sample, read_mapped

from pycore import PydisconError

TITLE = " Generated on 02-Jan-2026 at 09:03:01 using ROSCO-2.10.6"
SPEED = RPM * np.pi / 30


def written(path, head, *columns):
    table = np.column_stack([TIME, *columns])
    np.savetxt(path, table, "%20.5E", " " * 5, header="\n".join(head), comments="")
    return path


def test_the_hosts_records(tmp_path):
    names = "LocalVar%Time " + "".join(f"   AvrSWAP({n:4d})" for n in (2, 20, 23, 32))
    head = ["\n" * 5, names, "(s)" + "   (-)" * 4]
    log = read_mapped(written(tmp_path / "run.RO.dbg3", head, TIME, SPEED, TORQUE * 1e3, RPM))
    assert_is_the_sample(log)
    assert log["root_out_of_plane_3"] == pytest.approx(RPM, rel=1e-5)


def test_its_variables_have_no_units_and_gentq_is_the_demand(tmp_path):
    head = [TITLE, "   Time   Time   GenSpeed   GenTq   GenTqMeas", ""]
    path = written(tmp_path / "run.RO.dbg2", head, TIME + 1e-3, SPEED, RPM, TORQUE * 1e3)
    assert_is_the_sample(log := read_mapped(path))
    assert log["torque_demand"] == pytest.approx(RPM, rel=1e-5)


def test_a_filtered_speed_is_taken_only_by_a_map(tmp_path):
    head = [TITLE, "   Time   WE_Vw   GenSpeedF", "  (sec)   [m/s]   [rad/s]"]
    path = written(tmp_path / "run.RO.dbg", head, TORQUE, SPEED)
    with pytest.raises(PydisconError, match=r"no generator speed channel.*LoggingLevel 3"):
        read_mapped(path)["generator_speed"]
    log = read_mapped(path, 'generator_speed = "GenSpeedF"')
    assert (log["generator_speed"][0], log["rotor_wind"][0]) == pytest.approx((115.192, 41))
