"""What the heading of a column, or the name of a signal or a variable, says that it holds."""

import re
import unicodedata

# `other_heart` is the name under which a separate heart is written, so that it never reads as a second sensor.
CHANNELS = {
    "fhr1": ("fhr", "fhr1bpm", "fhrbpm", "bpm", "hr", "hr1", "heartrate", "fetalheartrate", "foetalheartrate"),
    "fhr2": ("fhr2bpm", "hr2"),
    "other_heart": ("otherheart", "otherheartbpm", "twin"),
    "mhr": ("mhrbpm", "maternalheartrate"),
    "toco": ("uc", "ua", "uterineactivity", "uterinecontractions", "contractions"),
}
TIMES = {
    "time_s": ("t_s", "s", "sec", "secs", "seconds", "time_sec", "time_secs", "time_seconds", "elapsed_s"),
    "time_ms": ("t_ms", "ms", "milliseconds", "time_msec", "time_milliseconds", "timestamp_ms", "elapsed_ms"),
    "time_min": ("t_min", "min", "minutes", "time_mins", "time_minutes", "elapsed_min"),
    "time_h": ("t_h", "hours", "time_hours", "elapsed_h"),
    "time": ("t", "elapsed", "elapsed_time", "timestamp", "datetime", "clock"),
}
FACTS = {
    "start_time": (),
    "sample_rate": ("fs", "sr", "srate", "sfreq", "fs_hz", "sample_rate_hz", "sampling_rate", "sampling_frequency"),
}
RUN_TOGETHER = re.compile(r"\b(u[ca](?=data|sig|val|raw)|(?:fo?etal|maternal)(?=hr|heart))", re.IGNORECASE)
UNIT_IN_BRACKETS = re.compile(r"[(\[].*[)\]]")

# Each pattern is matched against the heading's words, in lower case, without accents and parted by single spaces.
MOTHER = re.compile(r"\b(m ?hr|mhf|rcm|fcm|mat|matern\w*|mother\w*|mutter\w*|mum|mom)\b|母")
FETUS = re.compile(r"\b(fhr\w*|f hr|fhf|fcf|rcf|bcf|fhs|fo?etal\w*|fo?etus|baby|чсс\w*)\b|胎心|胎児心拍")
HEART = re.compile(
    r"\b(hr|hf|fc|bpm|spm|lpm|heart\w*|herz\w*|hart\w*|cardia\w*|puls\w*|[fm]h[rf]\w*|[frb]c[fm])\b|[чс]сс|心"
)
WOMB = re.compile(
    r"\b(to[ck]o\w*|uc|ua|up|cu|iupc?|uter\w*|womb|contra[cz]\w*|kontra\w*|wehen\w*|weeen|skurcz\w*|токо\w*)\b|"
    r"^(au|du|pressure)( mm ?hg)?$|宫缩|陣痛"
)
SECOND = re.compile(r"(\b(2|b|ii|second)\b|\bfhrb\b)(?! hz)")
DERIVED = re.compile(r"\b(base\w*|qual\w*|flags?|std|sd|var\w*|[sl]tv|label\w*|mask\w*)\b")
NOT_THE_SIGNAL = re.compile(
    rf"{DERIVED.pattern}|\b(bl|sq|sqi|q|mode\w*|status|valid\w*|conf\w*|max|count\w*|n|num\w*|pred\w*|acc\w*|dec\w*|"
    r"loss|lost|missing|diff\w*|delta|class\w*|id|source|type|is|has|peaks?|events?|onset|start|end|duration|"
    r"movements?|sp ?o|blood|fs|offset|gain)\b"
)
TIME_WORD = re.compile(r"time|zeit|temp[so]|tiempo|tijd|czas|\btid\b|\bcas\b|\bhora|heure|elapsed|время|时间|時間")
TIME_UNITS = {
    "time_ms": re.compile(r"\b(ms|msecs?|millis\w*)\b"),
    "time_s": re.compile(r"\b(s|se[ck]s?|se[ckg][ou]nd\w+|second|сек\w*)\b|秒"),
    "time_min": re.compile(r"\b(mins?|minut\w*|мин\w*)\b"),
    "time_h": re.compile(r"\b(h|hours?|hrs|stunden)\b"),
}
COUNTER = re.compile(
    r"^$|^column \d+$|\b(unnamed|index|idx|i|n|no|nr|num\w*|id|rows?|samples?|frames?|count\w*|seq\w*)\b"
)


def plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


_ROLES = {plain(spelling): role for role, others in (CHANNELS | TIMES | FACTS).items() for spelling in (role, *others)}


def exact_role(heading: str) -> str | None:
    """Case, spaces and punctuation do not matter, nor does what is in brackets, unless it says more than a unit."""
    if role := _ROLES.get(plain(heading)):
        return role
    role = _ROLES.get(plain(UNIT_IN_BRACKETS.sub("", heading[:200])))
    if role == "time":
        return time_unit(heading) or role
    other = likely_channel(heading) not in (role, None) or DERIVED.search(words(heading))
    return None if role in CHANNELS and other else role


def likely_channel(heading: str) -> str | None:
    """The channel that a heading's words point to, as in `Toco_value` or `FHF 2 [S/min]`."""
    text = words(heading)
    heart, womb = HEART.search(text) or re.fullmatch(r"(fetal|baby|fhs)( \w)?", text), WOMB.search(text)
    if NOT_THE_SIGNAL.search(text) or bool(heart) == bool(womb):
        return None
    if womb:
        return "toco"
    if MOTHER.search(text):
        return "mhr"
    if FETUS.search(text) or re.search(r"\b(hr|heart ?rate|herzfrequenz)\b", text):
        return "fhr2" if SECOND.search(text) else "fhr1"
    return None


def time_unit(heading: str) -> str | None:
    """The role of a column of times, if its heading names one unit."""
    named = [role for role, pattern in TIME_UNITS.items() if pattern.search(words(heading))]
    return named[0] if len(named) == 1 else None


def speaks_of_time(heading: str) -> bool:
    text = words(heading)
    return bool(TIME_WORD.search(text) or (time_unit(heading) and not (HEART.search(text) or WOMB.search(text))))


def counts_rows(heading: str) -> bool:
    return bool(COUNTER.search(words(heading))) and not speaks_of_time(heading)


def words(heading: str) -> str:
    bare = "".join(
        letter for letter in unicodedata.normalize("NFKD", heading[:200]) if not unicodedata.combining(letter)
    )
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", bare)
    parted = RUN_TOGETHER.sub(r"\1 ", parted)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", parted.casefold()))
