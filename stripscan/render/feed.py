"""How the paper moves under the pen: at the monitor's speed, which may change, and not at all during a stop."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fhrcore.recording import Signal
from stripscan.render.style import Monitor


def speed_at(monitor: Monitor, time_s: float) -> float:
    """The speed that is set, in cm/min."""
    earlier = [change for change in monitor.speed_changes if change.at_s <= time_s]
    return max(earlier, key=lambda change: change.at_s).speed_cm_min if earlier else monitor.speed_cm_min


def stands_still(monitor: Monitor, time_s: ArrayLike) -> NDArray[np.bool_]:
    time_s = np.asarray(time_s, float)
    still = np.zeros(time_s.shape, bool)
    for stop in monitor.stops:
        still |= (time_s >= stop.start_s) & (time_s < stop.end_s)
    return still


def paper_mm(monitor: Monitor, time_s: ArrayLike) -> Signal:
    """How much paper has been fed by each time."""
    time_s = np.asarray(time_s, float)
    stops = [edge for stop in monitor.stops for edge in (stop.start_s, stop.end_s)]
    bends = sorted({0, *stops, *(change.at_s for change in monitor.speed_changes)})
    fed = np.zeros(time_s.shape)
    for start, end in zip(bends, [*bends[1:], np.inf], strict=True):
        if not stands_still(monitor, start):
            fed += (np.clip(time_s, start, end) - start) / 60 * speed_at(monitor, start) * 10
    return fed
