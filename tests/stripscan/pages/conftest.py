import io
import zlib

import numpy as np
import pytest
from PIL import Image


@pytest.fixture
def blocks():
    """Grey blocks that lossy formats keep, and that look different in every orientation."""
    levels = np.array([[250, 20, 130], [90, 200, 250]], np.uint8)
    return np.dstack([np.kron(levels, np.ones((80, 80), np.uint8))] * 3)


@pytest.fixture
def encoded():
    def encode(pixels, kind, **options):
        content = io.BytesIO()
        Image.fromarray(pixels).save(content, kind, **options)
        return content.getvalue()

    return encode


@pytest.fixture
def pdf_picture(encoded):
    """The entries and the stream of a picture in a PDF."""

    def make(pixels, codec="DCT", entries=""):
        pack = {"DCT": lambda: encoded(pixels, "JPEG"), "JPX": lambda: encoded(pixels, "JPEG2000")}
        content = pack.get(codec, lambda: zlib.compress(pixels.tobytes()))()
        space = "RGB" if pixels.ndim == 3 else "Gray"
        size = f"/Width {pixels.shape[1]} /Height {len(pixels)} /BitsPerComponent 8"
        return f"/Subtype /Image {size} /ColorSpace /Device{space} /Filter /{codec}Decode {entries}", content

    return make


@pytest.fixture
def write_pdf(tmp_path):
    """`pages` are (entries, drawing). `streams` are (entries, content): objects 3, 4 and so on, named /X3, /X4."""

    def write(pages, streams):
        names = " ".join(f"/X{number} {number} 0 R" for number in range(3, 3 + len(streams)))
        streams = [*streams, *(("", drawing.encode()) for _, drawing in pages)]
        first_page = 3 + len(streams)
        kids = " ".join(f"{first_page + index} 0 R" for index in range(len(pages)))
        objects = [b"<</Type /Catalog /Pages 2 0 R>>", f"<</Type /Pages /Kids [{kids}] /Count {len(pages)}>>".encode()]
        for entries, content in streams:
            stream = f"<<{entries} /Length {len(content or b'')}>>\nstream\n".encode()
            objects.append(b"null" if content is None else stream + content + b"\nendstream")
        for index, (entries, _) in enumerate(pages):
            shared = f"/Type /Page /Parent 2 0 R /Resources <</XObject <<{names}>>>>"
            objects.append(f"<<{shared} {entries} /Contents {first_page - len(pages) + index} 0 R>>".encode())
        content, table = b"%PDF-1.6\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
        for number, body in enumerate(objects, 1):
            table += f"{len(content):010} 00000 n \n"
            content += f"{number} 0 obj\n".encode() + body + b"\nendobj\n"
        trailer = f"trailer\n<</Size {len(objects) + 1} /Root 1 0 R>>\nstartxref\n{len(content)}\n%%EOF\n"
        (tmp_path / "made.pdf").write_bytes(content + (table + trailer).encode())
        return tmp_path / "made.pdf"

    return write
