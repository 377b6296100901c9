"""The warnings of a reading, in words."""

from collections.abc import Iterator, Sequence

from fhrcore.clock import Clock, minutes
from fhrcore.doubts import ReadingWarning
from fhrcore.events import Event
from fhrcore.false_signal import Stretch
from fhrcore.features import Period
from fhrcore.features.contractions import TEN_MINUTES_S
from fhrcore.features.level import LOW_FOR_REST_BPM
from fhrcore.features.limits import INCREASED_BPM, REDUCED_BPM
from fhrcore.features.spans import joined, within
from fhrcore.fidelity import Fidelity
from fhrcore.guidelines import Classification

NOTABLE_FALSE_SIGNAL_S = 120
ACTIVITY_SPACING_S = 240
FALSE_SIGNAL = "the mother's heart, or half or double the rate"
ALL_FALSE = ReadingWarning(
    "false_signal_throughout", f"All of the heart rate seems to be {FALSE_SIGNAL}. The figures are of that signal."
)


def about_level(period: Period, active: Sequence[Event], clock: Clock) -> Iterator[ReadingWarning]:
    """`active` are the stretches in which marks of movement have lowered the baseline."""
    for span in within(active, period.span):
        message = (
            f"At {clock.span(span)} the marks of movement show an active fetus, so the baseline is drawn under a run "
            "of accelerations. Check that this is not a tachycardia with decelerations."
        )
        yield ReadingWarning("level_in_doubt", message, spans=(span,))
    if not active and _may_be_activity(period):
        message = (
            f"At {clock.span(period.span)} a tachycardia with many shallow dips that come without contractions may "
            "instead be an active fetus, whose baseline is at the dips. Check the drawn baseline."
        )
        yield ReadingWarning("level_in_doubt", message, spans=(period.span,))
    for doubt in period.level_doubts:
        [span] = within([doubt], period.span)
        message = f"At {clock.span(span)} {doubt.words}. Check the drawn baseline, which the events rest on."
        yield ReadingWarning("level_in_doubt", message, spans=(span,))


def _may_be_activity(period: Period) -> bool:
    dips = [each for each in period.decelerations if each.nadir_bpm >= LOW_FOR_REST_BPM and each.contraction is None]
    frequent = len(dips) * ACTIVITY_SPACING_S >= max(period.span.duration_s, TEN_MINUTES_S)
    return bool(period.tachycardia and frequent and len(dips) > len(period.decelerations) / 2)


def about_variability(period: Period, fidelity: Fidelity, clock: Clock) -> Iterator[ReadingWarning]:
    """For the half hours whose variability is normal by less than paper may have added to it or taken from it."""
    doubts = (
        (REDUCED_BPM, fidelity.variability_excess, "high", "reduced"),
        (INCREASED_BPM, -fidelity.variability_shortfall, "low", "increased"),
    )
    for limit_bpm, error, too, name in doubts:
        least, most = sorted((limit_bpm, limit_bpm * (1 + error)))
        spans = joined([each.span for each in period.half_hours if least <= (each.variability_bpm or 0) <= most])
        if error and spans:
            message = (
                f"At {', '.join(map(clock.span, spans))} variability is close to {limit_bpm} bpm, and a scan can read "
                f"{100 * abs(error):.0f} % too {too}. Check on the paper that it is not {name}."
            )
            yield ReadingWarning("variability_in_doubt", message, spans=spans)


def about_false_signal(stretches: tuple[Stretch, ...], chosen: Classification, kept: bool) -> Iterator[ReadingWarning]:
    """It needs review only where the category turns on stretches that are not firm."""
    total_s = sum(each.duration_s for each in stretches)
    if chosen.without_false_signal is not None:
        message = (
            f"Some of the trace may be {FALSE_SIGNAL}. By {chosen.guideline.title} the trace is "
            f"{chosen.words(chosen.overall.category)} if that is the fetus's, and "
            f"{chosen.words(chosen.without_false_signal)} if not. Check those stretches."
        )
        yield ReadingWarning("false_signal_in_doubt", message, spans=tuple(each for each in stretches if not each.firm))
    elif total_s >= NOTABLE_FALSE_SIGNAL_S:
        done = "kept" if kept else "left out"
        message = f"For {minutes(total_s)} the trace seems to be {FALSE_SIGNAL}. That was {done}."
        yield ReadingWarning("false_signal", message, needs_review=False, spans=stretches)
