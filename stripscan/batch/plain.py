"""Messages for the browser, whose reader has no command line to give a flag on."""

import re

IN_WORDS = {
    "speed": "set the paper speed in the viewer",
    "bpm-range": "set the heart rate scale in the viewer",
    "channel": "choose the heart in the viewer",
    "sample-rate": "give its sample rate in a manifest",
    "columns": "name its columns in a manifest",
}
FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]+)")
COMMANDS = {"`stripscan view`": "the viewer", "`stripscan batch`": "a study"}
# A clause ends at a semicolon, a full stop before a space, or a bar between messages.
CLAUSE_END = re.compile(r"(; |\. | \| |\.$)")
SIDE_REMARK = re.compile(r", which --[^.;|]*")


def without_flags(message: str) -> str:
    """Each clause of advice that names a flag is put in words, or is left out where the browser has no such thing."""
    for command, words in COMMANDS.items():
        message = message.replace(command, words)
    if not FLAG.search(message):
        return message
    first, *rest = CLAUSE_END.split(SIDE_REMARK.sub("", message))
    text = _in_words(first) if FLAG.match(first) else FLAG.sub(lambda flag: flag[1].replace("-", " "), first)
    for joint, clause in zip(rest[::2], rest[1::2], strict=True):
        if not FLAG.search(clause):
            text += joint + clause
        elif words := _in_words(clause):
            text += joint + (words.capitalize() if joint == ". " else words)
    return text


def _in_words(clause: str) -> str:
    return " and ".join(dict.fromkeys(IN_WORDS[name] for name in FLAG.findall(clause) if name in IN_WORDS))
