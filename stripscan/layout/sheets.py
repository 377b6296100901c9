"""The strips of all the pages, with an account of each page that has none."""

from collections.abc import Iterable
from dataclasses import replace

import cv2
import numpy as np

from stripscan.corrections import Corrections
from stripscan.layout.pieces import Pieces, Vet, accept_all, find_pieces
from stripscan.layout.strips import FoundStrip, strip_within
from stripscan.pages import Page
from stripscan.refusals import NoGrid
from stripscan.scan import ScanWarning

BLANK_INK_SHARE, INK_LIGHT_SHARE = 0.002, 0.8
TRACE_SHARES = (0.015, 0.08)
"""Of the page's length. A mark that is this wide and this long is no speck, hole or streak, however little its ink."""
COPIES = {"back": "the back of a sheet, with the front showing through", "preview": "a small preview of another page"}


def find_strips(
    pages: Iterable[Page], corrections: Corrections, vet: Vet = accept_all
) -> tuple[list[FoundStrip], list[ScanWarning]]:
    """`vet` sees only a page that is alone in its file, since other pages may make up for what one lacks."""
    found, warnings = [], []
    # Marks without frames lie on the grid as it is found without short cuts. With them an edge can move.
    thorough = not corrections.frames and bool(corrections.erasures or corrections.guides or corrections.bpm_range)
    for page in (replace(page, thorough=thorough) for page in pages):
        clicked = [strip_within(page, corners) for corners in corrections.corners if corners.page == page.number]
        pieces = (
            Pieces(clicked) if clicked or page.copy else find_pieces(page, vet if page.only_in_file else accept_all)
        )
        found += pieces.strips
        warnings += _account_of(page, pieces)
    if not found:
        raise NoGrid(
            "no CTG grid was found; scan the strip flat and in focus with its grid showing, "
            "or click its corners in `stripscan view`"
        )
    return found, warnings


def _account_of(page: Page, pieces: Pieces) -> list[ScanWarning]:
    where, warnings = f"page {page.number + 1} ({page.path.name})", []
    if page.unread_frames:
        message = (
            f"{page.path.name} has {page.unread_frames + 1} frames, and only the first frame was read. "
            "If the others are pages, save them as a PDF or a TIFF."
        )
        warnings.append(ScanWarning("frames_unread", message))
    if pieces.left_out:
        message = (
            f"Some of the strip on {where} could not be placed, and may be left out. "
            "Compare the overlay with the scan, and scan any missing piece by itself."
        )
        warnings.append(ScanWarning("piece_left_out", message))
    if pieces.strips:
        return warnings
    if page.copy:
        return [*warnings, ScanWarning("page_is_copy", f"Left out {where}, which is {COPIES[page.copy]}.", False)]
    if _is_blank(page):
        return [*warnings, ScanWarning("page_blank", f"Left out {where}, which is blank.", False)]
    return [*warnings, ScanWarning("page_skipped", f"No CTG grid was found on {where}, so it was left out.")]


def _is_blank(page: Page) -> bool:
    """A scanner may drop a pale grid and leave only the trace, which must not be passed over in silence."""
    grey = cv2.cvtColor(page.pixels, cv2.COLOR_RGB2GRAY)
    height, width = grey.shape
    middle = grey[height // 12 : height - height // 12, width // 12 : width - width // 12]
    inked = middle < INK_LIGHT_SHARE * np.median(middle[::4, ::4])
    if inked.mean() >= BLANK_INK_SHARE:
        return False
    joined = cv2.dilate(inked.astype(np.uint8), np.ones((3, 3), np.uint8))
    sides = np.sort(cv2.connectedComponentsWithStats(joined)[2][1:, 2:4], axis=1)
    return not (sides > np.multiply(TRACE_SHARES, max(height, width))).all(axis=1).any()
