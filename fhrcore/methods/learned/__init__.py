"""The project's own method: small networks, trained on experts' events, find where the heart is at rest.

It uses the heart rate alone. docs/default-method.md describes it, credits its data and gives its limits.
"""

from functools import cache
from weakref import WeakKeyDictionary

from fhrcore.events import Events
from fhrcore.methods.learned import weights
from fhrcore.methods.learned.decide import decide
from fhrcore.methods.learned.network import score
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Signal

PAPER = "this project; trained on FHRMA (Boudet et al.)"
TRAINED_ON = "44 of the FHRMA training recordings"
MINDS_GAPS = True

_shipped = cache(weights.load)
# The baseline and the events come from one computation, but are asked for in turn.
_results: WeakKeyDictionary[Preprocessed, tuple[Signal, Events]] = WeakKeyDictionary()


def baseline(signal: Preprocessed) -> Signal:
    """The running mean of what trained networks take for rest."""
    return _result(signal)[0].copy()


def detect(signal: Preprocessed, baseline: Signal) -> Events:
    """The events that were found together with the method's own baseline; no other baseline changes them."""
    return _result(signal)[1]


def _result(signal: Preprocessed) -> tuple[Signal, Events]:
    if signal not in _results:
        ensemble = _shipped()
        _results[signal] = decide(signal, score(ensemble.members, signal), ensemble.thresholds)
    return _results[signal]
