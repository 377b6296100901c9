"""A data set that can be passed on: signals, analyses, reads and redrawn charts under random names.

Nothing is copied. Each file is written afresh from numbers, and from words of the product's own fixed vocabulary.
"""

import json
import secrets
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import fhrcore
from fhrcore.agreement.findings import CONDITIONS
from fhrcore.agreement.reads import Read, load_reads
from fhrcore.errors import InputError, OutputError, UsageError
from fhrcore.files import PARTIAL_PREFIX, AnyPath, AnyPaths, as_paths, patiently, write_atomically, write_fault
from fhrcore.formats.tables import write_table
from fhrcore.guidelines import GUIDELINES, get_guideline
from stripscan.batch.agreement.cases import says_something, unusable
from stripscan.batch.blind_reads import with_blind_reads
from stripscan.batch.chart import chart_of
from stripscan.batch.html import fill
from stripscan.batch.kept_reads import kept_reads, naming
from stripscan.batch.plan import known_names
from stripscan.batch.results import Item, Results, open_results
from stripscan.batch.summary import COLUMNS, YES_OR_NO, figures_of
from stripscan.batch.workers import Progress, with_progress

LIMITS = (
    "The data are pseudonymous, not anonymous: whoever has the key can name every recording.",
    "A trace is itself unique. Someone who holds the original, or knows that labour well, may recognise it.",
    "A rare course, the gestation, or the fact of being in a small study can point to a person.",
    "Handwriting that was mistaken for the trace stays in the signal as a shape. Look through the charts.",
    "Whether you may pass the data on is for your ethics approval and data protection officer to say.",
)
# Text is kept only under these keys, whose values come from short fixed lists. Any other, today's or a later
# release's, may hold a name, a clock time or somebody's words.
VOCABULARY_KEYS = frozenset(
    {"method", "detector", "preprocess", "channel", "guideline", "quality", "bpm_source", "speed_source", "code"}
    | {"category", "categories", "provisional", "with_false_signal", "without_false_signal"}
    | {"baseline", "feature", "grade", "grades", "type", "types", "atypical", "result"}
)
KEYS_OF_MAPPINGS = ("categories", "grades", "types")
COLUMNS_WITH_TEXT = ("number", "start_time", "recording", "pages", "reason", "why_unclassified")
SHARED_COLUMNS = [column for column in COLUMNS if column not in COLUMNS_WITH_TEXT]
NAMES_TO_DRAW_FROM = 2**31 - 1


@dataclass(frozen=True)
class Shared:
    """How many recordings and reads were shared, and why each other recording was left out."""

    folder: Path
    key: Path
    recordings: int
    to_review: int
    reads: int
    left_out: dict[str, str]


def share(
    folder: AnyPath, output: AnyPath, key: AnyPath, *, reads: AnyPaths = (), progress: Progress | None = None
) -> Shared:
    """Write the results in `folder` as a data set in the new folder `output`, and the real names to `key`.

    The blind reads go with it, and those in the tables `reads`, or else those of the latest agreement report.
    LIMITS says what this cannot promise.
    """
    results, output, key = open_results(folder), Path(output).resolve(), Path(key).resolve()
    _check_places(results, output, key)
    items = list(results.items())
    left_out = {item.job.name: reason for item in items if (reason := unusable(item))}
    names = _random_names("ctg", (item.job.name for item in items if item.job.name not in left_out))
    if not names:
        raise InputError("no recording here has an analysis to share; see summary.csv for why", results.folder)
    shared_reads = [read for read in _reads(results, items, as_paths(reads)) if read.recording in names]
    readers = _random_names("reader", (read.reader for read in shared_reads))
    # In the order of the new names, so that not even the files' times keep the order of the archive.
    chosen = sorted((item for item in items if item.job.name in names), key=lambda item: names[item.job.name])
    draft = output.with_name(f"{PARTIAL_PREFIX}{secrets.token_hex(6)}")
    try:
        written = (_write_recording(item, names[item.job.name], draft) for item in chosen)
        rows = list(with_progress(written, "Sharing", len(chosen), progress))
        write_table(draft / "summary.csv", SHARED_COLUMNS, ([row.get(name) for name in SHARED_COLUMNS] for row in rows))
        if shared_reads:
            _write_reads(shared_reads, names, readers, draft / "reads.csv")
        fill("shared.txt", draft / "README.txt", recordings=len(rows), has_reads=bool(shared_reads), limits=LIMITS)
        _publish(draft, output, key, {"recording": names, "reader": readers})
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return Shared(output, key, len(rows), sum(row["status"] == "review" for row in rows), len(shared_reads), left_out)


