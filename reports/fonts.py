"""Fonts for names that the plot's own font cannot draw, such as Chinese ones."""

from contextlib import suppress
from functools import cache
from typing import TypeVar

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from rotawatt.model.values.notes import note

Drawn = TypeVar("Drawn", bound=Artist)


def drawable(text: str) -> str:
    """`text`, with "?" for each letter that no installed font has."""
    missing = _missing(text, FontProperties())
    if lacking := {ord(letter): "?" for letter in missing if not _family_with(letter)}:
        _ask_for_a_font()
    return text.translate(lacking)


def with_fonts(drawn: Drawn) -> Drawn:
    """`drawn`, each of whose texts falls back on installed fonts where it must."""
    for text in drawn.findobj(Text):
        if missing := _missing(text.get_text(), text.get_fontproperties()):
            families = [*text.get_fontfamily(), *filter(None, map(_family_with, missing))]
            text.set_fontfamily(list(dict.fromkeys(families)))
            text.set_text(drawable(text.get_text()))
    return drawn


def _missing(text: str, font: FontProperties) -> list[str]:
    return [letter for letter in text if not (letter.isascii() or letter in _letters(font_manager.findfont(font)))]


@cache
def _letters(file: str) -> frozenset[str]:
    with suppress(OSError, RuntimeError):  # removed since Matplotlib listed it, or not a font that it can read
        return frozenset(map(chr, font_manager.get_font(file).get_charmap()))
    return frozenset()


@cache
def _family_with(letter: str) -> str | None:
    return next((font.name for font in _installed() if letter in _letters(font.fname)), None)


@cache
def _installed() -> list[font_manager.FontEntry]:
    """The upright fonts, sans-serif first, with any that came after Matplotlib made its list."""
    manager = font_manager.fontManager
    for file in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError):
            manager.addfont(file)
    upright = [font for font in manager.ttflist if font.style == "normal" and "Last Resort" not in font.name]
    return sorted(upright, key=lambda font: ("Sans" not in font.name, font.weight != 400, font.name))


@cache
def _ask_for_a_font() -> None:
    note(
        'No installed font has some letters of a name, so the plot shows "?". For Chinese, Japanese or Korean, '
        "install Noto Sans CJK (on Debian: apt install fonts-noto-cjk)."
    )
