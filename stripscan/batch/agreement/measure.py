"""What any method finds in any window of a stored result. It works from the .fhr, so nothing is digitized again."""

import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import fhrcore
from fhrcore.agreement.findings import CATEGORIES, Findings
from fhrcore.agreement.reads import Window
from fhrcore.errors import InputError, UsageError
from fhrcore.events import Event
from fhrcore.features.spans import within
from fhrcore.guidelines import GUIDELINES
from stripscan.batch.freshness import product_version
from stripscan.batch.process import check_worker
from stripscan.batch.results import SCHEMA, Item
from stripscan.batch.store import FileFault, drafting
from stripscan.batch.workers import Failure
from stripscan.paper_cost import fidelity_of
from stripscan.reading import ROW_HISTOGRAM

# Either `baseline_bpm` and each guideline's `severity`, or the `reason` that there are none.
Measurement = dict[str, Any]


@dataclass(frozen=True)
class Request:
    item: Item
    wanted: tuple[tuple[str, Window], ...]


def key_of(method: str, window_min: Window) -> str:
    return json.dumps([method, *window_min])


def findings_of(measurement: Measurement, guideline: str) -> Findings:
    if "reason" in measurement:
        return Findings()
    severity = measurement["severity"][guideline]
    return Findings(
        measurement["baseline_bpm"], category=None if severity is None else CATEGORIES[severity]
    ).completed()


def remembered(item: Item) -> dict[str, Measurement]:
    """The measurements that were made on this very result."""
    try:
        stored = json.loads(item.measurements_path.read_bytes())
        return dict(stored["measurements"]) if stored.items() >= _basis(item).items() else {}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def measure(request: Request, version: str) -> Failure | None:
    """Add the wanted measurements to those remembered. This is what a worker does."""
    item = request.item
    check_worker(item, version)
    stored = json.loads(item.outputs["analysis"].read_bytes())
    measurements = remembered(item)
    for method, window_min in request.wanted:
        try:
            measurements[key_of(method, window_min)] = _measure(item, stored, method, window_min)
        except (InputError, UsageError) as error:
            measurements[key_of(method, window_min)] = {"reason": error.message}
    text = json.dumps(_basis(item) | {"measurements": measurements}, sort_keys=True)
    try:
        with drafting(item) as draft:
            draft.publish_document(text, item.measurements_path)
    except FileFault as fault:
        return Failure(fault.message)
    return None


def _basis(item: Item) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "version": product_version(),
        "digest": item.outcome().digest,
        "guidelines": [*GUIDELINES],
    }


def _measure(item: Item, stored: dict[str, Any], method: str, window_min: Window) -> Measurement:
    start_min, end_min = window_min
    window = Event(60 * start_min, stored["duration_s"] if end_min is None else min(60 * end_min, stored["duration_s"]))
    if window.start >= window.end:
        return {"reason": f"the recording ends at {stored['duration_s'] / 60:.1f} min; check start_min and the speed"}
    whole = window == Event(0, stored["duration_s"])
    analysis = stored if whole and method == stored["method"] else _analysed(item, stored, method, window)
    if newer := GUIDELINES.keys() - analysis["classification"].keys():  # than the release that stored it
        again = _analysed(item, stored, method, window)["classification"]
        analysis = analysis | {"classification": analysis["classification"] | {name: again[name] for name in newer}}
    # Of a whole scan, the stored figure comes from the trace's own pixels, as that method intends.
    baseline_bpm = stored["row_histogram_bpm"] if whole and method == ROW_HISTOGRAM else analysis["baseline_bpm"]
    if baseline_bpm is None:
        return {"reason": "there is no heart rate in this window; check start_min and end_min"}
    severity = {name: verdict["severity"] for name, verdict in analysis["classification"].items()}
    return {"baseline_bpm": baseline_bpm, "severity": severity}


def _analysed(item: Item, stored: dict[str, Any], method: str, window: Event) -> dict[str, Any]:
    recording = fhrcore.read(item.fullest_signal)
    # A signal file has no place for these, and 0.1.0 found none.
    movements = [Event(mark["start_s"], mark["end_s"]) for mark in stored.get("movements", ())]
    if method == ROW_HISTOGRAM:
        # It gives one level for all that it sees, so it must see only what the reader did.
        channels = {name: values for name, values in vars(recording).items() if isinstance(values, np.ndarray)}
        cropped: dict[str, Any] = {name: values[window.samples] for name, values in channels.items()}
        movements = [Event(mark.start - window.start, mark.end - window.start) for mark in within(movements, window)]
        recording, window = replace(recording, **cropped), Event(0, window.end - window.start)
    return fhrcore.analyze(
        recording,
        method,
        window=(window.start, window.end),
        channel=stored["channel"],
        fidelity=fidelity_of(stored["scan"]),
        gestation_weeks=item.job.options.gestation_weeks,
        keep_false_signal=stored.get("keep_false_signal", False),
        movements=movements,
    ).to_dict()
