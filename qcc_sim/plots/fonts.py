"""Fonts for labels in scripts that matplotlib's own font lacks."""

import logging
from functools import cache

import matplotlib as mpl
from matplotlib import font_manager

# Fonts of Chinese, Japanese and Korean that come with Linux, macOS or Windows.
_FALLBACKS = (
    *("Droid Sans Fallback", "WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "Noto Sans CJK JP"),
    *("Arial Unicode MS", "Hiragino Sans GB", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic"),
)


def font_families() -> list[str]:
    """Return the user's choice of fonts, and after it those of the fallbacks that are installed."""
    installed = set(font_manager.get_font_names())
    chosen = mpl.rcParams["font.family"]
    return [*chosen, *(name for name in _FALLBACKS if name in installed and name not in chosen)]


def drawable(text: str) -> str:
    """Spell out each letter that no font has, so that two labels never show as the same boxes."""
    if text.isascii():
        return text
    find = font_manager.findfont
    files = [
        find(font_manager.FontProperties(family=[family])) for family in mpl.rcParams["font.family"]
    ]
    fonts = [font_manager.get_font(file) for file in files]
    shown = "".join(
        letter
        if letter.isascii() or any(font.get_char_index(ord(letter)) for font in fonts)
        else f"<U+{ord(letter):04X}>"
        for letter in text
    )
    if shown != text:
        _announce(text)
    return shown


@cache
def _announce(text: str) -> None:
    logging.getLogger("qcc_sim").warning(
        "No font has all letters of %r, so the plot gives their numbers. Install one that has, and "
        "add it to matplotlib's font.family.",
        text,
    )
