import json
from math import pi, radians

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.special import hankel2
from typer.testing import CliRunner

from benchmarks import ice_cases as cases
from benchmarks import ice_study as bench
from benchmarks.ice_study import BLADE, LENGTH_M, LIMIT_KG, MODEL, TURBINE
from pycore.cli.main import app
from pycore.config.schema import Config
from pycore.errors import PydisconError
from pycore.files.documents import write_json
from pycore.ice import damping
from pycore.ice.load import ZONE_EDGES, gl_load, zone_load
from pycore.ice.polars import with_iced_polars
from pycore.ice.study import zones
from pycore.ice.study.network import even_ice_samples, train_network
from pycore.ice.study.strips import Flow, air_loads
from pycore.ice.study.zones import USABLE_MODES, locate_ice
from pycore.turbine.finite_elements import Motion, Stations
from pycore.turbine.rotor import SteadyRotor
from pycore.turbine.spinning_blade import Spin

RATINGS = Config().ratings
CLEAN_HZ = dict(zip(USABLE_MODES, BLADE.clean_hz(USABLE_MODES), strict=True))


def measure(load, count=7):
    iced_hz = bench.modes_with(load).by_name()
    return {name: iced_hz[name] for name in USABLE_MODES[:count]}


def run(*arguments):
    return CliRunner().invoke(app, ["ice", *map(str, arguments)], catch_exceptions=False).stdout


@pytest.mark.parametrize("rpm", cases.BMODES_HZ)
def test_bending_modes_match_the_bmodes_table(rpm):
    errors = bench.bmodes_errors_percent(rpm)
    assert max(abs(errors[name]) for name in ("F1", "E1", "F2", "E2")) < 1
    assert max(abs(errors[name]) for name in ("F3", "F4", "E3")) < 1.5


@pytest.mark.parametrize("spin, ice_kg", [(Spin(0), 0), (Spin(1.3, radians(20)), 1000)])
def test_every_mode_matches_pybmodes(spin, ice_kg):
    errors = bench.pybmodes_errors_percent(spin, ice_kg)
    assert "T1" in errors and max(map(abs, errors.values())) < 0.25


def test_the_gl_load_is_the_published_one_and_a_third_lies_in_each_zone():
    zone_kg = gl_load(LENGTH_M, LIMIT_KG).between(ZONE_EDGES * LENGTH_M)
    assert zone_kg == pytest.approx([626] * 3, abs=0.5)


