"""A recording redrawn in SVG, in the proportions of paper at 1 cm/min and 20 bpm/cm.

Every recording of a batch gets one, so it is plain text: the printed report (report/ctg.py) takes Matplotlib longer
to draw than a scan takes to read.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fhrcore.agreement.findings import NORMAL_BASELINE_BPM
from fhrcore.clock import Clock
from fhrcore.events import runs
from fhrcore.preprocess import display_range
from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Recording, Signal

ROW_MIN = 30
# A unit of the drawing is one sample along, and the same length up.
UNITS_PER_MM = SAMPLES_PER_MINUTE // 10
UNITS_PER_BPM, UNITS_PER_TOCO = 12, 7
PANEL_GAP, ROW_GAP = 110, 260


@dataclass(frozen=True)
class Row:
    """`paths` and `marks` (left edge and width) are by what they show."""

    start_min: int
    width: int
    paths: dict[str, str]
    marks: list[tuple[str, int, int]]


def chart_of(recording: Recording, analysis: dict[str, Any], baseline: Signal | None = None) -> dict[str, Any]:
    """What the template chart.svg draws. Without `baseline`, the analysis's figure for each 10 minutes stands in."""
    hearts = {name: rate for name in ("mhr", "fhr2", "fhr1") if (rate := getattr(recording, name)) is not None}
    two_sensors = {"fhr1"} if recording.separate_hearts else {"fhr1", "fhr2"}
    read = {analysis["channel"]} if analysis["channel"] else two_sensors
    low, high = display_range(np.concatenate([rate for name, rate in hearts.items() if name in read]))
    fhr_height = (high - low) * UNITS_PER_BPM
    height = fhr_height + PANEL_GAP + 100 * UNITS_PER_TOCO

    def y_of(bpm: Any) -> Any:
        return (high - np.clip(bpm, low, high)) * UNITS_PER_BPM

    lines = {f"{'fetus' if name in read else 'other'} {name}": y_of(rate) for name, rate in hearts.items()}
    lines["baseline"] = y_of(_steps(analysis, len(recording)) if baseline is None else baseline)
    if recording.toco is not None:
        lines["toco"] = height - np.clip(recording.toco, 0, 100) * UNITS_PER_TOCO
    spans = {kind: analysis[kind] for kind in ("accelerations", "decelerations")}
    spans["false_signal"] = analysis["episodes"].get("false_signal", [])
    return {
        "rows": list(_rows(lines, spans, len(recording))),
        "clock": Clock(recording.start_time),
        "shown": [*(kind for kind in spans if spans[kind]), *(["other"] if hearts.keys() - read else [])],
        "units_per_mm": UNITS_PER_MM,
        "minute": SAMPLES_PER_MINUTE,
        "width": ROW_MIN * SAMPLES_PER_MINUTE,
        "fhr_height": fhr_height,
        "toco_top": fhr_height + PANEL_GAP,
        "height": height,
        "pitch": height + ROW_GAP,
        "band": [int(y_of(bpm)) for bpm in NORMAL_BASELINE_BPM],
        "levels": [(int(y_of(bpm)), bpm if bpm % 20 == 0 else "") for bpm in range(low, high + 1, 10)]
        + [(height - value * UNITS_PER_TOCO, value if value in (0, 50) else "") for value in range(0, 101, 25)],
    }


def _steps(analysis: dict[str, Any], length: int) -> Signal:
    baseline = np.full(length, np.nan)
    for span in analysis["baseline_per_10_min"]:
        baseline[round(span["start_s"] * SAMPLE_RATE_HZ) : round(span["end_s"] * SAMPLE_RATE_HZ)] = (
            span["bpm"] or np.nan
        )
    return baseline


def _rows(lines: dict[str, Signal], spans: dict[str, list[dict[str, Any]]], length: int) -> Iterator[Row]:
    for start in range(0, length, ROW_MIN * SAMPLES_PER_MINUTE):
        stop = min(start + ROW_MIN * SAMPLES_PER_MINUTE, length)
        marks = []
        for kind, its_spans in spans.items():
            for span in its_spans:
                left, right = (min(max(round(span[end] * SAMPLE_RATE_HZ), start), stop) for end in ("start_s", "end_s"))
                marks += [(kind, left - start, right - left)] if right > left else []
        paths = {name: _path(heights[start:stop]) for name, heights in lines.items()}
        yield Row(start // SAMPLES_PER_MINUTE, stop - start, paths, marks)


def _path(heights: Signal) -> str:
    """A stroke for each stretch with signal, with a point only where the slope changes."""
    strokes = []
    for start, stop in zip(*runs(np.isfinite(heights)), strict=True):
        ys = np.round(heights[start:stop]).astype(int)
        bends = np.ones(len(ys), bool)
        bends[1:-1] = ys[:-2] + ys[2:] != 2 * ys[1:-1]
        xs = np.flatnonzero(bends)
        steps = np.column_stack([np.diff(xs), np.diff(ys[xs])]).ravel().tolist() or [1, 0]
        strokes.append(f"M{start} {ys[0]}l" + "%d " * len(steps) % tuple(steps))  # twice as fast as a join
    return "".join(strokes)
