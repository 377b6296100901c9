"""PhysioNet's WFDB records: a .hea header beside its samples."""

from pathlib import Path

import numpy as np
import wfdb

from fhrcore.recording import Recording


def read(path: Path) -> Recording:
    record = wfdb.rdrecord(str(path.resolve().with_suffix("")))
    channels = dict(zip(record.sig_name, record.p_signal.T, strict=True))
    return Recording(fhr1=np.where(channels["FHR"] > 0, channels["FHR"], np.nan), toco=channels.get("UC"))
