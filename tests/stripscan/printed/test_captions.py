from datetime import date, datetime

import numpy as np
import pytest

from stripscan import digitize
from stripscan.printed.captions import parse_date, parse_speeds
from stripscan.printed.ocr import Text, read_text
from stripscan.render import Monitor, render


@pytest.mark.parametrize(
    ("text", "speeds"),
    [
        ("09:20 23/05/2011 1cm/min", [1]),
        ("3 CM/MIN", [3]),
        ("25 Nov 2016,1 cm/min", [1]),
        ("lcm/min", [1]),
        ("0,5 cm/min", [0.5]),
        ("3cm/分", [3]),
        ("DOP 10mm/M", [1]),
        ("SPD:30MM", [3]),
        ("20 mmHg", []),
        ("10mm/mV", []),
        ("dilated 3 cm", []),
        ("2.3cm/min", []),
    ],
)
def test_speeds(text, speeds):
    assert parse_speeds(text) == speeds


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("09:20 23/05/2011", date(2011, 5, 23)),
        ("05/23/2011", date(2011, 5, 23)),
        ("2011-03-04", date(2011, 3, 4)),
        ("09:20, 4 Mar 2011, 1 cm/min", date(2011, 3, 4)),
        ("04/04/2011", date(2011, 4, 4)),
        ("03/04/2011", None),
        ("14/03/09", None),
        ("31/02/2011", None),
    ],
)
def test_a_date_is_taken_only_if_it_reads_one_way(text, day):
    assert parse_date(text) == day


@pytest.mark.parametrize(
    ("caption", "every_min", "chance", "doubted"),
    [
        ("{cm:g} cm/min", 10, 0.6, True),
        ("{cm:g} cm/min", 10, 0.99, False),
        ("{cm:g} cm/min", 5, 0.6, False),
        ("%H:%M", 8, 0.6, True),
        ("%H:%M", 8, 0.99, False),
        ("%H:%M%d/%m/%Y", 8, 0.99, True),
        ("%H:%M", 4, 0.6, False),
    ],
)
def test_a_speed_must_be_read_clearly_or_twice(caption, every_min, chance, doubted, drawn, save, codes, monkeypatch):
    def read_with_that_chance(picture, box):
        text = read_text(picture, box)
        return Text(text.characters, text.x_px, np.full(len(text.chances), chance))

    monkeypatch.setattr("stripscan.printed.captions.read_text", read_with_that_chance)
    start = datetime(2011, 5, 23, 9, 14)
    path = save(render(drawn, dpi=150, monitor=Monitor(caption=caption, caption_every_min=every_min, start=start)))
    assert codes(digitize(path)) == ({"speed_uncertain"} if doubted else set())
    assert not doubted or digitize(path, speed_cm_min=1).quality == "good"
