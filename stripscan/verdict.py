"""The warnings of all the stages, as a person reads them."""

from dataclasses import replace

from stripscan.corrections import Corrections
from stripscan.scan import ScanWarning

SPANS_NAMED = 5


def merged(warnings: list[ScanWarning]) -> tuple[ScanWarning, ...]:
    """Each warning once, with the spans of all its strips. They are named where its message says {minutes}."""
    spans: dict[tuple[str, str, bool], list[tuple[float, float]]] = {}
    for warning in warnings:
        spans.setdefault((warning.code, warning.message, warning.needs_review), []).extend(warning.spans_s)
    return tuple(
        ScanWarning(code, message.replace("{minutes}", _minutes(at)), review, tuple(at))
        for (code, message, review), at in spans.items()
    )


def after_review(
    warnings: tuple[ScanWarning, ...], corrections: Corrections, all_placed: bool
) -> tuple[ScanWarning, ...]:
    """A person's acceptance answers every doubt but the speed, which takes a choice of its own.

    Corrections without frames come from a time when it answered that too, and keep their meaning.
    """
    if corrections.accepted:
        unanswered = {"speed_assumed"} if corrections.frames else set()
        warnings = tuple(replace(warning, needs_review=warning.code in unanswered) for warning in warnings)
    if all_placed:
        return warnings
    message = "The strips are now found otherwise than when they were corrected. Check the corrections again."
    return (*warnings, ScanWarning("corrections_moved", message))


def _minutes(spans: list[tuple[float, float]]) -> str:
    named = ", ".join(f"{start / 60:.1f}–{end / 60:.1f}" for start, end in spans[:SPANS_NAMED])
    return f"minutes {named}" + (f" and {len(spans) - SPANS_NAMED} more places" if len(spans) > SPANS_NAMED else "")
