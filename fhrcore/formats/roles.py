"""Which of a file's columns, signals or variables is taken for what, and the words that tell the user so."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from fhrcore.errors import InputError
from fhrcore.formats.choices import Choices
from fhrcore.formats.headings import CHANNELS, TIMES, exact_role, likely_channel, plain

MEANINGS = {
    "fhr1": "the fetal heart rate",
    "fhr2": "a second fetal heart rate",
    "other_heart": "another heart",
    "mhr": "the mother's heart rate",
    "toco": "contractions",
    "start_time": "the start",
    "sample_rate": "the sample rate",
    **dict.fromkeys(TIMES, "the time"),
}
MOST_NAMED = 12


def assign_roles(
    names: Sequence[str], choices: Choices, path: Path, could_hold: Callable[[int, str], bool] = lambda *_: True
) -> dict[str, int]:
    """The place of each role. The user's word comes first, then the usual names, then those whose words suggest one.

    `could_hold(place, role)` is asked of the last kind only.
    """
    places = {role: _place_of(column, names, path) for role, column in choices.columns.items() if column is not None}
    if len(set(places.values())) < len(places):
        raise InputError("one column is named for two things; name each once", path)
    if choices.in_order:
        return places
    settled = {*choices.columns, *(TIMES if TIMES.keys() & choices.columns.keys() else ())}
    for role_of in (exact_role, likely_channel):
        claims: dict[str, list[int]] = {}
        for place, name in enumerate(names):
            role = None if place in places.values() else role_of(name)
            if (
                role
                and role not in settled
                and role not in places
                and (role_of is exact_role or could_hold(place, role))
            ):
                claims.setdefault(role, []).append(place)
        for role, (first, *others) in claims.items():
            if not others:
                places[role] = first
            elif role_of is exact_role or role == choices.wanted:
                raise InputError(
                    f"{names[first]!r} and {names[others[0]]!r} could both be {MEANINGS[role]}; keep one, or choose "
                    f'with --columns "{_short(role)}={first + 1}"',
                    path,
                )
    return places


def require_wanted(places: dict[str, int], names: Sequence[str], choices: Choices, path: Path, noun: str) -> None:
    """Where a file is to hold one channel alone, the one column that is left is that channel."""
    if choices.wanted in places:
        return
    free = [place for place in range(len(names)) if place not in places.values()]
    if choices.alone and len(free) == 1 and not CHANNELS.keys() & places.keys():
        places[choices.wanted] = free[0]
        return
    short = _short(choices.wanted)
    raise InputError(
        f"no {noun} is called {short.upper()} (there are: {_listed(names) or 'none'}); "
        f'if one holds {MEANINGS[choices.wanted]}, name it with --columns "{short}=NAME"',
        path,
    )


def signal_places(names: Sequence[str], choices: Choices, path: Path) -> tuple[dict[str, int], list[str]]:
    """The channels among the signals of a file that states their rates, with notes unless all is as usual."""
    places = {role: place for role, place in assign_roles(names, choices, path).items() if role in CHANNELS}
    require_wanted(places, names, choices, path, "signal")
    usual = len(places) == len(names) and all(exact_role(names[place]) == role for role, place in places.items())
    return places, [] if usual else role_notes(places, names)


def role_notes(places: Mapping[str, int], names: Sequence[str]) -> list[str]:
    in_order = sorted(places, key=places.__getitem__)
    taken = ", ".join(f"{names[places[role]][:60]!r} as {MEANINGS[role]}" for role in in_order)
    left = [name for place, name in enumerate(names) if name and place not in places.values()]
    return [f"Read {taken}.", *([f"Left out: {_listed(left)}."] if left else [])]


def _short(role: str) -> str:
    return "fhr" if role == "fhr1" else role


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if names[MOST_NAMED:] else ""
    return ", ".join(repr(name[:60]) for name in names[:MOST_NAMED]) + more


def _place_of(column: str, names: Sequence[str], path: Path) -> int:
    """A small number is a place, even where the headings are numbers, as those that pandas writes from 0 are."""
    if column.isascii() and column.isdigit() and 1 <= int(column[:9]) <= len(names):
        return int(column) - 1
    found = [place for place, name in enumerate(names) if name == column]
    found = found or [place for place, name in enumerate(names) if plain(name) == plain(column)]
    if len(found) != 1:
        count = "more than one" if found else "no"
        raise InputError(f"there is {count} column {column!r} (there are: {_listed(names)}); give its number", path)
    return found[0]
