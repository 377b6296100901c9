"""The whole reading of a recording."""

import re
from typing import Any

from fhrcore.clock import minutes
from fhrcore.errors import UsageError
from fhrcore.fidelity import Fidelity
from fhrcore.interpretation import SHORTEST_WINDOW_S, Interpretation
from fhrcore.methods import run_method
from fhrcore.methods.registry import Baseline
from fhrcore.preprocess import preprocess as clean
from fhrcore.recording import Recording

GESTATION_WEEKS = (20, 45)


class Analysis(Interpretation):
    """An interpretation that can also give itself as plain data."""

    def to_dict(self, guideline: str | None = None) -> dict[str, Any]:
        """What `--json` prints; docs/analysis-json.md gives its form. `guideline` names the types of the events."""
        from fhrcore.analysis_json import to_dict

        return to_dict(self, guideline)


def analyze(
    recording: Recording,
    method: str | Baseline | None = None,
    detector: str | None = None,
    preprocess: str = "standard",
    window: tuple[float, float] | None = None,
    channel: str | None = None,
    fidelity: Fidelity | None = None,
    *,
    gestation_weeks: float | None = None,
    keep_false_signal: bool = False,
) -> Analysis:
    """Read a recording.

    `window`, in seconds, limits what is summarised and classified; the rest still serves as context, and an end beyond
    the recording's is taken as the recording's. `channel` chooses a heart: fhr1, fhr2 or mhr. `fidelity` says what a
    signal that came from paper has lost.
    """
    _check_gestation(gestation_weeks)
    signal = clean(recording, preprocess, channel=channel)
    window = _checked_window(window, recording.duration_s)
    found = run_method(signal, method, detector)
    return Analysis(
        recording=recording,
        signal=signal,
        method=found.method,
        detector=found.detector,
        baseline=found.baseline,
        accelerations=found.accelerations,
        decelerations=found.decelerations,
        window=window,
        channel=channel,
        fidelity=fidelity or Fidelity(),
        gestation_weeks=gestation_weeks,
        keep_false_signal=keep_false_signal,
    )


def parse_gestation(text: str) -> float:
    """Weeks, from such as 34, 34.5 or, in weeks and days, 34+3, 34w3d or 34 3/7."""
    with_days = re.fullmatch(
        r"(\d+)\s*(?:\+|w(?:eeks?|ks?)?|\s)\s*([0-6])\s*(?:d(?:ays?)?|/7|/40)?", text.strip().lower()
    )
    alone = re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*(?:w(?:eeks?|ks?)?|/40)?", text.strip().lower())
    if with_days:
        weeks = int(with_days[1]) + int(with_days[2]) / 7
    elif alone:
        weeks = float(alone[1].replace(",", "."))
    else:
        raise UsageError(f"{text!r} is not a gestation; give weeks, such as 34, or weeks and days, such as 34+3")
    _check_gestation(weeks)
    return weeks


def _check_gestation(weeks: float | None) -> None:
    earliest, latest = GESTATION_WEEKS
    if weeks is not None and not earliest <= weeks <= latest:
        raise UsageError(f"a gestation of {weeks:g} weeks is not possible here; give from {earliest} to {latest} weeks")


def _checked_window(window: tuple[float, float] | None, duration_s: float) -> tuple[float, float]:
    if window is None:
        return 0.0, duration_s
    start_s, end_s = map(float, window)
    if not 0 <= start_s <= duration_s - SHORTEST_WINDOW_S:
        raise UsageError(
            f"the window starts at {minutes(start_s)}, outside the recording; start it from 0 to {minutes(duration_s)}"
        )
    if not end_s >= start_s + SHORTEST_WINDOW_S:
        raise UsageError(f"the window ends at {minutes(end_s)}; end it after its start at {minutes(start_s)}")
    return start_s, min(end_s, duration_s)
