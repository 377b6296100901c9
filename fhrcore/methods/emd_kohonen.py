"""A spline through those extrema of the slow empirical modes that a self-organising map takes for baseline.

The paper leaves open how an extremum is described, the size of the map and the moving average; the measurements
behind them are in docs/maintainers/methods.md. Unlike in the paper, the spline is the cubic one that does not
overshoot its points.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import median_filter

from fhrcore.filters import boxcar, extrema
from fhrcore.methods.kohonen import organise
from fhrcore.methods.slow_modes import RATE_HZ, STRIDE, slow_modes
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Signal

PAPER = "Wei, Lu and Liu 2012"
TRAINED_ON = "44 of the FHRMA training recordings"

MAP_SIDE = 5
TREND_MIN = 40
SMOOTHING_MIN = 2
BASELINE_SHARE = 0.35


def baseline(signal: Preprocessed) -> Signal:
    """Extrema of the slow empirical modes, sorted by a self-organising map."""
    return through_quiet_extrema(slow_modes(signal.bridged), len(signal))


def through_quiet_extrema(
    curve: Signal,
    length: int,
    map_side: int = MAP_SIDE,
    trend_min: float = TREND_MIN,
    smoothing_min: float = SMOOTHING_MIN,
    baseline_share: float = BASELINE_SHARE,
) -> Signal:
    """The nodes nearest to no offset and no swing, up to `baseline_share` of the extrema, hold the baseline points."""
    points = extrema(curve)
    trend = median_filter(curve, min(len(curve), round(trend_min * 60 * RATE_HZ)))
    swings = np.pad(np.abs(np.diff(curve[points])), 1, mode="edge")
    prototypes, nodes = organise(np.column_stack([(curve - trend)[points], swings[:-1], swings[1:]]), map_side)
    unrest = np.linalg.norm(prototypes, axis=1)[nodes]
    quiet = points[unrest <= np.quantile(unrest, baseline_share)]
    if len(quiet) < 2:
        return np.full(length, np.median(curve))
    spline = PchipInterpolator(quiet, curve[quiet])(np.arange(len(curve)).clip(quiet[0], quiet[-1]))
    smooth = boxcar(spline, round(smoothing_min * 60 * RATE_HZ / 2))
    return np.interp(np.arange(length), STRIDE * np.arange(len(curve)), smooth)
