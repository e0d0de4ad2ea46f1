"""The cases that a `[sweep.load_cases]` table stands for, against the standard's table."""

import tomllib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from helpers import output_of, simulate

from pycore import PydisconError
from pycore.sim.case import Host
from pycore.sim.load_cases.plan import plan_load_cases
from pycore.sim.run import run_case

THREE = """
[sweep.controller]
ours = {}
ROSCO = {library = "rosco"}
other = {library = "other.so", config = "other.in"}
"""


def plan_of(text):
    return plan_load_cases(tomllib.loads(text), "dlc.toml", Path())


@pytest.fixture(scope="module")
def plan():
    return plan_of("[sweep.load_cases]" + THREE)


def cases_of(plan, dlc, controller="ours"):
    return [case for at, case in plan.cases.items() if (at.dlc, at.controller) == (dlc, controller)]


def test_the_basis_is_the_published_one_of_the_nrel_5_mw(plan):
    assert (plan.basis.rated_wind_m_s, round(plan.basis.rated_rpm, 1)) == (11.4, 12.1)
    assert (plan.basis.turbine_class, plan.basis.turbulence_class) == ("I", "B")


def test_each_load_case_has_the_standards_wind_and_seeds(plan):
    expected = {
        "NTM": ["1.2", "2.1", "2.2", "3.1", "4.1", "5.1", "6.4"],
        "ETM": ["1.3"],
        "ECD": ["1.4"],
        "EWS": ["1.5"],
        "EOG": ["2.3", "3.2", "4.2"],
        "EDC": ["3.3"],
        "EWM": ["6.1", "6.2", "6.3"],
    }
    found = {(case.wind.model[:3], at.dlc) for at, case in plan.cases.items()}
    assert found == {(model, dlc) for model, dlcs in expected.items() for dlc in dlcs}
    assert not any(case.wind.turbulence_class for case in cases_of(plan, "3.1"))
    runs = Counter((at.dlc, at.controller, at.condition, at.wind_m_s) for at in plan.cases)
    seeds = {key[0]: count for key, count in runs.items()}
    assert [seeds[dlc] for dlc in ("1.3", "1.4", "2.1", "2.2", "5.1", "6.1")] == [
        6,
        1,
        12,
        12,
        12,
        6,
    ]
    assert {case.wind.yaw_deg % 360 for case in cases_of(plan, "6.2")} == set(range(0, 360, 30))
    assert all(case.fault[0].grid_loss for case in cases_of(plan, "6.2"))


def test_all_controllers_meet_the_same_winds_and_faults(plan):
    for dlc in {at.dlc for at in plan.cases}:
        ours, *others = (
            [(case.wind, case.fault, case.start, case.duration_s) for case in cases]
            for cases in (cases_of(plan, dlc, name) for name in ("ours", "ROSCO", "other"))
        )
        assert others == [ours, ours]


def test_the_host_stands_in_only_for_a_missing_supervisor(plan):
    def helped(name):
        return {
            at.dlc for at, x in plan.cases.items() if at.controller == name and x.host != Host()
        }

    assert helped("ours") == set()
    assert helped("ROSCO") == {"2.1", "2.2", "2.3", "5.1", "6.1", "6.2", "6.3", "6.4"}
    assert helped("other") - helped("ROSCO") == {"3.1", "3.2", "3.3", "4.1", "4.2"}


def test_another_class_has_its_own_storms_and_site():
    plan = plan_of('sweep.load_cases = {iec_class = "IIA", only = ["6", "1.3"]}')
    speeds = {
        dlc: {x.wind.mean_m_s for x in cases_of(plan, dlc, "pydiscon")}
        for dlc in ("6.1", "6.3", "6.4")
    }
    assert speeds == {"6.1": {42.5}, "6.3": {34}, "6.4": {25.8, 27.4, 29}}
    wind = cases_of(plan, "1.3", "pydiscon")[0].wind
    assert (wind.turbine_class, wind.turbulence_class) == ("II", "A")
    assert plan.sweep.site.mean_wind_m_s == 8.5


def test_a_slow_turbine_gets_longer_starts_and_stops():
    plan = plan_of('sweep.load_cases = {extra_s = 100, only = ["3.1", "4.2", "2.3"]}')
    durations = {at.dlc: case.duration_s for at, case in plan.cases.items()}
    assert durations == {"2.3": 80, "3.1": 260, "4.2": 230}


@pytest.mark.parametrize("name", ["ours", "ROSCO"])
def test_ordered_starts_and_stops_happen(plan, tmp_path, name):
    start, stop = (
        output_of(run_case(cases_of(plan, dlc, name)[1], dlc, tmp_path, tmp_path / dlc, "builtin"))
        for dlc in ("3.1", "4.1")
    )
    assert np.degrees(start.between(0, 9.5)["pitch_1"].min()) > 89
    assert min(start.between(150)["power"].min(), stop.between(35, 39.5)["power"].min()) > 4e6
    assert np.abs(stop.between(125)["rotor_speed"]).max() < 0.05


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('sweep.load_cases.only = ["1.1"]', "no load case 1.1 here.*1.2, 1.3"),
        ('sweep.load_cases.iec_class = "IV"', "iec_class.*'IA'"),
        ('wind.turbulence_class = "A"\n[sweep.load_cases]', "remove `wind.turbulence_class`"),
        (
            "start.pitch_deg = 3\nsweep.fault.a = {}\nsweep.load_cases = {}",
            "`sweep.fault`, `start`",
        ),
        ("sweep.load_cases.cut_out_m_s = 12", "rated wind, 11.4 m/s"),
        ('turbine.deck = "rosco:NREL_2p8_127/NREL-2p8-127.fst"\n[sweep.load_cases]', "discon init"),
    ],
)
def test_a_file_that_cannot_be_meant_is_refused(text, words):
    with pytest.raises(PydisconError, match=words):
        plan_of(text)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"SD_Mod": 1}, "no entry `SD_Mod`; the nearest is `SD_Mode`"),
        ({"SD": {"Mode": 1}}, "number"),
    ],
)
def test_a_setting_that_rosco_lacks_is_refused(tmp_path, settings, words):
    with pytest.raises(PydisconError, match=words):
        simulate(
            tmp_path, wind={"mean_m_s": 9}, controller={"library": "rosco", "settings": settings}
        )
