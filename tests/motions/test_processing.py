import numpy as np
import pytest

from fragilis.errors import InputError
from fragilis.motions.processing import process_record
from fragilis.motions.record import Record

TIME = np.arange(8001) * 0.005


def sine(hertz, time=TIME):
    return np.sin(2 * np.pi * hertz * time)


def middle(values, count=1001):
    start = (len(values) - count) // 2
    return values[start : start + count]


def test_nothing_is_applied_unasked():
    record = Record(1 + sine(1), 0.005)
    assert process_record(record) is record
    assert np.array_equal(process_record(record, scale=-2).acceleration, -2 * record.acceleration)


def test_a_baseline_is_removed():
    record = process_record(Record(3 + TIME - 0.1 * TIME**2, 0.005), baseline="quadratic")
    np.testing.assert_allclose(record.acceleration, 0, atol=1e-10)


@pytest.mark.parametrize(("kind", "power"), [("lowpass", 8), ("highpass", -8)])
@pytest.mark.parametrize("hertz", [1, 2, 4])
def test_filters_have_butterworth_gain_and_no_phase_shift(kind, power, hertz):
    gain = 1 / (1 + (hertz / 2) ** power)
    record = process_record(Record(sine(hertz), 0.005), **{kind: 2})
    np.testing.assert_allclose(middle(record.acceleration), gain * middle(sine(hertz)), atol=1e-3)


def test_a_high_pass_filter_leaves_the_ground_at_rest():
    record = process_record(Record(0.01 + sine(1), 0.005), highpass=0.2)
    displacement = record.acceleration.cumsum().cumsum() * 0.005**2
    assert abs(displacement[-1]) < 1e-3 * np.abs(displacement).max()


@pytest.mark.parametrize(("dt", "noise"), [(0.02, 1), (0.008, 1), (0.002, 0)])
def test_resampling_keeps_the_signal_and_makes_no_alias(dt, noise):
    record = process_record(Record(sine(3) + noise * sine(70), 0.005), resample=dt)
    assert record.time[-1] == pytest.approx(40)
    np.testing.assert_allclose(middle(record.acceleration), middle(sine(3, record.time)), atol=1e-3)


@pytest.mark.parametrize(
    "steps",
    [
        {"lowpass": 100},
        {"highpass": 5, "lowpass": 1},
        {"resample": 1e-9},
        {"scale": 0},
        {"baseline": 1},
    ],
)
def test_impossible_steps_are_refused(steps):
    with pytest.raises(InputError):
        process_record(Record(sine(1), 0.005), **steps)
