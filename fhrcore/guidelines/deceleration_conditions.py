"""The conditions on decelerations from which the rules are written."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from fhrcore.clock import counted, minutes
from fhrcore.events import Event, runs
from fhrcore.features import Contraction, Deceleration, Period
from fhrcore.features.contractions import LEAST_SPACING_S
from fhrcore.features.overlooked import LONG_FALL_S
from fhrcore.features.spans import MINUTE_S, contains, overlap_s
from fhrcore.guidelines.conditions import lasting
from fhrcore.guidelines.deceleration_types import is_brief_and_abrupt
from fhrcore.guidelines.table import Chart, Grade, Rule, Sighting

# The guidelines leave these open; docs/guidelines.md lists them.
FEWEST_REPEATS, FEWEST_IN_A_ROW = 2, 4
LONGEST_PAUSE_S = 10 * MINUTE_S
RECURRENCE_S = 20 * MINUTE_S
LEAST_FLAT_S = 15
# Where TOCO does not show the contractions, they are taken to come as often as is normal at most: 5 in 10 minutes.
PRESUMED_SPACING_S = 2 * MINUTE_S
# In labour they come at least this often.
WIDEST_SPACING_S = 5 * MINUTE_S
# A labour may slow down while TOCO is not watching. Set by hiding good TOCO in the FHRMA recordings.
SPARE_CONTRACTIONS = 3

# Its span, its decelerations, and its count of contractions if TOCO shows them.
Stretch = tuple[Event, list[Deceleration], int | None]


@dataclass(frozen=True)
class Single:
    """One deceleration of these types that is seen to last over `over_min`."""

    types: tuple[str, ...]
    over_min: float = 0

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        for each in chart.of_types(self.types, _reaching_into(chart, period)):
            for span in lasting([each.seen], period, self.over_min * MINUTE_S):
                size = f"{minutes(span.duration_s)} and {each.depth_bpm:.0f} bpm"
                yield Sighting(f"{chart.one(each)} of {size}", span)


@dataclass(frozen=True)
class FlatWithin:
    """A deceleration within which variability is reduced for over `over_min`, or if `unseen`, may have been."""

    types: tuple[str, ...]
    over_min: float
    unseen: bool = False

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        over_s = self.over_min * MINUTE_S
        for each in chart.of_types(self.types, _reaching_into(chart, period)):
            if each.flat_s < LEAST_FLAT_S or not any(lasting([each.dip], period, over_s)):
                continue
            text = f"reduced variability for {minutes(each.flat_s)} within a deceleration"
            if not self.unseen and each.flat_s > over_s:
                yield Sighting(text, each.dip)
            # A gap also spoils the minute of which it is a part.
            elif self.unseen and each.measured_share < 1 and each.flat_or_lost_s + MINUTE_S > over_s:
                yield Sighting(f"{text}, and perhaps for longer where the signal is lost", each.dip)


@dataclass(frozen=True)
class Present:
    """At least `fewest` decelerations of these types in the period."""

    types: tuple[str, ...]
    fewest: int = 1

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        found = chart.of_types(self.types, period.decelerations)
        if len(found) >= self.fewest:
            yield Sighting(_tally(chart, found), _extent(found))


@dataclass(frozen=True)
class Repetitive:
    """Decelerations of these types with more than half the contractions of the period, or of 20 minutes within it.

    Four in a row are repetitive too: those are all the contractions of about 10 minutes.
    """

    types: tuple[str, ...]

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        sightings = chain(
            self._in(chart, period, spare=0),
            # One with every other contraction is with more than half of them in some 20 minutes, by one.
            *(self._in(chart, part, spare=1) for part in self._parts(chart, period)),
            self._in_a_row(chart, period),
        )
        return islice(sightings, 1)

    def _in_a_row(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        """A row counts in the period in which it becomes long enough, and in any later one that has two more."""
        for row in chart.once(self.rows):
            earlier, so_far = ([each for each in row if each.nadir_s < s] for s in (period.span.start, period.span.end))
            fewest = FEWEST_IN_A_ROW if len(earlier) < FEWEST_IN_A_ROW else len(earlier) + FEWEST_REPEATS
            if len(so_far) >= fewest:
                yield Sighting(f"{_tally(chart, so_far)} in a row", _extent(so_far))

    def rows(self, chart: Chart) -> list[list[Deceleration]]:
        """Those between which there can have been no other contraction."""
        if len(found := _one_each(chart.of_types(self.types, chart.features.decelerations))) < FEWEST_IN_A_ROW:
            return []
        successive = np.diff(_presumed_places(found, chart.features.contractions)) <= 1
        return [found[first : last + 1] for first, last in zip(*runs(successive), strict=True)]

    def _parts(self, chart: Chart, period: Period) -> list[Period]:
        """The 20 minutes from each deceleration on, moved back where they would pass the end of the period."""
        earliest_s, latest_s = period.span.start, period.span.end - RECURRENCE_S
        found = chart.of_types(self.types, period.decelerations)
        if latest_s <= earliest_s or len(found) <= FEWEST_REPEATS:
            return []
        starts_s = {min(max(earliest_s, (each.contraction or each.dip).start), latest_s) for each in found}
        return [Period(chart.features, Event(start_s, start_s + RECURRENCE_S)) for start_s in sorted(starts_s)]

    def _in(self, chart: Chart, period: Period, spare: int) -> Iterator[Sighting]:
        """By the contractions that TOCO shows, or else by the most that there can have been."""

        def are_most(found: list[Deceleration], contractions: float) -> bool:
            return len(found) >= FEWEST_REPEATS + spare and 2 * len(found) > contractions + spare

        found = _paired_in(chart, self.types, period)
        # A contraction in which the heart is not heard is no evidence of one without a deceleration.
        heard = {each.contraction for each in found} | (set(period.contractions) - chart.features.lost_contractions)
        if are_most(found, len(heard)):
            note = "" if len(heard) == len(period.contractions) else " in which the heart is heard"
            yield Sighting(_share(chart, found, len(heard)) + note, period.span)
        found = _one_each(chart.of_types(self.types, period.decelerations))
        alone = sum(each.contraction is None for each in found)
        if alone and are_most(found, max(len(heard) + alone, period.listened_s / PRESUMED_SPACING_S)):
            yield Sighting(f"{_share(chart, found, None)} too often not to be repetitive", period.span)


@dataclass(frozen=True)
class Recurrent:
    """Decelerations of these types with at least half the contractions of 20 minutes that end in the period."""

    types: tuple[str, ...]

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        for last in chart.of_types(self.types, period.decelerations):
            end_s = min(max(last.end, RECURRENCE_S), period.span.end)
            recent = Period(chart.features, Event(max(0, end_s - RECURRENCE_S), end_s))
            found = _paired_in(chart, self.types, recent)
            if len(found) >= max(FEWEST_REPEATS, len(recent.contractions) / 2):
                yield Sighting(_share(chart, found, len(recent.contractions)), recent.span)
            elif not recent.toco_usable:
                yield from Repetitive(self.types)(chart, recent)


@dataclass(frozen=True)
class Persistent:
    """Decelerations of these types for over `for_min`, from the start of the first to the end of the last.

    There is no pause of over 10 minutes, and unless `any_share`, they come with more than half the contractions.
    """

    types: tuple[str, ...]
    for_min: float
    any_share: bool = False

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        reached = [
            (span, found, contractions)
            for span, found, contractions in chart.once(self.stretches)
            if contains(period.span, found[-1].nadir_s)
            and (contains(period.span, found[-2].nadir_s) or _extent(found[:-1]).duration_s <= self.for_min * MINUTE_S)
        ]
        if reached:
            span, found, contractions = max(reached, key=lambda stretch: stretch[0].duration_s)
            yield Sighting(f"{_share(chart, found, contractions)} for {minutes(span.duration_s)}", span)

    def stretches(self, chart: Chart) -> list[Stretch]:
        """By the contractions that TOCO shows, and then by the most that there can have been between decelerations."""
        place = {contraction: index for index, contraction in enumerate(chart.features.contractions)}
        of_types = chart.of_types(self.types, chart.features.decelerations)
        paired = _by_contraction(of_types)
        stretches = self._stretches(list(paired.values()), np.array([place[each] for each in paired]))
        found = _one_each(of_types)
        if len(found) > len(paired):
            by_rate = self._stretches(found, _presumed_places(found, chart.features.contractions))
            stretches += [(span, members, None) for span, members, _ in by_rate if not all(map(_is_paired, members))]
        return stretches

    def _stretches(self, found: list[Deceleration], places: np.ndarray) -> list[Stretch]:
        """For each deceleration, the longest stretch that it ends. `places` counts the contractions up to each."""
        starts_s = np.array([each.dip.start for each in found])
        # Between two decelerations this rises if they came with most contractions, and holds if with every other one.
        lead = np.arange(len(found)) if self.any_share else 2 * np.arange(len(found)) - places
        stretches: list[Stretch] = []
        since = 0
        for last in range(1, len(found)):
            if starts_s[last] - found[last - 1].dip.end > LONGEST_PAUSE_S:
                since = last
            leading = since + np.flatnonzero(lead[since:last] < lead[last])
            # A dense hour does not make the sparse half hour after it repetitive.
            recent = max(since, int(np.searchsorted(starts_s, found[last].dip.end - self.for_min * MINUTE_S)))
            if len(leading) and lead[last] >= lead[min(recent, last)]:
                members = found[leading[0] : last + 1]
                if _extent(members).duration_s > self.for_min * MINUTE_S:
                    stretches.append((_extent(members), members, int(places[last] - places[leading[0]]) + 1))
        return stretches


@dataclass(frozen=True)
class Unpaired:
    """Enough decelerations to be repetitive, some of them without a contraction, which TOCO may have missed.

    With `too_few`, it asks instead for those that the pace of the labour shows not to be repetitive.
    """

    types: tuple[str, ...]
    too_few: bool = False

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        found = chart.of_types(self.types, period.decelerations)
        alone = sum(each.contraction is None for each in found)
        count = len(_by_contraction(found)) + alone
        if not alone or len(found) < FEWEST_REPEATS or count <= (len(period.contractions) + alone) / 2:
            return
        cause = f"TOCO shows no contraction with {alone} of them" if period.toco_usable else "TOCO is not usable"
        if self.too_few == (count <= _fewest_contractions(period, found) / 2):
            claim = ", too few to be repetitive in labour, though" if self.too_few else " that may be repetitive, but"
            yield Sighting(f"{_tally(chart, found)}{claim} {cause}", period.span)


def unpaired(types: tuple[str, ...]) -> tuple[Rule, Rule]:
    """Such decelerations are not judged or, where they are too few, remarked on."""
    return (
        Rule("decelerations", Grade.UNJUDGED, Unpaired(types)),
        Rule("decelerations", Grade.REMARK, Unpaired(types, too_few=True)),
    )


@dataclass(frozen=True)
class Hidden:
    """The signal is lost in so many contractions that decelerations of these types could be repetitive unseen."""

    types: tuple[str, ...]

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        seen = set(_by_contraction(chart.of_types(self.types, period.decelerations)))
        uncertain = _by_contraction(chart.of_types(("uncertain",), period.decelerations))
        # A probe that is off for many minutes does not lose contractions more than the time between them.
        off = chart.features.probe_off
        listened = [each for each in period.contractions if not any(contains(gap, each.peak_s) for gap in off)]
        lost = {each for each in listened if each in uncertain or each in chart.features.lost_contractions} - seen
        count = len(listened)
        if lost and len(lost | seen) >= max(FEWEST_REPEATS, count // 2 + 1):
            text = f"signal lost in {len(lost)} of {count} contractions may hide repetitive decelerations"
            yield Sighting(text, period.span)


def _fewest_contractions(period: Period, decelerations: Sequence[Deceleration]) -> float:
    """How many there were at least, whatever TOCO shows. The worse the decelerations, the less is taken on trust."""
    fewest = period.listened_s / WIDEST_SPACING_S if all(map(is_brief_and_abrupt, decelerations)) else 0
    if period.slow_spacing_s is None or any(each.dip.duration_s >= LONG_FALL_S for each in decelerations):
        return fewest
    return max(fewest, period.listened_s / period.slow_spacing_s - SPARE_CONTRACTIONS)


def _reaching_into(chart: Chart, period: Period) -> list[Deceleration]:
    return [each for each in chart.features.decelerations if overlap_s(each.dip, period.span)]


def _by_contraction(decelerations: Sequence[Deceleration]) -> dict[Contraction, Deceleration]:
    """One deceleration for each contraction that has any."""
    return {each.contraction: each for each in decelerations if each.contraction is not None}


def _is_paired(deceleration: Deceleration) -> bool:
    return deceleration.contraction is not None


def _one_each(decelerations: Sequence[Deceleration]) -> list[Deceleration]:
    """Without those that share a contraction with the one before, or come too soon after it to have their own."""
    kept: list[Deceleration] = []
    for each in decelerations:
        if kept and _is_paired(each) and _is_paired(kept[-1]):
            if each.contraction != kept[-1].contraction:
                kept.append(each)
        elif not kept or each.nadir_s - kept[-1].nadir_s >= LEAST_SPACING_S:
            kept.append(each)
    return kept


def _presumed_places(decelerations: Sequence[Deceleration], contractions: Sequence[Contraction]) -> np.ndarray:
    """How many contractions there can have been up to each: those seen between two that have one, else the most."""
    times_s = np.array(
        [each.nadir_s if each.contraction is None else each.contraction.peak_s for each in decelerations]
    )
    seen = np.diff(np.searchsorted([each.peak_s for each in contractions], times_s))
    paired = np.array([_is_paired(each) for each in decelerations])
    presumed = np.where(paired[1:] & paired[:-1], 0, np.diff(times_s) / PRESUMED_SPACING_S)
    return np.concatenate([[0], np.cumsum(np.maximum(seen, presumed).clip(min=1))])


def _paired_in(chart: Chart, types: tuple[str, ...], period: Period) -> list[Deceleration]:
    paired = _by_contraction(chart.of_types(types, chart.features.decelerations))
    return [paired[contraction] for contraction in period.contractions if contraction in paired]


def _extent(decelerations: Sequence[Deceleration]) -> Event:
    return Event(decelerations[0].dip.start, decelerations[-1].dip.end)


def _mixture(chart: Chart, decelerations: Sequence[Deceleration]) -> tuple[str, str]:
    """The type of the decelerations if they have one, and otherwise their counts by type."""
    counts = Counter(chart.types[each] for each in decelerations).most_common()
    if len(counts) == 1:
        return f"{counts[0][0]} ", ""
    return "", f" ({', '.join(f'{count} {name}' for name, count in counts)})"


def _tally(chart: Chart, decelerations: Sequence[Deceleration]) -> str:
    kind, counts = _mixture(chart, decelerations)
    return counted(len(decelerations), f"{kind}deceleration") + counts


def _share(chart: Chart, decelerations: Sequence[Deceleration], contractions: int | None) -> str:
    if contractions is None:
        return f"{_tally(chart, decelerations)} repeating"
    kind, counts = _mixture(chart, decelerations)
    return f"{kind}decelerations{counts} with {len(decelerations)} of {contractions} contractions"
