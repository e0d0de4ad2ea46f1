"""What a sweep adds up to, against independent sums, and how the page and the CSV show it."""

import csv
import json
import shutil
from functools import partial
from html.parser import HTMLParser
from itertools import product

import numpy as np
import pytest
from helpers import FIXTURES
from scipy import stats

from pycore.cli.runs import report
from pycore.files.documents import write_json
from pycore.logs.channels import CHANNELS
from pycore.logs.log import Log
from pycore.sim.summary import summarise
from pycore.sim.sweep.figures import fatigue_slope, figures_of
from pycore.sim.sweep.lifetime import over_seeds, shares_of_time, weighted
from pycore.sim.sweep.plan import Site
from pycore.sim.sweep.record import Entry, Record

SPEEDS = [6.0, 10.0, 18.0]
SITE = Site(mean_wind_m_s=8.5, weibull_shape=2.3)
WEIBULL = stats.weibull_min(2.3, scale=8.5 / stats.weibull_min(2.3).mean())
SHARES = np.diff(WEIBULL.cdf([4, 8, 14, 22]))
# Seed × speed. The seeds differ by far more than the controllers do.
OLD = np.array(SPEEDS) * np.random.default_rng(0).lognormal(4, 0.3, (5, 3))
NEW = 0.76 * OLD * np.random.default_rng(1).normal(1, 0.002, OLD.shape)


def record_of(tables, fault="", cause="diverged"):
    """Every statistic of a run is the table's value. NaN is a run that failed."""
    cases = []
    for (name, table), (seed, at) in product(tables.items(), np.ndindex(OLD.shape)):
        if seed < len(table):
            value = float(table[seed, at])
            groups = {
                "mean": {"power_kw": 10 * float(OLD[seed, at])},
                "del": {"shaft_torque_knm": value, "root_in_plane_knm": float(OLD[seed, at])},
                "activity": {"pitch_travel_deg": 1e5 / value},
            }
            ended = {"status": "finished", "statistics": groups, "verdicts": {"ice": "clear"}}
            if np.isnan(value):
                ended = {"status": "failed", "cause": cause}
            place = {"wind": "", "fault": fault, "wind_m_s": SPEEDS[at], "seed": seed}
            cases.append(Entry(controller=name, folder="cases/x", **place, **ended))
    return Record(name="s", simulator="builtin", duration_s=660, site=SITE, cases=cases)


def figure(record, controller, quantity, wind_m_s=None):
    wanted = controller, quantity, wind_m_s
    found = (f for f in figures_of(record) if (f.controller, f.quantity, f.wind_m_s) == wanted)
    return next(found, None)


def test_lifetime_figures_weigh_each_bin_by_the_weibull_distribution():
    record = record_of({"old": OLD})
    energy = figure(record, "old", "annual_energy_mwh")
    each_seed = 10 * OLD @ SHARES * 8.766
    assert energy.value == pytest.approx(each_seed.mean())
    interval = stats.ttest_1samp(each_seed, 0).confidence_interval(0.95)
    assert (energy.low, energy.high) == pytest.approx(tuple(interval))
    for key, slope in (("shaft_torque_knm", 4), ("root_in_plane_knm", 10)):
        damage = sum(SHARES[at] * OLD[seed, at] ** slope / 5 for seed, at in np.ndindex(5, 3))
        assert figure(record, "old", f"del.{key}").value == pytest.approx(damage ** (1 / slope))


def test_damage_is_added_with_the_slope_that_it_was_counted_with():
    wave = np.sin(np.arange(4000) * np.pi / 20)
    short, padded = (
        summarise(Log("", 0.05, dict.fromkeys(CHANNELS, values)))["del"]
        for values in (wave, np.r_[wave, np.full(4000, wave[-1])])
    )
    for key, load in short.items():
        assert padded[key] / load == pytest.approx(0.5 ** (1 / fatigue_slope(key)), rel=1e-3)


def test_pairing_finds_a_change_that_the_seeds_scatter_would_hide():
    record = record_of({"old": OLD, "new": NEW})
    old, new = (figure(record, name, "del.shaft_torque_knm") for name in ("old", "new"))
    assert old.low < new.high and old.reference is None
    assert (new.reference, new.pairs) == ("old", 15)
    assert -24.5 < new.change_low_percent < new.change_percent < new.change_high_percent < -23.5


