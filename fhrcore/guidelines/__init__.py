"""The guidelines, each a table in a module of its own. docs/guidelines.md gives the choices that they leave open."""

from fhrcore.errors import UsageError
from fhrcore.guidelines.classify import Classification, Finding, Verdict, classify
from fhrcore.guidelines.figo import FIGO
from fhrcore.guidelines.figo1987 import FIGO_1987
from fhrcore.guidelines.nice import NICE
from fhrcore.guidelines.nichd import NICHD
from fhrcore.guidelines.rcog import RCOG
from fhrcore.guidelines.table import Grade, Guideline

__all__ = [
    "DEFAULT_GUIDELINE",
    "GUIDELINES",
    "Classification",
    "Finding",
    "Grade",
    "Guideline",
    "Verdict",
    "classify",
    "get_guideline",
]

GUIDELINES = {guideline.name: guideline for guideline in (FIGO, RCOG, NICHD, NICE, FIGO_1987)}
DEFAULT_GUIDELINE = FIGO.name


def get_guideline(name: str | None = None) -> Guideline:
    """The guideline of that name, or the default for None."""
    name = name or DEFAULT_GUIDELINE
    if name.lower() not in GUIDELINES:
        raise UsageError(f"there is no guideline {name!r}; choose from {', '.join(GUIDELINES)}")
    return GUIDELINES[name.lower()]
