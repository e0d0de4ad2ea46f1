"""Against values worked by hand from IEC 61400-1, for a rotor of 126 m at 90 m, class IB."""

import numpy as np
import pytest

from pycore import PydisconError
from pycore.files.documents import validate
from pycore.sim.case import Wind
from pycore.sim.wind import make_field
from pycore.turbine.description import built_in_turbine


def field_of(model, mean_m_s=12, duration_s=30, **keys):
    wind = Wind(mean_m_s=mean_m_s, model=model, turbulence_class="B", gust_at_s=10, **keys)
    return make_field(wind, built_in_turbine(), duration_s)


def hub_wind(model, mean_m_s=12, **keys):
    """As u + iv, at 20 Hz."""
    return field_of(model, mean_m_s, **keys).velocity[:, 1, 6, :2] @ [1, 1j]


@pytest.mark.parametrize(
    ("model", "mean_m_s", "keys", "sd_m_s"),
    [("ETM", 12, {}, 3.123), ("ETM", 24, {"turbine_class": "III"}, 3.889), ("EWM", 50, {}, 5.5)],
)
def test_turbulence(model, mean_m_s, keys, sd_m_s):
    extreme = field_of(model, mean_m_s, grid_points=3, **keys).velocity[:, 1, 1, 0]
    plain = Wind(mean_m_s=mean_m_s, turbulence_intensity=sd_m_s / mean_m_s, grid_points=3)
    expected = make_field(plain, built_in_turbine(), 30).velocity[:, 1, 1, 0]
    assert extreme == pytest.approx(expected, abs=0.01)


def test_a_storm_has_less_shear():
    field = field_of("EWM", 50, grid_points=3)
    top = field.velocity[:, :, -1, 0].mean()
    assert top == pytest.approx(50 * (field.heights_m[-1] / 90) ** 0.11, rel=1e-3)


@pytest.mark.parametrize(("mean_m_s", "size_m_s"), [(12, 5.189), (55, 1.35)])
def test_the_operating_gust(mean_m_s, size_m_s):
    assert hub_wind("EOG", mean_m_s).real.max() - mean_m_s == pytest.approx(0.74 * size_m_s, 1e-3)


@pytest.mark.parametrize(
    ("model", "mean_m_s", "period_s", "rise_m_s", "turn_deg"),
    [("ECD+", 12, 10, 15, 60), ("ECD-", 3, 10, 15, -180), ("EDC-", 12, 6, 0, -29.86)],
)
def test_changes_of_direction(model, mean_m_s, period_s, rise_m_s, turn_deg):
    wind = hub_wind(model, mean_m_s)[[200, 200 + 10 * period_s, 200 + 20 * period_s, -1]]
    shares = np.array([0, 0.5, 1, 1])
    expected = (mean_m_s + rise_m_s * shares) * np.exp(1j * np.radians(turn_deg) * shares)
    assert wind == pytest.approx(expected, abs=0.005)


def test_extreme_shear():
    # At its peak, 6 s in, the wind differs by 11.89 m/s over the rotor's diameter.
    up, across = field_of("EWSV-"), field_of("EWSH+")
    change = (up.velocity - up.velocity[0])[..., 0]
    assert np.gradient(change[320, 1], up.spacing_z_m) * 126 == pytest.approx(-11.89, abs=0.01)
    assert not change[440:].any()
    peak = across.velocity[320, :, 6, 0]
    assert np.gradient(peak, across.spacing_y_m) * 126 == pytest.approx(11.89, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"model": "EOG", "mean_m_s": 9}, "needs a `turbulence_class`"),
        ({"model": "EWM", "staircase_m_s": [9]}, "needs `mean_m_s`"),
        ({"model": "ETM", "mean_m_s": 9, "turbulence_intensity": 0.1}, "remove `gust_m_s` and"),
    ],
)
def test_a_model_refuses_what_contradicts_it(keys, words):
    with pytest.raises(PydisconError, match=words):
        validate(keys, Wind, "wind")
