"""What was found in a recording: baseline and events at once, features and categories when they are asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from fhrcore.clock import Clock
from fhrcore.doubts import ReadingWarning
from fhrcore.events import Event
from fhrcore.false_signal import Stretch
from fhrcore.fidelity import Fidelity
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Recording, Signal

if TYPE_CHECKING:
    from fhrcore.features import Period
    from fhrcore.guidelines import Classification
    from fhrcore.guidelines.non_stress import NonStressTest
    from fhrcore.methods.long_term_variability import LongTermVariability

SHORTEST_WINDOW_S = 1


@dataclass(frozen=True, eq=False)
class Interpretation:
    """`baseline`, `accelerations` and `decelerations` are the method's, over the whole recording.

    So are `false_signal`, which `signal` lacks unless it was to be kept, and `movements`. `summary`, `classification`
    and `non_stress_test` are of the window. Second readings bear on those: `with_false_signal` keeps the stretches
    that are not firmly false, `by_speed` has one for each speed that a scan may have had, and `without_movements`
    ignores the marks of movement that have lowered the baseline in the stretches that are `active`.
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
    false_signal: tuple[Stretch, ...] = ()
    movements: tuple[Event, ...] = ()
    active: tuple[Event, ...] = ()
    with_false_signal: "Interpretation | None" = None
    by_speed: "Mapping[float, Interpretation]" = field(default_factory=dict)
    without_movements: "Interpretation | None" = None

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

        features = extract_features(
            self.signal, self.baseline, self.accelerations, self.decelerations, self.fidelity, self.false_signal
        )
        window = Event(*self.window)
        drawn = [part for part in within([features.trace], window) if part.duration_s >= SHORTEST_WINDOW_S]
        return Period(features, drawn[0] if drawn else window)

    @cached_property
    def classification(self) -> "dict[str, Classification]":
        """By the name of each guideline."""
        from fhrcore.guidelines import GUIDELINES

        return {name: self._classify(name) for name in GUIDELINES}

    def _classify(self, name: str) -> "Classification":
        from fhrcore.guidelines import GUIDELINES, classify
        from fhrcore.guidelines.second_readings import across_speeds, against_kept_signal, against_unmarked

        found = classify(GUIDELINES[name], self.summary, self.clock, self.fidelity)
        if self.without_movements is not None:
            found = against_unmarked(found, self.without_movements.classification[name])
        if self.with_false_signal is not None:
            found = against_kept_signal(found, self.with_false_signal.classification[name])
        if self.by_speed:
            read = {speed: each.classification[name] for speed, each in self.by_speed.items()}
            found = across_speeds(found, {speed: read.get(speed) for speed in self.fidelity.speeds_cm_min})
        return found

    @cached_property
    def non_stress_test(self) -> "NonStressTest":
        """By the limits for `gestation_weeks`, or for term if that is not given."""
        from fhrcore.guidelines.non_stress import non_stress_test

        types = self.classification["nichd"].types
        test = non_stress_test(self.signal, self.summary, types, self.gestation_weeks, self.clock)
        results = [each.non_stress_test.result for each in self.by_speed.values()]
        if self.fidelity.all_false:
            return replace(test, result="inconclusive", reason="the heart rate seems not to be the fetus's")
        if self.without_movements is not None and self.without_movements.non_stress_test.result != test.result:
            return replace(test, result="inconclusive", reason="the result turns on the marks of movement")
        if self.fidelity.speed_assumed and results != [test.result] * max(1, len(self.fidelity.speeds_cm_min)):
            return replace(test, result="inconclusive", reason="the result turns on the paper speed, which is assumed")
        return test

    @property
    def false_signal_in_window(self) -> tuple[Stretch, ...]:
        start_s, end_s = self.window
        inside = (each for each in self.false_signal if each.start < end_s and start_s < each.end)
        return tuple(replace(each, start=max(each.start, start_s), end=min(each.end, end_s)) for each in inside)

    @property
    def movements_in_window(self) -> tuple[Event, ...]:
        return tuple(each for each in self.movements if self.window[0] <= each.start < self.window[1])

    @property
    def warnings(self) -> tuple[ReadingWarning, ...]:
        """What a person should check before using the reading of the window by the default guideline."""
        return self.warnings_for(None)

    def warnings_for(self, guideline: str | None) -> tuple[ReadingWarning, ...]:
        from fhrcore import cautions
        from fhrcore.guidelines import get_guideline

        doubts = (
            *self._implausible,
            *cautions.about_level(self.summary, self.active, self.clock),
            *cautions.about_variability(self.summary, self.fidelity, self.clock),
        )
        if self.fidelity.all_false:
            return (*doubts, cautions.ALL_FALSE)
        chosen = self.classification[get_guideline(guideline).name]
        return (*doubts, *cautions.about_false_signal(self.false_signal_in_window, chosen, self.keep_false_signal))

    @cached_property
    def _implausible(self) -> list[ReadingWarning]:
        from fhrcore.plausibility import doubts

        found = doubts(self.recording, self.fidelity.speed_cm_min, self.fidelity.speed_was_read)
        return [ReadingWarning(each.code, each.message) for each in found]

    @cached_property
    def long_term_variability(self) -> "LongTermVariability | None":
        """Of the window, as Wei, Lu and Liu measure it. This is not the variability that the guidelines grade."""
        from fhrcore.methods.long_term_variability import long_term_variability

        outside = Event(0, self.window[0]), Event(self.window[1], self.recording.duration_s)
        return long_term_variability(self.signal, (*self.accelerations, *self.decelerations, *outside))
