"""What the load cases add up to, against sums by hand, and the commands that show it."""

import csv
import json

import numpy as np
import pytest
from helpers import discon, discon_json
from scipy import stats

from pycore.cli.sweeps import as_plain
from pycore.sim.load_cases.page import write_load_page
from pycore.sim.load_cases.words import LoadSummary
from pycore.sim.sweep.plan import Basis, Site
from pycore.sim.sweep.record import Entry, Record

BASIS = Basis(
    turbine_class="I",
    turbulence_class="B",
    offshore=False,
    cut_in_m_s=3,
    rated_wind_m_s=11,
    cut_out_m_s=25,
    rated_rpm=10,
    fine_pitch_deg=0,
    pitch_rate_deg_s=8,
)


def runs(dlc, loads, controller="old", wind_m_s=12, event="", pitch=(0, 20)):
    """A run for each load, which is also its DEL, and ten times its peak speed. None failed."""
    place = {"controller": controller, "dlc": dlc, "wind": event, "wind_m_s": wind_m_s}
    entries = []
    for seed, load in enumerate(loads, 1):
        ended = {"status": "failed", "cause": "diverged"}
        if load is not None:
            statistics = {
                "peak": {"tower_base_knm": load, "rotor_speed_rpm": load / 10}
                | ({"root_flap_knm": 1000, "root_edge_knm": load} if dlc[0] == "6" else {}),
                "del": {"tower_base_knm": load},
                "collective_pitch": dict(zip(("least_deg", "most_deg"), pitch, strict=True)),
            }
            ended = {"status": "finished", "statistics": statistics}
        entries.append(Entry(**place, fault="", seed=seed, folder="x", **ended))
    return entries


def added_up(*groups):
    cases = [entry for group in groups for entry in group]
    names = {"name": "s", "simulator": "builtin", "duration_s": 660}
    return as_plain(Record(**names, site=Site(), basis=BASIS, cases=cases))


def by_scope(extremes, controller="old"):
    return {one["scope"]: one for one in extremes if one["controller"] == controller}


def test_seeds_are_averaged_and_factors_applied_as_the_standard_says():
    found = added_up(
        runs("1.2", [900]),
        runs("1.3", [90, 100, 140]),
        runs("1.3", [104, 105, 106], wind_m_s=14),
        runs("1.4", [80], event="ECD+"),
        runs("1.4", [100], event="ECD-"),
        runs("2.1", [10, 90, 20, 110]),
        runs("2.3", [130]),
        runs("1.3", [100, 110, 153], "new"),
    )
    old, new = by_scope(found["ultimate"]), by_scope(found["ultimate"], "new")
    values = {scope: one["value"] for scope, one in old.items()}
    assert values.pop("all") == values.pop("operating") == values["1.3"]
    assert values == pytest.approx({"1.3": 148.5, "1.4": 135, "2.1": 135, "2.3": 143})
    assert (old["all"]["dlc"], old["all"]["wind_m_s"], old["1.4"]["event"]) == ("1.3", 12, "ECD-")
    assert new["all"]["change_percent"] == pytest.approx(10)
    assert "the tower base moment is up 10.0 %" in LoadSummary(found).ultimate_headline


def test_an_unstable_storm_is_named_and_hides_no_change():
    storms = (runs("6.2", [2000], name, pitch=(90, 90)) for name in ("old", "new"))
    summary = LoadSummary(added_up(runs("1.3", [100]), runs("1.3", [105], "new"), *storms))
    assert summary.ultimate_headline.endswith("tower base moment is up 5.0 % outside storms")
    assert "In 2 storm runs the idling blades vibrate" in summary.ultimate_findings[-1]


def test_peak_speed_is_of_single_runs_and_faults_are_kept_apart():
    speeds = by_scope(added_up(runs("1.2", [100, 118]), runs("2.1", [130, 90]))["rotor_speed"])
    assert {scope: one["value"] for scope, one in speeds.items()} == {
        "all": 11.8,
        "1.2": 11.8,
        "2.1": 13,
    }


