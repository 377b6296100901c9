"""The examples from which the scrutiny learns."""

import numpy as np

from stripscan.imaging.networks import scrutiny_network
from stripscan.tracing.evidence import ON_GRID, TRACED
from training.scrutiny.examples import PLAIN_STRIPS, make_examples


def test_the_examples_fit_the_shipped_network_and_are_mostly_traced_rightly():
    examples = [example for seed in (0, 1, PLAIN_STRIPS) for example in make_examples(seed)]
    assert {len(example.evidence) for example in examples} == {scrutiny_network().get_inputs()[0].shape[1]}
    traced = [example.wrong[(example.evidence[[TRACED, ON_GRID]] > 0).all(axis=0)] for example in examples]
    assert np.median([wrong.mean() for wrong in traced]) < 0.02
