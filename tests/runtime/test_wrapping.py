import shutil
import subprocess
from math import pi

import numpy as np
import pytest
from helpers import NO_DAMPER, RATED_SPEED, ROOT, discon, discon_json, output_of, simulate

from pycore import Controller, Measurements, PydisconError, library_path
from pycore.runtime import checkpoint, session
from pycore.sim.library import Library, blank_records
from pycore.sim.rosco import rosco_library

COUNT, TROUBLE, TORQUE_SHOWN = 119, 120, 121
WIND = {"mean_m_s": 15, "turbulence_class": "B"}


@pytest.fixture(scope="module")
def inner(tmp_path_factory):
    built = tmp_path_factory.mktemp("wrapped") / "inner.so"
    subprocess.run(
        ["cc", "-shared", "-fPIC", ROOT / "tests/hosts/wrapped.c", "-o", built], check=True
    )
    return built


def wrapping(library, function="Control"):
    return f'wrap = {{controller = ["{library}", "its.in"], function = "{function}"}}\n'


@pytest.fixture
def around_rosco(decks):
    return {"wrap": {"controller": [str(rosco_library()), str(decks / "NREL-5MW/DISCON.IN")]}}


def test_with_our_features_off_the_run_is_rosco_s_own(tmp_path, around_rosco):
    settings = around_rosco | {"damper": {"enabled": False}}
    alone, wrapped = (
        output_of(simulate(tmp_path, name=name, duration_s=100, wind=WIND, controller=control))
        for name, control in (("a", {"library": "rosco"}), ("b", {"settings": settings}))
    )
    assert np.ptp(alone["pitch_1"]) > 0.05
    assert all(np.array_equal(alone[name], wrapped[name]) for name in alone.signals)


def test_rosco_gains_a_damper_a_trim_and_an_ice_monitor(tmp_path, around_rosco):
    fault = [{"blades": [2], "pitch_error_deg": 1.0}]
    settings = around_rosco | {"imbalance": {"correct": True}}
    alone, wrapped = (
        simulate(tmp_path, name=name, duration_s=700, wind=WIND, fault=fault, controller=control)
        for name, control in (("a", {"library": "rosco"}), ("b", {"settings": settings}))
    )
    shaft = [run.statistics["del"]["shaft_torque_knm"] for run in (alone, wrapped)]
    assert shaft[1] < 0.9 * shaft[0]
    assert np.ptp(np.add(wrapped.findings["imbalance"]["trim_deg"], [0, 1, 0])) < 0.15
    assert wrapped.findings["ice"]["verdict"] == "clear"


def test_the_experiment_identifies_the_drivetrain_under_rosco(tmp_path, around_rosco):
    settings = around_rosco | {"experiment": {"enabled": True}}
    result = simulate(
        tmp_path,
        duration_s=310,
        wind={"mean_m_s": 9, "turbulence_class": "C"},
        turbine={"shaft_stiffness_factor": 0.6},
        controller={"settings": settings},
    )
    found = result.findings["drivetrain"]["tuning"]["modes"][0]["frequency_hz"]
    assert found == pytest.approx(1.469, rel=0.02)


def test_its_messages_records_and_channels_pass_through(bench, inner, tmp_path):
    host = bench(wrapping(inner) + NO_DAMPER)
    assert host.hold(RATED_SPEED, 0.5)[-1] == pytest.approx([30040, 0.1])
    assert host.messages == [f"pydiscon: inner.so says: read {tmp_path / 'its.in'}"]
    assert list(host.records[[COUNT, 164, 64, 47]]) == pytest.approx([40, 40, 1, 0.004])
    assert host.library._outname.value == b"Count:N;"
    host.records[TROUBLE] = 1
    host.step(RATED_SPEED)
    assert host.said("inner.so says: oil is hot") == 1
    assert "ended after 41 steps" in host.library.finish(host.records)
    host.library = None


def test_its_failure_is_ours(bench, inner):
    host = bench(wrapping(inner))
    host.step(RATED_SPEED)
    host.records[TROUBLE] = 2
    with pytest.raises(PydisconError, match=r"inner\.so stopped the run: oil is gone"):
        host.step(RATED_SPEED)
    assert (host.torque, host.pitch) == pytest.approx((0, pi / 2))
    assert bench(wrapping(inner) + NO_DAMPER).step(RATED_SPEED)[0] == 30001


