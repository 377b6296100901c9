"""Which column of a reads file holds what, by which guideline, and from which reader."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from fhrcore.agreement.answers import is_answer
from fhrcore.agreement.names import CASE_HEADING, RECORDING_HEADINGS, AmbiguousName, Known, file_words, match_names
from fhrcore.errors import InputError
from fhrcore.formats.headings import UNIT_IN_BRACKETS, words
from fhrcore.formats.table_numbers import MISSING_MARKS
from fhrcore.formats.table_sheets import open_sheets
from fhrcore.formats.tables import Header, Table, by_spelling, choose_header, find_headers, read_below, top_rows
from fhrcore.guidelines import GUIDELINES

MAX_READS = 500_000
SAMPLED_ROWS = 300
# Of a column's cells: enough to take it for answers by its values alone, and enough to bear out its heading.
ANSWERED_SHARE, SOME_SHARE = 0.8, 0.1

fixed_column = by_spelling(
    {
        "file": RECORDING_HEADINGS,
        "guideline": ("guidelines",),
        "start_min": ("start minute", "start minutes", "from min"),
        "end_min": ("end minute", "end minutes", "to min"),
    }
)
# These are matched against a heading's words. What is left over, once the guideline is taken out too, is the reader.
FINDING_WORDS = {
    "baseline_bpm": re.compile(r"\b(fhr )?base ?line( (fhr|(fo?etal )?heart rate|rate))?( bpm)?\b"),
    "tachycardia": re.compile(r"\btachy(cardia)?\b"),
    "bradycardia": re.compile(r"\bbrady(cardia)?\b"),
    "category": re.compile(r"\b(ctg )?(cat|category|class|classification|nsp|n s p|kategorie|categorie|categoria)\b"),
}
FILLERS = re.compile(r"\b(by|of|ctg|bpm|guidelines?)\b")
READER = re.compile(
    r"\b(reader|expert|rater|observer|reviewer|assessor|annotator|clinician|midwife|doctor|dr|obstetrician|consultant|"
    r"registrar|resident|nurse|read by|hebamme|arzt|sage femme)\b"
)
READER_ALONE = re.compile(rf"{READER.pattern}( (name|id|initials|code|no|number))?")
OTHER_MATTER = re.compile(
    r"\b(variab\w*|[ad]\w?celer\w*|[ad]\w?cels?|contraction\w*|outcome|ph|apgar|neonat\w*|risk|ca?esar\w*|cs|urgency|bmi|"
    r"age|weight|quality|matern\w*|mother|comments?|notes?|reasons?|confidence|deliver\w*|birth|robson|social|liquor|"
    r"stripscan|computer|algorithm|auto\w*|predict\w*|model|diff\w*|change|sogc|ranzcog|cngof|dggg|jsog|swe|stan|nice)\b"
)
SUMMARY = re.compile(r"\b(consensus|final|majority|agreed|mean|median|average)\b")
YEAR = r"(?:19|20)\d\d"
# The RCOG's guideline of 2001 was also NICE's until 2014, and the ACOG adopted the NICHD's categories.
OTHER_NAMES = {"acog": "nichd", "nice2001": "rcog", "nice2007": "rcog"}


@dataclass(frozen=True)
class Answers:
    """A column that holds one finding. `guideline` and `reader` are None if its heading names none."""

    place: int
    finding: str
    guideline: str | None = None
    reader: str | None = None

    @property
    def name(self) -> str:
        return f"column {self.place}"


def read_columns(path: Path, known: Collection[Known]) -> tuple[Table, list[Answers]]:
    """The table, with `file`, `reader`, `guideline`, `start_min`, `end_min` and each column of answers by its name."""
    with open_sheets(path, MAX_READS, file_words(known)) as sheets:
        headers = [_with_file(header, known) for header in find_headers(sheets, rough_name)]
        header = choose_header([_distinct(header) for header in headers], ["file"], path)
        headings, samples = _full_headings(header), _samples(header)
        names = [
            name if name in ("file", fixed_column(cell)) else None
            for cell, name in zip(header.cells, header.names, strict=True)
        ]
        answers, reader = _answer_columns(headings, samples, names, path)
        for place, name in [(column.place, column.name) for column in answers] + [(each, "reader") for each in reader]:
            names[place] = name
        table = read_below(replace(header, names=names), path)
    return replace(table, headings={name: headings[place] for place, name in enumerate(names) if name}), answers


def guideline_in(text: str) -> tuple[str | None, str]:
    """The guideline that a heading's words name, and the other words."""
    for found in re.finditer(rf"\b([a-z]+)(?: ({YEAR}|87)\b)?", text):
        year = "1987" if found[2] == "87" else found[2] or ""
        for name in (found[1] + year, found[1]):
            if (name := OTHER_NAMES.get(name, name)) in GUIDELINES:
                return name, text[: found.start()] + text[found.end() :]
    return None, text


