"""How far a recording's time axis seems stretched, from how much its signals change over 1 s, 2 s, 4 s and so on.

Hearts and wombs keep a pace of their own, so these changes grow with the interval in much the same way in all
recordings. A multinomial logistic regression on their logarithms tells the stretch; training/pace.py fits it.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Signal

WEIGHTS = Path(__file__).with_name("pace.json")
FINE_LAGS_S, COARSE_LAGS_S = (1, 2, 4, 8, 16, 32, 64), (2, 4, 8, 16, 32, 64)
FEWEST_PAIRS = 60
LARGEST_CHANGE = 30
# A signal that moves less than this in 16 s is drawn with a ruler, or comes from a loose belt, and keeps no pace.
STILL_CHANGE, STILL_LAG_S = 0.5, 16
LOG_FLOOR = 0.02
FULL_EVIDENCE_S = 600
USUAL_CONTRACTIONS_PER_MIN = 0.25
# The place of 1 among a model's five stretches.
UNSTRETCHED = 2


def likely_stretch(fhr: Signal, toco: Signal | None, coarse: bool) -> float:
    """How many times too long the recording seems to be; 1 unless the evidence is strong."""
    name, features = describe(fhr, toco, coarse)
    if features is None:
        return 1
    model = _models()[name]
    scores = np.array(model["weights"]) @ features + model["intercepts"]
    beyond = odds_against(scores, len(fhr) / SAMPLE_RATE_HZ) - model["margins"]
    if beyond.max() <= 0 or (coarse and beyond.argmax() and not could_be_drawn_out(toco)):
        return 1
    side = slice(UNSTRETCHED + 1, None) if beyond.argmax() else slice(UNSTRETCHED)
    return float(model["stretches"][side][scores[side].argmax()])


def could_be_drawn_out(toco: Signal | None) -> bool:
    """Whether there are contractions, and they are few.

    Without its finest movements, a flat or a sinusoidal heart rate looks like a stretched one, and proves nothing.
    """
    from fhrcore.features.contractions import find_contractions

    if toco is None:
        return False
    return 0 < len(find_contractions(toco)) < USUAL_CONTRACTIONS_PER_MIN * len(toco) / SAMPLES_PER_MINUTE


def describe(fhr: Signal, toco: Signal | None, coarse: bool) -> tuple[str, Signal | None]:
    """The name of the model that fits what there is, and its inputs. `coarse` leaves out the shortest interval."""
    lags_s = COARSE_LAGS_S if coarse else FINE_LAGS_S
    heart, womb = _changes(fhr, lags_s), None if toco is None else _changes(toco, lags_s)
    name = "coarse" if coarse else "fine"
    return (name, heart) if heart is None or womb is None else (f"{name}_with_toco", np.r_[heart, womb])


def odds_against(scores: Signal, duration_s: float) -> Signal:
    """Log odds of the shortest and the longest stretch over none. Those of a short recording count for less."""
    return (scores[[0, -1]] - scores[UNSTRETCHED]) * min(1, duration_s / FULL_EVIDENCE_S) ** 0.5


def _changes(values: Signal, lags_s: tuple[int, ...]) -> Signal | None:
    """Two means of the change over each interval: one that favours small changes, and a plain one."""
    each_second = np.where(np.isfinite(values) & (values > 0), values, np.nan)[::SAMPLE_RATE_HZ]
    means = []
    for lag_s in lags_s:
        changes = np.abs(each_second[lag_s:] - each_second[:-lag_s])
        changes = changes[~np.isnan(changes)].clip(max=LARGEST_CHANGE)
        if len(changes) < FEWEST_PAIRS or (lag_s == STILL_LAG_S and np.median(changes) < STILL_CHANGE):
            return None
        means += [np.sqrt(changes).mean(), changes.mean()]
    return np.log(np.array(means) + LOG_FLOOR)


@cache
def _models() -> dict[str, Any]:
    return json.loads(WEIGHTS.read_text())
