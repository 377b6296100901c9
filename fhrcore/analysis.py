"""The whole reading of a recording."""

from dataclasses import dataclass

from fhrcore.events import Event
from fhrcore.methods import run_method
from fhrcore.methods.registry import Baseline
from fhrcore.preprocess import Preprocessed
from fhrcore.preprocess import preprocess as clean
from fhrcore.recording import Recording, Signal


@dataclass(frozen=True, eq=False)
class Analysis:
    recording: Recording
    signal: Preprocessed
    method: str
    detector: str
    baseline: Signal
    accelerations: tuple[Event, ...]
    decelerations: tuple[Event, ...]
    window: tuple[float, float] | None


def analyze(
    recording: Recording,
    method: str | Baseline | None = None,
    detector: str | None = None,
    preprocess: str = "standard",
    window: tuple[float, float] | None = None,
    channel: str | None = None,
) -> Analysis:
    """Find the baseline and the events of a recording."""
    signal = clean(recording, preprocess, channel=channel)
    found = run_method(signal, method, detector)
    return Analysis(
        recording,
        signal,
        found.method,
        found.detector,
        found.baseline,
        found.accelerations,
        found.decelerations,
        window,
    )
