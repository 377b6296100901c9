"""summary.csv: a row of figures for each recording, made from the stored outcomes."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from fhrcore.formats.tables import write_table
from fhrcore.guidelines import GUIDELINES, Grade, get_guideline
from stripscan.batch import blind_reads
from stripscan.batch.results import Item, Outcome, Results

Rows = Sequence[tuple[Item, Outcome]]

# `number` is first so that a byte-order mark never sticks to a heading that a script looks for.
FIRST_COLUMNS = (
    *("number", "file", "status", "baseline_bpm", "row_histogram_bpm", "tachycardia", "bradycardia", "category"),
    *("figo", "rcog", "nichd", "variability_bpm", "short_term_variation_ms", "accelerations", "decelerations"),
    *("contractions_per_10_min", "duration_min", "signal_loss", "start_time", "method", "speed_cm_min"),
    *("speed_source", "bpm_low", "bpm_high", "bpm_source", "corrected", "recording", "pages", "reason"),
)
# Later columns go at the end, so that a script which counts columns keeps working.
LATER_COLUMNS = (
    *("why_unclassified", "category_by_speed", "gestation_weeks", "non_stress_test", "deceleration_area_beats"),
    "false_signal_min",
)
COLUMNS = tuple(dict.fromkeys([*FIRST_COLUMNS, *LATER_COLUMNS, *GUIDELINES, "channel", "false_signal_kept"]))
YES_OR_NO = {True: "yes", False: "no", None: None}


def figures_of(analysis: dict[str, Any]) -> dict[str, Any]:
    """The cells that come from an analysis JSON, and the `severity` of its category."""
    categories = {name: verdict["category"] for name, verdict in analysis["classification"].items()}
    row_histogram_bpm = analysis["row_histogram_bpm"]
    figures = {
        **{name: analysis[name] for name in ("baseline_bpm", "signal_loss", "start_time", "method", "channel")},
        **{name: YES_OR_NO[analysis[name]] for name in ("tachycardia", "bradycardia")},
        **{name: len(analysis[name]) for name in ("accelerations", "decelerations")},
        **categories,
        "category": categories[analysis["guideline"]],
        "severity": analysis["classification"][analysis["guideline"]]["severity"],
        "why_unclassified": " | ".join(filter(None, _why_unclassified(analysis))),
        "row_histogram_bpm": row_histogram_bpm and round(row_histogram_bpm, 1),
        "variability_bpm": analysis["variability"]["bpm"],
        "short_term_variation_ms": analysis["short_term_variation"]["ms"],
        "contractions_per_10_min": analysis["uterine_activity"]["per_10_min"],
        "duration_min": round(analysis["duration_s"] / 60, 1),
    }
    if "non_stress_test" in analysis:  # an analysis that 0.1.0 stored has none of these
        figures |= _later_figures(analysis)
    if scan := analysis["scan"]:
        calibration = scan["calibration"]
        figures |= {name: calibration[name] for name in ("speed_cm_min", "speed_source", "bpm_source")}
        figures["bpm_low"], figures["bpm_high"] = calibration["bpm_range"]
        figures |= {name: scan[name] for name in ("paper_key", "recording_count") if name in scan}
        figures["corrected"] = YES_OR_NO[scan["corrected"]]
    return figures


def _later_figures(analysis: dict[str, Any]) -> dict[str, Any]:
    """The non-stress test is for antenatal traces, which are known by their gestation having been given."""
    gestation_weeks, false_signal = analysis["gestation_weeks"], analysis["episodes"]["false_signal"]
    by_speed = (
        f"{each['speed_cm_min']:g} cm/min: {each['categories'][analysis['guideline']]}"
        for each in analysis["by_speed"] or ()
    )
    return {
        "category_by_speed": " | ".join(by_speed),
        "gestation_weeks": gestation_weeks,
        "non_stress_test": gestation_weeks and analysis["non_stress_test"]["result"],
        "deceleration_area_beats": analysis["deceleration_area"]["beats"],
        "false_signal_min": round(sum(span["end_s"] - span["start_s"] for span in false_signal) / 60, 1),
        "false_signal_kept": YES_OR_NO[analysis["keep_false_signal"]],
    }


def _why_unclassified(analysis: dict[str, Any]) -> list[str]:
    """The reasons also hold what was seen in spite of the obstacles, which is no cause."""
    verdict = analysis["classification"][analysis["guideline"]]
    if verdict["severity"] is not None:
        return []
    unjudged = get_guideline(analysis["guideline"]).grade_name(Grade.UNJUDGED)
    return [finding["text"] for finding in verdict["findings"] if finding["grade"] == unjudged] or verdict["reasons"]


def write_summary(results: Results, rows: Rows) -> None:
    write_table(results.reports["summary.csv"], COLUMNS, (_cells(number, *row) for number, row in enumerate(rows, 1)))


def _cells(number: int, item: Item, outcome: Outcome) -> list[object]:
    job = item.job
    cells = outcome.figures | {"number": number, "file": job.name, "status": outcome.status, "reason": outcome.reason}
    if job.group:
        cells |= {"recording": job.group, "pages": " | ".join(page.name for page in job.inputs)}
    return [cells.get(column) for column in COLUMNS]


def results_digest(results: Results, rows: Iterable[tuple[Item, Outcome]] | None = None) -> str:
    """Changes when any result or blind read does. `rows` spare reading the outcomes again."""
    digest = hashlib.sha256()
    for item, outcome in rows or ((item, item.outcome()) for item in results.items()):
        digest.update(f"{item.key}{outcome.digest}{'unusable' if outcome.status == 'unusable' else ''}".encode())
    for file in blind_reads.files(results):
        digest.update(file.read_bytes())
    return digest.hexdigest()


def agreement_state(results: Results, rows: Rows | None = None) -> Literal["absent", "current", "outdated"]:
    try:
        # The digest is near the top, and the rest grows with the batch.
        with results.reports["agreement.json"].open("rb") as file:
            return "current" if results_digest(results, rows).encode() in file.read(200) else "outdated"
    except OSError:
        return "absent"
