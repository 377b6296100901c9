"""SisPorto's baseline: a level for every five minutes, chosen among the peaks of a ten-minute histogram."""

from bisect import bisect_right

import numpy as np

from fhrcore.filters import boxcar, round_half_up, window_starts
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLES_PER_MINUTE, Signal

PAPER = "Ayres-de-Campos et al. 2000"

WINDOW, STEP = 10 * SAMPLES_PER_MINUTE, 5 * SAMPLES_PER_MINUTE
SMOOTHING = 5
STILL_BPM = 1
CANDIDATE_SHARE = 0.05
LOW_BPM, HIGH_BPM = 110, 152
HIGH_FACTOR = 1.6
STILLNESS_STEPS, NORMAL_FACTORS = (0.2, 0.3, 0.4, 0.6), (4, 2, 1, 0.5, 1)


def baseline(signal: Preprocessed) -> Signal:
    """Histogram peaks of 10-minute windows, preferring a lower, normal level."""
    levels = np.empty(len(signal))
    for start in window_starts(len(signal), WINDOW, STEP):
        levels[start + (WINDOW - STEP) // 2 if start else 0 :][:WINDOW] = _level(signal.bridged[start : start + WINDOW])
    return levels


def _level(window: Signal) -> int:
    stillness = float(np.mean(np.abs(np.diff(window)) <= STILL_BPM))
    shares = np.bincount(round_half_up(boxcar(window, SMOOTHING)).astype(int)) / len(window)
    mode, *others = np.argsort(-shares, kind="stable")[: max(1, np.sum(shares >= CANDIDATE_SHARE))].tolist()

    def rivals(factor: float) -> list[int]:
        return [level for level in others if shares[level] > factor * shares[mode]]

    if mode < LOW_BPM:
        normal = [level for level in rivals((1 - stillness) / 3) if level > LOW_BPM]
        return normal[0] if normal else min([mode, *rivals(stillness)])
    factor = HIGH_FACTOR if mode > HIGH_BPM else NORMAL_FACTORS[bisect_right(STILLNESS_STEPS, stillness)]
    return min([mode, *(level for level in rivals(factor * stillness) if level > LOW_BPM)])
