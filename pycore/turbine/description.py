"""What we know of a turbine. Stored as JSON; signs are ElastoDyn's."""

from functools import cache
from itertools import pairwise
from math import radians, sin
from pathlib import Path
from typing import Annotated, ClassVar, Literal

from msgspec import Meta

from pycore.files.documents import NotNegative, Positive, Strict, read_json

BUILT_IN_PATH = Path(__file__).with_name("data") / "nrel_5mw.json"

Column = tuple[float, ...]
PositiveColumn = tuple[Positive, ...]
Freedom = Literal[
    "fore_aft_1", "fore_aft_2", "side_side_1", "side_side_2", "yaw", "shaft",
    "flap_1", "flap_2", "edge_1",
]  # fmt: skip


def _check_table(table: Strict, *names: str) -> None:
    """The columns are equally long, and the first one rises."""
    first, *others = (getattr(table, name) for name in names)
    if len(first) < 2 or any(low >= high for low, high in pairwise(first)):
        raise ValueError(f"`{names[0]}` must hold two or more values in rising order")
    for name, column in zip(names[1:], others, strict=True):
        if len(column) != len(first):
            raise ValueError(f"`{name}` must hold as many values as `{names[0]}`")


class Mode(Strict, frozen=True):
    """An assumed bending shape: the coefficients of x² to x⁶, with x from 0 to 1."""

    shape: tuple[float, float, float, float, float]
    damping_ratio: NotNegative
    stiffness_factor: Positive = 1.0


class BladeStructure(Strict, frozen=True):
    fraction: Column
    twist_deg: Column
    mass_kg_m: PositiveColumn
    flap_stiffness_nm2: PositiveColumn
    edge_stiffness_nm2: PositiveColumn
    flap_modes: tuple[Mode, Mode]
    edge_mode: Mode
    elements: Annotated[int, Meta(ge=3, le=500)]
    tip_mass_kg: NotNegative = 0.0

    def __post_init__(self) -> None:
        stiffness = "flap_stiffness_nm2", "edge_stiffness_nm2"
        _check_table(self, "fraction", "twist_deg", "mass_kg_m", *stiffness)


class BladeSections(Strict, frozen=True):
    """What torsion and stretching need, and ElastoDyn's data lack.

    The blade twists about an axis that lies `axis_chord_fraction` behind the leading edge. The
    centre of mass lies `mass_offset_m` behind that axis, and the inertias are about that centre.
    """

    fraction: Column
    torsion_stiffness_nm2: PositiveColumn
    axial_stiffness_n: PositiveColumn
    flap_inertia_kg_m: PositiveColumn
    edge_inertia_kg_m: PositiveColumn
    mass_offset_m: Column
    axis_chord_fraction: tuple[Annotated[float, Meta(ge=0, le=1)], ...]
    credit: str = ""

    def __post_init__(self) -> None:
        _check_table(self, *(name for name in self.__struct_fields__ if name != "credit"))


class Airfoil(Strict, frozen=True):
    name: str
    angle_deg: Column
    lift: Column
    drag: Column
    moment: Column

    def __post_init__(self) -> None:
        _check_table(self, "angle_deg", "lift", "drag", "moment")


class BladeShape(Strict, frozen=True):
    """Stations along the blade from its root. `airfoil` counts from 0 in `airfoils`."""

    span_m: Column
    chord_m: PositiveColumn
    twist_deg: Column
    prebend_m: Column
    airfoil: tuple[int, ...]
    airfoils: tuple[Airfoil, ...]

    def __post_init__(self) -> None:
        _check_table(self, "span_m", "chord_m", "twist_deg", "prebend_m", "airfoil")
        if not all(0 <= index < len(self.airfoils) for index in self.airfoil):
            raise ValueError(f"`airfoil` must count from 0 to {len(self.airfoils) - 1}")


class Rotor(Strict, frozen=True):
    tip_radius_m: Positive
    hub_radius_m: NotNegative
    precone_deg: float
    shaft_tilt_deg: float
    overhang_m: float
    shaft_above_tower_m: float
    hub_mass_kg: NotNegative
    hub_inertia_kg_m2: NotNegative
    hub_offset_m: float
    blades: Literal[2, 3] = 3

    def __post_init__(self) -> None:
        if self.tip_radius_m <= self.hub_radius_m:
            raise ValueError("`tip_radius_m` must exceed `hub_radius_m`")

    @property
    def blade_length_m(self) -> float:
        return self.tip_radius_m - self.hub_radius_m


class Drivetrain(Strict, frozen=True):
    """The shaft's figures are on the rotor side; the generator's inertia is about its own axis."""

    gear_ratio: Positive
    generator_inertia_kg_m2: Positive
    shaft_stiffness_nm_rad: Positive
    shaft_damping_nm_s_rad: NotNegative
    gearbox_efficiency: Annotated[float, Meta(gt=0, le=1)]
    generator_efficiency: Annotated[float, Meta(gt=0, le=1)]


