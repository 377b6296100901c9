"""Settle the vertical axes of each strip: from its numbers, its bands, its trace, its neighbours, and the user."""

from dataclasses import dataclass, replace

import numpy as np

from stripscan.calibration.given import is_scale
from stripscan.grid.lattice import MIN_LINES, Lattice
from stripscan.grid.rectify import WHOLE_TOCO_SHARE
from stripscan.ink.runs import CLEAR_BELIEF
from stripscan.layout.strips import FoundStrip
from stripscan.printed.scale import BPM, TOCO, Scale
from stripscan.refusals import NoScale
from stripscan.scan import Axis, BpmSource, ScanWarning

REMEDY = "pass --bpm-range LOW HIGH with the heart rates at the bottom and top lines, such as --bpm-range 50 210"
MIN_GRID_LEAD = 1.0
BAND_EDGES_BPM, BAND_EDGE_VOTE, MOST_BAND_EDGES = (100, 110, 120, 150, 160, 180), 0.7, 4
USUAL_RATES_BPM, USUAL_RATE_VOTE = (105, 175), 0.7
ON_LINE_SHARE = 0.3
"""Of the pitch: a place that a person gave this near to a line is on it."""
SAME_RATE_BPM, ROUND_BPM = 2.5, 10
NEAREST_LINES_PX = 20
STANDARD_TOCO_SHARES, TOCO_SHARE_TOLERANCE = (40 / 80, 40 / 70), 0.006
"""The height of the TOCO panel against the heart rate's, on European and on American paper."""
SAME_TOCO_SHARE = 0.15
"""Two numbers do not settle a scale, unless the height of the panel gives the same one to within this share."""
WIDEST_TOCO_SLIP, TRUE_LINE_SHARE, SEEN_LINES_SHARE = 12.5, 0.6, 0.7


@dataclass(frozen=True)
class Heights:
    bpm: Axis
    source: BpmSource
    toco: Axis | None
    warnings: tuple[ScanWarning, ...]


Settled = tuple[Axis, BpmSource, list[ScanWarning]]


def calibrate_heights(
    strip: FoundStrip,
    others: list[FoundStrip],
    given: tuple[float, float] | None,
    lines: tuple[tuple[float, float], ...],
) -> Heights:
    """`others` are the strips on the same paper. `lines` are rows with their rates, and outrank the `given` range."""
    if lines:
        axis, source, warnings = _checked(strip, _through(strip, lines))
    else:
        axis, source, warnings = _given_range(strip, given) if given else _printed_bpm(strip, others)
    toco, toco_warnings = _toco(strip)
    return Heights(axis, source, toco, (*warnings, *toco_warnings))


def _over_rows(strip: FoundStrip, low: float, high: float) -> Axis:
    rows = strip.flat.fhr_rows.positions
    return Axis(float(rows[-1]), float(rows[0]), low, high)


def _named(axis: Axis) -> str:
    return f"{axis.low:g}–{axis.high:g} bpm"


def _through(strip: FoundStrip, lines: tuple[tuple[float, float], ...]) -> Axis:
    grid, (rows_px, rates) = strip.flat.fhr_rows, np.array(lines).T
    if len(grid) >= MIN_LINES:
        spaces = (rows_px - grid.positions[0]) / grid.pitch
        on_lines = np.abs(spaces - spaces.round()) < ON_LINE_SHARE
        rows_px = grid.positions[0] + grid.pitch * np.where(on_lines, spaces.round(), spaces)
    if np.ptp(rows_px) < NEAREST_LINES_PX:
        raise NoScale("a scale takes two lines on the same strip; give the values of two that lie well apart")
    low, high = np.polyval(np.polyfit(rows_px, rates, 1), grid.positions[[-1, 0]]).round(2).tolist()
    if not is_scale(low, high):
        raise NoScale(f"the lines that were given would make the scale {low:g} to {high:g} bpm; give them again")
    return _over_rows(strip, low, high)


def _given_range(strip: FoundStrip, given: tuple[float, float]) -> Settled:
    """People name the range of the whole paper, though the picture may show only a part of it."""
    read = strip.bpm
    if read and read.sure and not read.doubled:
        seen = read.axis.low, read.axis.high
        if (
            seen != given
            and given[0] <= seen[0]
            and seen[1] <= given[1]
            and (seen[0] == given[0] or seen[1] == given[1])
        ):
            message = f"Of the {given[0]:g}–{given[1]:g} bpm that were given, the picture shows {_named(read.axis)}."
            return read.axis, "labels", [ScanWarning("scale_cropped", message, needs_review=False)]
    return _checked(strip, _over_rows(strip, *given))


def _checked(strip: FoundStrip, axis: Axis) -> Settled:
    """A scale that a person gave holds, with a warning if the numbers or the lines speak against it."""
    read, spaces = strip.bpm, len(strip.flat.fhr_rows) - 1
    per_line = (axis.high - axis.low) / spaces
    if read and read.sure and not read.doubled:
        if max(abs(read.axis.low - axis.low), abs(read.axis.high - axis.high)) <= SAME_RATE_BPM:
            return axis, "given", []
        against = f"the printed numbers put them at {_named(read.axis)}"
    elif spaces >= MIN_LINES and not (read and read.doubled) and not np.isclose(per_line, BPM.per_line, 0.01).any():
        against = f"that makes the {spaces + 1} lines that were found {per_line:.1f} bpm apart"
    else:
        return axis, "given", []
    message = (
        f"The bottom and top lines were given as {_named(axis)}, but {against}. The given scale was used; the overlay "
        "shows which lines were taken. Leave out --bpm-range to go by the paper."
    )
    return axis, "given", [ScanWarning("scale_conflict", message)]


