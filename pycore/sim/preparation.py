"""Resolves a case into what both simulators need: turbine, wind, start and controller."""

import os
import re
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
from pycore.files.explain import nearest
from pycore.files.text import read_bytes
from pycore.installation import library_path
from pycore.sim import rosco
from pycore.sim.case import Case
from pycore.sim.wind import WindField, check_covers, make_field, read_field
from pycore.turbine.description import Turbine, built_in_turbine
from pycore.turbine.importers.deck import DeckFile, resolve
from pycore.turbine.importers.openfast import import_deck
from pycore.turbine.importers.rosco_input import RoscoInput, controller_input
from pycore.turbine.rotor import Ratings, SteadyRotor
from pycore.turbine.tuning.nameplate import Nameplate, nameplate_of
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
    deck, turbine = _turbine(case, folder)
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
        if case.controller.settings:
            config = _rosco_copy(config, case.controller.settings, out / f"{RUN_NAME}.RO.IN")

    density = case.wind.air_density_kg_m3 or turbine.air_density_kg_m3
    first_wind = (case.wind.staircase_m_s or [case.wind.mean_m_s or field.mean_m_s])[0]
    speed_rpm, pitch_deg = case.start.rotor_speed_rpm, case.start.pitch_deg
    ratings = setup.config.ratings
    if None in (speed_rpm, pitch_deg) and not turbine.resembles(setup.turbine):
        if case.controller.library == "pydiscon":
            raise _another_turbine(setup, deck)
        remedy = "give `start.rotor_speed_rpm` and `start.pitch_deg`"
        ratings = _ratings_from(config, turbine, deck, remedy)[0]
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


def rated_turbine(case: Case, folder: Path) -> tuple[Turbine, Ratings, float]:
    """With what the case's controller holds it to, and that one's pitch rate in rad/s."""
    deck, turbine = _turbine(case, folder)
    if case.controller.library != "pydiscon":
        config, remedy = (
            _other_controller(case, folder, deck)[1],
            "list pydiscon as the first controller",
        )
        ratings, plate = _ratings_from(config, turbine, deck, remedy)
        return turbine, ratings, plate.pitch_rate_rad_s
    if not turbine.resembles((setup := _own_setup(case, folder)).turbine):
        raise _another_turbine(setup, deck)
    return turbine, setup.config.ratings, radians(setup.config.limits.max_pitch_rate_deg_s)


def _turbine(case: Case, folder: Path) -> tuple[Path | None, Turbine]:
    deck = rosco.deck_path(folder, case.turbine.deck) if case.turbine.deck else None
    return deck, _with_drivetrain(import_deck(deck) if deck else built_in_turbine(), case)


def _another_turbine(setup: Setup, deck: Path | None) -> PydisconError:
    return PydisconError(
        f"the controller is set up for the {setup.turbine.name}, not for "
        f"{deck or 'the built-in NREL 5 MW'}; name a deck as `turbine.deck`, and what "
        "`discon init DIR --from DECK` writes for it as `controller.config`."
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


def _ratings_from(
    config: Path, turbine: Turbine, deck: Path | None, remedy: str
) -> tuple[Ratings, Nameplate]:
    for file in (RoscoInput(config), RoscoInput.of_deck(deck)):
        with suppress(PydisconError):
            plate = nameplate_of(turbine, file, {})
            return tune(turbine, plate).ratings, plate
    raise PydisconError(f"no ROSCO input file gives this turbine's ratings, so {remedy}.")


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


def _rosco_copy(original: Path, settings: dict[str, Any], copy: Path) -> Path:
    """With `settings` in place of its values. The files that it names stay where they are."""
    wanted, names = {key.lower(): key for key in settings}, []

    def changed(line: re.Match[str]) -> str:
        value, name = line[1].strip(), line[3]
        names.append(name)
        if key := wanted.pop(name.lower(), None):
            parts = settings[key] if isinstance(settings[key], list) else [settings[key]]
            value = " ".join(f'"{x}"' if isinstance(x, str) else f"{x:.12g}" for x in parts)
        if value.startswith('"') and (file := resolve(original.parent, value)).is_file():
            value = f'"{file}"'
        return f"{value}  {line[2]}"

    for key, value in settings.items():
        parts = value if isinstance(value, list) else [value]
        if not parts or not all(isinstance(part, int | float | str) for part in parts):
            raise PydisconError(f"ROSCO's `{key}` takes a number, a list of them or a file's name.")
    text = os.fsdecode(read_bytes(original, "ROSCO input file"))
    text = re.sub(r"^([ \t]*[^!\s][^!\r\n]*)(![ \t]*(\w+))", changed, text, flags=re.MULTILINE)
    for key in wanted.values():
        likest = nearest(key, names or ["none"])
        raise PydisconError(f"{original} has no entry `{key}`; the nearest is `{likest}`.")
    copy.write_bytes(os.fsencode(text))
    return copy
