from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pypdfium2
import pytest

from fhrcore.errors import InputError
from stripscan.pages import load_pages

BOX, WHOLE = "/MediaBox [0 0 115.2 76.8]", "q 115.2 0 0 76.8 0 0 cm /X{} Do Q "


@pytest.fixture
def grain():
    """240 by 160 pixels, which any resampling would change."""
    return np.random.default_rng(0).integers(0, 256, (160, 240), np.uint8)


@pytest.mark.parametrize(
    ("entries", "drawing"),
    [
        (BOX, WHOLE.format(3)),
        ("/MediaBox [0 0 11.52 7.68] /UserUnit 10", "11.52 0 0 7.68 0 0 cm /X3 Do"),
        (BOX, "4 0 0 4 0 0 cm /X4 Do"),
    ],
    ids=["plain", "user unit", "in a form"],
)
def test_a_scan_keeps_its_own_pixels(entries, drawing, grain, pdf_picture, write_pdf):
    form = "/Subtype /Form /BBox [0 0 99 99] /Matrix [0.5 0 0 0.5 0 0]", b"57.6 0 0 38.4 0 0 cm /X3 Do"
    (page,) = load_pages(write_pdf([(entries, drawing)], [pdf_picture(grain, "Flate"), form]))
    assert np.array_equal(page.pixels[..., 0], grain)
    assert page.dpi == pytest.approx(150)


def test_a_scan_that_was_shrunk_onto_a_page_loses_nothing(grain, pdf_picture, write_pdf):
    (page,) = load_pages(write_pdf([(BOX, "28.8 0 0 19.2 0 0 cm /X3 Do")], [pdf_picture(grain, "Flate")]))
    assert page.pixels.shape == (640, 960, 3)
    assert np.array_equal(page.pixels[-160:, :240, 0], grain)


def test_a_turned_page_keeps_its_pixels_and_colours(grain, pdf_picture, write_pdf):
    colours = np.dstack([grain, 255 - grain, grain // 2])
    turned = "/MediaBox [10 20 125.2 96.8] /Rotate 90", "115.2 0 0 76.8 10 20 cm /X3 Do"
    (page,) = load_pages(write_pdf([turned], [pdf_picture(colours, "Flate")]))
    assert np.array_equal(page.pixels, np.rot90(colours, -1))


@pytest.mark.parametrize("as_mask", [False, True])
def test_the_finest_layer_sets_the_resolution(as_mask, grain, pdf_picture, write_pdf):
    paper, ink = pdf_picture(grain[::4, ::4].copy(), entries="/SMask 4 0 R" * as_mask), pdf_picture(grain, "Flate")
    (page,) = load_pages(write_pdf([(BOX, WHOLE.format(3) + WHOLE.format(4) * (not as_mask))], [paper, ink]))
    assert page.pixels.shape == (160, 240, 3)


def test_a_drawing_is_not_coarsened_by_a_picture_behind_it(grain, pdf_picture, write_pdf):
    lines = "".join(f"{x} 0 m {x} 70 l S " for x in range(40))
    (page,) = load_pages(write_pdf([(BOX, WHOLE.format(3) + lines)], [pdf_picture(grain[::4, ::4].copy())]))
    assert page.dpi == pytest.approx(250)


@pytest.mark.parametrize("codec", ["DCT", "Flate", "JPX"])
@pytest.mark.parametrize("kept", [0.01, 0.6, None])
def test_a_damaged_picture_is_refused_by_its_page(codec, kept, grain, pdf_picture, write_pdf):
    entries, content = whole = pdf_picture(grain, codec)
    cut = entries, kept and content[: int(kept * len(content))]
    pages = load_pages(write_pdf([(BOX, WHOLE.format(3)), (BOX, WHOLE.format(4))], [whole, cut]))
    with pytest.raises(InputError, match="page 2 is cut short or damaged"):
        list(pages)


def test_pdfium_is_used_by_one_thread_at_a_time(grain, pdf_picture, write_pdf, monkeypatch):
    path, render, inside, counts = (
        write_pdf([(BOX, WHOLE.format(3))] * 20, [pdf_picture(grain)]),
        pypdfium2.raw.FPDF_RenderPageBitmapWithMatrix,
        [],
        [],
    )

    def counted(page, *arguments, **options):
        inside.append(page)
        bitmap = render(page, *arguments, **options)
        counts.append(len(inside))
        inside.pop()
        return bitmap

    monkeypatch.setattr(pypdfium2.raw, "FPDF_RenderPageBitmapWithMatrix", counted)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: list(load_pages(path)), range(4)))
    assert counts == [1] * 80
