from datetime import date

import numpy as np
import pytest

from stripscan.printed.alphabet import ALPHABET
from stripscan.printed.captions import length_in, minutes_in, parse_date, speeds_in, stamps_in
from stripscan.printed.characters import Run
from stripscan.printed.cues import _speeds_in, _stamps_in


def run_of(text, chance=0.99):
    """As the network would give it: without case or spaces, and each character at its own place."""
    places = [(index, ALPHABET.find(letter)) for index, letter in enumerate(text.lower()) if letter != " "]
    at, classes = np.array(places).T
    return Run(12.0 * at, chance * np.eye(len(ALPHABET), dtype=np.float32)[classes], 0, 16)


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
        ("▣10", [1]),
        ("20 mmHg", []),
        ("-20 mm", []),
        ("10mm/mV", []),
        ("10mm/nV", []),
        ("10mm/s", []),
        ("OFF 10mmn/u", [1]),
        ("dilated 3 cm", []),
        ("2.3cm/min", []),
    ],
)
def test_speeds(text, speeds):
    assert [max(speed.chances, key=speed.chances.get) for speed in speeds_in(run_of(text))] == speeds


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
    ("text", "times_s"),
    [
        ("*15:10", [54_600]),
        ("9:05 3/4/11", [32_700]),
        ("⚑09:05", [32_700]),
        ("709:05", [32_700]),
        ("06:20:21 1/8/2019", [22_821]),
        ("09:58  ⚑10:00", [35_880, 36_000]),
        ("25:10", []),
        ("10:75", []),
        ("120/80", []),
        ("18.10.07 2018-02-14", []),
    ],
)
def test_stamps(text, times_s):
    assert [stamp.times_s[0] for stamp in stamps_in(run_of(text))] == times_s


def test_a_stamp_keeps_its_second_guesses():
    run = run_of("10:30")
    run.chances[3, [3, 5]] = 0.6, 0.4
    [stamp] = stamps_in(run)
    assert (stamp.times_s.tolist(), stamp.clear) == ([37_800, 39_000], False)


def test_a_time_that_runs_into_its_date_is_not_clear():
    assert [stamps_in(run_of(text))[0].clear for text in ("09:20 23/05/2011", "09:2023/05/2011")] == [True, False]


def test_a_unit_that_was_only_guessed_makes_no_clear_speed():
    run = run_of("1cm/min", chance=0.4)
    run.chances[0, 1] = 0.99
    assert speeds_in(run)[0].chances[1] < 0.2


@pytest.mark.parametrize(("text", "read"), [("12'", (720, True)), ("5 min", (300, True)), ("10", (600, False))])
def test_minutes_along_an_axis(text, read):
    stamp, has_unit = minutes_in(run_of(text))
    assert (stamp.times_s[0], has_unit) == read


@pytest.mark.parametrize(
    ("text", "seconds"), [("1分", 60), ("One Minute", 60), ("30 sec", 30), ("over 15 sec", None), ("0 min", None)]
)
def test_only_a_label_that_is_all_a_length_is_one(text, seconds):
    assert (length_in(run_of(text)) or [None])[0] == seconds


def test_a_date_that_is_misread_as_a_time_in_every_caption_is_not_the_clock():
    captions = [run_of(f"12:5{minute}   12:11 98 3cm/min").moved(1, 240 * minute, 0) for minute in (0, 3, 6)]
    assert [stamp.times_s[0] / 60 - 12 * 60 for stamp in _stamps_in(captions)] == [50, 53, 56]
    assert len(stamps_in(captions[0])) == 2


@pytest.mark.parametrize(
    ("text", "x_px", "taken"), [("▣30", 100, True), ("30mm/m", 14, False), ("▣30", 1000, False), ("3cm/min", 14, True)]
)
def test_a_number_beside_the_grid_is_no_speed_for_blots_next_to_it(text, x_px, taken):
    assert bool(_speeds_in([run_of(text).moved(1, x_px, 0)], 72, 1000)) == taken
