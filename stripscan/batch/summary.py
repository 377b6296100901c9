"""The whole batch at a glance: summary.csv and index.html, both made from the stored outcomes."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from typing import Any, Literal

from fhrcore.formats.tables import write_table
from stripscan.batch.html import write_page
from stripscan.batch.results import STATUSES, Item, Outcome, Results, Status

# `number` is first so that a byte-order mark never sticks to a heading that a script looks for.
COLUMNS = (
    *("number", "file", "status", "baseline_bpm", "row_histogram_bpm", "tachycardia", "bradycardia", "category"),
    *("figo", "rcog", "nichd", "variability_bpm", "short_term_variation_ms", "accelerations", "decelerations"),
    *("contractions_per_10_min", "duration_min", "signal_loss", "start_time", "method", "speed_cm_min"),
    *("speed_source", "bpm_low", "bpm_high", "bpm_source", "corrected", "recording", "pages", "reason"),
)
YES_OR_NO = {True: "yes", False: "no", None: None}


def figures_of(analysis: dict[str, Any]) -> dict[str, Any]:
    """The cells that come from an analysis JSON."""
    categories = {name: verdict["category"] for name, verdict in analysis["classification"].items()}
    row_histogram_bpm = analysis["row_histogram_bpm"]
    figures = {
        **{name: analysis[name] for name in ("baseline_bpm", "signal_loss", "start_time", "method")},
        **{name: YES_OR_NO[analysis[name]] for name in ("tachycardia", "bradycardia")},
        **{name: len(analysis[name]) for name in ("accelerations", "decelerations")},
        **categories,
        "category": categories[analysis["guideline"]],
        "row_histogram_bpm": row_histogram_bpm and round(row_histogram_bpm, 1),
        "variability_bpm": analysis["variability"]["bpm"],
        "short_term_variation_ms": analysis["short_term_variation"]["ms"],
        "contractions_per_10_min": analysis["uterine_activity"]["per_10_min"],
        "duration_min": round(analysis["duration_s"] / 60, 1),
    }
    if scan := analysis["scan"]:
        calibration = scan["calibration"]
        figures |= {name: calibration[name] for name in ("speed_cm_min", "speed_source", "bpm_source")}
        figures["bpm_low"], figures["bpm_high"] = calibration["bpm_range"]
        figures["corrected"] = YES_OR_NO[scan["corrected"]]
    return figures


def write_summary(results: Results) -> None:
    write_table(results.reports["summary.csv"], COLUMNS, map(_row, enumerate(results.items(), 1)))


def write_index(results: Results) -> None:
    def having(status: Status) -> Iterator[tuple[Item, Outcome]]:
        return ((item, outcome) for item in results.items() if (outcome := item.outcome()).status == status)

    counts = count_statuses(results)
    write_page(
        "index.html",
        results,
        sections=[(status, counts[status], having(status)) for status in STATUSES if counts[status]],
        total=counts.total(),
        skipped=results.skipped(),
        agreement=agreement_state(results),
    )


def count_statuses(results: Results) -> Counter[Status]:
    return Counter(item.outcome().status for item in results.items())


def results_digest(results: Results) -> str:
    """Changes when any result does."""
    digest = hashlib.sha256()
    for item in results.items():
        digest.update(f"{item.key}{item.outcome().digest}".encode())
    return digest.hexdigest()


def agreement_state(results: Results) -> Literal["absent", "current", "outdated"]:
    try:
        # The digest is near the top, and the rest grows with the batch.
        with results.reports["agreement.json"].open("rb") as file:
            return "current" if results_digest(results).encode() in file.read(200) else "outdated"
    except OSError:
        return "absent"


def _row(numbered: tuple[int, Item]) -> list[object]:
    number, item = numbered
    job, outcome = item.job, item.outcome()
    cells = outcome.figures | {"number": number, "file": job.name, "status": outcome.status, "reason": outcome.reason}
    if job.group:
        cells |= {"recording": job.group, "pages": " | ".join(page.name for page in job.inputs)}
    return [cells.get(column) for column in COLUMNS]
