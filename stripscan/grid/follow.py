"""The fine straightening: follow the horizontal lines slab by slab, from the best place outwards."""

import math

import cv2
import numpy as np
from scipy import ndimage
from scipy.linalg import lapack

from fhrcore.recording import Signal
from stripscan.grid.mesh import FULL_MARK, STEP_PX, Mesh, Plane, between

KNOT_SPACING_PX = 260
LINE_BLUR_PX, BACKGROUND_BLUR_PX = 1.1, 5.0
RIDGE_KERNEL_PX = 41
CENTRAL_DIFFERENCE = np.array([-0.5, 0, 0.5])
MIN_LIKENESS = 0.3
TEMPLATE_MEMORY_SLABS = 20
ITERATIONS, LONGEST_STEP_PX, SETTLED_PX = 2, 1.5, 0.15
GAINS = (0.4, 2.0)
"""How much fainter or darker than the template a slab is allowed to be."""
INERTIA, RIGIDITY = 0.04, 0.25
"""How strongly a knot is held to its last place, and to its neighbours, against the pull of a typical slab."""


def slab_profiles(marks: np.ndarray) -> Plane:
    """For each column of nodes, the darkness of each row around it, leaving out what does not run right across."""
    padded = cv2.copyMakeBorder(marks, 0, 0, STEP_PX // 2, STEP_PX // 2 - 1, cv2.BORDER_CONSTANT)
    return _middle_quarters(padded, STEP_PX)


def _middle_quarters(marks: np.ndarray, slab_columns: int) -> Plane:
    """The mean of each slab without its darkest and its palest quarter."""
    quarters = cv2.transpose(marks).reshape(-1, 4, slab_columns // 4, len(marks)).sum(axis=2, dtype=np.int16)
    middle_two = quarters.sum(axis=1, dtype=np.int16) - quarters.max(axis=1) - quarters.min(axis=1)
    return np.asarray(middle_two / (slab_columns // 2 * FULL_MARK))


def ridges(profiles: np.ndarray) -> np.ndarray:
    """Keep what is as narrow as a line, along the last axis."""
    line, background = (cv2.getGaussianKernel(RIDGE_KERNEL_PX, blur) for blur in (LINE_BLUR_PX, BACKGROUND_BLUR_PX))
    kept = cv2.sepFilter2D(np.atleast_2d(profiles), -1, line - background, np.ones(1), borderType=cv2.BORDER_REFLECT)
    return np.asarray(kept).reshape(profiles.shape)


def follow_lines(marks: np.ndarray, mesh: Mesh, along_px: int = 1, slab_nodes: int = 1) -> Mesh:
    """The mesh with its rows, which nearly follow the lines already, laid on them by samples `along_px` apart.

    Each slab is so many nodes wide, and the nodes between the middles of two slabs are interpolated.
    """
    nodes, slab_px = np.arange(mesh.nodes.shape[1]), slab_nodes * STEP_PX
    slabs = math.ceil(nodes[-1] / slab_nodes) + 1
    columns = np.arange(0, slabs * slab_px, along_px, dtype=float) + (along_px - 1 - slab_px) / 2
    drops = _drops(ridges(_middle_quarters(mesh.sample(marks, columns), slab_px // along_px)), 1 / slab_nodes)
    first, share = between(nodes / slab_nodes, slabs)
    return mesh.shifted_down(drops[:, first] * (1 - share) + drops[:, first + 1] * share)


def _drops(profiles: Plane, blur_slabs: float) -> Signal:
    """How far below each node its line really lies."""
    slabs, height = profiles.shape
    knots = max(2, round(height / KNOT_SPACING_PX) + 1)
    spans = _Spans(knots, math.ceil(height / (knots - 1)))
    profiles = np.pad(profiles, ((0, 0), (0, len(spans.rows) - height)))
    steadiness = ndimage.uniform_filter1d((profiles[1:] * profiles[:-1]).sum(axis=1), 7)
    start = int(np.argmax(steadiness * np.hanning(slabs + 1)[1:-1] ** 0.5))
    pull = float(np.sum(np.gradient(profiles[start]) ** 2)) / knots + 1e-9

    shifts, likeness = np.zeros((slabs, knots)), np.zeros(slabs)
    first_template = profiles[start].astype(float)
    for order in (range(start, slabs), range(start, -1, -1)):
        template, shift, speed, seen = first_template, np.zeros(knots), np.zeros(knots), 1
        for slab in order:
            found, aligned = _align(profiles[slab].astype(float), template, shift + speed, spans, pull)
            likeness[slab] = aligned @ template / (math.sqrt((aligned @ aligned) * (template @ template)) + 1e-9)
            if likeness[slab] > MIN_LIKENESS:
                speed, shift, seen = 0.6 * speed + 0.3 * (found - shift), found, seen + 1
                template = template + (aligned - template) / min(seen, TEMPLATE_MEMORY_SLABS)
                first_template = template if seen <= TEMPLATE_MEMORY_SLABS // 2 else first_template
            else:
                speed = 0.6 * speed
            shifts[slab] = shift
    weights = np.clip(likeness[:, None] - MIN_LIKENESS, 0.01, None) ** 2
    total, weight = (ndimage.gaussian_filter1d(each, blur_slabs, axis=0) for each in (shifts * weights, weights))
    shifts = total / weight
    first, share = between(np.arange(0, height, STEP_PX) / spans.span_px, knots)
    return np.asarray(shifts[:, first] * (1 - share) + shifts[:, first + 1] * share).T


class _Spans:
    """The rows of a profile, in equal spans between knots. A row moves with the two knots around it."""

    def __init__(self, knots: int, span_px: int) -> None:
        self.span_px = span_px
        self.rows = np.arange((knots - 1) * span_px, dtype=float)
        lower = np.arange(span_px) / span_px
        self.shares = np.array([1 - lower, lower])
        self.products = np.array([(1 - lower) ** 2, lower**2, (1 - lower) * lower])
        self.ends = np.arange(knots - 1)[:, None] + (0, 1)
        self.stiffness = INERTIA + RIGIDITY * np.bincount(self.ends.ravel())

    def sums(self, values: Signal, weights: Signal) -> Signal:
        """For each span, the sum of its rows' values under each row of weights."""
        return values.reshape(-1, self.span_px) @ weights.T

    def at_knots(self, upper_and_lower: Signal) -> np.ndarray:
        """What each knot gets from the spans on its two sides."""
        return np.bincount(self.ends.ravel(), upper_and_lower.ravel())

    def shifted(self, profile: Signal, shift: Signal) -> Signal:
        return np.interp(self.rows + (shift[self.ends] @ self.shares).ravel(), self.rows, profile)


def _align(profile: Signal, template: Signal, expected: Signal, spans: _Spans, pull: float) -> tuple[Signal, Signal]:
    """The shift at each knot that lays the profile on the template (Gauss–Newton), and the profile so shifted."""
    slope = np.correlate(template, CENTRAL_DIFFERENCE, "same")
    normal = spans.sums(slope * slope, spans.products)
    diagonal, beside = spans.at_knots(normal[:, :2]) + pull * spans.stiffness, normal[:, 2] - pull * RIGIDITY
    shift, energy = expected, template @ template + 1e-9
    for _ in range(ITERATIONS):
        aligned = spans.shifted(profile, shift)
        misfit = template - aligned / min(max(float(aligned @ template / energy), GAINS[0]), GAINS[1])
        _, _, step, _ = lapack.dptsv(diagonal, beside, spans.at_knots(spans.sums(slope * misfit, spans.shares)))
        shift = shift + step.clip(-LONGEST_STEP_PX, LONGEST_STEP_PX)
        if abs(step).max() < SETTLED_PX:
            break
    return shift, spans.shifted(profile, shift)
