import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

from fhrcore.errors import UsageError
from fhrcore.events import covered
from fhrcore.false_signal import find
from fhrcore.false_signal.stretches import Stretch, stretches
from fhrcore.simulate import simulate, smooth_noise

TIME_S = np.arange(40 * 240) / 4
SEEDS = range(3)


def between(start_s, end_s):
    return (start_s <= TIME_S) & (end_s > TIME_S)


def fetus(seed, **options):
    return simulate(40, seed=seed, **({"losses_per_hour": 0, "deceleration_share": 0} | options)).fhr1


def mother(seed, bpm=88):
    """Her rate beat by beat, and as her own channel shows it: averaged and late."""
    rng = np.random.default_rng(seed)
    beats = bpm + 5 * smooth_noise(rng, len(TIME_S), 60) + 2.5 * smooth_noise(rng, len(TIME_S), 3)
    return beats, np.roll(uniform_filter1d(beats, 32), 20)


def switched(fhr, other, start_s, end_s):
    """The probe loses one heart for a few seconds, and finds the other."""
    return np.where(between(start_s, end_s), other, np.where(between(start_s - 5, end_s + 5), np.nan, fhr))


def fallen(fhr, bpm, start_s, end_s, ramp_s=15):
    depth = (np.minimum(TIME_S - start_s, end_s - TIME_S) / ramp_s).clip(0, 1)
    return fhr + depth * (bpm + (fhr - 140) / 2 - fhr)


def listed(stretches):
    return covered(stretches, len(TIME_S))


@pytest.mark.parametrize("seed", SEEDS)
def test_minutes_of_the_mother_are_found_and_her_channel_makes_it_firm(seed):
    beats, mhr = mother(seed)
    found = find(switched(fetus(seed), beats, 900, 1200), mhr)
    assert listed(each for each in found if each.firm)[between(900, 1200)].mean() > 0.95
    assert not listed(found)[~between(895, 1205)].any()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_brief_half_or_double_rate_is_found(seed, factor):
    fhr = fetus(seed, baseline_bpm=140 if factor < 1 else 112, accelerations_per_hour=0)
    found = listed(find(switched(fhr, factor * fhr, 900, 912)))
    assert found[between(900, 912)].mean() > 0.8
    assert not found[~between(895, 917)].any()


@pytest.mark.parametrize("seed", SEEDS)
def test_an_ordinary_labour_has_none(seed):
    recording = simulate(40, seed=seed)
    assert find(recording.fhr1, toco=recording.toco) == find(recording.fhr1, mother(seed)[1], recording.toco) == ()


EMERGENCIES = {
    "a sudden fall": lambda fhr: fallen(fhr, 75, 900, 1350, ramp_s=6),
    "a fall to the mother's level": lambda fhr: fallen(fhr, 88, 900, 1350),
    "a fall whose middle is lost": lambda fhr: np.where(between(1000, 1200), np.nan, fallen(fhr, 65, 900, 1350)),
    "a fall at the end": lambda fhr: fallen(fhr, 60, 1900, 3000),
    "a fall at the start": lambda fhr: fallen(fhr, 70, -100, 480),
    "deep decelerations": lambda fhr: np.min([fallen(fhr, 60, at, at + 100) for at in range(0, 2400, 170)], axis=0),
    "heart block": lambda fhr: 55 + (fhr - 140) / 3,
    "tachyarrhythmia": lambda fhr: fallen(fhr, 232, 600, 2000, ramp_s=1),
}


@pytest.mark.parametrize("emergency", EMERGENCIES)
@pytest.mark.parametrize("with_mother", [False, True])
def test_an_emergency_is_left_to_the_fetus(emergency, with_mother):
    for seed in SEEDS:
        fhr = EMERGENCIES[emergency](fetus(seed, accelerations_per_hour=0))
        assert find(fhr, mother(seed)[1] if with_mother else None) == ()


@pytest.mark.parametrize("nothing", [np.nan, 0, np.inf])
def test_any_way_of_writing_nothing_gives_the_same(nothing):
    fhr = switched(fetus(0), mother(0)[0], 900, 920)
    assert find(np.nan_to_num(fhr, nan=nothing), np.full(len(fhr), nothing)) == find(fhr) != ()


@pytest.mark.parametrize("fhr", [[], [140], [140] * 9, [np.nan] * 500, [np.nan] * 500 + [140]])
def test_next_to_no_signal_is_no_error(fhr):
    assert not any(each.firm for each in find(fhr, toco=[10] * len(fhr)))


def test_channels_of_different_lengths_are_refused():
    with pytest.raises(UsageError, match="mhr has 5 samples"):
        find(fetus(0), [80] * 5)


@pytest.mark.parametrize("seed", SEEDS)
def test_without_her_channel_a_visit_to_the_mother_is_found_but_is_not_firm(seed):
    found = find(switched(fetus(seed), mother(seed)[0], 900, 960))
    assert listed(found)[between(900, 960)].mean() > 0.9
    assert not any(each.firm for each in found)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_twin_at_the_same_level_is_not_taken_for_the_mother(seed):
    assert find(fetus(seed), fetus(seed + 10)) == ()


def scored(score, end_s, mhr=None, fhr=None):
    """The stretches of a steady 90 bpm that has this score from 100 s to `end_s`."""
    fhr = np.full(len(TIME_S), 90.0) if fhr is None else fhr
    return stretches(score * between(100, end_s)[::8], fhr, mhr, threshold=0.6)


@pytest.mark.parametrize(
    ("score", "end_s", "firm"), [(0.61, 110, False), (0.97, 110, False), (0.99, 128, True), (1, 130, False)]
)
def test_alone_only_a_sure_and_brief_stretch_is_firm(score, end_s, firm):
    assert scored(score, end_s) == (Stretch(100, end_s, firm),)
    assert scored(0.59, end_s) == ()


@pytest.mark.parametrize(("bpm", "lost_s", "firm"), [(97, 0, True), (99, 0, False), (90, 29, True)])
def test_a_long_stretch_is_firm_only_if_the_mothers_channel_follows_it(bpm, lost_s, firm):
    mhr = np.where(between(200, 200 + lost_s), np.nan, bpm)
    assert scored(1, 700, mhr) == (Stretch(100, 700, firm),)


def test_the_part_that_her_channel_misses_is_not_firm():
    mhr = np.where(between(200, 231), np.nan, 90)
    assert scored(1, 700, mhr) == (Stretch(100, 200, True), Stretch(200, 231, False), Stretch(231, 700, True))


@pytest.mark.parametrize("seed", SEEDS)
def test_lost_contractions_do_not_make_a_steady_rate_false(seed):
    recording = simulate(40, seed=seed, deceleration_share=0, accelerations_per_hour=0)
    assert find(np.where(recording.toco > 50, np.nan, recording.fhr1), toco=recording.toco) == ()


def test_a_mother_who_only_crosses_the_rate_is_no_witness():
    assert scored(1, 700, 90 + 20 * np.sin(TIME_S / 5)) == (Stretch(100, 700, False),)


@pytest.mark.parametrize(("gap_s", "bounds"), [(29, [(100, 300)]), (31, [(100, 200), (231, 300)])])
def test_a_stretch_runs_across_a_short_gap_only(gap_s, bounds):
    fhr = np.where(between(200, 200 + gap_s), np.nan, 90)
    assert [(each.start, each.end) for each in scored(1, 300, fhr=fhr)] == bounds