def test_validation_cases_are_no_worse_than_network_4():
    random, published = np.random.default_rng(0), cases.NETWORK_4_KG - cases.ACTUAL_KG
    errors = []
    for number, true_kg in enumerate(cases.ACTUAL_KG, 1):
        loads = [
            cases.validation_case(number, LENGTH_M, random) for _ in range(1 + number // 9 * 9)
        ]
        assert loads[0].between(ZONE_EDGES * LENGTH_M) == pytest.approx(true_kg)
        errors.append(np.array([bench.invert(bench.ratios_of(x)).mass_kg for x in loads]) - true_kg)
    for ours, theirs in zip(errors[:8], published, strict=False):  # published in whole kg
        assert np.abs(ours.round()).max() <= np.abs(theirs).max()
    assert bench.rms(np.array([bench.rms(case) for case in errors])) < bench.rms(published)


@pytest.fixture(scope="module")
def samples():
    return even_ice_samples(BLADE, USABLE_MODES, LIMIT_KG, steps=6)


def test_the_network_learns_even_ice_but_loses_to_the_inversion_under_noise(samples):
    network = train_network(*samples, epochs=150)
    between_samples = bench.ratios_of(zone_load(LENGTH_M, (250, 60, 370)))
    assert network.zone_kg(between_samples) == pytest.approx([250, 60, 370], abs=5)

    random = np.random.default_rng(0)
    loads = [cases.validation_case(n % 10 + 1, LENGTH_M, random) for n in range(20)]
    noisy = np.array([bench.ratios_of(load) for load in loads]) * random.normal(1, 1e-3, (20, 7))
    true_kg = np.tile(cases.ACTUAL_KG, (2, 1))
    inverted_kg = np.array([bench.invert(row, 1e-3).mass_kg for row in noisy])
    assert bench.rms(inverted_kg - true_kg) < bench.rms(network.zone_kg(noisy) - true_kg)


def test_the_network_is_used_on_request_and_only_within_its_training(samples, monkeypatch):
    monkeypatch.setattr(zones, "even_ice_samples", lambda *_: samples)

    def locate(zone_kg, method):
        measured_hz = measure(zone_load(LENGTH_M, zone_kg))
        return locate_ice(BLADE, LIMIT_KG, measured_hz, CLEAN_HZ, 1e-4, method)

    found, inverted = (locate((300, 100, 200), method) for method in ("network", "inversion"))
    assert found.zone_kg == pytest.approx((300, 100, 200), abs=20)
    assert found.zone_kg != inverted.zone_kg
    assert "beyond the GL load" in locate((600, 500, 750), "network").reason


def test_ice_off_the_leading_edge_stays_within_the_uncertainty():
    """At this mass E3 mixes with a torsion mode, which is sensitive to the ice's lever."""
    fit = bench.invert(bench.ratios_of(gl_load(LENGTH_M, 200), ahead_chords=-0.075), 1e-4)
    assert np.all(np.abs(fit.mass_kg - 200 / 3) < fit.sd_kg)


@pytest.mark.parametrize(
    "count, clean_hz, sd, words",
    [
        (2, CLEAN_HZ, 1e-3, "at least three modes"),
        (3, CLEAN_HZ, 1e-3, "zone 1 is uncertain"),
        (7, CLEAN_HZ, 5e-3, "more precisely"),
        (7, None, 1e-4, "the clean blade's frequencies"),
    ],
)
def test_zones_are_withheld_when_the_modes_cannot_resolve_them(count, clean_hz, sd, words):
    found = locate_ice(BLADE, LIMIT_KG, measure(gl_load(LENGTH_M, 300), count), clean_hz, sd)
    assert found.zone_kg is None and words in found.reason
    assert found.gl_shape_fits and found.gl_equivalent_kg == pytest.approx(300, abs=1)


def test_a_loss_of_edgewise_stiffness_is_not_taken_for_ice():
    damaged = {name: hz * (0.97 if name[0] == "E" else 1) for name, hz in CLEAN_HZ.items()}
    found = locate_ice(BLADE, LIMIT_KG, damaged, CLEAN_HZ)
    assert found.zone_kg is None and "ice alone does not explain" in found.reason
    assert not found.gl_shape_fits


def test_frequencies_that_no_ice_could_give_are_a_misfit_and_no_error():
    wild = dict(zip(USABLE_MODES, (0.37, 1.3, 1.1, 4.8, 2.4, 9, 5), strict=True))
    assert "does not explain" in locate_ice(BLADE, LIMIT_KG, wild, CLEAN_HZ, 1e-5).reason


def section_loads(attack_rad, coefficients, slopes, **options):
    """Of one metre of a 2 m chord at 50 m/s. The coordinates are flap, edge and torsion."""
    stations = Stations(*np.array([[1, 1, 0, 2, 0.7, 0, 0, 0, 0.0]]).T)
    motion = Motion(*np.eye(6, 3)[:, None])
    columns = np.array([coefficients, slopes], float)[:, :, None]
    flow = Flow(1.2, np.array([50.0]), np.array([attack_rad]), np.zeros(1), *columns)
    return air_loads(stations, motion, flow, **options)


@pytest.mark.parametrize("k", [0.05, 0.2, 0.6])
def test_unsteady_loads_follow_theodorsen(k):
    air, speed, a = section_loads(0, (0, 0, 0), (2 * pi, 0, 0)), 50, -0.3  # the half chord is 1 m
    s, rate = 1j * k * speed, air.lag_rate_1_s[:, None]
    lags = rate / (s + rate) * (air.lag_per_position + s * air.lag_per_velocity)
    ours = air.force_per_lag @ lags - s**2 * air.mass - s * air.damping - air.stiffness

    # Columns are plunge down and nose up, both against our signs.
    deficiency = hankel2(1, k) / (hankel2(1, k) + 1j * hankel2(0, k))
    wake = 2 * speed * deficiency * np.array([s, speed + (0.5 - a) * s])
    lift = wake + np.array([s**2, speed * s - a * s**2])
    moment = (a + 0.5) * wake + [a * s**2, -speed * (0.5 - a) * s - (1 / 8 + a**2) * s**2]
    assert ours[::2, ::2] == pytest.approx(1.2 * pi * np.array([-lift, moment]), rel=0.04)


def test_quasi_steady_damping_is_the_slope_of_the_full_force():
    attack, steady, slopes = 0.25, np.array([1.2, 0.1, 0]), np.array([-1.5, 1.1, 0])

    def force(flap_and_edge_m_s):
        wind = 50 * np.array([np.sin(attack), np.cos(attack)]) - flap_and_edge_m_s
        lift, drag, _ = steady + slopes * (np.arctan2(*wind) - attack)
        return 1.2 * np.hypot(*wind) * (lift * np.array([wind[1], -wind[0]]) + drag * wind)

    slope = np.transpose([(force(step) - force(-step)) / 2e-4 for step in 1e-4 * np.eye(2)])
    assert section_loads(attack, steady, slopes, lags=()).damping[:2, :2] == pytest.approx(-slope)


def test_without_air_only_the_structure_damps():
    thin, point = replace(TURBINE, air_density_kg_m3=1e-6), SteadyRotor(TURBINE).trim(11, RATINGS)
    state = damping.stability_at(thin, MODEL, 0 * MODEL.stations.span_m, point)
    assert list(state.damping_ratio.values()) == pytest.approx([0.00477] * 12, abs=1e-5)
    assert state.frequency_hz["F2"] == pytest.approx(CLEAN_HZ["F2"], rel=1e-3)


def test_a_stalled_state_counts_though_a_faster_one_is_stable():
    load = gl_load(LENGTH_M, 1400)
    iced, added_kg = with_iced_polars(TURBINE, load), load.between(MODEL.stations.edges_m)
    points = damping.settled_points(SteadyRotor(iced), RATINGS, 13)
    slow, fast = (damping.stability_at(iced, MODEL, added_kg, point) for point in points)
    assert slow.least_damping_ratio < 0 < fast.least_damping_ratio
    assert any(low < 13 < high for low, high in damping.unsafe_wind_ranges(TURBINE, RATINGS, 1400))


def test_the_command_gives_one_json_object_and_a_page(tmp_path):
    study = json.loads(run("--json", "--report", tmp_path / "ice.html"))
    assert study["zones"]["zone_kg"] == pytest.approx([626] * 3, abs=2)
    sweep, ((low, high),) = study["damping"]["iced"], study["damping"]["unsafe_winds_m_s"]
    assert all((low < s["wind_m_s"] < high) == (s["least_damping_ratio"] < 0) for s in sweep)
    assert study["damping"]["clean_unsafe_winds_m_s"] == []
    page = (tmp_path / "ice.html").read_text()
    assert page.count("<img") == 3 and f"unsafe from {low:g} to {high:g} m/s" in page


def test_the_command_finds_measured_ice():
    measured, clean = (
        ",".join(f"{name}={hz:.5f}" for name, hz in modes.items())
        for modes in (measure(zone_load(LENGTH_M, (0, 0, 90)), 5), CLEAN_HZ)
    )
    summary = run("--measured", measured, "--clean", clean, "--sd", 0.02)
    assert "90 kg of ice on each blade, as measured" in summary and "is stable" in summary


def test_another_blade_is_studied_without_torsion(tmp_path):
    blade = TURBINE.blade_structure
    heavier = replace(blade, mass_kg_m=tuple(4 * kg_m for kg_m in blade.mass_kg_m))
    write_json(tmp_path / "turbine.json", replace(TURBINE, blade_structure=heavier))
    (config := tmp_path / "controller.toml").write_text('turbine = "turbine.json"')
    study = json.loads(run("--config", config, "--profile", "0,1,4", "--rpm", 0, "--json"))
    assert not study["has_torsion"] and study["ice"]["total_kg"] == pytest.approx(1.5 * LENGTH_M)
    assert study["frequencies"]["clean_hz"]["E1"] == pytest.approx(1.085 / 2, rel=0.01)


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("--mass -1", "negative or not finite"),
        ("--mass nan", "negative or not finite"),
        ("--mass 1e5", "times this blade's GL load"),
        ("--mass 5 --zones 1,2,3", "only one"),
        ("--zones 1,2", "three zones"),
        ("--zones 1;2;3", "no number"),
        ("--profile 3", "two or more places"),
        ("--measured 0.7,1.1", "like F1="),
        ("--measured F1=0.7,f1=0.6", "twice"),
        ("--measured T1=5.5", "cannot weigh ice"),
        ("--measured F1=7.2", "too far from its clean"),
        ("--measured F1=0.7 --clean E1=1.1", "no clean frequency"),
        ("--clean F1=0.7", "give both"),
        ("--sd 0", "SD is 0"),
        ("--rpm 1173", "--rpm is 1173"),
        ("--density nan", "--density is nan"),
    ],
)
def test_bad_input_is_explained(arguments, words):
    with pytest.raises(PydisconError, match=words):
        run(*arguments.split())
