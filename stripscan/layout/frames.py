"""A person's corrections, laid on the strips as they are found now."""

from dataclasses import dataclass, replace

import numpy as np

from fhrcore.recording import Signal
from stripscan.corrections import Corrections, Erasure, Frame, Guide, Point, RateLine
from stripscan.layout.strips import Extent, FoundStrip

SAME_EDGE_PX = 3
REACH_PX = 60
"""How far outside a strip's picture a place may be, and still be on that strip."""
RUNS_ON_SHARE = 0.2
"""A heart rate panel that once ended this share of its height lower had been taken as one with the TOCO."""
DECIMALS = 6


@dataclass(frozen=True)
class Hints:
    """For one strip: rows with their rates, and a distance in pixels with its seconds."""

    lines: tuple[tuple[float, float], ...] = ()
    span: tuple[float, float] | None = None


def hints_for(strips: list[FoundStrip], corrections: Corrections) -> list[Hints]:
    hints = [
        Hints(span=(strip.flat.right - strip.flat.left, 60 * strip.minutes) if strip.minutes else None)
        for strip in strips
    ]
    for line in corrections.rate_lines:
        if (index := _strip_at(strips, line.page, line.point)) is not None:
            row = float(_on_strip(strips[index], line.point)[1])
            hints[index] = replace(hints[index], lines=(*hints[index].lines, (row, line.bpm)))
    for span in corrections.time_spans:
        if (index := _strip_at(strips, span.page, np.mean(span.points, axis=0))) is not None:
            start, end = (float(_on_strip(strips[index], point)[0]) for point in span.points)
            if abs(end - start) > SAME_EDGE_PX:
                hints[index] = replace(hints[index], span=(abs(end - start), 60 * span.minutes))
    return hints


def anchored(corrections: Corrections, strips: list[FoundStrip]) -> tuple[Corrections, bool]:
    """The corrections as fractions of these strips, with their frames; and whether each found its strip.

    Corrections without frames were made on the grid as its lines alone give it.
    """
    homes = _homes(corrections, strips)
    marks: list[Erasure | Guide] = [*corrections.erasures, *corrections.guides]
    moved = [_moved(mark, homes.get(mark.strip), strips) for mark in marks]
    lines = corrections.rate_lines
    shifted = [(strips[at], was) for at, was in homes.values() if not _same(was.fhr, strips[at].extent.fhr)]
    if corrections.bpm_range and not lines:
        lines = tuple(
            RateLine(strip.page, _on_page(strip, np.mean(was.along), row), bpm)
            for strip, was in shifted
            for row, bpm in zip(was.fhr, corrections.bpm_range, strict=True)
            if not _ran_on(was, strip.extent)
        )
    result = replace(
        corrections,
        erasures=tuple(mark for mark in moved if isinstance(mark, Erasure)),
        guides=tuple(mark for mark in moved if isinstance(mark, Guide)),
        rate_lines=lines,
        frames=tuple(map(frame_of, strips)),
    )
    misread = corrections.bpm_range is not None and any(_ran_on(was, strip.extent) for strip, was in shifted)
    return result, None not in moved and not (misread and corrections.accepted)


def frame_of(strip: FoundStrip) -> Frame:
    extent = strip.extent
    (left, right), (bottom, top) = extent.along, extent.fhr
    a, b, c, d = (_on_page(strip, *corner) for corner in ((left, top), (right, top), (right, bottom), (left, bottom)))
    low, high = (round(float((bottom - row) / (bottom - top)), DECIMALS) for row in extent.toco or (0, 0))
    return Frame(strip.page, (a, b, c, d), (low, high) if extent.toco else None)


def _homes(corrections: Corrections, strips: list[FoundStrip]) -> dict[int, tuple[int, Extent]]:
    """For each strip that the person saw, the one that it is now, and where on that its grid was."""
    if not corrections.frames:
        # Numbers that could be read parted two panels even then, so only a given scale can have been laid over both.
        return {
            index: (index, was if corrections.bpm_range or not _ran_on(was, now) else replace(now, along=was.along))
            for index, strip in enumerate(strips)
            for was, now in [(strip.ruled or strip.extent, strip.extent)]
        }
    homes = {}
    for number, frame in enumerate(corrections.frames):
        if (index := _strip_at(strips, frame.page, np.mean(frame.points, axis=0))) is not None:
            x, y = np.array([_on_strip(strips[index], point) for point in frame.points]).T
            bottom, top = y[2:].mean(), y[:2].mean()
            low, high = (bottom + (top - bottom) * up for up in frame.toco_up or (0, 0))
            along = x[[0, 3]].mean(), x[[1, 2]].mean()
            homes[number] = index, Extent(along, (bottom, top), (low, high) if frame.toco_up else None)
    return homes


def _moved(mark: Erasure | Guide, home: tuple[int, Extent] | None, strips: list[FoundStrip]) -> Erasure | Guide | None:
    if home is None:
        return None
    (index, was), now = home, strips[home[0]].extent
    if isinstance(mark, Erasure):
        start, end = (_carried(along, was.along, now.along) for along in (mark.start_along, mark.end_along))
        return replace(mark, strip=index, start_along=start, end_along=end) if start < end else None
    rows_was, rows_now = (getattr(extent, mark.channel) for extent in (was, now))
    if rows_was is None or rows_now is None:
        return None
    points = [(_carried(along, was.along, now.along), _carried(up, rows_was, rows_now)) for along, up in mark.points]
    return replace(mark, strip=index, points=tuple(points))


def _carried(fraction: float, was: tuple[float, float], now: tuple[float, float]) -> float:
    if _same(was, now):
        return fraction
    px = was[0] + fraction * (was[1] - was[0])
    return round(float(np.clip((px - now[0]) / (now[1] - now[0]), -0.5, 1.5)), DECIMALS)


def _same(was: tuple[float, float], now: tuple[float, float]) -> bool:
    return bool(np.abs(np.subtract(was, now)).max() < SAME_EDGE_PX)


def _ran_on(was: Extent, now: Extent) -> bool:
    return now.toco is not None and was.fhr[0] > now.toco[1] + RUNS_ON_SHARE * (now.fhr[0] - now.fhr[1])


def _strip_at(strips: list[FoundStrip], page: int, point: Point | Signal) -> int | None:
    def outside_px(strip: FoundStrip) -> float:
        (x, y), extent = _on_strip(strip, point), strip.extent
        return float(max(extent.along[0] - x, x - extent.along[1], extent.fhr[1] - y, y - len(strip.flat.picture)))

    distances = {index: outside_px(strip) for index, strip in enumerate(strips) if strip.page == page}
    return min((index for index in distances if distances[index] < REACH_PX), key=distances.__getitem__, default=None)


def _on_strip(strip: FoundStrip, point: Point | Signal) -> Signal:
    return strip.flat.on_page.find(np.multiply(point, strip.page_size_px) - 0.5)


def _on_page(strip: FoundStrip, x: float | np.floating, y: float) -> Point:
    across, down = ((strip.flat.on_page.at(np.array([x, y], float)) + 0.5) / strip.page_size_px).round(DECIMALS)
    return float(across), float(down)
