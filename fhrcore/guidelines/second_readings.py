"""What other readings of the same trace do to a category: with doubtful signal or marks, or at another speed."""

from collections.abc import Mapping
from dataclasses import replace

from fhrcore.guidelines.classify import ASSUMED_SPEED, WHOLE_TRACE, Classification, Finding, Verdict
from fhrcore.guidelines.table import Grade


def against_kept_signal(chosen: Classification, kept: Classification) -> Classification:
    """The worse of the readings without and with the doubtful false signal, and both categories if they differ.

    A real bradycardia that is dismissed as the mother's heart is a worse mistake than a false alarm that says it may
    be one.
    """
    without = chosen.overall.category
    if kept.overall.category <= without:
        return chosen
    text = f"this rests on what may be false signal, without which the trace is {chosen.words(without)}"

    def worse(here: Verdict, there: Verdict) -> Verdict:
        if there.category <= here.category:
            return here
        caveat = Finding(WHOLE_TRACE, there.category, text, there.span)
        return replace(there, findings=(*there.findings, caveat))

    return replace(
        chosen,
        overall=worse(chosen.overall, kept.overall),
        timeline=tuple(map(worse, chosen.timeline, kept.timeline)),
        with_false_signal=kept.overall.category,
        without_false_signal=without,
    )


def against_unmarked(chosen: Classification, unmarked: Classification) -> Classification:
    """No half hour is normal by its marks of movement alone: other ink on a scan can pass for them."""

    def doubted(here: Verdict, there: Verdict) -> Verdict:
        if there.category <= here.category:
            return here
        text = f"this rests on the marks of movement, without which the trace is {chosen.words(there.category)}"
        if here.category < Grade.SUSPICIOUS:
            return _not_normal(here, text)
        return replace(here, findings=(*here.findings, Finding(WHOLE_TRACE, here.category, text, here.span)))

    timeline = tuple(map(doubted, chosen.timeline, unmarked.timeline))
    return replace(chosen, overall=doubted(chosen.overall, unmarked.overall), timeline=timeline)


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
