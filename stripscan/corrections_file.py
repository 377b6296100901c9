"""Corrections on disk: a small versioned JSON file named after the scan. docs/maintainers/viewer.md has its form."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fhrcore.errors import InputError
from fhrcore.files import AnyPath, AnyPaths, as_paths, readable, write_atomically
from stripscan.calibration.given import BPM_LIMITS, MIN_BPM_SPAN, SPEED_LIMITS_CM_MIN, is_scale
from stripscan.corrections import Corners, Corrections

SCHEMA = 2
"""Schema 1 is the same without rate lines, time spans and frames."""
SUFFIX = ".corrections.json"
MAX_FILE_BYTES = 4_000_000
MAX_STRIP_MINUTES = 48 * 60
# A corner of the grid may be torn off or cropped, and so lie outside the picture.
FRACTION_LIMITS = (-0.5, 1.5)
REMEDY = "mend or delete this file, or correct the scan again in `stripscan view`"


def path_for(path: AnyPath) -> Path:
    """Where the corrections to `scan.jpg` are kept: `scan.jpg.corrections.json`, in the same folder."""
    path = Path(path)
    return path if path.name.endswith(SUFFIX) else path.with_name(path.name + SUFFIX)


def find(scan: AnyPaths, *other_places: AnyPath) -> Corrections | None:
    """The corrections to a scan, or to several files that make one recording, if there are any.

    `other_places` are names of results, or corrections files, and outrank the file beside the (first) scan.
    """
    for place in (*other_places, as_paths(scan)[0]):
        # Unlike Path.is_file, this takes a name that the suffix has made too long as absent.
        if Path(place).name and os.path.isfile(path_for(place)):  # noqa: PTH113
            return load(path_for(place), scan)
    return None


def load(path: AnyPath, scan: AnyPaths | None = None) -> Corrections:
    """Read a corrections file. Given the scan, refuse corrections that were made on another picture."""
    path = readable(path)
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"over {MAX_FILE_BYTES:,} bytes is too large for corrections; {REMEDY}", path)
    try:
        stored = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not JSON ({error}); {REMEDY}", path) from None
    if not isinstance(stored, dict) or "schema" not in stored:
        raise InputError(f'this is not a corrections file, since it has no "schema"; {REMEDY}', path)
    if (schema := stored.pop("schema")) not in (1, SCHEMA):
        raise InputError(f"corrections of schema {schema!r} are unknown to this version; update stripscan", path)
    made_on = stored.pop("scan_sha256", None)
    if scan is not None and made_on not in (None, _fingerprint(scan)):
        raise InputError(f"these corrections were made on another picture or set of pages; {REMEDY}", path)
    try:
        return from_dict(stored)
    except InputError as error:
        raise InputError(f"{error}; {REMEDY}", path) from None


def save(corrections: Corrections, path: AnyPath, scan: AnyPaths | None = None) -> None:
    """Write a corrections file. Given the scan, tie them to its content, so that a new scan cannot inherit them."""
    _check(corrections)
    stored = {"schema": SCHEMA, "scan_sha256": None if scan is None else _fingerprint(scan), **asdict(corrections)}
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in stored.items()]
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")


def from_dict(fields: dict[str, Any]) -> Corrections:
    """The inverse of `dataclasses.asdict`, refusing what the digitizer could not apply."""
    from pydantic import ConfigDict, TypeAdapter, ValidationError

    # pydantic takes a configuration for a container of dataclasses, but not for a bare one.
    adapter = TypeAdapter(list[Corrections], config=ConfigDict(extra="forbid", allow_inf_nan=False))
    try:
        [corrections] = adapter.validate_python([fields])
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{'.'.join(map(str, first['loc'][1:]))!r}: {first['msg'].lower()}") from None
    _check(corrections)
    return corrections


def _check(corrections: Corrections) -> None:
    if corrections.speed_cm_min is not None:
        _check_within("the paper speed in cm/min", [corrections.speed_cm_min], SPEED_LIMITS_CM_MIN)
    if corrections.bpm_range is not None:
        _check_within("the scale in bpm", corrections.bpm_range, BPM_LIMITS)
        if not is_scale(*corrections.bpm_range):
            raise InputError(f"the bottom of the scale must be below its top, by {MIN_BPM_SPAN} bpm or more")
    for corners in corrections.corners:
        _check_corners(corners)
    _check_hints(corrections)
    for erasure in corrections.erasures:
        _check_within("the ends of an erasure", [erasure.start_along, erasure.end_along], FRACTION_LIMITS)
        if erasure.strip < 0 or erasure.start_along >= erasure.end_along:
            raise InputError("an erasure must be on strip 0 or later, and start before it ends")
    for guide in corrections.guides:
        _check_within("the points of a guide", [value for point in guide.points for value in point], FRACTION_LIMITS)
        if guide.strip < 0 or len(guide.points) < 2:
            raise InputError("a guide must be on strip 0 or later, and have two points or more")


def _check_hints(corrections: Corrections) -> None:
    lines, spans = corrections.rate_lines, corrections.time_spans
    if any(page < 0 for group in (lines, spans, corrections.frames) for page in (hint.page for hint in group)):
        raise InputError("a line, a time span or a frame must be on page 0 or later")
    points = [line.point for line in lines] + [point for span in spans for point in span.points]
    _check_within("the places of lines and time spans", [value for xy in points for value in xy], FRACTION_LIMITS)
    _check_within("the value of a line in bpm", [line.bpm for line in lines], BPM_LIMITS)
    if lines and len({line.bpm for line in lines}) < 2:
        raise InputError("a scale takes two lines of different values")
    for span in spans:
        if span.points[0] == span.points[1] or not 0 < span.minutes <= MAX_STRIP_MINUTES:
            raise InputError(f"a time span takes two places, over 0 and up to {MAX_STRIP_MINUTES} minutes apart")


def _check_corners(corners: Corners) -> None:
    points = corners.points
    _check_within("the corners of a grid", [value for point in points for value in point], FRACTION_LIMITS)
    if corners.page < 0 or not 0 < corners.minutes <= MAX_STRIP_MINUTES:
        raise InputError(f"a grid must be on page 0 or later, and last over 0 and up to {MAX_STRIP_MINUTES} minutes")
    for index in range(len(points)):
        (ax, ay), (bx, by), (cx, cy) = points[index - 2], points[index - 1], points[index]
        if (bx - ax) * (cy - by) - (by - ay) * (cx - bx) <= 0:
            raise InputError("the corners of a grid must go clockwise: top left, top right, bottom right, bottom left")


def _check_within(what: str, values: Sequence[float], limits: tuple[float, float]) -> None:
    for value in values:
        if not limits[0] <= value <= limits[1]:
            raise InputError(f"{what} must be from {limits[0]} to {limits[1]}, not {value:g}")


def _fingerprint(scan: AnyPaths) -> str:
    digests = []
    for path in as_paths(scan):
        with readable(path).open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return " ".join(digests)
