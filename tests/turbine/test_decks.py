"""Decks that OpenFAST runs are read as it reads them."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from helpers import needs_openfast
from msgspec.structs import replace

from pycore import PydisconError
from pycore.commissioning.init import commission
from pycore.sim.openfast.editing import DeckCopy
from pycore.sim.openfast.runner import find_openfast
from pycore.turbine.coefficients import coefficients
from pycore.turbine.description import built_in_turbine
from pycore.turbine.importers.deck import DeckFile
from pycore.turbine.importers.openfast import import_deck
from pycore.turbine.modes import blade_beam, loaded_tower, modal_mass
from pycore.turbine.performance import drivetrain_inertia_kg_m2

MAIN, POLAR = "NREL-5MW.fst", "Airfoils/NACA64_A17.dat"
STRUCTURE, TOWER, AERO, SERVO = (
    f"NRELOffshrBsline5MW_Onshore_{name}.dat"
    for name in ("ElastoDyn", "ElastoDyn_Tower", "AeroDyn15", "ServoDyn")
)
BLADE, SHAPE = "NRELOffshrBsline5MW_Blade.dat", "NRELOffshrBsline5MW_AeroDyn_blade.dat"
ROW = r"^ *(\S+E\S+) +(\S+E\S+) +(\S+E\S+) +(\S+E\S+) +(\S+E\S+)"


@pytest.fixture
def deck(decks, tmp_path):
    return shutil.copytree(decks / "NREL-5MW", tmp_path / "deck") / MAIN


def edit(deck, name, pattern, replacement):
    text, count = re.subn(pattern, replacement, (deck.parent / name).read_text(), flags=re.M)
    assert count, pattern
    (deck.parent / name).write_text(text)


def put(deck, name, **values):
    for label, value in values.items():
        spelt = re.sub(r"(\d)$", r"\\(?\1\\)?", label)
        edit(deck, name, rf"^ *\S+(?= +{spelt}\s)", str(value))


def include(deck, name, pattern, spelling):
    """Moves what matches into a file of its own; for a range of lines, between two others."""
    moved = re.search(pattern, (deck.parent / name).read_text(), re.M)[0]
    part = (deck.parent / name).with_name(re.search(r"\w+\.txt", spelling)[0])
    part.write_text(f"{moved}\n" if " in " not in spelling else f"no\n{moved}\nno\n")
    edit(deck, name, pattern, spelling)


def without_labels(deck):
    for name in (MAIN, STRUCTURE, TOWER, SHAPE):
        edit(deck, name, r"^( *\S+) +[A-Za-z][\w()]* +- .*", r"\1  anything")


def swapped_columns(deck):
    edit(deck, SHAPE, ROW, r"\1 \3 \5 \2 \4")
    edit(deck, SHAPE, r"BlCrvAC +BlSwpAC +BlCrvAng +BlTwist", "BlSwpAC BlTwist BlCrvAC BlCrvAng")


def another_column(deck):
    edit(deck, BLADE, ROW, r"\g<0> 7.0")
    edit(deck, BLADE, r"EdgStff", "EdgStff GJStff")


def swapped_labels(deck):
    edit(deck, STRUCTURE, r"TipRad|HubRad", lambda m: "HubRad" if m[0] == "TipRad" else "TipRad")


RESPELLINGS = [
    another_column,
    swapped_columns,
    swapped_labels,
    lambda deck: edit(deck, POLAR, r"(NumAlf.*\n)(!.*\n)+", r"\1"),
    lambda deck: edit(deck, POLAR, r"(NumAlf.*\n)", r"\1! 1 2 3\n\n# more\n"),
    lambda deck: edit(deck, POLAR, r"^( *-?\d+\.\d+) +(\S+) +(\S+) +(-?\d\S+)$", r"\1,\2, \3,\4"),
    lambda deck: edit(deck, AERO, r'^"Airfoils/DU30', r'! "thick.dat"\n\g<0>'),
    lambda deck: edit(deck, AERO, r"(AFNames|ADBlFile\(\d\)).*", ""),
    lambda deck: edit(deck, SERVO, r"^ *(\S+) +(GenEff|YawSpr)", r"\2 \1"),
    lambda deck: edit(deck, SERVO, r"^NREL.*", "50 GenEff was tried before"),
    lambda deck: edit(deck, TOWER, r"(\d)E([-+]\d\d)", r"\1D\2"),
    lambda deck: edit(deck, STRUCTURE, r"^.*GBRatio", r"\n0.97d2, GBRatio"),
    lambda deck: edit(deck, STRUCTURE, r"^True", ".T."),
    lambda deck: edit(deck, BLADE, r"^.*AdjBlMs", r"! 2 AdjBlMs\n\g<0>"),
    lambda deck: include(deck, SERVO, r"^.*YawDamp.*", '@"part.txt"'),
    lambda deck: include(deck, AERO, r"^ *\d +TwrPotent.*", "@2-2 in lines.txt"),
    without_labels,
]


def assert_is_built_in(turbine):
    stock = built_in_turbine()
    assert replace(turbine, name=stock.name, credit=stock.credit) == stock


@pytest.mark.parametrize("respell", RESPELLINGS)
def test_another_spelling_is_the_same_turbine(deck, respell):
    respell(deck)
    assert_is_built_in(import_deck(deck))


def test_aerodyns_blade_needs_no_curve_angle(deck):
    edit(deck, SHAPE, ROW, r"\1 \2 \3 \5")
    edit(deck, SHAPE, "BlCrvAng", "")
    assert_is_built_in(import_deck(deck))


@needs_openfast
def test_openfast_agrees_that_those_spellings_change_nothing(deck, tmp_path):
    def output(main):
        subprocess.run([find_openfast(), main.name], cwd=main.parent, check=True)
        return np.loadtxt(main.with_suffix(".out"), skiprows=8)

    put(deck, MAIN, TMax=0.05, OutFileFmt=1)
    put(deck, SERVO, PCMode=0, VSContrl=0)
    put(deck, "NRELOffshrBsline5MW_InflowWind.dat", WindType=1)
    stock = output(deck)
    for respell in RESPELLINGS:
        respell(deck)
    assert np.array_equal(output(deck), stock)
    copy = DeckCopy(deck).write(tmp_path / "copy")
    shutil.rmtree(deck.parent)
    assert np.array_equal(output(copy), stock)
    assert_is_built_in(import_deck(copy))


def test_an_edit_changes_only_its_value(deck):
    without_labels(deck)
    edit(deck, SERVO, r"^ *(\S+) +(GenEff)", r"\2 \1")
    copy = DeckCopy(deck)
    structure, servo = copy.child(copy.main, "EDFile"), copy.child(copy.main, "ServoFile")
    before = structure.lines + servo.lines
    structure.set("HubRad", 2.5)
    servo.set("GenEff", 90)
    changed = [
        b.split()[:2] for a, b in zip(before, structure.lines + servo.lines, strict=True) if a != b
    ]
    assert changed == [["2.5", "anything"], ["GenEff", "90"]]


def test_the_copy_follows_every_name_on_a_line_and_the_roots_of_families(tmp_path):
    for name in ("a.dat", "sub/b.dat", "semi.1", "DISCON.IN"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(name)
    text = '"a.dat" "sub/b.dat" BStCfiles\n"semi" PotFile\n"DISCON" DLL_ProcName\n'
    (tmp_path / "main.fst").write_text(text)
    copy = DeckFile(DeckCopy(tmp_path / "main.fst").write(tmp_path / "copy"))
    held = [(tmp_path / "copy" / name).read_text().strip() for name in copy.words("BStCfiles")]
    assert held == ["a.dat", "sub/b.dat"]
    assert (copy.named_path("PotFile"), copy.word("DLL_ProcName")) == (tmp_path / "semi", "DISCON")


@pytest.mark.parametrize(
    ("name", "pattern", "replacement", "words"),
    [
        (SHAPE, "BlChord", "Width", "no column has the heading `BlChord`"),
        (TOWER, r"11(?= +NTwInpSt)", "12", "`NTwInpSt` is 12, but row 12"),
        (SERVO, r"^.*GenEff.*", "@gone.txt", "`GenEff`; it includes gone.txt, which does not"),
        (SERVO, r"^.*GenEff.*", f"@{SERVO}", "includes itself"),
        (STRUCTURE, r"True(?= +EdgeDOF)", "1", "`EdgeDOF` is '1'; make it True or False"),
    ],
)
def test_what_openfast_refuses_is_named(deck, name, pattern, replacement, words):
    edit(deck, name, pattern, replacement)
    with pytest.raises(PydisconError, match=words):
        import_deck(deck)


def test_a_locked_shaft_needs_no_stiffness(deck):
    put(deck, STRUCTURE, DTTorSpr=0)
    with pytest.raises(PydisconError, match="shaft_stiffness"):
        import_deck(deck)
    put(deck, STRUCTURE, DrTrDOF=False)
    assert "shaft" in import_deck(deck).locked


def test_a_lumped_mass_lowers_the_towers_frequency(deck):
    """In OpenFAST 5 this tower rings down at 0.288 Hz, and at 0.324 without the mass."""
    with (deck.parent / TOWER).open("a") as file:
        file.write("--- LUMPED ---\n1 NTwCMass\nFraction Mass\n(-) (kg)\n0.95 150000\n")
    towers = [loaded_tower(one, side_side=False) for one in (import_deck(deck), built_in_turbine())]
    heavy, stock = (min(np.linalg.eigvals(np.linalg.solve(t.mass, t.stiffness))) for t in towers)
    assert np.sqrt(heavy / stock) == pytest.approx(0.288 / 0.324, abs=0.01)


@pytest.mark.parametrize(
    ("mode", "reynolds", "settings", "lift"),
    [(1, (1, 9), (0, 0), 1), (3, (1, 1), (-10, 30), 1.25), (2, (0.01, 0.1), (0, 0), 2)],
)
def test_a_polar_is_taken_between_its_tables(deck, mode, reynolds, settings, lift):
    tables = (
        f"{re_1e6} Re\n{setting} UserProp\nFalse InclUAdata\n2 NumAlf\n-180 {n} 1 0\n180 {n} 1 0\n"
        for n, (re_1e6, setting) in enumerate(zip(reynolds, settings, strict=True), 1)
    )
    head = "1 InterpOrd\n1 NonDimArea\n0 NumCoords\n2 NumTabs\n"
    (deck.parent / POLAR).write_text(head + "".join(tables))
    put(deck, AERO, AFTabMod=mode)
    turbine = import_deck(deck)
    assert turbine.blade_shape.airfoils[-1].lift == (lift, lift)
    assert any("several tables" in note for note in turbine.omissions) == (mode > 1)


def test_the_bar_10_has_its_flaps_at_rest(decks):
    turbine = import_deck(decks / "BAR_10/BAR_10.fst")
    best = coefficients(turbine, np.arange(9.0, 12.0), np.arange(-2.0, 3.0), 0.0).power.max()
    assert best == pytest.approx(0.466, abs=0.012)  # 0.424 with the first table


def test_beamdyns_sections_give_the_blade_that_elastodyns_do(deck):
    put(deck, MAIN, CompElast=2)
    put(deck, STRUCTURE, EdgeDOF=False)
    (deck.parent / BLADE).unlink()
    turbine = import_deck(deck)
    beams = blade_beam(turbine), blade_beam(built_in_turbine())
    ours, stock = (np.sqrt(np.diag(b.stiffness) / np.diag(modal_mass(b))) for b in beams)
    # ElastoDyn's file has the same sections, and makes them heavier by `AdjBlMs`.
    assert ours == pytest.approx(stock * np.sqrt(1.04536), rel=0.02)
    assert beams[0].mass_kg.sum() * 1.04536 == pytest.approx(beams[1].mass_kg.sum(), rel=0.01)
    assert not turbine.locked


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({STRUCTURE: {"PreCone2": -3, "TipMass3": 9}}, "differ in `PreCone` and `TipMass`"),
        ({AERO: {"ADBlFile2": '"other.dat"'}}, "differ in `ADBlFile`"),
        ({STRUCTURE: {"OverHang": 5}, AERO: {"TwrShadow": 1}}, "downwind"),
        ({STRUCTURE: {"NumBl": 2, "TeetDOF": True}}, "teeters"),
        ({STRUCTURE: {"Furling": True}}, "furls"),
        ({STRUCTURE: {"PitchDOF": True}}, "actuators"),
        ({AERO: {"Wake_Mod": 3}}, "OLAF"),
        ({AERO: {"TipLoss": False}}, "`TipLoss`"),
        ({SERVO: {"NumTStC": 1}}, "structural controllers on the tower"),
        ({MAIN: {"MirrorRotor": "T"}}, "mirrored"),
    ],
)
def test_what_is_left_out_gets_a_note(deck, changes, words):
    shutil.copy(deck.parent / SHAPE, deck.parent / "other.dat")
    edit(deck, "other.dat", r"3\.5420+E", "3.6E")
    for name, values in changes.items():
        put(deck, name, **values)
    [note] = import_deck(deck).omissions
    assert words in note


def test_each_rotor_has_its_own_files_whatever_the_labels(deck):
    put(deck, MAIN, NRotors=2, MirrorRotor="F F")
    second = '--- rotor 2\n"second.dat"\n"a"\n"b"\n"c"\n"servo_2.dat"'
    edit(deck, MAIN, r"^.*SoilFile.*", rf"\g<0>\n{second}")
    main = DeckFile(deck)
    assert (main.word("EDFile", 1), main.word("ServoFile", 1)) == ("second.dat", "servo_2.dat")
    assert import_deck(deck).omissions == ("The deck has 2 rotors; only the first is described.",)


def test_the_configuration_takes_the_decks_zero_of_azimuth(deck):
    put(deck, STRUCTURE, AzimB1Up=180)
    for given in ({}, {"power_w": 4e6}):
        made = commission(import_deck(deck), deck, given, plain_law=True)
        assert made.config.host.azimuth_up_deg == 180


def test_two_blades_weigh_less_and_want_a_higher_tip_speed_ratio(deck):
    put(deck, STRUCTURE, NumBl=2)
    turbines = import_deck(deck), built_in_turbine()
    ratios = np.arange(6.0, 12.0, 0.25)
    two, three = (coefficients(one, ratios, np.zeros(1)).power[:, 0] for one in turbines)
    # At the same loading of the disc, the ratio goes as the root of the blades' number.
    assert ratios[two.argmax()] / ratios[three.argmax()] == pytest.approx(1.5**0.5, rel=0.07)
    assert 0.9 * three.max() < two.max() < three.max()
    lighter, stock = (97**2 * drivetrain_inertia_kg_m2(one) for one in turbines)
    assert stock - lighter == pytest.approx(38.76e6 / 3, rel=0.01)  # Jonkman et al. 2009
