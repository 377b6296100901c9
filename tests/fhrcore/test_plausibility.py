from dataclasses import replace

import numpy as np
import pytest

import fhrcore
from fhrcore import Recording
from fhrcore.plausibility import doubts
from fhrcore.simulate import simulate


def as_table(recording, path, every=1, step_s=None):
    rows = np.c_[np.nan_to_num(recording.fhr1), recording.toco][::every]
    times = np.arange(len(rows)) * (step_s or every / 4)
    np.savetxt(path, np.c_[times, rows], "%g", ",", header="seconds,FHR,UC", comments="")
    return path


def stretched(recording, times):
    places = np.arange(0, len(recording) - 1, 1 / times)
    channels = (each for each in (recording.fhr1, recording.toco, recording.fhr2) if each is not None)
    return Recording(*(np.interp(places, np.arange(len(recording)), each) for each in channels))


@pytest.fixture
def labour():
    return simulate(40, seed=1001)


def test_a_time_column_that_counts_the_rows_is_doubted_until_the_rate_is_given(labour, tmp_path):
    path = as_table(labour, tmp_path / "a.csv", step_s=1)
    (doubt,) = doubts(fhrcore.read(path))
    assert doubt.code == "implausible_pace"
    assert "probably 4 Hz (40 minutes), not 1 Hz (160 minutes)" in doubt.message
    mended = fhrcore.read(path, sample_rate_hz=4)
    assert np.array_equal(mended.fhr1, labour.fhr1, equal_nan=True)
    assert doubts(mended) == ()


def test_rows_of_a_second_that_were_taken_for_4_hz(labour):
    (doubt,) = doubts(Recording(labour.fhr1[::4], labour.toco[::4]))
    assert "--sample-rate 1)" in doubt.message


@pytest.mark.parametrize("every", [1, 2, 4, 8, 16])
def test_a_true_table_passes(every, labour, tmp_path):
    assert doubts(fhrcore.read(as_table(labour, tmp_path / "a.csv", every))) == ()


@pytest.mark.parametrize(("read_at", "true"), [(1, 3), (3, 1)])
def test_a_wrong_paper_speed_is_named(read_at, true, labour):
    (doubt,) = doubts(stretched(labour, true / read_at), speed_cm_min=read_at)
    assert f"ran at {true} cm/min, not {read_at}" in doubt.message
    assert doubts(labour, speed_cm_min=true) == ()


def test_no_speed_is_proposed_that_monitors_lack(labour):
    assert doubts(stretched(labour, 3), speed_cm_min=3) == ()


def test_a_rate_in_other_units(labour):
    assert [doubt.code for doubt in doubts(replace(labour, fhr1=labour.fhr1 * 4))] == ["implausible_heart_rate"]


@pytest.mark.parametrize("fhr", [[140], [np.nan] * 999, [140] * 9999])
def test_too_little_to_judge(fhr):
    assert doubts(Recording(fhr)) == ()


def test_the_public_recordings_pass_and_their_miscounted_copies_do_not(shared_data):
    files = [*sorted(shared_data.glob("fhrma/*data/*.fhr"))[::3], *sorted(shared_data.glob("ctu-uhb/*.hea"))[::10]]
    recordings = [recording for recording in map(fhrcore.read, files) if recording.toco is not None]
    assert np.mean([bool(doubts(recording)) for recording in recordings]) <= 0.01
    assert np.mean([bool(doubts(stretched(recording, 4))) for recording in recordings]) >= 0.95


@pytest.mark.parametrize("with_toco", [True, False])
def test_a_smooth_heart_rate_on_paper_is_not_taken_for_a_stretched_one(with_toco, labour):
    slow = stretched(simulate(14, seed=7, variability_bpm=4), 3).fhr1[: len(labour)]
    assert doubts(Recording(slow, labour.toco if with_toco else None), speed_cm_min=1) == ()


def test_a_printed_speed_outweighs_the_pace(labour):
    assert doubts(stretched(labour, 3), speed_cm_min=1, speed_was_read=True) == ()


def test_lost_signal_that_is_written_as_0_is_no_heart_rate(labour):
    assert doubts(replace(labour, fhr1=np.where(np.arange(len(labour)) < 5000, 0, labour.fhr1))) == ()
