import io
import zipfile

import cv2
import numpy as np
import pydicom
import pytest
from PIL import Image

from fhrcore.errors import InputError
from stripscan import pages
from stripscan.pages import load_pages, within_memory

EXIF_ORIENTATION = 0x0112


def only_page(path):
    (page,) = load_pages(path)
    return page.pixels


def assert_alike(pixels, expected):
    assert (pixels.shape, pixels.dtype) == (expected.shape, np.uint8)
    assert np.abs(pixels.astype(int) - expected).mean() < 4


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "JPEG2000", "AVIF", "PPM"])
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


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "JPEG2000", "AVIF", "PDF"])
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


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif", "a.bmp"])
def test_oblong_pixels_are_made_square(name, blocks, save):
    (page,) = load_pages(save(blocks[::2], name, dpi=(200, 100)))
    assert_alike(page.pixels, blocks)
    assert (page.dpi, page.enlarged) == pytest.approx((200, 2), rel=0.01)


@pytest.mark.parametrize(("mode", "name"), [("L", "a.tif"), ("RGB", "a.tif"), ("RGB", "a.jpg"), ("RGB", "a.png")])
@pytest.mark.parametrize("step", [1, 2])
def test_a_turned_picture_turns_its_resolution_too(mode, name, step, blocks, save):
    exif = Image.Exif()
    exif[EXIF_ORIENTATION] = 6
    stored = Image.fromarray(np.rot90(blocks)[::step]).convert(mode)
    assert_alike(only_page(save(stored, name, exif=exif, dpi=(200, 200 / step))), blocks)


@pytest.mark.parametrize("progressive", [False, True])
def test_a_jpeg_is_whole_or_not_whatever_its_end_marker_says(progressive, picture, encoded, tmp_path):
    content, path = encoded(picture, "JPEG", progressive=progressive), tmp_path / "a.jpg"
    path.write_bytes(content[:-2])
    assert np.array_equal(only_page(path), np.asarray(Image.open(io.BytesIO(content))))
    for cut in [content[:-2000], *([] if progressive else [content[:-2000] + content[-2:]])]:
        path.write_bytes(cut)
        with pytest.raises(InputError, match="cut short"):
            only_page(path)


def test_a_jpeg_that_ends_in_the_grey_of_no_data_is_read(save):
    assert (only_page(save(np.full((64, 64, 3), 128, np.uint8), "a.jpg")) == 128).all()


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw"])
def test_a_tiff_that_breaks_off_is_refused_by_the_page(compression, picture, save):
    path = save(picture, "a.tif", save_all=True, append_images=[Image.fromarray(picture)], compression=compression)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(InputError, match="page 2 is cut short"):
        list(load_pages(path))


@pytest.mark.parametrize("name", ["a.gif", "a.webp", "a.png"])
def test_further_frames_are_counted(name, blocks, save):
    (page,) = load_pages(save(blocks, name, save_all=True, append_images=[Image.fromarray(255 - blocks)]))
    assert page.unread_frames == 1
    assert_alike(page.pixels, blocks)


@pytest.fixture
def blocks_are_very_large(monkeypatch):
    for module in ("picture", "pixels"):
        monkeypatch.setattr(f"stripscan.pages.{module}.LARGE_PAGE_PIXELS", 20_000)
    monkeypatch.setattr("stripscan.pages.pixels.REDUCED_PIXELS", 120 * 80)
    monkeypatch.setattr("stripscan.pages.pixels.REDUCED_SIDE_PX", 50)


@pytest.mark.parametrize("name", ["a.png", "胎児.tif", "a.jpg"])
def test_a_very_large_page_is_reduced_and_keeps_its_colours_and_its_size(name, blocks, save, blocks_are_very_large):
    pink = blocks // np.array([1, 2, 2], np.uint8)
    (page,) = load_pages(save(pink, name, dpi=(300, 300)))
    assert_alike(page.pixels, pink[::2, ::2])
    assert (page.dpi, page.enlarged) == pytest.approx((150, 0.5), rel=0.01)


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_a_very_large_page_is_still_turned_and_checked(name, blocks, save, blocks_are_very_large):
    exif = Image.Exif()
    exif[EXIF_ORIENTATION] = 6
    assert_alike(only_page(save(np.rot90(blocks), name, exif=exif)), blocks[::2, ::2])
    path = save(blocks, name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="cut short"):
        only_page(path)


def dicom(path, pixels=None, interpretation="", **elements):
    data = pydicom.Dataset()
    data.SOPClassUID, data.SOPInstanceUID = pydicom.uid.SecondaryCaptureImageStorage, "2.25.7"
    data.file_meta = pydicom.FileMetaDataset()
    data.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    if pixels is not None:
        data.set_pixel_data(pixels, interpretation, 8 if pixels.dtype == np.uint8 else 12)
    data.update(elements)
    data.save_as(path, implicit_vr=False, little_endian=True, enforce_file_format=True)
    return path


def test_dicom_pictures(blocks, tmp_path):
    grey, path = blocks[..., 0], tmp_path / "IM0001"
    assert_alike(only_page(dicom(path, blocks, "RGB")), blocks)
    assert_alike(only_page(dicom(path, 4095 - 16 * grey.astype(np.uint16), "MONOCHROME1")), blocks)
    assert_alike(only_page(dicom(path, grey[::2], "MONOCHROME2", PixelSpacing=[0.254, 0.127])), blocks)
    first, second = load_pages(dicom(path, np.stack([grey, 255 - grey]), "MONOCHROME2"))
    assert_alike(first.pixels, blocks)
    assert_alike(second.pixels, 255 - blocks)


def test_dicom_without_a_picture(blocks, encoded, tmp_path):
    assert_alike(only_page(dicom(tmp_path / "a", EncapsulatedDocument=encoded(blocks, "PDF"))), blocks)
    with pytest.raises(InputError, match="holds no picture"):
        only_page(dicom(tmp_path / "a"))


@pytest.mark.parametrize(
    ("member", "words"), [("a.pdf", "a ZIP archive.*unpack"), ("[Content_Types].xml", "office document.*as PDF")]
)
def test_a_container_is_named_as_what_it_is(member, words, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.pdf", "w") as archive:
        archive.writestr(member, "%PDF-1.4")
    with pytest.raises(InputError, match=words):
        only_page(tmp_path / "a.pdf")


def test_a_signal_is_not_told_to_be_saved_as_a_picture(fixtures):
    with pytest.raises(InputError, match="a WFDB record, not a picture"):
        only_page(fixtures / "formats/signal-1.dat")


@pytest.mark.parametrize(
    "allocate", [lambda: np.empty(2**50, np.uint8), lambda: cv2.resize(np.zeros((2, 2)), (2**25, 2**25))]
)
def test_a_picture_beyond_the_memory_gets_one_line(allocate):
    with pytest.raises(InputError, match=r"a\.png: there is not enough memory"), within_memory("a.png"):
        allocate()
