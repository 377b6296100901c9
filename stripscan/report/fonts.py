"""Fonts for names in any script, from those that the computer has."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager

USUAL_FAMILY = "DejaVu Sans"
# These draw a box with a sign for every letter.
NO_REAL_LETTERS = ("Last Resort", "LastResort", ".LastResort")
PLAIN_WEIGHT = 400


def drawable(text: str) -> tuple[str, list[str]]:
    """The text and the font families that draw it. A letter that no font has is given as its number, such as <80CE>.

    Two names that differ therefore never look the same.
    """
    found = {letter: _family_with(letter) for letter in text}
    shown = "".join(letter if found[letter] else f"<{ord(letter):04X}>" for letter in text)
    return shown, list(dict.fromkeys([USUAL_FAMILY, *filter(None, found.values())]))


@cache
def _family_with(letter: str) -> str | None:
    if letter.isascii() or ord(letter) in _letters_of(USUAL_FAMILY):
        return USUAL_FAMILY
    return next((family for family in _families() if ord(letter) in _letters_of(family)), None)


@cache
def _families() -> list[str]:
    """Those without serifs first. A PDF embeds TrueType outlines best."""
    # Matplotlib lists the fonts once, and does not notice those that are installed afterwards.
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in font_manager.fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            font_manager.fontManager.addfont(path)
    fonts = [font for font in font_manager.fontManager.ttflist if not font.name.startswith(NO_REAL_LETTERS)]
    fonts = [font for font in fonts if font.style == "normal" and font.weight == PLAIN_WEIGHT]
    fonts.sort(key=lambda font: (font.fname.lower().endswith(".otf"), "sans" not in font.name.lower(), font.name))
    return list(dict.fromkeys(font.name for font in fonts))


@cache
def _letters_of(family: str) -> frozenset[int]:
    try:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)
        font = font_manager.get_font(path)
    except (OSError, RuntimeError, ValueError):
        # A font that was removed since Matplotlib listed it, or one that is only pictures.
        return frozenset()
    return frozenset(font.get_charmap())
