"""Applies a case to a copy of its base deck."""

from collections.abc import Callable
from math import degrees, pi
from pathlib import Path

from pycore.config.schema import read_setup
from pycore.errors import PydisconError
from pycore.files.documents import write_json
from pycore.installation import copy_library
from pycore.logs.channels import CHANNELS
from pycore.sim import rosco
from pycore.sim.faults import pitch_errors_rad
from pycore.sim.library import Foreign
from pycore.sim.openfast.blades import apply_blade_faults
from pycore.sim.openfast.editing import DeckCopy, InputFile
from pycore.sim.openfast.late_entries import complete
from pycore.sim.openfast.wiring import Demands, Fault, Rotor, mend
from pycore.sim.preparation import RUN_NAME, Prepared
from pycore.sim.rig.runtime import RigOrders
from pycore.sim.wind import write_field
from pycore.turbine.importers.deck import plain_label

_STRUCTURE_SIGNALS = (
    *("generator_speed", "rotor_speed", "azimuth", "shaft_torque", "thrust", "nacelle_heading"),
    *(f"{name}_{n}" for name in ("pitch", "root_out_of_plane", "root_in_plane") for n in (1, 2, 3)),
    *("hub_moment_y", "hub_moment_z", "tower_base_moment", "nod_acceleration", "yaw_acceleration"),
    *("tower_acceleration_x", "tower_acceleration_y", "tower_base_side_moment"),
    *("yaw_bearing_moment_z", "tip_deflection_1", "tip_deflection_2", "tip_deflection_3"),
)
# module: the main file's switch, and its entry for the module's file
_OFFSHORE = {
    "SeaState": ("CompSeaSt", "SeaStFile"),
    "HydroDyn": ("CompHydro", "HydroFile"),
    "SubDyn": ("CompSub", "SubFile"),
}


def write_case_deck(run: Prepared, remark: Callable[[str], None] = lambda text: None) -> Path:
    """Returns the main file. `remark` hears of what in it overrides the controller."""
    deck = DeckCopy(run.deck or rosco.deck_path(run.out, rosco.DEFAULT_DECK))
    main = deck.main
    if main.number("NRotors", 1) > 1:
        raise PydisconError(
            f"{main.origin} has several rotors, and a case is for one; run OpenFAST on it yourself."
        )
    for change in complete(main, deck.child):
        remark(change)
    structure, aero = deck.child(main, "EDFile"), deck.child(main, "AeroFile")
    servo, inflow = deck.child(main, "ServoFile"), deck.child(main, "InflowFile")
    _set_timing(run, main)
    _set_structure(run, structure, servo)
    _set_air(run, main, aero, inflow)
    _set_controller(run, servo)
    files = {"main": main, "ElastoDyn": structure, "AeroDyn": aero}
    files |= {"ServoDyn": servo, "InflowWind": inflow}
    files |= _offshore_files(deck)
    for file in files.values():
        file.set_if_present(Echo=False, SumPrint=False)
    for module, changes in run.case.openfast.changes.items():
        if module not in files:
            raise PydisconError(f"the deck does not use {module}; remove the changes to it.")
        for label, value in changes.items():
            files[module].set(label, value)
    _ask_for_loads(run, deck, structure)
    apply_blade_faults(run, deck, structure, aero)
    for fault in _wire(run, Rotor(main, servo, structure, main.number("TMax"))):
        remark(f"In the deck, {fault.effect}")
    _set_brake(run, main, structure, servo)
    return deck.write(run.out / "deck").rename(run.out / "deck" / f"{RUN_NAME}.fst")


def _offshore_files(deck: DeckCopy) -> dict[str, InputFile]:
    main = deck.main
    return {
        module: deck.child(main, label)
        for module, (switch, label) in _OFFSHORE.items()
        if main.has(switch) and main.get(switch) == "1"
    }


def _set_timing(run: Prepared, main: InputFile) -> None:
    step_s = run.case.step_s or main.number("DT")
    main.set("DT", step_s)
    main.set("TMax", run.case.duration_s)
    main.set("DT_Out", step_s * run.case.output_stride(step_s))
    # Only text is written as the run goes, so only that outlasts a library's crash.
    with_text = Foreign.among(run.library, run.config) is not None
    main.set_if_present(TStart=0, OutFileFmt=3 if with_text else 2, CompInflow=1)


def _set_structure(run: Prepared, structure: InputFile, servo: InputFile) -> None:
    for blade, error in enumerate(pitch_errors_rad(run.case.fault, 0.0), 1):
        structure.set(f"BlPitch({blade})", degrees(run.pitch_rad + error))
    structure.set("RotSpeed", run.rotor_speed_rad_s * 30 / pi)
    if run.case.start.azimuth_deg is not None:
        structure.set("Azimuth", run.case.start.azimuth_deg)
    structure.set("NacYaw", run.case.turbine.heading_deg)
    servo.set("YawNeut", run.case.turbine.heading_deg)
    drivetrain = run.turbine.drivetrain
    structure.set("DTTorSpr", drivetrain.shaft_stiffness_nm_rad)
    structure.set("DTTorDmp", drivetrain.shaft_damping_nm_s_rad)
    structure.set("GenIner", drivetrain.generator_inertia_kg_m2)
    servo.add_outputs([CHANNELS[name].column for name in ("power", "generator_torque")])


