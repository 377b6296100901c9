"""Why a picture was refused, for a program that offers the remedy itself."""

from fhrcore.errors import InputError


class NoGrid(InputError):
    """The corners of the grid mend it."""


class NoScale(InputError):
    """The values of two lines mend it."""


class NoTrace(InputError):
    """Only a better scan mends it."""
