import json
import textwrap
from math import radians

import numpy as np
import pytest
from helpers import NO_DAMPER, RATED_SPEED, RATED_TORQUE, ROOT, probe, read_case
from playing import findings_in, play, steady, table_in, wrapping

from pycore import PydisconError, library_path
from pycore.config.schema import read_setup
from pycore.config.text import write_working_copy
from pycore.logs.reader import read_log
from pycore.sim.run import run_case

PITCH, COLLECTIVE, TORQUE = slice(0, 3), 3, 5  # in the demands of `play`


def naming(folder, body, more=""):
    """The body of the class starts on line 4 of its file."""
    head = "import numpy as np\nfrom pycore import Addition, Plugin\nclass Mine(Plugin):\n"
    body = textwrap.indent(textwrap.dedent(body).strip(), "    ")
    (folder / "mine.py").write_text(f"{head}{body}\n")
    return f'{NO_DAMPER}plugin.file = "mine.py"\nplugin.class_name = "Mine"\n{more}\n'


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """The demands without a plug-in."""
    return play(tmp_path_factory.mktemp("plain"), NO_DAMPER, steady(70))[0]


def test_each_step_acts_on_that_steps_signals_and_is_logged(tmp_path, plain):
    body = """
    channels = {"Gust": "m/s", "Unset": "furlong"}
    def __init__(self, gain): self.gain = gain
    def on_step(self, signals):
        wind, roots = signals.wind_speed_m_s, signals.root_out_of_plane_nm
        return Addition(torque_nm=self.gain * wind, pitch_rad=roots, channels={"Gust": wind})
    """
    inputs = steady(70)
    inputs[:, 26] = 8 + np.sin(inputs[:, 1])
    inputs[:, 29:32] = 0.01, 0.02, 0.03
    demands, _ = play(tmp_path, naming(tmp_path, body, "plugin.settings.gain = 50"), inputs)
    added = (demands - plain)[500:]
    assert added[:, TORQUE] == pytest.approx(50 * inputs[500:, 26], abs=0.01)
    assert added[:, PITCH] == pytest.approx(inputs[500:, 29:32], abs=1e-6)
    log = table_in(tmp_path)
    assert log["Gust_[m/s]"].to_numpy() == pytest.approx(inputs[::5, 26])
    assert log["TqPlugin_[kN-m]"].to_numpy() == pytest.approx(0.05 * inputs[::5, 26])
    assert log["PitchPlugin3_[deg]"].iloc[-1] == pytest.approx(np.degrees(0.03))
    assert log["Unset_[furlong]"].isna().all()
    assert read_log(tmp_path / "run.pydiscon.out")["generator_speed"] == pytest.approx(110)


def test_a_repeated_call_is_not_a_step(tmp_path):
    body = """
    channels, calls = {"Calls": "-"}, 0
    def on_step(self, signals):
        self.calls += 1
        return Addition(channels={"Calls": self.calls})
    """
    play(tmp_path, naming(tmp_path, body), np.repeat(steady(2), 3, axis=0))
    assert table_in(tmp_path)["Calls_[-]"].tolist() == list(range(1, 100, 5))


def test_a_windows_addition_comes_after_the_latency_and_stays(tmp_path, plain):
    body = """
    def on_window(self, signals):
        signals.time_s[:] *= 2  # its own copy
        if signals.time_s[0] == 0:
            return Addition(torque_nm=signals.generator_speed_rad_s.mean())
    """
    demands, _ = play(tmp_path, naming(tmp_path, body), steady(70))
    added = (demands - plain)[:, TORQUE]
    assert not added[:1749].any() and added[1749:] == pytest.approx(110, abs=0.01)


@pytest.mark.parametrize("wrapped", [False, True])
def test_wild_values_stay_inside_the_limits(tmp_path, wrapped):
    body = """
    values = np.random.default_rng(0).choice([np.nan, np.inf, -np.inf, 1e300, -1e300, 0], (99, 4))
    def on_step(self, signals):
        torque, *pitch = self.values[int(signals.time_s)]
        return Addition(torque_nm=torque, pitch_rad=pitch)
    """
    more = wrapping(tmp_path) if wrapped else ""
    plain, _ = play(tmp_path, NO_DAMPER + more, steady(40))
    demands, heard = play(tmp_path, naming(tmp_path, body, more), steady(40))
    limits, added = read_setup(None).config.limits, (demands - plain)[100:]
    assert np.abs(added[:, TORQUE]).max() == pytest.approx(0.1 * RATED_TORQUE, rel=1e-3)
    assert added[:, PITCH].max() == pytest.approx(radians(5), rel=1e-3)
    assert added[:, PITCH].min() == pytest.approx(-radians(5) * wrapped, abs=1e-6)
    assert demands[:, PITCH].min() >= 0
    rates = np.abs(np.diff(demands, axis=0)) / 0.02
    assert rates[:, TORQUE].max() < 1.001 * limits.max_torque_rate_nm_s
    assert rates[:, PITCH].max() < 1.001 * radians(limits.max_pitch_rate_deg_s)
    assert heard.count("NaN or infinity") == 1 and "is clipping the plug-in" in heard


