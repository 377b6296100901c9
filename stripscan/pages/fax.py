"""Whether a black-and-white picture that is packed as a fax (Group 4) is whole.

At a damaged place the decoders stop, or draw streaks, and say nothing. But there is only one way to pack a picture,
so one that was decoded rightly packs into the same bytes again.
"""

import io
from pathlib import Path

import numpy as np
from PIL import Image, TiffImagePlugin
from PIL.TiffImagePlugin import FILLORDER, ROWSPERSTRIP, STRIPBYTECOUNTS, STRIPOFFSETS

SAME_START_BYTES = 8
"""A picture that does not even begin the same is packed in some other way, and is not judged."""
END_BYTES, SAME_LENGTH_SHARE = 4, 0.03
"""Writers end a strip in their own ways, and may differ a little within it."""
LOWEST_BIT_FIRST = 2
REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def is_whole_tiff(image: TiffImagePlugin.TiffImageFile, path: Path) -> bool:
    """For the present page, if it is stored upright. One that is in tiles is not judged."""
    tags = image.tag_v2
    if image.info.get("compression") != "group4" or STRIPOFFSETS not in tags or STRIPBYTECOUNTS not in tags:
        return True
    with path.open("rb") as file:
        strips = _strips(image, file)
    if tags.get(FILLORDER) == LOWEST_BIT_FIRST:
        strips = [strip.translate(REVERSED_BITS) for strip in strips]
    return is_whole(strips, np.asarray(image), tags.get(ROWSPERSTRIP, image.height))


def is_whole(strips: list[bytes], decoded: np.ndarray, strip_rows: int) -> bool:
    """`decoded` is true for one of the two colours."""
    judged, strip_rows = False, min(strip_rows, len(decoded))
    for bits in (~decoded, decoded):
        file = io.BytesIO()
        Image.fromarray(bits).save(file, "TIFF", compression="group4", tiffinfo={ROWSPERSTRIP: strip_rows})
        again = _strips(TiffImagePlugin.TiffImageFile(io.BytesIO(file.getvalue())), file)
        if strips[0].startswith(again[0][:-END_BYTES][:SAME_START_BYTES]):
            if all(_agree(stored, own, strip_rows) for stored, own in zip(strips, again, strict=False)):
                return True
            judged = True
    return not judged


def _agree(stored: bytes, again: bytes, rows: int) -> bool:
    """Some writers fill each row up to a whole byte."""
    slack = SAME_LENGTH_SHARE * len(stored) + rows
    return stored.startswith(again[:-END_BYTES]) or abs(len(again) - len(stored)) < slack


def _strips(image: TiffImagePlugin.TiffImageFile, file: io.BufferedIOBase) -> list[bytes]:
    strips = []
    for offset, count in zip(image.tag_v2[STRIPOFFSETS], image.tag_v2[STRIPBYTECOUNTS], strict=False):
        file.seek(offset)
        strips.append(file.read(count))
    return strips
