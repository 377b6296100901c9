"""Times in words, as they would be read off the strip."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from fhrcore.errors import UsageError
from fhrcore.events import Event

SHORT_SPAN_S, DAY_S = 600, 86_400


@dataclass(frozen=True)
class Clock:
    """The time of day if the start of the recording is known, and otherwise minutes from its start."""

    start_time: datetime | None

    def time_of_day(self, time_s: float) -> str | None:
        return None if self.start_time is None else f"{self.start_time + timedelta(seconds=time_s):%H:%M}"

    def span(self, span: Event) -> str:
        if self.start_time is not None:
            return f"{self.time_of_day(span.start)}–{self.time_of_day(span.end)}"
        digits = 1 if span.duration_s < SHORT_SPAN_S else 0
        return f"minutes {round(span.start / 60, digits):g}–{round(span.end / 60, digits):g}"

    def seconds_at(self, text: str, duration_s: float) -> float:
        """From minutes, such as 12.5, or from the first time that the clock shows a time of day, such as 14:30."""
        try:
            if ":" not in text:
                return float(text.replace(",", ".")) * 60
            shown = datetime.strptime(text.strip(), "%H:%M")
        except ValueError:
            raise UsageError(f"{text!r} is not a time; give minutes, such as 30, or a time such as 14:30") from None
        if self.start_time is None:
            raise UsageError(f"the recording has no clock time to find {text} by; give minutes, or add --start-time")
        ahead_s = (shown - self.start_time.replace(second=0, microsecond=0, tzinfo=None)).seconds
        # An end may overshoot a little, as one in minutes may; a time that is nearer to the start is before it.
        if ahead_s - duration_s > DAY_S - ahead_s:
            raise UsageError(f"{text} is before the recording; give a time within {self.span(Event(0, duration_s))}")
        return max(0, ahead_s - self.start_time.second)


def minutes(duration_s: float) -> str:
    """To a tenth, so that what is over 30 min does not read as 30."""
    return f"{round(duration_s / 60, 1):g} min"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
