"""What a file is, by what is in it. Its suffix decides only where its content does not."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fhrcore.errors import InputError
from fhrcore.files import AnyPath

HEAD_BYTES = 8192
SAVE_AS_PICTURE = "save the scan as PNG, JPEG, TIFF or PDF"
SAVE_EITHER = "save its pictures as PNG or PDF, or its numbers as CSV"
UNPACK = "unpack it, and give the files that are in it"


@dataclass(frozen=True)
class Kind:
    """`reader` is the module that reads it, in fhrcore.formats or stripscan.pages. Without one there is a `remedy`."""

    name: str
    family: Literal["signal", "scan", "other"]
    reader: str | None = None
    remedy: str = ""

    def refusal(self, path: AnyPath) -> InputError:
        return InputError(f"this is {self.name}, which cannot be read; {self.remedy}", path)


TOOLBOX = Kind("an FHRMA signal file", "signal", "fhr")
WFDB = Kind("a WFDB record", "signal", "physionet")
TABLE = Kind("a table", "signal", "signal_table")
WORKBOOK = Kind("a workbook", "signal", "signal_table")
MATLAB = Kind("a MATLAB file", "signal", "matlab_signal")
JSON = Kind("a JSON file", "signal", "json_signal")
EDF = Kind("an EDF file", "signal", "edf")
PDF = Kind("a PDF", "scan", "pdf")
HEIC = Kind("a HEIC picture", "scan", "picture")
ZIP = Kind("a ZIP archive", "other", remedy=UNPACK)
DOCUMENT = Kind("an office document", "other", remedy="export it as PDF")

SIGNATURES = {
    rb"\x89PNG": Kind("a PNG picture", "scan", "picture"),
    rb"\xff\xd8\xff": Kind("a JPEG picture", "scan", "picture"),
    # A DICOM file may begin as a TIFF does.
    rb".{128}DICM": Kind("a DICOM file", "scan", "dicom"),
    rb"II[*+]\0|MM\0[*+]": Kind("a TIFF picture", "scan", "picture"),
    rb"GIF8[79]a": Kind("a GIF picture", "scan", "picture"),
    rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0{3}": Kind("a BMP picture", "scan", "picture"),
    rb"RIFF.{4}WEBP": Kind("a WebP picture", "scan", "picture"),
    rb"\0{3}\x0cjP  |\xff\x4f\xff\x51": Kind("a JPEG 2000 picture", "scan", "picture"),
    rb".{4}ftyp(.{4}){0,6}?avi[fs]": Kind("an AVIF picture", "scan", "picture"),
    rb".{4}ftyp(.{4}){0,6}?(he[iv].|m[is]f1)": HEIC,
    rb"P[1-6]\s+(#[^\n]*\n\s*)*\d+\s+\d+\s": Kind("a PNM picture", "scan", "picture"),
    rb"\0{3}\x0cJXL |\xff\x0a(?=.*[\x80-\xff]{6})": Kind("a JPEG XL picture", "other", remedy=SAVE_AS_PICTURE),
    rb"8BPS\0": Kind("a Photoshop picture", "other", remedy=SAVE_AS_PICTURE),
    rb"AT&TFORM": Kind("a DjVu document", "other", remedy=SAVE_AS_PICTURE),
    rb"%!PS|\{\\rtf": DOCUMENT,
    rb".{4}ftyp|RIFF.{4}AVI |\x1aE\xdf\xa3": Kind("a video", "other", remedy="take a photo or a scan of the strip"),
    rb"RIFF.{4}WAVE": Kind("a sound file", "other", remedy="export the heart rate as CSV"),
    rb"0 {7}.{160}\d\d\D\d\d\D.{2}\d\d\D\d\d\D\d\d|\xffBIOSEMI": EDF,
    rb"MATLAB 7\.3|\x89HDF\r\n": Kind(
        "an HDF5 or MATLAB 7.3 file", "signal", remedy="save it as CSV, or in MATLAB with `save -v7`"
    ),
    rb"MATLAB 5\.0": MATLAB,
    rb"\x93NUMPY": Kind("a NumPy array", "signal", remedy="save it as CSV, with a column headed fhr"),
    rb"PAR1\x15|SQLite format|\$FL[23]@|<stata_dta>": Kind(
        "a database or a statistics program's file", "signal", remedy="export the table as CSV"
    ),
    rb"\x1f\x8b\x08|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|.{257}ustar": Kind(
        "a packed archive", "other", remedy=UNPACK
    ),
    rb"L\0{3}\x01\x14\x02\0": Kind("a Windows shortcut", "other", remedy="give the file that it points to"),
    rb"(?!PK\x03\x04).{0,1019}%PDF-": PDF,
}
ZIP_SIGNATURE, OLD_OFFICE_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
TEXT_STARTS = {
    r"\s*(\{\s*\"|\[\s*([\[{]|(null|NaN|[-\d.]+)\s*,))": JSON,
    r"(?s)\s*<.*<svg": Kind("an SVG drawing", "other", remedy=SAVE_AS_PICTURE),
    r"(?i)\s*<(\?xml|!doctype|html|table)": Kind("a web page or an XML file", "other", remedy=SAVE_EITHER),
    r"(\s*#.*\n)*\s*[-\w]+ +\d+\b.*\n(\s*#.*\n)*\s*\S+\.(?i:dat) +\d+": WFDB,
}
SIGNAL_KINDS = {
    **dict.fromkeys((".fhrm", ".fhr", ".rcfm", ".rcf"), TOOLBOX),
    ".hea": WFDB,
    **dict.fromkeys((".csv", ".tsv", ".txt"), TABLE),
    **dict.fromkeys((".xlsx", ".xls", ".ods"), WORKBOOK),
    ".edf": EDF,
    ".mat": MATLAB,
    ".json": JSON,
}
SAMPLES_ALONE = Kind("a .dat file without its WFDB header", "signal", remedy="put its .hea file beside it")
CONTROL_CHARACTER = re.compile(r"[\0-\x08\x0e-\x19]")
FHR_HEADING = re.compile(r"""(?im)^["']?fhr\w*["']?[,;\t]|[,;\t]["']?fhr""")
ROW_OF_NUMBERS = re.compile(r"""[-+\d\s.,;:|/'"eETZ]*\d[-+\s.,;|'"]*""")


