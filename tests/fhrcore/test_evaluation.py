import csv
from pathlib import Path

import numpy as np
import pytest

from fhrcore import Event, Recording
from fhrcore.errors import InputError
from fhrcore.evaluation import Evaluation, Marks, compare, evaluate, league, load_reference
from fhrcore.preprocess import preprocess

LENGTH = 4800
FLAT = preprocess(Recording(np.full(LENGTH, 140)))


def level(bpm):
    return np.full(LENGTH, float(bpm))


def events(*spans):
    return tuple(Event(*span) for span in spans)


def decelerations(expected, found, **masks):
    reference = Marks(decelerations=events(*expected), **masks)
    return compare(FLAT, reference, Marks(decelerations=events(*found))).decelerations


@pytest.mark.parametrize(("apart", "far_percent"), [(15, 0), (16, 100)])
def test_baseline_indices(apart, far_percent):
    result = compare(FLAT, Marks(level(140)), Marks(level(140 + apart)))
    assert (result.rmsd_bpm, result.over_15_bpm_percent, result.si_percent) == (apart, far_percent, 0)
    assert result.madi == pytest.approx(apart**2 / (3 * (3 + apart) + apart**2))


def test_masked_samples_do_not_count():
    wrong = level(140)
    wrong[400:800] = wrong[1200:1600] = wrong[-240:] = 100
    reference = Marks(level(140), unreliable=events((100, 200)), not_to_analyse=events((300, 400)))
    assert compare(FLAT, reference, Marks(wrong)).rmsd_bpm == 0
    wrong[-241] = 100
    assert compare(FLAT, reference, Marks(wrong)).rmsd_bpm > 0


def test_what_cannot_be_measured_is_none():
    for reference in (Marks(), Marks(level(140), not_to_analyse=events((0, 1200)))):
        result = compare(FLAT, reference, Marks(level(140)))
        assert result.madi is result.rmsd_bpm is result.si_percent is result.decelerations.duration_mean_s is None


def test_a_baseline_of_another_recording_is_refused():
    with pytest.raises(InputError, match="lasts 600 s and the recording 1200 s"):
        compare(FLAT, Marks(level(140)[:2400]), Marks(level(140)))


@pytest.mark.parametrize(("start", "pairs"), [(194.75, 1), (195, 0)])
def test_events_pair_when_they_share_over_5_s(start, pairs):
    assert decelerations([(100, 200)], [(start, 300)]).pairs == pairs


def test_pairs_are_one_to_one_and_as_many_as_possible():
    result = decelerations([(100, 400), (110, 150), (600, 660)], [(100, 160), (300, 400), (610, 650), (800, 830)])
    assert (result.pairs, result.sensitivity, result.ppv, result.f_measure) == (3, 1, 0.75, pytest.approx(6 / 7))
    assert (result.duration_mean_s, result.duration_rmsd_s) == (-20, 20)


def test_rates_without_events():
    assert decelerations([], []).f_measure == 1
    assert decelerations([(100, 200)], []).ppv == 1
    assert decelerations([(100, 200)], [(300, 400)]).f_measure == 0


@pytest.mark.parametrize(("masked_s", "counted"), [(29.75, 1), (30, 0)])
def test_an_event_that_is_a_third_masked_is_dropped(masked_s, counted):
    assert decelerations([(100, 190)], [], unreliable=events((100, 100 + masked_s))).only_reference == counted


@pytest.mark.parametrize(("end", "counted"), [(154.75, 0), (155, 1)])
def test_an_acceleration_on_an_overshoot_is_ignored(end, counted):
    result = compare(FLAT, Marks(overshoots=events((100, 140))), Marks(accelerations=events((100, end))))
    assert result.accelerations.only_candidate == counted


def test_inconsistency_counts_a_lone_event_beside_a_single_pair():
    reference = Marks(level(160), decelerations=events((100, 200)))
    result = compare(FLAT, reference, Marks(level(150), decelerations=events((100, 200), (400, 500))))
    expected = 100 * np.sqrt((10**2 + 10**2) / (20**2 + 10**2))
    assert result.si_percent == pytest.approx(2 * expected / 3)


def test_the_league_ranks_pools_and_resamples():
    def results(offsets):
        reference = Marks(level(140), decelerations=events((100, 200)))
        found = [Marks(level(140 + each), decelerations=events((100, 200))[: each % 2]) for each in offsets]
        return {Path(str(place)): compare(FLAT, reference, each) for place, each in enumerate(found)}

    comparisons = {"none": {}, "far": results(range(1, 41)), "near": results([1])}
    near, far, none = league(Evaluation(comparisons, {"none": {Path("a"): "no"}, "far": {}, "near": {}}))
    assert (near.method, near.medians["rmsd_bpm"], none.refused) == ("near", (1, None, None), 1)
    assert far.medians["rmsd_bpm"] == pytest.approx((20.5, 14.5, 26.5), abs=1)
    assert far.pooled["dec_sensitivity"] == pytest.approx((0.5, 0.35, 0.65), abs=0.03)
    assert far.counts["dec_pairs"] == 20


def test_the_toolboxs_indices(shared_data):
    folder = shared_data / "fhrma"
    first, second = load_reference(folder / "W_std.mat"), load_reference(folder / "A_std.mat")
    result = evaluate(folder.glob("traindata/*.fhr"), first, [second], preprocessing="toolbox")
    found = {file.name: comparison.to_dict() for file, comparison in result.comparisons["A_std.mat"].items()}
    rows = list(csv.DictReader((folder / "W_vs_A_indices.csv").read_text().splitlines()))
    assert len(rows) == 66
    for row in rows:
        ours = found[row.pop("filename")]
        for index, text in filter(lambda cell: cell[1], row.items()):
            name = index.replace("only_1", "only_reference").replace("only_2", "only_candidate")
            last_digit = 10.0 ** -len(text.partition(".")[2])
            assert ours[name] == pytest.approx(float(text), abs=0.51 * last_digit), name
