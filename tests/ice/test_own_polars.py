"""Iced polars that the user supplies: their files, their places, and the study with them."""

import numpy as np
import pytest
from helpers import discon_json

from pycore import PydisconError
from pycore.ice.study.own_polars import own_polars
from pycore.ice.study.polar_file import read_polar
from pycore.turbine.description import built_in_turbine

SHAPE = built_in_turbine().blade_shape
ROWS = [[-5, -0.2, 0.031], [0, 0.35, 0.025], [5, 0.8, 0.04], [12.5, 0.9, 0.15]]


def text(row="{} {} {}", head="", rows=ROWS):
    return head + "".join(row.format(*one) + "\n" for one in rows)


@pytest.fixture
def file(tmp_path):
    def write(content, encoding="utf-8"):
        (path := tmp_path / "iced.txt").write_text(content, encoding)
        return path

    return write


@pytest.mark.parametrize(
    "content",
    [
        text(),
        text("{}, {}, {},", "alpha, cl, cd, cm\n"),
        text(rows=ROWS[::-1] + ROWS[:1]),
        text("{2},{0},x,{1}", "Run 7, 2 March\n\nCd,Angle of attack (deg),Note,Lift coefficient\n"),
        text("{};{};{}", "α [°];C_L;C_D\n").replace(".", ","),
        text("{}\t{}\t{}", "# alpha\tcl\tcd\n") + "\nEnd of table\n",
        text(head="aoa cl cd\n(rad) (-) (-)\n", rows=[[np.radians(a), *r] for a, *r in ROWS]),
        text(
            "  {} {} {} 0.01 0.5",
            " XFOIL Version 6.99\n 1 1 Reynolds number fixed\n Mach = 0.000 Re = 1.000 e 6\n"
            "  alpha CL CD CDp Top_Xtr\n ------ ---- ---- ---- ----\n",
        ),
        text(head="Old AeroDyn\n1 Number of tables\n9.0 Stall angle (deg)\n") + "EOT\n",
        "! new\n2 NumTabs\n" + text(head="4 NumAlf\n! a b c\n") + "1 NumAlf\n0 0 0.5\n",
    ],
)
def test_each_way_of_writing_a_polar_reads_the_same(file, content):
    assert read_polar(file(content, "utf-16")) == pytest.approx(np.array(ROWS))


def test_a_real_aerodyn_file_gives_the_deck_s_polar(decks):
    foil = SHAPE.airfoils[-1]
    table = read_polar(next((decks / "NREL-5MW").rglob(f"{foil.name}.dat")))
    assert table == pytest.approx(np.c_[foil.angle_deg, foil.lift, foil.drag, foil.moment])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no rows of angle, lift and drag"),
        (text("{0} {2} {1}"), "check that the columns"),
        (text("{} {} {} 1 2"), "5 columns and no known headings"),
        (text(head="alpha cl cm\n"), "line 1 has no headings for the drag"),
        (text(head="alpha cl cd cl\n"), "2 headings for the lift"),
        (text().replace("0.8", "O.8"), "line 3: 'O.8' under lift is not a number"),
        (text("{},{},{}").replace("0.8", ""), "line 3 has no lift"),
        (text(rows=[[np.radians(a), *rest] for a, *rest in ROWS]), "in degrees"),
        (text(rows=[*ROWS, [5, 0.7, 0.04]]), "different values for the angle 5"),
        (text(rows=[[a, 100 * lift, drag] for a, lift, drag in ROWS]), "holds 90"),
        (text().replace("-5", "#N/A"), "line 1 has no angle"),
        (text(head="9 NumAlf\n"), "`NumAlf` is 9, but 4 rows"),
    ],
)
def test_a_bad_polar_is_refused_with_its_cause(file, content, words):
    with pytest.raises(PydisconError, match=f"iced.txt.*{words}"):
        read_polar(file(content))


@pytest.mark.parametrize(
    ("place", "first", "last"),
    [("", 5, 19), ("naca64_a17", 13, 19), ("7", 7, 7), ("12-19", 12, 19), ("40-61.5m", 13, 19)],
)
def test_a_place_names_its_stations(file, place, first, last):
    assert own_polars(SHAPE, [(place, file(text()))]).uses[0].stations == [*range(first, last + 1)]


@pytest.mark.parametrize(
    ("places", "words"),
    [
        (["40-61"], "stations 1 to 19.*add `m`"),
        (["11-13m"], "no station lies in"),
        (["tip"], "one of the airfoils Cylinder1"),
        (["10-13", "NACA64_A17"], "station 13, at 43.05 m, is given both"),
    ],
)
def test_a_bad_place_is_refused(file, places, words):
    with pytest.raises(PydisconError, match=words):
        own_polars(SHAPE, [(place, file(text())) for place in places])


def test_a_short_table_fades_into_the_clean_polar_without_a_step(file):
    iced, clean = own_polars(SHAPE, [("19", file(text()))]).airfoils[18], SHAPE.airfoils[-1]

    def at(foil, part, angles):
        return np.interp(angles, foil.angle_deg, getattr(foil, part))

    assert at(iced, "lift", [5, 12.5, 12.51]) == pytest.approx([0.8, 0.9, 0.9], abs=0.002)
    for part, angles in ("lift", [-90, -20, 28, 170]), ("drag", [-20, 28]), ("moment", [0, 5]):
        assert at(iced, part, angles) == pytest.approx(at(clean, part, angles))


def test_the_unsafe_winds_follow_the_polars_and_not_the_mass(decks):
    """The GL load alone is unsafe from 10 to 14.5 m/s."""
    names = [foil.name for foil in SHAPE.airfoils[2:]]
    given = [f"--polar={name}={next((decks / 'NREL-5MW').rglob(f'{name}.dat'))}" for name in names]
    damping = discon_json("ice", *given)["damping"]
    assert damping["unsafe_winds_m_s"] == [] and len(damping["polars"]) == 6
    clean_kw, iced_kw = ([s["shaft_power_kw"] for s in damping[key]] for key in ("clean", "iced"))
    assert iced_kw == pytest.approx(clean_kw)
