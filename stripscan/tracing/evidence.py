"""What a strip shows along one trace, column by column and against the rest of that trace, for `scrutiny` to weigh."""

import cv2
import numpy as np
from scipy import ndimage

from fhrcore.recording import Signal
from stripscan.grid.mesh import Plane
from stripscan.grid.rectify import NOMINAL_PX_PER_MM as MM
from stripscan.grid.rectify import FlatStrip
from stripscan.imaging.ranks import median
from stripscan.ink.find import ABOVE_PANEL_PX
from stripscan.ink.runs import FAINT_DARKNESS, Runs
from stripscan.scan import Axis
from stripscan.tracing.other_ink import strength_against, tint_distances
from stripscan.tracing.path import RIVAL_DISTANCE_PX, Trace, steps_apart

BESIDE_PX = np.array([1, 2, 4, 6, 9, 13, 18, 24, 32])
RIBBON_PX = np.r_[-BESIDE_PX[::-1], 0, BESIDE_PX]
"""The rows of the picture that are looked at, from the trace's own."""
PAPER_COLUMNS = 48
NEARBY_PX = (3 * MM + 1, 20 * MM + 1)
LARGEST_RATIO = 3
TRACED, ON_GRID, IS_TOCO = 0, 3, 4
"""The rows that say which columns are traced, which lie between the grid's ends, and which trace it is."""


def evidence_along(trace: Trace, second: Trace | None, ink: Runs, flat: FlatStrip, axis: Axis, is_toco: bool) -> Plane:
    """A row for each kind of evidence and a column for each of the strip's. The trace must have some ink."""
    path, width = trace.runs, len(trace.rows)
    columns, traced = np.arange(width), ~np.isnan(trace.rows)
    levels = [np.interp(columns, path.column, ndimage.median_filter(path.centre, size)) for size in NEARBY_PX]
    course = np.where(traced, trace.rows, levels[0])
    ink = ink[(ink.centre > axis.high_px - ABOVE_PANEL_PX) & (ink.centre < axis.low_px + ABOVE_PANEL_PX)]
    rivals = ink[~(np.abs(ink.centre - trace.rows[ink.column]) < RIVAL_DISTANCE_PX)]
    rivals = rivals[np.argsort(rivals.belief)]
    to_second = second.rows - course if second else np.full(width, np.nan)
    rows = [
        *(traced, trace.confidence, trace.passed_over, (columns >= flat.left) & (columns <= flat.right), is_toco),
        *(_squeezed(course - level) for level in (np.r_[course[0], course[:-1]], *levels, median(path.centre))),
        (axis.low_px - course) / (axis.low_px - axis.high_px),
        *(~np.isnan(to_second), _squeezed(np.nan_to_num(to_second))),
        *_of_runs(path, path, width),
        _by_column(path, _squeezed(np.r_[0, steps_apart(path)]), width),
        _by_column(path, strength_against(path, path).clip(max=LARGEST_RATIO), width),
        *_of_runs(rivals, path, width),
        _by_column(rivals, _squeezed(rivals.centre - course[rivals.column]), width),
        np.sqrt(np.bincount(rivals.column, rivals.belief, width)),
        *(path.belief.mean(), _squeezed(median(path.bottom - path.top)), _usual_darkness(path) / 255),
        median(tint_distances(path, path)) * LARGEST_RATIO,
    ]
    return np.concatenate([np.array(np.broadcast_arrays(*rows), np.float32), _ribbon(flat, course, path)])


def paper_light(flat: FlatStrip, rows: slice) -> np.ndarray:
    """Of each row and colour, and never 0. Whatever is the same all along a row is paper: its lines and its bands."""
    return median(flat.picture[rows, np.linspace(flat.left, flat.right, PAPER_COLUMNS).astype(int)], axis=1) + 1


def _of_runs(runs: Runs, path: Runs, width: int) -> list[Signal]:
    """Their belief and height, and their darkness and colour against the path's. The last in a column counts."""
    darkness = (runs.strength / _usual_darkness(path)).clip(max=LARGEST_RATIO)
    kinds = runs.belief, _squeezed(runs.bottom - runs.top + 1), darkness, np.sqrt(tint_distances(runs, path))
    return [_by_column(runs, values, width) for values in kinds]


def _by_column(runs: Runs, values: np.ndarray, width: int) -> Signal:
    result = np.zeros(width)
    result[runs.column] = values
    return result


def _usual_darkness(path: Runs) -> float:
    return max(float(median(path.strength)), FAINT_DARKNESS)


def _squeezed(px: np.ndarray) -> Signal:
    """About 1 for a few millimetres, with its sign."""
    return np.asarray(np.arcsinh(px) / 4)


def _ribbon(flat: FlatStrip, course: Signal, path: Runs) -> Plane:
    """How much darker than its row each pixel around the trace is, and last how much the trace's own row is ruled."""
    height, width = flat.picture.shape[:2]
    rows = (course.round().astype(np.intp) + RIBBON_PX[:, None]).clip(0, height - 1)
    top, bottom = max(rows.min() - MM, 0), rows.max() + MM + 1
    paper = paper_light(flat, slice(top, bottom))
    pixels, rows = flat.picture.reshape(-1, 3).take(rows * width + np.arange(width), axis=0), rows - top
    red, green, blue = cv2.split(pixels / paper.take(rows, axis=0))
    darker = 1 - np.minimum(np.minimum(red, green), blue)
    grey = paper.mean(axis=1)
    ruled = 1 - grey / ndimage.grey_closing(grey, MM + 1)
    ribbon = np.concatenate([darker.clip(min=-1), ruled[rows[[len(BESIDE_PX)]]]])
    return np.asarray(ribbon * np.float32(np.sqrt(255 / _usual_darkness(path))), np.float32)
