"""Floating decks: the platform as read, and the loop as tuned."""

from pathlib import Path

import numpy as np
import pytest
from floating_host import STEP_S, FloatingHost
from helpers import discon, discon_json
from msgspec.structs import replace
from scipy.signal import lfilter

from pycore import PydisconError, library_path
from pycore.sim.openfast.editing import DeckCopy
from pycore.turbine.description import read_turbine
from pycore.turbine.importers.deck import DeckFile
from pycore.turbine.importers.openfast import import_deck
from pycore.turbine.importers.platform import read_platform
from pycore.turbine.tuning.afloat import afloat

SEMI = "IEA-15-240-RWT/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst"
# Allen et al., NREL/TP-5000-76773, table 10.
PUBLISHED_HZ = 0.036
COLUMN = """HydroDyn
a column, 10 m across and 100 m deep, with water in its lowest 20 m
False Echo
---- FLOATING PLATFORM ----
0 PotMod
2 NJoints
1 0 0 -100 1 0
2 0 0 10 1 0
1 NPropSets
1 10 0.5
1 NMembers
1 1 2 1 1 0.5 1 FALSE
1 NFillGroups
1 1 -80 DEFAULT
"""


@pytest.fixture(scope="module")
def semi(tmp_path_factory, decks):
    return discon_json("init", tmp_path_factory.mktemp("semi"), "--from", decks / SEMI)


def test_the_semi_submersible_pitches_near_its_published_frequency(semi):
    assert semi["baseline"]["platform_hz"] == pytest.approx(PUBLISHED_HZ, rel=0.1)
    assert semi["baseline"]["tower_hz"] == pytest.approx(0.496, rel=0.15)


def test_a_column_in_strip_theory_has_the_textbook_s_properties(tmp_path):
    (tmp_path / "hydro.dat").write_text(COLUMN)
    (tmp_path / "a.fst").write_text('main\ntitle\n1 CompHydro\n"hydro.dat" HydroFile\n')
    centre = "0 PtfmCMxt\n0 PtfmCMyt\n-60 PtfmCMzt\n"
    (tmp_path / "body.dat").write_text(f"body\ntitle\n4e6 PtfmMass\n{centre}1e9 PtfmPIner\n")
    found = read_platform(DeckFile(tmp_path / "a.fst"), DeckFile(tmp_path / "body.dat"))
    water, ballast = 1025 * np.pi * 25 * 100, 1025 * np.pi * 4.5**2 * 20
    assert found.mass_kg == pytest.approx(4e6 + water + ballast)
    assert found.spare_buoyancy_kg == pytest.approx(water - 4e6 - ballast)
    inertia = 1e9 + 4e6 * 60**2 + water * 100**2 / 3 + ballast * (90**2 + 20**2 / 12)
    assert found.inertia_kg_m2 == pytest.approx(inertia, rel=1e-3)
    moments = 4e6 * 60 + ballast * 90 - water * 50 + 1025 * np.pi * 10**4 / 64
    assert found.stiffness_nm_rad == pytest.approx(9.80665 * moments)


@pytest.mark.parametrize(
    ("added", "restoring"), [("", "5 5 1"), ("-1 1 1", "5 5 1"), ("-1 1 1 9", "")]
)
def test_a_wamit_file_that_is_cut_short_is_named(tmp_path, decks, added, restoring):
    (tmp_path / "cut.1").write_text(added), (tmp_path / "cut.hst").write_text(restoring)
    copy = DeckCopy(decks / SEMI)
    copy.child(copy.main, "HydroFile").set("PotFile", str(tmp_path / "cut"))
    turbine = import_deck(copy.write(tmp_path / "deck"))
    assert turbine.platform is None and any("cut short" in note for note in turbine.omissions)


def test_a_platform_that_cannot_be_read_needs_its_frequency(tmp_path, decks):
    copy = DeckCopy(decks / SEMI)
    copy.child(copy.main, "HydroFile").set("PotFile", "lost")
    deck = copy.write(tmp_path / "deck")
    turbine = import_deck(deck)
    assert any("lost.1" in note for note in turbine.omissions)
    assert "--platform-hz" in discon("init", tmp_path / "new", "--from", deck).stderr
    assert afloat(turbine, 0.04, 2e6).frequencies_hz()[1] == pytest.approx(0.04, rel=0.01)


def test_tension_legs_do_not_pitch_and_a_top_heavy_platform_is_refused(semi):
    turbine = read_turbine(Path(semi["turbine"]))
    taut = replace(turbine.platform, spare_buoyancy_kg=2e7, stiffness_nm_rad=0.0)
    assert afloat(replace(turbine, platform=taut), None, 2e6) is None
    with pytest.raises(PydisconError, match="--platform-hz"):
        afloat(
            replace(turbine, platform=replace(turbine.platform, stiffness_nm_rad=0.0)), None, 2e6
        )


def test_the_platform_settles_where_the_fixed_tuning_drives_it(tmp_path, semi, decks):
    fixed = decks / "IEA-15-240-RWT/IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile.fst"
    host = FloatingHost(read_turbine(Path(semi["turbine"])), PUBLISHED_HZ)

    def swing_deg(config, wind_m_s):
        winds = np.full(round(300 / STEP_S), wind_m_s)
        rows = host.run(library_path(), Path(config), winds, 0.79, np.radians(7))
        return np.degrees(np.ptp(rows[-1200:, 4]))

    assert swing_deg(discon_json("init", tmp_path, "--from", fixed)["config"], 13) > 3
    assert max(swing_deg(semi["config"], wind_m_s) for wind_m_s in (11.5, 13)) < 0.5


@pytest.mark.parametrize("nod_gain", [1.0, -1.0])
def test_a_reversed_nodding_signal_is_noticed_and_the_platform_calms(semi, nod_gain):
    host, config = (
        FloatingHost(read_turbine(Path(semi["turbine"])), PUBLISHED_HZ),
        Path(semi["config"]),
    )
    gusts = lfilter([1], [1, -0.998], np.random.default_rng(1).normal(0, 0.07, round(800 / STEP_S)))
    rows = host.run(library_path(), config, 16 + gusts, 0.79, np.radians(12), nod_gain=nod_gain)
    said = config.with_name("afloat.pydiscon.json").read_text()
    assert said.count("wrong sign") == said.count("(record 83) has the wrong") == (nod_gain < 0)
    assert np.degrees(rows[-2000:, 4].std()) < 2.5  # 8 deg while the reversed loop acts
