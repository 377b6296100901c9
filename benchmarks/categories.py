"""A guideline's categories against obstetricians' reads, with the features that decided them.

    python -m benchmarks.categories READS.csv [--guideline NAME]

The table has the columns file, start_min, end_min and category, and lies beside the recordings.
"""

import argparse
import csv
from collections import Counter
from pathlib import Path

import numpy as np

import fhrcore
from fhrcore.agreement.statistics import weighted_kappa
from fhrcore.guidelines import DEFAULT_GUIDELINE, GUIDELINES

CATEGORIES = ("normal", "suspicious", "pathological")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("reads", type=Path)
    parser.add_argument("--guideline", choices=GUIDELINES, default=DEFAULT_GUIDELINE)
    arguments = parser.parse_args()
    reads = arguments.reads
    counts: Counter[tuple[str, str]] = Counter()
    deciding: Counter[tuple[str, str, str]] = Counter()
    for read in csv.DictReader(reads.read_text().splitlines()):
        window = 60 * float(read["start_min"]), 60 * float(read["end_min"])
        analysis = fhrcore.analyze(fhrcore.read(reads.parent / read["file"]), window=window)
        overall = analysis.classification[arguments.guideline].overall
        # By FIGO's words, which are those of the reads.
        ours = GUIDELINES["figo"].category_name(overall.category)
        counts[read["category"], ours] += 1
        if ours not in (read["category"], "normal"):
            found = {each.feature for each in overall.findings if each.grade == overall.category}
            deciding.update((read["category"], ours, feature) for feature in found)

    columns = (*CATEGORIES, "unclassified")
    table = np.array([[counts[theirs, ours] for ours in columns] for theirs in CATEGORIES])
    print("obstetricians".ljust(14), *(name.rjust(13) for name in columns))
    for name, row in zip(CATEGORIES, table, strict=True):
        print(name.ljust(14), *(str(count).rjust(13) for count in row))
    merged = table[:, :3] + np.outer(table[:, 3], [0, 1, 0])
    for name, confusion in (("as suspicious", merged), ("left out", table[:, :3])):
        print(f"linear kappa, unclassified {name}: {weighted_kappa(confusion)[0]:.2f}")
    for (theirs, ours, feature), count in sorted(deciding.items()):
        print(f"{theirs} read as {ours}, by {feature}: {count}")


if __name__ == "__main__":
    main()
