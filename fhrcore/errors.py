"""Every way in which the product declines, each with the exit status of the command line."""

from os import PathLike


class StripscanError(Exception):
    """A failure that the user can mend. Its text is one line: the file, the cause and the remedy."""

    exit_status = 3

    def __init__(self, message: str, path: str | PathLike[str] | None = None) -> None:
        super().__init__(message, path)
        self.message = message
        self.path = path

    def __str__(self) -> str:
        return self.message if self.path is None else f"{self.path}: {self.message}"


class UsageError(StripscanError, ValueError):
    """An option or argument has a value that is not allowed."""

    exit_status = 2


class InputError(StripscanError):
    """A file cannot be read, or what it holds cannot be analysed."""


class OutputError(StripscanError):
    """A result cannot be written."""
