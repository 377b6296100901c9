"""The picture that shows whether to believe a scan: the paper, with what was read from it drawn on top."""

import itertools
import textwrap
from pathlib import Path

import cv2
import numpy as np
import simplejpeg

from fhrcore.errors import OutputError, UsageError
from fhrcore.events import runs
from fhrcore.files import AnyPath, write_atomically
from fhrcore.recording import Signal
from stripscan.imaging.resize import resized
from stripscan.scan import SURE_CONFIDENCE, Axis, Picture, Scan, Strip

Colour = tuple[int, int, int]

SUFFIXES = (".png", ".jpg", ".jpeg")
FHR, SECOND, TOCO, DOUBT = (225, 0, 60), (0, 150, 90), (130, 40, 220), (255, 150, 0)
GRID, TEXT = (0, 110, 220), (25, 25, 25)
ROW_WIDTH_PX = 3200
"""A longer strip is folded into rows."""
MIN_WIDTH_PX = 1400
MAX_PIXELS = 60_000_000
MAX_HEIGHT_PX, LONGEST_JPEG_PX = 60_000, 65_500
"""The first leaves room for each row to be rounded up."""
GUTTER_PX, RULER_PX, LINE_PX = 64, 44, 36
FONT, FONT_SCALE, CHARACTER_PX = cv2.FONT_HERSHEY_SIMPLEX, 0.75, 12
PAPER_STRENGTH, PAPER_COLOUR = 0.62, 0.15
"""The paper is paled and nearly drained of colour, so that a line stands out from ink and grids of its own hue."""
SUBPIXEL_BITS = 3
FINE_JPEG_QUALITY = 95


