"""The fine straightening: follow the horizontal lines slab by slab, from the best place outwards."""

import cv2
import numpy as np
from scipy import ndimage
from scipy.linalg import lapack

from fhrcore.recording import Signal
from stripscan.grid.mesh import FULL_MARK, STEP_PX, Plane, between

KNOT_SPACING_PX = 260
LINE_BLUR_PX, BACKGROUND_BLUR_PX = 1.1, 5.0
MIN_LIKENESS = 0.3
TEMPLATE_MEMORY_SLABS = 20
ITERATIONS = 2
INERTIA, RIGIDITY = 0.04, 0.25
"""How strongly a knot is held to its last place, and to its neighbours, against the pull of a typical slab."""


def slab_profiles(marks: np.ndarray) -> Plane:
    """For each column of nodes, the darkness of each row around it, leaving out what does not run right across."""
    quarter = STEP_PX // 4
    padded = cv2.copyMakeBorder(marks, 0, 0, STEP_PX // 2, STEP_PX // 2 - 1, cv2.BORDER_CONSTANT)
    means = cv2.resize(padded, (padded.shape[1] // quarter, len(padded)), interpolation=cv2.INTER_AREA)
    quarters = np.ascontiguousarray(means.reshape(len(means), -1, 4).transpose(2, 1, 0))
    middle_two = quarters.sum(axis=0, dtype=np.int16) - quarters.max(axis=0) - quarters.min(axis=0)
    return np.asarray(middle_two / (2 * FULL_MARK))


def ridges(profiles: np.ndarray) -> np.ndarray:
    """Keep what is as narrow as a line, along the last axis."""
    return np.asarray(
        ndimage.gaussian_filter1d(profiles, LINE_BLUR_PX) - ndimage.gaussian_filter1d(profiles, BACKGROUND_BLUR_PX)
    )


def follow_lines(marks: np.ndarray) -> Signal:
    """How far below each node its line really lies, in a picture whose lines are nearly horizontal."""
    profiles = ridges(slab_profiles(marks))
    slabs, height = profiles.shape
    knots = max(2, round(height / KNOT_SPACING_PX) + 1)
    hats = between(np.linspace(0, knots - 1, height), knots)
    steadiness = ndimage.uniform_filter1d((profiles[1:] * profiles[:-1]).sum(axis=1), 7)
    start = int(np.argmax(steadiness * np.hanning(slabs + 1)[1:-1] ** 0.5))
    pull = float(np.sum(np.gradient(profiles[start]) ** 2)) / knots + 1e-9

    shifts, likeness = np.zeros((slabs, knots)), np.zeros(slabs)
    first_template = profiles[start].astype(float)
    for order in (range(start, slabs), range(start, -1, -1)):
        template, shift, speed, seen = first_template, np.zeros(knots), np.zeros(knots), 1
        for slab in order:
            found, aligned = _align(profiles[slab], template, shift + speed, hats, pull)
            likeness[slab] = aligned @ template / (np.linalg.norm(aligned) * np.linalg.norm(template) + 1e-9)
            if likeness[slab] > MIN_LIKENESS:
                speed, shift, seen = 0.6 * speed + 0.3 * (found - shift), found, seen + 1
                template = template + (aligned - template) / min(seen, TEMPLATE_MEMORY_SLABS)
                first_template = template if seen <= TEMPLATE_MEMORY_SLABS // 2 else first_template
            else:
                speed = 0.6 * speed
            shifts[slab] = shift
    weights = np.clip(likeness[:, None] - MIN_LIKENESS, 0.01, None) ** 2
    shifts = ndimage.gaussian_filter1d(shifts * weights, 1, axis=0) / ndimage.gaussian_filter1d(weights, 1, axis=0)
    first, share = (part[::STEP_PX] for part in hats)
    return np.asarray(shifts[:, first] * (1 - share) + shifts[:, first + 1] * share).T


def _align(
    profile: np.ndarray, template: Signal, expected: Signal, hats: tuple[np.ndarray, Signal], pull: float
) -> tuple[Signal, Signal]:
    """The shift at each knot that lays the profile on the template (Gauss–Newton), and the profile so shifted."""
    first, share = hats
    rows, knots, profile = np.arange(len(profile), dtype=float), len(expected), profile.astype(float)
    slope = np.gradient(template)
    upper, lower = slope * (1 - share), slope * share

    def total(at_upper: Signal, at_lower: Signal) -> np.ndarray:
        return np.bincount(first, at_upper, knots) + np.bincount(first + 1, at_lower, knots)

    def shifted(shift: Signal) -> Signal:
        return np.interp(rows + shift[first] + np.diff(shift)[first] * share, rows, profile)

    neighbours = np.convolve(np.ones(knots - 1), (1, 1))
    diagonal = total(upper**2, lower**2) + pull * (INERTIA + RIGIDITY * neighbours)
    beside = np.bincount(first + 1, upper * lower, knots) - pull * RIGIDITY
    shift = expected
    for _ in range(ITERATIONS):
        aligned = shifted(shift)
        gain = np.clip(aligned @ template / (template @ template + 1e-9), 0.4, 2)
        misfit = template - aligned / gain
        _, _, step, _ = lapack.dptsv(diagonal, beside[1:], total(upper * misfit, lower * misfit))
        shift = shift + np.clip(step, -1.5, 1.5)
    return shift, shifted(shift)
