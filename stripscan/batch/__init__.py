"""A whole archive in one run: planning, isolated workers, resumable results and the reports on them."""

from typing import TYPE_CHECKING

from fhrcore.lazy import lazy_exports

if TYPE_CHECKING:
    from stripscan.batch.jobs import Options as Options
    from stripscan.batch.parts import split as split
    from stripscan.batch.results import open_results as open_results
    from stripscan.batch.run import report_agreement as report_agreement
    from stripscan.batch.run import run_batch as run_batch
    from stripscan.batch.run import update_results as update_results
    from stripscan.batch.sharing import share as share
    from stripscan.batch.unusable import mark_unusable as mark_unusable
    from stripscan.batch.unusable import mark_usable as mark_usable

# Loaded on first use, since every worker and the viewer import this package for a small part of it.
_HOMES = {
    "Options": "jobs",
    "open_results": "results",
    **dict.fromkeys(("report_agreement", "run_batch", "update_results"), "run"),
    **dict.fromkeys(("mark_unusable", "mark_usable"), "unusable"),
    "split": "parts",
    "share": "sharing",
}
__all__ = list(_HOMES)
__getattr__ = lazy_exports(__name__, _HOMES)
