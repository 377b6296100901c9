"""A person's mark that a recording cannot be used. It stays in the summary with their note, and is in no figure."""

import json
from contextlib import suppress

from fhrcore.errors import InputError, OutputError
from fhrcore.files import patiently, write_atomically
from stripscan.batch.freshness import inputs_digest
from stripscan.batch.overview import write_overview
from stripscan.batch.results import Item, Results
from stripscan.batch.store import Busy, exclusive

SCHEMA = 1
LONGEST_NOTE = 2000


def mark_unusable(results: Results, name: str, note: str = "") -> None:
    """The mark holds until it is taken back, or until the input is replaced, as by a better scan."""
    if len(note) > LONGEST_NOTE:
        raise InputError(f"a note has at most {LONGEST_NOTE:,} characters; shorten it")
    item = results.item(name)
    mark = {"schema": SCHEMA, "note": " ".join(note.split()), "inputs_sha256": inputs_digest(item)}
    write_atomically(item.unusable_path, json.dumps(mark, indent=2) + "\n")
    _refresh(results)


def mark_usable(results: Results, name: str) -> None:
    """Take the mark back."""
    path = results.item(name).unusable_path
    try:
        patiently(lambda: path.unlink(missing_ok=True))
    except OSError as error:
        raise OutputError(f"cannot be deleted ({error.strerror}); close it in any other program", path) from error
    _refresh(results)


def drop_outdated_mark(item: Item) -> None:
    """A mark on another picture is kept under another name, since its note is somebody's work."""
    made_on = (item.unusable_mark() or {}).get("inputs_sha256")
    if made_on and inputs_digest(item) not in (made_on, None):
        with suppress(OSError):
            item.unusable_path.replace(f"{item.unusable_path}.old")


def _refresh(results: Results) -> None:
    # A batch that is running writes the overview when it ends.
    with suppress(Busy), exclusive(results):
        write_overview(results)