def rough_name(heading: str) -> str | None:
    """Enough to find the row of headings by: a fixed column's name, `case`, or `answers` and the heading's words."""
    text = words(heading)
    if name := fixed_column(heading):
        return name
    if text and CASE_HEADING.fullmatch(text):
        return "case"
    return f"answers {text}" if len(text) < 60 and (_meaning(0, heading) or READER.search(text)) else None


def _distinct(header: Header) -> Header:
    """Columns of answers may share a heading, under their readers' names."""
    names = [f"{name} {place}" if name and " " in name else name for place, name in enumerate(header.names)]
    return replace(header, names=names)


def _with_file(header: Header, known: Collection[Known]) -> Header:
    """Failing a column of files, that of the cases' numbers which names the most recordings."""
    names = [None if name == "case" else name for name in header.names]
    cases = [place for place, name in enumerate(header.names) if name == "case"]
    if cases and "file" not in names:
        samples = _samples(header)

        def merit(place: int) -> tuple[bool, int]:
            matched = 0
            with suppress(AmbiguousName):
                matched = len(match_names(samples[place], known))
            # A bare "No." often counts the rows, and would match recordings that are numbered.
            return matched > 0 and words(header.cells[place]) not in ("no", "nr", "number"), matched

        names[max(cases, key=merit)] = "file"
    return replace(header, names=names)


def _samples(header: Header) -> list[list[str]]:
    """The first few cells of each column that are not blank."""
    rows = [cells for number, cells in top_rows(header.sheet, SAMPLED_ROWS) if number > header.row_number]
    rows = [cells + [""] * len(header.cells) for cells in rows if cells != header.cells]
    return [
        [row[place] for row in rows if row[place].lower() not in MISSING_MARKS] for place in range(len(header.cells))
    ]


def _full_headings(header: Header) -> list[str]:
    """Where headings repeat, the row above has each reader's name over the first of that reader's columns."""
    repeated = [cell for cell in header.cells if header.cells.count(cell) > 1 and _meaning(0, cell)]
    above = next((cells for number, cells in top_rows(header.sheet) if number == header.row_number - 1), [])
    if not repeated or sum(map(bool, above)) < 2:
        return header.cells
    headings, group = [], ""
    for cell, over in zip(header.cells, above + [""] * len(header.cells), strict=False):
        group = over or group
        headings.append(f"{group} {cell}".strip() if cell in repeated else cell)
    return headings


def _meaning(place: int, heading: str) -> Answers | None:
    guideline, text = guideline_in(words(heading))
    findings = [finding for finding, pattern in FINDING_WORDS.items() if pattern.search(text)]
    if len(findings) > 1 or not (findings or guideline):
        return None
    finding = findings[0] if findings else "category"
    rest = " ".join(FILLERS.sub("", FINDING_WORDS[finding].sub("", text)).split())
    return Answers(place, finding, guideline if finding == "category" else None, _as_typed(rest, heading) or None)


def _as_typed(rest: str, heading: str) -> str:
    found = re.search(r"[\W_]*".join(map(re.escape, rest.split())) + r"(?![^\W\d_]{2})", heading, re.IGNORECASE)
    return found[0] if found and rest and (found.start() == 0 or not heading[found.start() - 1].isalpha()) else rest


