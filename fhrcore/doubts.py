"""Doubts about a reading as a whole, whatever its source."""

from dataclasses import dataclass
from typing import Any

from fhrcore.events import Event


@dataclass(frozen=True)
class ReadingWarning:
    """Something to know before using a reading. `spans` are the times concerned; none means all of it."""

    code: str
    message: str
    needs_review: bool = True
    spans: tuple[Event, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "message": self.message,
            "needs_review": self.needs_review,
            "spans_s": [[round(span.start, 2), round(span.end, 2)] for span in self.spans],
        }
