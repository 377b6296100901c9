"""Applying a guideline: to each half hour of a window, and from those to the whole."""

from collections.abc import Iterable
from dataclasses import dataclass

from fhrcore.clock import Clock, minutes
from fhrcore.events import Event
from fhrcore.features import Deceleration, Period
from fhrcore.features.limits import LOW_BPM
from fhrcore.features.period import LEAST_RESTING_S, MOST_LOSS
from fhrcore.features.spans import MINUTE_S, overlap_s
from fhrcore.fidelity import Fidelity
from fhrcore.guidelines.conditions import Baseline
from fhrcore.guidelines.table import Chart, Grade, Guideline

# Ten minutes, less what the edge of a scan may cost.
SHORTEST_NORMAL_S = 9.5 * MINUTE_S
WHOLE_TRACE = "trace"
ASSUMED_SPEED = "the paper speed is assumed, so no duration or rate is known; give it with --speed"
ALL_FALSE = "all of the heart rate seems to be false signal, such as the mother's"


@dataclass(frozen=True)
class Finding:
    """A reason for a grade. `text` has the figures and the times."""

    feature: str
    grade: Grade
    text: str
    span: Event


@dataclass(frozen=True)
class Verdict:
    """The category of one stretch. Where loss or an assumed speed withholds it, `provisional` is what it would be."""

    span: Event
    category: Grade
    provisional: Grade | None
    grades: dict[str, Grade]
    findings: tuple[Finding, ...]

    @property
    def reasons(self) -> list[str]:
        """Why the category is not normal, the worst first. What could not be judged is a reason only if it decides."""
        least = Grade.UNJUDGED if self.category is Grade.UNJUDGED else Grade.SUSPICIOUS
        return [each.text for each in self.findings if each.grade >= least and self.category is not Grade.NORMAL]


@dataclass(frozen=True)
class Classification:
    """A window by one guideline. `baseline` is the grade of its one overall baseline figure.

    Where keeping the doubtful false signal gives a worse category, that holds, and the last two fields give both.
    """

    guideline: Guideline
    overall: Verdict
    timeline: tuple[Verdict, ...]
    baseline: Grade
    types: dict[Deceleration, str]
    too_short_for: str | None
    with_false_signal: Grade | None = None
    without_false_signal: Grade | None = None

    def words(self, category: Grade) -> str:
        """Such as "suspicious", or "category II"."""
        name = self.guideline.category_name(category)
        return f"category {name}" if name.isupper() else name

    @property
    def category(self) -> str:
        return self.guideline.category_name(self.overall.category)

    @property
    def remarks(self) -> list[str]:
        return [each.text for each in self.overall.findings if each.grade is Grade.REMARK]

    @property
    def not_judged(self) -> list[str]:
        doubts = [each.text for each in self.overall.findings if each.grade is Grade.UNJUDGED]
        return doubts if self.too_short_for is None else [*doubts, self.too_short_for]


def classify(guideline: Guideline, whole: Period, clock: Clock, fidelity: Fidelity) -> Classification:
    """The category of a window is that of its worst half hour."""
    features, window = whole.features, whole.span
    chart = Chart(features, {each: guideline.type_of(each, features) for each in features.decelerations})
    periods = whole.half_hours
    timeline = tuple(_judge(guideline, chart, period, clock, fidelity) for period in periods)
    baseline = _grade_baseline(guideline, whole.baseline_bpm)
    seen = [verdict for verdict, period in zip(timeline, periods, strict=True) if not _is_merely_lost(verdict, period)]
    too_short = _too_short(guideline, max(0, window.end - features.trace.start))
    return Classification(guideline, _overall(timeline, seen, window), timeline, baseline, chart.types, too_short)


def _judge(guideline: Guideline, chart: Chart, period: Period, clock: Clock, fidelity: Fidelity) -> Verdict:
    def finding(feature: str, grade: Grade, text: str, span: Event = period.span) -> Finding:
        return Finding(feature, grade, f"{text}, {clock.span(span)}", span)

    unmeasured = _unmeasured(period, fidelity)
    findings = _without_echoes(
        finding(rule.feature, rule.grade, sighting.text, sighting.span)
        for rule in guideline.rules
        for sighting in rule.condition(chart, period)
    )
    grades = {
        feature: max((each.grade for each in findings if each.feature == feature), default=Grade.NORMAL)
        for feature in guideline.features
    }
    for feature, cause in unmeasured.items():
        grades[feature] = max(grades[feature], Grade.UNJUDGED)
        if period.signal_loss <= MOST_LOSS:
            findings.append(finding(feature, Grade.UNJUDGED, cause))
    category = _category(guideline, grades)
    if period.span.duration_s < SHORTEST_NORMAL_S:
        text = f"{minutes(period.span.duration_s)} is too short to be called normal, which takes 10"
        findings.append(Finding(WHOLE_TRACE, Grade.UNJUDGED, text, period.span))
        category = max(category, Grade.UNJUDGED)

    obstacles, standing = [], dict(grades)
    if fidelity.all_false:
        obstacles.append(Finding(WHOLE_TRACE, Grade.UNJUDGED, ALL_FALSE, chart.features.trace))
        standing = dict.fromkeys(grades, Grade.UNJUDGED)
    if fidelity.speed_assumed:
        obstacles.append(Finding(WHOLE_TRACE, Grade.UNJUDGED, ASSUMED_SPEED, Event(0, chart.features.duration_s)))
        standing = dict.fromkeys(grades, Grade.UNJUDGED) | {"baseline": standing["baseline"]}
    if period.signal_loss > MOST_LOSS:
        loss = finding(WHOLE_TRACE, Grade.UNJUDGED, f"{period.signal_loss:.0%} of the heart rate is lost")
        if not obstacles and (settled := _settled(findings, period)):
            return Verdict(
                period.span, category, None, dict.fromkeys(grades, Grade.UNJUDGED) | settled, (*findings, loss)
            )
        obstacles.append(loss)
        standing = dict.fromkeys(grades, Grade.UNJUDGED)
    if not obstacles:
        return Verdict(period.span, category, None, grades, tuple(findings))
    provisional = None if category is Grade.UNJUDGED else category
    return Verdict(period.span, Grade.UNJUDGED, provisional, standing, (*obstacles, *findings))


