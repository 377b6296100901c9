"""The trained networks, run with NumPy on a recording's channels."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from fhrcore.false_signal.inputs import channels, levels_of, mean_of_piece
from fhrcore.false_signal.levels import means_at_level
from fhrcore.false_signal.stretches import Stretch, stretches
from fhrcore.methods.learned import weights
from fhrcore.methods.learned.inputs import Channels
from fhrcore.methods.learned.network import Member, u_nets
from fhrcore.recording import Recording, Signal

SHIPPED = Path(__file__).with_name("weights.npz")
NETWORK = "false"
# How often the U-Net halves the rate. It sees about 20 minutes to either side.
DEPTH = 6
# Within each of these, the steps at one level vote on whose heart they are.
VOTE_WINDOWS_S = (300, 1800)
LEAST_SCORE = 0.001

_shipped = cache(weights.load)


def find(fhr: ArrayLike, mhr: ArrayLike | None = None, toco: ArrayLike | None = None) -> tuple[Stretch, ...]:
    """The stretches of `fhr` that are judged not to be the fetus's, in order of time.

    The channels are of one length, at 4 Hz, with NaN where there is nothing; a rate of 0 is taken as nothing too.
    Give the rate as it was recorded, since its gaps and jumps are evidence. `mhr` is the mother's rate.

    Not detected: a twin's heart, and, without `mhr`, most recordings that are the mother's from start to end.
    """
    mhr, toco = (None if each is None else np.asarray(each) for each in (mhr, toco))
    given = Recording(np.asarray(fhr), toco, mhr=mhr)
    rate, mother = _measured(given.fhr1), None if given.mhr is None else _measured(given.mhr)
    if np.isnan(rate).all():
        return ()
    womb = None if given.toco is None else np.where(np.isfinite(given.toco), given.toco, np.nan)
    ensemble = _shipped(SHIPPED)
    return stretches(score(ensemble.members, rate, mother, womb), rate, mother, ensemble.thresholds[0])


def score(members: Sequence[Member], fhr: Signal, mhr: Signal | None, toco: Signal | None) -> Signal:
    """From 0 to 1, how surely each step is false.

    An unbroken piece of trace is mostly one heart's, so half of a step's log-odds are those of its piece.
    """
    inputs = channels(fhr, mhr, toco)
    each = log_odds_of(members, inputs)
    log_odds = logit(np.mean(expit(each), axis=0, dtype=float).clip(LEAST_SCORE, 1 - LEAST_SCORE))
    return expit((log_odds + mean_of_piece(log_odds, fhr)) / 2)


def log_odds_of(members: Sequence[Member], inputs: Channels) -> Channels:
    """By member: a step's own evidence, and the votes of the others at its level as far as it trusts them."""
    log_odds, *rest = u_nets(members, NETWORK, [inputs] * len(members)).swapaxes(0, 1)
    levels = levels_of(inputs)
    for window_s, votes, trust in zip(VOTE_WINDOWS_S, rest[::2], rest[1::2], strict=True):
        log_odds = log_odds + 2 * expit(trust) * means_at_level(votes, levels, window_s)
    return log_odds


def _measured(bpm: Signal) -> Signal:
    return np.where(np.isfinite(bpm) & (bpm > 0), bpm, np.nan)
