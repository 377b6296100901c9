"""A whole archive in one run: planning, isolated workers, resumable results and the reports on them."""

from typing import TYPE_CHECKING

from fhrcore.lazy import lazy_exports

if TYPE_CHECKING:
    from stripscan.batch.results import Options as Options
    from stripscan.batch.results import open_results as open_results
    from stripscan.batch.run import report_agreement as report_agreement
    from stripscan.batch.run import run_batch as run_batch

# Loaded on first use, since every worker and the viewer import this package for a small part of it.
_HOMES = {"Options": "results", "open_results": "results", "report_agreement": "run", "run_batch": "run"}
__all__ = list(_HOMES)
__getattr__ = lazy_exports(__name__, _HOMES)
