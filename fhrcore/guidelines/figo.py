"""FIGO 2015."""

from fhrcore.guidelines import deceleration_types as shape
from fhrcore.guidelines.conditions import Baseline, Sinusoidal, Variability, WithVariability
from fhrcore.guidelines.deceleration_conditions import FlatWithin, Hidden, Persistent, Repetitive, Single, unpaired
from fhrcore.guidelines.safeguards import safeguards
from fhrcore.guidelines.table import Grade, Guideline, Rule

PROLONGED_S = 180
TYPED = ("early", "variable", "late", "prolonged", "gradual")
# One that is mostly lost has no type or sure length, and is a deceleration all the same.
ANY = (*TYPED, "uncertain")
LATE_OR_PROLONGED = ("late", "prolonged")

FIGO = Guideline(
    name="figo",
    title="FIGO 2015",
    grades=("normal", "suspicious", "pathological"),
    categories=("normal", "suspicious", "pathological"),
    types=(
        ("uncertain", shape.mostly_lost),
        ("prolonged", lambda each, features: each.dip.duration_s > PROLONGED_S and not shape.too_small(each, features)),
        ("late", shape.late),
        ("minor", shape.too_small),
        ("early", shape.early),
        ("gradual", shape.gradual_without_contraction),
        ("variable", shape.always),
    ),
    rules=(
        Rule("baseline", Grade.PATHOLOGICAL, Baseline(below=100)),
        Rule("baseline", Grade.SUSPICIOUS, Baseline(below=110)),
        Rule("baseline", Grade.SUSPICIOUS, Baseline(above=160)),
        Rule("variability", Grade.PATHOLOGICAL, Variability(below=5, for_min=50), ("reduced variability", 50)),
        Rule("variability", Grade.PATHOLOGICAL, FlatWithin(TYPED, over_min=3)),
        Rule("variability", Grade.PATHOLOGICAL, Variability(above=25, for_min=30), ("increased variability", 30)),
        Rule("variability", Grade.PATHOLOGICAL, Sinusoidal(30, without_accelerations=True), ("sinusoidal pattern", 30)),
        Rule("variability", Grade.SUSPICIOUS, Variability(below=5)),
        Rule("variability", Grade.SUSPICIOUS, Variability(above=25)),
        Rule("variability", Grade.UNJUDGED, FlatWithin(ANY, over_min=3, unseen=True)),
        Rule("variability", Grade.UNJUDGED, Sinusoidal(5, without_accelerations=True, unfinished=True)),
        Rule("decelerations", Grade.PATHOLOGICAL, Single(TYPED, over_min=5)),
        Rule("decelerations", Grade.PATHOLOGICAL, Persistent(LATE_OR_PROLONGED, 30), ("late decelerations", 30)),
        Rule("decelerations", Grade.PATHOLOGICAL, WithVariability(Persistent(LATE_OR_PROLONGED, 20), 5, "reduced")),
        Rule("decelerations", Grade.SUSPICIOUS, Persistent(ANY, 20)),
        Rule("decelerations", Grade.SUSPICIOUS, Repetitive(ANY)),
        *unpaired(ANY),
        Rule("decelerations", Grade.UNJUDGED, Hidden(ANY)),
        *safeguards(5),
    ),
)
