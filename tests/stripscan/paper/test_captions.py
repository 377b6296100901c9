from datetime import date

import pytest

from stripscan.calibration.captions import parse_date, parse_speeds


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