def draw_overlay(scan: Scan) -> Picture:
    """RGB. The paper is paled, and doubtful stretches are shaded amber."""
    pieces = []
    for strip in scan.strips:
        length = strip.picture.shape[1]
        edges = np.linspace(0, length, -(-length // ROW_WIDTH_PX) + 1).astype(int).tolist()
        pieces += [(strip, left, right) for left, right in itertools.pairwise(edges)]
    width = max(MIN_WIDTH_PX, *(right - left + GUTTER_PX for _, left, right in pieces))
    header = _header(scan, width)
    height = len(header) + sum(len(strip.picture) + RULER_PX for strip, _, _ in pieces)
    zoom = min(1, (MAX_PIXELS / width / height) ** 0.5, MAX_HEIGHT_PX / height)

    def fitted(part: Picture) -> Picture:
        size = round(width * zoom), max(1, round(len(part) * zoom))
        return part if zoom == 1 else resized(part, size)

    return np.vstack([fitted(header), *(fitted(_piece(scan, *piece, width)) for piece in pieces)])


def check_overlay_name(path: AnyPath) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise UsageError("an overlay is a picture; end its name in .png or .jpg", path)


def write_overlay(scan: Scan, path: AnyPath) -> None:
    check_overlay_name(path)
    write_picture(draw_overlay(scan), path)


def write_picture(picture: Picture, path: AnyPath, jpeg_quality: int = FINE_JPEG_QUALITY) -> None:
    """An RGB picture, as the suffix says."""
    if Path(path).suffix.lower() == ".png":
        encoded = cv2.imencode(".png", cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))[1].tobytes()
    elif max(picture.shape) <= LONGEST_JPEG_PX:
        encoded = simplejpeg.encode_jpeg(
            np.ascontiguousarray(picture), jpeg_quality, colorsubsampling="420", fastdct=True
        )
    else:
        raise OutputError("the picture is too large for a JPEG; end its name in .png", path)
    write_atomically(path, encoded)


def _header(scan: Scan, width: int) -> Picture:
    title = f"{scan.quality.upper()}: {scan.recording.duration_s / 60:.1f} min, {scan.calibration}"
    notes = [warning.message.replace("–", "-") for warning in scan.warnings]
    lines = [title, *(line for note in notes for line in textwrap.wrap(note, width // CHARACTER_PX - 10))]
    header = np.full(((len(lines) + 1) * LINE_PX + 16, width, 3), 255, np.uint8)
    header[:, :12] = DOUBT if scan.quality == "review" else SECOND
    for number, line in enumerate(lines, 1):
        _write(header, line, 28, number * LINE_PX - 12, TEXT)
    legend = [("heart rate", FHR), ("contractions", TOCO), ("fitted grid", GRID), ("doubtful", DOUBT)]
    legend += [("second heart rate", SECOND)] if scan.recording.fhr2 is not None else []
    for place, (name, colour) in enumerate(legend):
        x, y = 28 + 230 * place, len(header) - 26
        cv2.line(header, (x, y), (x + 36, y), colour, 4)
        _write(header, name, x + 46, y, TEXT)
    return header


def _piece(scan: Scan, strip: Strip, left: int, right: int, width: int) -> Picture:
    mixing = PAPER_COLOUR * np.eye(3) + (1 - PAPER_COLOUR) / 3
    paling = np.c_[PAPER_STRENGTH * mixing, np.full(3, 255 * (1 - PAPER_STRENGTH))]
    piece = np.full((len(strip.picture) + RULER_PX, width, 3), 255, np.uint8)
    cv2.transform(strip.picture[:, left:right], paling, piece[:-RULER_PX, GUTTER_PX : GUTTER_PX + right - left])
    shift = GUTTER_PX - left
    for code, span in ((each.code, span) for each in scan.warnings if each.needs_review for span in each.spans_s):
        start, end = strip.time.px_of(np.clip(span, strip.time.low, strip.time.high)).clip(left, right).astype(int)
        heart_px = round(strip.bpm.low_px)
        panel = piece[heart_px:-RULER_PX] if code == "toco_uncertain" else piece[:heart_px]
        shaded = panel[:, start + shift : end + shift]
        shaded[:] = shaded * (0.75 + 0.25 * np.array(DOUBT) / 255)
    _draw_grid(piece, strip, left, right)

    times_s, recording = scan.times_s, scan.recording
    first_s, last_s = strip.time.value_at([left, right]).clip(strip.time.low, strip.time.high)
    shown = slice(*np.searchsorted(times_s, [first_s, last_s]))
    x = strip.time.px_of(times_s[shown]) + shift
    doubtful = np.where(scan.confidence < SURE_CONFIDENCE, recording.fhr1, np.nan)
    channels = (
        (recording.toco, strip.toco, TOCO),
        (recording.fhr2, strip.bpm, SECOND),
        (recording.fhr1, strip.bpm, FHR),
        (doubtful, strip.bpm, DOUBT),
    )
    for values, axis, colour in channels:
        if values is not None and axis is not None:
            _draw_trace(piece, x, axis.px_of(values[shown]), colour)
    return piece


def _draw_grid(piece: Picture, strip: Strip, left: int, right: int) -> None:
    """A dot at each crossing of the fitted lines, which should sit on the paper's own, and the value of each axis."""
    shift = GUTTER_PX - left
    columns = strip.grid_columns_px[(strip.grid_columns_px >= left) & (strip.grid_columns_px < right - 2)] + shift
    dot_rows, dot_columns = (np.add.outer(at.round().astype(int), (-1, 0, 1)) for at in (strip.grid_rows_px, columns))
    piece[np.ix_(dot_rows.ravel(), dot_columns.ravel())] = GRID
    start, end = (round(float(np.clip(px, left, right))) + shift for px in (strip.time.low_px, strip.time.high_px))
    for axis in (strip.bpm, strip.toco):
        if axis is not None:
            cv2.rectangle(piece, (start, round(axis.high_px)), (end, round(axis.low_px)), GRID, 1)
            for value in _round_values(axis, 30 if axis.high % 30 == axis.low % 30 == 0 else 20):
                y = round(float(axis.px_of(value)))
                cv2.line(piece, (start - 12, y), (start, y), GRID, 2)
                _write(piece, f"{value:g}", start - 60, y, GRID)
    minute_px = 60 / strip.time.per_px
    for time_s in _round_values(strip.time, 60 * next((n for n in (1, 2, 5) if n * minute_px > 130), 10)):
        x, y = round(float(strip.time.px_of(time_s))) + shift, len(strip.picture)
        if start <= x <= end:
            cv2.line(piece, (x, y - 24), (x, y + 4), GRID, 2)
            _write(piece, f"{time_s / 60:g} min", x - 12, y + 20, GRID)


def _round_values(axis: Axis, step: float) -> Signal:
    return np.arange(np.ceil(axis.low / step) * step, axis.high + 0.01, step)


def _draw_trace(piece: Picture, x: Signal, y: Signal, colour: Colour) -> None:
    points = (np.nan_to_num(np.c_[x, y]) * 2**SUBPIXEL_BITS).astype(np.int32)
    stretches = [points[start:end] for start, end in zip(*runs(~np.isnan(y)), strict=True)]
    cv2.polylines(piece, stretches, False, colour, 1, cv2.LINE_AA, SUBPIXEL_BITS)


def _write(picture: Picture, text: str, x: int, middle_y: int, colour: Colour) -> None:
    plain = text.encode("ascii", "replace").decode()
    cv2.putText(picture, plain, (x, middle_y + 8), FONT, FONT_SCALE, colour, 1, cv2.LINE_AA)