def _check_places(results: Results, output: Path, key: Path) -> None:
    if key.is_relative_to(output) or output.is_relative_to(key):
        raise UsageError("the key names every recording; keep it outside the folder that is shared", key)
    if key.exists():
        raise UsageError("this exists, and may be the only key to an earlier data set; choose another name", key)
    if key.suffix.lower() != ".csv":
        raise UsageError("the key is a CSV table; end its name in .csv", key)
    if output.exists() and (not output.is_dir() or any(output.iterdir())):
        raise UsageError("what is here already would be shared too; name a new or empty folder", output)
    if output.is_relative_to(results.archive.resolve()) and not output.is_relative_to(results.folder):
        raise UsageError(
            "the next batch would take these for more recordings; name a folder outside the archive", output
        )


def _random_names(kind: str, originals: Iterable[str]) -> dict[str, str]:
    distinct = list(dict.fromkeys(originals))
    numbers = secrets.SystemRandom().sample(range(NAMES_TO_DRAW_FROM), len(distinct))
    return {original: f"{kind}-{number:08x}" for original, number in zip(distinct, numbers, strict=True)}


def _reads(results: Results, items: Sequence[Item], tables: list[Path]) -> list[Read]:
    typed = load_reads(tables, known_names(item.job for item in items)) if tables else kept_reads(results)
    guideline = get_guideline(items[0].job.options.guideline).name
    reads = (naming(guideline, read) for read in with_blind_reads(results, typed).rows)
    return [read for read in reads if says_something(read)]


def _without_text(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _without_text(each, key if key in KEYS_OF_MAPPINGS else name) for name, each in value.items()}
    if isinstance(value, list):
        return [_without_text(each, key) for each in value if not isinstance(each, str) or key in VOCABULARY_KEYS]
    return None if isinstance(value, str) and key not in VOCABULARY_KEYS else value


def _write_recording(item: Item, name: str, folder: Path) -> dict[str, Any]:
    """Gives its row of the summary."""
    try:
        analysis = _without_text(json.loads(item.outputs["analysis"].read_bytes()))
    except (OSError, ValueError) as error:
        raise InputError("this cannot be read; delete it and run the batch again", item.outputs["analysis"]) from error
    signal = item.fullest_signal
    recording = replace(fhrcore.read(signal), start_time=None)
    fhrcore.write(recording, folder / "signals" / f"{name}{signal.suffix}")
    write_atomically(folder / "analyses" / f"{name}.json", json.dumps(analysis))
    fill("chart.svg", folder / "charts" / f"{name}.svg", chart=chart_of(recording, analysis))
    return figures_of(analysis) | {"file": name, "status": item.outcome().status}


def _write_reads(reads: Sequence[Read], names: dict[str, str], readers: dict[str, str], path: Path) -> None:
    """In the form that the agreement report takes."""
    guidelines = [name for name in GUIDELINES if any(name in read.categories for read in reads)]

    def row(read: Read) -> list[Any]:
        conditions = [YES_OR_NO[getattr(read.findings, name)] for name in CONDITIONS]
        said = [read.findings.baseline_bpm, *conditions, *map(read.categories.get, guidelines)]
        return [names[read.recording or ""], readers[read.reader], *read.window_min, *said]

    header = ["file", "reader", "start_min", "end_min", "baseline_bpm", *CONDITIONS, *guidelines]
    rows = sorted(map(row, reads), key=lambda cells: cells[:3])
    write_table(path, header, rows)


def _publish(draft: Path, output: Path, key: Path, names: dict[str, dict[str, str]]) -> None:
    """The key goes first, so that there is never a data set without one."""
    rows = [(shared, kind, original) for kind, its_names in names.items() for original, shared in its_names.items()]
    write_table(key, ["shared_name", "kind", "name"], rows)
    try:
        if output.exists():
            output.rmdir()
        patiently(lambda: draft.replace(output))
    except OSError as error:
        key.unlink(missing_ok=True)
        raise OutputError(write_fault(error), output) from error
