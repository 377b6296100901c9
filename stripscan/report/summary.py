"""The reading in words. The terminal and every report show this same text."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from fhrcore.analysis_json import LONG_TERM_METHOD
from fhrcore.clock import counted, minutes
from fhrcore.events import Event
from fhrcore.features.spans import MINUTE_S, within
from fhrcore.guidelines import Classification, Grade
from fhrcore.guidelines.nichd import acceleration_type
from fhrcore.methods import DEFAULT_METHOD
from stripscan.reading import ROW_HISTOGRAM, Reading, Source
from stripscan.report.wording import METHOD_WORDS

DISCLAIMER = "For research and audit. Not a medical device."
MOST_SPANS = 3


@dataclass(frozen=True)
class Summary:
    """`timeline` is empty for a single half hour. `not_judged` does not repeat the reasons."""

    title: str
    subtitle: str
    verdict: str
    category: Grade
    other_verdicts: str
    caution: str | None
    reasons: list[str]
    remarks: list[str]
    figures: list[tuple[str, str]]
    timeline: list[tuple[str, str]]
    not_judged: list[str]
    warnings: list[str]
    about_methods: str


def summarise(reading: Reading) -> Summary:
    chosen, scan = reading.classification, reading.source.scan
    others = [each for each in reading.analysis.classification.values() if each is not chosen]
    reasons = chosen.overall.reasons
    return Summary(
        # A file's name may hold bytes that are not text.
        title=reading.source.name.encode(errors="replace").decode(),
        subtitle=_subtitle(reading),
        verdict=verdict_of(chosen),
        category=chosen.overall.category,
        other_verdicts=_other_verdicts(others),
        caution=_caution(reading),
        reasons=reasons,
        remarks=chosen.remarks,
        figures=_figures(reading),
        timeline=_timeline(reading),
        not_judged=[text for text in chosen.not_judged if text not in reasons],
        warnings=[each.message for each in (() if scan is None else scan.warnings)]
        + [each.message for each in reading.warnings],
        about_methods=_about_methods(reading.analysis.method),
    )


def _about_methods(method: str) -> str:
    check = f"“{ROW_HISTOGRAM}” is {METHOD_WORDS[ROW_HISTOGRAM]}."
    return f"The default method, “{method}”, is {METHOD_WORDS[method]}. {check}" if method == DEFAULT_METHOD else check


def _caution(reading: Reading) -> str | None:
    if reading.source.scan is not None and reading.source.scan.quality == "review":
        return "The scan needs review: compare the trace with the paper before using this."
    if any(warning.needs_review for warning in reading.warnings):
        return "The reading needs review: see the warnings before using this."
    return None


def verdict_of(classification: Classification) -> str:
    overall, words, without = classification.overall, classification.words, classification.without_false_signal
    text = f"{classification.guideline.title}: {words(overall.category)}"
    if without is not None:
        return f"{text} ({words(without)} without what may be false signal)"
    return text if overall.provisional is None else f"{text} (provisionally {words(overall.provisional)})"


def _other_verdicts(others: Iterable[Classification]) -> str:
    """On one line. Their provisional categories are in the report."""
    return "; ".join(f"{each.guideline.title}: {each.words(each.overall.category)}" for each in others)


def _subtitle(reading: Reading) -> str:
    analysis = reading.analysis
    recording, window = analysis.recording, analysis.summary.span
    parts = [minutes(recording.duration_s)]
    if recording.start_time is not None:
        parts[0] += f" from {recording.start_time:%Y-%m-%d %H:%M}"
    # The blank margin of a strip is not worth a mention.
    if analysis.window != (0, recording.duration_s) or recording.duration_s - window.duration_s >= MINUTE_S:
        parts.append(f"read for {analysis.clock.span(window)}")
    if analysis.channel is not None or recording.separate_hearts:
        parts.append(f"channel {analysis.channel or 'fhr1'}")
    return ", ".join(parts)


def _figures(reading: Reading) -> list[tuple[str, str]]:
    analysis, summary = reading.analysis, reading.analysis.summary
    episodes = summary.features.episodes()

    def during(*names: str) -> list[str]:
        found = {name: within(episodes[name], summary.span) for name in names}
        return [f"{name.replace('_', ' ')} {_spans(reading, spans)}" for name, spans in found.items() if spans]

    rate, count = summary.contractions_per_10_min, len(summary.contractions)
    contractions = "no usable TOCO" if rate is None else f"{count}, {rate:.1f} per 10 min" if count else "none"
    fidelity = analysis.fidelity
    rows = {
        "Baseline": [_baseline(reading)],
        "Baseline grade": _baseline_grade(reading, during("tachycardia", "bradycardia")),
        "Variability": [
            _measure(summary.variability_bpm, "bpm", fidelity.variability_gain, fidelity.variability_note),
            *during("reduced_variability", "increased_variability", "sinusoidal"),
        ],
        "Short-term var.": [
            _measure(summary.short_term_variation_ms, "ms", fidelity.variation_gain, fidelity.variation_note)
        ],
        "Long-term var.": _long_term_variability(reading),
        "Accelerations": [_by_type(map(acceleration_type, summary.accelerations)), *_movements(reading)],
        "Non-stress test": _non_stress_test(reading),
        "Decelerations": _decelerations(reading),
        "Contractions": [contractions, *during("tachysystole")],
        "Signal loss": [f"{summary.signal_loss:.0%}", *_false_signal(reading)],
        "Scan": _scan(reading.source),
    }
    return [(label, "; ".join(parts)) for label, parts in rows.items() if parts]


def _spans(reading: Reading, spans: tuple[Event, ...]) -> str:
    if len(spans) > MOST_SPANS:
        return f"in {len(spans)} episodes, {minutes(sum(span.duration_s for span in spans))} in all"
    return "at " + ", ".join(map(reading.analysis.clock.span, spans))


def _baseline(reading: Reading) -> str:
    analysis, by_rows = reading.analysis, reading.row_histogram_bpm
    if analysis.baseline_bpm is None:
        return "no signal"
    method = "default method" if analysis.method == DEFAULT_METHOD else analysis.method
    text = f"{analysis.summary.whole_baseline_bpm} bpm ({method})"
    if by_rows is None or analysis.method == ROW_HISTOGRAM:
        return text
    return f"{text}, most often {by_rows:.0f} bpm ({ROW_HISTOGRAM})"


def _baseline_grade(reading: Reading, episodes: list[str]) -> list[str]:
    rcog, summary = reading.analysis.classification["rcog"], reading.analysis.summary
    grade = f"{rcog.guideline.grade_name(rcog.baseline)} (RCOG)"
    if summary.baseline_bpm is None:
        return [grade]
    if episodes:
        return [f"{grade} overall", *episodes]
    if summary.tachycardia or summary.bradycardia:
        return [grade, "tachycardia" if summary.tachycardia else "bradycardia"]
    return [grade, "no tachycardia or bradycardia"]


def _measure(value: float | None, unit: str, gain: float | None, note: str | None) -> str:
    if value is None:
        return note if gain is None and note else "too little signal between events"
    return f"{value:.1f} {unit}" if note is None else f"{value:.1f} {unit} ({note})"


def _long_term_variability(reading: Reading) -> list[str]:
    if reading.analysis.method != LONG_TERM_METHOD or (found := reading.analysis.long_term_variability) is None:
        return []
    return [f"{found.amplitude_bpm:.1f} bpm at {found.cycles_per_min:.1f} cycles/min, by the method's own measure"]


def _by_type(types: Iterable[str]) -> str:
    return ", ".join(f"{count} {name}" for name, count in Counter(types).most_common()) or "none"


def _decelerations(reading: Reading) -> list[str]:
    found = reading.analysis.summary.decelerations
    parts = [_by_type(reading.classification.types[each] for each in found)]
    if found:
        deepest, longest = max(each.depth_bpm for each in found), max(each.dip.duration_s for each in found)
        parts.append(f"up to {deepest:.0f} bpm and {length_words(longest)}")
        parts.append(f"area {reading.analysis.summary.deceleration_beats:.0f} beats")
    kept = reading.analysis.with_false_signal
    if kept is not None and reading.classification.without_false_signal is not None:
        parts.append(f"with what may be false signal, {len(kept.summary.decelerations)} in all")
    return parts


def _movements(reading: Reading) -> list[str]:
    count = len(reading.analysis.movements_in_window)
    return [f"{counted(count, 'mark')} of fetal movement"] if count else []


def _non_stress_test(reading: Reading) -> list[str]:
    """Only for a trace that is known to be antenatal, by its gestation having been given."""
    weeks, test = reading.analysis.gestation_weeks, reading.analysis.non_stress_test
    if weeks is None:
        return []
    whole_weeks, days = divmod(round(7 * weeks), 7)
    return [f"{test.result} at {whole_weeks}+{days} weeks: {test.reason}", *test.remarks]


def _false_signal(reading: Reading) -> list[str]:
    analysis = reading.analysis
    if not (stretches := analysis.false_signal_in_window):
        return []
    done = "kept" if analysis.keep_false_signal or analysis.fidelity.all_false else "left out"
    return [f"false signal {done} for {length_words(sum(each.duration_s for each in stretches))}"]


def length_words(duration_s: float) -> str:
    return f"{duration_s:.0f} s" if duration_s < 120 else minutes(duration_s)


def _scan(source: Source) -> list[str]:
    if source.scan is None:
        return []
    corrected = ", with saved corrections" if source.corrected else ""
    return [source.scan.quality + corrected, str(source.scan.calibration)]


def _timeline(reading: Reading) -> list[tuple[str, str]]:
    """Successive half hours of one category are one line."""
    chosen, lines = reading.classification, []
    for category, group in groupby(chosen.timeline, key=lambda verdict: verdict.category):
        verdicts = list(group)
        span = Event(verdicts[0].span.start, verdicts[-1].span.end)
        lines.append((reading.analysis.clock.span(span), chosen.words(category)))
    return lines if len(chosen.timeline) > 1 else []
