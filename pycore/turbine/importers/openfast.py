"""Makes a turbine description from an OpenFAST deck's ElastoDyn and AeroDyn files."""

from pathlib import Path
from typing import Any

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.documents import validate
from pycore.turbine.description import Turbine
from pycore.turbine.importers.deck import DeckFile, resolve

FREEDOM_FLAGS = {
    "fore_aft_1": "TwFADOF1",
    "fore_aft_2": "TwFADOF2",
    "side_side_1": "TwSSDOF1",
    "side_side_2": "TwSSDOF2",
    "yaw": "YawDOF",
    "shaft": "DrTrDOF",
    "flap_1": "FlapDOF1",
    "flap_2": "FlapDOF2",
    "edge_1": "EdgeDOF",
}


def import_deck(path: Path) -> Turbine:
    main = DeckFile(path, "OpenFAST deck")
    _refuse_other_models(main)
    structure, aero = main.child("EDFile"), main.child("AeroFile")
    if structure.number("NumBl") != 3:
        raise PydisconError(
            f"{structure.path}: `NumBl` is not 3, and only three blades are modelled or "
            "controlled. `discon identify` still finds such a turbine's drivetrain modes in a log."
        )
    if main.number("CompElast") == 2:
        _require_blade_data(structure)
    has_servo = resolve(path.parent, main.word("ServoFile")).is_file()
    servo = main.child("ServoFile") if main.number("CompServo") or has_servo else None
    yaw_stiffness = servo.number("YawSpr") if servo and main.number("CompServo") else 0.0
    locked = {name for name, flag in FREEDOM_FLAGS.items() if not structure.flag(flag)}
    content = {
        "name": path.stem,
        "omissions": _omissions(main, structure),
        "support": _support(main, structure),
        "locked": sorted(locked if yaw_stiffness else locked | {"yaw"}),
        "air_density_kg_m3": aero.number("AirDens", main.number("AirDens", 1.225)),
        "rotor": {
            "tip_radius_m": structure.number("TipRad"),
            "hub_radius_m": structure.number("HubRad"),
            "precone_deg": structure.number("PreCone(1)"),
            "shaft_tilt_deg": structure.number("ShftTilt"),
            "overhang_m": structure.number("OverHang"),
            "shaft_above_tower_m": structure.number("Twr2Shft"),
            "hub_mass_kg": structure.number("HubMass"),
            "hub_inertia_kg_m2": structure.number("HubIner"),
            "hub_offset_m": structure.number("HubCM"),
        },
        "drivetrain": {
            "gear_ratio": abs(structure.number("GBRatio")),
            "generator_inertia_kg_m2": structure.number("GenIner"),
            "shaft_stiffness_nm_rad": structure.number("DTTorSpr"),
            "shaft_damping_nm_s_rad": structure.number("DTTorDmp"),
            "gearbox_efficiency": _ratio(structure.number("GBoxEff")),
            "generator_efficiency": _ratio(servo.number("GenEff")) if servo else 1.0,
        },
        "nacelle": {
            "mass_kg": structure.number("NacMass"),
            "centre_m": [structure.number(f"NacCM{axis}n") for axis in "xyz"],
            "yaw_inertia_kg_m2": structure.number("NacYIner"),
            "yaw_bearing_mass_kg": structure.number("YawBrMass"),
            "yaw_stiffness_nm_rad": yaw_stiffness,
            "yaw_damping_nm_s_rad": servo.number("YawDamp") if servo else 0.0,
        },
        "tower": _tower(structure, aero),
        "blade_structure": _blade_structure(structure),
        "blade_shape": _blade_shape(aero),
    }
    return validate(content, Turbine, f"the turbine in {path}")


def _refuse_other_models(main: DeckFile) -> None:
    if main.number("CompElast") not in (1, 2):
        raise PydisconError(f"{main.path}: `CompElast` must be 1 or 2, for ElastoDyn's data.")
    if main.number("CompAero") != 2:
        raise PydisconError(f"{main.path}: `CompAero` must be 2, for AeroDyn's data.")
    if main.has("MHK") and main.word("MHK") != "0":
        raise PydisconError(f"{main.path} is a water turbine (`MHK`); give a wind turbine's deck.")


def _require_blade_data(structure: DeckFile) -> None:
    if not resolve(structure.path.parent, structure.word("BldFile(1)")).is_file():
        raise PydisconError(
            f"{structure.path}: the blades are given for BeamDyn only, which we cannot read. Name "
            "an ElastoDyn blade file as `BldFile(1)` to (3); OpenFAST may go on using BeamDyn."
        )


def _support(main: DeckFile, structure: DeckFile) -> str:
    if not any(structure.flag(f"Ptfm{motion}DOF") for motion in ("Sg", "Sw", "R", "P")):
        return "rigid"
    afloat = main.number("CompHydro", 0) and not main.number("CompSub", 0)
    return "floating" if afloat or main.number("CompMooring", 0) else "flexible"


