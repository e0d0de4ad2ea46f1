"""The best single band by grid search, and with it the damper to use before any experiment.

NumPy only: this runs when the controller starts.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pycore.arrays import Floats
from pycore.drivetrain.design.design_case import Described, DesignCase, frequency_grid
from pycore.drivetrain.design.margins import Margins, Spread, corners
from pycore.drivetrain.model import Band, Bands, Model, as_settings

# A damper must promise to cut fatigue by this share, which is about the prediction's own error.
LEAST_BENEFIT = 0.05
# Converters and controllers cannot act on modes above this.
HIGHEST_MODE_HZ = 8.0


def search_box(model: Model) -> Floats:
    """Least and most of a band's gain, frequency and width, as logarithms."""
    first = model.drivetrain_modes[0]
    critical = 2 * first.omega / first.gain  # the gain that would damp it critically
    return np.log(
        [
            [0.004 * critical, 0.6 * first.frequency_hz, 0.1],
            [0.5 * critical, 3.0 * first.frequency_hz, 2.0],
        ]
    )


def best_single_band(
    case: DesignCase,
    margin_of: Callable[[Floats], float],
    box: Floats,
    max_power_sd_w: float,
    min_margin: float,
) -> Floats | None:
    """Its settings, or None if no band meets the bounds."""
    best, (low, high), counts = None, box, np.array([9, 7, 4])
    for _ in range(4):
        axes = [np.linspace(*ends) for ends in zip(low, high, counts, strict=True)]
        grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 1, 3)
        load, ripple = case.predict(np.exp(grid))
        # Margins cost most to find, so go down the list until one candidate has them.
        fitting = (grid[at] for at in np.argsort(load) if ripple[at] <= max_power_sd_w)
        best = next((one for one in fitting if margin_of(np.exp(one)) >= min_margin), best)
        if best is None:
            return None
        reach = (high - low) / (counts - 1)
        low, high = np.maximum(best[0] - reach, box[0]), np.minimum(best[0] + reach, box[1])
        counts = np.array([5, 5, 5])
    return None if best is None else np.exp(best)


def as_bands(settings: Floats) -> Bands:
    """Rounded to what is worth typing."""
    return tuple(Band(*(float(f"{value:.4g}") for value in row)) for row in settings)


def worthwhile(case: DesignCase, settings: Floats | None) -> Bands:
    """The bands of `settings`, or none if they do too little."""
    if settings is None:
        return ()
    benefit = 1 - case.predict(settings)[0] / case.predict(as_settings(()))[0]
    return as_bands(settings) if benefit >= LEAST_BENEFIT else ()


def default_damper(described: Described) -> Bands:
    """From the description alone, so with room for it to be wrong."""
    spec, modes = described.spec, described.model.drivetrain_modes
    if not modes or modes[0].frequency_hz > HIGHEST_MODE_HZ:
        return ()
    model = replace(described.model, delay_s=0.5 * spec.max_delay_s)
    case = DesignCase(described, model, frequency_grid(modes, 0.015))
    spread = Spread((0.85, 1.1), 0.3, 1.1, (0.0, spec.max_delay_s))
    margins = Margins(corners(replace(model, modes=modes), spread))
    bounds = spec.max_power_sd_w, spec.min_margin
    return worthwhile(case, best_single_band(case, margins.least, search_box(model), *bounds))
