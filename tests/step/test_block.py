"""The step is the same as plain Python and compiled, and its stored state is named."""

import numpy as np
import pytest
from helpers import output_of, simulate

import pycore
from pycore.runtime.checkpoint import state_of
from pycore.step.additions.trim import Trim
from pycore.step.block import Block, compiled, stored, stored_state, zeros
from pycore.step.common.filters import Notches
from pycore.step.common.pi import PI
from pycore.step.safety.limits import Limits

EVERY_BLOCK = {
    "torque": {"pursuit_ratio": 0.3},
    "exclusion": {"enabled": True, "speeds_rad_s": [86, 98]},
    "resonance": {"enabled": True, "speed_rad_s": 115},
    "yaw": {"enabled": True, "correct_vane": True, "averaging_s": 5, "threshold_deg": 3},
    "experiment": {"enabled": True},
    "operation": {"stop_at_s": 70, "start_at_s": 75},
}


@pytest.mark.parametrize(
    ("changes", "share"),
    [
        ({}, 0),
        # With nothing that falls due within the run, so that the worker's pace cannot matter.
        ({"real_time": {"enabled": True}, "experiment": {"enabled": False}}, 0),
        # The C library's sine in single precision may differ from Python's in its last bit.
        ({"individual_pitch": {"enabled": True}}, 1e-4),
    ],
)
def test_plain_python_gives_the_compiled_demands(tmp_path, monkeypatch, tuned, changes, share):
    case = {
        "duration_s": 90,
        "step_s": 0.05,
        "wind": {"mean_m_s": 13, "turbulence_class": "B", "yaw_deg": 9},
        "turbine": {"yaw_drive": True},
        "controller": {"config": tuned["config"], "settings": EVERY_BLOCK | changes},
    }
    logs = []
    for name, plain in (("compiled", ""), ("plain", "1")):
        monkeypatch.setenv("PYDISCON_PLAIN", plain)
        assert isinstance(compiled(PI()), PI) == bool(plain)
        logs.append(output_of(simulate(tmp_path, name=name, **case)))
    for signal in ("generator_torque", "pitch_1", "pitch_3", "nacelle_heading"):
        assert (swing := np.ptp(logs[0][signal])) > 0
        assert np.abs(logs[0][signal] - logs[1][signal]).max() <= share * swing


def test_a_plug_in_can_be_followed_through_the_plain_step(monkeypatch):
    class Brake(pycore.Plugin):
        def on_step(self, signals):
            return pycore.Addition(torque_nm=signals.generator_speed_rad_s)

    def torques():
        measured = pycore.Measurements(generator_speed_rad_s=100.0, pitch_rad=(0, 0, 0))
        with pycore.Controller(step_s=0.02, plugin=Brake()) as controller:
            return [controller.step(measured).torque_nm for _ in range(5)]

    expected = torques()
    monkeypatch.setenv("PYDISCON_PLAIN", "1")
    assert torques() == expected and expected[-1] == pytest.approx(2.332287 * 100**2 + 100)


class Inner(Block):
    renamed: float = stored("level", 2.0)
    scratch: float = 0.0


class Outer(Block):
    nested: Inner = stored("inner")
    merged: Inner = stored("")
    moved: Inner = stored("/old")
    history: list[float] = stored("history", zeros(2), added=True)


def test_stored_keys_are_the_declared_ones_whatever_the_fields_are_called():
    block = Outer(nested=Inner(), merged=Inner(), moved=Inner())
    assert [(slot.key, slot.added) for slot in stored_state(block, "outer.")] == [
        ("outer.inner.level", False),
        ("outer.level", False),
        ("old.level", False),
        ("outer.history", True),
    ]
    block.history[0] = 1
    assert Outer(nested=Inner(), merged=Inner(), moved=Inner()).history == [0, 0]


@pytest.mark.parametrize("fields", [{}, {"nested": 1, "merged": 1, "moved": 1, "moves": 1}])
def test_a_missing_or_misspelt_field_is_named(fields):
    with pytest.raises(TypeError, match=r"Outer .*move"):
        Outer(**fields)


def test_a_twin_starts_from_the_state_of_its_block():
    block = Notches([(0.9, 1.0, 0.3)])
    block.retime(0.01)
    block.update(5.0)
    twin = compiled(block)
    assert type(twin) is not Notches
    assert [twin.update(sample) for sample in (4, 3)] == [block.update(sample) for sample in (4, 3)]


@pytest.mark.parametrize("form", [lambda block: block, compiled], ids=["plain", "compiled"])
def test_a_field_keeps_its_type_and_length_and_shares_no_array(form):
    block, target = form(Trim(max_rate=1)), [1, 2, 3]
    block.target, block.offset = target, np.ones(3)
    target[0] = 9
    assert repr((block.max_rate, block.target, block.offset)) == repr(
        (1.0, [1.0, 2.0, 3.0], [1.0, 1.0, 1.0])
    )
    with pytest.raises(IndexError):
        block.target = [1.0, 2.0]
    with pytest.raises(AttributeError, match="targte"):
        block.targte = target


def test_a_block_that_is_a_field_s_start_is_not_shared():
    class Holder(Block):
        trim: Trim = stored("trim", Trim(max_rate=1.0))

    Holder().trim.target[0] = 1.0
    assert Holder().trim.target == [0, 0, 0]


def test_a_whole_number_as_a_start_does_not_round_the_state():
    block = PI(integral=0)
    block.unpack([0.75])
    assert block.integral == 0.75


def test_two_fields_cannot_have_one_key():
    class Clash(Block):
        level: float = stored("level", 0.0)
        merged: Inner = stored("", Inner())

    with pytest.raises(TypeError, match="two fields are stored as `level`"):
        state_of(Clash())


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("sound_steps", [0, 3])
def test_an_exception_in_the_plain_step_ends_the_run(bench, monkeypatch, sound_steps):
    monkeypatch.setenv("PYDISCON_PLAIN", "1")
    host, measured = bench(), pycore.Measurements(generator_speed_rad_s=100.0, pitch_rad=(0, 0, 0))
    with pycore.Controller(step_s=0.02) as controller:
        for _ in range(sound_steps):
            host.step(100), controller.step(measured)
        monkeypatch.setattr(Limits, "yaw_rate", lambda self, wanted: 1.0 / wanted)
        for step in (lambda: host.step(100), lambda: controller.step(measured)):
            with pytest.raises(pycore.PydisconError, match="raised an exception as plain Python"):
                step()