def test_it_cannot_motor_the_generator_or_hold_off_a_stop(bench, tmp_path):
    body = "def on_step(self, signals): return Addition(torque_nm=-4000, pitch_rad=-0.05)"
    torque, _ = bench(NO_DAMPER).hold(75, 10)[-1]
    host = bench(naming(tmp_path, body))
    assert host.hold(75, 10)[-1][0] == pytest.approx(0.75 * torque, rel=1e-4)
    assert host.hold(1.5 * RATED_SPEED, 15)[-1][1] == pytest.approx(radians(90))


def test_a_collective_host_is_named(bench, tmp_path):
    body = "def on_step(self, signals): return Addition(pitch_rad=[0.03, 0, 0])"
    host = bench(naming(tmp_path, body), individual_pitch=0)
    assert host.hold(100, 2)[-1][1] == pytest.approx(0.01)
    assert host.said("Only the mean") == 1


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (
            """
            def on_step(self, signals):
                return Addition(torque_nm=500 + self.inner(signals.time_s))
            def inner(self, time_s):
                return np.zeros(3).reshape(2) if time_s > 20 else 0
            """,
            "mine.py, line 7, raised ValueError: cannot reshape",
        ),
        (
            """
            def on_window(self, signals):
                return Addition(pitch_rad=0.02 + 0 / int(signals.time_s[0] == 0))
            """,
            "mine.py, line 5, raised ZeroDivisionError",
        ),
        ("def on_step(self, s): raise SystemExit(3)", "mine.py, line 4, raised SystemExit: 3"),
        (r"def on_step(self, s): raise OSError('a\udc80')", "line 4, raised OSError: a?"),
        ("def on_step(self, s): s.speed", "line 4, raised AttributeError"),
        ("def on_step(self): pass", "raised TypeError: Mine.on_step() takes 1"),
        ("def on_step(self, s): return 3.0", "mine.py, line 4, returned a float"),
        ("def on_step(self, s): return Addition(pitch_rad=[1, 2])", "one or three pitch offsets"),
        ("def on_step(self, s): return Addition(channels={'X': 1})", "channel 'X', which its"),
        ("def __init__(self): {}['gain']", "mine.py, line 4, raised KeyError: 'gain'"),
        ("pass\nimport no_such_thing", "mine.py, line 5, raised ModuleNotFoundError"),
        ("pass\ndef on_step(self, s:", "mine.py, line 5, raised SyntaxError"),
    ],
)
def test_its_failure_is_placed_and_costs_only_itself(tmp_path, plain, body, words):
    demands, heard = play(tmp_path, naming(tmp_path, body), steady(70))
    assert heard.count("the plug-in is off") == 1 and words in heard
    assert words in json.dumps(findings_in(tmp_path))
    assert np.array_equal(demands[-100:], plain[-100:]) and len(table_in(tmp_path)) == 700


STEPPING = "\ndef on_step(self, signals): pass"


@pytest.mark.parametrize(
    ("body", "more", "words"),
    [
        ("pass", "", "would never be called"),
        (STEPPING, "real_time.enabled = true", "each step would wait"),
        (STEPPING, "plugin.settings.gain = 1", "`plugin.settings` do not fit"),
        ("channels = ['A']" + STEPPING, "", "must be a dict"),
        ("channels = {'A b': 'm'}" + STEPPING, "", "the channel 'A b'"),
        ("channels = {'genspeed': 'm'}" + STEPPING, "", "a name in use"),
    ],
)
def test_a_wrong_declaration_refuses_the_start(bench, tmp_path, body, more, words):
    with pytest.raises(PydisconError, match=words):
        bench(naming(tmp_path, body, more)).step(100)


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ('plugin.file = "mine.py"', "give both"),
        ('plugin = {file = "gone.py", class_name = "Mine"}', "gone.py .* correct `plugin.file`"),
        ('plugin = {file = "mine.py", class_name = "Mien"}', "set `plugin.class_name` to Mine"),
    ],
)
def test_a_wrong_name_refuses_the_start(bench, tmp_path, config, words):
    naming(tmp_path, STEPPING)
    with pytest.raises(PydisconError, match=words):
        bench(config).step(100)


