"""Several values of a repeatable flag in one word, as in `--wait 2us,5us`."""

import logging
import re

from qcc_sim.errors import ArgumentError

# The placeholders of flags whose single value holds no comma, unlike weights or a file's name.
SCALARS = frozenset({"BASIS", "N", "NAME", "P", "PAULI", "R", "RATIO", "TIME"})

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")
_DECIMAL_COMMA = re.compile(r"(\d+),(\d+[^\d.,][^.,]*|\d+)")


def listed_values(flag: str, placeholder: str, word: str) -> list[str]:
    """Split a word at its commas, unless they may be part of one number.

    >>> listed_values("--p", "P", "0.01, 0.1"), listed_values("--rounds", "N", "1,000")
    (['0.01', '0.1'], ['1,000'])
    """
    if placeholder not in SCALARS or "," not in word:
        return [word]
    log, word = logging.getLogger("qcc_sim"), word.strip()
    if placeholder == "N" and _THOUSANDS.fullmatch(word):
        if not re.search(",0", word):
            log.warning("Reading %s %s as one number. For several, repeat the flag.", flag, word)
        return [word]
    if placeholder != "N" and (number := _DECIMAL_COMMA.fullmatch(word)):
        first, second = number.groups()
        if placeholder != "TIME" or first != "0" or second.startswith("0"):
            raise ArgumentError(
                f"{flag} {word} could be one number or two. Write {first}.{second}, or repeat the "
                "flag."
            )
        log.warning("Reading %s %s as 0 and %s. A decimal takes a point.", flag, word, second)
    if re.search(r",0\d", word):
        raise ArgumentError(f"{flag} {word} seems to hold a decimal comma. Write a point.")
    return [value.strip() for value in word.rstrip(",").split(",")]
