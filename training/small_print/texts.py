"""What is printed on strips and charts, and as much that only looks like it."""

import string
from datetime import datetime, timedelta

import numpy as np

from stripscan.printed.alphabet import ALPHABET, FLAG, OTHER, SPEED_ICON
from stripscan.render.chance import pick

ANY_SIGN = "\0"
CYRILLIC, ITS_SOUNDS = "абвгдезиклмнопрстуф", "abvgdeziklmnoprstuf"
DATES = ("%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%Y-%m-%d", "%d %b %Y", "%d %b %y", "%d.%m.%Y", "%Y/%m/%d", "%-d/%-m/%Y")
SPEEDS = (
    *(
        "{cm}cm/min",
        "{cm} cm/min",
        "{cm} CM/MIN",
        "{cm}CM/MIN",
        "{cm} см/мин",
        "{cm}cm/分",
        "{cm}.0 cm/min",
        "{cm}cm/m",
    ),
    *("{cm}0mm/M", "{cm}0mm/min", "SPD:{cm}0MM", "{cm}0 mm/min", SPEED_ICON + "{cm}0", SPEED_ICON + "{cm}0"),
)
LENGTHS = (
    "{n}分",
    "{n} 分",
    "{n}分間",
    "{n} min",
    "{n}min",
    "{n} minute",
    "{n}0 sec",
    "{n}0 s",
    "One Minute",
    "one minute",
)
MINUTE_MARKS = ("'", "'", "′", "’", "", " min", "min", " min.", "m", "分")
WORDS = (
    *(
        "US",
        "US1",
        "FHR1",
        "FHR2",
        "TOCO",
        "TOCO ext",
        "FECG",
        "DOP",
        "FMP 12%",
        "UC ADJ",
        "ACT/OFF",
        "MHR",
        "kPa",
        "mmHg",
    ),
    *("bpm", "CAL", "MEDS", "DIL", "REORDER", "LOT #", "HBC", "AUTO", "ZOOM:ON", "3 cm", "+20", "+20", "-20", "+516"),
    *(ANY_SIGN + "516", "Пульс", "уд/мин", "Ноя", "問題", "胎心", "No.", "SpO2 98%", "BP 120/80", "00M00S"),
)


def label_of(character: str) -> int:
    lower = character.lower().translate(str.maketrans(CYRILLIC + "′’", ITS_SOUNDS + "''"))
    lower = "c" if character in "сС" else lower
    return ALPHABET.index(lower if lower in ALPHABET else OTHER)


def random_line(rng: np.random.Generator) -> str:
    """Several items of one kind, or of mixed kinds, with uneven spaces between."""
    kinds = (_stamp, _stamp, _bare_stamp, _bare_stamp, _speed, _minute, _rate, _word, _word, _jumble, _flag, _length)
    kind, mixed = pick(rng, kinds), rng.random() < 0.4
    items = [(pick(rng, kinds) if mixed else kind)(rng) for _ in range(9)]
    return "".join(item + " " * pick(rng, (1, 1, 2, 3, 5, 8)) for item in items)


def _moment(rng: np.random.Generator) -> datetime:
    moment = datetime(1985, 1, 1) + timedelta(seconds=int(rng.integers(45 * 365 * 86400)))
    step = pick(rng, (1, 1, 5, 10))
    return moment.replace(minute=moment.minute // step * step)


def _bare_stamp(rng: np.random.Generator) -> str:
    clock = _moment(rng).strftime(pick(rng, ("%H:%M",) * 6 + ("%-H:%M", "%H:%M:%S")))
    return pick(rng, ("", "", "", "", "*", "* ", FLAG, FLAG, FLAG + " ", ANY_SIGN)) + clock


def _stamp(rng: np.random.Generator) -> str:
    day = _moment(rng).strftime(pick(rng, DATES))
    parts = [_bare_stamp(rng), day.upper() if rng.random() < 0.3 else day][:: pick(rng, (1, 1, 1, -1))]
    return pick(rng, (" ", " ", ", ", "  ", ",")).join(parts + [_speed(rng)] * (rng.random() < 0.6))


def _speed(rng: np.random.Generator) -> str:
    return pick(rng, SPEEDS).format(cm=pick(rng, "1112223334567890"[: pick(rng, (9, 9, 9, 16))]))


def _length(rng: np.random.Generator) -> str:
    return pick(rng, LENGTHS).format(n=pick(rng, "111235"))


def _minute(rng: np.random.Generator) -> str:
    return f"{rng.integers(pick(rng, (10, 31, 61, 121)))}{pick(rng, MINUTE_MARKS)}"


def _rate(rng: np.random.Generator) -> str:
    value = pick(rng, (10, 10, 20, 25, 5)) * int(rng.integers(25)) % 260
    return f"{value}{pick(rng, ('', '', '', '', '', 'bpm', ' bpm'))}"


def _flag(rng: np.random.Generator) -> str:
    return FLAG if rng.random() < 0.8 else ANY_SIGN


def _word(rng: np.random.Generator) -> str:
    return pick(rng, WORDS)


def _jumble(rng: np.random.Generator) -> str:
    letters = pick(rng, (string.ascii_lowercase, string.ascii_uppercase, string.digits, string.digits + "-./:()%#"))
    return "".join(pick(rng, letters) for _ in range(rng.integers(1, 9)))
