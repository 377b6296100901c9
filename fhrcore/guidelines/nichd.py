"""NICHD 2008, as ACOG uses it."""

from fhrcore.detection import EVENT_DURATION_S, EVENT_HEIGHT_BPM
from fhrcore.features import Acceleration, Deceleration, Features
from fhrcore.guidelines import deceleration_types as shape
from fhrcore.guidelines.conditions import Baseline, Because, Sinusoidal, Variability, WithVariability
from fhrcore.guidelines.deceleration_conditions import Hidden, Present, Recurrent, Single
from fhrcore.guidelines.safeguards import safeguards
from fhrcore.guidelines.table import Grade, Guideline, Rule

PROLONGED_S, BASELINE_CHANGE_S = 120, 600
# "Undetectable" has no number in the text. The other limits are whole numbers, so 5.4 is minimal and 25.5 marked.
ABSENT_BPM, MINIMAL_BPM, MARKED_BPM = 2, 5.5, 25.45
LATE_OR_VARIABLE = ("late", "variable")
II, III = Grade.SUSPICIOUS, Grade.PATHOLOGICAL


def acceleration_type(acceleration: Acceleration) -> str:
    """FIGO defines an acceleration in the same way, and has no name for a prolonged one."""
    if acceleration.duration_s >= BASELINE_CHANGE_S:
        return "baseline change"
    if acceleration.rise_s > shape.GRADUAL_S:
        return "gradual"
    return "prolonged" if acceleration.duration_s >= PROLONGED_S else "abrupt"


def _large(each: Deceleration) -> bool:
    return each.depth_bpm >= EVENT_HEIGHT_BPM and each.duration_s >= EVENT_DURATION_S


def _gradual(each: Deceleration) -> bool:
    return each.fall_s >= shape.GRADUAL_S


def _prolonged(each: Deceleration, features: Features) -> bool:
    return _large(each) and each.dip.duration_s >= PROLONGED_S


NICHD = Guideline(
    name="nichd",
    title="NICHD 2008",
    grades=("I", "II", "III"),
    categories=("I", "II", "III"),
    types=(
        ("uncertain", shape.mostly_lost),
        ("prolonged", _prolonged),
        ("late", lambda each, _: _gradual(each) and shape.nadir_after_peak(each)),
        ("early", lambda each, _: _gradual(each) and shape.nadir_at_peak(each)),
        ("minor", lambda each, _: not _large(each)),
        ("gradual", lambda each, _: _gradual(each)),
        ("variable", shape.always),
    ),
    rules=(
        Rule("baseline", III, WithVariability(Baseline(below=110, rounded_to=5), ABSENT_BPM, "absent")),
        Rule("baseline", II, Baseline(below=110, rounded_to=5)),
        Rule("baseline", II, Baseline(above=160, rounded_to=5)),
        Rule("variability", III, Sinusoidal(20, inclusive=True), ("sinusoidal pattern", 20)),
        Rule("variability", II, Variability(below=ABSENT_BPM, called="absent")),
        Rule("variability", II, Variability(below=MINIMAL_BPM, called="minimal")),
        Rule("variability", II, Variability(above=MARKED_BPM, called="marked")),
        Rule("variability", Grade.UNJUDGED, Sinusoidal(5, unfinished=True)),
        Rule("decelerations", III, WithVariability(Recurrent(LATE_OR_VARIABLE), ABSENT_BPM, "absent")),
        Rule("decelerations", II, Single(("prolonged",))),
        Rule("decelerations", II, Present(LATE_OR_VARIABLE)),
        Rule("decelerations", Grade.UNJUDGED, Because(Present(("gradual",)), "neither early nor late by the TOCO")),
        Rule("decelerations", Grade.UNJUDGED, Because(Present(("uncertain",)), "the signal is mostly lost")),
        Rule("decelerations", Grade.UNJUDGED, Hidden(LATE_OR_VARIABLE)),
        *safeguards(0),
    ),
)
