"""Speed and memory, each figure as a ratio within this run. Needs the `test` extra, and an idle machine."""

import argparse
import tempfile
from pathlib import Path

from benchmarks import batch_scaling, speed

FIXTURE = Path(__file__).resolve().parents[1] / "fixtures" / "strip.jpg"

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("scan", type=Path, nargs="?", default=FIXTURE, help="by default, the fixture")
    scan = parser.parse_args().scan
    with tempfile.TemporaryDirectory() as scratch:
        speed.report(scan, Path(scratch))
        batch_scaling.report(scan, Path(scratch))
