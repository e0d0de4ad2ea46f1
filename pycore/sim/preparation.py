"""Resolves a case into what both simulators need: turbine, wind, start and controller."""

from contextlib import suppress
from dataclasses import dataclass
from math import pi, radians
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from pycore.config.schema import Config, Setup, make_setup, path_from, read_setup
from pycore.config.text import write_working_copy
from pycore.errors import PydisconError
from pycore.files.documents import parse_toml, validate
from pycore.installation import library_path
from pycore.sim import rosco
from pycore.sim.case import Case
from pycore.sim.wind import WindField, check_covers, make_field, read_field
from pycore.turbine.description import Turbine, built_in_turbine
from pycore.turbine.importers.deck import DeckFile
from pycore.turbine.importers.openfast import import_deck
from pycore.turbine.importers.rosco_input import RoscoInput, controller_input
from pycore.turbine.rotor import Ratings, SteadyRotor
from pycore.turbine.tuning.nameplate import nameplate_of
from pycore.turbine.tuning.nrel_law import tune

# Every file of a run starts with this, in the run's own folder.
RUN_NAME = "run"


class Brake(NamedTuple):
    """On the generator's shaft. The defaults are the NREL 5 MW's."""

    torque_nm: float = 28116.2
    closing_s: float = 0.6


@dataclass(frozen=True)
class Prepared:
    """`deck` is None for the default one, which only OpenFAST needs. `uses_brake` is False
    where that cannot be known, as of another library.
    """

    case: Case
    out: Path
    deck: Path | None
    turbine: Turbine
    field: WindField
    wind_file: Path | None
    density_kg_m3: float
    rotor_speed_rad_s: float
    pitch_rad: float
    brake: Brake
    uses_brake: bool
    library: Path
    config: Path

    @property
    def output(self) -> Path:
        return self.out / f"{RUN_NAME}.outb"


def prepare(case: Case, folder: Path, out: Path) -> Prepared:
    """`folder` is where the case's paths start from."""
    deck = rosco.deck_path(folder, case.turbine.deck) if case.turbine.deck else None
    turbine = _with_drivetrain(import_deck(deck) if deck else built_in_turbine(), case)
    _check_faults_apply(case, turbine)
    wind_file = path_from(folder, case.wind.file).absolute() if case.wind.file else None
    if wind_file:
        field = read_field(wind_file)
        check_covers(field, turbine, case.duration_s, wind_file)
    else:
        field = make_field(case.wind, turbine, case.duration_s)

    if case.controller.library == "pydiscon":
        setup = _own_setup(case, folder)
        library, config = library_path(), write_working_copy(setup, out)
    else:
        setup = read_setup(None)
        library, config = _other_controller(case, folder, deck)

    density = case.wind.air_density_kg_m3 or turbine.air_density_kg_m3
    first_wind = (case.wind.staircase_m_s or [case.wind.mean_m_s or field.mean_m_s])[0]
    speed_rpm, pitch_deg = case.start.rotor_speed_rpm, case.start.pitch_deg
    ratings = setup.config.ratings
    if None in (speed_rpm, pitch_deg) and not turbine.resembles(setup.turbine):
        if case.controller.library == "pydiscon":
            raise PydisconError(
                f"the controller is set up for the {setup.turbine.name}, not for "
                f"{deck or 'the built-in NREL 5 MW'}; name a deck as `turbine.deck`, and what "
                "`discon init DIR --from DECK` writes for it as `controller.config`."
            )
        ratings = _ratings_from(config, turbine, deck)
    steady = SteadyRotor(turbine, density).trim(first_wind, ratings)
    steady_speed = steady.generator_speed_rad_s / turbine.drivetrain.gear_ratio
    return Prepared(
        case=case,
        out=out,
        deck=deck,
        turbine=turbine,
        field=field,
        wind_file=wind_file,
        density_kg_m3=density,
        rotor_speed_rad_s=steady_speed if speed_rpm is None else speed_rpm * pi / 30,
        pitch_rad=steady.pitch_rad if pitch_deg is None else radians(pitch_deg),
        brake=_brake(case, deck),
        uses_brake=case.host.brake_at_s is not None,
        library=library,
        config=config,
    )


