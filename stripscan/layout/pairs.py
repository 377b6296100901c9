"""The panels that the lines give, named, parted and completed by what the network recognised."""

from dataclasses import replace

import numpy as np

from fhrcore.recording import Signal
from stripscan.grid.lattice import Lattice
from stripscan.grid.panels import FHR_HEIGHT_SHARE, MAX_GAP_SHARE, Panel, PanelPair, find_panels, panel_below
from stripscan.imaging.box import Box
from stripscan.layout.recognise import FHR, TOCO, Look
from stripscan.scan import Picture

RECOGNISED = 0.35
"""The least mean chance of being a panel at which the network's word on its kind is taken."""
# Shares of the height of a recognised panel.
WHOLE_SHARE, RUNS_ON_SHARE, SLACK_SHARES = 0.8, 0.14, (0.12, 0.03)
LOWEST_TOCO_SHARE = 0.25
SHOWING_SHARE = 0.4
"""Of the contrast of the panel's other lines."""


def pair_by_look(marks: Picture, look: Look, ruled: list[Panel]) -> list[PanelPair]:
    """From the top down. Wherever the `ruled` panels agree with the look they stand as they are, being more exact."""
    hearts, contractions = look.panels(FHR), look.panels(TOCO)
    panels = [panel for panel in ruled if not _spans_both(panel, hearts, contractions)]
    for box in (*hearts, *contractions):
        # The look is rough at the border of two panels that touch, where the lines of the upper one are exact.
        ends = [round(panel.bottom) for panel in panels if panel.top < box.top < panel.bottom < box.y]
        box = replace(box, top=max(ends)) if ends and box in contractions else box
        own = [panel for panel in panels if _shared_rows(panel, box) > min(panel.height, box.height) / 2]
        tallest = max((panel.height for panel in own), default=0)
        if (
            tallest < WHOLE_SHARE * box.height
            and (found := _panel_in(marks, box, box in hearts))
            and found.height > 1.1 * tallest
        ):
            panels = [*(panel for panel in panels if panel not in own), found]

    tallest = max((panel.height for panel in panels), default=0)
    is_heart = {panel: _is_heart(panel, look, tallest) for panel in panels}
    # A faint or flat TOCO can look like a heart rate, but not where it hangs close below a much taller one.
    for panel in panels:
        lower = panel_below(panel, [other for other in panels if other is not panel])
        if lower and is_heart[panel] and lower.height < FHR_HEIGHT_SHARE * panel.height:
            is_heart[lower] &= any(not is_heart[other] and panel_below(lower, [other]) for other in panels)
    others = [panel for panel in panels if not is_heart[panel]]
    return [
        PanelPair(_up_to_its_top(panel, marks, hearts), panel_below(panel, others) or _sharing_a_line(panel, others))
        for panel in sorted(panels, key=lambda panel: panel.top)
        if is_heart[panel]
    ]


def toco_missed(pair: PanelPair, look: Look) -> bool:
    """Dense ink can hide the lines of a panel that is plain to see."""
    heart = pair.fhr
    return pair.toco is None and any(
        heart.bottom < box.y
        and box.top - heart.bottom < MAX_GAP_SHARE * heart.height
        and box.height > LOWEST_TOCO_SHARE * heart.height
        and min(box.right, heart.right) - max(box.left, heart.left) > (heart.right - heart.left) / 2
        for box in look.panels(TOCO)
    )


def box_of(panel: Panel) -> Box:
    return Box(*map(round, (panel.left, panel.top, panel.right, panel.bottom)))


def _shared_rows(panel: Panel, box: Box) -> float:
    return min(panel.bottom, box.bottom) - max(panel.top, box.top)


def _spans_both(panel: Panel, hearts: list[Box], contractions: list[Box]) -> bool:
    """Where two panels touch and have one pitch, the lines run on from one through the other."""
    return any(
        _shared_rows(panel, heart) > heart.height / 2
        and min(_shared_rows(panel, toco), panel.bottom - heart.bottom) > RUNS_ON_SHARE * heart.height
        for heart in hearts
        for toco in contractions
        if abs(toco.top - heart.bottom) < MAX_GAP_SHARE * heart.height
    )


def _panel_in(marks: Picture, box: Box, is_heart: bool) -> Panel | None:
    """The box is rough, so there is slack all round, but little on the side of the other panel."""
    above, below = (round(share * box.height) + 3 for share in SLACK_SHARES[:: 1 if is_heart else -1])
    top, bottom = max(box.top - above, 0), box.bottom + below
    panel = max(find_panels(np.ascontiguousarray(marks[top:bottom])), key=lambda panel: panel.height, default=None)
    return panel and replace(panel, rows=replace(panel.rows, positions=panel.rows.positions + top))


def _up_to_its_top(panel: Panel, marks: Picture, hearts: list[Box]) -> Panel:
    """With further lines above, where the look has the panel go on and they show. Print along the top hides them."""
    rows = panel.rows
    top = min((box.top for box in hearts if _shared_rows(panel, box) > panel.height / 2), default=panel.top)
    reach = min(
        panel.top - top + SLACK_SHARES[1] * panel.height, SLACK_SHARES[0] * panel.height, panel.top - rows.pitch
    )
    further = panel.top - rows.pitch * np.arange(1, reach // rows.pitch + 1)
    if not len(further) or panel.top - top < rows.pitch / 2:
        return panel
    along = marks[:, max(round(panel.left), 0) : round(panel.right)]

    def contrast(at: Signal) -> Signal:
        on_line, below = (along[(at + shift).round().astype(int)].astype(np.int16) for shift in (0, rows.pitch / 2))
        return np.asarray(np.median(on_line - below, axis=1))

    shown = np.flatnonzero(contrast(further) > SHOWING_SHARE * np.median(contrast(rows.positions[:-1])).clip(1))
    if not len(shown):
        return panel
    added = further[shown[-1] :: -1]
    return replace(panel, rows=Lattice(np.r_[added, rows.positions], np.r_[np.zeros(len(added)), rows.strengths]))


def _is_heart(panel: Panel, look: Look, tallest: float) -> bool:
    heart, toco = look.within(box_of(panel))[[FHR, TOCO]].mean(axis=(1, 2))
    if heart + toco < RECOGNISED or 1 / 3 < heart / (heart + toco) < 2 / 3:
        return panel.height >= FHR_HEIGHT_SHARE * tallest
    own = [box for box in look.panels(FHR) if _shared_rows(panel, box) > panel.height / 2]
    return bool(heart > toco) and all(panel.height > box.height / 3 for box in own)


def _sharing_a_line(panel: Panel, others: list[Panel]) -> Panel | None:
    """A panel whose first lines were also counted as the last of the one above, without those."""
    for other in others:
        below = int(np.searchsorted(other.rows.positions, panel.bottom - other.rows.pitch / 4))
        if other.top > panel.top and 0 < below < len(other.rows) / 2:
            return replace(other, rows=other.rows[below:])
    return None
