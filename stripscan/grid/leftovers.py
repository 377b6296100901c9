"""What the panels of a page do not account for: further ruled paper, and steps where two pieces were joined."""

import cv2
import numpy as np
from scipy import fft, ndimage

from fhrcore.events import runs
from fhrcore.recording import Mask, Signal
from stripscan.grid.follow import ridges, slab_profiles
from stripscan.grid.mesh import STEP_PX
from stripscan.grid.panels import Panel
from stripscan.imaging.box import Box
from stripscan.scan import Picture

# Lengths that are called shares are shares of the height of the heart rate panel.
SMALLEST_PIECE_SHARES = (0.45, 0.2)
"""Its height and its width."""
RULED_SHARE = 0.3
"""Paper is ruled if its lines have this share of the strength of the panel's."""
BETWEEN_PANELS_SHARE = 0.25
MARGIN_SHARE = 0.12
HIGHEST_STEP_SHARE = 0.4
STEP_WINDOW_SHARE = 0.3
BENT_SLABS = 3
"""On either side of a step, straightening bends the lines to meet."""
LIKENESS_AT_STEP, STEP_GAIN = 0.6, 1.3
"""At a step the lines on its two sides match this well once shifted, and differ so many times less than before."""


def ruled_outside(marks: Picture, known: list[Box], panel: Panel, on_page: Mask) -> list[Box]:
    """The boxes, with a margin, around ruled paper outside the known boxes. `panel` shows what ruled paper is like.

    `on_page` is for each node of the mesh.
    """

    def cells(share: float) -> int:
        return round(share * panel.height / STEP_PX) | 1

    free = np.ones([side // STEP_PX + 1 for side in marks.shape], bool)
    for box in known:
        free[cells_of(box)] = False
    smallest = tuple(map(cells, SMALLEST_PIECE_SHARES))
    if not ndimage.minimum_filter(free & ndimage.maximum_filter(on_page, 3), smallest, mode="constant").any():
        return []
    # Lines run on from slab to slab, and the grain of a table does not.
    profiles = ridges(slab_profiles(marks))
    lines = cv2.resize((profiles * np.roll(profiles, 1, axis=0)).T, free.shape[::-1], interpolation=cv2.INTER_AREA)
    lines = ndimage.median_filter(ndimage.uniform_filter1d(lines, cells(MARGIN_SHARE), axis=0), (1, 3))
    own = Box(*map(round, (panel.left, panel.top, panel.right, panel.bottom)))
    ruled = free & (lines > RULED_SHARE**2 * np.median(lines[cells_of(own)]))
    ruled = free & ndimage.grey_closing(ruled, (cells(BETWEEN_PANELS_SHARE), 3))
    ruled = ndimage.grey_opening(ruled, smallest, mode="constant")
    margin = round(MARGIN_SHARE * panel.height)
    return [
        Box(
            (across.start - 1) * STEP_PX,
            down.start * STEP_PX - margin,
            across.stop * STEP_PX,
            down.stop * STEP_PX + margin,
        )
        for down, across in ndimage.find_objects(ndimage.label(ruled)[0])
    ]


def cells_of(box: Box) -> tuple[slice, slice]:
    top, left, bottom, right = (max(round(px / STEP_PX), 0) for px in (box.top, box.left, box.bottom, box.right))
    return np.s_[top : bottom + 1, left : right + 1]


def find_steps(marks: Picture, panel: Panel, on_page: Mask) -> list[int]:
    """The columns at which the whole grid moves up or down by some lines, so that each line runs on as another.

    `on_page` is for each node of the mesh. Where the picture's edge slants across the lines, it takes one away at the
    top and shows one more at the bottom, as a step would. So only rows that both sides have are compared.
    """
    reach = round(HIGHEST_STEP_SHARE * panel.height)
    rows = np.arange(len(marks))[max(round(panel.top) - reach, 0) : round(panel.bottom) + reach]
    first = max(int(np.ceil(panel.left / STEP_PX)), 0)
    along = np.s_[first : int(panel.right / STEP_PX) + 1]
    profiles = ridges(slab_profiles(marks[rows[0] : rows[-1] + 1]))[along]
    window = max(round(STEP_WINDOW_SHARE * panel.height / STEP_PX), 3)
    if len(profiles) <= 2 * (window + BENT_SLABS):
        return []
    sums = np.cumsum(np.pad(profiles, ((1, 0), (0, 0))), axis=0)
    stretches = sums[window:] - sums[:-window]
    shown = (on_page[rows // STEP_PX] & on_page[-(-rows // STEP_PX)]).T[along]
    shown = shown[: len(stretches)] & shown[window - 1 :]
    size = cv2.getOptimalDFTSize(len(rows) + reach)
    shifts = np.abs(fft.fftfreq(size, 1 / size))
    near = shifts < panel.rows.pitch / 2

    def likeness(apart: int) -> tuple[Signal, Signal]:
        """Of stretches that begin so many slabs apart: as they lie, and at the best shift."""
        sides = np.array([stretches[:-apart], stretches[apart:]]) * (shown[:-apart] & shown[apart:])
        earlier, later = fft.rfft(sides / (np.linalg.norm(sides, axis=2, keepdims=True) + 1e-9), size)
        by_shift = fft.irfft(earlier * later.conj(), size)
        return by_shift[:, near].max(axis=1), by_shift[:, ~near & (shifts <= reach)].max(axis=1)

    as_it_lies, shifted = likeness(window + 2 * BENT_SLABS)
    stepped = np.pad((shifted > LIKENESS_AT_STEP) & (1 - as_it_lies > STEP_GAIN * (1 - shifted)), BENT_SLABS)
    if not stepped.any():
        return []
    as_it_lies, shifted = likeness(window)
    around = runs(ndimage.maximum_filter1d(stepped, 2 * BENT_SLABS + 1))
    slabs = [start + int((shifted - as_it_lies)[start:end].argmax()) for start, end in zip(*around, strict=True)]
    return [round((first + window + slab - 0.5) * STEP_PX) for slab in slabs]
