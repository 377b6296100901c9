"""What was found in a recording: baseline and events at once, features and categories when they are asked for."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from fhrcore.clock import Clock
from fhrcore.doubts import ReadingWarning
from fhrcore.events import Event
from fhrcore.fidelity import Fidelity
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Recording, Signal

if TYPE_CHECKING:
    from fhrcore.features import Period
    from fhrcore.guidelines import Classification
    from fhrcore.methods.long_term_variability import LongTermVariability

SHORTEST_WINDOW_S = 1


@dataclass(frozen=True, eq=False)
class Interpretation:
    """`baseline`, `accelerations` and `decelerations` are the method's, over the whole recording.

    `summary` and `classification` are of the window.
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
    gestation_weeks: float | None = None
    keep_false_signal: bool = False

    @property
    def clock(self) -> Clock:
        return Clock(self.recording.start_time)

    @property
    def baseline_bpm(self) -> float | None:
        """The median of the baseline in the window, or None if the window holds no signal."""
        return self.summary.baseline_bpm

    @cached_property
    def summary(self) -> "Period":
        """The figures and measured events of the window, less any blank paper at the ends of the recording."""
        from fhrcore.features import Period, extract_features
        from fhrcore.features.spans import within

        features = extract_features(self.signal, self.baseline, self.accelerations, self.decelerations, self.fidelity)
        window = Event(*self.window)
        drawn = [part for part in within([features.trace], window) if part.duration_s >= SHORTEST_WINDOW_S]
        return Period(features, drawn[0] if drawn else window)

    @cached_property
    def classification(self) -> "dict[str, Classification]":
        """By the name of each guideline."""
        from fhrcore.guidelines import GUIDELINES, classify

        return {name: classify(each, self.summary, self.clock, self.fidelity) for name, each in GUIDELINES.items()}

    @cached_property
    def warnings(self) -> tuple[ReadingWarning, ...]:
        """What a person should check before using the reading of the window."""
        from fhrcore.features.spans import within
        from fhrcore.plausibility import doubts

        implausible = doubts(self.recording, self.fidelity.speed_cm_min)
        return tuple(ReadingWarning(each.code, each.message) for each in implausible) + tuple(
            ReadingWarning(
                "level_in_doubt",
                f"At {self.clock.span(span)} {doubt.words}. Check the drawn baseline, which the events rest on.",
                spans=(span,),
            )
            for doubt in self.summary.level_doubts
            for span in within([doubt], self.summary.span)
        )

    @cached_property
    def long_term_variability(self) -> "LongTermVariability | None":
        """Of the window, as Wei, Lu and Liu measure it. This is not the variability that the guidelines grade."""
        from fhrcore.methods.long_term_variability import long_term_variability

        outside = Event(0, self.window[0]), Event(self.window[1], self.recording.duration_s)
        return long_term_variability(self.signal, (*self.accelerations, *self.decelerations, *outside))
