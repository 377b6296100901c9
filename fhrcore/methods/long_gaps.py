"""Keeping long gaps from outvoting the signal.

The published methods take a bridged gap for signal, and very steady signal at that. Around five minutes of trace on
half an hour of blank paper, they find the level of its first and last samples.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps

import numpy as np

from fhrcore.events import runs
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLES_PER_MINUTE, Signal

LONGEST_GAP_SEEN = 3 * SAMPLES_PER_MINUTE


def shortening_gaps(baseline: Callable[[Preprocessed], Signal]) -> Callable[[Preprocessed], Signal]:
    """The method, shown no loss at the ends and no bridge longer than 3 minutes, unless it is to match the toolbox."""

    @wraps(baseline)
    def shortened(signal: Preprocessed) -> Signal:
        if signal.preprocessing == "toolbox" or not signal.missing.any():
            return baseline(signal)
        seen = ~signal.missing
        for start, stop in zip(*runs(signal.missing), strict=True):
            if start > 0 and stop < len(signal):
                seen[np.linspace(start, stop - 1, LONGEST_GAP_SEEN).round().astype(int)] = True
        part = replace(
            signal,
            bridged=signal.bridged[seen],
            measured=signal.measured[seen],
            missing=signal.missing[seen],
            toco=None if signal.toco is None else signal.toco[seen],
        )
        return np.interp(np.arange(len(signal)), np.flatnonzero(seen), baseline(part))

    return shortened
