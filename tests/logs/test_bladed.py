import numpy as np
import pytest
from log_files import RPM, TIME, TORQUE, assert_is_the_sample, read_mapped

from pycore import PydisconError


def write_group(folder, number, variables, axis=("Time", "T", 0.05), stations=()):
    """`variables` are names with a unit and values, the same at each of the `stations`."""
    units, columns = zip(*variables.values(), strict=True)
    sizes = [len(columns), *[len(stations)] * bool(stations), len(columns[0])]
    header = [f"FILE\trun.${number}", "ACCESS\tD", "FORM\tU", "RECL\t4", "FORMAT\tR*4"]
    header += [f"NDIMENS\t{len(sizes)}", f"DIMENS\t{' '.join(map(str, sizes))}", "GENLAB\t'Group'"]
    header += [f"VARIAB\t{' '.join(map(repr, variables))}", f"VARUNIT\t{' '.join(units)}"]
    if stations:
        header += ["AXISLAB\t'Distance along blade'", "AXIUNIT\tL", "AXIMETH\t3"]
        header += [f"AXIVAL\t{' '.join(map(str, stations))}"]
    header += [f"AXISLAB\t'{axis[0]}'", f"AXIUNIT\t{axis[1]}", "AXIMETH\t2", "MIN\t0.0"]
    header += [f"STEP\t{np.float32(axis[2]):.8E}", "NVARS\t0"]
    (folder / f"run.%{number}").write_text("\n".join(header) + "\n")
    np.column_stack(columns * max(len(stations), 1)).astype("<f4").tofile(folder / f"run.${number}")


@pytest.fixture
def run(tmp_path):
    speeds = {"Rotor speed": ("A/T", RPM / 97), "Generator speed": ("A/T", RPM * np.pi / 30)}
    control = {
        "Time from start of simulation": ("T", TIME + 7),
        "Nominal pitch angle": ("A", 0 * RPM),
    }
    write_group(tmp_path, "04", control)
    write_group(tmp_path, "05", speeds)
    write_group(tmp_path, "06", {"Generator torque": ("FL", TORQUE * 1e3)})
    (tmp_path / "run.$PJ").write_text("project")
    return tmp_path / "run.$PJ"


def test_any_file_names_the_run_and_the_integrators_steps_are_not_its_time(run):
    steps = {"Actual Step Size": ("T", np.full(522, 0.01))}
    write_group(run.parent, "37", steps, ("Step number", "N", 1))
    for path in (run, run.with_suffix(".%06")):
        assert_is_the_sample(read_mapped(path))
    assert read_mapped(run, 'time = "Time from start of simulation"').time[0] == 7


def test_root_loads_and_a_slower_group(run):
    loads = {f"Blade 1 M{axis} (Root axes)": ("FL", n * TORQUE) for n, axis in enumerate("xy", 1)}
    write_group(run.parent, "41", loads, stations=(0, 20.2))
    write_group(
        run.parent, "14", {"Hub wind speed magnitude": ("L/T", TIME[::4])}, ("Time", "T", 0.2)
    )
    log = read_mapped(run)
    assert log["root_out_of_plane_1"] == pytest.approx(2 * TORQUE)
    assert log["wind_speed"] == pytest.approx(TIME, abs=1e-5)


def test_a_damaged_group_is_named_when_a_signal_is_missed(run):
    run.with_suffix(".$06").unlink()
    with pytest.raises(PydisconError, match=r"no generator torque .* run\.%06 could not be read"):
        read_mapped(run)["generator_torque"]
