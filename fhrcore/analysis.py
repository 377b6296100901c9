"""The whole reading of a recording: baseline and events at once, features and categories when they are asked for."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fhrcore.clock import Clock, minutes
from fhrcore.errors import UsageError
from fhrcore.events import Event
from fhrcore.fidelity import Fidelity
from fhrcore.methods import run_method
from fhrcore.methods.registry import Baseline
from fhrcore.preprocess import Preprocessed
from fhrcore.preprocess import preprocess as clean
from fhrcore.recording import Recording, Signal

if TYPE_CHECKING:
    from fhrcore.features import Period
    from fhrcore.guidelines import Classification
    from fhrcore.methods.long_term_variability import LongTermVariability

SHORTEST_WINDOW_S = 1


@dataclass(frozen=True, eq=False)
class Analysis:
    """`baseline`, `accelerations` and `decelerations` are the method's, over the whole recording.

    `summary`, `classification` and `to_dict` are of the window.
    """

    recording: Recording
    signal: Preprocessed
    method: str
    detector: str
    baseline: Signal
    accelerations: tuple[Event, ...]
    decelerations: tuple[Event, ...]
    window: tuple[float, float]
    channel: str | None
    fidelity: Fidelity

    @property
    def clock(self) -> Clock:
        return Clock(self.recording.start_time)

    @property
    def baseline_bpm(self) -> float | None:
        """The median of the baseline in the window, or None if the window holds no signal."""
        return self.summary.baseline_bpm

    @cached_property
    def summary(self) -> "Period":
        """The figures and measured events of the window."""
        from fhrcore.features import Period, extract_features

        features = extract_features(self.signal, self.baseline, self.accelerations, self.decelerations, self.fidelity)
        return Period(features, Event(*self.window))

    @cached_property
    def classification(self) -> "dict[str, Classification]":
        """By the name of each guideline."""
        from fhrcore.guidelines import GUIDELINES, classify

        return {name: classify(each, self.summary, self.clock, self.fidelity) for name, each in GUIDELINES.items()}

    @cached_property
    def long_term_variability(self) -> "LongTermVariability | None":
        """Of the window, as Wei, Lu and Liu measure it. This is not the variability that the guidelines grade."""
        from fhrcore.methods.long_term_variability import long_term_variability

        outside = Event(0, self.window[0]), Event(self.window[1], self.recording.duration_s)
        return long_term_variability(self.signal, (*self.accelerations, *self.decelerations, *outside))

    def to_dict(self, guideline: str | None = None) -> dict[str, Any]:
        """What `--json` prints; docs/analysis-json.md gives its form. `guideline` names the types of the events."""
        from fhrcore.analysis_json import to_dict

        return to_dict(self, guideline)


def analyze(
    recording: Recording,
    method: str | Baseline | None = None,
    detector: str | None = None,
    preprocess: str = "standard",
    window: tuple[float, float] | None = None,
    channel: str | None = None,
    fidelity: Fidelity | None = None,
) -> Analysis:
    """Read a recording.

    `window`, in seconds, limits what is summarised and classified; the rest still serves as context, and an end beyond
    the recording's is taken as the recording's. `channel` chooses a heart: fhr1, fhr2 or mhr. `fidelity` says what a
    signal that came from paper has lost.
    """
    signal = clean(recording, preprocess, channel=channel)
    window = _checked_window(window, recording.duration_s)
    found = run_method(signal, method, detector)
    return Analysis(
        recording=recording,
        signal=signal,
        method=found.method,
        detector=found.detector,
        baseline=found.baseline,
        accelerations=found.accelerations,
        decelerations=found.decelerations,
        window=window,
        channel=channel,
        fidelity=fidelity or Fidelity(),
    )


def _checked_window(window: tuple[float, float] | None, duration_s: float) -> tuple[float, float]:
    if window is None:
        return 0.0, duration_s
    start_s, end_s = map(float, window)
    if not 0 <= start_s <= duration_s - SHORTEST_WINDOW_S:
        raise UsageError(
            f"the window starts at {minutes(start_s)}, outside the recording; start it from 0 to {minutes(duration_s)}"
        )
    if not end_s >= start_s + SHORTEST_WINDOW_S:
        raise UsageError(f"the window ends at {minutes(end_s)}; end it after its start at {minutes(start_s)}")
    return start_s, min(end_s, duration_s)
