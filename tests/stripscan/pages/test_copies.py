import cv2
import numpy as np
import pytest
from PIL import Image

import stripscan
from fhrcore.simulate import simulate
from stripscan.pages import load_pages
from stripscan.render import render


def faded(pixels, strength):
    return (255 - strength * (255 - pixels.astype(float))).astype(np.uint8)


def back_of(pixels, strength=0.12, axis=1):
    height, width = pixels.shape[:2]
    askew = cv2.getRotationMatrix2D((width / 3, height / 2), 0.8, 1) + np.array([[0, 0, 9], [0, 0, -6]])
    moved = cv2.warpAffine(np.flip(pixels, axis).copy(), askew, (width, height), borderValue=(255, 255, 255))
    grain = np.random.default_rng(0).normal(-4, 1.5, moved.shape)
    return (faded(cv2.GaussianBlur(moved, (0, 0), 2), strength) + grain).clip(0, 255).astype(np.uint8)


@pytest.fixture
def copies(save):
    return lambda *pages: [page.copy for page in load_pages([save(page, f"{n}.jpg") for n, page in enumerate(pages)])]


@pytest.mark.parametrize(("strength", "axis"), [(0.06, 1), (0.3, 1), (0.12, 0)])
def test_a_back_is_told_by_its_front(strength, axis, picture, copies):
    back = back_of(picture, strength, axis)
    assert copies(picture, back) == [None, "back"]
    assert copies(back, picture) == ["back", None]


@pytest.mark.parametrize("turned", [False, True])
def test_a_faded_page_is_no_back(turned, picture, copies):
    later = faded(render(simulate(14, seed=5), dpi=150, seed=2), 0.2)
    assert copies(picture, later[::-1, ::-1] if turned else later) == [None, None]
    assert copies(picture, faded(picture, 0.2)) == [None, None]


def test_a_preview_is_told_by_its_likeness(picture, copies):
    def small(pixels):
        return np.asarray(Image.fromarray(pixels).reduce(4))

    assert copies(picture, small(picture)) == [None, "preview"]
    assert copies(small(picture), picture) == ["preview", None]
    assert copies(picture, small(render(simulate(14, seed=5), dpi=150, seed=2))) == [None, None]


def test_a_tiff_may_mark_its_preview(blocks, save):
    path = save(blocks, "a.tif", save_all=True, append_images=[Image.new("RGB", (30, 30))], tiffinfo={254: 1})
    assert [(page.number, page.copy) for page in load_pages(path)] == [(0, None), (1, "preview")]


def test_a_scan_accounts_for_every_page(picture, drawn, save):
    others = [Image.fromarray(back_of(picture)), Image.new("RGB", (900, 700), "white")]
    paths = [save(picture, "a.tif", save_all=True, append_images=others)]
    paths.append(save(others[1], "b.gif", save_all=True, append_images=[Image.new("RGB", (900, 700))]))
    scan = stripscan.digitize(paths)
    assert scan.recording.duration_s == pytest.approx(drawn.duration_s, rel=0.03)
    said = " ".join(warning.message for warning in scan.warnings if not warning.needs_review)
    assert "page 2 (a.tif), which is the back" in said
    assert "page 3 (a.tif), which is blank" in said
    assert [warning.code for warning in scan.warnings if warning.needs_review] == ["frames_unread"]
