from dataclasses import replace

import numpy as np
import pytest

from fhrcore.false_signal.detector import SHIPPED, log_odds_of
from fhrcore.false_signal.inputs import channels
from fhrcore.methods.learned import weights
from fhrcore.simulate import simulate
from training.false_signal import thresholds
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


def test_the_product_scores_as_training_does():
    torch = pytest.importorskip("torch", reason="training needs the `train` extra")
    from training.events.model import export
    from training.false_signal.model import Network

    given = example(0, minutes=64)
    inputs = channels(given.fhr, given.mhr, given.toco)
    torch.manual_seed(0)
    network = Network(len(inputs))
    [found] = log_odds_of([export(network)], inputs)
    np.testing.assert_allclose(found, network(torch.from_numpy(inputs)[None])[0].detach(), atol=1e-3)


def test_the_threshold_serves_the_aim_that_is_met_worst():
    rising = np.arange(len(thresholds.CANDIDATES))
    # Sensitivity falls from 0.95 by 0.005 a candidate, and PPV rises from 0.92 by as much.
    found = 950 - 5 * rising
    with_mother = [found, 1000 - found, found / np.minimum(0.92 + 0.005 * rising, 1) - found]
    faultless = [found, 0 * found, 0 * found]
    assert thresholds.best(np.array([with_mother, faultless])) == thresholds.CANDIDATES[5]


def test_the_shipped_weights_agree_with_experts_on_recordings_they_never_saw(shared_data):
    ensemble, examples = weights.load(SHIPPED), read_doppler(shared_data / "false-signal")
    listed, firm = agreement(ensemble, examples)
    assert (listed[:2] >= (0.90, 0.92)).all()
    assert firm[1] >= 0.99
    assert firm[2] <= 0.004
    assert (agreement(ensemble, [alone(each) for each in examples])[0, :2] >= (0.70, 0.85)).all()
    assert dismissed_emergencies(ensemble, examples, prolonged_fall, trials=40).sum() <= 1
