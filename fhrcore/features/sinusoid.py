"""The sinusoidal pattern: a smooth, regular wave of 2 to 5 cycles a minute."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter, uniform_filter1d

from fhrcore.events import Event
from fhrcore.features.spans import MINUTE_S, in_rows, minute_episodes
from fhrcore.features.variability import band
from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Mask, Signal

# The guidelines say 3 to 5, but the trace with which FIGO illustrates the pattern runs at 2.4.
CYCLES_PER_MIN = (2, 5)
# The guideline's 5–15 bpm is read both from trough to crest and from the midline.
LEAST_BAND_BPM, WIDEST_BAND_BPM = 5, 30
# A real wave falters in any one minute, and ordinary variability can be regular for one, so five are judged together.
# Regular means that most of their power lies near their strongest wave: within a quarter of its pace, or 0.75 a minute.
POOLED_MINUTES, PURITY = 5, 0.55
PEAK_REACH_SHARE, LEAST_PEAK_REACH_CPM = 0.25, 0.75
DRIFT_CPM = 1.0
RESOLUTION_CPM = 0.125
LEAST_MEASURED = 0.8
SHORTEST_EPISODE_S = 5 * MINUTE_S


@dataclass(frozen=True, eq=False)
class Waves:
    """For each minute: whether it can be judged, whether it is a regular wave, and that wave's pace and size."""

    known: Mask
    regular: Mask
    cycles_per_min: Signal
    band_bpm: Signal
    duration_s: float

    def episodes(
        self, cycles_per_min: tuple[float, float] = CYCLES_PER_MIN, least_band_bpm: float = LEAST_BAND_BPM
    ) -> tuple[Event, ...]:
        """Stretches of 5 minutes or more of a regular wave of this pace and size."""
        waving = self.regular & _between(self.cycles_per_min, cycles_per_min)
        waving &= _between(self.band_bpm, (least_band_bpm, WIDEST_BAND_BPM))
        found = minute_episodes(waving, self.known, self.duration_s)
        return tuple(episode for episode in found if episode.duration_s >= SHORTEST_EPISODE_S)


def measure_waves(deviation: Signal, measured: Mask) -> Waves:
    """From the gapless deviation from the baseline."""
    windows = _around_each_minute(deviation)
    known = np.nanmean(in_rows(measured.astype(float), SAMPLES_PER_MINUTE), axis=1) >= LEAST_MEASURED
    length = round(SAMPLES_PER_MINUTE / RESOLUTION_CPM)
    tapered = (windows - windows.mean(axis=1, keepdims=True)) * np.hanning(windows.shape[1])
    cycles = np.fft.rfftfreq(length, 1 / SAMPLES_PER_MINUTE)
    power = np.abs(np.fft.rfft(tapered, length)) ** 2 * (cycles >= DRIFT_CPM)
    # Each minute has the same say, so that one dip does not outweigh four minutes of wave.
    shares = power / power.sum(axis=1, keepdims=True).clip(min=1e-9)
    pooled = uniform_filter1d(shares, POOLED_MINUTES, axis=0, mode="mirror")
    strongest = cycles[pooled.argmax(axis=1)]
    near_peak = (
        np.abs(cycles - strongest[:, None]) <= np.maximum(LEAST_PEAK_REACH_CPM, PEAK_REACH_SHARE * strongest)[:, None]
    )
    regular = (pooled * near_peak).sum(axis=1) > PURITY
    band_bpm = median_filter(band(windows), POOLED_MINUTES, mode="mirror")
    return Waves(known, regular, strongest, band_bpm, len(deviation) / SAMPLE_RATE_HZ)


def _around_each_minute(values: Signal) -> Signal:
    """Two minutes centred on each minute, moved inwards at the ends."""
    width = min(2 * SAMPLES_PER_MINUTE, len(values))
    starts = np.arange(0, len(values), SAMPLES_PER_MINUTE) - SAMPLES_PER_MINUTE // 2
    return sliding_window_view(values, width)[starts.clip(0, len(values) - width)]


def _between(values: Signal, limits: tuple[float, float]) -> Mask:
    return (values >= limits[0]) & (values <= limits[1])
