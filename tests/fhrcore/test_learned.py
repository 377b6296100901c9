from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import uniform_filter1d

import fhrcore
from fhrcore.errors import InputError
from fhrcore.evaluation.pairing import can_pair, count_pairs
from fhrcore.events import Event, covered
from fhrcore.methods.learned import weights
from fhrcore.methods.learned.decide import decide
from fhrcore.methods.learned.inputs import CHANNEL_COUNT
from fhrcore.methods.learned.network import COARSEST, Scores, u_nets
from fhrcore.preprocess import preprocess
from fhrcore.recording import Recording
from fhrcore.simulate import simulate


def quiet(minutes=30, variability_bpm=8, **options):
    still = {"accelerations_per_hour": 0, "deceleration_share": 0, "losses_per_hour": 0}
    return simulate(minutes, variability_bpm=variability_bpm, **still, **options).fhr1


def plant(fhr, start_s, duration_s, height_bpm, side_s=15):
    time_s = np.arange(len(fhr)) / 4
    ramp = (np.minimum(time_s - start_s, start_s + duration_s - time_s) / side_s).clip(0, 1)
    return fhr + height_bpm * (1 - np.cos(np.pi * ramp)) / 2


def read(fhr):
    return fhrcore.analyze(Recording(fhr), method="learned")


def test_it_is_the_default_and_ignores_toco():
    recording = simulate(seed=3)
    analysis, without = fhrcore.analyze(recording), read(recording.fhr1)
    assert (analysis.method, analysis.detector) == ("learned", "original")
    assert analysis.decelerations == without.decelerations != ()
    np.testing.assert_array_equal(analysis.baseline, without.baseline)


@pytest.mark.parametrize("variability_bpm", [0, 3, 10])
@pytest.mark.parametrize(
    ("duration_s", "height_bpm"),
    [(35, 22), (60, 25), (150, 25), (35, -25), (60, -60), (100, -22), (190, -30), (330, -60), (420, -30), (570, -45)],
)
def test_a_textbook_event_is_found_whole_and_leaves_the_baseline_alone(duration_s, height_bpm, variability_bpm):
    fhr = quiet(variability_bpm=variability_bpm, seed=duration_s)
    analysis = read(plant(fhr, 600, duration_s, height_bpm))
    (event,) = analysis.accelerations + analysis.decelerations
    assert bool(analysis.accelerations) == (height_bpm > 0)
    assert (event.start, event.end) == pytest.approx((600, 600 + duration_s), abs=20)
    assert np.abs(analysis.baseline - read(fhr).baseline).max() < 4


@pytest.mark.parametrize(("duration_s", "height_bpm"), [(60, 7), (60, -7), (8, 25), (8, -25)])
def test_too_small_or_too_short_is_no_event(duration_s, height_bpm):
    analysis = read(plant(quiet(variability_bpm=2), 600, duration_s, height_bpm, side_s=3))
    assert analysis.accelerations == analysis.decelerations == ()


@pytest.mark.parametrize(("variability_bpm", "duration_s", "depth_bpm"), [(8, 110, 50), (2, 80, 13)])
def test_repeated_decelerations_stay_apart_and_below_the_baseline(variability_bpm, duration_s, depth_bpm):
    fhr, starts_s = quiet(variability_bpm=variability_bpm), range(100, 1650, 150)
    for start_s in starts_s:
        fhr = plant(fhr, start_s, duration_s, -depth_bpm, side_s=40)
    analysis = read(fhr)
    assert (len(analysis.accelerations), len(analysis.decelerations)) == (0, len(starts_s))
    assert np.median(analysis.baseline) == pytest.approx(140, abs=3)


@pytest.mark.parametrize("change_bpm", [-50, 35])
def test_a_quarter_of_an_hour_at_another_level_is_a_new_baseline_without_accelerations(change_bpm):
    analysis = read(plant(quiet(45), 900, 900, change_bpm))
    assert analysis.baseline[1350 * 4] == pytest.approx(140 + change_bpm, abs=5)
    assert analysis.accelerations == ()


def test_a_fall_from_which_the_recording_does_not_return_is_a_deceleration():
    analysis = read(plant(quiet(), 1560, 900, -60))
    assert analysis.decelerations[-1].duration_s == pytest.approx(240, abs=20)
    assert analysis.baseline[-1] == pytest.approx(140, abs=5)


def test_a_sinusoidal_trace_has_no_events():
    analysis = read(quiet(variability_bpm=1) + 10 * np.sin(2 * np.pi * np.arange(7200) / 72))
    assert analysis.accelerations == analysis.decelerations == ()


