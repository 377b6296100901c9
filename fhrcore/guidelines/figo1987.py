"""FIGO 1987, in labour: the rules by which most archived strips were read in their own time."""

from fhrcore.detection import EVENT_HEIGHT_BPM
from fhrcore.features import Deceleration, Features
from fhrcore.features.limits import LOW_BPM
from fhrcore.features.spans import MINUTE_S
from fhrcore.guidelines import deceleration_types as shape
from fhrcore.guidelines.conditions import BETWEEN_ROWS, Baseline, Because, Sinusoidal, Variability
from fhrcore.guidelines.deceleration_conditions import (
    FEWEST_REPEATS,
    Hidden,
    Persistent,
    Present,
    Repetitive,
    Single,
    unpaired,
)
from fhrcore.guidelines.safeguards import UnseenFall, safeguards
from fhrcore.guidelines.table import Grade, Guideline, Rule

LEAST_HELD_S = 10
NOT_EARLY = ("variable", "severe", "late", "prolonged", "uncertain")
# The text has no figures for these. Severe is as in the textbooks, and prolonged as FIGO itself later defined it.
SEVERE_S, SEVERE_NADIR_BPM = 60, 70
PROLONGED_S = 180
SINUSOID = Sinusoidal(20, inclusive=True, cycles_per_min=(2, 5.99), least_band_bpm=10)


def _severe(each: Deceleration, features: Features) -> bool:
    return each.seen.duration_s > SEVERE_S and each.nadir_bpm < SEVERE_NADIR_BPM


def _late(each: Deceleration, features: Features) -> bool:
    """Of the uniform shape that the word then meant. One that falls abruptly is variable, however it recovers."""
    # A rounded fall of 30 s covers half its depth in its steepest 10. Less than 15 bpm of that may be variability.
    abrupt = each.fall_s <= shape.GRADUAL_S or each.steepest_bpm > max(EVENT_HEIGHT_BPM, each.depth_bpm / 2)
    return not abrupt and shape.late_and_not_early(each, features)


def _minor(each: Deceleration, features: Features) -> bool:
    """However long it lasts. But on a flat trace a late one may be shallow."""
    return each.held_s < LEAST_HELD_S and not (_late(each, features) and features.is_quiet_around(each))


FIGO_1987 = Guideline(
    name="figo1987",
    title="FIGO 1987",
    grades=("normal", "suspicious", "pathological"),
    categories=("normal", "suspicious", "pathological"),
    types=(
        ("uncertain", shape.mostly_lost),
        ("minor", _minor),
        ("prolonged", shape.lasting_from(PROLONGED_S)),
        ("severe", _severe),
        ("late", _late),
        ("early", shape.early),
        ("gradual", shape.gradual_and_maybe_early),
        ("variable", shape.always),
    ),
    rules=(
        Rule("baseline", Grade.PATHOLOGICAL, Baseline(below=100)),
        Rule("baseline", Grade.PATHOLOGICAL, Baseline(above=170)),
        Rule("baseline", Grade.SUSPICIOUS, Baseline(below=110)),
        Rule("baseline", Grade.SUSPICIOUS, Baseline(above=150)),
        Rule("variability", Grade.PATHOLOGICAL, Variability(below=5, for_min=40), ("reduced variability", 40)),
        Rule("variability", Grade.PATHOLOGICAL, SINUSOID, ("sinusoidal pattern", 20)),
        Rule("variability", Grade.SUSPICIOUS, Variability(below=10, for_min=40, called="low")),
        Rule("variability", Grade.SUSPICIOUS, Variability(above=25)),
        Rule("variability", Grade.UNJUDGED, Because(Variability(below=5), BETWEEN_ROWS)),
        Rule("variability", Grade.UNJUDGED, Because(Sinusoidal(20, inclusive=True), "too small for the table")),
        Rule("variability", Grade.UNJUDGED, Sinusoidal(5, unfinished=True)),
        Rule("decelerations", Grade.PATHOLOGICAL, Single(("prolonged",), PROLONGED_S / MINUTE_S)),
        Rule("decelerations", Grade.PATHOLOGICAL, Single(("severe",))),
        Rule("decelerations", Grade.PATHOLOGICAL, Present(("late",), FEWEST_REPEATS)),
        Rule("decelerations", Grade.SUSPICIOUS, Present(("late",))),
        # The text does not say how many variable ones it takes, so they are counted as in FIGO's later table.
        Rule("decelerations", Grade.SUSPICIOUS, Persistent(NOT_EARLY, 20)),
        Rule("decelerations", Grade.SUSPICIOUS, Repetitive(NOT_EARLY)),
        *unpaired((*NOT_EARLY, "gradual")),
        Rule("decelerations", Grade.UNJUDGED, Hidden(NOT_EARLY)),
        Rule("decelerations", Grade.UNJUDGED, Because(Present(("gradual",)), "neither early nor late by the TOCO")),
        Rule("decelerations", Grade.REMARK, Because(Present(("variable",)), "not repetitive")),
        Rule("decelerations", Grade.UNJUDGED, UnseenFall(SEVERE_S / MINUTE_S, below_bpm=LOW_BPM)),
        *safeguards(PROLONGED_S / MINUTE_S),
    ),
)
