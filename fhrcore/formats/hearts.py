"""Whether a file's two heart rate channels are two sensors on one fetus or two hearts, which few formats record."""

import numpy as np

from fhrcore.recording import SAMPLE_RATE_HZ, Signal

SHORTEST_OVERLAP_S = 30
SAME_HEART_BPM = 4


def are_separate_hearts(first: Signal, second: Signal | None) -> bool:
    """True if the channels run together for 30 s or more, and are over 4 bpm apart for most of that time."""
    if second is None:
        return False
    apart = np.abs(first - second)
    apart = apart[~np.isnan(apart)]
    return len(apart) >= SHORTEST_OVERLAP_S * SAMPLE_RATE_HZ and bool(np.median(apart) > SAME_HEART_BPM)
