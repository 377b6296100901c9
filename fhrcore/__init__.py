"""Fetal heart rate signals: formats, baselines, events, guidelines and evaluation."""

from typing import TYPE_CHECKING

from fhrcore.lazy import lazy_exports

if TYPE_CHECKING:
    from fhrcore.analysis import Analysis as Analysis
    from fhrcore.analysis import analyze as analyze
    from fhrcore.events import Event as Event
    from fhrcore.formats import read as read
    from fhrcore.formats import write as write
    from fhrcore.methods import register_method as register_method
    from fhrcore.preprocess import Preprocessed as Preprocessed
    from fhrcore.recording import Recording as Recording

_HOMES = {
    "Analysis": "analysis",
    "Event": "events",
    "Preprocessed": "preprocess",
    "Recording": "recording",
    "analyze": "analysis",
    "read": "formats",
    "register_method": "methods",
    "write": "formats",
}
__all__ = list(_HOMES)
__getattr__ = lazy_exports(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
