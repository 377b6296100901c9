"""What the paper itself shows, besides its numbers: its colour, its bands, its folds and the shape of its digits."""

from dataclasses import dataclass

import numpy as np

from fhrcore.recording import Signal
from stripscan.grid.rectify import NOMINAL_PX_PER_MM, FlatStrip
from stripscan.imaging.box import Box
from stripscan.printed.scale import number_columns

SAMPLED_COLUMNS = 300
BAND_STEP = 0.06
"""The least change in the share of any colour's light at the edge of a band."""
SHORTEST_FOLD_PX = 30 * NOMINAL_PX_PER_MM
THREE_DIGITS_PITCHES = 2.8
FEWEST_NUMBERS = 4


@dataclass(frozen=True, eq=False)
class Stationery:
    """`tint` is how the light that the lines take is shared among red, green and blue, less a third: 0 for grey.

    `band_edges_px` are rows. `fold_px` is the distance between columns of numbers, and `digit_shape` the pitch of
    their digits against their height.
    """

    tint: Signal
    band_edges_px: Signal
    fold_px: float | None
    digit_shape: float | None


def read_stationery(flat: FlatStrip, numbers: list[Box]) -> Stationery:
    rows = flat.fhr_rows.positions
    columns = np.linspace(flat.left, flat.right, SAMPLED_COLUMNS).astype(int)
    lines, spaces = (
        np.median(flat.picture[np.ix_(at.round().astype(int), columns)], axis=1) + 1
        for at in (rows, (rows[1:] + rows[:-1]) / 2)
    )
    taken = np.median(1 - lines[1:] / spaces, axis=0).clip(1e-3)
    steps = np.abs(np.diff(np.log(spaces), axis=0)).max(axis=1)
    edges = rows[1:-1][steps > max(BAND_STEP, 4 * np.median(steps))] if len(steps) else rows[:0]

    in_panel = [box for box in numbers if rows[0] < box.y < rows[-1] and flat.left < box.x < flat.right]
    folds = np.diff([column[0].x for column in number_columns(in_panel)])
    folds = folds[folds > SHORTEST_FOLD_PX]
    shapes = [box.width / box.height / THREE_DIGITS_PITCHES for box in in_panel]
    return Stationery(
        taken / taken.sum() - 1 / 3,
        edges,
        float(folds.min()) if len(folds) else None,
        float(np.percentile(shapes, 65)) if len(shapes) >= FEWEST_NUMBERS else None,
    )
