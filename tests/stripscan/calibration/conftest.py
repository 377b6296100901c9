"""Time cues with known odds, laid on a real strip, so that the fit is tested apart from the reading of print."""

from dataclasses import replace

import numpy as np
import pytest

from fhrcore.simulate import simulate
from stripscan.calibration.timing import fit_time
from stripscan.layout.pieces import find_pieces
from stripscan.pages import Page
from stripscan.printed.captions import Speed, Stamp
from stripscan.printed.cues import Cues
from stripscan.render import render


class Bench:
    """A strip of 50 cm. Places are in cm from its left edge, and times in minutes after 23:40, so midnight is near."""

    def __init__(self):
        picture = render(simulate(50, seed=1, losses_per_hour=0), dpi=90)
        [self.strip] = find_pieces(Page(picture, None, 0, None)).strips

    def px(self, cm):
        return self.strip.flat.left + cm / 50 * (self.strip.flat.right - self.strip.flat.left)

    def stamp(self, cm, minutes, chance=0.99):
        """`minutes` may be several readings, each with that chance."""
        times_s = (85_200 + 60.0 * np.atleast_1d(minutes)) % 86_400
        return Stamp(self.px(cm), 0, times_s, np.full(len(times_s), chance))

    def speed(self, cm, chances):
        return Speed(self.px(cm), chances)

    def fit(self, given=None, toco_rows=None, **cues):
        strip = replace(self.strip, cues=Cues(**{kind: tuple(found) for kind, found in cues.items()}))
        return fit_time(strip, strip.bpm.axis, given, [], toco_rows)


@pytest.fixture(scope="session")
def bench():
    return Bench()
