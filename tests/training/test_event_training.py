import numpy as np
import pytest

from fhrcore.events import Event
from fhrcore.marks import Marks
from fhrcore.methods.learned import weights
from fhrcore.preprocess import preprocess
from fhrcore.recording import Recording


@pytest.fixture(autouse=True)
def _training_is_importable(monkeypatch, request):
    monkeypatch.syspath_prepend(request.config.rootpath)


def test_fitting_is_seeded_and_takes_its_baseline_from_between_the_events():
    pytest.importorskip("torch", reason="training needs the `train` extra")
    from training.events.fit import fit, from_experts

    fhr = np.full(9600, 140.0)
    fhr[2400:3600] = 120
    example = from_experts(preprocess(Recording(fhr)), Marks(decelerations=(Event(595, 905),)))
    np.testing.assert_allclose(example.level, 140, atol=0.5)
    first, again, other = (fit([example], seed, updates=2) for seed in (0, 0, 1))
    np.testing.assert_equal(first, again)
    assert not np.array_equal(first["rest.out.weight"], other["rest.out.weight"])


def test_the_shipped_weights_agree_with_experts_on_recordings_they_never_saw(shared_data):
    from training.events.labelled import read_labelled
    from training.events.validate import cross_validate, f_measure

    counts = cross_validate(weights.load(), read_labelled(shared_data / "fhrma"))
    accelerations, decelerations = f_measure(counts.sum(axis=0))
    assert len(counts) == 44
    assert accelerations >= 0.69
    assert decelerations >= 0.80
