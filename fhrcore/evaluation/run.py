"""Running methods over a set of recordings, and comparing each result with the reference."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fhrcore.errors import InputError, UsageError
from fhrcore.evaluation.comparison import Comparison, compare
from fhrcore.evaluation.reference import Reference, record_name
from fhrcore.files import AnyPath
from fhrcore.formats import read
from fhrcore.marks import Findings
from fhrcore.methods import get_method, run_method
from fhrcore.methods.registry import Baseline
from fhrcore.preprocess import Preprocessed, preprocess

# A method's name, a name and a detector such as "taylor:original", a baseline function, or stored analyses.
Candidate = str | Baseline | Reference
Analyser = Callable[[Path, Preprocessed], Findings]


@dataclass(frozen=True)
class Evaluation:
    """`comparisons` holds a result for each candidate and recording, and `refusals` the reason for each one missing.

    `unreadable` gives the recordings on which nothing could be tried, and `unmatched` those of the reference for
    which there is no file. Files that are not in the reference are `unreferenced`.
    """

    comparisons: Mapping[str, dict[Path, Comparison]]
    refusals: Mapping[str, dict[Path, str]]
    unreadable: dict[Path, str] = field(default_factory=dict)
    unmatched: Sequence[str] = ()
    unreferenced: Sequence[Path] = ()


def evaluate(
    recordings: Iterable[AnyPath],
    reference: Reference,
    candidates: Iterable[Candidate],
    *,
    preprocessing: str = "standard",
    progress: Callable[[list[Path]], Iterable[Path]] = iter,
) -> Evaluation:
    """Compare each candidate with the reference, on every recording that the reference covers."""
    analysers = _analysers(candidates)
    files = [Path(recording) for recording in recordings]
    matched = _matched(files, reference)
    evaluation = Evaluation(
        comparisons={label: {} for label in analysers},
        refusals={label: {} for label in analysers},
        unmatched=[name for name in reference.analyses if name not in matched],
        unreferenced=[file for file in files if record_name(file) not in matched],
    )
    for file in progress(list(matched.values())):
        try:
            recording = read(file)
            expected = reference.marks(file, len(recording))
            assert expected is not None
            signal = preprocess(recording, preprocessing, unreliable=expected.unreliable)
        except InputError as error:
            evaluation.unreadable[file] = error.message
            continue
        for label, analyse in analysers.items():
            try:
                evaluation.comparisons[label][file] = compare(signal, expected, analyse(file, signal))
            except InputError as error:
                evaluation.refusals[label][file] = error.message
    return evaluation


def _matched(files: list[Path], reference: Reference) -> dict[str, Path]:
    matched: dict[str, Path] = {}
    for file in files:
        name = record_name(file)
        if name in reference.analyses and matched.setdefault(name, file) != file:
            raise InputError(f"the reference cannot tell this from {matched[name]}; leave one of them out", file)
    if not matched:
        raise InputError(
            f"none of its recordings, such as {next(iter(reference.analyses))}, is among the {len(files)} signal "
            "files given; check the folder and the names",
            reference.path,
        )
    return matched


def _analysers(candidates: Iterable[Candidate]) -> dict[str, Analyser]:
    analysers: dict[str, Analyser] = {}
    for candidate in candidates:
        label, analyser = _stored(candidate) if isinstance(candidate, Reference) else _computed(candidate)
        if label in analysers:
            raise UsageError(f"two of the methods or analyses are called {label!r}; leave one out, or rename it")
        analysers[label] = analyser
    return analysers


def _computed(candidate: str | Baseline) -> tuple[str, Analyser]:
    name, _, detector = candidate.partition(":") if isinstance(candidate, str) else (candidate, "", "")
    method = get_method(name)
    label = f"{method.name}:{detector}" if detector else method.name
    return label, lambda _, signal: run_method(signal, name, detector or None)


def _stored(analyses: Reference) -> tuple[str, Analyser]:
    def look_up(file: Path, signal: Preprocessed) -> Findings:
        if (marks := analyses.marks(file, len(signal))) is None:
            raise InputError(f"{analyses.path.name} has no analysis of it")
        return marks

    return analyses.path.name, look_up
