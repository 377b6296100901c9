"""The RCOG table of 2001, as revised in 2007."""

from fhrcore.features.spans import MINUTE_S
from fhrcore.guidelines import deceleration_types as shape
from fhrcore.guidelines.conditions import BETWEEN_ROWS, Baseline, Because, Sinusoidal, Variability, no_accelerations
from fhrcore.guidelines.deceleration_conditions import Hidden, Persistent, Present, Repetitive, Single, unpaired
from fhrcore.guidelines.safeguards import obscured_decelerations, safeguards
from fhrcore.guidelines.table import Grade, Guideline, Rule

# The table does not say from what length a deceleration is prolonged, so NICHD's is taken.
PROLONGED_S = 120
ATYPICAL = ("atypical variable",)
VARIABLE = ("variable", *ATYPICAL)
NON_REASSURING, ABNORMAL = Grade.SUSPICIOUS, Grade.PATHOLOGICAL

RCOG = Guideline(
    name="rcog",
    title="RCOG 2007",
    grades=("reassuring", "non-reassuring", "abnormal"),
    categories=("normal", "suspicious", "pathological"),
    suspicious_limit=2,
    types=(
        ("uncertain", shape.mostly_lost),
        ("prolonged", shape.lasting_from(PROLONGED_S)),
        ("late", shape.late_and_not_early),
        ("minor", shape.too_small),
        ("early", shape.early),
        ("gradual", shape.gradual_without_contraction),
        ("atypical variable", lambda each, features: bool(shape.atypical_signs(each, features))),
        ("variable", shape.always),
    ),
    rules=(
        Rule("baseline", ABNORMAL, Baseline(below=100)),
        Rule("baseline", ABNORMAL, Baseline(above=180)),
        Rule("baseline", ABNORMAL, Sinusoidal(10, inclusive=True)),
        Rule("baseline", NON_REASSURING, Baseline(below=110)),
        Rule("baseline", NON_REASSURING, Baseline(above=160)),
        Rule("baseline", Grade.UNJUDGED, Sinusoidal(5, unfinished=True)),
        Rule("variability", ABNORMAL, Variability(below=5, for_min=90), ("abnormal variability", 90)),
        Rule(
            "variability", NON_REASSURING, Variability(below=5, for_min=40, inclusive=True), ("reduced variability", 40)
        ),
        Rule("variability", Grade.UNJUDGED, Because(Variability(below=5), BETWEEN_ROWS)),
        Rule("decelerations", ABNORMAL, Single(("prolonged",), over_min=3)),
        Rule("decelerations", ABNORMAL, Persistent(("late",), 30, any_share=True), ("late decelerations", 30)),
        Rule(
            "decelerations", ABNORMAL, Persistent((*ATYPICAL, "late", "prolonged"), 30), ("atypical decelerations", 30)
        ),
        Rule("decelerations", NON_REASSURING, Single(("prolonged",))),
        Rule("decelerations", NON_REASSURING, Persistent(VARIABLE, 90), ("variable decelerations", 90)),
        Rule("decelerations", Grade.UNJUDGED, Because(Repetitive((*VARIABLE, "late")), BETWEEN_ROWS)),
        Rule("decelerations", Grade.UNJUDGED, Because(Present(("late",), fewest=2), BETWEEN_ROWS)),
        *unpaired((*VARIABLE, "late", "gradual", "uncertain")),
        Rule("decelerations", Grade.UNJUDGED, Hidden((*VARIABLE, "late"))),
        Rule("decelerations", Grade.UNJUDGED, obscured_decelerations),
        Rule("accelerations", Grade.REMARK, no_accelerations),
        *safeguards(PROLONGED_S / MINUTE_S),
    ),
)
