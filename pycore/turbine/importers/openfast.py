"""Makes a turbine description from an OpenFAST deck's ElastoDyn and AeroDyn files."""

from pathlib import Path
from typing import Any

import numpy as np
from msgspec import to_builtins

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.documents import validate
from pycore.turbine.description import Turbine
from pycore.turbine.importers import blade_tables
from pycore.turbine.importers.beamdyn import beam_structure
from pycore.turbine.importers.deck import DeckFile, major_version, resolve
from pycore.turbine.importers.omissions import omissions
from pycore.turbine.importers.platform import read_platform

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
_BLADE_FREEDOMS = {"flap_1", "flap_2", "edge_1"}
# The operating point at which polars for several Reynolds numbers are taken.
_TIP_SPEED_M_S, _WIND_M_S = 75.0, 9.0
# A locked shaft's stiffness is not used, so a deck may give none.
_LOCKED_SHAFT_NM_RAD = 1e12


def import_deck(path: Path) -> Turbine:
    main = DeckFile(path, "OpenFAST deck")
    _refuse_other_models(main)
    structure, aero = main.child("EDFile"), main.child("AeroFile")
    if (blades := structure.number("NumBl")) not in (2, 3):
        raise PydisconError(
            f"{structure.path}: `NumBl` is {blades:g}, and only two or three blades are modelled."
        )
    runs_servo = main.number("CompServo")
    has_servo = runs_servo or main.named_path("ServoFile").is_file()
    servo = main.child("ServoFile") if has_servo else None
    yaw_stiffness = servo.number("YawSpr") if servo and runs_servo else 0.0
    locked = {name for name, flag in FREEDOM_FLAGS.items() if not structure.flag(flag)}
    if main.number("CompElast") == 2:  # BeamDyn's blades bend whatever ElastoDyn's flags say
        locked -= _BLADE_FREEDOMS
    shaft_stiffness = structure.number("DTTorSpr") or _LOCKED_SHAFT_NM_RAD * ("shaft" in locked)
    support = _support(main, structure)
    shape, polar_notes = _blade_shape(main, structure, aero)
    platform, platform_notes = _platform(main, structure) if support == "floating" else (None, [])
    content = {
        "name": path.stem,
        "omissions": omissions(main, structure, aero, servo if runs_servo else None, support)
        + polar_notes
        + platform_notes,
        "support": support,
        "platform": platform,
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
            "blades": int(blades),
        },
        "drivetrain": {
            "gear_ratio": abs(structure.number("GBRatio")),
            "generator_inertia_kg_m2": structure.number("GenIner"),
            "shaft_stiffness_nm_rad": shaft_stiffness,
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
        "blade_structure": _blade_structure(main, structure),
        "blade_shape": shape,
    }
    return validate(content, Turbine, f"the turbine in {path}")


def _refuse_other_models(main: DeckFile) -> None:
    if main.number("CompElast") not in (1, 2):
        raise PydisconError(f"{main.path}: `CompElast` must be 1 or 2, for ElastoDyn's data.")
    if main.number("CompAero") != 2:
        raise PydisconError(f"{main.path}: `CompAero` must be 2, for AeroDyn's data.")
    if main.number("MHK", 0):
        raise PydisconError(f"{main.path} is a water turbine (`MHK`); give a wind turbine's deck.")


def _support(main: DeckFile, structure: DeckFile) -> str:
    if not any(structure.flag(f"Ptfm{motion}DOF") for motion in ("Sg", "Sw", "R", "P")):
        return "rigid"
    afloat = main.number("CompHydro", 0) and not main.number("CompSub", 0)
    return "floating" if afloat or main.number("CompMooring", 0) else "flexible"


def _platform(main: DeckFile, structure: DeckFile) -> tuple[Any, list[str]]:
    try:
        return to_builtins(read_platform(main, structure)), []
    except PydisconError as error:
        return None, [f"The platform is not described: {str(error).rstrip('.')}."]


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
    table = file.table("NTwInpSt", range(4))
    outline = aero.table("NumTwrNds", range(2)) if aero.number("TwrPotent") else np.zeros((0, 2))
    lumped = file.table("NTwCMass", range(2)) if file.has("NTwCMass") else np.zeros((0, 2))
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
        "lumped_fraction": _column(lumped[:, 0]),
        "lumped_mass_kg": _column(lumped[:, 1]),
    }


def _blade_structure(main: DeckFile, structure: DeckFile) -> dict[str, Any]:
    if main.number("CompElast") == 2:
        return beam_structure(
            main.child("BDBldFile(1)"), structure.number("TipRad") - structure.number("HubRad")
        )
    file = structure.child("BldFile(1)")
    columns = blade_tables.structure_columns(file, major_version(main))
    fraction, twist, mass, flap, edge = file.table("NBlInpSt", columns).T
    return {
        "fraction": _column(fraction),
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


def _blade_shape(
    main: DeckFile, structure: DeckFile, aero: DeckFile
) -> tuple[dict[str, Any], list[str]]:
    """With a note if one polar stands for several."""
    blade = aero.child("ADBlFile(1)")
    columns = blade_tables.shape_columns(blade, major_version(main))
    span, prebend, twist, chord, numbers = blade.table("NumBlNds", columns).T
    place = (structure.number("HubRad") + span) / structure.number("TipRad")
    viscosity = aero.number("KinVisc", main.number("KinVisc", 1.464e-5))
    reynolds = chord * np.hypot(_WIND_M_S, _TIP_SPEED_M_S * place) / viscosity
    airfoils, several = [], False
    for number, name in enumerate(blade_tables.airfoil_names(aero), 1):
        file = DeckFile(resolve(aero.path.parent, name), "input file (AFNames)")
        own = reynolds[numbers == number] if number in numbers else reynolds
        table = blade_tables.polar_in_use(aero, file, max(float(own.mean()), 1.0))
        keys = "angle_deg", "lift", "drag", "moment"
        airfoils.append(
            {"name": file.path.stem} | dict(zip(keys, map(_column, table.T), strict=True))
        )
        several |= file.number("NumTabs") > 1
    taken = {
        2: f"at the Reynolds numbers of a tip speed of {_TIP_SPEED_M_S:g} m/s",
        3: "at a control setting of zero, as with flaps at rest",
    }.get(int(aero.number("AFTabMod", 1)))
    shape = {
        "span_m": _column(span),
        "prebend_m": _column(prebend),
        "twist_deg": _column(twist),
        "chord_m": _column(chord),
        "airfoil": [int(number) - 1 for number in numbers],
        "airfoils": airfoils,
    }
    return shape, [f"Polars with several tables are taken {taken}."] if several and taken else []
