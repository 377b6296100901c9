"""Which recording a typed file name means, with or without its folder or extension, in any letter case."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from fhrcore.formats.tables import Table

Parts = tuple[str, ...]
FILE_HEADINGS = ("file name", "files", "path", "file path", "scan", "image")
RECORDING_HEADINGS = (*FILE_HEADINGS, "record", "recording")
# Where no column is headed as a file, one of these, with or without "ID", "no." or the like, names the recording.
CASE_HEADING = re.compile(
    r"((study|case|patient|subject|participant|record(ing)?|ctg|trace|tracing|strip|scan|file|image|fall) ?)?"
    r"(id|no|nr|number|code|name|ref)?"
)


class AmbiguousName(ValueError):
    def __init__(self, typed: str, cause: str) -> None:
        super().__init__(typed, cause)
        self.typed = typed
        self.cause = cause


@dataclass(frozen=True)
class Known:
    """A way to call the recording `target`: a path within the archive, and the archive's own folder name."""

    target: str
    path: str
    archive: str = ""


def file_words(known: Iterable[Known]) -> list[str]:
    """What a table that names these files must contain, by which its code page can be told."""
    return [word for entry in known if not entry.path.isascii() for word in re.findall(r"\w+", entry.path)]


def match_column(table: Table, known: Collection[Known], column: str = "file") -> list[str | None]:
    """The recording that each row names in this column."""
    files = table.texts(column)
    try:
        matches = match_names(files, known)
    except AmbiguousName as error:
        raise table.refusal(files.index(error.typed), column, error.cause) from None
    return [matches.get(file) for file in files]


def match_names(typed_names: Iterable[str], known: Iterable[Known]) -> dict[str, str]:
    """The target of each typed name that has one. Raises AmbiguousName rather than choose.

    Folders within the archive must agree. Those above it need not, since the names may have been typed on another
    computer, unless they are all that tells two typed names apart.
    """
    by_file: dict[str, list[Known]] = defaultdict(list)
    for entry in known:
        for spelling in _spellings(_parts(entry.path)[-1]):
            by_file[spelling].append(entry)
    claims: dict[Known, list[str]] = defaultdict(list)
    for typed in dict.fromkeys(typed_names):
        file = _parts(typed)[-1]
        if best := _best(typed, by_file.get(file) or by_file.get(_without_zeros(file), [])):
            claims[best].append(typed)
    return {typed: entry.target for entry, names in claims.items() for typed in _rightful(entry, names)}


def _parts(path: str) -> Parts:
    parts = re.split(r"[/\\]", unicodedata.normalize("NFC", path).casefold())
    return tuple(" ".join(part.split()) for part in parts if part.strip() not in ("", ".")) or ("",)


def _without_zeros(name: str) -> str:
    """A spreadsheet turns the name 007 into the number 7."""
    return re.sub(r"^0*(\d+)(\.0+)?$", r"\1", name)


def _spellings(file: str) -> set[str]:
    stem = file.rpartition(".")[0] or file
    part = re.search(r"#\d+$", file)  # of a sheet with several recordings, as in sheet.jpg#2
    return {file, stem, _without_zeros(stem), stem + part[0] if part else stem}


def _best(typed: str, candidates: Sequence[Known]) -> Known | None:
    *folders, file = _parts(typed)

    def fit(entry: Known) -> tuple[int, bool, bool, bool] | None:
        *own_folders, own_file = _parts(entry.path)
        shared = list(zip(reversed(folders), reversed(own_folders), strict=False))
        if any(one != other for one, other in shared):
            return None
        # A bare number or stem is as likely to mean a file in a subfolder as one at the top; a whole name is not.
        whole = folders == own_folders and (file == own_file or bool(folders))
        return len(shared), whole, file in (own_file, own_file.rpartition(".")[0]), typed == entry.path

    fits = {entry: its_fit for entry in candidates if (its_fit := fit(entry))}
    best_fit = max(fits.values(), default=None)
    best = {entry.target: entry for entry, its_fit in fits.items() if its_fit == best_fit}
    if len(best) > 1:
        first, second, *_ = sorted(best)
        raise AmbiguousName(typed, f"could be {first!r} or {second!r}; add its folder and extension")
    return next(iter(best.values()), None)


def _rightful(entry: Known, typed_names: list[str]) -> list[str]:
    """With only the folder 2019 in the batch, 2018/a.jpg must not pass for 2019/a.jpg."""
    above = {typed: _parts(typed)[: -len(_parts(entry.path))] for typed in typed_names}
    foreign = {typed: folders for typed, folders in above.items() if folders and folders[-1:] != _parts(entry.archive)}
    if any(folders and typed not in foreign for typed, folders in above.items()):
        return [typed for typed in typed_names if typed not in foreign]
    if len(set(foreign.values())) > 1:
        first, *_, last = sorted(foreign, key=foreign.__getitem__)
        raise AmbiguousName(
            last, f"and {first!r} could both be {entry.target!r}; give its folder as it is in the batch"
        )
    return typed_names