def identify(path: AnyPath) -> Kind | None:
    """None if it is nothing known. A file that cannot be opened is taken for what its suffix says."""
    path = Path(path)
    by_suffix = SIGNAL_KINDS.get(path.suffix.lower())
    if not (head := _head(path)):
        return by_suffix
    if head.startswith(ZIP_SIGNATURE):
        return _zipped_kind(path) or by_suffix or ZIP
    if head.startswith(OLD_OFFICE_SIGNATURE):
        return DOCUMENT if path.suffix.lower() in (".doc", ".ppt", ".msg") else WORKBOOK
    if signed := next((kind for signature, kind in SIGNATURES.items() if re.match(signature, head, re.S)), None):
        return signed
    if by_suffix is None and header_beside(path):
        return WFDB
    if (text := _as_text(head)) is not None:
        started = next((kind for start, kind in TEXT_STARTS.items() if re.match(start, text)), None)
        tabular = by_suffix is not WFDB and (ends_in_numbers(text) or FHR_HEADING.search(text))
        return started or (TABLE if tabular else by_suffix)
    from fhrcore.formats.fhr_layout import evident_layout

    if by_suffix is not TOOLBOX and evident_layout(path):
        return TOOLBOX
    return by_suffix or (SAMPLES_ALONE if path.suffix.lower() == ".dat" else None)


def header_beside(samples: Path) -> Path | None:
    """The WFDB header that names this file as the one with its samples."""
    headers = (samples.with_suffix(suffix) for suffix in (".hea", ".HEA"))
    line_start = rb"(?im)^\s*" + re.escape(samples.name.encode(errors="replace")) + rb"\s"
    return next((header for header in headers if re.search(line_start, _head(header))), None)


def ends_in_numbers(text: str) -> bool:
    """Whether the last whole lines of a text's beginning are rows of numbers."""
    lines = text.splitlines()[-6:-1]
    return len(lines) > 2 and all(ROW_OF_NUMBERS.fullmatch(line[:200]) for line in lines)


def opening_text(path: Path) -> str:
    """The first few thousand characters; none if it is not text."""
    return _as_text(_head(path)) or ""


def _head(path: Path) -> bytes:
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(HEAD_BYTES)
    except OSError:
        return b""


def _as_text(head: bytes) -> str | None:
    for encoding in ("utf-8", "utf-16-le", "utf-16-be"):
        text = head.decode(encoding, "replace").lstrip("\ufeff")
        if not CONTROL_CHARACTER.search(text) and len(text.encode("ascii", "ignore")) > len(text) / 2:
            return text
    return None


def _zipped_kind(path: Path) -> Kind | None:
    """None if it is damaged."""
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            stated = archive.open("mimetype").read(100) if "mimetype" in names else b""
    except Exception:  # zipfile passes on whatever its decoders raise
        return None
    if b"spreadsheet" in stated or any(name.startswith("xl/") for name in names):
        return WORKBOOK
    return DOCUMENT if stated or "[Content_Types].xml" in names else ZIP
