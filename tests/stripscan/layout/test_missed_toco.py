"""A TOCO panel that is recognised, although its lines are not found."""

from types import SimpleNamespace

import pytest

from stripscan.imaging.box import Box
from stripscan.layout.pairs import toco_missed

HEART = SimpleNamespace(left=0, right=900, top=0, bottom=400, height=400)


@pytest.mark.parametrize(
    ("box", "missed"),
    [(Box(0, 430, 900, 630), True), (Box(0, 700, 900, 900), False), (Box(0, 430, 900, 460), False)],
    ids=["just below", "of another row", "a line of print"],
)
def test_it_is_missed_only_if_it_hangs_below_the_heart_rate(box, missed):
    look = SimpleNamespace(panels=lambda _: [box])
    assert toco_missed(SimpleNamespace(fhr=HEART, toco=None), look) == missed
    assert not toco_missed(SimpleNamespace(fhr=HEART, toco=HEART), look)
