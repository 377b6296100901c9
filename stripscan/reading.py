"""From a file of either kind, scan or signal, to its reading. The command, the batch and the viewer all come here."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import fhrcore
from fhrcore.analysis import Analysis
from fhrcore.doubts import ReadingWarning
from fhrcore.errors import InputError
from fhrcore.events import Event
from fhrcore.guidelines import Classification, get_guideline
from fhrcore.interpretation import Interpretation
from fhrcore.methods import row_histogram
from fhrcore.preprocess import Preprocessed
from stripscan.inputs import Source as Source
from stripscan.inputs import is_signal_file as is_signal_file
from stripscan.inputs import read_input as read_input
from stripscan.paper_cost import fidelity_of

ROW_HISTOGRAM = "row-histogram"


@dataclass(frozen=True, eq=False)
class Reading:
    """An analysis with its source, and the row-histogram baseline of the same window to check it against."""

    source: Source
    analysis: Analysis
    guideline: str
    row_histogram_bpm: float | None

    @property
    def classification(self) -> Classification:
        """By the chosen guideline."""
        return self.analysis.classification[self.guideline]

    @property
    def warnings(self) -> tuple[ReadingWarning, ...]:
        """Doubts about the reading. Those about the tracing of a scan are the scan's own."""
        return self.analysis.warnings_for(self.guideline)

    @property
    def by_speed(self) -> Mapping[float, Interpretation]:
        """The analysis at each paper speed that is plausible, if more than one is."""
        return self.analysis.by_speed

    def to_dict(self) -> dict[str, Any]:
        """What `stripscan analyze --json` prints."""
        scan = self.source.scan
        return self.analysis.to_dict(self.guideline) | {
            "scan": None if scan is None else scan.to_dict() | {"corrected": self.source.corrected},
            "row_histogram_bpm": self.row_histogram_bpm,
        }


def interpret(
    source: Source,
    *,
    method: str | None = None,
    detector: str | None = None,
    preprocess: str = "standard",
    channel: str | None = None,
    window: tuple[float, float] | None = None,
    guideline: str | None = None,
    gestation_weeks: float | None = None,
    keep_false_signal: bool = False,
) -> Reading:
    """Analyse a source, withholding or correcting what its paper has cost. `window` is in seconds."""
    guideline = get_guideline(guideline).name
    fidelity = fidelity_of(None if source.scan is None else source.scan.to_dict())
    analyze = partial(
        fhrcore.analyze,
        source.recording,
        detector=detector,
        preprocess=preprocess,
        window=window,
        channel=channel,
        fidelity=fidelity,
        gestation_weeks=gestation_weeks,
        keep_false_signal=keep_false_signal,
        movements=[] if source.scan is None else [Event(*span) for span in source.scan.movements_s],
    )
    try:
        analysis = analyze(method)
    except InputError as error:
        raise InputError(error.message, source.paths[0] if source.paths else None) from error
    by_rows = _row_histogram_bpm(source, analysis)
    if analysis.method == ROW_HISTOGRAM and by_rows is not None:
        # One method must not show two figures: the one from the window, or from the scan's own pixels, holds.
        analysis = replace(analyze(lambda signal: np.full(len(signal), by_rows)), method=ROW_HISTOGRAM)
    return Reading(source, analysis, guideline, by_rows)


def _row_histogram_bpm(source: Source, analysis: Analysis) -> float | None:
    """A scan's own pixels serve for the whole of its first heart; anything else is drawn from the signal."""
    whole = analysis.window == (0, source.recording.duration_s)
    if source.scan is not None and whole and analysis.channel in (None, "fhr1"):
        return source.scan.row_histogram_bpm
    samples, signal = Event(*analysis.window).samples, analysis.signal
    if not signal.measured[samples].any():
        return None
    part = Preprocessed(signal.bridged[samples], signal.measured[samples], signal.missing[samples])
    return float(row_histogram.baseline(part)[0])
