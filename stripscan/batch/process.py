"""One recording, from its files to its results. This is what a worker does."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import fhrcore
from fhrcore.errors import InputError, StripscanError, UsageError
from fhrcore.files import write_atomically
from stripscan import corrections_file
from stripscan.batch import freshness, pictures
from stripscan.batch.results import Item, Outcome, is_results
from stripscan.batch.store import Draft, drafting
from stripscan.batch.summary import figures_of
from stripscan.batch.workers import Failure
from stripscan.reading import Source, interpret, is_signal_file, read_input


def process(item: Item, version: str) -> Outcome | Failure:
    """Read a recording and store what came of it. `version` is that of the program that asks."""
    check_worker(item, version)
    # Taken first, so that a file which changes while it is being read is read again next time.
    stamp, digest = freshness.stamp(item), freshness.digest(item)
    with drafting(item) as draft:
        try:
            source = _read(item)
        except (InputError, UsageError) as error:
            outcome = _refusal(error, item)
            if page := pictures.first_page(item.job.inputs[0]):
                pictures.save_thumbnail(page, draft.path("thumbnail"))
        except OSError as error:  # not to be mistaken for a fault of the disk that holds the results
            return Failure(f"it could not be read ({error.strerror or error}); check the disk and run the batch again")
        else:
            outcome = _interpret(source, item, draft)
        return draft.publish(replace(outcome, stamp=stamp, digest=digest))


def check_worker(item: Item, version: str) -> None:
    if version != freshness.product_version():
        raise StripscanError(f"a worker has stripscan {freshness.product_version()}; install {version} on all of them")
    if not is_results(item.folder):
        raise StripscanError("a worker cannot see this folder; it must be at the same path on all of them", item.folder)


def _read(item: Item) -> Source:
    inputs, options = item.job.inputs, item.job.options
    if inputs[0].is_dir():
        raise InputError("this folder cannot be opened; check its permissions")
    corrections = None if is_signal_file(inputs[0]) else corrections_file.find(inputs, item.stem)
    return read_input(
        inputs,
        speed_cm_min=options.speed_cm_min,
        bpm_range=options.bpm_range,
        start_time=options.start_time,
        corrections=corrections,
    )


def _interpret(source: Source, item: Item, draft: Draft) -> Outcome:
    """A scan that cannot be analysed keeps its signal and its overlay, which show why."""
    options, analysis = item.job.options, None
    try:
        fhrcore.write(source.recording, draft.path("signal"))
        reading = interpret(source, method=options.method, channel=options.channel, guideline=options.guideline)
        stored = reading.to_dict()
    except (InputError, UsageError) as error:
        outcome = _refusal(error, item)
    else:
        analysis, outcome = reading.analysis, _verdict(stored)
        write_atomically(draft.path("analysis"), json.dumps(stored, allow_nan=False))
    picture = pictures.overlay(source, analysis)
    pictures.save(picture, draft.path("overlay"))
    pictures.save_thumbnail(picture, draft.path("thumbnail"))
    return outcome


def _verdict(stored: dict[str, Any]) -> Outcome:
    scan = stored["scan"] or {"quality": "good", "warnings": []}
    warnings = sorted(scan["warnings"], key=lambda warning: not warning["needs_review"])
    reason = " | ".join(warning["message"] for warning in warnings)
    return Outcome("review" if scan["quality"] == "review" else "ok", reason, figures_of(stored))


def _refusal(error: StripscanError, item: Item) -> Outcome:
    """The row names the input already. Another file, such as a later page, is named without its folder."""
    inputs = item.job.inputs
    if error.path is None or (Path(error.path),) == inputs:
        return Outcome("refused", error.message)
    return Outcome("refused", f"{Path(error.path).name}: {error.message}")
