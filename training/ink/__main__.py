"""Train the two networks that find the ink on a strip, from nothing and on rendered strips alone.

python -m training.ink stripscan/models
"""

import argparse
from pathlib import Path

import numpy as np

from training.ink.export import export
from training.ink.fit import Trainer, pace

STEPS = 30_000
STEPS_PER_REPORT = 250

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", type=Path, help="where ink_survey.onnx and ink.onnx are written")
parser.add_argument("--steps", type=int, default=STEPS)
arguments = parser.parse_args()
if not arguments.folder.is_dir():
    parser.error(f"{arguments.folder} is not a folder")

trainer = Trainer()
for first in range(0, arguments.steps, STEPS_PER_REPORT):
    steps = range(first, min(first + STEPS_PER_REPORT, arguments.steps))
    losses = np.mean([trainer.step(pace(step, arguments.steps)) for step in steps], axis=0)
    print(steps.stop, "print, cells, ink, centre:", losses.round(3), flush=True)
export(trainer.survey, trainer.close, arguments.folder)