def _brake(case: Case, deck: Path | None) -> Brake:
    brake = Brake()
    if deck:
        brake = Brake(0.0, 0.0)
        with suppress(PydisconError):  # the built-in turbine needs no ServoDyn file
            servo = DeckFile(deck).child("ServoFile")
            brake = Brake(servo.number("HSSBrTqF"), servo.number("HSSBrDT"))
    given = case.turbine.brake_torque_nm
    return brake if given is None else brake._replace(torque_nm=given)


def _check_faults_apply(case: Case, turbine: Turbine) -> None:
    factors = case.turbine.shaft_stiffness_factor, case.turbine.shaft_damping_factor
    if "shaft" in turbine.locked and factors != (1, 1):
        raise PydisconError(
            "the deck's shaft is rigid (`DrTrDOF`), so its stiffness and damping have no effect; "
            "remove `turbine.shaft_stiffness_factor` and `turbine.shaft_damping_factor`."
        )
    if turbine.rotor.blades == 2 and any(3 in f.blades and len(f.blades) < 3 for f in case.fault):
        raise PydisconError("a fault names blade 3, but the rotor has two; correct its `blades`.")


def _ratings_from(config: Path, turbine: Turbine, deck: Path | None) -> Ratings:
    for file in (RoscoInput(config), RoscoInput.of_deck(deck)):
        with suppress(PydisconError):
            return tune(turbine, nameplate_of(turbine, file, {})).ratings
    raise PydisconError(
        "no ROSCO input file gives this turbine's ratings, so give `start.rotor_speed_rpm` and "
        "`start.pitch_deg`."
    )


def _with_drivetrain(turbine: Turbine, case: Case) -> Turbine:
    stock, factors = turbine.drivetrain, case.turbine
    changed = replace(
        stock,
        shaft_stiffness_nm_rad=stock.shaft_stiffness_nm_rad * factors.shaft_stiffness_factor,
        shaft_damping_nm_s_rad=stock.shaft_damping_nm_s_rad * factors.shaft_damping_factor,
        generator_inertia_kg_m2=stock.generator_inertia_kg_m2 * factors.generator_inertia_factor,
    )
    return replace(turbine, drivetrain=changed)


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`base` with `changes`, table by table."""
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both_tables else value
    return result


def own_config(case: Case, folder: Path) -> tuple[Config, Path]:
    """With the case's settings laid over it, and the folder that its paths start from."""
    content: dict[str, Any] = {}
    if case.controller.config:
        path = path_from(folder, case.controller.config)
        content, folder = parse_toml(path, "configuration"), path.parent
    if any(sensor.signal.startswith(("azimuth", "root_")) for sensor in case.sensor):
        content = merged({"calibration": {"sensors": "field"}}, content)
    content = merged(content, case.controller.settings)
    return validate(content, Config, "the case's `controller.settings`"), folder


def _own_setup(case: Case, folder: Path) -> Setup:
    if case.controller.config:  # read alone first, so that its own errors name it
        read_setup(path_from(folder, case.controller.config), with_observer=False)
    return make_setup(*own_config(case, folder))


def _other_controller(case: Case, folder: Path, deck: Path | None) -> tuple[Path, Path]:
    control = case.controller
    is_rosco = control.library == "rosco"
    library = rosco.rosco_library() if is_rosco else path_from(folder, control.library)
    if control.config:
        config = path_from(folder, control.config)
    else:
        config = controller_input(deck or rosco.deck_path(folder, rosco.DEFAULT_DECK))
    if is_rosco and config.suffix == ".toml":
        raise PydisconError(
            f"ROSCO would be given {config}, which is ours; name its own input file as "
            "`controller.config`."
        )
    for path, key in ((library, "library"), (config, "config")):
        if not path.is_file():
            raise PydisconError(f"{path} does not exist; correct `controller.{key}`.")
    return library.absolute(), config.absolute()
