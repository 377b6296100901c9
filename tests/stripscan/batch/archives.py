"""Small archives in the folder `in`, and their results in `out`."""

import csv
from pathlib import Path

import fhrcore
from fhrcore.simulate import simulate


def steady(bpm, minutes=10):
    return simulate(minutes, baseline_bpm=bpm, accelerations_per_hour=0, deceleration_share=0, losses_per_hour=0)


def put(name, content=140, minutes=10):
    path = Path("in", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, str):
        path.write_text(content)
    else:
        fhrcore.write(steady(content, minutes), path)
    return path


def table(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def summary(folder="out"):
    with Path(folder, "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["file"]: row for row in csv.DictReader(file)}
