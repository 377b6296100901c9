"""The FHRMA toolbox's analysis and expert files: a MATLAB struct array `data`, an element for each recording."""

import io
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from scipy.io import savemat

from fhrcore.annotation import Annotation, checked_spans
from fhrcore.errors import InputError
from fhrcore.events import Event
from fhrcore.files import AnyPath, readable, write_atomically
from fhrcore.filters import bridge
from fhrcore.formats.matlab_file import load_variable
from fhrcore.marks import Findings, Marks
from fhrcore.recording import Signal, check_length

SPAN_FIELDS = {
    "accelerations": "accelerations",
    "decelerations": "decelerations",
    "overshoots": "overshoots",
    "unreliable": "unreliableSignal",
    "not_to_analyse": "notToAnalyse",
}
TIME_DECIMALS = 6


def read_marks(path: AnyPath) -> dict[str, Marks]:
    """The analyses of an analysis or expert file, by file name. Recordings with an empty analysis are left out."""
    path = readable(path)
    data = load_variable(path, "data")
    if not isinstance(data, np.ndarray) or "filename" not in (data.dtype.names or ()):
        raise InputError("there is no struct array `data` with a `filename`; give one of the toolbox's analyses", path)
    found: dict[str, Marks] = {}
    for element in data.ravel():
        name = "".join(map(str, np.ravel(element["filename"]))).strip()
        try:
            marks = _marks({field: element[field] for field in data.dtype.names or ()})
        except InputError as error:
            raise InputError(f"for {name}, {error.message}", path) from None
        except (TypeError, ValueError):
            raise InputError(f"the analysis of {name} holds something other than numbers; mend it", path) from None
        if name in found:
            raise InputError(f"there are two analyses of {name}; keep one", path)
        if marks.baseline is not None or any(getattr(marks, kind) for kind in SPAN_FIELDS):
            found[name] = marks
    return found


def write_analyses(analyses: Mapping[str, Findings], path: AnyPath) -> None:
    """Write analyses, by their recordings' file names, in the form that the FHRMA benchmark takes."""
    _save([_element(name, found, ("accelerations", "decelerations")) for name, found in analyses.items()], path)


def write_expert(annotations: Iterable[tuple[Annotation, int]], path: AnyPath) -> None:
    """Write annotations, each with its recording's number of samples, as the toolbox's expert file."""
    elements = [
        _element(annotation.recording, Marks.from_annotation(annotation, length), SPAN_FIELDS) | {"trainingData": 1.0}
        for annotation, length in annotations
    ]
    _save(elements, path)


def _marks(fields: dict[str, Any]) -> Marks:
    spans = {kind: _spans(fields.get(field, ())) for kind, field in SPAN_FIELDS.items()}
    return Marks(_baseline(fields.get("baseline", ())), **spans)


def _baseline(values: Any) -> Signal | None:
    """The toolbox leaves 0 where a method gives nothing, which is bridged."""
    baseline = np.asarray(values, dtype=float).ravel()
    check_length(len(baseline))
    known = np.isfinite(baseline) & (baseline > 0)
    return bridge(baseline, ~known) if known.any() else None


def _spans(values: Any) -> tuple[Event, ...]:
    minutes = np.atleast_2d(np.asarray(values, dtype=float))
    if not minutes.size:
        return ()
    if minutes.ndim != 2 or 2 not in minutes.shape:
        raise InputError(f"a list of spans has the shape {minutes.shape}; give a start and an end for each")
    # Two spans make a square, which is read the way in which they run forwards and do not overlap.
    layouts = [layout for layout in (minutes, minutes.T) if layout.shape[1] == 2]
    pairs = next(filter(_are_apart, layouts), layouts[0])

    return checked_spans(np.round(pairs * 60, TIME_DECIMALS).tolist())


def _are_apart(pairs: Signal) -> bool:
    times = pairs[pairs[:, 0].argsort()].ravel()
    return bool((times[1:] >= times[:-1]).all())


def _element(name: str, found: Findings, kinds: Iterable[str]) -> dict[str, Any]:
    baseline = np.empty((0, 0)) if found.baseline is None else found.baseline[None, :]
    spans = {
        SPAN_FIELDS[kind]: np.reshape([(span.start, span.end) for span in getattr(found, kind)], (-1, 2)) / 60
        for kind in kinds
    }
    return {"filename": name, "baseline": baseline, **spans}


def _save(elements: list[dict[str, Any]], path: AnyPath) -> None:
    fields = elements[0] if elements else ["filename"]
    data = np.array([[tuple(element.values()) for element in elements]], dtype=[(field, object) for field in fields])
    buffer = io.BytesIO()
    savemat(buffer, {"data": data}, do_compression=True)
    write_atomically(path, buffer.getvalue())