DRIFTING = """
channels, level = {"Level": "-"}, np.array([np.nan, 0.0])
def on_step(self, signals):
    self.level = self.level + 0.1
    assert signals.time_s < 8
    return Addition(torque_nm=self.level[1], channels={"Level": self.level[1]})
"""


def test_a_checkpoint_holds_its_state_and_its_failure(tmp_path):
    keeping = "def state(self): return self.level\ndef restore(self, s): self.level = np.array(s)"
    whole, _ = play(tmp_path, naming(tmp_path, DRIFTING + keeping), steady(10), saves=[123, 450])
    log = (tmp_path / "run.pydiscon.out").read_bytes()
    for save in (123, 450):
        again, heard = play(tmp_path, "", steady(10), first=save)
        assert np.array_equal(again, whole[save:]) and ("is off" in heard) == (save < 400)
        assert (tmp_path / "run.pydiscon.out").read_bytes() == log


@pytest.mark.parametrize("keeping", ["", "def state(self): return open"])
def test_without_its_state_it_starts_afresh_and_says_so(tmp_path, keeping):
    whole, heard = play(tmp_path, naming(tmp_path, DRIFTING + keeping), steady(5), saves=[123])
    assert ("lacks the plug-in's state" in heard) == bool(keeping) and "is off" not in heard
    again, heard = play(tmp_path, "", steady(5), first=123)
    assert "starts afresh" in heard
    assert whole[-1, TORQUE] - again[-1, TORQUE] == pytest.approx(12.3, abs=0.01)


def test_each_start_has_its_own_globals(tmp_path):
    body = """
    seen = []
    def on_step(self, signals):
        self.seen.append(0)
        return Addition(torque_nm=len(self.seen))
    """
    first, second = (play(tmp_path, naming(tmp_path, body), steady(5))[0] for _ in range(2))
    assert np.array_equal(first, second) and first[-1, TORQUE] != first[-2, TORQUE]


def test_what_it_prints_is_seen_in_a_host_without_python(tmp_path):
    body = "def on_step(self, signals): print('at', signals.time_s)"
    (tmp_path / "controller.toml").write_text(naming(tmp_path, body))
    assert "at 0.0" in probe(library_path(), tmp_path).stdout


def test_a_runs_copy_of_the_configuration_keeps_the_plug_in(tmp_path):
    settings = 'plugin.settings = {"odd key" = [1, 2, 3], inner = {on = true}}'
    (tmp_path / "controller.toml").write_text(naming(tmp_path, STEPPING, settings))
    copy = read_setup(write_working_copy(read_setup(tmp_path / "controller.toml"), tmp_path / "to"))
    assert copy.path(copy.config.plugin.file) == tmp_path / "mine.py"
    assert copy.config.plugin.settings == {"odd key": [1, 2, 3], "inner": {"on": True}}


def run_example(name, folder, **changes):
    case = read_case(ROOT / "examples" / f"{name}.toml")
    case.controller.settings["plugin"]["settings"].update(changes)
    result = run_case(case, name, ROOT / "examples", folder, "builtin")
    assert "plug-in" not in " ".join(result.messages)
    return table_in(folder)


def test_the_example_for_each_step_calms_the_tower(tmp_path):
    damped = run_example("tower_damper", tmp_path / "on")
    free = run_example("tower_damper", tmp_path / "off", gain_nm_s_m=0)
    assert damped["SwaySpeed_[m/s]"].std() < 0.7 * free["SwaySpeed_[m/s]"].std()


def test_the_example_for_each_window_lowers_the_loads(tmp_path):
    relieved = run_example("gust_relief", tmp_path / "on")[400:]
    free = run_example("gust_relief", tmp_path / "off", limit_nm=1e99)[400:]
    assert relieved["PeakRootMoment_[N-m]"].iloc[0] > 9e6
    assert relieved["RootMyc1_[kN-m]"].mean() < 0.95 * free["RootMyc1_[kN-m]"].mean()