def _answer_columns(
    headings: Sequence[str], samples: Sequence[list[str]], taken: Sequence[str | None], path: Path
) -> tuple[list[Answers], list[int]]:
    """The columns of answers, and the place of the column of readers' names if there is one."""
    free = [place for place, name in enumerate(taken) if not name and headings[place]]
    stated = [column for place in free if (column := _meaning(place, headings[place]))]
    others = [place for place in free if place not in {column.place for column in stated}]
    bare = _bare_answers(others, headings, samples, stated)
    readers = [place for place in others if READER_ALONE.fullmatch(words(headings[place])) and place not in bare]
    # A sheet may also say who delivered the baby.
    readers = [
        place for place in readers if re.match("read|expert|rater|observer|reviewer", words(headings[place]))
    ] or readers
    if readers[1:]:
        raise InputError(
            f"{headings[readers[0]]!r} and {headings[readers[1]]!r} could both be the reader; head one 'reader'", path
        )
    groups: dict[tuple[str, str | None], list[Answers]] = {}
    for column in [*stated, *bare.values()]:
        groups.setdefault((column.finding, column.guideline), []).append(column)
    answers = [column for group in groups.values() for column in _chosen(group, headings, samples, path)]
    if len({column.reader.casefold() for column in answers if column.reader}) < 2 or not _has_rivals(answers):
        answers = [replace(column, reader=None) for column in answers]
    elif readers:
        raise InputError(
            f"there is both a column {headings[readers[0]]!r} and a column for each reader; keep one way", path
        )
    return sorted(answers, key=lambda column: column.place), readers


def _has_rivals(answers: Sequence[Answers]) -> bool:
    return len({(column.finding, column.guideline) for column in answers}) < len(answers)


def _bare_answers(
    places: Sequence[int], headings: Sequence[str], samples: Sequence[list[str]], stated: Sequence[Answers]
) -> dict[int, Answers]:
    """Columns headed by a reader alone, as "Dr A" or "Smith", whose values show what they hold."""
    found: dict[int, Answers] = {}
    for finding in ("category", "baseline_bpm"):
        fitting = [place for place in places if samples[place] and _mostly(finding, samples[place])]
        fitting = [place for place in fitting if not OTHER_MATTER.search(words(headings[place]))]
        titled = [place for place in fitting if READER.search(words(headings[place]))]
        # Numbers could be anything, and so could a column of N; words such as "suspicious" could not.
        worded = [
            place for place in fitting if any(re.match(r"[sp]|ii|non|ind", cell, re.I) for cell in samples[place])
        ]
        if len(titled) == 1 and stated and not any(cell.isalpha() and len(cell) > 3 for cell in samples[titled[0]]):
            titled, worded = [], [place for place in worded if place not in titled]  # readers' numbers or initials
        chosen = {*titled, *(worded if len({*titled, *worded}) > 1 else ())}
        found |= {place: Answers(place, finding, reader=headings[place]) for place in sorted(chosen)}
    return found


def _chosen(group: list[Answers], headings: Sequence[str], samples: Sequence[list[str]], path: Path) -> list[Answers]:
    """Of the columns for one finding: the one that is plainly headed so, or else one for each reader."""
    chosen = [column for column in group if column.reader is None]
    if not chosen:
        group = [column for column in group if not OTHER_MATTER.search(words(column.reader or ""))]
        if len(group) == 1 and _meaning(0, UNIT_IN_BRACKETS.sub("", headings[group[0].place])) == replace(
            group[0], place=0, reader=None
        ):
            return [replace(group[0], reader=None)]
        group = [column for column in group if _mostly(column.finding, samples[column.place], SOME_SHARE)]
        chosen = [column for column in group if not SUMMARY.search(words(column.reader or ""))] or group
    readers = [(column.reader or "").casefold() for column in chosen]
    if twins := [
        repr(headings[column.place]) for column, name in zip(chosen, readers, strict=True) if readers.count(name) > 1
    ]:
        raise InputError(
            f"the columns {' and '.join(twins)} both mean {group[0].finding!r}; keep one, or add each reader's name",
            path,
        )
    return chosen


def _mostly(finding: str, cells: Sequence[str], share: float = ANSWERED_SHARE) -> bool:
    return sum(is_answer(finding, cell) for cell in cells) >= share * len(cells)
