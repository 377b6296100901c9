"""A tracker that steps every 12 s and estimates its level again only while the signal is steady.

The toolbox's quirks are kept: a 0 is inserted in the fast series, a dip's length can build up outside a dip, and its
overrun does not grow until it has first been zeroed. A missing TOCO counts as flat. Only after `toolbox`
preprocessing does it pass over a start below 60 bpm.
"""

from dataclasses import dataclass

import numpy as np

from fhrcore.errors import InputError
from fhrcore.methods.houze_series import Phase, contraction_phases, fast_rate, slow_rate
from fhrcore.preprocess import POSSIBLE_BPM, Preprocessed
from fhrcore.recording import Signal

PAPER = "Houzé de l'Aulnoit et al. 1990"

EPOCH = 48
REACH = 5
FAST_PER_STEP, FAST_STEP_S = 4, 3
RATE_LEAD, PHASE_LEAD = 14, 12
UNFITTED_BPM = 140
DEVIATIONS_ABOVE, DEVIATIONS_BELOW = 1.1, 1.25
LONG_DIP_S, LONG_QUIET_DIP_S, QUIET_BPM = 60, 90, 4
LONGEST_OVERRUN_S, LATEST_ONSET_S = 60, 45
MARGIN_AFTER_S, MARGIN_BPM = 30, 3
LOWEST_NEW_LEVEL_BPM = 100
FLAT_START_POINTS = 3


def baseline(signal: Preprocessed) -> Signal:
    """A tracker that holds its level through dips, which it judges against the contractions."""
    slow, slope = slow_rate(signal.bridged, EPOCH)
    steps = np.arange(REACH, len(slow) - REACH)
    if len(steps) < FLAT_START_POINTS:
        raise InputError("houze needs 5 minutes of recording to start its tracker; try another method")
    tracker = _Tracker(slow, slope, fast_rate(signal.bridged), contraction_phases(signal.toco, len(signal)))
    if signal.preprocessing != "toolbox":
        tracker.low = POSSIBLE_BPM[0]
    levels = [tracker.advance(step) for step in steps.tolist()]
    if tracker.level is None:
        raise InputError("houze finds no steady heart rate between 60 and 200 bpm to start from; try another method")
    first = FLAT_START_POINTS - 1
    return np.interp(np.arange(len(signal)), EPOCH * (steps[first:] + REACH + 1) - 1, levels[first:])


@dataclass
class _Tracker:
    """Slopes are in the method's own unit, about a bpm for each step of 12 s."""

    slow: Signal
    slope: list[float]
    fast: list[float]
    phases: list[Phase]
    level: float | None = None
    low: float = 60
    high: float = 200
    refit_pending: bool = False
    in_dip: bool = False
    length_s: int = 0
    kind: Phase = Phase.NONE
    overrun_s: int | None = None
    last_phase: Phase = Phase.NONE

    def advance(self, step: int) -> float:
        slope = self.slope[step]
        if self.in_dip:
            self.refit_pending = False
            if self._is_new_level(step):
                self._close_dip(step)
                self._refit(step)
            self._follow_dip(step)
        elif self.slow[step] < self.low and slope < -0.5:
            self.in_dip = True
            self._follow_dip(step)
        steady = self._bend(step + 1) > -0.3 and -0.3 < self._bend(step + 2) < 0.4
        if self.low < self.slow[step] < self.high and steady and self.length_s == 0:
            self._refit(step)
        if self.slow[step] > self.high and slope > 0 and not self.in_dip:
            self._refit(step)
        if self.refit_pending and slope > -1:
            self.refit_pending = False
            self._refit(step)
        return UNFITTED_BPM if self.level is None else self.level

    def _bend(self, step: int) -> float:
        return self.slope[step] - self.slope[step - 1]

    def _is_new_level(self, step: int) -> bool:
        """Whether a dip has lasted too long, and settled too well, to be a deceleration."""
        quiet = self.level is not None and self.level - self.low < QUIET_BPM
        long = self.length_s > (LONG_QUIET_DIP_S if quiet else LONG_DIP_S)
        settled = self.slope[step] < 1 and self._bend(step) < 0.5 and self.slow[step] > LOWEST_NEW_LEVEL_BPM
        return long and settled and (self.kind is not Phase.EARLY or (self.overrun_s or 0) > LONGEST_OVERRUN_S)

    def _refit(self, step: int) -> None:
        around = self.slow[step - REACH : step + REACH + 1]
        self.level, deviation = float(around.mean()), float(around.std(ddof=1))
        self.low, self.high = self.level - DEVIATIONS_BELOW * deviation, self.level + DEVIATIONS_ABOVE * deviation

    def _close_dip(self, step: int) -> None:
        self.in_dip, self.length_s, self.kind = False, 0, Phase.NONE
        self.slow[step - REACH : step + 1] = self.slow[step + 1]

    def _follow_dip(self, step: int) -> None:
        for index in range(FAST_PER_STEP * step, FAST_PER_STEP * (step + 1)):
            rate = self.fast[index + RATE_LEAD]
            limit = self.low - (MARGIN_BPM if self.length_s > MARGIN_AFTER_S else 0)
            if rate < limit or (self.level is not None and rate <= self.level and self.slow[step] < limit):
                self._lengthen_dip(self.phases[index + PHASE_LEAD])
                continue
            if self.length_s:
                self._close_dip(step)
                self.overrun_s, self.refit_pending = 0, True
            return

    def _lengthen_dip(self, phase: Phase) -> None:
        starting = self.length_s == 0
        self.length_s += FAST_STEP_S
        if starting:
            self.kind = phase
        elif self.kind is Phase.NONE:
            if phase is not Phase.NONE and self.length_s < LATEST_ONSET_S:
                self.kind = Phase.EARLY
        elif phase is Phase.NONE:
            if self.overrun_s is not None:
                self.overrun_s += FAST_STEP_S
        elif self.last_phase is Phase.NONE:
            self.kind, self.overrun_s = Phase.NONE, 0
        self.last_phase = phase
