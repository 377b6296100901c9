"""`stripscan evaluate` and `stripscan methods`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stripscan_cli import options
from stripscan_cli.signals import Detector, Preprocessing, Recordings, counting
from stripscan_cli.terminal import SOME_REFUSED_STATUS, print_table, say, some

if TYPE_CHECKING:
    from fhrcore.evaluation import Evaluation, Standing
    from fhrcore.evaluation.outputs import Headline


def methods(as_json: options.Json = False) -> None:
    """List the baseline methods, with their papers."""
    from fhrcore.errors import UsageError
    from fhrcore.methods import DEFAULT_METHOD, get_method, method_names

    found = []
    for name in method_names():
        try:
            found.append(get_method(name))
        except UsageError as error:
            say(f"stripscan: {error}", stderr=True)
    if as_json:
        fields = ("name", "paper", "summary", "detectors", "trained_on")
        listed = [{field: getattr(each, field) for field in fields} for each in found]
        print(json.dumps({"schema": 1, "default": DEFAULT_METHOD, "methods": listed}, indent=2))
        return
    rows = [(each.name, each.paper, ", ".join(each.detectors), each.summary) for each in found]
    print_table(("Method", "Paper", "Detectors", "Baseline"), rows, text_columns=4)
    say(f"The default is {DEFAULT_METHOD}. A method uses its first detector unless another is named.")


def evaluate(
    recordings: Recordings,
    reference: Annotated[
        Path,
        typer.Option(metavar="FILE", help="A toolbox .mat, a JSON annotation or a folder of them, or an events table."),
    ],
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME...", help="Methods, as NAME or NAME:DETECTOR. By default, all of them."),
    ] = None,
    analysis: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Stored analyses to rank too, in any reference's form.")
    ] = None,
    detector: Detector = None,
    preprocess: Preprocessing = "standard",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Write every figure and a chart here.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Rank methods by their agreement with a reference, such as experts' annotations."""
    from fhrcore import evaluation
    from fhrcore.evaluation import outputs
    from fhrcore.files import protect_inputs
    from fhrcore.formats import find_recordings

    recordings, names = _split_arguments(recordings, method or [])
    names = _with_detector(names or ([] if analysis else ["all"]), detector)
    stored = [reference, *(analysis or [])]
    written = [output / name for name in outputs.FILE_NAMES] if output else []
    protect_inputs([*stored, *recordings], written)
    files = find_recordings(recordings, besides=[*stored, *written])
    expected, *others = (evaluation.load_reference(path, files) for path in stored)
    result = evaluation.evaluate(files, expected, [*names, *others], preprocessing=preprocess, progress=counting)
    standings = evaluation.league(result)
    _warn(result, names)
    if as_json:
        print(json.dumps(outputs.to_dict(result, standings), indent=2))
    else:
        _print_league(standings)
    if output:
        outputs.write_outputs(result, standings, output)
        say(f"Written to {output}: {', '.join(outputs.FILE_NAMES)}", stderr=True)
    if result.unreadable or not any(result.comparisons.values()):
        raise typer.Exit(SOME_REFUSED_STATUS)


def _split_arguments(paths: list[Path], typed: list[str]) -> tuple[list[Path], list[str]]:
    """In `--method lu wmfb`, the parser takes wmfb for a recording. Commas between names work too."""
    from fhrcore.methods import method_names

    known = {"all", *method_names()} if typed else set()
    strays = [path for path in paths[1:] if str(path).partition(":")[0].lower() in known and not path.exists()]
    names = [name.strip().lower() for text in [*typed, *map(str, strays)] for name in text.split(",") if name.strip()]
    return [path for path in paths if path not in strays], names


def _with_detector(names: list[str], detector: str | None) -> list[str]:
    """`all` stands for every method with each of its detectors, or for every method that has the one named."""
    from fhrcore.methods import get_method, method_names

    chosen = []
    for name in names:
        if name != "all":
            chosen.append(f"{name}:{detector}" if detector and ":" not in name else name)
            continue
        for each in map(get_method, method_names()):
            if detector is None:
                chosen += [each.name, *(f"{each.name}:{other}" for other in each.detectors[1:])]
            elif each.detect or detector != "original":
                chosen.append(f"{each.name}:{detector}")
    return list(dict.fromkeys(chosen))


def _warn(result: "Evaluation", names: list[str]) -> None:
    from fhrcore.methods import get_method

    left_out = {
        "Unreadable": [f"{file}: {reason}" for file, reason in result.unreadable.items()],
        "In the reference, but not among the recordings": result.unmatched,
        "Not in the reference": [file.name for file in result.unreferenced],
    }
    for label, refusals in result.refusals.items():
        left_out[f"Left out of {label}'s figures"] = [f"{file.name}: {reason}" for file, reason in refusals.items()]
    for title, entries in left_out.items():
        if entries:
            say(f"{title}: {some(entries)}", stderr=True)
    fitted: dict[str, list[str]] = {}
    for each in map(get_method, dict.fromkeys(name.partition(":")[0] for name in names)):
        if each.trained_on:
            fitted.setdefault(each.trained_on, []).append(each.name)
    for recordings, its_methods in fitted.items():
        who = f"{', '.join(its_methods)} {'were' if its_methods[1:] else 'was'}"
        say(f"{who} fitted to {recordings}: on those, the figures are too good.", stderr=True)


def _print_league(standings: Sequence["Standing"]) -> None:
    from fhrcore.evaluation.outputs import BASELINE_HEADLINES, EVENT_HEADLINES

    if any(headline.of(standing) for headline in BASELINE_HEADLINES for standing in standings):
        rows = [[each.method, *(_cell(line, each) for line in BASELINE_HEADLINES)] for each in standings]
        print_table(["Method", *(line.title for line in BASELINE_HEADLINES)], rows)
        say("How far each is from the reference in the typical (median) recording; lower is better.")
        say("")
    rows = [[each.method, str(each.recordings), *(_cell(line, each) for line in EVENT_HEADLINES)] for each in standings]
    print_table(["Method", "Files", *(line.title for line in EVENT_HEADLINES)], rows)
    say("F-measures of all events together: 1 if none is missed or added. In brackets, 95 % bootstrap intervals.")


def _cell(headline: "Headline", standing: "Standing") -> str:
    if (estimate := headline.of(standing)) is None:
        return "none"
    value, *interval = (f"{figure:.{headline.decimals}f}" for figure in estimate if figure is not None)
    return f"{value} ({'-'.join(interval)})" if interval else value
