"""Training examples: parts of the recordings, changed as other labours, monitors and paper would change them."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d

from fhrcore.false_signal.inputs import USUAL_BPM, unbroken_line
from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Mask, Signal
from fhrcore.simulate import smooth_noise
from training.false_signal.emergencies import EMERGENCIES, can_host, planted
from training.false_signal.labelled import FALSE, INFERRED_WEIGHT, TRUE, Example
from training.false_signal.paper import through_paper

LONGEST_SAMPLES = 35 * SAMPLES_PER_MINUTE
# The share of the examples that get each treatment.
OTHER_FETUS, PLANTED, NEAR_MOTHER, MISCOUNTED, RETEXTURED = 0.35, 0.24, 0.08, 0.2, 0.3
ALONE, MOTHER_AT_TIMES, NO_TOCO, OTHER_MONITOR, PAPER = 0.4, 0.3, 0.1, 0.1, 0.3
FASTEST_BPM = 240


def with_inferred_labels(example: Example) -> Example:
    """Label more of it, where the mother's channel leaves no doubt. Experts marked only what was worth their time."""

    def share(mask: Mask) -> Signal:
        return uniform_filter1d(mask.astype(float), SAMPLES_PER_MINUTE)

    apart = np.abs(example.fhr - example.mhr)
    both = share(~np.isnan(apart))
    hers = (both > 0.5) & (share(apart < 5) > 0.7 * both) & (apart < 8)
    steady = uniform_filter1d((np.abs(np.diff(example.fhr, prepend=np.nan)) < 12) * 1.0, 20 * SAMPLE_RATE_HZ) > 0.999
    not_hers = (both > 0.4) & (share(apart > 15) > 0.95 * both) & steady & (example.fhr < 180)
    inferred = INFERRED_WEIGHT * np.select([hers, not_hers], [FALSE, TRUE])
    return replace(example, label=np.where(example.label == 0, inferred, example.label))


def draw(rng: Generator, recording: Example, other: Example) -> Example:
    """An example from `recording`, perhaps with the fetus of the `other`."""
    example = _part(rng, recording)
    if rng.random() < OTHER_FETUS and (example.label > 0).sum() > SAMPLES_PER_MINUTE:
        example = _with_fetus_of(rng, example, _part(rng, other))
    if rng.random() < PLANTED and can_host(example):
        emergency = list(EMERGENCIES)[rng.choice(len(EMERGENCIES), p=list(EMERGENCIES.values()))]
        example, where = planted(rng, example, emergency)
        if rng.random() < 0.4:
            example = with_mother_near(rng, example, where)
    elif rng.random() < NEAR_MOTHER:
        example = with_mother_near(rng, example, example.label < 0)
    if rng.random() < MISCOUNTED:
        example = _miscounted(rng, example)
    if rng.random() < RETEXTURED:
        example = _with_other_variability(rng, example)
    if rng.random() < ALONE:
        example = replace(example, mhr=example.mhr * np.nan)
    elif rng.random() < MOTHER_AT_TIMES:
        worn = smooth_noise(rng, len(example.mhr), rng.uniform(1, 5) * SAMPLES_PER_MINUTE) > rng.uniform(0, 1)
        example = replace(example, mhr=np.where(worn, example.mhr, np.nan))
    if rng.random() < NO_TOCO:
        example = replace(example, toco=example.toco * np.nan)
    if rng.random() < OTHER_MONITOR:
        example = _from_another_monitor(rng, example)
    return through_paper(rng, example) if rng.random() < PAPER else example


def with_mother_near(rng: Generator, example: Example, where: Mask) -> Example:
    """The second channel is moved to the level of the true rate `where`, as a twin's or a fast mother's may lie.

    A rate is hers when it rises and falls with hers, not when it is merely as fast.
    """
    gaps = (example.fhr - example.mhr)[where]
    if np.isnan(gaps).all():
        return example
    true = example.label < 0
    mhr = example.mhr + np.nanmedian(gaps) + rng.normal(0, 5)
    return replace(example, fhr=np.where(true, example.fhr, np.nan), mhr=mhr, label=example.label * true)


def _part(rng: Generator, recording: Example) -> Example:
    """At another pace and level, with the mother's channel earlier or later."""
    pace, last = np.exp(rng.uniform(-0.15, 0.15)), len(recording.fhr) - 1
    count = min(int(last / pace), LONGEST_SAMPLES)
    middle = rng.choice(np.flatnonzero(recording.label))
    first = np.clip(middle - rng.uniform(0, count * pace), 0, max(0, last - count * pace))
    index = (first + np.arange(count) * pace).astype(int)
    delayed = (index + int(rng.uniform(-3, 6) * SAMPLE_RATE_HZ)).clip(0, last)
    gain, shift_bpm = np.exp(rng.normal(0, 0.08)), rng.normal(0, 4)
    fhr, mhr = (
        USUAL_BPM + gain * (bpm - USUAL_BPM) + shift_bpm for bpm in (recording.fhr[index], recording.mhr[delayed])
    )
    toco = recording.toco[index] * np.exp(rng.normal(0, 0.3))
    return Example(recording.name, fhr, mhr, toco, recording.label[index])


def _with_fetus_of(rng: Generator, example: Example, other: Example) -> Example:
    """The false signal stays, with the mother and her contractions, and the rest is another's true signal."""
    count = min(len(example.fhr), len(other.fhr))
    false = example.label[:count] > 0
    near = uniform_filter1d(false * 1.0, int(rng.integers(3, 60))) > 1e-6
    true = (other.label[:count] < 0) & ~near
    if true.sum() < count / 8:
        return example
    fhr = np.select([false, true], [example.fhr[:count], other.fhr[:count]], np.nan)
    label = np.select([false, true], [example.label[:count], other.label[:count]])
    return Example(example.name, fhr, example.mhr[:count], example.toco[:count], label)


def _miscounted(rng: Generator, example: Example) -> Example:
    """For a few short spells the monitor counts every other beat, or each beat twice. The labels have few halves."""
    fhr, label = example.fhr.copy(), example.label.copy()
    for start in rng.integers(len(fhr), size=rng.integers(1, 8)):
        length, before, after = (rng.uniform((4, 0, 0), (45, 6, 6)) * SAMPLE_RATE_HZ).astype(int)
        spell, around = slice(start, start + length), slice(max(0, start - before), start + length + after)
        true = example.label[spell] < 0
        if true.mean() > 0.5:
            factor = 0.5 if 2 * example.fhr[spell][true].mean() > FASTEST_BPM else 2
            fhr[around], label[around] = np.nan, 0
            fhr[spell], label[spell] = np.where(true, factor * example.fhr[spell], np.nan), FALSE * true
    return replace(example, fhr=fhr, label=label)


def _with_other_variability(rng: Generator, example: Example) -> Example:
    """Or the networks would learn each heart by its variability."""
    line = unbroken_line(example.fhr)
    ripple = line - uniform_filter1d(line, int(rng.integers(3, 40)) | 1, mode="nearest")
    return replace(example, fhr=example.fhr + ripple * np.expm1(rng.normal(0, 0.3)))


def _from_another_monitor(rng: Generator, example: Example) -> Example:
    """Rougher, in whole beats, and with each value held for up to 2 s."""
    count, held = len(example.fhr), rng.choice((1, 2, 4, 8))
    index = np.arange(count) // held * held
    fhr = np.round(example.fhr + rng.uniform(0, 1.5) * smooth_noise(rng, count, rng.uniform(1, 3)))
    return replace(example, fhr=fhr[index], label=example.label[index])
