"""What holds for every method, and what is particular to those that have no toolbox to match."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fhrcore
from fhrcore import Event, Recording
from fhrcore.errors import InputError
from fhrcore.methods import get_method, run_method
from fhrcore.methods.kohonen import organise
from fhrcore.methods.long_term_variability import long_term_variability
from fhrcore.methods.registry import BUILT_IN
from fhrcore.methods.row_histogram import weighted_baseline
from fhrcore.preprocess import PREPROCESSINGS, preprocess
from fhrcore.simulate import simulate

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
every_method = pytest.mark.parametrize("method", BUILT_IN)
TOOLBOX = "ayres cazares houze jimenez lu maeda mantel mongelli pardey taylor wrobel wmfb".split()  # noqa: SIM905


def calm(minutes, bpm=140, seed=1):
    return simulate(
        minutes,
        seed=seed,
        baseline_bpm=bpm,
        variability_bpm=7,
        accelerations_per_hour=0,
        deceleration_share=0,
        losses_per_hour=0,
    )


def hump(minutes, peak_s, half_width_s):
    return (1 + np.cos(np.pi * np.clip((np.arange(minutes * 240) / 4 - peak_s) / half_width_s, -1, 1))) / 2


@every_method
@pytest.mark.parametrize(("minutes", "bpm"), [(3, 165), (5, 125), (10, 85), (20, 170)])
def test_short_strips(method, minutes, bpm):
    signal = preprocess(calm(minutes, bpm))
    if method == "houze" and minutes < 5:
        with pytest.raises(InputError, match="needs 5 minutes"):
            run_method(signal, method)
    else:
        assert np.median(run_method(signal, method).baseline) == pytest.approx(np.median(signal.bridged), abs=4)


@pytest.fixture(scope="module")
def long_labour():
    hours = simulate(120, seed=2, baseline_bpm=132)
    return preprocess(Recording(np.tile(hours.fhr1, 5), np.tile(hours.toco, 5)))


@every_method
def test_ten_hours(method, long_labour):
    found = run_method(long_labour, method)
    assert np.median(np.abs(found.baseline - 132)) < 4
    assert found.decelerations[-1].start > 9 * 3600


def test_two_days_by_the_default_method(long_labour):
    found = run_method(preprocess(Recording(np.tile(long_labour.fhr, 5))))
    assert np.median(np.abs(found.baseline - 132)) < 4
    assert found.decelerations[-1].start > 49 * 3600


@every_method
@pytest.mark.parametrize("bpm", [70, 140, 210])
def test_flat_signal(method, bpm):
    signal = preprocess(Recording(np.full(4800, bpm)))
    if (method, bpm) == ("houze", 210):
        with pytest.raises(InputError, match="no steady heart rate"):
            run_method(signal, method)
        return
    for detector in get_method(method).detectors:
        found = run_method(signal, method, detector)
        assert np.abs(found.baseline - bpm).max() <= 1
        assert found.accelerations == found.decelerations == ()


@every_method
def test_blank_paper_does_not_outvote_a_short_trace(method):
    trace = calm(8).fhr1 - 35 * (hump(8, 0, 20) + hump(8, 480, 20))
    baseline = run_method(preprocess(Recording(np.pad(trace, 7200, constant_values=np.nan))), method).baseline
    assert baseline[7200 + 960] == pytest.approx(140, abs=6)


@every_method
def test_under_a_minute_of_signal_is_refused(method):
    with pytest.raises(InputError, match="only 59 s of usable heart rate"):
        run_method(preprocess(Recording(np.repeat([140, np.nan], [239, 9000]))), method)


@every_method
def test_planted_events_are_found_by_each_detector(method):
    rate = calm(40).fhr1 + 30 * hump(40, 700, 25) - 45 * hump(40, 1500, 25)
    for detector in get_method(method).detectors:
        found = run_method(preprocess(Recording(rate)), method, detector)
        assert sum(event.start < 695 < event.end for event in found.accelerations) == 1
        # Cazares' detector asks for no height, and its baseline runs along the troughs of the variability.
        assert len(found.accelerations) == 1 or (method, detector) == ("cazares", "original")
        assert [event.start < 1495 < event.end for event in found.decelerations] == [True]


@st.composite
def any_signal(draw):
    """Steps, ramps and noise at any finite level."""
    level = st.floats(50, 220) | st.floats(40, 230) | st.floats(allow_nan=False, allow_infinity=False, width=32)
    parts = st.tuples(level, level, st.integers(1, 1200), st.sampled_from([0, 0, 2, 60]))
    rng = np.random.default_rng(0)
    return np.concatenate(
        [
            np.linspace(first, last, count) + rng.normal(0, noise, count)
            for first, last, count, noise in draw(st.lists(parts, min_size=1, max_size=6))
        ]
    )


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(rate=any_signal(), kind=st.sampled_from(PREPROCESSINGS))
def test_any_finite_signal_gives_a_finite_baseline_or_a_refusal(rate, kind):
    for method in BUILT_IN:
        for detector in get_method(method).detectors:
            with suppress(InputError):
                found = run_method(preprocess(Recording(rate, toco=rate[::-1]), kind), method, detector)
                assert found.baseline.shape == rate.shape
                assert (np.isfinite(found.baseline) & (found.baseline > 0)).all()
                for event in found.accelerations + found.decelerations:
                    assert 0 <= event.start < event.end <= len(rate) / 4


@pytest.mark.parametrize("method", TOOLBOX)
def test_the_toolboxs_numbers(method, shared_data):
    for file in sorted((shared_data / "fhrma/toolbox").glob("*.npz"))[::13]:
        expected = np.load(file)
        signal = preprocess(fhrcore.read(shared_data / f"fhrma/traindata/{file.stem}.fhr"), "toolbox")
        for detector in get_method(method).detectors:
            found = run_method(signal, method, detector)
            # Wróbel's last seconds are 0 in the toolbox.
            assert np.abs(found.baseline[::4] - expected[f"{method}/baseline"])[:-5].max() < 0.5
            for kind in ("accelerations", "decelerations"):
                spans = {(event.start, event.end) for event in getattr(found, kind)}
                assert len(set(map(tuple, expected[f"{method}/{detector}/{kind}"].round(2))) - spans) <= 1


def test_row_histogram_weighs_the_twenty_fullest_rows():
    crowded, sparse = np.linspace(135, 145, 1000), np.linspace(60, 120, 1000)
    assert weighted_baseline(np.append(crowded, sparse)) == 140
    assert weighted_baseline(np.array([130, 140, np.nan]), np.array([1, 4, 9])) == 138
    with pytest.raises(InputError, match="no trace"):
        weighted_baseline(np.array([]))


def test_virtual_mean_leaves_out_what_is_far_from_the_mean():
    rate = np.repeat([150.0, 80, 150, 120], [3000, 600, 3600, 7200])
    baseline = run_method(preprocess(Recording(rate)), "virtual-mean").baseline
    assert baseline[[0, -1]] == pytest.approx([150, 120], abs=0.2)


def test_the_map_orders_itself():
    """Neighbouring nodes hold neighbouring prototypes, which mere clustering does not give."""
    prototypes, nodes = organise(np.random.default_rng(0).random((2000, 2)), side=5)
    grid = prototypes.reshape(5, 5, 2)
    assert max(np.linalg.norm(np.diff(grid, axis=axis), axis=2).max() for axis in (0, 1)) < 0.3
    assert np.bincount(nodes, minlength=25).min() > 40


def wavy(cycles_per_min):
    time_s = np.arange(4800) / 4
    fast = np.sin(2 * np.pi * time_s / 2.3) + np.sin(2 * np.pi * time_s / 6.1)
    return 140 + fast + 5 * np.sin(2 * np.pi * cycles_per_min * time_s / 60)


@pytest.mark.parametrize("cycles_per_min", [2, 3])
def test_long_term_variability_of_a_known_wave(cycles_per_min):
    found = long_term_variability(preprocess(Recording(wavy(cycles_per_min))), [])
    left_by_midline = 1 - np.sinc(cycles_per_min / 60 * 8)
    assert found.cycles_per_min == pytest.approx(cycles_per_min, abs=0.3)
    assert found.amplitude_bpm == pytest.approx(3.5 * 5 * left_by_midline * 2 / np.pi, rel=0.15)


def test_long_term_variability_leaves_out_events_and_needs_a_minute():
    plain, dipping = (preprocess(Recording(wavy(3) - depth * hump(20, 600, 20))) for depth in (0, 80))
    expected = long_term_variability(plain, []).amplitude_bpm
    assert long_term_variability(dipping, [Event(570, 630)]).amplitude_bpm == pytest.approx(expected, rel=0.05)
    assert long_term_variability(plain, [Event(0, 1150)]) is None
    assert long_term_variability(preprocess(Recording(np.full(2400, 140))), []) == pytest.approx((0, 0), abs=1e-9)
