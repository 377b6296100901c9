"""The overlay and the thumbnail of each recording."""

from pathlib import Path

from fhrcore.analysis import Analysis
from fhrcore.errors import InputError
from stripscan.batch.signal_picture import draw_signal
from stripscan.imaging.resize import halved, resized
from stripscan.inputs import Source, is_signal_file
from stripscan.pages import load_pages
from stripscan.report.overlay import draw_overlay, write_picture
from stripscan.scan import Picture

THUMBNAIL_WIDTH_PX, THUMBNAIL_HEIGHT_PX = 480, 160
JPEG_QUALITY = 85


def overlay(source: Source, analysis: Analysis | None) -> Picture:
    return draw_signal(source.recording, analysis) if source.scan is None else draw_overlay(source.scan)


def first_page(path: Path) -> Picture | None:
    """What a refused scan looks like, if it opens at all."""
    try:
        page = None if is_signal_file(path) else next(load_pages(path), None)
    except InputError:
        return None
    return page.pixels if page else None


def save(picture: Picture, path: Path) -> None:
    write_picture(picture, path, JPEG_QUALITY)


def thumbnail(picture: Picture) -> Picture:
    height, width = picture.shape[:2]
    zoom = min(1, THUMBNAIL_WIDTH_PX / width, THUMBNAIL_HEIGHT_PX / height)
    size = max(1, round(zoom * width)), max(1, round(zoom * height))
    while len(picture) >= 2 * size[1] and picture.shape[1] >= 2 * size[0]:
        picture = halved(picture)
    return resized(picture, size)
