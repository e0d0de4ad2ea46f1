"""A turbine that makes 100 kW for each m/s, in weather whose ice is known."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.scada_years import healthy_year, iced
from pycore import PydisconError
from pycore.ice.scada.losses import Settings, assess
from pycore.ice.scada.power_curve import at_standard_density
from pycore.ice.scada.record import Record, tidied

WARM_ROWS, COLD_ROWS = 2100, 600
PLAIN = Settings(rated_power_kw=2000, density_correction=False)


def season(**cold):
    """Warm rows at 4 to 10 m/s and within ±50 kW, then cold ones on the curve at 8 m/s.

    Each keyword has pairs of cold rows and a value for them.
    """
    wind = np.r_[4 + np.arange(WARM_ROWS) % 7, np.full(COLD_ROWS, 8.0)]
    scatter = np.r_[np.resize([-50, 50, 0, -25, 25], WARM_ROWS), np.zeros(COLD_ROWS)]
    columns = {
        "wind": wind,
        "power": 100 * wind + scatter,
        "air": np.repeat([10.0, -5.0], [WARM_ROWS, COLD_ROWS]),
        "state": np.full(len(wind), "RUN", "U9"),
    }
    for name, changes in cold.items():
        for rows, value in changes:
            columns[name][WARM_ROWS:][rows] = value
    *values, state = columns.values()
    state[0] = "SERVICE"
    return Record(600.0 * np.arange(len(wind)), *values, {"state": state})


def spans(found):
    return [(one.kind, round(6 * one.duration_h), one.loss_kwh) for one in found.events]


def test_the_reference_curve():
    [_, second, *_] = assess(season(), PLAIN).power_curve
    assert tuple(vars(second).values()) == (5, 450, 500, 550, 300)


def test_wind_at_standard_density():
    """At 1000 m the standard pressure is 898.7 hPa, and air at −20 °C has 1.2368 kg/m³."""
    wind = at_standard_density(np.array([10.0]), np.array([-20.0]), 1000)
    assert wind == pytest.approx(10 * (1.2368 / 1.225) ** (1 / 3), rel=1e-4)


def test_each_kind_of_event_and_its_loss():
    power = [(np.s_[6:66], 500), (np.s_[100:112], -9), (np.s_[200:203], 900)]
    too_short = [(np.s_[300:302], 500), (np.s_[400:405], 0), (np.s_[500:502], 900)]
    found = assess(season(power=power + too_short), PLAIN)
    assert spans(found) == [
        ("reduced_power", 60, pytest.approx(3000)),
        ("standstill", 12, pytest.approx(1600)),
        ("overproduction", 3, None),
    ]
    assert (found.events[0].start, found.events[0].end) == ("1970-01-15T15:00", "1970-01-16T01:00")
    assert (found.verdict, found.loss_kwh) == ("ice", pytest.approx(4600))
    [month] = found.months
    assert (month.reduced_power_loss_kwh, month.standstill_loss_kwh) == pytest.approx((3000, 1600))


def test_a_gap_and_warm_air_end_an_event():
    record = season(power=[(np.s_[:30], 500)], air=[(np.s_[20:], 1.5)])
    found = assess(record.rows(np.delete(np.arange(2700), np.s_[2106:2112])), PLAIN)
    assert [rows for _, rows, _ in spans(found)] == [6, 8]
    assert found.missing_h == pytest.approx(1)


def test_a_calm_is_no_standstill_but_does_not_end_one():
    calm = [(np.s_[:20], 2), (np.s_[30:40], 2), (np.s_[100:300], 2)]
    found = assess(season(wind=calm, power=[(np.s_[:50], 0), (np.s_[100:300], 0)]), PLAIN)
    assert spans(found) == [("standstill", 30, pytest.approx(20 * 800 / 6))]


def test_a_stop_is_ice_only_as_far_as_the_state_shows():
    record = season(power=[(np.s_[:180], 0)], state=[(np.s_[:180], "E17")])
    found = assess(record, PLAIN)
    assert (found.verdict, found.events) == ("unknown", []) and "30 of 100 cold" in found.reason
    assert (found.states[0].value, found.states[0].shortfall_kwh) == ("E17", pytest.approx(24_000))
    found = assess(record, replace(PLAIN, icing=["E17"]))
    assert (found.verdict, found.loss_kwh) == ("ice", pytest.approx(24_000))
    for states in ({}, {"status": np.full(2700, "GOOD")}):
        found = assess(replace(record, states=states), PLAIN)
        assert found.verdict == "unknown" and "from a fault" in found.reason


def test_several_running_states_must_be_named():
    record = season(state=[(np.s_[:300], "DERATED")], power=[(np.s_[:60], 500)])
    with pytest.raises(PydisconError, match=r"'DERATED' in 300 rows.*--normal-state"):
        assess(record, PLAIN)
    assert not assess(record, replace(PLAIN, normal={"state": ["RUN"]})).events
    assert assess(record, replace(PLAIN, normal={"state": ["RUN", "DERATED"]})).verdict == "ice"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"normal": {"state": ["RNU"]}}, "no row has the --normal-state 'RNU'; there is 'RUN'"),
        ({"normal": {"status": ["OK"]}}, "--normal-status has no column"),
        ({"rated_power_kw": 2}, "up to 1,000 kW, which does not fit"),
        ({"cold_to_c": 5}, "must be below"),
    ],
)
def test_settings_that_do_not_fit_are_refused(changes, words):
    with pytest.raises(PydisconError, match=words):
        assess(season(), replace(PLAIN, **changes))


@pytest.mark.parametrize(
    ("record", "words"),
    [
        (season().rows(np.s_[2000:]), "too few warm rows for a reference curve: 100 "),
        (season(wind=[(np.s_[:300], 14)]), "too few warm rows in strong wind to judge 50 of 100"),
        (season(wind=[(np.s_[:], 2)], power=[(np.s_[:], 0)]), "never enough to run in"),
        (season(wind=[(np.s_[:200], 5)]), "anemometer may be iced"),
        (season(air=[(np.s_[:], 10)]), "temperature never changes"),
        (replace(season(), power_kw=-season().power_kw), "sign of power"),
    ],
    ids=range(6),
)
def test_what_the_data_cannot_tell_is_unknown(record, words):
    found = assess(record, PLAIN)
    assert found.verdict == "unknown" and words in found.reason


def test_rows_that_no_sensor_gave_are_left_out():
    record = season(air=[(0, -999), (1, np.nan)], wind=[(2, 99)], power=[(np.s_[10:], 0)])
    tidy = tidied(record)
    assert len(tidy.time_s) == WARM_ROWS + 2
    assert [note.split()[2] for note in tidy.notes] == ["3", "595"]
    found = assess(season(power=[(0, 99_999)]), replace(PLAIN, rated_power_kw=None))
    assert found.rated_power_kw == 1000 and "1 row with an impossible power" in found.notes[0]


def test_a_year_with_and_without_ice():
    """The method finds events in a healthy winter too, but no more than in summer."""
    year = healthy_year(1)
    found = assess(year, Settings())
    assert found.verdict == "clear" and found.totals["reduced_power"].events > 20
    record, true_kwh = iced(year, 1, 10, 0.3)
    found = assess(record, Settings())
    assert (found.verdict, found.loss_kwh) == ("ice", pytest.approx(true_kwh, rel=0.1))


def test_a_wind_corrected_twice_is_not_ice():
    year = healthy_year(2)
    year = replace(year, wind_m_s=at_standard_density(year.wind_m_s, year.temperature_c, 0))
    found = assess(year, Settings())
    assert found.verdict == "unknown" and "--no-density-correction" in found.reason
    assert assess(year, Settings(density_correction=False)).verdict == "clear"
