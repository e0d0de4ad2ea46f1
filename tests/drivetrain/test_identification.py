import control
import numpy as np
import pytest
from scipy import signal

from pycore.drivetrain.design.margins import Margins
from pycore.drivetrain.identification.identify import identify
from pycore.drivetrain.identification.record import Stretch
from pycore.drivetrain.model import Band, Mode, Model, as_settings, closed_loop_poles
from pycore.feature.experiment.spectra import PoorRecordError

STEP_S = 0.0125
# Not the NREL 5 MW, and with its first mode right beside 9P.
TRUE = Model(3e-4, 0.2, (Mode(2.1, 0.015, 1.5e-3), Mode(4.6, 0.03, 4e-4)), delay_s=0.025)
ROTOR_RAD_S = 2 * np.pi * 2.16 / 9
DAMPER = (Band(2000, 2.2, 0.5),)


def recording(kind="chirp", bands=DAMPER, seconds=280, size=1200, seed=0, model=TRUE):
    """An exact linear closed loop, with wind through the plant, rotor harmonics and noise."""
    random = np.random.default_rng(seed)
    time = np.arange(round(seconds / STEP_S)) * STEP_S
    if kind == "chirp":
        test = size * signal.chirp(time % 35, 0.7, 35, 6.5, "logarithmic")
    else:
        test = size * random.choice([-1.0, 1.0], len(time) // 6 + 1).repeat(6)[: len(time)]
    azimuth = ROTOR_RAD_S * time + 0.3 * np.sin(0.1 * time)
    wind = signal.lfilter([40], [1, -0.98], random.standard_normal(len(time)))
    harmonics = sum(0.3 / n * np.sin(n * azimuth + n) for n in (3, 6, 9))
    frequency = np.maximum(np.fft.rfftfreq(len(time), STEP_S), 1e-9)
    s, plant = 2j * np.pi * frequency, model.response(frequency)
    feedback = 400 / (1 + s / 1.57)
    for band in bands:
        spread = 4 * np.pi * band.width * band.frequency_hz * s
        feedback = feedback + band.gain_nm_s * spread / (
            s**2 + spread + (2 * np.pi * band.frequency_hz) ** 2
        )
    outside = np.fft.rfft(harmonics + 0.03 * random.standard_normal(len(time)))
    speed = (plant * np.fft.rfft(test + wind) + outside) / (1 - plant * feedback)
    torque = test + np.fft.irfft(feedback * speed)
    return Stretch(20000 + torque, 100 + np.fft.irfft(speed), test, azimuth)


def assert_finds_the_truth(found, damping_error=0.003):
    assert len(found.model.drivetrain_modes) == 2
    for mode, true in zip(found.model.drivetrain_modes, TRUE.modes, strict=True):
        assert mode.frequency_hz == pytest.approx(true.frequency_hz, rel=0.006)
        assert mode.damping_ratio == pytest.approx(true.damping_ratio, abs=damping_error)
    assert found.model.delay_s == pytest.approx(TRUE.delay_s, abs=0.003)


@pytest.mark.parametrize("kind", ["chirp", "prbs"])
@pytest.mark.parametrize("with_azimuth", [True, False])
def test_unbiased_under_a_damper_and_beside_9p(kind, with_azimuth):
    one = recording(kind)
    stretch = Stretch(one.torque, one.speed, one.test_torque, one.azimuth if with_azimuth else None)
    assert_finds_the_truth(identify([stretch], STEP_S, 0.6, 6.5))


@pytest.mark.parametrize("kind", ["chirp", "prbs"])
@pytest.mark.parametrize("bands", [(), DAMPER])
def test_from_total_torque_and_speed_alone(kind, bands):
    one = recording(kind, bands)
    found = identify([Stretch(one.torque, one.speed)], STEP_S, 0.4, 8.0)
    assert_finds_the_truth(found, damping_error=0.006)


def test_joins_the_stretches_of_a_paused_experiment():
    assert_finds_the_truth(
        identify([recording(seconds=70, seed=seed) for seed in range(4)], STEP_S, 0.6, 6.5)
    )


def test_the_stated_uncertainty_matches_the_scatter():
    fits = [identify([recording(seconds=140, seed=n)], STEP_S, 0.6, 6.5) for n in range(16)]
    errors = [(f.model.drivetrain_modes[0].damping_ratio - 0.015) / f.damping_sd[0] for f in fits]
    assert 0.5 < np.sqrt(np.mean(np.square(errors))) < 1.6


def test_poor_records_are_rejected_with_their_reasons():
    good = recording()
    silent = recording(size=0)
    for stretch, band, words in [
        (recording(seconds=35), (0.6, 6.5), "only 35 s"),
        (Stretch(silent.torque, silent.speed), (0.6, 6.5), "no (coherent resp|test signal)"),
        (Stretch(silent.torque, silent.speed, good.test_torque), (0.6, 6.5), "no coherent"),
        (Stretch(-good.torque, good.speed, good.test_torque), (0.6, 6.5), "positive when gener"),
        (good, (0.8, 1.8), "no drivetrain mode lies in the excited band"),
    ]:
        with pytest.raises(PoorRecordError, match=words):
            identify([stretch], STEP_S, *band)


def test_state_space_poles_and_margins_agree_with_python_control():
    a, b, c = TRUE.state_space()
    plant = control.ss(a, b, c, 0) * control.ss(control.tf(*control.pade(TRUE.delay_s, 6)))
    frequency = np.geomspace(0.1, 30, 20000)
    assert plant(2j * np.pi * frequency[:15000]) == pytest.approx(TRUE.response(frequency[:15000]))
    outcomes = set()
    for band in (Band(2000, 2.2, 0.5), Band(6000, 1.2, 0.3), Band(30000, 4, 1.0)):
        omega = 2 * np.pi * band.frequency_hz
        spread = 2 * band.width * omega
        damper = control.tf([band.gain_nm_s * spread, 0], [1, spread, omega**2])
        poles = control.feedback(plant, damper, sign=1).poles()
        assert closed_loop_poles(TRUE, [band]).real.max() == pytest.approx(poles.real.max(), 0.02)
        margin = Margins([TRUE]).least(as_settings([band]))
        distance = np.abs(1 - (plant * damper)(2j * np.pi * frequency)).min()
        assert abs(margin) == pytest.approx(distance, abs=0.03)
        assert (margin > 0) == (poles.real.max() < 0)
        outcomes.add(margin > 0)
    assert outcomes == {True, False}
