"""Two separate strips that meet side by side, as in a figure that compares them."""

import itertools
from dataclasses import replace

import numpy as np

from fhrcore.events import runs
from stripscan.grid.panels import PanelPair, find_panels
from stripscan.imaging.box import Box
from stripscan.layout.pairs import box_of, pair_by_look
from stripscan.layout.recognise import SEAM, Look
from stripscan.scan import Picture

SEAM_CHANCE = 0.75
SEAM_REACH_SHARE, SHORTEST_PIECE_SHARE = 0.15, 0.5
"""Of the height of the heart rate panel."""


def find_seams(look: Look, pair: PanelPair) -> list[Box]:
    """Around each seam in the panel, from the left."""
    box = box_of(pair.fhr)
    starts, ends = runs(look.within(box)[SEAM].mean(axis=0) > SEAM_CHANCE)
    columns = ((max(box.left, 0) // look.cell_px + (starts + ends) / 2) * look.cell_px).round().astype(int).tolist()
    reach, shortest = round(SEAM_REACH_SHARE * box.height), SHORTEST_PIECE_SHARE * box.height
    return [
        Box(x - reach, box.top, x + reach, box.bottom)
        for x in columns
        if box.left + shortest < x < box.right - shortest
    ]


def parted_at_seams(marks: Picture, look: Look, pair: PanelPair) -> list[PanelPair]:
    """The strips on each side, if they have the same lines. Otherwise each must be straightened by itself later."""
    if not (seams := find_seams(look, pair)):
        return [pair]
    edges = itertools.pairwise([0, *(round(seam.x) for seam in seams), marks.shape[1]])
    sides = [side for left, right in edges if (side := _same_lines_between(marks, look, pair, left, right))]
    return sides if len(sides) > len(seams) else [pair]


def _same_lines_between(marks: Picture, look: Look, pair: PanelPair, left: int, right: int) -> PanelPair | None:
    own = np.zeros_like(marks)
    own[:, left:right] = marks[:, left:right]
    rows = pair.fhr.rows
    for side in pair_by_look(own, look, find_panels(own)):
        if len(side.fhr.rows) == len(rows) and np.abs(side.fhr.rows.positions - rows.positions).max() < rows.pitch / 4:
            return replace(side, between=(left, right))
    return None