def _settled(findings: Iterable[Finding], period: Period) -> dict[str, Grade]:
    """The features that are pathological in a stretch that is mostly heard, which no gap elsewhere can change."""
    worst = (each for each in findings if each.grade is Grade.PATHOLOGICAL)
    return {each.feature: each.grade for each in worst if Period(period.features, each.span).signal_loss <= MOST_LOSS}


def _unmeasured(period: Period, fidelity: Fidelity) -> dict[str, str]:
    """The features that there is too little signal for, with the cause."""
    causes = {}
    if period.resting_s < LEAST_RESTING_S:
        causes["baseline"] = "the baseline is indeterminate, with under 2 min of signal between events"
    if fidelity.variability_gain is None:
        causes["variability"] = f"variability is {fidelity.variability_note}"
    elif period.variability_bpm is None:
        causes["variability"] = "variability cannot be measured, with under 2 min of signal between events"
    return causes


def _category(guideline: Guideline, grades: dict[str, Grade]) -> Grade:
    suspicious = list(grades.values()).count(Grade.SUSPICIOUS)
    if guideline.suspicious_limit is not None and suspicious >= guideline.suspicious_limit:
        return Grade.PATHOLOGICAL
    worst = max(grades.values())
    return Grade.NORMAL if worst is Grade.REMARK else worst


def _without_echoes(findings: Iterable[Finding]) -> list[Finding]:
    """The worst first, without those that mostly lie within one on the same feature that is at least as bad."""
    kept: list[Finding] = []
    for new in sorted(findings, key=lambda each: (-each.grade, -each.span.duration_s)):
        if not any(_echoes(new, old) for old in kept):
            kept.append(new)
    return sorted(kept, key=lambda each: (-each.grade, each.span.start))


def _echoes(new: Finding, old: Finding) -> bool:
    """One doubt does not stand for another, nor a remark for a remark."""
    if old.grade is new.grade and new.grade < Grade.SUSPICIOUS:
        return old == new
    return old.feature == new.feature and overlap_s(old.span, new.span) > new.span.duration_s / 2


def _overall(timeline: tuple[Verdict, ...], seen: list[Verdict], window: Event) -> Verdict:
    if len(timeline) == 1:
        return timeline[0]
    # A half hour that is merely lost does not keep the rest from being normal, while most of the window is seen.
    deciding = seen if len(seen) > len(timeline) / 2 else timeline
    category = max(verdict.category for verdict in deciding)
    would_be = max(verdict.category if verdict.provisional is None else verdict.provisional for verdict in deciding)
    provisional = would_be if would_be is not Grade.UNJUDGED and would_be != category else None
    grades = {feature: max(verdict.grades[feature] for verdict in deciding) for feature in timeline[0].grades}
    findings = [finding for verdict in timeline for finding in verdict.findings]
    obstacles = dict.fromkeys(each for each in findings if each.feature == WHOLE_TRACE)
    others = _without_echoes(each for each in findings if each.feature != WHOLE_TRACE)
    return Verdict(window, category, provisional, grades, (*obstacles, *others))


def _is_merely_lost(verdict: Verdict, period: Period) -> bool:
    """Most of its signal is lost, and what is left shows nothing wrong and no fall that the loss may hide."""
    wrong = any(each.grade >= Grade.SUSPICIOUS for each in verdict.findings) or period.level_doubts
    falls = period.open_falls or any(each.nadir_bpm < LOW_BPM for each in period.decelerations)
    return period.signal_loss > MOST_LOSS and not wrong and not falls


def _grade_baseline(guideline: Guideline, bpm: float | None) -> Grade:
    if bpm is None:
        return Grade.UNJUDGED
    broken = (rule for rule in guideline.rules if isinstance(rule.condition, Baseline) and rule.condition.holds(bpm))
    return max((rule.grade for rule in broken), default=Grade.NORMAL)


def _too_short(guideline: Guideline, trace_s: float) -> str | None:
    """Names the rules that a trace of this length cannot meet, whatever it shows."""
    needs = [rule.needs for rule in guideline.rules if rule.needs and trace_s < (rule.needs[1] + 0.5) * MINUTE_S]
    if not needs:
        return None
    listed = ", ".join(f"{name} ({needed:g} min)" for name, needed in sorted(needs, key=lambda need: need[1]))
    return f"{minutes(trace_s)} of trace is too short for the rules that need more than these times: {listed}"
