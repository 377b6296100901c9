"""The form in which a guideline is written down: a table of deceleration types and a table of rules."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Protocol, TypeVar

from fhrcore.events import Event
from fhrcore.features import Deceleration, Features, Period

T = TypeVar("T")


class Grade(IntEnum):
    """From best to worst. REMARK is normal by the table but worth saying; UNJUDGED is never called normal."""

    NORMAL = 0
    REMARK = 1
    UNJUDGED = 2
    SUSPICIOUS = 3
    PATHOLOGICAL = 4


SEVERITIES = (Grade.NORMAL, Grade.SUSPICIOUS, Grade.PATHOLOGICAL)


@dataclass(frozen=True)
class Sighting:
    """Something that was seen, in words with its figures, and when."""

    text: str
    span: Event


class Condition(Protocol):
    def __call__(self, chart: "Chart", period: Period) -> Iterable[Sighting]: ...


@dataclass(frozen=True)
class Rule:
    """`needs` names a rule that asks for a length of trace, with its minutes, so that a shorter strip can say so."""

    feature: str
    grade: Grade
    condition: Condition
    needs: tuple[str, float] | None = None


@dataclass(frozen=True)
class Guideline:
    """`grades` and `categories` are its words for normal, suspicious and pathological.

    A deceleration has the first of the `types` that fits. A feature has the worst grade among the rules that hold, and
    the category is the worst grade of a feature, unless `suspicious_limit` features together make it pathological.
    """

    name: str
    title: str
    grades: tuple[str, str, str]
    categories: tuple[str, str, str]
    types: tuple[tuple[str, Callable[[Deceleration, Features], bool]], ...]
    rules: tuple[Rule, ...]
    suspicious_limit: int | None = None

    @property
    def features(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(rule.feature for rule in self.rules))

    def type_of(self, deceleration: Deceleration, features: Features) -> str:
        return next(name for name, fits in self.types if fits(deceleration, features))

    def grade_name(self, grade: Grade) -> str:
        if grade in SEVERITIES:
            return self.grades[SEVERITIES.index(grade)]
        return "remarked on" if grade is Grade.REMARK else "not judged"

    def category_name(self, grade: Grade) -> str:
        return self.categories[SEVERITIES.index(grade)] if grade in SEVERITIES else "unclassified"


@dataclass(frozen=True, eq=False)
class Chart:
    """A recording as one guideline sees it."""

    features: Features
    types: dict[Deceleration, str]
    _found: dict[Callable[..., Any], Any] = field(default_factory=dict, repr=False)

    def once(self, search: Callable[["Chart"], T]) -> T:
        """The result of a search through the whole recording, which every period of the timeline then shares."""
        if search not in self._found:
            self._found[search] = search(self)
        return self._found[search]

    def of_types(self, types: tuple[str, ...], decelerations: Iterable[Deceleration]) -> list[Deceleration]:
        return [each for each in decelerations if self.types[each] in types]

    def one(self, deceleration: Deceleration) -> str:
        """Such as "an early deceleration"."""
        kind = self.types[deceleration]
        return f"{'an' if kind[0] in 'aeiou' else 'a'} {kind} deceleration"
