"""Reading only where there is a hint of print."""

from dataclasses import replace

import numpy as np
import pytest

from stripscan.layout.page import find_layout
from stripscan.pages import load_pages
from stripscan.printed.search import Search
from stripscan.printed.surroundings import Surroundings
from stripscan.render import Monitor, Paper, capture, print_sheet

SENTENCE = "the dips last for more than 13 min"


@pytest.fixture
def search_with(drawn, save):
    def written(y_mm, ink):
        rng = np.random.default_rng(0)
        sheet = print_sheet(drawn, Paper(margin_mm=25, makers_marks=False), Monitor(caption=""), 6, rng)
        sheet.write(SENTENCE, (40, y_mm), "DejaVuSans", 3, (ink,) * 3)
        page = next(load_pages(save(capture.expose(sheet.light, rng))))
        [strip] = find_layout(page).strips
        return Search(Surroundings(strip.flat, page.pixels), strip.ink.print_hints)

    return written


def sentences(search):
    return [run for run in search.read(search.everywhere, 0.7) if "13min" in run.text]


@pytest.mark.parametrize(("y_mm", "ink"), [(10, 0.1), (10, 0.8), (90, 0.1)], ids=["above", "pale above", "on the grid"])
def test_print_is_found_on_the_strip_and_beyond_it(y_mm, ink, search_with):
    assert sentences(search_with(y_mm, ink))


def test_a_sentence_is_read_whole_though_only_its_end_was_hinted(search_with):
    search = search_with(90, 0.1)
    whole = max(sentences(search), key=len)
    cell_px = len(search.around.flat.picture) // len(search.cells)
    row, column = round(whole.y_px / cell_px), round(whole.x_px[-1] / cell_px)
    cells = np.zeros_like(search.cells)
    cells[row - 3 : row + 3, column - 8 : column] = True
    [run] = sentences(replace(search, cells=cells))
    assert run.x_px[0] == pytest.approx(whole.x_px[0], abs=4)
    assert len(run) > len(SENTENCE) / 2
