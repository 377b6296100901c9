"""Digitize a rendered strip and compare the result with the recording that was drawn."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image
from scipy import ndimage

import stripscan
from fhrcore.errors import InputError
from fhrcore.recording import Recording, Signal
from stripscan.render import Monitor, Paper, capture, print_sheet
from stripscan.scan import MM_PER_INCH, Picture, Scan

SAMPLES_PER_MM_AT_1_CM_MIN = 24
MAX_SHIFT_MM = 1.5
STRAY_BPM, STRAY_TOCO = 5, 10
LOWEST_VISIBLE_TOCO = 1
"""Below this the trace lies on the zero line, and nobody can see it."""
JPEG_QUALITY = 85


@dataclass(frozen=True)
class Errors:
    """`stray` is the share of samples that are over 5 bpm from anything drawn within half a millimetre, or are in
    a gap. `found` is the share of the drawn samples that were recovered, and `time` the error in the duration.
    TOCO is judged alike, and strays by 10 of its units.
    """

    mean_bpm: float
    bias_bpm: float
    stray: float
    found: float
    time: float
    toco_bias: float = 0
    toco_stray: float = 0
    toco_found: float = 1

    @property
    def faults(self) -> list[str]:
        """Those that are enough to change a reading."""
        tests = {
            "level": abs(self.bias_bpm) > 2,
            "stray": self.stray > 0.03,
            "missed": self.found < 0.85,
            "time": self.time > 0.02,
            "toco level": abs(self.toco_bias) > 5,
            "toco stray": self.toco_stray > 0.05,
            "toco missed": self.toco_found < 0.8,
        }
        return [name for name, failed in tests.items() if failed]

    @property
    def wrong(self) -> bool:
        return bool(self.faults)

    @property
    def flawless(self) -> bool:
        heart = abs(self.bias_bpm) <= 1 and self.stray <= 0.005 and self.found >= 0.97 and self.time <= 0.01
        return heart and abs(self.toco_bias) <= 2 and self.toco_stray <= 0.01 and self.toco_found >= 0.95


def long_strip(recording: Recording, speed_cm_min: float, dpi: float) -> Picture:
    """As from a feed scanner, and with no limit on its length."""
    rng = np.random.default_rng(0)
    sheet = print_sheet(recording, Paper(), Monitor(speed_cm_min), dpi / MM_PER_INCH, rng)
    return capture.expose(sheet.light, rng)


def digitize_picture(picture: Picture, suffix: str = ".jpg") -> Scan | None:
    """Through a file that has no dpi, with no options. None if it is refused."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"strip{suffix}"
        Image.fromarray(picture).save(path, quality=JPEG_QUALITY, compress_level=1)
        try:
            return stripscan.digitize(path)
        except InputError:
            return None


def compare(drawn: Recording, read: Recording, speed_cm_min: float) -> Errors:
    per_mm = SAMPLES_PER_MM_AT_1_CM_MIN / speed_cm_min
    count, reach, window = len(drawn), round(MAX_SHIFT_MM * per_mm), round(per_mm) | 1

    def shifts(channel: Signal | None) -> Signal:
        padded = np.r_[np.full(reach, np.nan), [] if channel is None else channel, np.full(count + reach, np.nan)]
        return sliding_window_view(padded, count)[: 2 * reach + 1]

    hearts = shifts(read.fhr1)
    best = int(np.nanmean(np.c_[np.abs(hearts - drawn.fhr1), np.full(len(hearts), 99)], axis=1).argmin())
    mean_bpm, *heart = _channel_errors(drawn.fhr1, hearts[best], window, STRAY_BPM, 0)
    errors = Errors(mean_bpm, heart[0], heart[1], heart[2], abs(len(read) / count - 1))
    if drawn.toco is None:
        return errors
    _, bias, stray, found = _channel_errors(
        drawn.toco, shifts(read.toco)[best], window, STRAY_TOCO, LOWEST_VISIBLE_TOCO
    )
    return replace(errors, toco_bias=bias if np.isfinite(bias) else 0, toco_stray=stray, toco_found=found)


def _channel_errors(
    truth: Signal, read: Signal, window: int, stray_by: float, lowest_visible: float
) -> tuple[float, float, float, float]:
    """The mean error, the bias, and the shares that stray and that were found."""
    high = ndimage.maximum_filter1d(np.nan_to_num(truth, nan=-np.inf), window)
    low = ndimage.minimum_filter1d(np.nan_to_num(truth, nan=np.inf), window)
    stray = float(np.mean((read > high + stray_by) | (read < low - stray_by)))
    missed = np.count_nonzero(np.isnan(read) & (truth > lowest_visible))
    found = 1 - int(missed) / max(int(np.count_nonzero(~np.isnan(truth))), 1)
    if not len(error := (read - truth)[~np.isnan(read - truth)]):
        return np.inf, np.inf, stray, found
    return float(np.abs(error).mean()), float(np.median(error)), stray, found