def test_a_failed_run_takes_its_partner_out_of_the_comparison():
    new = NEW.copy()
    new[OLD[:, 2].argmax(), 2] = np.nan
    found = figure(record_of({"old": OLD, "new": new}), "new", "del.shaft_torque_knm")
    assert found.pairs == 14 and found.change_percent == pytest.approx(-24, abs=0.3)
    new[1:, 1] = np.nan
    assert figure(record_of({"new": new}), "new", "annual_energy_mwh").low is None
    new[:, 1] = np.nan
    record = record_of({"old": OLD, "new": new})
    assert figure(record, "new", "annual_energy_mwh") is None
    assert figure(record, "new", "mean.power_kw", 6.0).runs == 5


@pytest.mark.parametrize(("slope", "share"), [(1, 0.95), (4, 0.95), (10, 0.91)])
def test_the_interval_holds_the_truth_as_often_as_the_manual_says(slope, share):
    random, speeds, spread = np.random.default_rng(slope), np.array(SPEEDS), 0.08
    shares = shares_of_time(speeds, SITE)
    truth = (shares @ speeds**slope) ** (1 / slope) * np.exp(0.5 * slope * spread**2)
    total, held = partial(weighted, weights=shares, exponent=slope), np.zeros(2)
    for _ in range(600):
        # A seed is gusty at every speed, as with the built-in wind.
        scatter = 0.8 * random.normal(size=(6, 1)) + 0.6 * random.normal(size=(6, 3))
        # Two controllers that differ only by chance.
        apart = 0.2 * random.normal(size=(6, 2, 3))
        pairs = speeds * np.exp(spread * (scatter[:, None] + apart))
        found = over_seeds(total, speeds * np.exp(spread * scatter))
        ratio = over_seeds(lambda both: total(both[:, 0]) / total(both[:, 1]), pairs)
        held += found.low < truth < found.high, ratio.low < 1 < ratio.high
    assert held / 600 == pytest.approx([share, share], abs=0.025)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.links, self.ids = set(), "", set(), set()
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags |= {tag, *dict(attrs)}
        self.links |= {value for key, value in attrs if key in ("href", "src")}
        self.ids |= {f"#{value}" for key, value in attrs if key == "id"}

    def handle_data(self, data):
        self.text += data


def page_of(folder, record):
    write_json(folder / "sweep.json", record)
    report(folder)
    return Page(folder / "report.html")


def rows_of(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


def test_the_page_leads_with_findings_and_the_csv_has_the_same_figures(tmp_path):
    page = page_of(tmp_path, record := record_of({"old": OLD, "new": NEW}))
    lead = page.text.partition("Annual energy, MWh")[0]
    assert "With new in place of old, shaft fatigue is down 24 %" in lead
    assert "pitch travel is up 31." in lead and "no ice in 15" in lead and "blade" not in lead
    assert {link for link in page.links if not link.startswith("data:")} == page.ids
    headings, *rows = rows_of(tmp_path / "figures.csv")
    changes = [row[headings.index("change_percent")] for row in rows]
    assert [json.loads(x or "null") for x in changes] == [
        one.change_percent for one in figures_of(record)
    ]


def test_one_seed_proves_nothing(tmp_path):
    page = page_of(tmp_path, record_of({"old": OLD[:1], "new": NEW[:1]}))
    assert "Too few seeds to tell new from old" in page.text and "±" not in page.text


def test_names_from_a_users_file_stay_text(tmp_path):
    names = ['=1+1 "><script>a</script>', "_$\\x$ 风 {0};@b"]
    fault, cause = '-2<img src=x onerror="a">', "+<b>stop</b>"
    new = NEW.copy()
    new[0, 0] = np.nan
    page = page_of(tmp_path, record_of(dict(zip(names, (OLD, new), strict=True)), fault, cause))
    assert not page.tags & {"script", "b", "onerror"} and "x" not in page.links
    assert all(text in page.text for text in (*names, fault, cause, "1 failed"))
    for file, delimiter in product(("cases.csv", "figures.csv"), ",;"):
        cells = {cell for row in rows_of(tmp_path / file, delimiter) for cell in row}
        assert not [cell for cell in cells if cell.startswith(("=", "+", "@", "-2<"))]
    assert f"'{names[0]}" in rows_of(tmp_path / "cases.csv")[1]


def test_a_sweep_as_first_released_still_gives_its_page(tmp_path):
    shutil.copy(FIXTURES / "format_1" / "sweep.json", tmp_path)
    report(tmp_path)
    text = Page(tmp_path / "report.html").text
    assert "2 failed" in text and "gone.toml does not exist" in text and "MWh a year" in text