class Nacelle(Strict, frozen=True):
    mass_kg: NotNegative
    centre_m: tuple[float, float, float]
    yaw_inertia_kg_m2: NotNegative
    yaw_bearing_mass_kg: NotNegative
    yaw_stiffness_nm_rad: NotNegative
    yaw_damping_nm_s_rad: NotNegative


class Tower(Strict, frozen=True):
    base_height_m: float
    top_height_m: Positive
    fraction: Column
    mass_kg_m: PositiveColumn
    fore_aft_stiffness_nm2: PositiveColumn
    side_side_stiffness_nm2: PositiveColumn
    fore_aft_modes: tuple[Mode, Mode]
    side_side_modes: tuple[Mode, Mode]
    elements: Annotated[int, Meta(ge=3, le=500)]
    # The outline that the wind flows round; empty if blades do not feel the tower.
    outline_height_m: Column = ()
    outline_diameter_m: Column = ()
    # Point masses, and the fractions of its length at which they sit.
    lumped_fraction: Column = ()
    lumped_mass_kg: Column = ()

    def __post_init__(self) -> None:
        stiffness = "fore_aft_stiffness_nm2", "side_side_stiffness_nm2"
        _check_table(self, "fraction", "mass_kg_m", *stiffness)
        if self.outline_height_m or self.outline_diameter_m:
            _check_table(self, "outline_height_m", "outline_diameter_m")
        if len(self.lumped_fraction) != len(self.lumped_mass_kg):
            raise ValueError("`lumped_mass_kg` must hold as many values as `lumped_fraction`")
        if self.top_height_m <= self.base_height_m:
            raise ValueError("`top_height_m` must exceed `base_height_m`")


class Platform(Strict, frozen=True):
    """A floating one without its tower, with the water that moves with it, and without moorings.

    Its moments are for pitch about the still water's level. The stiffness is from buoyancy and its
    own weight, and `spare_buoyancy_kg` is what is left for the turbine and the moorings.
    """

    mass_kg: Positive
    mass_moment_kg_m: float
    inertia_kg_m2: Positive
    stiffness_nm_rad: float
    spare_buoyancy_kg: float


class Scaled(Strict, frozen=True):
    """Marks a description as a guess, scaled from another turbine's and fitted to a `log`.

    `known` names the figures that were given or measured, as `discon init --json` does.
    """

    log: str
    known: tuple[str, ...] = ()


class Turbine(Strict, frozen=True, kw_only=True):
    VERSION: ClassVar[int] = 1
    format_version: int = VERSION
    name: str
    credit: str = ""
    # What the source has and this description leaves out.
    omissions: tuple[str, ...] = ()
    # Motions that the source holds rigid.
    locked: tuple[Freedom, ...] = ()
    # What the tower stands on in the source. Only the tuning lets its base move.
    support: Literal["rigid", "flexible", "floating"] = "rigid"
    platform: Platform | None = None
    scaled: Scaled | None = None
    air_density_kg_m3: Positive = 1.225
    rotor: Rotor
    drivetrain: Drivetrain
    nacelle: Nacelle
    tower: Tower
    blade_structure: BladeStructure
    blade_shape: BladeShape
    blade_sections: BladeSections | None = None

    @property
    def hub_height_m(self) -> float:
        rise = self.rotor.overhang_m * sin(radians(self.rotor.shaft_tilt_deg))
        return self.tower.top_height_m + self.rotor.shaft_above_tower_m + rise

    def resembles(self, other: "Turbine") -> bool:
        """Whether one control law can serve both."""
        sizes = [(t.rotor.tip_radius_m, t.drivetrain.gear_ratio) for t in (self, other)]
        return all(abs(a / b - 1) < 0.005 for a, b in zip(*sizes, strict=True))


def read_turbine(path: Path) -> Turbine:
    return read_json(path, "turbine description", Turbine)


@cache
def built_in_turbine() -> Turbine:
    """The NREL 5 MW."""
    return read_turbine(BUILT_IN_PATH)


def known_sections(turbine: Turbine) -> BladeSections | None:
    """The description's own, or the published ones if its blade is the NREL 5 MW's.

    They are stored apart, so that they also serve a description imported from that deck.
    """
    stock = built_in_turbine()
    same = turbine.blade_structure == stock.blade_structure and turbine.resembles(stock)
    if turbine.blade_sections is None and same:
        path = BUILT_IN_PATH.with_name("nrel_5mw_sections.json")
        return read_json(path, "table of blade sections", BladeSections)
    return turbine.blade_sections
