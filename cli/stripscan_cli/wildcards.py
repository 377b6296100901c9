"""What a Unix shell does to arguments before a program sees them, and the shells of Windows leave undone."""

import glob
import os

# These take patterns themselves, and keep the folders in them as part of each recording's name.
COMMANDS_WITH_PATTERNS = ("batch",)


def expand_wildcards(arguments: list[str]) -> list[str]:
    """Only * and ?, which no Windows name can hold. Brackets are common in names: `scan[1].jpg` is not `scan1.jpg`."""
    arguments = [os.path.expanduser(argument) for argument in arguments]  # noqa: PTH111 (not all are paths)
    if arguments and arguments[0] in COMMANDS_WITH_PATTERNS:
        return arguments
    return [name for argument in arguments for name in _matches(argument) or [argument]]


def _matches(argument: str) -> list[str]:
    if "*" not in argument and "?" not in argument:
        return []
    return sorted(glob.glob(argument.replace("[", "[[]"), recursive=True))  # noqa: PTH207 (a pattern is no path)
