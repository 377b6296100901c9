"""NICE NG229, as first published in December 2022."""

from collections.abc import Iterator

import numpy as np

from fhrcore.clock import minutes
from fhrcore.events import Event
from fhrcore.features import Period
from fhrcore.features.contractions import TEN_MINUTES_S
from fhrcore.features.period import LEAST_RESTING_S, MOST_LOSS
from fhrcore.features.spans import MINUTE_S
from fhrcore.guidelines import deceleration_types as shape
from fhrcore.guidelines.conditions import BETWEEN_ROWS, Baseline, Because, Sinusoidal, Variability
from fhrcore.guidelines.deceleration_conditions import Hidden, Persistent, Present, Repetitive, Single, unpaired
from fhrcore.guidelines.safeguards import obscured_decelerations, safeguards
from fhrcore.guidelines.table import Chart, Grade, Guideline, Rule, Sighting

PROLONGED_S = 180
FREQUENT_PER_10_MIN, HYPERTONUS_S = 5, 120
RISE_BPM, HOUR_S = 20, 60 * MINUTE_S
# The choices below are left open by the guideline; docs/guidelines.md lists them.
# Five peaks fit into some ten minutes as soon as there are over four in ten, so the rate is taken over twenty.
COUNTING_S = 20 * MINUTE_S
SHORTEST_REPETITIVE_MIN, SHORTEST_SINUSOID_MIN = 10, 10
CONCERNING = ("concerning variable",)
CONCERNING_OR_LATE = (*CONCERNING, "late")
AMBER, RED = Grade.SUSPICIOUS, Grade.PATHOLOGICAL


def frequent_contractions(chart: Chart, period: Period) -> Iterator[Sighting]:
    length_s = max(TEN_MINUTES_S, min(COUNTING_S, period.span.duration_s))
    peaks_s = np.array([each.peak_s for each in period.contractions])
    counts = np.searchsorted(peaks_s, peaks_s + length_s) - np.arange(len(peaks_s))
    if (most := counts.max(initial=0)) >= FREQUENT_PER_10_MIN * length_s / TEN_MINUTES_S:
        first = int(counts.argmax())
        span = Event(period.contractions[first].start, period.contractions[first + most - 1].end)
        yield Sighting(f"{most * TEN_MINUTES_S / length_s:.1f} contractions per 10 min (5 or more)", span)


def hypertonus(chart: Chart, period: Period) -> Iterator[Sighting]:
    longest = max(period.contractions, key=lambda each: each.strong_s, default=None)
    if longest is not None and longest.strong_s >= HYPERTONUS_S:
        yield Sighting(f"a contraction of {minutes(longest.strong_s)}", longest)


def no_toco(chart: Chart, period: Period) -> Iterator[Sighting]:
    if not period.toco_usable:
        yield Sighting("contractions cannot be counted, since TOCO is not usable", period.span)


def undetermined_baseline(chart: Chart, period: Period) -> Iterator[Sighting]:
    """For want of rest, not for want of signal."""
    if (
        period.resting_s < LEAST_RESTING_S
        and period.signal_loss <= MOST_LOSS
        and period.span.duration_s >= TEN_MINUTES_S
    ):
        yield Sighting("the baseline cannot be determined between the events", period.span)


def risen_baseline(chart: Chart, period: Period) -> Iterator[Sighting]:
    """The first 10 minutes of the recording that have a baseline stand for the start of labour."""
    at_first = chart.once(_first_baseline_bpm)
    rises = []
    for span, bpm in period.baseline_per_10_min:
        earlier = {"at the start": at_first}
        if span.start >= HOUR_S:
            before = Period(chart.features, Event(span.start - HOUR_S, span.end - HOUR_S))
            earlier["an hour before"] = before.resting_bpm
        rises += [(round(bpm - then), when, span) for when, then in earlier.items() if bpm and then]
    if rises and max(rises)[0] >= RISE_BPM:
        rise_bpm, when, span = max(rises)
        yield Sighting(f"a baseline {rise_bpm} bpm above that {when}", span)


def _first_baseline_bpm(chart: Chart) -> float | None:
    return next((bpm for _, bpm in Period(chart.features, chart.features.trace).baseline_per_10_min if bpm), None)


NICE = Guideline(
    name="nice",
    title="NICE 2022",
    grades=("white", "amber", "red"),
    categories=("normal", "suspicious", "pathological"),
    suspicious_limit=2,
    types=(
        ("uncertain", shape.mostly_lost),
        ("prolonged", shape.lasting_from(PROLONGED_S)),
        ("late", shape.late_and_not_early),
        ("minor", shape.too_small),
        ("early", shape.early),
        ("gradual", shape.gradual_and_maybe_early),
        ("concerning variable", lambda each, features: bool(shape.concerning_signs(each, features))),
        ("variable", shape.always),
    ),
    rules=(
        Rule("contractions", AMBER, frequent_contractions),
        Rule("contractions", AMBER, hypertonus),
        Rule("contractions", Grade.UNJUDGED, no_toco),
        Rule("baseline", RED, Baseline(below=100)),
        Rule("baseline", RED, Baseline(above=160)),
        Rule("baseline", AMBER, Baseline(below=110)),
        Rule("baseline", AMBER, undetermined_baseline),
        Rule("baseline", AMBER, risen_baseline),
        Rule("variability", RED, Variability(below=5, for_min=50), ("red reduced variability", 50)),
        Rule("variability", RED, Variability(above=25, for_min=10)),
        Rule("variability", RED, Sinusoidal(SHORTEST_SINUSOID_MIN, inclusive=True)),
        Rule("variability", AMBER, Variability(below=5, for_min=30, inclusive=True), ("reduced variability", 30)),
        Rule("variability", AMBER, Variability(above=25, for_min=2)),
        Rule("variability", AMBER, Variability(above=25)),
        Rule("variability", Grade.UNJUDGED, Because(Variability(below=5), BETWEEN_ROWS)),
        Rule("variability", Grade.UNJUDGED, Sinusoidal(5, unfinished=True)),
        Rule("decelerations", RED, Single(("prolonged",), PROLONGED_S / MINUTE_S)),
        Rule("decelerations", RED, Persistent(CONCERNING_OR_LATE, 30), ("late or concerning decelerations", 30)),
        Rule("decelerations", AMBER, Repetitive(CONCERNING_OR_LATE)),
        Rule("decelerations", AMBER, Persistent(CONCERNING_OR_LATE, SHORTEST_REPETITIVE_MIN)),
        Rule("decelerations", AMBER, Persistent(CONCERNING_OR_LATE, 30, any_share=True)),
        *unpaired((*CONCERNING_OR_LATE, "gradual", "uncertain")),
        Rule("decelerations", Grade.UNJUDGED, Hidden(CONCERNING_OR_LATE)),
        Rule("decelerations", Grade.UNJUDGED, obscured_decelerations),
        Rule("decelerations", Grade.REMARK, Because(Present(("late",)), "not repetitive")),
        *safeguards(PROLONGED_S / MINUTE_S),
    ),
)
