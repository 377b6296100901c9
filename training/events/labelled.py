"""The FHRMA recordings whose events the experts marked."""

from dataclasses import dataclass
from pathlib import Path

import fhrcore
from fhrcore.evaluation import Marks, load_reference
from fhrcore.preprocess import Preprocessed, preprocess
from fhrcore.recording import Recording

FOLDER_HELP = "the FHRMA folder, with traindata/*.fhr and expert_events.csv"


@dataclass(frozen=True, eq=False)
class Labelled:
    name: str
    recording: Recording
    signal: Preprocessed
    experts: Marks


def read_labelled(folder: Path) -> list[Labelled]:
    """In order of name."""
    reference = load_reference(folder / "expert_events.csv")
    labelled = []
    for path in sorted(folder.glob("traindata/*.fhr")):
        recording = fhrcore.read(path)
        if experts := reference.marks(path, len(recording)):
            labelled.append(Labelled(path.stem, recording, preprocess(recording), experts))
    return labelled
