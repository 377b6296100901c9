"""Settle the vertical axes of each strip: from its own numbers, its neighbours', its grid, or the user."""

from dataclasses import dataclass, replace

from stripscan.grid.rectify import WHOLE_TOCO_SHARE
from stripscan.layout.strips import FoundStrip
from stripscan.printed.scale import Scale
from stripscan.refusals import NoScale
from stripscan.scan import Axis, BpmSource, ScanWarning

REMEDY = "pass --bpm-range LOW HIGH with the heart rates at the bottom and top lines, such as --bpm-range 50 210"
MIN_GRID_LEAD = 1.0


@dataclass(frozen=True)
class Heights:
    bpm: Axis
    source: BpmSource
    toco: Axis | None
    warnings: tuple[ScanWarning, ...]


def calibrate_heights(strip: FoundStrip, others: list[FoundStrip], given: tuple[float, float] | None) -> Heights:
    axis, source, warnings = _given_bpm(strip, given) if given else _printed_bpm(strip, others)
    toco, toco_warnings = _toco(strip)
    return Heights(axis, source, toco, (*warnings, *toco_warnings))


def _over_rows(strip: FoundStrip, low: float, high: float) -> Axis:
    rows = strip.flat.fhr_rows.positions
    return Axis(float(rows[-1]), float(rows[0]), low, high)


def _named(axis: Axis) -> str:
    return f"{axis.low:g}–{axis.high:g} bpm"


def _given_bpm(strip: FoundStrip, given: tuple[float, float]) -> tuple[Axis, BpmSource, list[ScanWarning]]:
    axis, read = _over_rows(strip, *given), strip.bpm
    if read is None or not read.sure or read.doubled or (read.axis.low, read.axis.high) == given:
        return axis, "given", []
    message = (
        f"The scale was given as {_named(axis)}, but the printed numbers put the bottom and top lines at "
        f"{_named(read.axis)}. The given scale was used; leave out --bpm-range to use the printed one."
    )
    return axis, "given", [ScanWarning("scale_conflict", message)]


def _printed_bpm(strip: FoundStrip, others: list[FoundStrip]) -> tuple[Axis, BpmSource, list[ScanWarning]]:
    read = strip.bpm
    if read and read.doubled:
        raise NoScale(f"the paper has two heart rate scales, and does not say which was used; {REMEDY}")
    if read and read.sure:
        message = "The numbers lie between two lines, so the heart rate may be one line out. Check it on the overlay."
        return read.axis, "labels", [ScanWarning("scale_between_lines", message)] if read.between_lines else []
    for other in others:
        if other.bpm and other.bpm.sure and len(other.flat.fhr_rows) == len(strip.flat.fhr_rows):
            return _over_rows(strip, other.bpm.axis.low, other.bpm.axis.high), "labels", []
    if read and _is_likely(read):
        message = (
            f"The numbers on the heart rate scale are hard to read. With the lines they suggest {_named(read.axis)}; "
            "check that on the overlay, and pass --bpm-range to confirm or correct it."
        )
        return read.axis, "grid", [ScanWarning("scale_from_grid", message)]
    raise NoScale(f"the numbers of the heart rate scale cannot be read; {REMEDY}")


def _is_likely(read: Scale) -> bool:
    uncontradicted = read.rows_against <= read.rows_read // 2 and read.lead >= MIN_GRID_LEAD
    return uncontradicted and (read.usual_layout or read.rows_read >= 3)


def _toco(strip: FoundStrip) -> tuple[Axis | None, list[ScanWarning]]:
    rows = strip.flat.toco_rows
    if rows is None:
        return None, [ScanWarning("no_toco", "No contraction (TOCO) panel was found.", needs_review=False)]
    if strip.toco and (strip.toco.sure or _is_likely(strip.toco)):
        return strip.toco.axis, []
    axis = Axis(float(rows.positions[-1]), float(rows.positions[0]), 0, 100)
    share = rows.length / strip.flat.fhr_rows.length
    if WHOLE_TOCO_SHARE[0] <= share <= WHOLE_TOCO_SHARE[1]:
        return axis, []
    message = (
        "Only part of the TOCO panel was found, and its scale was guessed. "
        "Check on the overlay that the line drawn there is the contractions."
    )
    # A whole panel is usually half as tall as the heart rate's.
    return replace(axis, high=200 * share), [ScanWarning("toco_scale_assumed", message)]
