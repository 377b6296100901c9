import numpy as np
import pytest
from pytest import approx

import fhrcore
from fhrcore.recording import Recording
from fhrcore.simulate import simulate


def minutes_of(spans):
    return [time / 60 for span in spans for time in (span["start_s"], span["end_s"])]


def test_baseline_per_10_minutes_needs_two_minutes_of_signal(trace):
    planted = trace(40).set(10, 20, baseline=150).set(21.9, 30, lost=True).set(30, 37.9, lost=True)
    assert [each["bpm"] for each in planted.read()["baseline_per_10_min"]] == [140, 150, None, 140]


@pytest.mark.parametrize(
    ("name", "bpm", "minutes", "found"),
    [
        ("tachycardia", 161, 10.5, True),
        ("tachycardia", 161, 9.5, False),
        ("tachycardia", 160, 15, False),
        ("bradycardia", 109, 10.5, True),
        ("bradycardia", 109, 9.5, False),
        ("bradycardia", 110, 15, False),
    ],
)
def test_baseline_episodes(trace, name, bpm, minutes, found):
    planted = trace(40, baseline=150 if name == "tachycardia" else 120).set(10, 10 + minutes, baseline=bpm)
    assert minutes_of(planted.read()["episodes"][name]) == ([10, 10 + minutes] if found else [])


@pytest.mark.parametrize(("gap", "expected"), [(4, [0, 40]), (6, [0, 15, 21, 40])])
def test_an_episode_carries_on_through_a_short_loss_only(trace, gap, expected):
    episodes = trace(40, baseline=170).set(15, 15 + gap, lost=True).read()["episodes"]
    assert minutes_of(episodes["tachycardia"]) == expected
    assert minutes_of(episodes["signal_loss"]) == [15, 15 + gap]


@pytest.mark.parametrize("band", [1, 4, 10, 28])
def test_variability_is_the_width_of_the_band_between_events(trace, band):
    result = trace(band=band).variables().rise([3, 15]).read()
    assert result["variability"]["bpm"] == approx(band, abs=0.2)
    assert len(result["variability"]["per_minute"]) == 30


def test_one_odd_minute_does_not_end_an_episode_of_variability(trace):
    episodes = trace(60).set(5, 25, band=3).set(14, 15, band=9).set(40, 55, band=28).read()["episodes"]
    assert minutes_of(episodes["reduced_variability"]) == [5, 25]
    assert minutes_of(episodes["increased_variability"]) == [40, 55]


def test_short_term_variation_of_alternating_epochs(trace):
    planted = trace(10, band=0)
    planted.events = np.where(np.arange(2400) // 15 % 2, 10.0, 0)
    assert planted.read()["short_term_variation"]["ms"] == approx(60_000 / 140 - 60_000 / 150, abs=0.05)


def test_short_term_variation_leaves_out_decelerations_and_loss(trace):
    plain = trace().read()["short_term_variation"]["ms"]
    assert trace().variables().set(8, 8.6, lost=True).read()["short_term_variation"]["ms"] == approx(plain, rel=0.03)


def test_signal_loss_counts_short_gaps(trace):
    assert trace(20).set(2, 4, lost=True).set(10, 10.25, lost=True).read()["signal_loss"] == approx(2.25 / 20, abs=1e-3)


def test_size_of_events(trace):
    result = trace(10, band=0.2).dip(4, 40, 20, 30).rise(7, 25, 15, 25).read()
    [dip], [rise] = result["decelerations"], result["accelerations"]
    assert (dip["nadir_s"], dip["fall_s"], dip["return_s"], dip["duration_s"]) == approx((240, 20, 30, 50), abs=5)
    assert (dip["depth_bpm"], dip["area_bpm_s"]) == approx((40, 1000), rel=0.02)
    assert (rise["peak_s"], rise["height_bpm"], rise["area_bpm_s"]) == approx((420, 25, 500), rel=0.02)


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ({"rise_s": 25}, "abrupt"),
        ({"rise_s": 40}, "gradual"),
        ({"hold_s": 75}, "abrupt"),
        ({"hold_s": 110}, "prolonged"),
        ({"hold_s": 550}, "prolonged"),
        ({"hold_s": 590}, "baseline change"),
    ],
)
def test_types_of_acceleration(trace, shape, expected):
    assert [each["type"] for each in trace(band=2).rise(5, **shape).read()["accelerations"]] == [expected]