def _omissions(main: DeckFile, structure: DeckFile) -> list[str]:
    found = {
        "The deck's blades are BeamDyn's; ElastoDyn's blade data stand in for them.": (
            main.number("CompElast") == 2
        ),
        "The substructure or platform is taken as rigid, so tower frequencies are too high.": (
            _support(main, structure) != "rigid"
        ),
        "The deck's blades differ; blade 1 stands for all three.": (
            len({structure.child(f"BldFile({blade})").text for blade in (1, 2, 3)}) > 1
        ),
    }
    return [text for text, applies in found.items() if applies]


def _ratio(percent: float) -> float:
    return float(f"{percent / 100:.10g}")


def _column(values: Floats) -> list[float]:
    return [float(f"{value:.8g}") for value in values]


def _mode(file: DeckFile, shape: str, damping: str, tuner: str | None = None) -> dict[str, Any]:
    return {
        "shape": [file.number(f"{shape}({power})") for power in range(2, 7)],
        "damping_ratio": _ratio(file.number(damping)),
        "stiffness_factor": file.number(tuner) if tuner else 1.0,
    }


def _tower(structure: DeckFile, aero: DeckFile) -> dict[str, Any]:
    file = structure.child("TwrFile")
    table = file.table("TowProp")
    outline = aero.table("TowProp") if aero.number("TwrPotent") else np.zeros((0, 2))
    return {
        "base_height_m": structure.number("TowerBsHt"),
        "top_height_m": structure.number("TowerHt"),
        "fraction": _column(table[:, 0]),
        "mass_kg_m": _column(table[:, 1] * file.number("AdjTwMa")),
        "fore_aft_stiffness_nm2": _column(table[:, 2] * file.number("AdjFASt")),
        "side_side_stiffness_nm2": _column(table[:, 3] * file.number("AdjSSSt")),
        "fore_aft_modes": [
            _mode(file, f"TwFAM{n}Sh", f"TwrFADmp({n})", f"FAStTunr({n})") for n in (1, 2)
        ],
        "side_side_modes": [
            _mode(file, f"TwSSM{n}Sh", f"TwrSSDmp({n})", f"SSStTunr({n})") for n in (1, 2)
        ],
        "elements": int(structure.number("TwrNodes")),
        "outline_height_m": _column(outline[:, 0]),
        "outline_diameter_m": _column(outline[:, 1]),
    }


def _blade_structure(structure: DeckFile) -> dict[str, Any]:
    file = structure.child("BldFile(1)")
    table = file.table("BldProp")
    # Before v5 a pitch-axis column stands second.
    twist, mass, flap, edge = table[:, 1:5].T if table.shape[1] == 5 else table[:, 2:6].T
    return {
        "fraction": _column(table[:, 0]),
        "twist_deg": _column(twist),
        "mass_kg_m": _column(mass * file.number("AdjBlMs")),
        "flap_stiffness_nm2": _column(flap * file.number("AdjFlSt")),
        "edge_stiffness_nm2": _column(edge * file.number("AdjEdSt")),
        "flap_modes": [
            _mode(file, f"BldFl{n}Sh", f"BldFlDmp({n})", f"FlStTunr({n})") for n in (1, 2)
        ],
        "edge_mode": _mode(file, "BldEdgSh", "BldEdDmp(1)"),
        "elements": int(structure.number("BldNodes")),
        "tip_mass_kg": structure.number("TipMass(1)"),
    }


def _blade_shape(aero: DeckFile) -> dict[str, Any]:
    table = aero.child("ADBlFile(1)").table("BldAeroNodes")
    return {
        "span_m": _column(table[:, 0]),
        "prebend_m": _column(table[:, 1]),
        "twist_deg": _column(table[:, 4]),
        "chord_m": _column(table[:, 5]),
        "airfoil": [int(number) - 1 for number in table[:, 6]],
        "airfoils": [_airfoil(aero, name) for name in aero.value("AFNames")],
    }


def _airfoil(aero: DeckFile, name: str) -> dict[str, Any]:
    file = DeckFile(resolve(aero.path.parent, name), "input file (AFNames)")
    table = file.table("AFCoeff" if file.has("AFCoeff") else "AFCoeff_1")
    if len(table) == 1:  # a cylinder: one row stands for every angle
        table = np.repeat(table, 2, axis=0)
        table[:, int(aero.number("InCol_Alfa")) - 1] = -180, 180
    table = np.column_stack([np.zeros(len(table)), table])  # column 0 means "none"
    columns = {"angle_deg": "Alfa", "lift": "Cl", "drag": "Cd", "moment": "Cm"}
    return {"name": file.path.stem} | {
        key: _column(table[:, int(aero.number(f"InCol_{label}"))]) for key, label in columns.items()
    }
