"""What the page is told, as plain data. This is between the server and its own page, and may change with both."""

import base64
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from fhrcore.annotation import points_along
from fhrcore.errors import InputError, StripscanError
from fhrcore.evaluation import Reference
from fhrcore.events import runs
from fhrcore.guidelines import GUIDELINES
from fhrcore.guidelines.table import SEVERITIES
from fhrcore.methods import method_names
from fhrcore.preprocess import display_range, heart_rate, preprocess
from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal
from stripscan import corrections_file
from stripscan.calibration import given
from stripscan.reading import Reading
from stripscan.scan import SURE_CONFIDENCE, Axis, Scan, Strip
from stripscan.viewer import questions, uploads
from stripscan.viewer.edits import is_empty
from stripscan.viewer.items import Item, Opened
from stripscan.viewer.pictures import TILE_WIDTH_PX
from stripscan.viewer.wording import plain, with_plain_words
from stripscan.viewer.workspace import Workspace

Json = dict[str, Any]

# Coarser than a method's own baseline, so that the points are few enough to move by hand.
EDITABLE_TOLERANCE_BPM = 1.0
SHORTEST_GRID_MINUTES = 0.1


def library(workspace: Workspace) -> Json:
    def bounds(limits: tuple[float, float]) -> Json:
        return {"min": limits[0], "max": limits[1]}

    return {
        "items": [_item(index, item) for index, item in enumerate(workspace.items)],
        "is_batch": workspace.study is not None,
        "is_busy": bool(workspace.background.activities),
        "methods": method_names(),
        "first_methods": workspace.methods,
        "guideline": workspace.guideline,
        "guidelines": guidelines(),
        "reference": workspace.reference and workspace.reference.path.name,
        "limits": {
            "speed": bounds(given.SPEED_LIMITS_CM_MIN),
            "bpm": bounds(given.BPM_LIMITS),
            "minutes": bounds((SHORTEST_GRID_MINUTES, corrections_file.MAX_STRIP_MINUTES)),
        },
    }


def guidelines() -> dict[str, str]:
    return {name: guideline.title for name, guideline in GUIDELINES.items()}


def upload_limits() -> Json:
    return {"scan_bytes": uploads.MAX_SCAN_BYTES, "table_bytes": uploads.MAX_TABLE_BYTES, "files": uploads.MAX_FILES}


def review(workspace: Workspace, item: Item, opened: Opened) -> Json:
    """The verdict, and what to ask a person. `alike` are the other scans that the answer may be given to."""
    asked = [
        {
            "kind": question.kind,
            "doubts": with_plain_words([doubt.to_dict() for doubt in question.doubts]),
            "is_poor": question.is_poor,
            "alike": questions.on_same_paper(item, workspace.items, question.kind),
        }
        for question in (questions.questions(item, opened) if item.is_waiting else [])
    ]
    return _verdict(*item.verdict) | {"questions": asked}


def bare_record(opened: Opened) -> Json:
    """The signals as they were recorded, with nothing that was made of them."""
    if isinstance(opened.outcome, StripscanError):
        return {"page_count": 0}
    recording, channel = opened.source.recording, _shown_heart(opened, None)
    return {
        "duration_s": recording.duration_s,
        "clock_s": None,
        "bpm_range": display_range(heart_rate(recording, channel)),
        "signals": _signals(recording, channel) | {"bridged": None},
    }


def record(opened: Opened, reference: Reference | None, channel: str | None) -> Json:
    if isinstance(opened.outcome, StripscanError):
        return {"error": plain(opened.outcome.message)}
    recording, scan = opened.source.recording, opened.source.scan
    channel = _shown_heart(opened, channel)
    start = recording.start_time
    expert = reference.find(opened.entry.inputs[0]) if reference else None
    return {
        "duration_s": recording.duration_s,
        "start_time": start and start.isoformat(),
        "clock_s": start and start.hour * 3600 + start.minute * 60 + start.second,
        "channel": channel or "fhr1",
        "channels": _hearts(recording),
        "bpm_range": display_range(_bridged(recording, channel)),
        "signals": _signals(recording, channel) | {"confidence": _packed(scan.confidence if scan else None)},
        "scan": scan and _scan(scan),
        "reference": expert and expert.to_dict(),
    }


