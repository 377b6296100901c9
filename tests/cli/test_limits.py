"""Inputs past a limit are refused before their memory is spent: each would need more than the cap allows."""

import os
import struct
import subprocess
import sys
import zlib

import pypdfium2
import pytest
from PIL import Image

from fhrcore.recording import MOST_SAMPLES

resource = pytest.importorskip("resource")
CAP_BYTES = 1_200_000_000


def vast_picture(folder):
    def chunk(content):
        return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))

    header = chunk(b"IHDR" + struct.pack(">IIBBBBB", 30_000, 30_000, 8, 2, 0, 0, 0))
    (folder / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT" + zlib.compress(bytes(90_001))))
    return "a.png"


def vast_pdf_page(folder):
    with pypdfium2.PdfDocument.new() as document:
        document.new_page(14_000, 14_000)
        document.save(folder / "a.pdf")
    return "a.pdf"


def many_pages(folder):
    dot = Image.new("L", (8, 8))
    dot.save(folder / "a.tif", save_all=True, append_images=[dot] * 500)
    return "a.tif"


def long_recording(folder):
    with (folder / "a.fhr").open("wb") as file:
        file.truncate(4 + 6 * 200 * MOST_SAMPLES)
    return "a.fhr"


def long_span_of_time(folder):
    (folder / "a.csv").write_text("time_s,fhr\n0,140\n0.25,140\n0.5,140\n900000000,140\n")
    return "a.csv"


def many_rows(folder):
    (folder / "a.csv").write_bytes(b"fhr\n" + b"1\n" * 30_000_000)
    return "a.csv"


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (vast_picture, "pixels is over the limit"),
        (vast_pdf_page, "pixels is over the limit"),
        (many_pages, "501 pages is over the limit"),
        (long_recording, "the limit is 168"),
        (long_span_of_time, "the limit is 168"),
        (many_rows, "rows; split it"),
    ],
)
def test_refused_under_a_memory_cap(make, words, tmp_path):
    run = subprocess.run(
        [sys.executable, "-m", "stripscan_cli", "analyze", tmp_path / make(tmp_path)],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES)),
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stderr.count("\n")) == (3, 1), run.stderr
    assert words in run.stderr
