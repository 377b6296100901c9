"""What the user says of a signal file that it does not say itself: its sample rate, and which column is which."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fhrcore.errors import UsageError
from fhrcore.formats.headings import exact_role

ColumnChoice = str | Sequence[str | None] | Mapping[str, str | int | None]
RATE_LIMITS_HZ = (0.2, 10_000)
NOTHING = ("", "-", "_", "none", "skip")
EXAMPLES = "write them in order, as time,fhr,toco, or by heading or number, as fhr=HR1,toco=3"


@dataclass(frozen=True)
class Choices:
    """`columns` gives a role its heading, its number from 1, or None to do without. `in_order` leaves out all others.

    `wanted` is the channel that the file must have, and `alone` says that it is expected to have no other.
    """

    sample_rate_hz: float | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    in_order: bool = False
    wanted: str = "fhr1"
    alone: bool = False


def check_choices(sample_rate_hz: float | None = None, columns: ColumnChoice | None = None) -> Choices:
    """Raises UsageError for a rate that no CTG has, or columns that cannot be understood."""
    lowest, highest = RATE_LIMITS_HZ
    if sample_rate_hz is not None and not lowest <= sample_rate_hz <= highest:
        raise UsageError(f"{sample_rate_hz:g} is not a sample rate; give the samples in a second, such as 4 or 1")
    if not columns:
        return Choices(sample_rate_hz)
    if isinstance(columns, Mapping):
        return Choices(sample_rate_hz, _by_role(list(columns.items())))
    if isinstance(columns, str):
        columns = columns.split(";" if ";" in columns else ",")
    parts = [(part or "").strip() for part in columns]
    if any("=" in part for part in parts):
        if not all("=" in part for part in parts if part):
            raise UsageError(f"the columns are named in two ways at once; {EXAMPLES}")
        return Choices(sample_rate_hz, _by_role([part.partition("=")[::2] for part in parts if part]))
    numbered = [(part, number) for number, part in enumerate(parts, 1) if part.lower() not in NOTHING]
    return Choices(sample_rate_hz, _by_role(numbered), in_order=True)


def _by_role(pairs: Sequence[tuple[str, str | int | None]]) -> dict[str, str | None]:
    columns: dict[str, str | None] = {}
    for name, column in pairs:
        role = exact_role(name)
        if role is None:
            raise UsageError(
                f"{name.strip()!r} is nothing that a column can hold; use time (or time_s, time_ms, time_min), fhr, "
                "fhr2, twin, mhr or toco, and - for a column to leave out"
            )
        if role in columns:
            raise UsageError(f"{name.strip()!r} is named twice among the columns; name it once")
        columns[role] = None if column is None or str(column).strip().lower() in NOTHING else str(column).strip()
    return columns
