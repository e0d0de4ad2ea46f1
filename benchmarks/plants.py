"""Decks of several NREL 5 MW rotors, from ROSCO's examples, with no controller set up."""

import shutil
from itertools import pairwise
from pathlib import Path

from pycore.commissioning.rotors import content_of, open_input, turbines_of
from pycore.sim import rosco
from pycore.sim.openfast.editing import DeckCopy, InputFile

SPACING_M = 504.0  # four diameters
_ROTOR_Y_M = 70.0


def _stock(wind_m_s: float) -> DeckCopy:
    deck = DeckCopy(rosco.deck_path(Path(), rosco.DEFAULT_DECK))
    deck.main.set_if_present(DT=0.025, ModCoupling=3, DT_Out=0.1, OutFileFmt=2, Echo=False)
    deck.child(deck.main, "InflowFile").set_if_present(WindType=1, HWindSpeed=wind_m_s, PLExp=0.2)
    return deck


def _save(file: InputFile) -> None:
    file.origin.write_bytes(content_of(file))


def write_farm(folder: Path, duration_s: float, wind_m_s: float) -> Path:
    """Three turbines in a row along the wind, which all name one deck."""
    folder.mkdir(parents=True, exist_ok=True)
    deck = _stock(wind_m_s)
    main = deck.write(folder / "turbine")
    example = rosco.rosco_folder() / "Examples" / "example_inputs" / "FASTFarm.fstf"
    farm = open_input(Path(shutil.copyfile(example, folder / "farm.fstf")))
    first, last = (turbine.line for turbine in turbines_of(farm))
    farm.lines[first : last + 1] = [
        f'{at * SPACING_M} 0 0 "turbine/{main.name}" {at * SPACING_M - 75} -75 5 10 10 10.5'
        for at in range(3)
    ]
    farm.set_if_present(NumTurbines=3, TMax=duration_s, DT_Low=2.0, DT_High=0.5)
    farm.set_if_present(NX_Low=66, NY_Low=25, NZ_Low=14, Y0_Low=-240, dX_Low=20, dY_Low=20)
    farm.set_if_present(dZ_Low=20, InflowFile=f"turbine/{deck.main.get('InflowFile')}")
    _save(farm)
    return farm.origin


def write_two_rotors(folder: Path, duration_s: float, checkpoint_s: float) -> Path:
    """Side by side on a rigid base, with one ServoDyn file. The second starts slower."""
    deck = _stock(9.0)
    main = deck.main
    main.set_if_present(NRotors=2, CompSub=1, TMax=duration_s, ChkptTime=checkpoint_s)
    main.set("SubFile", "base.dat")
    main.lines[main.line_of("MirrorRotor")] = "F F  MirrorRotor"
    first = deck.child(main, "EDFile")
    second = deck.duplicate(first)
    for structure, side, speed_rpm in ((first, -1, 12.0), (second, 1, 9.0)):
        structure.set_if_present(PtfmRefyt=side * _ROTOR_Y_M, PtfmCMyt=side * _ROTOR_Y_M)
        structure.set("RotSpeed", speed_rpm)
    labels = "BDBldFile(1)", "BDBldFile(2)", "BDBldFile(3)", "ServoFile"
    further = [main.lines[main.line_of(label)] for label in labels]
    at = main.line_of("SoilFile") + 1
    main.lines[at:at] = ["--- ROTOR 2 ---", f'"{second.name}"  EDFile', *further]
    _double_rotor_sections(deck.child(main, "AeroFile"))
    path = deck.write(folder)
    _write_base(folder / "base.dat")
    return path


def _double_rotor_sections(aero: InputFile) -> None:
    """AeroDyn reads its blades, and then each of four sections, once for each rotor."""
    starts = [aero.line_of(label) - 1 for label in ("VolHub", "VolNac", "TFinAero", "NumTwrNds")]
    edges = [aero.line_of("ADBlFile(1)"), *starts, aero.line_of("SumPrint") - 1]
    doubled = [line for at, end in pairwise(edges) for line in aero.lines[at:end] * 2]
    for at in range(3, 6):
        doubled[at] = doubled[at].replace(f"ADBlFile({at - 2})", f"ADBlFile({at + 1})")
    aero.lines[edges[0] : edges[-1]] = doubled


def _write_base(path: Path) -> None:
    """OpenFAST wants SubDyn under several rotors. This has a stub of pile under each."""
    example = "rosco:IEA-15-240-RWT/IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile_SubDyn.dat"
    base = open_input(Path(shutil.copyfile(rosco.deck_path(Path(), example), path)))
    tables = {
        "NJoints": [
            f"{n + 1} 0 {(n // 2 * 2 - 1) * _ROTOR_Y_M} {n % 2 * 5 - 5} 1 0 0 0 0" for n in range(4)
        ],
        "NReact": [f'{joint} 1 1 1 1 1 1 ""' for joint in (1, 3)],
        "NInterf": [f"{2 * rotor} {rotor} 1 1 1 1 1 1" for rotor in (1, 2)],
        "NMembers": [f"{n} {2 * n - 1} {2 * n} 1 1 1c 0" for n in (1, 2)],
        "NCmass": [],
        "NMOutputs": [],
    }
    for label, rows in tables.items():
        at = base.line_of(label) + 3
        base.lines[at : at + int(base.get(label))] = rows
        base.set(label, len(rows))
    base.lines[base.line_of("NMOutputs") + 4 :] = ["END"]
    base.set_if_present(Echo=False, SumPrint=False)
    _save(base)
