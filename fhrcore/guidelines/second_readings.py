"""What other readings of the same trace do to a category: with doubtful signal kept, or at another paper speed."""

from collections.abc import Mapping
from dataclasses import replace

from fhrcore.features.spans import overlap_s
from fhrcore.guidelines.classify import ASSUMED_SPEED, WHOLE_TRACE, Classification, Finding, Verdict
from fhrcore.guidelines.table import Grade


def against_kept_signal(chosen: Classification, kept: Classification) -> Classification:
    """Where the reading that keeps doubtful false signal is the worse, give it too, and never plain normal."""
    here, there = chosen.overall, kept.overall
    worse = max(there.category, there.provisional or Grade.NORMAL)
    if worse <= max(here.category, here.provisional or Grade.NORMAL):
        return chosen
    text = f"{kept.words(worse)} if what may be false signal is the fetus's: {there.reasons[0]}"
    abnormal = [each.span for each in kept.timeline if each.category is not Grade.NORMAL]
    timeline = tuple(
        _not_normal(each, text) if any(overlap_s(span, each.span) for span in abnormal) else each
        for each in chosen.timeline
    )
    return replace(chosen, overall=_not_normal(chosen.overall, text), timeline=timeline, with_false_signal=worse)


def across_speeds(chosen: Classification, by_speed: Mapping[float, Classification | None]) -> Classification:
    """The category that every plausible speed gives, or else each speed's in place of a category that is in doubt.

    `by_speed` begins with the speed at which `chosen` was read, and has None where no reading was possible.
    """
    categories = {speed: Grade.UNJUDGED if each is None else each.overall.category for speed, each in by_speed.items()}
    first = next(iter(by_speed.values()))
    if len(set(categories.values())) == 1 and first is not None:
        speeds = " or ".join(f"{speed:g}" for speed in sorted(categories))
        text = f"the category is the same at {speeds} cm/min; times and figures are for {next(iter(by_speed)):g}"
        remark = Finding(WHOLE_TRACE, Grade.REMARK, text, first.overall.span)
        return replace(first, overall=replace(first.overall, findings=(*first.overall.findings, remark)))
    each_speed = ", ".join(f"{chosen.words(categories[speed])} at {speed:g} cm/min" for speed in sorted(categories))
    text = f"the category turns on the paper speed: {each_speed}; give it with --speed"
    if chosen.overall.category is Grade.NORMAL and max(categories.values()) < Grade.SUSPICIOUS:
        return chosen
    findings = tuple(each for each in chosen.overall.findings if each.text != ASSUMED_SPEED)
    overall = _not_normal(replace(chosen.overall, findings=findings), text)
    timeline = tuple(_not_normal(each, text) if each.category is Grade.NORMAL else each for each in chosen.timeline)
    return replace(chosen, overall=overall, timeline=timeline)


def _not_normal(verdict: Verdict, text: str) -> Verdict:
    findings = (Finding(WHOLE_TRACE, Grade.UNJUDGED, text, verdict.span), *verdict.findings)
    if verdict.category is Grade.NORMAL:
        return replace(verdict, category=Grade.UNJUDGED, provisional=Grade.NORMAL, findings=findings)
    return replace(verdict, findings=findings)