def test_a_failed_run_is_no_good_news():
    summary = LoadSummary(added_up(runs("1.3", [100, 200]), runs("1.3", [100, None], "new")))
    assert summary.ultimate_headline == "Runs are missing, so the ultimate loads may be too low"
    assert "down" not in " ".join(summary.ultimate_findings)


def test_lifetime_damage_adds_production_starts_and_idling():
    found = added_up(
        runs("1.2", [10, 12], wind_m_s=8.5),
        runs("1.2", [20, 22], wind_m_s=19.5),
        runs("3.1", [40], wind_m_s=3),
        runs("4.1", [90], wind_m_s=25),
        runs("6.4", [30, 50], wind_m_s=27.5),
        runs("6.4", [60, 70], wind_m_s=32.5),
        runs("1.3", [500, 500]),
    )
    shares = np.diff(stats.rayleigh(scale=10 / np.sqrt(np.pi / 2)).cdf([3, 14, 25, 30, 35]))
    damage = shares @ np.mean(np.array([[10, 12], [20, 22], [30, 50], [60, 70]]) ** 4, axis=1)
    damage += (1000 * 150 * 40**4 + 50 * 100 * 90**4) / (365.25 * 86400)
    [lifetime] = [one for one in found["figures"] if one["scope"] == "lifetime"]
    assert lifetime["value"] == pytest.approx(damage**0.25)


def test_a_turbine_that_does_not_do_as_assumed_is_named():
    found = added_up(
        runs("6.1", [1], pitch=(90, 90)),
        runs("6.1", [1], "new", pitch=(30, 90)),
        runs("1.3", [1], pitch=(0, 90)),
        runs("3.2", [1], pitch=(90, 90)),
        runs("5.1", [1], "new"),
    )
    assert {kind: list(names) for kind, names in found["surprises"].items()} == {
        "started_in_storm": ["new"],
        "stopped_in_production": ["old"],
        "did_not_start": ["old"],
        "did_not_stop": ["new"],
    }
    assert "new left feather in 1 of the storm runs" in " ".join(LoadSummary(found).lines)


@pytest.mark.parametrize(("dlc", "loads"), [("4.1", [50]), ("1.2", [50]), ("1.3", [None])])
def test_a_set_without_ultimate_loads_is_still_shown(tmp_path, dlc, loads):
    found = added_up(runs(dlc, loads))
    write_load_page(tmp_path / "page.html", found)
    for text in (" ".join(LoadSummary(found).lines), (tmp_path / "page.html").read_text()):
        assert "Peak speed" in text and "safety factor" not in text


def test_the_command_screens_reports_and_sends_the_driving_cases_to_openfast(tmp_path, monkeypatch):
    (tmp_path / "dlc.toml").write_text('step_s = 0.025\nsweep.load_cases.only = ["2.3"]')
    monkeypatch.setenv("OPENFAST", "false")  # a program that fails at once
    done = discon("run", "dlc.toml", "--confirm", "--json", "--workers", 1, cwd=tmp_path)
    screen = json.loads(done.stdout)
    assert (done.returncode, screen["simulator"], screen["counts"]["finished"]) == (1, "builtin", 9)
    peaks = {
        load: max(screen["cases"], key=lambda x: x["statistics"]["peak"][load])
        for load in {one["quantity"] for one in screen["ultimate"]}
    }
    tried = screen["confirmed"]["cases"]
    assert len(peaks) == 8 and {x["label"] for x in tried} == {x["label"] for x in peaks.values()}
    assert all("OpenFAST failed" in case["cause"] for case in tried)

    paths = discon_json("report", "out/dlc", cwd=tmp_path)
    with (tmp_path / paths["extremes"]).open(encoding="utf-8-sig") as file:
        tower = next(row for row in csv.DictReader(file) if row["quantity"] == "tower_base_knm")
    expected = 1.1 * peaks["tower_base_knm"]["statistics"]["peak"]["tower_base_knm"]
    assert float(tower["value"]) == pytest.approx(expected)
    assert f"<td>{expected:,.0f}</td>" in (tmp_path / paths["report"]).read_text()
