import tomllib

import pytest

from pycore import PydisconError
from pycore.config.schema import Config, read_setup
from pycore.config.text import as_toml
from pycore.files.documents import validate
from pycore.turbine.description import BUILT_IN_PATH

TEXT = '# fine pitch 2°\nturbine = "türbine.json"\n[limits]\nmin_pitch_deg = 2\n'


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_reads_the_same_however_it_was_saved(tmp_path, encoding, ending):
    (tmp_path / "türbine.json").write_text(BUILT_IN_PATH.read_text().replace("NREL 5", "Other"))
    (path := tmp_path / "controller.toml").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    setup = read_setup(path)
    assert (setup.config.limits.min_pitch_deg, setup.turbine.name) == (2, "Other MW")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[pitch]\nintegral_gian = 1", ["pitch.integral_gian", "is `pitch.integral_gain`"]),
        ("[pitch]\nmax_pitch_deg = 80", ["is `limits.max_pitch_deg`"]),
        ("[dampre]\nenabled = true", ["is `damper`"]),
        ("limits.max_torque_nm = -3", ["limits.max_torque_nm", "-3", "> 0"]),
        ("limits.max_torque_nm = nan", ["limits.max_torque_nm", "finite"]),
        ('damper.enabled = "yes"', ["damper.enabled", "true or false"]),
        ('experiment.signal = "sine"', ["experiment.signal", "'chirp', 'prbs'"]),
        ("damper.bands = [{gain_nm_s = 1, width = 1}]", ["damper.bands[0].frequency_hz"]),
        ("limits.min_pitch_deg = 95", ["min_pitch_deg", "below `max_pitch_deg`"]),
        ("torque.slip_ratio = 0,1", ["line 1", "decimal point"]),
        ('turbine = "C:\\Users\\x.json"', ["forward slashes"]),
        ("! Controller parameter input file", ["ROSCO", "discon init"]),
        ("format_version = 2", ["version 2", "upgrade"]),
    ],
)
def test_a_mistake_fails_the_start_and_is_named(bench, text, words):
    with pytest.raises(PydisconError) as failure:
        bench(text).step(100)
    assert all(word in str(failure.value) for word in ["controller.toml", *words]), failure.value


def test_missing_files_are_named(bench, tmp_path):
    with pytest.raises(PydisconError, match=r"controller\.toml does not exist.*discon init"):
        bench(None).step(100)
    with pytest.raises(PydisconError, match=f"{tmp_path}/sub/gone.json does not exist"):
        bench('turbine = "sub/gone.json"').step(100)


def test_a_slew_limit_that_would_clip_the_test_signal_is_refused(bench):
    with pytest.raises(PydisconError, match=r"limits\.max_torque_rate_nm_s` would clip"):
        bench("experiment.enabled = true\nlimits.max_torque_rate_nm_s = 15000").step(100)


def test_the_written_configuration_reads_back():
    content = {"damper": {"bands": [{"gain_nm_s": 1, "frequency_hz": 2, "width": 0.3}]}}
    config = validate(content | {"turbine": 'a "b".json'}, Config, "")
    assert validate(tomllib.loads(as_toml(config)), Config, "") == config


def test_every_key_is_written_under_whole_sentences_that_fit_the_page():
    paragraphs = [part.strip().splitlines() for part in as_toml(Config()).split("\n\n")[1:]]
    comments = [lines[:-1] for lines in paragraphs if not lines[0].startswith("[")]
    assert len(comments) > 200 and max(len(line) for lines in comments for line in lines) <= 100
    assert [lines for lines in comments if not " ".join(lines).endswith(".")] == []
