"""Running a method, with the checks that hold for all of them."""

from dataclasses import dataclass

import numpy as np

from fhrcore.detection import detect_standard, outside_gaps
from fhrcore.errors import InputError, UsageError
from fhrcore.events import Event
from fhrcore.methods.registry import Baseline, Detector, Method, get_method
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLE_RATE_HZ, Signal

DETECTORS = ("standard", "original")
LEAST_SIGNAL_S = 60


@dataclass(frozen=True, eq=False)
class Morphology:
    """A baseline in bpm, finite at every 4 Hz sample, with the events around it and the names of what found them."""

    method: str
    detector: str
    baseline: Signal
    accelerations: tuple[Event, ...]
    decelerations: tuple[Event, ...]


def run_method(signal: Preprocessed, method: str | Baseline | None = None, detector: str | None = None) -> Morphology:
    """Find the baseline and the events, by default with the default method and the detector that suits the method."""
    chosen = get_method(method)
    detector = detector or chosen.default_detector
    detect = _detector(chosen, detector)
    signal_s = signal.measured.sum() / SAMPLE_RATE_HZ
    if signal_s < LEAST_SIGNAL_S:
        raise InputError(
            f"there are only {int(signal_s)} s of usable heart rate, and a baseline needs {LEAST_SIGNAL_S} s; "
            "give a longer or more complete recording"
        )
    baseline = _checked_baseline(chosen, signal)
    accelerations, decelerations = detect(signal, baseline)
    if signal.preprocessing == "standard":
        accelerations = outside_gaps(accelerations, signal.bridged - baseline, signal.missing)
        decelerations = outside_gaps(decelerations, baseline - signal.bridged, signal.missing)
    return Morphology(chosen.name, detector, baseline, tuple(accelerations), tuple(decelerations))


def _detector(method: Method, name: str) -> Detector:
    if name not in DETECTORS:
        raise UsageError(f"there is no detector {name!r}; choose from {', '.join(DETECTORS)}")
    if name == "standard":
        return detect_standard
    if method.detect is None:
        raise UsageError(f"{method.name} has no original detector; use the standard one")
    return method.detect


def _checked_baseline(method: Method, signal: Preprocessed) -> Signal:
    baseline = np.asarray(method.baseline(signal), dtype=np.float64)
    if baseline.shape != (len(signal),):
        raise UsageError(
            f"{method.name} gave a baseline of shape {baseline.shape}; it must give one value for each of the "
            f"{len(signal)} samples"
        )
    if not (np.isfinite(baseline) & (baseline > 0)).all():
        raise InputError(f"{method.name} finds no baseline in this recording; try another method")
    return baseline
