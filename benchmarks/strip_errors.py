"""Digitize a rendered strip and compare the result with the recording that was drawn."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

import stripscan
from fhrcore.errors import InputError
from fhrcore.recording import Recording
from stripscan.render import Monitor, Paper, capture, print_sheet
from stripscan.scan import MM_PER_INCH, Picture, Scan

SAMPLES_PER_MM_AT_1_CM_MIN = 24
MAX_SHIFT_MM = 1.5
STRAY_BPM = 5
JPEG_QUALITY = 85


@dataclass(frozen=True)
class Errors:
    """`stray` is the share of samples that are over 5 bpm from anything drawn within half a millimetre, or are in
    a gap. `found` is the share of the drawn samples that were recovered, and `time` the error in the duration.
    """

    mean_bpm: float
    bias_bpm: float
    stray: float
    found: float
    time: float

    @property
    def wrong(self) -> bool:
        """Enough to change a reading."""
        return abs(self.bias_bpm) > 2 or self.stray > 0.03 or self.found < 0.85 or self.time > 0.02

    @property
    def flawless(self) -> bool:
        return abs(self.bias_bpm) <= 1 and self.stray <= 0.005 and self.found >= 0.97 and self.time <= 0.01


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
    truth, reach = drawn.fhr1, round(MAX_SHIFT_MM * per_mm)
    padded = np.r_[np.full(reach, np.nan), read.fhr1, np.full(len(truth) + reach, np.nan)]
    shifts = [padded[shift : shift + len(truth)] for shift in range(2 * reach + 1)]
    found = min(shifts, key=lambda shifted: np.nanmean(np.r_[np.abs(shifted - truth), 99]))
    window = round(per_mm) | 1
    high = ndimage.maximum_filter1d(np.nan_to_num(truth, nan=-np.inf), window)
    low = ndimage.minimum_filter1d(np.nan_to_num(truth, nan=np.inf), window)
    error = (found - truth)[~np.isnan(found - truth)]
    return Errors(
        mean_bpm=float(np.abs(error).mean()) if len(error) else np.inf,
        bias_bpm=float(np.median(error)) if len(error) else np.inf,
        stray=float(np.mean((found > high + STRAY_BPM) | (found < low - STRAY_BPM))),
        found=len(error) / np.count_nonzero(~np.isnan(truth)),
        time=abs(len(read) / len(drawn) - 1),
    )
