"""Stage 2: the drivetrain's model with its uncertainty, or the reason that there is none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pycore.drivetrain.identification.feedback import recovered_test_torque
from pycore.drivetrain.identification.fit import as_model, reweighted, select_model
from pycore.drivetrain.identification.narrow_bands import NarrowBands, Response, excited_band
from pycore.drivetrain.identification.record import (
    NoResponseError,
    Spectra,
    Stretch,
    transform,
)
from pycore.drivetrain.model import Model
from pycore.feature.experiment.spectra import PoorRecordError

# A record is rejected beyond these.
_MOST_FREQUENCY_SD = 0.007
_MOST_DAMPING_SD = 0.005
_MOST_MISFIT = 0.25


@dataclass(frozen=True)
class Identified:
    """The `_sd` fields are standard errors, one for each of the model's drivetrain modes."""

    model: Model
    frequency_sd_hz: tuple[float, ...]
    damping_sd: tuple[float, ...]
    delay_sd_s: float
    response: Response
    duration_s: float

    @property
    def precise(self) -> bool:
        """Whether a longer record would add little."""
        return self.damping_sd[0] <= 0.6 * _MOST_DAMPING_SD


def identify(
    stretches: Sequence[Stretch], step_s: float, low_hz: float, high_hz: float
) -> Identified:
    """From the part of the band between `low_hz` and `high_hz` that was excited."""
    spectra = transform(stretches, step_s)
    try:
        return _identify(spectra, low_hz, high_hz)
    except PoorRecordError as reason:
        if spectra.test_torque is None and not isinstance(reason, NoResponseError):
            raise PoorRecordError(f"{reason} Or the record holds no test signal.") from None
        raise


def _identify(spectra: Spectra, low_hz: float, high_hz: float) -> Identified:
    test = spectra.test_torque
    if test is None:
        test = recovered_test_torque(spectra, low_hz, high_hz)
    bands = NarrowBands(spectra, test, *excited_band(NarrowBands(spectra, test, low_hz, high_hz)))
    parameters, _, covariance = reweighted(bands, select_model(bands))
    model = as_model(parameters)
    spread = np.sqrt(np.abs(np.diag(covariance)))
    places = [2 + 4 * model.modes.index(mode) for mode in model.drivetrain_modes]
    pairs = list(zip(model.drivetrain_modes, places, strict=True))
    found = Identified(
        model=model,
        frequency_sd_hz=tuple(float(m.frequency_hz * spread[at]) for m, at in pairs),
        damping_sd=tuple(float(m.damping_ratio * spread[at + 1]) for m, at in pairs),
        delay_sd_s=float(spread[1]),
        response=bands.response(),
        duration_s=spectra.duration_s,
    )
    _check(found, bands)
    return found


def _check(found: Identified, bands: NarrowBands) -> None:
    low_hz, high_hz = found.response.frequency_hz[[0, -1]]
    modes = found.model.drivetrain_modes
    error = bands.error(found.model)
    noise_sd = bands.noise_sd(error)
    excess = np.mean(np.abs(bands.correlate(error) / noise_sd) ** 2) - 1
    signal = np.mean(np.abs(bands.correlate(bands.speed) / noise_sd) ** 2)
    if excess > _MOST_MISFIT**2 * signal:
        raise PoorRecordError(
            f"no drivetrain model fits the response ({np.sqrt(excess / signal):.0%} is left); "
            "check that torque is positive when generating, and that the channels are the "
            "generator's."
        )
    if not modes or not low_hz < modes[0].frequency_hz < high_hz:
        raise PoorRecordError(
            f"no drivetrain mode lies in the excited band, {low_hz:.2f} to {high_hz:.2f} Hz; "
            "widen the test signal's band."
        )
    frequency_sd = found.frequency_sd_hz[0] / modes[0].frequency_hz
    if frequency_sd > _MOST_FREQUENCY_SD or found.damping_sd[0] > _MOST_DAMPING_SD:
        raise PoorRecordError(
            f"the first mode is too uncertain (±{frequency_sd:.1%} in frequency, "
            f"±{found.damping_sd[0]:.3f} in damping ratio); use a stronger or longer test signal, "
            "or calmer wind."
        )
