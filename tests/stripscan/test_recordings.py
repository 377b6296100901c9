"""Strips that are separate recordings are never joined as good, and never lend each other a speed."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from fhrcore.errors import UsageError
from fhrcore.simulate import simulate
from stripscan import digitize
from stripscan.render import Monitor, Paper, capture, print_sheet

OTHER_PAPER = Paper(bpm_range=(60, 200), fhr_mm=70, line_bpm=10, colour=(0.9, 0.4, 0.4))
SILENT = Monitor(caption="", speed_cm_min=2, marks_per_10_cm=0)
STAMPED = Monitor(caption="%H:%M {cm:g}cm/min", caption_every_min=2, speed_cm_min=2)


def row(seed, monitor, paper=None, bpm=140, minutes_later=0):
    recording = simulate(
        7, seed=seed, baseline_bpm=bpm, deceleration_share=0, contractions_per_10_min=0, losses_per_hour=0
    )
    monitor = replace(monitor, start=monitor.start + timedelta(minutes=minutes_later))
    return print_sheet(recording, paper or Paper(), monitor, 5, np.random.default_rng(seed)).light


@pytest.fixture
def sheet(save):
    return lambda *rows: save(capture.expose(np.vstack(rows), np.random.default_rng(0)))


@pytest.mark.parametrize(
    "second",
    [{"paper": OTHER_PAPER, "minutes_later": 7}, {"minutes_later": -90}, {"minutes_later": 300}],
    ids=["paper", "earlier", "hours later"],
)
def test_rows_that_differ_are_separate_recordings(second, sheet, codes):
    scan = digitize(sheet(row(1, STAMPED), row(2, STAMPED, **second)))
    assert (scan.quality, scan.recording_count) == ("review", 2)
    assert "several_recordings" in codes(scan)


def test_a_step_in_level_parts_two_rows_unless_the_clock_runs_on(sheet):
    assert digitize(sheet(row(1, SILENT), row(2, SILENT, bpm=175)), speed_cm_min=2).recording_count == 2
    scan = digitize(sheet(row(1, STAMPED), row(2, STAMPED, bpm=175, minutes_later=7)))
    assert (scan.quality, scan.recording_count) == ("good", 1)


def test_a_pause_between_rows_is_time_without_signal(sheet, codes):
    scan = digitize(sheet(row(1, STAMPED), row(2, STAMPED, minutes_later=27)))
    assert (codes(scan), scan.recording_count) == ({"clock_jump"}, 1)
    assert scan.recording.duration_s / 60 == pytest.approx(34, abs=0.3)


def test_a_speed_is_lent_only_within_one_recording(sheet):
    same = digitize(sheet(row(1, STAMPED), row(2, SILENT)))
    assert (same.quality, same.recording.duration_s) == ("good", pytest.approx(14 * 60, rel=0.01))
    for unlike in ({"paper": OTHER_PAPER}, {"bpm": 175}):
        assert digitize(sheet(row(1, STAMPED), row(2, SILENT, **unlike))).calibration.speed_source == "assumed"


def test_each_recording_can_be_read_by_itself(sheet):
    path = sheet(row(1, STAMPED), row(2, STAMPED, OTHER_PAPER, bpm=160))
    first, second = (digitize(path, part=part) for part in (1, 2))
    assert [(scan.quality, scan.recording_count) for scan in (first, second)] == [("good", 2)] * 2
    assert (second.calibration.bpm_range, np.nanmedian(second.recording.fhr1)) == ((60, 200), pytest.approx(160, abs=4))
    assert first.paper_key != second.paper_key
    with pytest.raises(UsageError, match="no part 3, since the scan holds 2 recordings"):
        digitize(path, part=3)


def test_two_strips_side_by_side_behind_a_rule(save, codes):
    left, right = row(1, SILENT)[:, :-55], row(2, SILENT)[:, 130:]
    rule = np.full((len(left), 6, 3), 0.15, np.float32)
    scan = digitize(save(capture.expose(np.hstack([left, rule, right]), np.random.default_rng(0))), speed_cm_min=2)
    assert scan.recording_count == 2
