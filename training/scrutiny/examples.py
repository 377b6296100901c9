"""Rendered strips as the tracer reads them, with the columns in which it went wrong."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal
from fhrcore.simulate import smooth_noise
from stripscan.grid.lattice import Lattice
from stripscan.grid.mesh import Mesh
from stripscan.grid.rectify import NOMINAL_PX_PER_MM as MM
from stripscan.grid.rectify import SIZE_MULTIPLE_PX, FlatStrip
from stripscan.ink.find import find_ink
from stripscan.render.chance import pick, random_recording
from stripscan.scan import Axis
from stripscan.tracing.evidence import IS_TOCO, TRACED, evidence_along
from stripscan.tracing.path import Trace
from stripscan.tracing.traces import follow_all
from training.ink.examples import Taken, take_strip
from training.ink.signals import varied_recording

PLAIN_STRIPS, FALLING_STRIPS = 13_400, 6_000
GRID_MM, SMALL_SHARES = 150, (0.15, 0.4)
STRAY_BPM, STRAY_TOCO, SLACK_PX = 5, 10, MM + 1
"""A column strays if it is so far from all that was drawn within this width."""
LOWEST_VISIBLE_TOCO = 1
MOST_FALLS, FALLS_S = 4, (15, 150)
LONGEST_HEART_STRAY_PX, LONGEST_TOCO_STRAY_PX = 25 * MM, 70 * MM
MOST_FURTHER_GAPS, GAP_SHARES = 4, (0.015, 0.12)


@dataclass(frozen=True, eq=False)
class Example:
    """`wrong` marks the columns that were traced astray, and the blank ones in which a trace was drawn."""

    evidence: NDArray[np.float16]
    wrong: NDArray[np.bool_]

    @property
    def learnable(self) -> bool:
        """A trace that strays for long is mostly another one that looks no different, such as the only heart in sight.

        To learn those would teach the network to doubt any pale trace.
        """
        longest_px = LONGEST_TOCO_STRAY_PX if self.evidence[IS_TOCO, 0] else LONGEST_HEART_STRAY_PX
        return int(np.count_nonzero(self.wrong & (self.evidence[TRACED] > 0))) <= longest_px


def make_examples(seed: int) -> list[Example]:
    """One for each trace that was found on a strip."""
    cv2.setNumThreads(1)
    make_recording = _broken_recording if seed < PLAIN_STRIPS else _falling_recording
    taken = take_strip(np.random.default_rng([seed, 2]), GRID_MM, SMALL_SHARES, make_recording)
    sheet, down = taken.sheet, taken.scale[1]
    low, high = sheet.paper.bpm_range
    bottom, top, zero, full = np.r_[sheet.fhr_y([low, high]), sheet.toco_y([0, 100])] * down - 0.5
    bpm, toco = Axis(bottom, top, low, high), Axis(zero, full, 0, 100) if "toco" in taken.paths else None
    flat = _as_flat(taken, bpm)
    ink = find_ink(flat.picture)
    traces, examples = follow_all(flat, ink, bpm, toco), []
    # Which of two hearts in one ink is the first cannot be seen, and such a strip is reviewed anyway.
    if len(traces.fhr.runs) and (traces.second is None or traces.told_by_ink):
        evidence = evidence_along(traces.fhr, traces.second, ink.hearts, flat, bpm, is_toco=False)
        examples.append(Example(evidence.astype(np.float16), _wrong(traces.fhr, taken.paths["fhr"], bpm, STRAY_BPM, 0)))
    if toco and traces.toco and len(traces.toco.runs):
        evidence = evidence_along(traces.toco, None, ink.toco, flat, toco, is_toco=True)
        wrong = _wrong(traces.toco, taken.paths["toco"], toco, STRAY_TOCO, LOWEST_VISIBLE_TOCO)
        examples.append(Example(evidence.astype(np.float16), wrong))
    return examples


def _broken_recording(rng: np.random.Generator, minutes: float, bpm_range: tuple[int, int]) -> Recording:
    """Most mistakes are made in gaps, so it has more of them than a labour does."""
    if rng.random() < 0.5:
        recording = varied_recording(rng, minutes, bpm_range)
    else:
        recording = random_recording(rng, minutes, rng.random() < 0.15, bpm_range)
    along, fhr = np.linspace(0, 1, len(recording)), recording.fhr1.copy()
    for start in rng.random(rng.integers(MOST_FURTHER_GAPS + 1)):
        fhr[(along > start) & (along < start + rng.uniform(*GAP_SHARES))] = np.nan
    return replace(recording, fhr1=fhr)


def _falling_recording(rng: np.random.Generator, minutes: float, bpm_range: tuple[int, int]) -> Recording:
    """With stretches far from the rest and not joined to it, as the floors of real decelerations often are.

    Without these the network would take whatever stands alone for writing.
    """
    recording = _broken_recording(rng, minutes, bpm_range)
    fhr, count = recording.fhr1.copy(), len(recording)
    for start in rng.integers(0, count, rng.integers(1, MOST_FALLS + 1)):
        length = round(SAMPLE_RATE_HZ * np.exp(rng.uniform(*np.log(FALLS_S))))
        along = np.linspace(0, 1, length)[: count - start]
        if rng.random() < 0.35:  # a jump to another level and back
            shape, depth_bpm = np.ones(len(along)), pick(rng, (-1, 1, 1)) * rng.uniform(15, 60)
        else:
            shape, depth_bpm = np.sin(np.pi * along).clip(0) ** rng.uniform(0.3, 2), rng.uniform(30, 90)
        wander = rng.uniform(0, 5) * smooth_noise(rng, count, rng.uniform(4, 30))[: len(along)]
        stretch = fhr[start : start + length]
        stretch -= shape * (depth_bpm + wander)
        for slope in (along, 1 - along):
            lost_from = rng.uniform(-0.1, 0.2)
            stretch[(slope > lost_from) & (slope < lost_from + rng.uniform(-0.1, 0.3))] = np.nan
    return replace(recording, fhr1=fhr)


def _as_flat(taken: Taken, bpm: Axis) -> FlatStrip:
    """With only the outermost lines, which are all that the tracer asks for."""
    picture = np.pad(
        taken.picture, [*((0, -side % SIZE_MULTIPLE_PX) for side in taken.picture.shape[:2]), (0, 0)], "edge"
    )
    left, right = np.array([taken.sheet.left_mm, taken.sheet.right_mm]) * taken.scale[0] - 0.5
    rows, columns = (Lattice(np.array(ends), np.ones(2)) for ends in ((bpm.high_px, bpm.low_px), (left, right)))
    return FlatStrip(picture, rows, None, columns, left, right, 1, np.ones(picture.shape[1]), Mesh(np.empty(0)))


def _wrong(trace: Trace, path: Signal, axis: Axis, stray_by: float, lowest_visible: float) -> NDArray[np.bool_]:
    fine = np.linspace(0, len(path) - 1, 4 * len(path) - 3)
    x, y = (np.interp(fine, np.arange(len(path)), each) for each in path.T)
    highest, lowest = np.full(len(trace.rows), -np.inf), np.full(len(trace.rows), np.inf)
    np.fmax.at(highest, x.round().astype(int), axis.value_at(y))
    np.fmin.at(lowest, x.round().astype(int), axis.value_at(y))
    read = axis.value_at(trace.rows)
    above = read > ndimage.maximum_filter1d(highest, SLACK_PX) + stray_by
    below = read < ndimage.minimum_filter1d(lowest, SLACK_PX) - stray_by
    return np.asarray(above | below | np.isnan(read) & (highest > lowest_visible))
