"""What a pen, a scanner and the tracing leave of a recording, without the cost of drawing it."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import binary_closing, binary_opening, gaussian_filter1d

from fhrcore.filters import bridge
from fhrcore.preprocess import JUMP_BPM
from fhrcore.recording import SAMPLE_RATE_HZ, Signal
from fhrcore.simulate import smooth_noise
from training.false_signal.labelled import Example

BLUR_S = (0.3, 1.6)
PAPER_RANGES_BPM = ((50, 210), (30, 240))


def through_paper(rng: Generator, example: Example) -> Example:
    blur = rng.uniform(*BLUR_S) * SAMPLE_RATE_HZ
    low, high = PAPER_RANGES_BPM[rng.integers(len(PAPER_RANGES_BPM))]
    fhr, mhr = (
        _traced(rng, np.where((bpm > low) & (bpm < high), bpm, np.nan), blur) for bpm in (example.fhr, example.mhr)
    )
    if rng.random() < 0.5:  # Where two traces lie on each other, the tracing may find only one.
        mhr[binary_closing(np.abs(fhr - mhr) < 3, np.ones(9))] = np.nan
    toco = _traced(rng, example.toco.clip(0, 100), blur)
    return replace(example, fhr=fhr, mhr=mhr, toco=toco, label=example.label * ~np.isnan(fhr))


def _traced(rng: Generator, values: Signal, blur: float) -> Signal:
    """Gaps narrower than the pen close, specks are lost, and the line is smooth but for its jumps."""
    missing = np.isnan(values)
    if missing.all():
        return values
    line = bridge(values, missing)
    pen = np.ones(int(blur * rng.uniform(1, 2)) | 1)
    inked = binary_opening(binary_closing(~missing, pen), pen)
    steps = np.diff(line, prepend=line[0])
    held = values[np.maximum.accumulate(np.where(missing, 0, np.arange(len(values))))]
    leaps = np.abs(np.diff(held, prepend=np.nan)) > JUMP_BPM
    # The whole of a gap that ends in a leap stays open.
    broken = leaps[np.minimum.accumulate(np.where(missing, len(values) - 1, np.arange(len(values)))[::-1])[::-1]]
    stairs = np.cumsum(steps * (broken | ~inked))
    line = gaussian_filter1d(line - stairs, blur) + stairs + rng.uniform(0, 0.6) * smooth_noise(rng, len(line), 2)
    return np.where(inked & ~broken, line, np.nan)
