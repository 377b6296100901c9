"""`stripscan convert` and `stripscan export`, and the options of the commands that take signal files only."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fhrcore.errors import InputError, UsageError
from fhrcore.files import protect_inputs
from stripscan_cli.terminal import SOME_REFUSED_STATUS, console, printable, say

if TYPE_CHECKING:
    from fhrcore.recording import Recording

Recordings = Annotated[list[Path], typer.Argument(metavar="RECORDINGS", help="Signal files, or folders of them.")]
Detector = Annotated[
    str | None, typer.Option(metavar="NAME", help="standard or original; by default the method's own.")
]
Preprocessing = Annotated[str, typer.Option(metavar="NAME", help="standard, or toolbox to match the MATLAB toolbox.")]

SIGNAL_FILES = "Signal files (read from the file unless given)"
SampleRate = Annotated[
    float | None,
    typer.Option(
        "--sample-rate",
        metavar="HZ",
        help="Samples or rows in a second, such as 4. It outranks the file's own times.",
        rich_help_panel=SIGNAL_FILES,
    ),
]
Columns = Annotated[
    str | None,
    typer.Option(
        "--columns",
        metavar="NAMES",
        help='What the columns hold: in order, as time,fhr,toco, or by heading or number, as "fhr=HR A,toco=3".',
        rich_help_panel=SIGNAL_FILES,
    ),
]
TocoFile = Annotated[
    Path | None,
    typer.Option(
        "--toco", metavar="FILE", help="The contractions, if they are in another file.", rich_help_panel=SIGNAL_FILES
    ),
]


def print_notes(recording: "Recording") -> None:
    """What in a signal file was taken for what."""
    if recording.notes:
        note = printable(" ".join(recording.notes), sys.stderr.encoding or "utf-8")
        print(f"stripscan: note: {note}", file=sys.stderr)


def convert(
    source: Annotated[
        Path, typer.Argument(metavar="INPUT", help="A signal file: a table, .fhr, WFDB, EDF, MATLAB or JSON.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .fhr, .fhrm, .hea, .edf or .csv file.")
    ],
    sample_rate: SampleRate = None,
    columns: Columns = None,
    toco: TocoFile = None,
) -> None:
    """Write a signal file in another format."""
    from fhrcore.formats import files_of, read, write
    from fhrcore.plausibility import doubts

    protect_inputs([*files_of(source), *(files_of(toco) if toco else ())], files_of(output))
    recording = read(source, sample_rate_hz=sample_rate, columns=columns, toco_file=toco)
    print_notes(recording)
    for doubt in doubts(recording):
        say(f"stripscan: review: {doubt.message}", stderr=True)
    write(recording, output)
    say(f"Wrote {output}: {recording.duration_s / 60:.1f} minutes at 4 Hz")
    if output.suffix.lower() == ".fhr" and recording.mhr is not None:
        fate = "is in FHR2, as a separate heart" if recording.fhr2 is None else "is left out"
        say(f"A .fhr file has no maternal channel, so the maternal rate {fate}; .fhrm keeps it.", stderr=True)


def export(
    recordings: Recordings,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.mat", help="The toolbox's analysis file.")],
    method: Annotated[str | None, typer.Option(metavar="NAME", help="See `stripscan methods`.")] = None,
    detector: Detector = None,
    preprocess: Preprocessing = "standard",
) -> None:
    """Write a method's baselines and events as a .mat file, for MATLAB or the FHRMA benchmark."""
    import fhrcore
    from fhrcore.formats import find_recordings, matlab
    from fhrcore.marks import Marks

    if output.suffix.lower() != ".mat":
        raise UsageError("analyses are exported as MATLAB files; end the name in .mat", output)
    files = find_recordings(recordings)
    protect_inputs(files, [output])
    by_name: dict[str, Path] = {}
    for file in files:
        if by_name.setdefault(file.name, file) != file:
            raise InputError(f"a .mat file cannot tell this from {by_name[file.name]}; leave one of them out", file)
    analyses = {}
    for file in counting(files):
        try:
            found = fhrcore.analyze(fhrcore.read(file), method, detector, preprocess)
            analyses[file.name] = Marks(found.baseline, found.accelerations, found.decelerations)
        except InputError as error:
            if len(files) == 1:
                raise InputError(error.message, file) from None
            say(f"refused: {file}: {error.message}", stderr=True)
    if analyses:
        matlab.write_analyses(analyses, output)
        say(f"Wrote {output}: {len(analyses):,} of {len(files):,} recordings")
    if len(analyses) < len(files):
        raise typer.Exit(SOME_REFUSED_STATUS)


def counting(files: list[Path]) -> Iterable[Path]:
    """The files, with a progress bar if there is a terminal."""
    from rich.progress import track

    target = console(stderr=True)
    return track(files, "Recordings", console=target, transient=True, disable=not target.is_terminal)
