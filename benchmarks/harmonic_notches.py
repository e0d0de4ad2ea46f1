"""The damper with and without notches at 3P and 6P, in OpenFAST, on a shaft soft enough to need
them: its mode lies between the two.
"""

from msgspec.structs import replace

from benchmarks.against_rosco import compared
from benchmarks.campaign import FOLDER, Job, job, publish, run_all
from pycore.files.documents import write_json
from pycore.turbine.description import built_in_turbine

STIFFNESS_FACTOR = 0.17


def with_width(width: float) -> list[Job]:
    settings = {"turbine": str(FOLDER / "soft_shaft.json"), "damper": {"harmonic_width": width}}
    soft = {"shaft_stiffness_factor": STIFFNESS_FACTOR}
    return [job("damper_fatigue", "openfast", turbine=soft, controller={"settings": settings})]


if __name__ == "__main__":
    turbine = built_in_turbine()
    stiffness = STIFFNESS_FACTOR * turbine.drivetrain.shaft_stiffness_nm_rad
    shaft = replace(turbine.drivetrain, shaft_stiffness_nm_rad=stiffness)
    FOLDER.mkdir(parents=True, exist_ok=True)
    write_json(FOLDER / "soft_shaft.json", replace(turbine, drivetrain=shaft))
    run_all([*with_width(0.06), *with_width(0.0)])
    publish("harmonic_notches", compared(with_width(0.06), with_width(0.0)))
