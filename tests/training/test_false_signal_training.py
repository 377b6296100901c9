from dataclasses import replace

import numpy as np
import pytest

from fhrcore.false_signal.detector import SHIPPED
from fhrcore.methods.learned import weights
from fhrcore.simulate import simulate
from training.false_signal.emergencies import prolonged_fall
from training.false_signal.labelled import BLOCK, TRUE, Example, folds, read_doppler
from training.false_signal.validate import agreement, alone, dismissed_emergencies


def example(seed, minutes=10):
    recording = simulate(minutes, seed=seed, losses_per_hour=0)
    fhr = recording.fhr1
    return Example(str(seed), fhr, fhr[::-1] - 50, recording.toco, np.full(len(fhr), TRUE))


def test_neighbours_share_a_fold_and_a_repeated_part_joins_its_source():
    examples = [example(seed) for seed in range(2 * BLOCK)]
    examples[-1] = replace(examples[-1], fhr=examples[3].fhr[777:])
    names = [each.name for each in examples]
    assert folds(examples)[:2] == ((*names[:BLOCK], names[-1]), tuple(names[BLOCK:-1]))


def test_fitting_is_seeded():
    pytest.importorskip("torch", reason="training needs the `train` extra")
    from training.false_signal.fit import draw_pool, fit

    first, again, other = (fit(draw_pool([example(0), example(1)], seed, 30), seed, updates=2) for seed in (0, 0, 1))
    np.testing.assert_equal(first, again)
    assert not np.array_equal(first["false.out.weight"], other["false.out.weight"])


def test_the_shipped_weights_agree_with_experts_on_recordings_they_never_saw(shared_data):
    ensemble, examples = weights.load(SHIPPED), read_doppler(shared_data / "false-signal")
    listed, firm = agreement(ensemble, examples)
    assert (listed[:2] >= (0.89, 0.90)).all()
    assert firm[1] >= 0.98
    assert (agreement(ensemble, [alone(each) for each in examples])[0, :2] >= (0.69, 0.85)).all()
    assert dismissed_emergencies(ensemble, examples, prolonged_fall, trials=40).sum() <= 1
