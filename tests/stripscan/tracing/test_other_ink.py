"""Other ink among runs that are laid out by hand."""

import numpy as np
import pytest

from stripscan.ink.runs import Runs
from stripscan.tracing.other_ink import in_one_ink, without_strays
from stripscan.tracing.path import best_path, follow

COLUMNS = np.arange(600)
MIDDLE = np.abs(COLUMNS - 300) < 50
WAVE = 300 + 6 * np.sin(COLUMNS / 5)


def ink(rows, darkness=200.0):
    pixels = np.round(rows).astype(int)
    return Runs(COLUMNS, pixels - 2, pixels + 2, rows, np.ones(len(rows)), np.broadcast_to(darkness, (len(rows), 3)))


def test_another_colour_is_doubted_even_where_it_joins_the_trace_as_a_stamps_ring_can():
    runs = ink(WAVE, np.where(MIDDLE[:, None], (60.0, 230, 230), 200))
    confidence = in_one_ink(runs, best_path(runs), len(COLUMNS)).confidence
    assert (confidence[MIDDLE] < 0.5).all()
    assert (confidence[~MIDDLE] == 1).all()


@pytest.mark.parametrize(("row", "kept"), [(664, False), (640, True)], ids=["on the frame", "above it"])
def test_a_short_piece_on_the_frame_is_no_heart_rate(row, kept):
    short = np.abs(COLUMNS - 300) < 8
    trace = without_strays(follow(ink(np.where(short, row, WAVE)), len(COLUMNS)), (664, 48))
    assert set(np.isfinite(trace.rows[short])) == {kept}


@pytest.mark.parametrize(("pale_px", "sure"), [(5, True), (50, False)], ids=["a skip of the pen", "a second heart"])
def test_a_pale_stretch_at_the_same_rate_is_doubted(pale_px, sure):
    pale = np.abs(COLUMNS - 300) < pale_px
    runs = ink(WAVE, np.where(pale[:, None], 100.0, 200))
    assert (in_one_ink(runs, best_path(runs), len(COLUMNS)).confidence[300] > 0.5) == sure
