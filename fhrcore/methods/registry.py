"""Every method by name: the project's own, those of installed packages, and those that a program registers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points

from fhrcore.errors import UsageError
from fhrcore.events import Events
from fhrcore.methods.long_gaps import shortening_gaps
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Signal

Baseline = Callable[[Preprocessed], Signal]
Detector = Callable[[Preprocessed, Signal], Events]

DEFAULT_METHOD = "learned"
ENTRY_POINT_GROUP = "stripscan.methods"

# Each is a module of this package with PAPER, `baseline` and, if it has a detector of its own, `detect`.
# One that was fitted says to what in TRAINED_ON, and one that tells lost signal from real sets MINDS_GAPS.
BUILT_IN = (
    "learned",
    "wmfb",
    "ayres",
    "cazares",
    "houze",
    "jimenez",
    "lu",
    "maeda",
    "mantel",
    "mongelli",
    "pardey",
    "taylor",
    "wrobel",
    "emd-kohonen",
    "row-histogram",
    "virtual-mean",
)
# The others agree better with experts under standard detection.
BEST_WITH_OWN_DETECTOR = ("learned", "wmfb")


@dataclass(frozen=True)
class Method:
    """A way to find the baseline, perhaps with an original detector of events."""

    name: str
    baseline: Baseline
    detect: Detector | None = None
    paper: str = ""
    default_detector: str = "standard"
    trained_on: str = ""

    @property
    def detectors(self) -> list[str]:
        """The names of its detectors, the default first."""
        return list(dict.fromkeys([self.default_detector, "standard", *(["original"] if self.detect else [])]))

    @property
    def summary(self) -> str:
        """The first line of the baseline function's docstring."""
        return (self.baseline.__doc__ or "").strip().partition("\n")[0]


_registered: dict[str, Method] = {}


def register_method(name: str, baseline: Baseline, *, detect: Detector | None = None, paper: str = "") -> None:
    """Add a method of your own, or replace one that you added.

    `baseline(signal)` gives a rate in bpm for each sample. `detect(signal, baseline)`, if given, gives the
    accelerations and the decelerations, and is used unless another detector is named.
    """
    if name.lower() in BUILT_IN:
        raise UsageError(f"{name!r} is a built-in method; choose another name")
    _registered[name.lower()] = Method(name.lower(), baseline, detect, paper, "original" if detect else "standard")


def method_names() -> list[str]:
    return list(dict.fromkeys([*BUILT_IN, *_registered, *_installed()]))


def get_method(method: str | Baseline | None = None) -> Method:
    """The method of that name, the default for None, or a bare baseline function as a method."""
    if callable(method):
        return Method(getattr(method, "__name__", "custom"), method)
    name = (method or DEFAULT_METHOD).lower()
    if name in BUILT_IN:
        module = import_module(f"fhrcore.methods.{name.replace('-', '_')}")
        detector = "original" if name in BEST_WITH_OWN_DETECTOR else "standard"
        baseline = module.baseline if getattr(module, "MINDS_GAPS", False) else shortening_gaps(module.baseline)
        trained_on = getattr(module, "TRAINED_ON", "")
        return Method(name, baseline, getattr(module, "detect", None), module.PAPER, detector, trained_on)
    if name not in _registered and name in _installed():
        _load(_installed()[name])
    if name not in _registered:
        raise UsageError(f"there is no method {method!r}; choose from {', '.join(method_names())}")
    return _registered[name]


@cache
def _installed() -> dict[str, EntryPoint]:
    return {point.name.lower(): point for point in entry_points(group=ENTRY_POINT_GROUP)}


def _load(point: EntryPoint) -> None:
    """An entry point names a baseline function, or a module that is laid out like the built-in ones."""
    try:
        found = point.load()
        baseline = found if callable(found) else found.baseline
    except Exception as error:
        raise UsageError(
            f"the method {point.name!r} ({point.value}) does not load: {error}; reinstall or remove its package"
        ) from error
    register_method(point.name, baseline, detect=getattr(found, "detect", None), paper=getattr(found, "PAPER", ""))
