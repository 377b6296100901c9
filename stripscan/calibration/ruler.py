"""How many millimetres lie between two vertical lines. The picture may be stretched, so this is a matter of odds."""

import numpy as np

from fhrcore.recording import Signal
from stripscan.layout.strips import FoundStrip
from stripscan.scan import MM_PER_INCH, Axis

S_PER_MM_AT_1_CM_MIN = 6
SPACINGS_MM = np.array([1.25, 2.5, 5, 10, 20, 30, 50])
SPACING_ODDS = np.array([-1.5, -0.5, 0, 0, -1.5, -1.5, -1.5])
"""All odds are natural logarithms."""
US_MM_PER_BPM, EUROPEAN_MM_PER_BPM, OTHER_PANEL_MM = 1 / 3, 1 / 2, 75
KNOWN_PAPER_SPREAD, OTHER_PAPER_SPREAD = 0.07, 0.12
STRETCHED_SHARE, STRETCH_SPREAD = 0.15, 0.35
"""Of pictures, and of the logarithm of their stretch."""
DPI_TOLERANCE, DPI_PLAUSIBLE, DPI_ODDS = 0.03, 0.34, 4.0
FOLDS_MM, ODD_FOLD_ODDS = (85, 160), -1.2
USUAL_DIGIT_SHAPE, CAPTION_SHAPE_SPREAD, NUMBER_SHAPE_SPREAD = 0.8, 0.2, 0.25
STRANGEST_SHAPE_ODDS = -4.5


def is_us_paper(bpm: Axis) -> bool:
    return (bpm.low == 30 and bpm.high > 210) or bpm.high == 240


def mm_per_row(strip: FoundStrip, bpm: Axis) -> float:
    """A guess at the height of a pixel, from the usual heights of paper."""
    if is_us_paper(bpm):
        return abs(bpm.per_px) * US_MM_PER_BPM
    if bpm.low == 50:
        return abs(bpm.per_px) * EUROPEAN_MM_PER_BPM
    return OTHER_PANEL_MM / strip.flat.fhr_rows.length


def stretch_at(strip: FoundStrip, bpm: Axis, spacing_mm: Signal) -> Signal:
    """How many times too wide the picture would be if its lines were so far apart."""
    return strip.flat.columns.pitch * mm_per_row(strip, bpm) / spacing_mm


def spacing_odds(strip: FoundStrip, bpm: Axis) -> Signal:
    """For each of SPACINGS_MM, against the likeliest."""
    flat, stretch = strip.flat, np.log(stretch_at(strip, bpm, SPACINGS_MM))
    spread = KNOWN_PAPER_SPREAD if is_us_paper(bpm) or bpm.low == 50 else OTHER_PAPER_SPREAD
    odds = SPACING_ODDS + np.logaddexp(
        np.log((1 - STRETCHED_SHARE) / spread) - (stretch / spread) ** 2 / 2,
        np.log(STRETCHED_SHARE / STRETCH_SPREAD) - (stretch / STRETCH_SPREAD) ** 2 / 2,
    )
    # A file's dpi is often made up, so it counts only where the paper agrees with it in both directions.
    if (
        strip.dpi
        and abs(np.log((mm := flat.page_px / strip.dpi * MM_PER_INCH) / mm_per_row(strip, bpm))) < DPI_PLAUSIBLE
    ):
        odds += DPI_ODDS * (np.abs(np.log(flat.columns.pitch * mm / SPACINGS_MM)) < DPI_TOLERANCE)
    if fold_px := strip.stationery.fold_px:
        fold_mm = fold_px / flat.columns.pitch * SPACINGS_MM
        odds += ODD_FOLD_ODDS * ((fold_mm < FOLDS_MM[0]) | (fold_mm > FOLDS_MM[1]))
    shapes = (strip.cues.digit_shape, CAPTION_SHAPE_SPREAD), (strip.stationery.digit_shape, NUMBER_SHAPE_SPREAD)
    for shape, its_spread in shapes:
        # A screen's fonts are of any width.
        if shape and not (strip.bpm and strip.bpm.in_margin):
            misfit = (np.log(shape / USUAL_DIGIT_SHAPE) - stretch) / its_spread
            odds += np.maximum(-(misfit**2) / 2, STRANGEST_SHAPE_ODDS)
    return np.asarray(odds - odds.max())
