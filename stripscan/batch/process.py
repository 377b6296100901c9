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
from stripscan.batch.jobs import Job
from stripscan.batch.report_page import write_report_page
from stripscan.batch.results import Item, Outcome, is_results
from stripscan.batch.store import Draft, FileFault, drafting
from stripscan.batch.summary import figures_of
from stripscan.batch.unusable import drop_outdated_mark
from stripscan.batch.workers import Failure
from stripscan.corrections import Corrections
from stripscan.inputs import Source, read_input
from stripscan.reading import interpret


def process(item: Item, version: str) -> Outcome | Failure:
    """Read a recording and store what came of it. `version` is that of the program that asks."""
    check_worker(item, version)
    # Taken first, so that a file which changes while it is being read is read again next time.
    stamp, digest = freshness.stamp(item), freshness.digest(item)
    drop_outdated_mark(item)
    try:
        with drafting(item) as draft:
            outcome = _read_into(draft, item)
            if isinstance(outcome, Failure):
                return outcome
            return draft.publish(replace(outcome, stamp=stamp, digest=digest))
    except FileFault as fault:
        return Failure(fault.message)


def check_worker(item: Item, version: str) -> None:
    if version != freshness.product_version():
        raise StripscanError(f"a worker has stripscan {freshness.product_version()}; install {version} on all of them")
    if not is_results(item.folder):
        raise StripscanError("a worker cannot see this folder; it must be at the same path on all of them", item.folder)


def _read_into(draft: Draft, item: Item) -> Outcome | Failure:
    inputs = item.job.inputs
    try:
        if inputs[0].is_dir():
            raise InputError("this folder cannot be opened; check its permissions")
        corrections = _corrections(item)
        source = read_job(item.job, corrections)
    except MemoryError as error:  # first, since a picture that is too large is also an InputError
        return Failure(error.message) if isinstance(error, InputError) else Failure.of(error)
    except (InputError, UsageError, OSError) as error:
        # Not to be mistaken for a bad file, nor for a fault of the disk that holds the results.
        if cause := _passing_fault(error):
            remedy = "close it in any other program, or check the disk and its permissions, and run the batch again"
            return Failure(f"it could not be read ({cause.strerror or cause}); {remedy}")
        assert isinstance(error, StripscanError)
        if (page := pictures.first_page(inputs[0])) is not None:
            pictures.save(pictures.thumbnail(page), draft.path("thumbnail"))
        return _refusal(error, item)
    return _interpret(source, item, draft, corrections or Corrections())


def _corrections(item: Item) -> Corrections | None:
    """Those beside a sheet were made on the whole of it, and do not fit one of its parts."""
    if item.job.options.part is None:
        return corrections_file.find(item.job.inputs, item.stem)
    own = corrections_file.path_for(item.stem)
    return corrections_file.load(own, item.job.inputs) if own.is_file() else None


def _passing_fault(error: BaseException) -> OSError | None:
    """A file that is denied now may open later, though nothing about it has changed."""
    if isinstance(error, OSError):
        return error
    context = error.__context__
    while context is not None and not isinstance(context, PermissionError):
        context = context.__context__
    return context


def read_job(job: Job, corrections: Corrections | None) -> Source:
    options = job.options
    return read_input(
        job.inputs,
        speed_cm_min=options.speed_cm_min,
        bpm_range=options.bpm_range,
        start_time=options.start_time,
        corrections=corrections,
        sample_rate_hz=options.sample_rate_hz,
        columns=options.columns,
        toco_file=job.toco_path,
        part=options.part,
    )


def _interpret(source: Source, item: Item, draft: Draft, corrections: Corrections) -> Outcome:
    """A scan that cannot be analysed keeps its signal and its overlay, which show why."""
    options, analysis = item.job.options.under(corrections), None
    try:
        fhrcore.write(source.recording, draft.path("signal"))
        if source.recording.mhr is not None:
            fhrcore.write(source.recording, draft.path("signal_with_mother"))
        reading = interpret(
            source,
            method=options.method,
            channel=options.channel,
            guideline=options.guideline,
            gestation_weeks=options.gestation_weeks,
            keep_false_signal=bool(options.keep_false_signal),
        )
        stored = reading.to_dict()
    except (InputError, UsageError) as error:
        outcome = _refusal(error, item)
    else:
        analysis, outcome = reading.analysis, _verdict(stored, corrections.accepted)
        write_atomically(draft.path("analysis"), json.dumps(stored, allow_nan=False))
        write_report_page(reading, stored, item, outcome, draft.path("report"))
    picture = pictures.overlay(source, analysis)
    pictures.save(picture, draft.path("overlay"))
    pictures.save(pictures.thumbnail(picture), draft.path("thumbnail"))
    return outcome


def _verdict(stored: dict[str, Any], accepted: bool) -> Outcome:
    """A person's acceptance settles the doubts about a reading. Those about a scan are the digitizer's to settle."""
    warnings = [*(stored["scan"]["warnings"] if stored["scan"] else ())]
    warnings += [each | {"needs_review": each["needs_review"] and not accepted} for each in stored["warnings"]]
    warnings.sort(key=lambda warning: not warning["needs_review"])
    doubts = [warning["code"] for warning in warnings if warning["needs_review"]]
    reason = " | ".join(warning["message"] for warning in warnings)
    figures = figures_of(stored) | {"doubts": doubts, "version": freshness.product_version()}
    return Outcome("review" if doubts else "ok", reason, figures)


def _refusal(error: StripscanError, item: Item) -> Outcome:
    """The row names the input already. Another file, such as a later page, is named without its folder."""
    inputs = item.job.inputs
    if error.path is None or (Path(error.path),) == inputs:
        return Outcome("refused", error.message)
    return Outcome("refused", f"{Path(error.path).name}: {error.message}")
