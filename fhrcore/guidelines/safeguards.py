"""The rules that every guideline shares, which keep what is unseen or unsure from being called normal."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from fhrcore.clock import minutes
from fhrcore.features import Period
from fhrcore.features.limits import LOW_BPM
from fhrcore.features.shapes import LEAST_LOST_S
from fhrcore.features.spans import MINUTE_S, within
from fhrcore.guidelines.deceleration_conditions import FEWEST_REPEATS
from fhrcore.guidelines.table import Chart, Grade, Rule, Sighting

MINUTES_OF_LOSS_S = 2 * MINUTE_S
STRIKING_DEPTH_BPM, STRIKING_NADIR_BPM, STRIKING_LENGTH_S = 60, 70, 2 * MINUTE_S


def safeguards(graded_from_min: float) -> tuple[Rule, ...]:
    """For a guideline in which one deceleration can change the category if it lasts over `graded_from_min`."""
    return (
        Rule("baseline", Grade.UNJUDGED, baseline_may_be_higher),
        Rule("decelerations", Grade.UNJUDGED, UnseenFall(graded_from_min)),
        Rule("decelerations", Grade.UNJUDGED, RunningOn(graded_from_min)),
        Rule("decelerations", Grade.REMARK, striking_decelerations),
    )


@dataclass(frozen=True)
class UnseenFall:
    """A fall at an end of the recording, or one that runs into a gap of 2 minutes or may have lasted over `over_min`.

    Only one that is seen under `below_bpm` counts.
    """

    over_min: float
    below_bpm: float = inf

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        for fall in (each for each in period.open_falls if each.lowest_bpm < self.below_bpm):
            name, lost = f"a fall to {fall.lowest_bpm:.0f} bpm", f"{minutes(fall.lost_s)} of lost signal"
            if fall.longest_gap_s < MINUTES_OF_LOSS_S and (fall.begins_recording or fall.ends_recording):
                end = "ends" if fall.ends_recording else "begins"
                yield Sighting(f"the trace {end} in {name}, whose length is not known", fall)
            elif fall.longest_gap_s >= MINUTES_OF_LOSS_S or fall.at_most_s > self.over_min * MINUTE_S:
                yield Sighting(f"{name} with {lost} may have lasted {minutes(fall.at_most_s)}", fall)


@dataclass(frozen=True)
class RunningOn:
    """A deceleration that is a minute old when the period ends, and goes on to last over `over_min`."""

    over_min: float

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        end_s = period.span.end
        for each in chart.features.decelerations:
            so_far_s, whole_s = end_s - each.dip.start, each.dip.duration_s
            if MINUTE_S <= so_far_s <= self.over_min * MINUTE_S < whole_s and chart.types[each] != "minor":
                yield Sighting(f"{chart.one(each)} has begun that goes on to last {minutes(whole_s)}", each.dip)


def obscured_decelerations(chart: Chart, period: Period) -> Iterator[Sighting]:
    """For the tables that grade repeated decelerations by their shape and timing, which loss within them hides."""
    count = sum(fall.lowest_bpm < LOW_BPM and fall.lost_s >= LEAST_LOST_S for fall in period.open_falls)
    if count >= FEWEST_REPEATS:
        yield Sighting(f"signal lost within {count} falls to under {LOW_BPM} bpm hides their shape", period.span)


def baseline_may_be_higher(chart: Chart, period: Period) -> Iterator[Sighting]:
    for doubt in period.level_doubts:
        if doubt.may_be_higher:
            yield Sighting(f"{doubt.words}, so its accelerations may be recoveries", *within([doubt], period.span))


def striking_decelerations(chart: Chart, period: Period) -> Iterator[Sighting]:
    """A table may leave a very deep or long one normal, which a reader should not have to discover."""
    for each in period.decelerations:
        deep = each.depth_bpm >= STRIKING_DEPTH_BPM or each.nadir_bpm < STRIKING_NADIR_BPM
        if deep or (each.dip.duration_s >= STRIKING_LENGTH_S and chart.types[each] != "minor"):
            size = f"{minutes(each.dip.duration_s)} and {each.depth_bpm:.0f} bpm, down to {each.nadir_bpm:.0f}"
            yield Sighting(f"{chart.one(each)} of {size}", each.dip)