def test_three_minutes_are_enough():
    analysis = read(plant(quiet(3), 60, 50, -40))
    assert len(analysis.decelerations) == 1
    np.testing.assert_allclose(analysis.baseline, 140, atol=4)


@pytest.mark.parametrize("bpm", [55, 100, 140, 215])
def test_a_flat_trace_is_its_own_baseline(bpm):
    analysis = read(np.full(4801, float(bpm)))
    np.testing.assert_allclose(analysis.baseline, bpm)
    assert analysis.accelerations == analysis.decelerations == ()


def test_the_line_across_a_long_gap_does_not_draw_the_baseline():
    fhr = plant(quiet(60), 300, 60, -60)
    fhr[330 * 4 : 3300 * 4] = np.nan
    analysis = read(fhr)
    np.testing.assert_allclose(analysis.baseline[~np.isnan(fhr)], 140, atol=5)
    assert analysis.accelerations == ()


@pytest.mark.parametrize("smoothing_s", [1, 3])
def test_the_smoothing_and_offset_of_paper_change_little(smoothing_s):
    counts = np.zeros(2)
    for seed in range(6):
        fhr = simulate(seed=seed, losses_per_hour=0, roughness=0.6).fhr1
        source, paper = read(fhr), read(uniform_filter1d(fhr, 4 * smoothing_s + 1)[5:])
        assert np.abs(source.baseline[5:] - paper.baseline).mean() < 0.5
        for ours, theirs in ((source.accelerations, paper.accelerations), (source.decelerations, paper.decelerations)):
            counts += 2 * count_pairs(can_pair(ours, theirs)).pairs, len(ours) + len(theirs)
    assert counts[0] / counts[1] > 0.95


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(50, 220) | st.none(), st.integers(1, 900)), max_size=25))
def test_any_signal_gives_a_baseline_in_its_range_and_events_that_agree_with_it(pieces):
    fhr = np.concatenate([np.full(300, 140.0), *(np.full(count, bpm or np.nan) for bpm, count in pieces)])
    analysis = read(fhr)
    assert np.nanmin(fhr) - 1e-6 <= analysis.baseline.min() <= analysis.baseline.max() <= np.nanmax(fhr) + 1e-6
    height = fhr - analysis.baseline
    assert all(np.nanmax(height[event.samples]) >= 15 for event in analysis.accelerations)
    assert all(np.nanmin(height[event.samples]) <= -10 for event in analysis.decelerations)
    events = analysis.accelerations + analysis.decelerations
    assert covered(events, len(fhr)).sum() == sum(4 * event.duration_s for event in events)


def decided(fhr, **cores):
    """What is made of scores that are 1 in the given spans."""
    signal, steps = preprocess(Recording(fhr)), len(fhr) // 8
    scores = Scores(np.ones(steps), np.zeros(steps), np.zeros(steps))
    scores = replace(scores, **{kind: covered(spans, len(fhr))[::8] * 1.0 for kind, spans in cores.items()})
    return decide(signal, scores, (0.5, 0.5))[1]


@pytest.mark.parametrize(("height_bpm", "count"), [(14, 0), (16, 1), (-9, 0), (-11, 1)])
def test_however_sure_the_networks_are_an_event_needs_its_height(height_bpm, count):
    core = [Event(300, 360)]
    events = decided(plant(np.full(2400, 140.0), 300, 60, height_bpm), acceleration=core, deceleration=core)
    assert len(events.accelerations + events.decelerations) == count


def test_an_event_runs_out_from_its_core_to_the_baseline():
    events = decided(plant(np.full(2400, 140.0), 300, 80, -50, side_s=5), deceleration=[Event(310, 370)])
    assert (events.decelerations[0].start, events.decelerations[0].end) == pytest.approx((300, 380), abs=3)


def test_weights_round_trip_and_another_version_is_refused(tmp_path, monkeypatch):
    shipped = weights.load()
    weights.save(shipped, tmp_path / "weights.npz")
    again = weights.load(tmp_path / "weights.npz")
    np.testing.assert_equal(vars(again), vars(shipped))
    monkeypatch.setattr(weights, "VERSION", 2)
    with pytest.raises(InputError, match="reinstall"):
        weights.load(tmp_path / "weights.npz")


def test_members_that_run_together_give_what_each_gives_alone():
    members = weights.load().members
    inputs = list(np.random.default_rng(0).normal(size=(len(members), CHANNEL_COUNT, 300)).astype(np.float32))
    together = u_nets(members, "rest", inputs)
    for index, member in enumerate(members):
        shift = index * COARSEST // len(members)
        [alone] = u_nets([member], "rest", [np.pad(inputs[index], ((0, 0), (shift, 0)))])
        np.testing.assert_allclose(together[index], alone[:, shift:], atol=1e-4)
