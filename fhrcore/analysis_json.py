"""An analysis as plain data. docs/maintainers/analysis-json.md gives the form, to which keys are only ever added."""

from typing import Any

import numpy as np

from fhrcore.events import Event
from fhrcore.features import Acceleration, Contraction, Deceleration, Period
from fhrcore.features.spans import MINUTE_S, within
from fhrcore.guidelines import Classification, Guideline, Verdict, get_guideline
from fhrcore.guidelines.deceleration_types import atypical_signs, concerning_signs, nadir_lag_s
from fhrcore.guidelines.nichd import acceleration_type
from fhrcore.guidelines.table import SEVERITIES
from fhrcore.interpretation import Interpretation

SCHEMA = 1
# Long-term variability takes seconds to load, so it is given only with the method whose paper it comes from.
LONG_TERM_METHOD = "emd-kohonen"
TWO_HOURS_S = 120 * MINUTE_S
Json = dict[str, Any]


def to_dict(analysis: Interpretation, guideline: str | None = None) -> Json:
    chosen = get_guideline(guideline).name
    summary, start_time = analysis.summary, analysis.recording.start_time
    return {
        "schema": SCHEMA,
        "duration_s": analysis.recording.duration_s,
        "start_time": None if start_time is None else start_time.isoformat(),
        "window": _span(Event(*analysis.window)),
        "trace": _span(summary.span),
        "method": analysis.method,
        "detector": analysis.detector,
        "preprocess": analysis.signal.preprocessing,
        "channel": analysis.channel,
        "guideline": chosen,
        "gestation_weeks": None if analysis.gestation_weeks is None else round(analysis.gestation_weeks, 2),
        "keep_false_signal": analysis.keep_false_signal,
        "warnings": [warning.to_dict() for warning in analysis.warnings_for(chosen)],
        "notes": list(analysis.recording.notes),
        "baseline_bpm": summary.baseline_bpm,
        "tachycardia": summary.tachycardia,
        "bradycardia": summary.bradycardia,
        "signal_loss": round(summary.signal_loss, 3),
        "scan": None,
        "classification": {name: _classification(each) for name, each in analysis.classification.items()},
        "by_speed": [_at_speed(speed, each) for speed, each in sorted(analysis.by_speed.items())] or None,
        "non_stress_test": _non_stress_test(analysis),
        "baseline_per_10_min": [_span(span) | {"bpm": _rounded(bpm)} for span, bpm in summary.baseline_per_10_min],
        "variability": _variability(summary) | {"note": analysis.fidelity.variability_note},
        "short_term_variation": {
            "ms": _rounded(summary.short_term_variation_ms),
            "note": analysis.fidelity.variation_note,
        },
        "long_term_variability": _long_term_variability(analysis),
        "uterine_activity": {"usable": summary.toco_usable, "per_10_min": _rounded(summary.contractions_per_10_min)},
        "episodes": {
            name: [_span(span) for span in within(spans, summary.span)]
            for name, spans in summary.features.episodes().items()
        }
        | {"false_signal": [_span(each) | {"firm": bool(each.firm)} for each in analysis.false_signal_in_window]},
        "accelerations": [_acceleration(each) for each in summary.accelerations],
        "decelerations": [_deceleration(each, analysis, chosen) for each in summary.decelerations],
        "deceleration_area": {
            "beats": _rounded(summary.deceleration_beats),
            "last_2_h_beats": _rounded(summary.last(TWO_HOURS_S).deceleration_beats),
            "triangles_last_2_h_beats": _rounded(summary.last(TWO_HOURS_S).triangle_beats),
        },
        "movements": [_span(each) | {"time_s": round(each.start, 2)} for each in analysis.movements_in_window],
        "contractions": [_contraction(each) for each in summary.contractions],
    }


def _rounded(value: float | None) -> float | None:
    return None if value is None or np.isnan(value) else round(float(value), 1)


def _span(span: Event) -> Json:
    return {"start_s": round(float(span.start), 2), "end_s": round(float(span.end), 2)}


