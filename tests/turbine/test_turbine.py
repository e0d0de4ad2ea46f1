import re
import shutil

import numpy as np
import pytest
from msgspec.structs import replace

from pycore import PydisconError
from pycore.config.schema import Config
from pycore.turbine.description import BUILT_IN_PATH, built_in_turbine, read_turbine
from pycore.turbine.fatigue import equivalent_load, spectral_equivalent_load
from pycore.turbine.importers.openfast import import_deck
from pycore.turbine.modes import blade_beam
from pycore.turbine.rotor import SteadyRotor


@pytest.fixture
def deck(decks, tmp_path):
    return shutil.copytree(decks / "NREL-5MW", tmp_path / "deck") / "NREL-5MW.fst"


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text(), flags=re.MULTILINE)
    assert count
    path.write_text(text)


def assert_is_built_in(turbine):
    stock = built_in_turbine()
    assert replace(turbine, name=stock.name, credit=stock.credit) == stock


def test_the_built_in_turbine_is_the_imported_deck(deck):
    assert_is_built_in(import_deck(deck))


def test_a_deck_in_the_older_layout_imports_the_same(deck):
    """Before v5 the blade table had a pitch-axis column; some tools write BldFile1."""
    blade = deck.with_name("NRELOffshrBsline5MW_Blade.dat")
    edit(blade, r"^(\s*\d\.\d+E[-+]\d+)(?=\s+\d)", r"\1 0.375")
    edit(blade, r"BlFract(.*\n\s*)\(-\)", r"BlFract PitchAxis\1(-) (-)")
    edit(
        deck.with_name("NRELOffshrBsline5MW_Onshore_ElastoDyn.dat"),
        r"BldFile\((\d)\)",
        r"BldFile\1",
    )
    edit(deck, r"^.*(ModCoupling|RhoInf|ConvTol|NRotors|CompSoil|MirrorRotor).*\n", "")
    edit(deck.with_name("NRELOffshrBsline5MW_Onshore_AeroDyn15.dat"), "Airfoils/", r"Airfoils\\")
    assert_is_built_in(import_deck(deck))


@pytest.mark.parametrize(
    ("name", "radius_m", "omission"),
    [
        ("NREL_2p8_127/NREL-2p8-127.fst", 63.5, ""),
        ("IEA-15-240-RWT/IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile.fst", 121, "substructure"),
        ("BAR_10/BAR_10.fst", 103, "BeamDyn"),
    ],
)
def test_other_turbines_import_with_their_omissions(decks, name, radius_m, omission):
    turbine = import_deck(decks / name)
    assert turbine.rotor.tip_radius_m == pytest.approx(radius_m, abs=0.5)
    assert omission in " ".join(turbine.omissions) and bool(turbine.omissions) == bool(omission)


@pytest.mark.parametrize(
    ("pattern", "replacement", "words"),
    [
        (r"3(\s+NumBl)", r"4\1", "only two or three blades"),
        (r"63(\s+TipRad)", r"big\1", "`TipRad` is 'big'"),
        (r"^.*GBRatio.*\n", "", "no entry `GBRatio`"),
        (r"_Tower\.dat", "_Gone.dat", r"\(TwrFile\) .*_Gone.dat does not exist"),
    ],
)
def test_a_bad_deck_is_named(deck, pattern, replacement, words):
    edit(deck.with_name("NRELOffshrBsline5MW_Onshore_ElastoDyn.dat"), pattern, replacement)
    with pytest.raises(PydisconError, match=words):
        import_deck(deck)


def test_a_description_with_uneven_columns_is_refused(tmp_path):
    (path := tmp_path / "t.json").write_text(
        BUILT_IN_PATH.read_text().replace('"chord_m": [3.542,', '"chord_m": [')
    )
    with pytest.raises(PydisconError, match="`chord_m` must hold as many values as `span_m`"):
        read_turbine(path)


def test_published_mass_and_pitch_schedule():
    """Jonkman et al. 2009, tables 2-2 and 7-1."""
    assert blade_beam(built_in_turbine()).mass_kg.sum() == pytest.approx(17740, rel=0.015)
    rotor = SteadyRotor(built_in_turbine())
    for wind, pitch_deg in {14: 8.70, 18: 14.92, 25: 23.47}.items():
        found = rotor.trim(wind, Config().ratings).pitch_rad
        assert np.degrees(found) == pytest.approx(pitch_deg, abs=0.4)


def test_equivalent_load_of_a_sine_is_its_range():
    sine = 3 * np.sin(2 * np.pi * np.arange(40000) / 100)
    assert equivalent_load(sine, 0.01) == pytest.approx(6, rel=0.002)


def test_dirlik_agrees_with_rainflow_counting():
    frequency = np.fft.rfftfreq(200_000, 0.02)
    spectrum = np.exp(-((frequency - 1.7) ** 2) / 0.1) + np.exp(-((frequency - 0.6) ** 2) / 0.01)
    phase = np.exp(2j * np.pi * np.random.default_rng(0).random(len(frequency)))
    series = np.fft.irfft(200_000 * np.sqrt(0.5 * spectrum * frequency[1]) * phase)
    moments = frequency[1] * spectrum @ frequency[:, None] ** [0, 1, 2, 4]
    assert spectral_equivalent_load(moments) == pytest.approx(equivalent_load(series, 0.02), 0.04)
