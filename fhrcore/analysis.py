"""The whole reading of a recording."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fhrcore import false_signal
from fhrcore.clock import minutes
from fhrcore.errors import InputError, UsageError
from fhrcore.events import Event
from fhrcore.false_signal import Stretch
from fhrcore.fidelity import Fidelity
from fhrcore.interpretation import SHORTEST_WINDOW_S, Interpretation
from fhrcore.methods import DEFAULT_METHOD, Morphology, run_method
from fhrcore.methods.registry import Baseline
from fhrcore.preprocess import Preprocessed, heart_rate
from fhrcore.preprocess import preprocess as clean
from fhrcore.recording import CHANNELS, Recording

GESTATION_WEEKS = (20, 45)


class Analysis(Interpretation):
    """An interpretation that can also give itself as plain data."""

    def to_dict(self, guideline: str | None = None) -> dict[str, Any]:
        """What `--json` prints; docs/maintainers/analysis-json.md has its form. `guideline` types the events."""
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
    movements: Iterable[Event] = (),
) -> Analysis:
    """Read a recording.

    `window`, in seconds, limits what is summarised and classified; the rest still serves as context, and an end beyond
    the recording's is taken as the recording's. `channel` chooses a heart: fhr1, fhr2 or mhr. `fidelity` says what a
    signal that came from paper has lost. `gestation_weeks` sets the limits of the non-stress test. What seems to be the
    mother's heart, or half or double the rate, is left out unless `keep_false_signal`; after `toolbox` preprocessing it
    is not looked for. `movements` are the marks of fetal movement.
    """
    _check_gestation(gestation_weeks)
    whole = clean(recording, preprocess, channel=channel)
    window = _checked_window(window, recording.duration_s)
    fidelity, movements = fidelity or Fidelity(), tuple(movements)
    false = () if preprocess == "toolbox" else _false_signal(recording, channel)

    def read(signal: Preprocessed, fidelity: Fidelity = fidelity) -> Analysis:
        found = run_method(signal, method, detector)
        plain = Analysis(
            recording=recording,
            signal=signal,
            method=found.method,
            detector=found.detector,
            baseline=found.baseline,
            accelerations=found.accelerations,
            decelerations=found.decelerations,
            window=window,
            channel=channel,
            fidelity=fidelity,
            gestation_weeks=gestation_weeks,
            keep_false_signal=keep_false_signal,
            false_signal=false,
            movements=movements,
        )
        # A published method is left as it was published.
        return _with_activity(plain, found) if movements and found.method == DEFAULT_METHOD else plain

    def read_without(stretches: Sequence[Event]) -> Analysis:
        if not stretches:
            return read(whole)
        try:
            return read(clean(recording, preprocess, channel=channel, unreliable=stretches))
        except InputError:
            return read(whole, replace(fidelity, all_false=True))

    def read_at(speed_cm_min: float, stretch: float) -> Analysis:
        return analyze(
            _stretched(recording, stretch),
            method,
            detector,
            preprocess,
            (window[0] * stretch, window[1] * stretch),
            channel,
            replace(fidelity, speed_assumed=False, speed_cm_min=speed_cm_min, other_speeds_cm_min=()),
            gestation_weeks=gestation_weeks,
            keep_false_signal=keep_false_signal,
            movements=[Event(each.start * stretch, each.end * stretch) for each in movements],
        )

    left_out = () if keep_false_signal else false
    analysis, firm = read_without(left_out), [each for each in left_out if each.firm]
    by_speed = {}
    for speed_cm_min in fidelity.speeds_cm_min if fidelity.other_speeds_cm_min else ():
        # At a faster speed there may be too little of the trace to read.
        with suppress(InputError, UsageError):
            by_speed[speed_cm_min] = read_at(speed_cm_min, fidelity.speeds_cm_min[0] / speed_cm_min)
    kept = read_without(firm) if len(firm) < len(left_out) else None
    return replace(analysis, with_false_signal=kept, by_speed=by_speed)


def _with_activity(plain: Analysis, found: Morphology) -> Analysis:
    from fhrcore.activity import under_activity

    lowered, active = under_activity(found, plain.signal, plain.movements)
    if not active:
        return plain
    return replace(
        plain,
        baseline=lowered.baseline,
        accelerations=lowered.accelerations,
        decelerations=lowered.decelerations,
        active=active,
        without_movements=plain,
    )


def _false_signal(recording: Recording, channel: str | None) -> tuple[Stretch, ...]:
    """Paper does not say whose its second trace is, so that serves as the mother's channel."""
    if channel == "mhr":
        return ()
    mother = recording.mhr
    if mother is None and recording.separate_hearts:
        mother = recording.fhr1 if channel == "fhr2" else recording.fhr2
    return false_signal.find(heart_rate(recording, channel), mother, recording.toco)


def _stretched(recording: Recording, stretch: float) -> Recording:
    """The same trace, lasting `stretch` times as long."""
    places, old = np.arange(max(1, round(len(recording) * stretch))) / stretch, np.arange(len(recording))
    present = [name for name in CHANNELS if getattr(recording, name) is not None]
    channels: dict[str, Any] = {name: np.interp(places, old, getattr(recording, name)) for name in present}
    return replace(recording, quality=None, **channels)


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
