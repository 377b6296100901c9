"""Black-and-white pages as office scanners pack them. Their decoders pass over damage in silence."""

import io

import numpy as np
import pytest
from PIL import Image
from PIL.TiffImagePlugin import FILLORDER, PHOTOMETRIC_INTERPRETATION, ROWSPERSTRIP, STRIPBYTECOUNTS, STRIPOFFSETS

from fhrcore.errors import InputError
from stripscan.pages import load_pages

DAMAGE = {"overwritten": lambda size: np.random.default_rng(0).bytes(64), "the rest lost": lambda size: bytes(size)}
WRITERS = [{}, {PHOTOMETRIC_INTERPRETATION: 0}, {FILLORDER: 2}, {ROWSPERSTRIP: 64}]


@pytest.fixture(scope="module")
def paper(picture):
    return picture[..., 0] > 190


def damaged(content, start, count, how):
    middle = start + count // 2
    wrong = DAMAGE[how](start + count - middle)
    return content[:middle] + wrong + content[middle + len(wrong) :]


def longest_strip(content):
    tags = Image.open(io.BytesIO(content)).tag_v2
    return max(zip(tags[STRIPOFFSETS], tags[STRIPBYTECOUNTS], strict=True), key=lambda strip: strip[1])


@pytest.mark.parametrize("tags", WRITERS, ids=str)
def test_in_a_tiff(tags, paper, encoded, tmp_path):
    content, path = encoded(paper, "TIFF", compression="group4", tiffinfo=tags), tmp_path / "a.tif"
    path.write_bytes(content)
    assert np.array_equal(next(load_pages(path)).pixels[..., 0] > 0, paper)
    for how in DAMAGE:
        path.write_bytes(damaged(content, *longest_strip(content), how))
        with pytest.raises(InputError, match="damaged"):
            next(load_pages(path))


@pytest.mark.parametrize(("compression", "k"), [("group4", -1), ("group3", 0)])
def test_in_a_pdf(compression, k, paper, encoded, write_pdf):
    content = encoded(~paper, "TIFF", compression=compression, tiffinfo={ROWSPERSTRIP: len(paper)})
    (start, count), (height, width) = longest_strip(content), paper.shape
    entries = (
        f"/Subtype /Image /Width {width} /Height {height} /BitsPerComponent 1 /ColorSpace /DeviceGray "
        f"/Filter /CCITTFaxDecode /DecodeParms <</K {k} /Columns {width}>>"
    )

    def page_of(content):
        sheet = f"/MediaBox [0 0 {width} {height}]", f"{width} 0 0 {height} 0 0 cm /X3 Do"
        return next(load_pages(write_pdf([sheet], [(entries, content[start : start + count])])))

    assert np.mean((page_of(content).pixels[..., 0] > 127) == paper) > 0.99
    for how in DAMAGE if compression == "group4" else ():
        with pytest.raises(InputError, match="damaged"):
            page_of(damaged(content, start, count, how))