def test_it_is_not_shown_the_damper_s_torque(bench, inner):
    host, added = bench(wrapping(inner), generator_torque=30000), []
    for step in range(400):
        host.step(RATED_SPEED + np.sin(0.133 * step), generator_torque=host.torque or 30000)
        assert host.records[TORQUE_SHOWN] == pytest.approx(30000 + step, abs=0.02)
        added.append(host.torque - 30001 - step)
    assert np.ptp(added) > 1000


def test_a_checkpoint_holds_both_controllers(bench, inner, tmp_path):
    def stepped(call, records):
        for step in range(200, 300):
            records[[1, 19, 20]] = 0.0125 * step, (speed := 120 + np.sin(0.133 * step)), speed / 97
            call(records, 1)
        return records[[41, 46, COUNT]].tolist()

    host = bench(wrapping(inner))
    for step in range(200):
        host.step(120 + np.sin(0.133 * step))
    saver = Library(library_path(), tmp_path / "saved.chkp", str(tmp_path / "bench"))
    saver.call(host.records, -8)
    records = host.records.copy()
    expected = stepped(host.library.call, host.records)
    host.close()
    saver.call(records, -9)
    assert stepped(saver.call, records) == expected and expected[2] == 300
    (tmp_path / "saved.chkp.wrapped").unlink()
    with pytest.raises(PydisconError, match=r"inner\.so stopped the run: no checkpoint"):
        saver.call(records, -9)
    saver.finish(records)
    assert bench(wrapping(inner) + NO_DAMPER).step(RATED_SPEED)[0] == 30001


@pytest.mark.parametrize("part", ["step", "features", "wrapped"])
def test_a_refused_restore_leaves_the_library_free_and_the_log_whole(inner, tmp_path, part):
    wrap = {"controller": [str(inner), "its.in"], "function": "Control"}
    config, output = {"wrap": wrap, "damper": {"enabled": False}}, tmp_path / "run"
    measured = Measurements(generator_speed_rad_s=RATED_SPEED, pitch_rad=(0.1, 0.1, 0.1))
    with Controller(config, step_s=0.1, output=output) as controller:
        for step in range(20):
            controller.step(measured)
            if step == 9:
                controller.save(path := tmp_path / "saved.chkp")
    logged = (log := tmp_path / "run.pydiscon.out").read_bytes()
    if part == "wrapped":
        (tmp_path / "saved.chkp.wrapped").unlink()
    else:
        saved = checkpoint.read_checkpoint(path)
        getattr(saved, part)["sway"] = 1.0
        checkpoint.write_checkpoint(path, saved)
    with pytest.raises(PydisconError) as refusal:  # which keeps the frames, as a notebook does
        Controller.restore(path, output=output)
    assert log.read_bytes() == logged
    with Controller(config, step_s=0.1) as controller:
        assert controller.step(measured).torque_nm == 30001
    refusal.match("no checkpoint" if part == "wrapped" else "`sway`")


def test_what_cannot_be_wrapped_is_named(bench, inner, tmp_path):
    (tmp_path / "text.so").write_text("not a library")
    shutil.copy(library_path(), tmp_path / "ours.so")
    for config, words in (
        (wrapping("lost.so"), "lost.so does not exist"),
        (wrapping("text.so"), "did not load"),
        (wrapping("ours.so"), "pydiscon itself"),
        (wrapping(inner, "DISCON"), "undefined symbol: DISCON"),
        (wrapping(inner) + "yaw = {enabled = true, offset_deg = 9}", "its own yawing"),
    ):
        with pytest.raises(PydisconError, match=words):
            bench(config).step(RATED_SPEED)


def test_one_wrapped_file_serves_one_turbine(bench, inner, tmp_path):
    host = bench(wrapping(inner))
    host.step(RATED_SPEED)
    with pytest.raises(PydisconError, match="already controls another turbine"):
        session.start(host.config, str(tmp_path / "second"), blank_records(0.0125))


def test_init_wraps_the_controller_of_a_floating_turbine(tmp_path, decks):
    deck = decks / "IEA-15-240-RWT/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst"
    plain = discon_json("init", tmp_path / "plain", "--from", deck, "--law", "nrel")
    assert any("floats" in note and "--wrap" in note for note in plain["notes"])
    made = discon_json("init", tmp_path / "new", "--from", deck, "--wrap", rosco_library())
    assert not any("floats" in note for note in made["notes"])
    assert discon("doctor", "--config", made["config"]).returncode == 0
