"""Fetal heart rate signals: formats, baselines, events, guidelines and evaluation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fhrcore.analysis import Analysis as Analysis
    from fhrcore.analysis import analyze as analyze
    from fhrcore.events import Event as Event
    from fhrcore.formats import read as read
    from fhrcore.formats import write as write
    from fhrcore.methods import register_method as register_method
    from fhrcore.preprocess import Preprocessed as Preprocessed
    from fhrcore.recording import Recording as Recording

# Loaded on first use, so that importing the errors or the command line costs no numerical library.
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


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