def test_a_flat_floor_does_not_make_a_deceleration_gradual(trace):
    [found] = trace(10).dip(4.5, 50, 10, 10, hold_s=80).read()["decelerations"]
    assert max(found["fall_s"], found["return_s"]) < 20


@pytest.mark.parametrize("seed", range(3))
def test_late_and_variable_decelerations_are_told_apart_in_rough_variability(trace, seed):
    for planted, expected in ((trace().lates(), "late"), (trace().variables(), "variable")):
        planted.wave = (
            simulate(seed=seed, accelerations_per_hour=0, deceleration_share=0, losses_per_hour=0).fhr1 - 140
        ) / 5
        assert planted.types().count(expected) >= 9


def test_a_run_that_never_quite_regains_the_baseline_is_not_one_prolonged_deceleration(trace):
    planted = trace(band=2).dip([10, 11.5, 13, 14.5, 16], 50, 25, 25)
    planted.events -= 4 * planted.during(10, 16)
    assert len(planted.analyze().decelerations) == 1
    assert planted.types() == ["variable"] * 5


def test_a_prolonged_deceleration_is_whole_across_a_loss(trace):
    [found] = trace().prolonged(10, 6).set(12.5, 13.5, lost=True).read()["decelerations"]
    assert found["duration_s"] == approx(360, abs=10)


@pytest.mark.parametrize("method", [None, "wmfb", "mongelli"])
@pytest.mark.parametrize(("start", "minutes"), [(15, 6), (15, 9), (32, 9)])
def test_a_prolonged_deceleration_is_found_though_the_method_follows_it_down(trace, method, start, minutes):
    figo = trace(40).prolonged(start, minutes).by("figo", method=method)
    assert figo["grades"]["decelerations"] == "pathological"


def test_contractions_are_found_at_their_peaks(trace):
    planted = trace()
    planted.toco += np.random.default_rng(0).normal(0, 2, len(planted.toco)) + planted.time_s / 100
    result = planted.read()
    assert [each["peak_s"] for each in result["contractions"]] == approx(60 * planted.peaks, abs=3)
    assert result["uterine_activity"] == {"usable": True, "per_10_min": 3.3}


def test_a_clipped_contraction_peaks_in_the_middle_and_a_cough_is_none(trace):
    planted = trace(spacing_min=0).set(20, 20.07, toco=100)
    planted.toco = np.minimum(100, planted.toco + 200 * planted.hump(10, 60, 60))
    assert [each["peak_s"] for each in planted.read()["contractions"]] == approx([600], abs=2)


@pytest.mark.parametrize(("noise", "height", "count"), [(0, 4.5, 0), (0, 6, 1), (2, 7, 0), (2, 12, 1)])
def test_least_height_of_a_contraction_on_a_clean_and_a_noisy_trace(trace, noise, height, count):
    planted = trace(10, spacing_min=0)
    planted.toco += height * planted.hump(5, 45, 45) + noise * np.sin(2 * np.pi * planted.time_s / 30)
    assert len(planted.read()["contractions"]) == count


@pytest.mark.parametrize("toco", [None, 0, 20, np.nan])
def test_absent_or_flat_toco_is_not_usable(trace, toco):
    planted = trace().without_toco() if toco is None else trace().set(0, 30, toco=toco)
    assert planted.read()["uterine_activity"] == {"usable": False, "per_10_min": None}