def analysis(reading: Reading) -> Json:
    """The JSON of `analyze`, with the baseline's samples, and the marks that an annotation can start from."""
    found, told = reading.analysis, reading.to_dict()
    for name, classification in found.classification.items():
        told["classification"][name]["warnings"] = [warning.to_dict() for warning in found.warnings_for(name)]
        for finding, entry in zip(
            classification.overall.findings, told["classification"][name]["findings"], strict=True
        ):
            entry["severity"] = SEVERITIES.index(finding.grade) if finding.grade in SEVERITIES else None
    return with_plain_words(told) | {
        "baseline_samples": _packed(np.where(found.signal.missing, np.nan, found.baseline)),
        "marks": {
            "baseline_points": points_along(found.baseline, EDITABLE_TOLERANCE_BPM),
            "accelerations": [(event.start, event.end) for event in found.accelerations],
            "decelerations": [(event.start, event.end) for event in found.decelerations],
        },
    }


def _item(index: int, item: Item) -> Json:
    annotated = not is_empty(item.annotation.read())
    return {"id": index, "name": item.entry.name, "is_scan": item.entry.is_scan, "annotated": annotated} | _verdict(
        *item.verdict
    )


def _verdict(status: str, reason: str) -> Json:
    return {"status": status, "reason": reason if status == "unusable" else plain(reason)}


def _packed(signal: Signal | None) -> str | None:
    return None if signal is None else base64.b64encode(signal.astype("<f4").tobytes()).decode()


def _has_signal(signal: Signal | None) -> bool:
    return signal is not None and not np.isnan(signal).all()


def _hearts(recording: Recording) -> list[str]:
    """The hearts to choose from. A second sensor on one fetus is not another heart."""
    present = {
        "fhr1": recording.fhr1,
        "fhr2": recording.fhr2 if recording.separate_hearts else None,
        "mhr": recording.mhr,
    }
    return [name for name, rate in present.items() if _has_signal(rate)]


def _shown_heart(opened: Opened, asked: str | None) -> str | None:
    """A heart that was chosen and is not there is refused by the analysis, and the recording must still be seen."""
    channel = asked or opened.options.channel
    return channel if channel and _has_signal(getattr(opened.source.recording, channel, None)) else None


def _bridged(recording: Recording, channel: str | None) -> Signal:
    try:
        return preprocess(recording, channel=channel).fhr
    except InputError:  # too little to analyse, which is still worth seeing
        return heart_rate(recording, channel)


def _signals(recording: Recording, channel: str | None) -> Json:
    others = [name for name in _hearts(recording) if name != (channel or "fhr1")]
    fetal = [heart_rate(recording, name) for name in others if name != "mhr"]
    return {
        "raw": _packed(heart_rate(recording, channel)),
        "bridged": _packed(_bridged(recording, channel)),
        "other": _packed(fetal[0] if fetal else None),
        "maternal": _packed(recording.mhr if "mhr" in others else None),
        "toco": _packed(recording.toco if _has_signal(recording.toco) else None),
    }


def _scan(scan: Scan) -> Json:
    doubtful = ~np.isnan(scan.recording.fhr1) & (scan.confidence < SURE_CONFIDENCE)
    return with_plain_words(scan.to_dict()) | {
        "strips": [_strip(index, strip) for index, strip in enumerate(scan.strips)],
        "tile_px": TILE_WIDTH_PX,
        "doubtful_spans_s": (np.transpose(runs(doubtful)) / SAMPLE_RATE_HZ).tolist(),
    }


def _strip(index: int, strip: Strip) -> Json:
    axes = {"time": strip.time, "bpm": strip.bpm, "toco": strip.toco}
    return {
        "index": index,
        "height_px": strip.picture.shape[0],
        "width_px": strip.picture.shape[1],
        # The page keeps its tiles for as long as this stays the same.
        "checksum": zlib.crc32(np.ascontiguousarray(strip.picture).data),
        **{name: axis and _axis(axis) for name, axis in axes.items()},
    }


def _axis(axis: Axis) -> Json:
    return {key: np.asarray(value, float).tolist() for key, value in asdict(axis).items()}