def _at_speed(speed_cm_min: float, analysis: Interpretation) -> Json:
    categories = {name: each.category for name, each in analysis.classification.items()}
    return {"speed_cm_min": speed_cm_min, "duration_s": analysis.recording.duration_s, "categories": categories}


def _non_stress_test(analysis: Interpretation) -> Json:
    test = analysis.non_stress_test
    return {
        "result": test.result,
        "reason": test.reason,
        "remarks": list(test.remarks),
        "least_bpm": test.least_bpm,
        "least_s": test.least_s,
        "accelerations": [_span(each) for each in test.accelerations],
    }


def _variability(summary: Period) -> Json:
    minutes = range(int(summary.span.start // MINUTE_S), int(np.ceil(summary.span.end / MINUTE_S)))
    bands = summary.features.variability_per_minute
    return {
        "bpm": summary.variability_bpm,
        "per_minute": [
            _span(Event(minute * MINUTE_S, min((minute + 1) * MINUTE_S, summary.features.duration_s)))
            | {"bpm": _rounded(bands[minute])}
            for minute in minutes
        ],
    }


def _long_term_variability(analysis: Interpretation) -> Json | None:
    if analysis.method != LONG_TERM_METHOD or (found := analysis.long_term_variability) is None:
        return None
    return {"amplitude_bpm": _rounded(found.amplitude_bpm), "cycles_per_min": _rounded(found.cycles_per_min)}


def _acceleration(each: Acceleration) -> Json:
    return _span(each) | {
        "type": acceleration_type(each),
        "peak_s": _rounded(each.peak_s),
        "height_bpm": _rounded(each.height_bpm),
        "duration_s": _rounded(each.duration_s),
        "area_bpm_s": _rounded(each.area_bpm_s),
        "rise_s": _rounded(each.rise_s),
    }


def _deceleration(each: Deceleration, analysis: Interpretation, guideline: str) -> Json:
    types = {name: classification.types[each] for name, classification in analysis.classification.items()}
    atypical, concerning = types["rcog"] == "atypical variable", types["nice"] == "concerning variable"
    return _span(each) | {
        "type": types[guideline],
        "types": types,
        "nadir_s": _rounded(each.nadir_s),
        "depth_bpm": _rounded(each.depth_bpm),
        "nadir_bpm": _rounded(each.nadir_bpm),
        "duration_s": _rounded(each.duration_s),
        "area_bpm_s": _rounded(each.area_bpm_s),
        "dip": _span(each.dip),
        "fall_s": _rounded(each.fall_s),
        "return_s": _rounded(each.return_s),
        "lag_s": _rounded(nadir_lag_s(each)),
        "atypical": atypical_signs(each, analysis.summary.features) if atypical else [],
        "concerning": concerning_signs(each, analysis.summary.features) if concerning else [],
    }


def _contraction(each: Contraction) -> Json:
    return _span(each) | {"peak_s": _rounded(each.peak_s), "height": _rounded(each.height)}


def _classification(classification: Classification) -> Json:
    guideline, overall = classification.guideline, classification.overall
    kept, without = classification.with_false_signal, classification.without_false_signal
    return _verdict(overall, guideline) | {
        "with_false_signal": None if kept is None else guideline.category_name(kept),
        "without_false_signal": None if without is None else guideline.category_name(without),
        "baseline": guideline.grade_name(classification.baseline),
        "remarks": classification.remarks,
        "not_judged": classification.not_judged,
        "findings": [
            {"feature": each.feature, "grade": guideline.grade_name(each.grade), "text": each.text} | _span(each.span)
            for each in overall.findings
        ],
        "timeline": [_span(each.span) | _verdict(each, guideline) for each in classification.timeline],
    }


def _verdict(verdict: Verdict, guideline: Guideline) -> Json:
    return {
        "category": guideline.category_name(verdict.category),
        "severity": SEVERITIES.index(verdict.category) if verdict.category in SEVERITIES else None,
        "provisional": None if verdict.provisional is None else guideline.category_name(verdict.provisional),
        "grades": {feature: guideline.grade_name(grade) for feature, grade in verdict.grades.items()},
        "reasons": verdict.reasons,
    }
