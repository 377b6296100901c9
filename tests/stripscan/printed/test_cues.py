"""Each way in which paper and charts tell the time, from the picture to the length of the recording."""

from dataclasses import replace

import numpy as np
import pytest

from fhrcore.simulate import simulate
from stripscan import digitize
from stripscan.printed.captions import Stamp
from stripscan.printed.cues import Cues, read_cues
from stripscan.printed.marks import FLAGS_CHANCE, Length
from stripscan.render import Monitor, Paper, capture, print_sheet, render

WIDE_MARGINS = Paper(margin_mm=14, makers_marks=False)
CUES = {
    "Cyrillic": (Monitor(caption="%H:%M, {cm:g} см/мин", font="DejaVuSans"), "printed"),
    "boxed icon": (Monitor(caption="", speed_caption="{mm:g}", speed_icon=True, caption_place="top"), "printed"),
    "dots on top": (Monitor(caption="*%H:%M", font="5x7", caption_place="top", caption_every_min=2), "timestamps"),
    "below": (
        Monitor(caption="%H:%M", caption_place="below", caption_align="centre", caption_every_min=2),
        "timestamps",
    ),
    "flags": (Monitor(caption="", minute_flags=True), "marks"),
    "minutes": (Monitor(caption="", minute_numbers="{minutes}'", caption_place="below", caption_mm=3), "marks"),
    "arrow": (Monitor(caption="", arrow_label="1分", caption_mm=4, font="DejaVuSans"), "marks"),
    "arrow in the grid": (Monitor(caption="", arrow_label="One Minute", arrow_in_grid=True, caption_mm=3), "marks"),
}


@pytest.mark.parametrize("cue", CUES)
def test_each_cue_gives_the_time(cue, save):
    monitor, source = CUES[cue]
    recording = simulate(8, seed=4, losses_per_hour=0)
    scan = digitize(save(render(recording, dpi=150, paper=WIDE_MARGINS, monitor=replace(monitor, speed_cm_min=2))))
    assert (scan.calibration.speed_cm_min, scan.calibration.speed_source) == (2, source)
    assert scan.recording.duration_s == pytest.approx(480, rel=0.01)


def test_a_time_written_elsewhere_on_the_paper_is_not_the_clock(drawn, save):
    rng = np.random.default_rng(0)
    sheet = print_sheet(drawn, Paper(), Monitor(caption_every_min=5), 6, rng)
    sheet.write("11:45", (130, 20), "DejaVuSansMono", 2, (0.1, 0.1, 0.1))
    scan = digitize(save(capture.expose(sheet.light, rng)))
    assert (scan.quality, scan.recording.duration_s) == ("good", pytest.approx(drawn.duration_s, rel=0.01))


def test_black_stamps_over_the_papers_own_red_print_are_read(save):
    rng, monitor = np.random.default_rng(0), Monitor(caption="*%H:%M", caption_every_min=8, movement_bars=False)
    sheet = print_sheet(simulate(20, seed=4, losses_per_hour=0), Paper(), monitor, 8, rng)
    for left, top, right, bottom in list(sheet.caption_boxes):
        sheet.write("67849", ((left + right) / 2, (top + bottom) / 2), "DejaVuSans-Bold", 4, (0.95, 0.3, 0.28))
    scan = digitize(save(capture.expose(sheet.light, rng)))
    assert (scan.calibration.speed_source, scan.quality) == ("timestamps", "good")


def test_a_row_of_flags_stands_though_later_readings_break_it_up(monkeypatch):
    flags, stamp = Length(160, 60, FLAGS_CHANCE), Stamp(10, 10, np.zeros(1), np.ones(1))
    monkeypatch.setattr("stripscan.printed.cues._steps", lambda *_: [Cues(lengths=(flags,)), Cues(stamps=(stamp,))])
    cues = read_cues(None, [])
    assert (cues.lengths, cues.stamps) == ((flags,), (stamp,))


def test_specks_that_pass_for_stamps_do_not_end_the_search():
    def stamps_at(*columns):
        return Cues(tuple(Stamp(x_px, 0, np.array([600.0]), np.array([0.3])) for x_px in columns))

    assert stamps_at(100, 500, 900, 1700, 2100).tell_time
    assert not stamps_at(780, 1002, 1310, 1752).tell_time


def test_a_picture_stretched_to_twice_its_length_is_not_taken_for_other_paper_in_silence(drawn, save, codes):
    picture = render(drawn, dpi=150, monitor=Monitor(caption="{cm:g}cm/min at this speed"))
    scan = digitize(save(capture.shrink(picture, 0.7, aspect=2)))
    assert "line_spacing_uncertain" in codes(scan)


def test_a_twin_that_is_drawn_high_is_put_back(save, codes):
    first, twin = (
        simulate(16, seed=seed, baseline_bpm=bpm, deceleration_share=0, losses_per_hour=0)
        for seed, bpm in ((1, 125), (2, 150))
    )
    twins = replace(first, fhr2=twin.fhr1, separate_hearts=True)
    scan = digitize(save(render(twins, dpi=150, monitor=Monitor(twin_offset_bpm=20, caption_every_min=5))))
    assert "twin_offset" in codes(scan)
    assert np.nanmedian(scan.recording.fhr2) == pytest.approx(np.median(twin.fhr1), abs=2)