def _printed_bpm(strip: FoundStrip, others: list[FoundStrip]) -> Settled:
    read = strip.bpm
    if read and read.doubled:
        raise NoScale(f"the paper has two heart rate scales, and does not say which was used; {REMEDY}")
    if read and read.sure:
        message = "The numbers lie between two lines, so the heart rate may be one line out. Check it on the overlay."
        in_doubt = read.between_lines or _is_a_line_off(read.axis)
        return read.axis, "labels", [ScanWarning("scale_between_lines", message)] if in_doubt else []
    for other in others:
        if other.bpm and other.bpm.sure and len(other.flat.fhr_rows) == len(strip.flat.fhr_rows):
            return _over_rows(strip, other.bpm.axis.low, other.bpm.axis.high), "labels", []
    if read and any(map(_is_supported, (read, *read.rivals))):
        best, runner_up = _reweighed(strip, read)
        if _is_likely(best):
            message = (
                f"The numbers on the heart rate scale are hard to read. With the lines they suggest "
                f"{_named(best.axis)}, and next {_named(runner_up.axis)}. Check that on the overlay. "
                "Pass --bpm-range to confirm or correct it."
            )
            return best.axis, "grid", [ScanWarning("scale_from_grid", message)]
    raise NoScale(f"the numbers of the heart rate scale cannot be read; {REMEDY}")


def _is_a_line_off(axis: Axis) -> bool:
    """Whether it has two ends that no paper has, as when the numbers are taken to belong to the next line."""
    return axis.low % ROUND_BPM != 0 and axis.high % ROUND_BPM != 0


def _reweighed(strip: FoundStrip, read: Scale) -> tuple[Scale, Scale]:
    """The best two scales once the edges of the bands, and a little the level of the trace, have voted too."""
    hearts, (bottom, top) = strip.ink.hearts, strip.extent.fhr
    traced = hearts.centre[(hearts.belief > CLEAR_BELIEF) & (hearts.centre > top) & (hearts.centre < bottom)]
    edges_px = strip.stationery.band_edges_px

    def votes(scale: Scale) -> float:
        at_edges = np.isin(scale.axis.value_at(edges_px).round(), BAND_EDGES_BPM)
        usual = len(traced) and USUAL_RATES_BPM[0] < scale.axis.value_at(np.median(traced)) < USUAL_RATES_BPM[1]
        bands = BAND_EDGE_VOTE * at_edges.sum() * (len(edges_px) <= MOST_BAND_EDGES)
        return float(min(scale.lead, 0) + bands + USUAL_RATE_VOTE * usual)

    possible = [rival for rival in read.rivals if rival.axis.low >= 0] or read.rivals
    best, runner_up = sorted((read, *possible), key=votes, reverse=True)[:2]
    return replace(best, lead=votes(best) - votes(runner_up)), runner_up


def _is_likely(read: Scale) -> bool:
    return _is_supported(read) and read.lead >= MIN_GRID_LEAD


def _is_supported(read: Scale) -> bool:
    return read.rows_against <= read.rows_read // 2 and (read.usual_layout or read.rows_read >= 3)


def _toco(strip: FoundStrip) -> tuple[Axis | None, list[ScanWarning]]:
    rows = strip.flat.toco_rows
    if rows is None:
        return None, [ScanWarning("no_toco", "No contraction (TOCO) panel was found.", needs_review=False)]
    read = strip.toco if strip.toco and not _is_kpa(strip.toco.axis) else None
    if read and (read.sure or (read.rows_read and _is_likely(read))):
        return _from_zero(read.axis, rows), []
    axis = Axis(float(rows.positions[-1]), float(rows.positions[0]), 0, 100)
    share = rows.length / strip.flat.fhr_rows.length
    as_tall = WHOLE_TOCO_SHARE[0] <= share <= WHOLE_TOCO_SHARE[1]
    standard = np.isclose(share, STANDARD_TOCO_SHARES, atol=TOCO_SHARE_TOLERANCE).any()
    round_steps = 100 / (len(rows) - 1) in TOCO.per_line and np.mean(rows.strengths > 0) >= SEEN_LINES_SHARE
    if standard or (as_tall and round_steps):
        return axis, []
    # A whole panel is usually half as tall as the heart rate's.
    by_height = replace(axis, high=200 * share)
    if read and read.rows_read > 1 and not read.rows_against and _is_about(read.axis, by_height):
        return read.axis, []
    message = (
        "Only part of the TOCO panel was found, and its scale was guessed. "
        "Check on the overlay that the line drawn there is the contractions."
    )
    return axis if as_tall else by_height, [ScanWarning("toco_scale_assumed", message)]


def _is_kpa(read: Axis) -> bool:
    """The 12, 10 and 8 of a second scale in kPa can pass for 120, 100 and 80. No TOCO scale has such ends."""
    return read.low >= 50 and read.high > 100


def _is_about(read: Axis, guessed: Axis) -> bool:
    return read.low == guessed.low and abs(read.high / guessed.high - 1) < SAME_TOCO_SHARE


def _from_zero(read: Axis, rows: Lattice) -> Axis:
    """Numbers may have been taken to stand a line off. No paper has a line below 0, and a span of 100 starts there."""
    ruled_below_zero = read.low < 0 and rows.strengths[-1] > TRUE_LINE_SHARE * np.median(rows.strengths)
    if abs(read.low) <= WIDEST_TOCO_SLIP and (ruled_below_zero or read.high - read.low == 100):
        return replace(read, low=0, high=read.high - read.low)
    return read
