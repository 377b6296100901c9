"""Which of the FHRMA toolbox's layouts a file has. Any of them comes under any suffix, and nothing in it says which."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

TIME_BYTES = 4
STEPS_PER_BPM = 4
_HEARTS, _MOTHER = [("fhr1", "<u2"), ("fhr2", "<u2")], [("mhr", "<u2")]
_REST, _ANALYSIS = [("toco", "u1"), ("quality", "u1")], [("cleaned", "<u2"), ("baseline", "<u2")]
PLAIN, WITH_MOTHER = np.dtype(_HEARTS + _REST), np.dtype(_HEARTS + _MOTHER + _REST)
SAMPLE_TYPES = (
    PLAIN,
    WITH_MOTHER,
    np.dtype(_HEARTS + _REST + _ANALYSIS),
    np.dtype(_HEARTS + _MOTHER + _REST + _ANALYSIS),
)
FEWEST_WORDS, MOST_BYTES = 200, 4_000_000
JUMP_STEPS = 10 * STEPS_PER_BPM
# With the wrong size of sample, unlike fields follow each other, and at least this share of the values jump.
WRONG_SIZE_JUMPS, JUMPS_FEWER_BY = 0.15, 2.5
HEART_STEPS = (30 * STEPS_PER_BPM, 300 * STEPS_PER_BPM)


@dataclass(frozen=True)
class Layout:
    """The start time is the last four bytes of the header."""

    sample: np.dtype
    header_bytes: int = TIME_BYTES

    def fits(self, size_bytes: int) -> bool:
        return size_bytes > self.header_bytes and (size_bytes - self.header_bytes) % self.sample.itemsize == 0


def named_layout(path: Path) -> Layout:
    return Layout(WITH_MOTHER if path.suffix.lower() in (".fhrm", ".rcfm") else PLAIN)


def find_layout(path: Path) -> Layout:
    """The layout that the suffix names, unless the samples show another. It may not fit the file's size."""
    words, named = _words(path), named_layout(path)
    sample = named.sample
    if len(words) >= FEWEST_WORDS:
        # In order of size, since samples of 6 bytes also follow each other smoothly in twos.
        jumps = {each: _jumps(words, each) for each in SAMPLE_TYPES}
        for other in SAMPLE_TYPES:
            if jumps[sample] > max(WRONG_SIZE_JUMPS, JUMPS_FEWER_BY * jumps[other]):
                sample = other
    longer, size_bytes = Layout(sample, 2 * TIME_BYTES), path.stat().st_size
    recorded = path.suffix.lower().startswith(".rcf") and longer.fits(size_bytes) and not words[2:4].any()
    # Where a short header is followed by a heart rate, a long one has the upper half of a date.
    dated = len(words) >= FEWEST_WORDS and words[3] > 8 * HEART_STEPS[1] and words[3] not in words[4:FEWEST_WORDS]
    return longer if recorded or dated else Layout(sample)


def evident_layout(path: Path) -> bool:
    """Whether a file of any name has heart rates, which move smoothly, where one of the layouts has them."""
    words, layout = _words(path), find_layout(path)
    if len(words) < FEWEST_WORDS or not layout.fits(path.stat().st_size):
        return False
    rates = words[layout.header_bytes // 2 :: layout.sample.itemsize // 2]
    rates = rates[rates > 0]
    possible = (rates >= HEART_STEPS[0]) & (rates <= HEART_STEPS[1])
    in_columns = _jumps(words, layout.sample) < _jumps(words, np.dtype("<u2")) / JUMPS_FEWER_BY
    return bool(len(rates) > FEWEST_WORDS and possible.mean() > 0.98 and in_columns)


def _words(path: Path) -> NDArray[np.int32]:
    with path.open("rb") as file:
        content = file.read(MOST_BYTES)
    return np.frombuffer(content, "<u2", len(content) // 2).astype(np.int32)


def _jumps(words: NDArray[np.int32], sample: np.dtype) -> float:
    """The share of values, of those that are not missing twice over, that are far from the one a sample before."""
    later, earlier = words[sample.itemsize // 2 :], words[: -sample.itemsize // 2]
    present = int(np.count_nonzero(later | earlier))
    return int(np.count_nonzero(np.abs(later - earlier) > JUMP_STEPS)) / max(1, present)
