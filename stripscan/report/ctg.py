"""One row of the reading, drawn as a CTG on a true-to-scale grid."""

import numpy as np
from matplotlib.axes import Axes

from fhrcore.events import Event
from fhrcore.features.limits import BRADYCARDIA_BPM, INCREASED_BPM, REDUCED_BPM, TACHYCARDIA_BPM
from fhrcore.features.spans import MINUTE_S, contains, spans_of, within
from fhrcore.guidelines import Classification, Grade
from fhrcore.preprocess import heart_rate
from fhrcore.recording import SAMPLE_RATE_HZ
from stripscan.reading import Reading
from stripscan.report import sheet as colour
from stripscan.report.rows import Row
from stripscan.report.sheet import GRADE_COLOURS, Sheet
from stripscan.report.summary import length_words

BAR_MM, LANE_MM, TOCO_MM, TIMES_MM = 5, 5, 40, 7
GRID, HEAVY_GRID, NORMAL_BAND = "#e3cfc9", "#c9a59b", "#fbf6ee"
LABEL_PT = 6.5
TIME_LABEL_MM, EVENT_LABEL_MM = 50, 16
LEGEND = (
    ("━ heart rate", colour.INK),
    ("━ bridged", colour.BRIDGED),
    ("━ baseline", colour.BASELINE),
    ("■ acceleration", colour.ACCELERATION),
    ("■ deceleration", colour.DECELERATION),
    ("■ contraction", colour.CONTRACTION),
    ("■ lost", colour.LOST),
    ("━ false signal", colour.FALSE_SIGNAL),
)


def height_mm(row: Row) -> float:
    return BAR_MM + row.fhr_height_mm + LANE_MM + TOCO_MM + TIMES_MM


def draw_row(sheet: Sheet, top_mm: float, reading: Reading, row: Row) -> None:
    heights = (BAR_MM, row.fhr_height_mm, LANE_MM, TOCO_MM)
    tops = top_mm + np.cumsum((0, *heights[:-1]))
    bar, heart, lane, toco = (
        sheet.panel(top, row.width_mm, height, row.limits_s) for top, height in zip(tops, heights, strict=True)
    )
    draw_categories(bar, reading.classification, row.span, row.mm_per_s)
    _draw_grid(heart, row, row.bpm_range, step=10, labelled=row.bpm_per_cm)
    _draw_grid(toco, row, (0, 100), step=12.5, labelled=25)
    heart.axhspan(BRADYCARDIA_BPM, TACHYCARDIA_BPM, color=NORMAL_BAND, lw=0, zorder=0)
    _draw_heart(heart, reading, row)
    _draw_events(heart, reading, row)
    _draw_variability(lane, reading, row)
    _draw_toco(toco, heart, reading, row)
    _draw_movements(toco, reading, row)
    label_times(toco, reading, row.span, max(1, int(TIME_LABEL_MM / (10 * row.speed_cm_min))))


def draw_categories(axes: Axes, classification: Classification, span: Event, mm_per_s: float) -> None:
    """A bar in the colour of each half hour's category, with its name where that fits."""
    for verdict in classification.timeline:
        for part in within([verdict.span], span):
            text, tint = GRADE_COLOURS[verdict.category]
            axes.axvspan(part.start, part.end, 0.15, 0.95, facecolor=tint, edgecolor="white", lw=0.5)
            words = classification.words(verdict.category)
            for label in (f"{classification.guideline.title}: {words}", words, words.split()[-1][:3]):
                if 1.5 * len(label) < part.duration_s * mm_per_s:
                    axes.text((part.start + part.end) / 2, 0.52, label, color=text, size=7, ha="center", va="center")
                    break


def label_times(axes: Axes, reading: Reading, span: Event, every_min: int) -> None:
    """Minutes from the start, with the time of day below if it is known."""
    step_s = every_min * MINUTE_S
    for time_s in np.arange(np.ceil(span.start / step_s) * step_s, span.end + 1, step_s):
        lines = filter(None, (f"{time_s / MINUTE_S:.0f} min", reading.analysis.clock.time_of_day(time_s)))
        _beside(axes, "\n".join(lines), (time_s, axes.get_ylim()[0]), (0, -2), ha="center", va="top")


def samples_of(span: Event, *series: np.ndarray) -> list[np.ndarray]:
    """The times of the span's samples, and each series at those times."""
    parts = [values[span.samples] for values in series]
    return [(span.samples.start + np.arange(len(parts[0]))) / SAMPLE_RATE_HZ, *parts]


def label_left(axes: Axes, text: str, level: float) -> None:
    _beside(axes, text, (axes.get_xlim()[0], level), (-3, 0), ha="right", va="center")


def _beside(
    axes: Axes, text: str, point: tuple[float, float], offset_pt: tuple[float, float], ha: str, va: str
) -> None:
    axes.annotate(
        text,
        point,
        offset_pt,
        textcoords="offset points",
        annotation_clip=False,
        size=LABEL_PT,
        color=colour.FAINT,
        ha=ha,
        va=va,
    )


def _draw_grid(axes: Axes, row: Row, limits: tuple[int, int], step: float, labelled: int) -> None:
    """Lines every 5 mm, heavier at each minute, and across at each `step`, heavier where there is a number."""
    axes.set_ylim(limits)
    per_minute = 2 * max(1, round(row.speed_cm_min))
    columns = np.arange(np.ceil(row.span.start / MINUTE_S * per_minute), row.span.end / MINUTE_S * per_minute + 0.01)
    levels = np.arange(limits[0], limits[1] + 1, step)
    numbered = levels[levels % labelled == 0]
    for shade, width, times, across in (
        (GRID, 0.3, columns, levels),
        (HEAVY_GRID, 0.45, columns[columns % per_minute == 0], [*numbered, *limits]),
    ):
        axes.vlines(times * MINUTE_S / per_minute, *limits, color=shade, lw=width, zorder=1, clip_on=False)
        axes.hlines(across, *row.limits_s, color=shade, lw=width, zorder=1, clip_on=False)
    for level in numbered[numbered < limits[1]]:
        label_left(axes, f"{level:.0f}", level)


