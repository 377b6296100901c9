"""`stripscan digitize`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from stripscan_cli import options
from stripscan_cli.scan_options import CorrectionsFile, Part, corrections_for, print_warnings


def digitize(
    scans: Annotated[
        list[Path],
        typer.Argument(metavar="SCAN", help="A picture or PDF of a strip, or the parts of one recording in order."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT.fhr", help="The signal to write: .fhr, .fhrm, .csv or .hea.")
    ],
    overlay: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Also draw what was read on the scan, to check it.")
    ] = None,
    as_json: options.Json = False,
    speed: options.Speed = None,
    bpm_range: options.BpmRange = None,
    start_time: options.StartTime = None,
    corrections: CorrectionsFile = None,
    part: Part = None,
) -> None:
    """Turn a scan into a 4 Hz signal file."""
    import fhrcore
    import stripscan
    from fhrcore.analysis_json import SCHEMA
    from fhrcore.files import protect_inputs
    from fhrcore.formats import check_signal_name, files_of
    from stripscan.report.overlay import check_overlay_name

    protect_inputs([*scans, *filter(None, [corrections])], [*files_of(output), overlay])
    check_signal_name(output)
    if overlay:
        check_overlay_name(overlay)
    saved = corrections_for(scans, corrections)
    scan = stripscan.digitize(
        scans, speed_cm_min=speed, bpm_range=bpm_range, start_time=start_time, corrections=saved, part=part
    )
    fhrcore.write(scan.recording, output)
    if overlay:
        stripscan.write_overlay(scan, overlay)
    print_warnings(scan.warnings)
    duration_s = scan.recording.duration_s
    if as_json:
        described = scan.to_dict() | {"corrected": saved is not None}
        print(json.dumps({"schema": SCHEMA, "duration_s": duration_s, "scan": described}, indent=2))
    else:
        print(f"{scan.quality}: {duration_s / 60:.1f} min, {scan.calibration}")
