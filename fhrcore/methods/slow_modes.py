"""The heart rate at 1.25 Hz without its two fastest empirical modes, as Wei, Lu and Liu (2012) rebuild it."""

import numpy as np

from fhrcore.filters import boxcar
from fhrcore.recording import SAMPLE_RATE_HZ, Signal

RATE_HZ = 1.25
STRIDE = SAMPLE_RATE_HZ / RATE_HZ
FAST_MODES = 2
# PyEMD sifts until a whole series meets its conditions, which one of an hour seldom does in a thousand rounds.
SIFTINGS = 10


def slow_modes(rate: Signal) -> Signal:
    """From the third mode on, the residue included. Value i belongs to sample `STRIDE * i`."""
    from PyEMD import EMD

    coarse = np.interp(np.arange(0, len(rate), STRIDE), np.arange(len(rate)), boxcar(rate, 1))
    decomposition = EMD(FIXE=SIFTINGS)
    with np.errstate(divide="ignore", invalid="ignore"):
        decomposition.emd(coarse, max_imf=FAST_MODES)
    return decomposition.get_imfs_and_residue()[1]
