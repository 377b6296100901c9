"""The product's messages as the browser gives them, where there are no flags and no commands."""

import re
from typing import Any

from stripscan.batch.plain import without_flags

# On these pages the remedy is a button beside the message.
ADVICE_TO_COME_HERE = re.compile(r"(; |\. )[Ss]et the [^.;|]* in the viewer")
OWN_WORDS = {" in the viewer": " here", "the overlay": "the picture", "a manifest": "a table of details"}


def plain(message: str) -> str:
    message = ADVICE_TO_COME_HERE.sub("", without_flags(message))
    for words, own in OWN_WORDS.items():
        message = message.replace(words, own)
    return message


def with_plain_words(told: Any) -> Any:
    """A copy of JSON in which every text is plain."""
    if isinstance(told, dict):
        return {key: with_plain_words(value) for key, value in told.items()}
    if isinstance(told, list | tuple):
        return [with_plain_words(value) for value in told]
    return plain(told) if isinstance(told, str) else told
