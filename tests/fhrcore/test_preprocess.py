import numpy as np
import pytest

import fhrcore
from fhrcore import Event, Recording
from fhrcore.errors import InputError, UsageError
from fhrcore.preprocess import display_range, preprocess
from fhrcore.recording import MOST_SAMPLES

GAP = np.nan


def pieces(*levels_and_lengths):
    return Recording(np.concatenate([np.full(length, level, float) for level, length in levels_and_lengths]))


@pytest.mark.parametrize(("bpm", "kept"), [(49.75, False), (50, True), (220, True), (220.25, False), (np.inf, False)])
def test_rates_outside_the_range_are_missing(bpm, kept):
    assert preprocess(pieces((140, 400), (bpm, 400)), "toolbox").measured[600] == kept


@pytest.mark.parametrize(("bpm", "kept"), [(24, False), (25, True), (300, True), (301, False)])
def test_standard_keeps_every_rate_that_a_heart_can_hold(bpm, kept):
    assert preprocess(pieces((140, 400), (bpm, 400))).measured[600] == kept


@pytest.mark.parametrize(("way_there", "length", "kept"), [((), 118, False), ((), 119, True), ((220, 200), 30, True)])
def test_an_unusual_rate_is_kept_if_it_is_run_into_or_held(way_there, length, kept):
    steps = [(bpm, 30) for bpm in way_there]
    assert preprocess(pieces((180, 400), (235, length), *steps, (180, 400))).measured[410] == kept


@pytest.mark.parametrize(("edge_bpm", "length", "kept"), [(132, 40, False), (125, 39, False), (125, 40, True)])
def test_an_island_that_the_trace_was_falling_to_is_a_trough(edge_bpm, length, kept):
    recording = pieces((140, 400), (edge_bpm, 20), (GAP, 20), (80, length), (GAP, 20), (140, 400))
    assert preprocess(recording).measured[470] == kept
    assert not preprocess(recording, "toolbox").measured[470]


@pytest.mark.parametrize(
    ("rates", "scale"), [([50, 210], (50, 210)), ([45], (30, 240)), ([GAP], (50, 210)), ([26, 262], (20, 270))]
)
def test_the_scale_for_display_cuts_nothing_off(rates, scale):
    assert display_range(np.array(rates, float)) == scale


@pytest.mark.parametrize(("length", "kept"), [(18, False), (19, True)])
def test_specks_go(length, kept):
    signal = preprocess(pieces((140, 400), (GAP, 9), (141, length), (GAP, 9), (140, 400)), "toolbox")
    assert signal.measured[410] == kept


@pytest.mark.parametrize(
    ("bpm", "length", "after_bpm", "kept"),
    [(114, 118, 140, False), (166, 118, 140, False), (115, 118, 140, True), (114, 119, 140, True), (114, 50, 80, True)],
)
def test_short_islands_far_from_both_neighbours_go(bpm, length, after_bpm, kept):
    signal = preprocess(pieces((140, 400), (GAP, 9), (bpm, length), (GAP, 9), (after_bpm, 400)), "toolbox")
    assert signal.measured[410] == kept


def test_an_island_just_after_a_speck_loses_two_samples_as_in_the_toolbox():
    signal = preprocess(pieces((140, 400), (GAP, 9), (140, 5), (GAP, 1), (140, 400)), "toolbox")
    assert np.flatnonzero(~signal.measured).tolist() == list(range(400, 417))


def test_a_spike_goes_and_a_step_stays():
    recording = pieces((140, 400), (166, 2), (140, 398), (100, 400))
    signal = preprocess(recording)
    assert np.array_equal(signal.bridged, np.repeat([140, 100], [800, 400]))
    assert np.flatnonzero(~signal.measured).tolist() == [400, 401]
    assert preprocess(recording, "toolbox").bridged[400] == 166
    assert preprocess(pieces((140, 400), (165, 2), (140, 400))).measured.all()


@pytest.mark.parametrize(("length", "missing"), [(119, False), (120, True)])
def test_only_gaps_of_30_s_stay_missing(length, missing):
    recording = pieces((130, 400), (GAP, length), (150, 400))
    signal = preprocess(recording)
    assert signal.missing[450] == np.isnan(signal.fhr[450]) == missing
    assert np.allclose(signal.bridged[399 : 401 + length], np.linspace(130, 150, length + 2))
    assert preprocess(recording, "toolbox").missing[450]


def test_unreliable_spans_are_blanked_and_the_input_is_left_alone():
    recording = pieces((140, 400), (120, 200), (140, 400))
    assert (preprocess(recording, unreliable=[Event(100, 150)]).bridged == 140).all()
    assert recording.fhr1[500] == 120


def test_sensors_merge_and_separate_hearts_do_not():
    first, second = pieces((120, 400), (GAP, 400)).fhr1, np.full(800, 124.0)
    assert (preprocess(Recording(first, fhr2=second)).fhr == 124).all()
    twins = Recording(first, fhr2=second, separate_hearts=True)
    assert np.array_equal(preprocess(twins).fhr, first, equal_nan=True)
    assert (preprocess(twins, channel="fhr2").fhr == 124).all()
    with pytest.raises(UsageError, match="choose from fhr1, fhr2"):
        preprocess(twins, channel="mhr")


@pytest.mark.parametrize("values", [[], [0] * 500, [GAP] * 500])
def test_no_signal_is_refused(values):
    with pytest.raises(InputError, match="no usable heart rate"):
        preprocess(Recording(values))


def test_a_recording_checks_its_channels():
    with pytest.raises(UsageError, match="toco has 2 samples and fhr1 has 3"):
        Recording([140, 140, 140], toco=[1, 2])
    with pytest.raises(UsageError, match="shape"):
        Recording([[140, 140]])
    with pytest.raises(UsageError, match="numbers"):
        Recording(["fast"])
    with pytest.raises(InputError, match="limit is 168"):
        Recording(np.broadcast_to(140.0, MOST_SAMPLES + 1))


def test_the_mask_is_the_toolboxs(shared_data):
    files = sorted((shared_data / "fhrma/toolbox").glob("*.npz"))
    assert len(files) == 66
    for file in files:
        signal = preprocess(fhrcore.read(shared_data / f"fhrma/traindata/{file.stem}.fhr"), "toolbox")
        assert np.array_equal(signal.measured, np.load(file)["valid"]), file.stem