def test_the_rate_of_contractions_is_over_the_usable_time(trace):
    planted = trace(40, spacing_min=2.5).set(25, 40, toco=np.nan)
    planted.toco += 2 * planted.wave
    assert planted.read()["uterine_activity"]["per_10_min"] == 4


@pytest.mark.parametrize(
    ("minutes", "spacing", "found"), [(30, 2, False), (30, 30 / 16.2, True), (21, 1.6, True), (15, 1.6, False)]
)
def test_tachysystole(trace, minutes, spacing, found):
    assert bool(trace(minutes, spacing_min=spacing).read()["episodes"]["tachysystole"]) == found


@pytest.mark.parametrize(
    ("cycles", "band", "found"),
    [
        (2.1, 10, True),
        (5, 10, True),
        (1.8, 10, False),
        (5.3, 10, False),
        (4, 4.5, False),
        (4, 5.5, True),
        (4, 29, True),
        (4, 32, False),
    ],
)
def test_sinusoidal_pattern(trace, cycles, band, found):
    episodes = trace(40, band=band).sine(10, 30, cycles).read()["episodes"]["sinusoidal"]
    assert minutes_of(episodes) == approx([10, 30] if found else [], abs=1)


def test_ordinary_variability_is_not_sinusoidal():
    for seed in range(5):
        assert fhrcore.analyze(simulate(60, seed=seed), "cazares").summary.features.sinusoidal == ()


def test_a_sinusoidal_pattern_is_found_in_noise(trace):
    noisy = trace().sine(0, 30).recording.fhr1 + np.random.default_rng(0).normal(0, 1, 7200)
    assert minutes_of(fhrcore.analyze(Recording(noisy)).to_dict()["episodes"]["sinusoidal"]) == [0, 30]


def test_deceleration_area_in_all_and_in_the_last_two_hours(trace):
    """A plateau of 30 bpm for 2 minutes costs 60 beats, and its triangle is half of that."""
    area = trace(150, band=0.2).set(10, 12, events=-30).set(100, 102, events=-30).read()["deceleration_area"]
    assert area == approx({"beats": 120, "last_2_h_beats": 60, "triangles_last_2_h_beats": 30}, rel=0.05)


@pytest.mark.parametrize(("height", "count"), [(30, 0), (55, 1)])
def test_a_contraction_stands_clear_of_the_mothers_breathing(trace, height, count):
    planted = trace(10, spacing_min=0)
    planted.toco += height * planted.hump(5, 45, 45) + 6 * np.sin(2 * np.pi * planted.time_s / 4.3)
    assert len(planted.read()["contractions"]) == count


@pytest.mark.parametrize(("band", "least", "most"), [(2.5, 2.5, 4.9), (6, 10, 14)])
def test_a_thin_line_is_no_wider_for_wandering(trace, band, least, most):
    planted = trace(band=band)
    planted.events = 4.5 * np.sin(2 * np.pi * planted.time_s / 170)
    assert least <= planted.read()["variability"]["bpm"] <= most


@pytest.mark.parametrize(("sag_bpm", "count"), [(0, 2), (22, 1)])
def test_a_rise_to_a_baseline_that_has_sagged_does_not_end_a_long_fall(trace, sag_bpm, count):
    planted = trace(band=2, baseline=150).prolonged(10, 6, 60 - sag_bpm).rise(13, 53 - sag_bpm, 15, 15)
    planted.baseline -= sag_bpm * planted.hump(11.5, 60, 60, hold_s=240)
    assert len(planted.types()) == count


@pytest.mark.parametrize(("before", "count"), [(104, 0), (125, 1)])
def test_a_wave_of_a_low_baseline_is_no_deceleration_for_the_accelerations_after_it(trace, before, count):
    planted = trace(baseline=before, band=2).set(15, 16, baseline=96).set(16, 30, baseline=125)
    planted.baseline[planted.during(14, 15)] = np.linspace(before, 104, 240)
    assert len(planted.types()) == count
