"""The discordance indices of the panes against the expert."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fhrcore.annotation import Annotation
from fhrcore.errors import InputError
from fhrcore.evaluation import Marks, Reference, compare
from fhrcore.preprocess import preprocess
from stripscan.viewer.edits import is_empty
from stripscan.viewer.items import Choices, Opened


def against_expert(
    opened: Opened, methods: Sequence[str], choices: Choices, own: Annotation, reference: Reference | None
) -> dict[str, Any]:
    """The expert is the reference if it covers this recording, and otherwise the user's own annotation."""
    recording = opened.source.recording
    annotated = Marks.from_annotation(own, len(recording))
    given = reference.marks(opened.entry.inputs[0], len(recording)) if reference else None
    expert = given or annotated
    channel = choices.channel or opened.options.channel
    try:
        signal = preprocess(recording, channel=channel, unreliable=expert.unreliable)
    except InputError:  # nothing is left that could be compared
        return {}
    return {
        "methods": {
            name: compare(signal, expert, opened.reading(replace(choices, method=name)).analysis).to_dict()
            for name in methods
        },
        "annotation": compare(signal, given, annotated).to_dict() if given and not is_empty(own) else None,
    }
