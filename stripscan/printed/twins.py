"""Whether the monitor says that it drew a twin's heart rate 20 bpm high, as it does every 5 cm."""

import re

import numpy as np
from scipy import ndimage

from stripscan.grid.rectify import NOMINAL_PX_PER_MM as MM
from stripscan.imaging.box import Box
from stripscan.printed.captions import CLEAR_CHANCE
from stripscan.printed.characters import best_of
from stripscan.printed.search import Search

OFFSET_BPM, MARK = 20, re.compile(r"\+20")
SEARCH_PX, TOGETHER_SHARE = 160 * MM, 0.25
BESIDE_TRACES_PX = 14 * MM
FEWEST_MARKS = 2


def twin_offset_bpm(search: Search, columns: np.ndarray, rows_px: np.ndarray) -> float:
    """`columns` and `rows_px` are the clear ink of hearts. Print is looked for only where that shows two."""
    width = search.around.flat.picture.shape[1]
    together = ndimage.uniform_filter1d(1.0 * (np.bincount(columns, minlength=width) > 1), min(SEARCH_PX, width))
    if together.max() < TOGETHER_SHARE:
        return 0
    left = int(np.clip(together.argmax() - SEARCH_PX // 2, 0, max(width - SEARCH_PX, 0)))
    top, bottom = np.percentile(rows_px, (2, 98)).astype(int) + np.array([-1, 1]) * BESIDE_TRACES_PX
    beside_traces = Box(left, max(top, 0), min(left + SEARCH_PX, width), bottom)
    runs = best_of(search.read(beside_traces, search.around.fine_zoom))
    marks = [run[slice(*match.span())] for run in runs if (match := MARK.search(run.text))]
    clear = any(mark.chances.max(axis=1).min() > CLEAR_CHANCE for mark in marks)
    return OFFSET_BPM if clear or len(marks) >= FEWEST_MARKS else 0
