"""What to ask a person about a recording that waits for review, in the order that the answers build on."""

from dataclasses import dataclass
from typing import Literal

from fhrcore.doubts import ReadingWarning
from stripscan.corrections import Corrections
from stripscan.refusals import NoGrid, NoScale
from stripscan.scan import ScanWarning
from stripscan.viewer import pictures
from stripscan.viewer.items import Item, Opened

Kind = Literal["hopeless", "corners", "lines", "several", "scale", "span", "speed", "trace", "reading"]

# The codes of the warnings that each question settles. Any other is put to the person as it stands.
SETTLES: dict[Kind, set[str]] = {
    "several": {"several_recordings"},
    "scale": {"scale_from_grid", "scale_between_lines", "scale_conflict"},
    "span": {"line_spacing_uncertain"},
    "speed": {"speed_assumed", "speed_uncertain", "speed_conflict", "speed_unusual"},
}
# A coarse picture is often read well. It is too poor once its numbers, or this share of its trace, are in doubt too.
POOR_SHARE = 0.2
# A strip that is refused at fewer pixels than this has numbers that no person can read either.
LEAST_SIDE_PX = 600


@dataclass(frozen=True)
class Question:
    """`doubts` are the warnings that raise it. `is_poor` says that no answer will make the picture a good one."""

    kind: Kind
    doubts: tuple[ScanWarning | ReadingWarning, ...] = ()
    is_poor: bool = False


def questions(item: Item, opened: Opened) -> list[Question]:
    if opened.refusal:
        remedies: dict[type, Kind] = {NoGrid: "corners", NoScale: "lines"}
        is_tiny = bool(item.pages) and all(max(pictures.size_of(page)) < LEAST_SIDE_PX for page in item.pages)
        return [Question(remedies.get(type(opened.refusal), "hopeless"), is_poor=is_tiny)]
    left, asked = opened.scan_doubts, []
    is_poor = _is_too_poor(left, opened.source.recording.duration_s)
    for kind, codes in SETTLES.items():
        raised = tuple(doubt for doubt in left if doubt.code in codes)
        if raised and not _is_answered(kind, opened.corrections):
            asked.append(Question(kind, raised, is_poor))
            left = [doubt for doubt in left if doubt not in raised]
    # Accepting settles all that is left, so all of it is shown.
    rest: tuple[ScanWarning | ReadingWarning, ...] = (*left, *opened.reading_doubts)
    if rest:
        asked.append(Question("trace" if left else "reading", rest, is_poor))
    return asked


def on_same_paper(item: Item, items: list[Item], kind: Kind) -> list[int]:
    """The numbers of the other scans that wait for an answer to this question, and whose paper looks the same."""
    if kind not in ("scale", "speed") or not item.entry.paper_key:
        return []
    return [
        number
        for number, other in enumerate(items)
        if other is not item
        and other.entry.paper_key == item.entry.paper_key
        and other.is_waiting
        and SETTLES[kind].intersection(other.entry.doubts)
        and SETTLES["several"].isdisjoint(other.entry.doubts)
        and not _is_answered(kind, other.corrections.read())
    ]


def _is_too_poor(doubts: list[ScanWarning], duration_s: float) -> bool:
    codes = {doubt.code for doubt in doubts}
    unsure_s = sum(end - start for doubt in doubts if doubt.code == "trace_uncertain" for start, end in doubt.spans_s)
    is_illegible = bool(codes & {"scale_from_grid", "trace_sparse"}) or unsure_s > POOR_SHARE * duration_s
    return "low_resolution" in codes and is_illegible


def _is_answered(kind: Kind, given: Corrections) -> bool:
    timed = given.time_spans or given.corners
    return bool(
        {"scale": given.bpm_range or given.rate_lines, "span": timed, "speed": given.speed_cm_min or timed}.get(kind)
    )
