import numpy as np
import pytest

from fhrcore import Event, Recording
from fhrcore.detection import detect_standard
from fhrcore.methods import run_method
from fhrcore.preprocess import preprocess


def at_140(signal):
    return np.full(len(signal), 140.0)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("height", "samples", "found"), [(15.25, 60, True), (15, 60, False), (15.25, 59, False)])
def test_both_sides_of_each_threshold(sign, height, samples, found):
    rate = np.full(2000, 140.0 - sign)
    rate[1000 : 1000 + samples] = 140 + sign * height
    signal = preprocess(Recording(rate))
    accelerations, decelerations = detect_standard(signal, at_140(signal))[::sign]
    assert accelerations == ((Event(250, 265.25),) if found else ())
    assert decelerations == ()


def test_an_event_may_reach_the_end():
    signal = preprocess(Recording(np.repeat([141.0, 120], [1000, 100])))
    assert detect_standard(signal, at_140(signal)).decelerations == (Event(250, 275),)


def test_no_event_is_reported_in_a_long_gap():
    recording = Recording(np.repeat([141, 120, np.nan, 120, 141], [1000, 100, 1200, 20, 1000]))
    assert run_method(preprocess(recording), at_140).decelerations == (Event(250, 275),)
    assert run_method(preprocess(recording, "toolbox"), at_140).decelerations == (Event(250, 580.25),)
