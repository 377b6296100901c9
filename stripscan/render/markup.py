"""What a teacher draws over a strip on a computer: rings, arrows, rules and text, all bolder than the trace."""

import numpy as np

from stripscan.render.chance import near, pick
from stripscan.render.sheet import Sheet
from stripscan.render.wear import turned_by

COLOURS = (
    *[(0.1, 0.03, 0.92)] * 3,
    *[(0.92, 0.05, 0.05)] * 2,
    *((0.1, 0.6, 0.2), (0.98, 0.9, 0.1), (0.95, 0.5, 0.1), (0.55, 0.1, 0.6), (0.05, 0.05, 0.05), (0.25, 0.4, 0.6)),
)
PHRASES = (
    *("late deceleration", "variability 5-25 bpm", "shoulders", "pushing begins", "Figure 2", "overshoot", "A", "B"),
    *(
        "normal range",
        "more than 15 s",
        "contraction",
        "slow return to the line",
        "140 bpm",
        "STIMULUS",
        "loss of contact",
    ),
)
FONTS = ("DejaVuSans-Bold", "DejaVuSans-Bold", "DejaVuSans", "Aileron", "STIXGeneralBol")


def mark_up(sheet: Sheet, rng: np.random.Generator, count: int, near_mm: float) -> None:
    """Marks in one colour, most of them around the height `near_mm`."""
    colour, width_mm, font = near(rng, pick(rng, COLOURS), 0.03), rng.uniform(0.6, 2.2), pick(rng, FONTS)
    sheet.opaque = True
    for _ in range(count):
        y = rng.normal(near_mm, 10) if rng.random() < 0.7 else rng.uniform(0, sheet.bottom_mm)
        at, kind, length = np.array([rng.uniform(sheet.left_mm, sheet.right_mm), y]), rng.random(), rng.uniform(10, 40)
        if kind < 0.3:
            around = np.linspace(0, 2 * np.pi, 97)
            ring = np.c_[np.cos(around), np.sin(around)]
            if rng.random() < 0.2:
                ring /= np.abs(ring).max(axis=1, keepdims=True)
            sheet.stroke(ring * (rng.uniform(5, 28), rng.uniform(6, 14)) + at, width_mm, colour)
        elif kind < 0.62:
            angle_deg = 90 if rng.random() < 0.1 else 0
            sheet.write(pick(rng, PHRASES), (at[0], y), font, rng.uniform(2.5, 6), colour, angle_deg=angle_deg)
        elif kind < 0.87:
            arrow = np.array([(length, 0), (0, 0), (3, 2), (0, 0), (3, -2)])
            angle = pick(rng, (0, np.pi / 2, -np.pi / 2, rng.uniform(0, 2 * np.pi)))
            sheet.stroke(turned_by(arrow, angle) + at, 0.7 * width_mm, colour)
        else:
            sheet.stroke(np.array([(0, -rng.uniform(0, 15)), (0, 0), (1.5 * length, 0)]) + at, 0.6 * width_mm, colour)
    sheet.opaque = False
