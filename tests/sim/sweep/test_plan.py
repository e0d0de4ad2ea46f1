"""Which cases a sweep stands for, and when one of them counts as changed."""

import shutil
import tomllib

import pytest

from pycore import PydisconError
from pycore.files.documents import validate
from pycore.sim.case import Case
from pycore.sim.sweep.inputs import Inputs
from pycore.sim.sweep.plan import make_plan


def cases_of(text):
    cases = make_plan(tomllib.loads(text), "s.toml").cases
    return {point.label: case for point, case in cases.items()}


def test_every_combination_is_laid_over_the_case():
    cases = cases_of("""
        wind.turbulence_class = "B"
        controller.settings.ice.action = "derate"
        fault = [{added_mass_kg = 5}]
        [sweep]
        wind_m_s = [8, 12.5]
        seeds = [3, 4]
        wind = {straight = {}, yawed = {yaw_deg = 10}}
        fault.healthy = {}
        fault.bent = {blades = [2], pitch_error_deg = 1}
        fault.iced = [{blades = [1], ice = "start"}, {blades = [3], ice = "light"}]
        controller.plain.settings.damper.enabled = false
        controller.theirs.library = "rosco"
    """)
    assert len(cases) == 2 * 2 * 2 * 3 * 2
    case = cases["plain, yawed, bent, 12.5 m/s, seed 4"]
    wind = case.wind
    assert (wind.mean_m_s, wind.seed, wind.yaw_deg, wind.turbulence_class) == (12.5, 4, 10, "B")
    assert [(one.added_mass_kg, one.pitch_error_deg) for one in case.fault] == [(5, 0), (0, 1)]
    assert case.controller.settings == {"ice": {"action": "derate"}, "damper": {"enabled": False}}
    assert len(cases["plain, straight, healthy, 8 m/s, seed 3"].fault) == 1
    theirs = cases["theirs, straight, iced, 8 m/s, seed 3"]
    assert len(theirs.fault) == 3 and theirs.controller.settings == {}


def test_turbsim_files_are_swept_by_name():
    cases = cases_of("""
        wind.file = "winds/{wind_m_s}_{seed}.bts"
        sweep = {wind_m_s = [8, 9.5], seeds = [7]}
    """)
    assert [case.wind.file for case in cases.values()] == ["winds/8_7.bts", "winds/9.5_7.bts"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sweep.seed = [1]", "nearest valid key is `sweep.seeds`"),
        ("sweep.seeds = 6", "`sweep.seeds` is 6; make it a list"),
        ("sweep.seeds = []", "`sweep.seeds`"),
        ("sweep.wind_m_s = [8, 8.0]", "`wind_m_s` has a value twice"),
        ("sweep.wind_m_s = [8, 800]", r"`sweep.wind_m_s\[1\]` is 800"),
        ("sweep.wind = [8, 12]", "`sweep.wind` is .*a table"),
        ('sweep.controller.library = "rosco"', r"name each controller.*sweep\.controller\.NAME"),
        ("wind.mean_m_s = 8\nsweep.fault.a.ise = 1", r"with `sweep\.fault\.a`.*`fault\.ice`"),
        ("wind = 8\nsweep.seeds = [1]", "`wind` is 8; make it a table"),
        ('wind.file = "a.bts"\nsweep.wind_m_s = [8]', "holds the speed"),
        ("format_version = 2\nsweep.novel = 1", "newer pydiscon"),
        (f"sweep.seeds = {[*range(2000)]}\nsweep.wind_m_s = {[*range(1, 61)]}", "120,000 cases"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_named_before_anything_runs(text, words):
    with pytest.raises(PydisconError, match=words):
        cases_of(text)


def key_of(folder, **tables):
    content = {"simulator": "builtin", "wind": {"mean_m_s": 9}} | tables
    return Inputs(folder).of(validate(content, Case, "case"))[0]


def append(path, text):
    path.write_text(path.read_text() + text)


def test_our_configuration_counts_by_its_meaning_and_its_files(tmp_path):
    (config := tmp_path / "ours.toml").write_text("damper.enabled = false\n")
    tables = {"controller": {"config": "ours.toml"}}
    first = key_of(tmp_path, **tables)
    append(config, "# a remark\n")
    assert key_of(tmp_path, **tables) == first
    append(config, "ice.enabled = false\n")
    second = key_of(tmp_path, **tables)
    (tmp_path / "learned.json").write_text("{}")
    append(config, 'analysis.state_file = "learned.json"\n')
    third = key_of(tmp_path, **tables)
    append(tmp_path / "learned.json", " ")
    assert len({first, second, third, key_of(tmp_path, **tables)}) == 4


@pytest.mark.parametrize("changed", ["lib.so", "in/DISCON.IN", "in/tables/cp.txt", "wind.bts"])
def test_a_file_that_a_case_leads_to_counts_by_its_content(tmp_path, changed):
    (folder := tmp_path / "here").joinpath("in", "tables").mkdir(parents=True)
    for name in ("lib.so", "in/tables/cp.txt", "wind.bts", "in/notes.txt"):
        (folder / name).write_text("1")
    (folder / "in/DISCON.IN").write_text('"tables\\cp.txt"  ! PerfFileName, see notes.txt\n')
    control = {"library": "lib.so", "config": "in/DISCON.IN"}
    tables = {"controller": control, "wind": {"file": "wind.bts"}}
    first = key_of(folder, **tables)
    moved = shutil.copytree(folder, tmp_path / "there", copy_function=shutil.copyfile)
    append(moved / "in/notes.txt", "2")
    assert key_of(moved, **tables) == first
    append(moved / changed, "2")
    assert key_of(moved, **tables) != first


def test_an_airfoil_deep_in_a_deck_counts(tmp_path, decks):
    shutil.copytree(decks / "NREL-5MW", tmp_path / "NREL-5MW")
    tables = {"turbine": {"deck": "NREL-5MW/NREL-5MW.fst"}}
    first = key_of(tmp_path, **tables)
    append(next(tmp_path.rglob("DU25_A17.dat")), "\n")
    assert key_of(tmp_path, **tables) != first
