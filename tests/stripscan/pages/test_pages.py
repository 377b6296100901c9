import io

import numpy as np
import pytest
from PIL import Image

from fhrcore.errors import InputError
from stripscan import pages
from stripscan.pages import load_pages

EXIF_ORIENTATION = 0x0112


@pytest.fixture
def blocks():
    """Grey blocks that lossy formats keep, and that look different in every orientation."""
    levels = np.array([[250, 20, 130], [90, 200, 250]], np.uint8)
    return np.dstack([np.kron(levels, np.ones((80, 80), np.uint8))] * 3)


def only_page(path):
    (page,) = load_pages(path)
    return page.pixels


def assert_alike(pixels, expected):
    assert (pixels.shape, pixels.dtype) == (expected.shape, np.uint8)
    assert np.abs(pixels.astype(int) - expected).mean() < 4


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP"])
def test_a_format_is_known_by_its_content_under_any_name(kind, blocks, save):
    assert_alike(only_page(save(blocks, "胎児 é #1.dat", format=kind)), blocks)


def test_heic(fixtures, blocks):
    assert_alike(only_page(fixtures / "formats" / "blocks.heic"), blocks)


def test_a_heic_that_claims_a_false_width_is_refused(fixtures, tmp_path):
    content = bytearray((fixtures / "formats" / "blocks.heic").read_bytes())
    width_at = content.index(b"ispe") + 8
    for claimed in (0, 7):
        content[width_at : width_at + 4] = claimed.to_bytes(4)
        (tmp_path / "a.heic").write_bytes(content)
        with pytest.raises(InputError):
            only_page(tmp_path / "a.heic")


@pytest.mark.parametrize(("mode", "name"), [("CMYK", "a.jpg"), ("CMYK", "a.tif"), ("L", "a.png"), ("RGBA", "a.png")])
def test_colour_modes(mode, name, blocks, save):
    assert_alike(only_page(save(Image.fromarray(blocks).convert(mode), name)), blocks)


def test_a_palette(blocks, save):
    assert_alike(only_page(save(Image.fromarray(blocks).quantize(8))), blocks)


@pytest.mark.parametrize(("name", "steps"), [("a.png", 257), ("a.tif", 257), ("twelve-bit.tif", 16)])
def test_sixteen_bit_grey_is_not_washed_out(name, steps, blocks, save):
    assert_alike(only_page(save(blocks[..., 0].astype(np.uint16) * steps, name)), blocks)


def test_what_is_transparent_is_paper(blocks, save):
    ink_on_nothing = np.dstack([np.zeros_like(blocks), 255 - blocks[..., 0]])
    assert_alike(only_page(save(ink_on_nothing)), blocks)


def test_a_phones_rotation_is_applied(blocks, save):
    exif = Image.Exif()
    exif[EXIF_ORIENTATION] = 6
    assert_alike(only_page(save(np.rot90(blocks), "photo.jpg", exif=exif)), blocks)


@pytest.mark.parametrize("name", ["a.tif", "a.pdf"])
def test_pages_are_numbered_across_files(name, blocks, save):
    several = save(blocks, name, save_all=True, append_images=[Image.fromarray(255 - blocks)], resolution=150)
    found = list(load_pages([several, save(blocks)]))
    assert [page.number for page in found] == [0, 1, 2]
    assert found[0].dpi == pytest.approx(150, abs=1)
    assert_alike(found[1].pixels[:160, :240], 255 - blocks)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "PDF"])
def test_a_truncated_file_is_refused(kind, picture, tmp_path):
    content = io.BytesIO()
    Image.fromarray(picture).save(content, kind)
    (tmp_path / "cut").write_bytes(content.getvalue()[: content.tell() // 2])
    with pytest.raises(InputError, match="cut short or damaged"):
        only_page(tmp_path / "cut")


@pytest.mark.parametrize("name", ["a.tif", "a.pdf"])
def test_too_many_pages_are_refused_before_the_first_is_read(name, save):
    dot = Image.new("L", (8, 8))
    path = save(dot, name, save_all=True, append_images=[dot] * pages.MAX_PAGES)
    with pytest.raises(InputError, match="501 pages is over the limit"):
        next(load_pages(path))