def _draw_heart(axes: Axes, reading: Reading, row: Row) -> None:
    analysis, recording = reading.analysis, reading.source.recording
    signal = analysis.signal
    times_s, rate, measured, missing, baseline = samples_of(
        row.span, signal.bridged, signal.measured, signal.missing, analysis.baseline
    )
    hearts = ("fhr1", "fhr2", "mhr") if recording.separate_hearts else ("fhr1", "mhr")
    for name in hearts:
        if name != (analysis.channel or "fhr1") and (other := getattr(recording, name)) is not None:
            axes.plot(*samples_of(row.span, other), color=colour.SECOND_HEART, lw=0.4, alpha=0.7)
    axes.plot(times_s, np.where(missing, np.nan, rate), color=colour.BRIDGED, lw=0.5)
    axes.plot(times_s, np.where(measured, rate, np.nan), color=colour.INK, lw=0.6, zorder=4, clip_on=False)
    axes.plot(times_s, np.where(missing, np.nan, baseline), color=colour.BASELINE, lw=1.1, zorder=5, alpha=0.85)
    for lost in within(spans_of(signal.missing), row.span):
        axes.axvspan(lost.start, lost.end, color=colour.LOST, alpha=0.18, lw=0)
    raw = heart_rate(recording, analysis.channel)
    for stretch in analysis.false_signal:
        for part in within([stretch], row.span):
            axes.plot(*samples_of(part, raw), color=colour.FALSE_SIGNAL, lw=0.7, zorder=6)
            axes.axvspan(
                part.start, part.end, 0.975, 1, color=colour.FALSE_SIGNAL, lw=0, alpha=1 if stretch.firm else 0.4
            )


def _draw_events(axes: Axes, reading: Reading, row: Row) -> None:
    analysis = reading.analysis
    features, types = analysis.summary.features, reading.classification.types
    for events, shade in ((features.accelerations, colour.ACCELERATION), (features.decelerations, colour.DECELERATION)):
        for part in within(events, row.span):
            times_s, rate, level = samples_of(part, analysis.signal.bridged, features.level)
            axes.fill_between(times_s, rate, level, color=shade, alpha=0.3, lw=0, zorder=2)
    last_s, raised = -np.inf, False
    for each in features.decelerations:
        if contains(row.span, each.nadir_s):
            # Neighbours take turns on two lines, so that their labels do not run together.
            raised = not raised and (each.nadir_s - last_s) * row.mm_per_s < EVENT_LABEL_MM
            last_s = each.nadir_s
            axes.text(
                each.nadir_s,
                row.bpm_range[0] + row.bpm_per_cm * (1.0 if raised else 0.5),
                f"{types[each]}\n{each.depth_bpm:.0f} bpm, {length_words(each.dip.duration_s)}",
                color=colour.DECELERATION,
                size=5.5,
                ha="center",
                va="top",
                zorder=3,
                bbox={"facecolor": "white", "alpha": 0.7, "lw": 0, "pad": 0.5},
            )


def _draw_variability(axes: Axes, reading: Reading, row: Row) -> None:
    """The width of the band under each minute, marked where it is outside the normal range."""
    label_left(axes, "variab.", 0.5)
    bands = reading.analysis.summary.features.variability_per_minute
    for minute in range(int(row.span.start / MINUTE_S + 0.5), int(row.span.end / MINUTE_S + 0.5)):
        if np.isfinite(bpm := bands[minute]):
            normal = REDUCED_BPM <= bpm <= INCREASED_BPM
            shade, weight = (colour.FAINT, "normal") if normal else (GRADE_COLOURS[Grade.SUSPICIOUS][0], "bold")
            text = f"{bpm:.1f}" if bpm < 10 else f"{bpm:.0f}"
            axes.text(
                (minute + 0.5) * MINUTE_S, 0.45, text, color=shade, weight=weight, size=6, ha="center", va="center"
            )


def _draw_toco(axes: Axes, heart: Axes, reading: Reading, row: Row) -> None:
    """Each contraction's peak is carried up through the heart rate, to time the decelerations against."""
    toco, features = reading.source.recording.toco, reading.analysis.summary.features
    if toco is None or np.isnan(toco[row.span.samples]).all():
        axes.text(sum(row.limits_s) / 2, 56, "no TOCO", color=colour.FAINT, size=8, ha="center", va="center")
        return
    toco = toco.clip(0, 100)
    axes.plot(*samples_of(row.span, toco), color=colour.INK, lw=0.6, zorder=4, clip_on=False)
    for each in features.contractions:
        for part in within([each], row.span):
            times_s, pressure = samples_of(part, toco)
            axes.fill_between(times_s, pressure, color=colour.CONTRACTION, alpha=0.2, lw=0, zorder=2)
        if contains(row.span, each.peak_s):
            for panel in (axes, heart):
                panel.axvline(each.peak_s, color=colour.CONTRACTION, lw=0.6, ls=(0, (2, 2)), zorder=3)


def _draw_movements(axes: Axes, reading: Reading, row: Row) -> None:
    """As blocks along the top of the TOCO panel, where monitors print them."""
    marks = within(reading.analysis.movements, row.span)
    if marks:
        axes.broken_barh([(each.start, each.duration_s) for each in marks], (94, 5), color=colour.ACCELERATION, lw=0.4)
        label_left(axes, "moves", 96)
