"""Stages 2 and 3 in one call: from an experiment's record to a damper, with the evidence."""

from dataclasses import dataclass, replace

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.drivetrain.design.design_case import Described
from pycore.drivetrain.design.tune import Tuner
from pycore.drivetrain.identification.identify import Identified, identify
from pycore.drivetrain.identification.record import Record
from pycore.drivetrain.model import Bands, as_settings, closed_loop_poles


@dataclass(frozen=True)
class FoundMode:
    frequency_hz: float
    damping_ratio: float
    frequency_sd_hz: float
    damping_ratio_sd: float


@dataclass(frozen=True)
class Outlook:
    """A damper, and what it is predicted to do in the design wind."""

    bands: Bands
    shaft_del_knm: float
    power_sd_kw: float
    margin: float
    within_bounds: bool


@dataclass(frozen=True)
class Tuning:
    """All plain data, so that it is also the JSON of `discon identify` and of the findings.

    `previous` is the damper that was in use. `curves` are for plots.
    """

    modes: list[FoundMode]
    delay_s: float
    delay_sd_s: float
    generator_inertia_kg_m2: float
    record_s: float
    precise: bool
    damper: Outlook
    previous: Outlook
    undamped: Outlook
    state_space: dict[str, list[float] | list[list[float]]]
    curves: dict[str, list[float]]


def analyse(
    record: Record, band_hz: tuple[float, float], described: Described, previous: Bands
) -> Tuning:
    found = identify(record.stretches, record.step_s, *band_hz)
    speed = np.concatenate([stretch.speed for stretch in record.stretches]).mean()
    torque = np.concatenate([stretch.torque for stretch in record.stretches]).mean()
    point = described.point_of(float(speed), record.mean_pitch_rad, float(torque))
    tuner = Tuner(described, found, point, record.delay_known)
    bands = tuner.tune()

    def outlook(bands: Bands) -> Outlook:
        prediction = tuner.predict(bands)
        return Outlook(
            bands=bands,
            shaft_del_knm=prediction.shaft_del_nm / 1e3,
            power_sd_kw=prediction.power_sd_w / 1e3,
            margin=prediction.margin,
            within_bounds=tuner.within_bounds(prediction),
        )

    return Tuning(
        modes=_measured_modes(found),
        delay_s=found.model.delay_s,
        delay_sd_s=found.delay_sd_s,
        generator_inertia_kg_m2=tuner.model.generator_inertia_kg_m2,
        record_s=found.duration_s,
        precise=found.precise,
        damper=outlook(bands),
        previous=outlook(previous),
        undamped=outlook(()),
        state_space={
            name: part.tolist() for name, part in zip("abc", found.model.state_space(), strict=True)
        },
        curves=_curves(found, tuner, bands, previous),
    )


def _measured_modes(found: Identified) -> list[FoundMode]:
    """A further pole beyond the band, or of unknown damping, shapes the fit but is no finding."""
    first, *further = (
        FoundMode(mode.frequency_hz, mode.damping_ratio, frequency_sd, damping_sd)
        for mode, frequency_sd, damping_sd in zip(
            found.model.drivetrain_modes, found.frequency_sd_hz, found.damping_sd, strict=True
        )
    )
    top_hz = found.response.frequency_hz[-1]
    sure = [m for m in further if m.frequency_hz < top_hz and m.damping_ratio_sd < m.damping_ratio]
    return [first, *sure]


def _curves(
    found: Identified, tuner: Tuner, bands: Bands, previous: Bands
) -> dict[str, list[float]]:
    response = found.response
    ringing = replace(tuner.model, modes=tuner.model.drivetrain_modes)
    pairs: dict[str, Complexes] = {
        "measured": response.value,
        "fitted": found.model.response(response.frequency_hz),
        "poles_before": closed_loop_poles(replace(ringing, delay_s=0.0), ()),
        "poles_after": closed_loop_poles(ringing, bands),
    }
    curves: dict[str, Floats] = {
        "response_hz": response.frequency_hz,
        "coherence": response.coherence,
        "spectrum_hz": tuner.case.frequency_hz[::3],
        "spectrum_undamped": tuner.case.shaft_spectrum(as_settings(()))[::3],
        "spectrum_previous": tuner.case.shaft_spectrum(as_settings(previous))[::3],
        "spectrum_damped": tuner.case.shaft_spectrum(as_settings(bands))[::3],
    }
    for name, values in pairs.items():
        curves |= {f"{name}_real": values.real, f"{name}_imag": values.imag}
    return {name: [float(f"{x:.5g}") for x in values] for name, values in curves.items()}