def _ask_for_loads(run: Prepared, deck: DeckCopy, structure: InputFile) -> None:
    """Of the blades that there are, from the module that models them."""
    blades, with_beams = run.turbine.rotor.blades, deck.main.number("CompElast") == 2
    names = [name for name in _STRUCTURE_SIGNALS if not name.endswith(f"_{blades + 1}")]
    if run.turbine.support == "floating":
        names.append("platform_pitch")
    if with_beams:
        names = [name for name in names if not name.startswith(("root_", "tip_"))]
        for blade in range(1, blades + 1):
            deck.child(deck.main, f"BDBldFile({blade})").add_outputs(["RootMxr", "RootMyr"])
    structure.add_outputs([CHANNELS[name].column for name in names])


def _set_air(run: Prepared, main: InputFile, aero: InputFile, inflow: InputFile) -> None:
    wind_file = run.wind_file
    if wind_file is None:
        write_field(run.field, wind_file := run.out / f"{RUN_NAME}.bts")
    direction_deg = run.case.wind.yaw_deg + run.case.turbine.heading_deg
    inflow.set("WindType", 3)
    inflow.set("FileName_BTS", str(wind_file))
    inflow.set("PropagationDir", -direction_deg)  # InflowWind counts clockwise
    inflow.set("VFlowAng", run.case.wind.upflow_deg)
    inflow.set_if_present(
        NWindVel=1, WindVxiList=0, WindVyiList=0, WindVziList=run.turbine.hub_height_m
    )
    inflow.add_outputs([CHANNELS[name].column for name in ("wind_x", "wind_y")])
    main.set_if_present(AirDens=run.density_kg_m3)
    aero.set_if_present(AirDens=run.density_kg_m3)
    if run.case.openfast.quasi_steady:
        aero.set("TwrAero", False)
        if aero.has("AFAeroMod"):  # v3.5
            aero.set_if_present(AFAeroMod=1, WakeMod=1)
        else:
            aero.set_if_present(UA_Mod=0, DBEMT_Mod=0)
    if run.case.openfast.idling:  # neither model holds at the angles of a rotor that stands
        if aero.has("AFAeroMod"):
            aero.set_if_present(AFAeroMod=1, WakeMod=0)
        else:
            aero.set_if_present(UA_Mod=0, Wake_Mod=0)


def _set_brake(run: Prepared, main: InputFile, structure: InputFile, servo: InputFile) -> None:
    """Gives it to the controller, where OpenFAST's integrator can brake and the deck does not."""
    tight = main.has("ModCoupling") and main.get("ModCoupling") != "1"
    if not tight and structure.get("Method") != "1":
        if servo.get("HSSBrMode") == "0":
            servo.set("HSSBrMode", 5)
        if run.case.turbine.brake_torque_nm is not None:
            servo.set("HSSBrTqF", run.brake.torque_nm)
    elif run.uses_brake:
        raise PydisconError(
            "the case uses the shaft brake, which OpenFAST has only with `ModCoupling` 1 and "
            "ElastoDyn's `Method` 2 or 3; set those in `openfast.changes`."
        )


def _set_controller(run: Prepared, servo: InputFile) -> None:
    library, config = run.library, run.config
    if run.case.has_pitch_fault and not run.case.turbine.individual_pitch:
        raise PydisconError("in OpenFAST, a pitch fault needs `turbine.individual_pitch`.")
    if run.case.needs_rig:
        config = run.out / f"{RUN_NAME}.rig.json"
        write_json(config, RigOrders(run.case, str(library), str(run.config)), durable=False)
        library = copy_library(run.out / f"{RUN_NAME}.rig.so", runtime="pycore.sim.rig.runtime")
    servo.set("DLL_FileName", str(library))
    servo.set("DLL_InFile", str(config))
    servo.set("Ptch_Cntrl", int(run.case.turbine.individual_pitch))


def _wire(run: Prepared, rotor: Rotor) -> list[Fault]:
    """Returns the faults that stay: the case's own changes, and events that the deck has timed."""
    case = run.case
    is_ours = case.controller.library == "pydiscon"
    config = read_setup(run.config, with_observer=False).config if is_ours else None
    demands = Demands(case.turbine.yaw_drive, case.turbine.individual_pitch, config)
    changed = {plain_label(label) for part in case.openfast.changes.values() for label in part}
    _, left = mend(rotor, demands, lambda x: x.kind == "event" or x.key in changed)
    return [fault for fault in left if fault.kind != "note"]
