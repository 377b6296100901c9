"""Paper CTG strips: from a scan to a signal."""

import os
from typing import TYPE_CHECKING

from fhrcore.lazy import lazy_exports

if TYPE_CHECKING:
    from stripscan.pipeline import digitize as digitize
    from stripscan.report.overlay import write_overlay as write_overlay
    from stripscan.scan import Scan as Scan

# Unless this is set before it loads, onnxruntime stores a device ID and uploads events. Workers inherit it.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

_HOMES = {"Scan": "scan", "digitize": "pipeline", "write_overlay": "report.overlay"}
__all__ = list(_HOMES)
__getattr__ = lazy_exports(__name__, _HOMES)
