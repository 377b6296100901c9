"""The false-signal detector on recordings that were drawn at 1 cm/min and 200 dpi and digitized, cross-validated.

    python -m benchmarks.false_signal_on_paper FALSE_SIGNAL_FOLDER

Training only imitates paper. This takes the whole way, for a few short recordings with both true and false signal.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.paper_cost import through_paper
from fhrcore.false_signal.detector import SHIPPED
from fhrcore.filters import hold
from fhrcore.methods.learned import weights
from fhrcore.recording import SAMPLES_PER_MINUTE, Recording
from training.false_signal.labelled import Example, read_doppler
from training.false_signal.validate import agreement, alone

RECORDINGS, SPEED_CM_MIN, DPI = 16, 1, 200
LONGEST_MIN, LEAST_FALSE_MIN, LEAST_TRUE_MIN = 30.4, 1, 5


def suits(example: Example) -> bool:
    length, false, true = (
        count / SAMPLES_PER_MINUTE for count in (len(example.fhr), (example.label > 0).sum(), (example.label < 0).sum())
    )
    return length <= LONGEST_MIN and false > LEAST_FALSE_MIN and true > LEAST_TRUE_MIN


def scanned(example: Example, seed: int, folder: Path) -> Example:
    drawn = Recording(example.fhr, example.toco.clip(0, 100))
    found, _ = through_paper(drawn, SPEED_CM_MIN, DPI, seed, folder / example.name)
    fhr = hold(found.fhr1, len(drawn))
    toco = fhr * np.nan if found.toco is None else hold(found.toco, len(drawn))
    return replace(example, fhr=fhr, toco=toco, label=example.label * ~np.isnan(fhr))


def main(folder: Path, scratch: Path) -> None:
    suitable = [alone(each) for each in read_doppler(folder) if suits(each)]
    chosen = suitable[:: max(1, len(suitable) // RECORDINGS)][:RECORDINGS]
    scans = [scanned(each, seed, scratch) for seed, each in enumerate(chosen)]
    for source, examples in (("monitor", chosen), ("scan", scans)):
        sensitivity, ppv, _ = agreement(weights.load(SHIPPED), examples)[0]
        print(f"{len(examples)} recordings from the {source}: sensitivity {sensitivity:.2f}, PPV {ppv:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="FHRMA's false-signal folder, with *.fhrm and labels.csv")
    with tempfile.TemporaryDirectory() as temporary:
        main(parser.parse_args().folder, Path(temporary))
