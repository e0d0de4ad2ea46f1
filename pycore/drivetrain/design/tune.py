"""Tunes the damper on an identified model: least predicted shaft fatigue, within bounds."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from pycore.arrays import Floats
from pycore.drivetrain.design.design_case import Described, DesignCase, frequency_grid
from pycore.drivetrain.design.grid_search import best_single_band, search_box, worthwhile
from pycore.drivetrain.design.margins import Margins, Spread, corners
from pycore.drivetrain.identification.identify import Identified
from pycore.drivetrain.model import Bands, as_settings
from pycore.turbine.rotor import OperatingPoint

# A second band must lower predicted fatigue by this share.
_SECOND_BAND_BENEFIT = 0.015


@dataclass(frozen=True)
class Prediction:
    """In the design wind. `margin` is the least over the model's uncertainty."""

    shaft_del_nm: float
    power_sd_w: float
    margin: float


class Tuner:
    """`delay_known` is false if the record held applied torque, and so hid the loop's delay."""

    def __init__(
        self, described: Described, found: Identified, point: OperatingPoint, delay_known: bool
    ) -> None:
        self._spec = spec = described.spec
        delay_s, reach_s = max(found.model.delay_s, 0.0), 3 * found.delay_sd_s + 0.004
        delays_s = (delay_s - reach_s, delay_s + reach_s) if delay_known else (0, spec.max_delay_s)
        measured = replace(found.model, delay_s=float(np.mean(delays_s)))
        self.model = described.carry_over(measured, point, found.response.frequency_hz[-1])
        grid_hz = frequency_grid(self.model.drivetrain_modes, 0.003)
        self.case = DesignCase(described, self.model, grid_hz)

        # Three standard errors, and no less than wind and pitch move the modes in service.
        modes = measured.drivetrain_modes
        shift = 0.02 + 3 * np.max(np.divide(found.frequency_sd_hz, [m.frequency_hz for m in modes]))
        loss = 0.2 + 3 * np.max(np.divide(found.damping_sd, [m.damping_ratio for m in modes]))
        spread = Spread(
            (1 - min(shift, 0.2), 1 + min(shift, 0.2)), max(1 - loss, 0.3), 1.1, delays_s
        )
        self._margins = [Margins(corners(model, spread)) for model in (self.model, measured)]

    def predict(self, bands: Bands) -> Prediction:
        settings = as_settings(bands)
        load, ripple = self.case.predict(settings)
        return Prediction(float(load), float(ripple), self.least(settings))

    def within_bounds(self, prediction: Prediction) -> bool:
        """With a little slack, for the rounding of the settings."""
        return (
            prediction.margin >= 0.99 * self._spec.min_margin
            and prediction.power_sd_w <= 1.01 * self._spec.max_power_sd_w
        )

    def least(self, settings: Floats) -> float:
        """The margin, on the turbine as measured and as in the design wind."""
        return min(margins.least(settings) for margins in self._margins)

    def tune(self) -> Bands:
        """No bands if none is both safe and worthwhile."""
        box = search_box(self.model)
        bounds = self._spec.max_power_sd_w, self._spec.min_margin
        start = best_single_band(self.case, self.least, box, *bounds)
        if start is None:
            return ()
        best = self._polish(start, box)
        for mode in self.model.drivetrain_modes[1:2]:
            # The second band stays by its mode; elsewhere it would only reshape the first.
            near = np.array([box[0] - [2, 0, 0], box[1]])
            near[:, 1] = np.log(mode.frequency_hz * np.array([0.8, 1.6]))
            second = [0.2 * best[0, 0], 1.1 * mode.frequency_hz, 0.3]
            pair = self._polish(np.vstack([best * [0.8, 1, 1], second]), np.hstack([box, near]))
            if self._load(pair) < (1 - _SECOND_BAND_BENEFIT) * self._load(best):
                best = pair
        return worthwhile(self.case, best)

    def _load(self, settings: Floats) -> float:
        """Infinite outside the bounds."""
        load, ripple = self.case.predict(settings)
        fits = self.within_bounds(Prediction(float(load), float(ripple), self.least(settings)))
        return float(load) if fits else np.inf

    def _polish(self, start: Floats, box: Floats) -> Floats:
        def settings(x: Floats) -> Floats:
            return np.exp(x).reshape(-1, 3)

        def slack(x: Floats) -> list[float]:
            ripple = self.case.predict(settings(x))[1] / self._spec.max_power_sd_w
            return [1 - float(ripple), self.least(settings(x)) - self._spec.min_margin]

        found = minimize(
            lambda x: 10 * np.log(self.case.predict(settings(x))[0]),
            np.log(start).ravel(),
            method="SLSQP",
            bounds=box.T,
            constraints={"type": "ineq", "fun": slack},
            options={"maxiter": 60, "ftol": 1e-5},
        )
        return min(start, settings(found.x), key=self._load)
