"""Every way in which a strip could be timed, scored against all that it shows. Odds are natural logarithms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fhrcore.recording import Signal
from stripscan.calibration import evidence
from stripscan.calibration.ruler import S_PER_MM_AT_1_CM_MIN, SPACINGS_MM, is_us_paper, spacing_odds
from stripscan.layout.strips import FoundStrip
from stripscan.printed.marks import Length
from stripscan.scan import Axis

ROUND_SECONDS = np.array([2.5, 5, 7.5, 10, 12, 15, 20, 30, 40, 60, 90, 120, 150, 180, 300, 600])
"""Between two vertical lines."""
SPEED_ODDS = {1.0: 0, 3.0: -0.3, 2.0: -1.0, 0.5: -5, 4.0: -5}
US_SPEED_ODDS = {**SPEED_ODDS, 3.0: 0, 1.0: -1.2, 2.0: -1.9}
OTHER_SPEED_ODDS, CHART_SPEED_ODDS, UNROUND_ODDS = -6, -1.5, -3
"""Paper runs at a monitor's speeds, a chart at any; and on both the lines are nearly always a round time apart."""
POSSIBLE_SPACING_ODDS = -14
COUNTED_SPEEDS_CM_MIN = (0.2, 6.5)
"""Beyond these, what counts up along the paper is its page numbers."""
BARE_NUMBERS_WEIGHT = 0.5
SAME_PACE = 0.05
SURE_MARGIN, READ_MARGIN = 3.0, 1.5
"""Odds of 20 to 1 against the runner-up need no review, and below 4.5 to 1 the time does not count as read."""


@dataclass(frozen=True, eq=False)
class Hypotheses:
    """Each is a distance between the lines with a pace, in seconds a pixel. The rest are the odds from each source."""

    spacing_mm: Signal
    pace: Signal
    speed_cm_min: Signal
    ruler: Signal
    usual: Signal
    printed: Signal
    stamps: Signal
    marks: Signal

    @cached_property
    def odds(self) -> Signal:
        return self.ruler + self.usual + self.printed + self.stamps + self.marks

    def likeliest(self, among: np.ndarray | bool = True) -> int:
        return int(np.where(among, self.odds, -np.inf).argmax())

    def margin(self, index: int, among: np.ndarray | bool = True) -> float:
        """How far it leads the best of those that are unlike it."""
        return float(self.odds[index] - self.odds.max(where=self.unlike(index) & among, initial=-np.inf))

    def at_speed(self, speed_cm_min: float) -> np.ndarray:
        return np.isclose(self.speed_cm_min, speed_cm_min)

    def unlike(self, index: int) -> np.ndarray:
        """The hypotheses that would give another length than this one."""
        return np.abs(np.log(self.pace / self.pace[index])) > SAME_PACE


def weigh(strip: FoundStrip, bpm: Axis, given_cm_min: float | None, lent: list[Length]) -> Hypotheses:
    """`lent` is what other strips of the same recording say."""
    cues, pitch_px = strip.cues, strip.flat.columns.pitch
    ruler = spacing_odds(strip, bpm)
    spacings_mm, ruler = SPACINGS_MM[ruler > POSSIBLE_SPACING_ODDS], ruler[ruler > POSSIBLE_SPACING_ODDS]
    speed_odds = (US_SPEED_ODDS if is_us_paper(bpm) else SPEED_ODDS) | ({given_cm_min: 0} if given_cm_min else {})
    by_speed = np.divide.outer(S_PER_MM_AT_1_CM_MIN * spacings_mm, list(speed_odds))
    rounded = np.unique(np.r_[ROUND_SECONDS, by_speed.ravel()].round(9)) / pitch_px
    paces = np.r_[rounded, _unround(strip, rounded, lent)]

    spacing, pace = np.indices((len(spacings_mm), len(paces))).reshape(2, -1)
    speeds = (S_PER_MM_AT_1_CM_MIN * spacings_mm[spacing] / pitch_px / paces[pace]).round(6)
    other = CHART_SPEED_ODDS if strip.bpm and strip.bpm.in_margin else OTHER_SPEED_ODDS
    unround = pace >= len(rounded)
    usual = np.array([speed_odds.get(speed, other) for speed in speeds.tolist()]) + UNROUND_ODDS * unround
    possible = (speeds >= COUNTED_SPEEDS_CM_MIN[0]) & (speeds <= COUNTED_SPEEDS_CM_MIN[1]) & ~unround
    minutes = evidence.sequence_odds(cues.minutes, paces)[pace] * (
        1 if cues.minutes_have_unit else BARE_NUMBERS_WEIGHT * possible
    )
    return Hypotheses(
        spacings_mm[spacing],
        paces[pace],
        speeds,
        ruler[spacing],
        usual,
        evidence.printed_speed_odds(cues.speeds, speeds),
        evidence.sequence_odds(cues.stamps, paces)[pace],
        minutes + evidence.length_odds([*cues.lengths, *lent], paces)[pace],
    )


def _unround(strip: FoundStrip, rounded: Signal, lent: list[Length]) -> list[float]:
    """The paces that were measured and are near to no round one."""
    cues = strip.cues
    measured = [length.seconds / length.px for length in (*cues.lengths, *lent)]
    for stamps in (cues.stamps, cues.minutes * cues.minutes_have_unit):
        clear = tuple(stamp for stamp in stamps if stamp.clear)
        all_in_step = sum(float(evidence.reading_odds(stamp.chances[0])) for stamp in clear[1:])
        if len(clear) > 2 and evidence.sequence_odds(clear, rounded).max() < all_in_step + UNROUND_ODDS:
            measured += filter(None, [evidence.fitted_pace(clear)])
    return [pace for pace in measured if np.abs(np.log(rounded / pace)).min() > evidence.FEED_SPREAD]
