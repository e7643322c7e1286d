"""Binary polynomials in x and y, as papers on bicycle codes print them."""

import re

from qcc_sim.arguments import quoted
from qcc_sim.errors import FormatError

Monomial = tuple[int, int]
"""(i, j) is x^i y^j."""

_SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_REWRITES = [
    (r"\\(?:text|math)(?:bf|rm|it)|\\bm|\\[,;! ]|[$&~]", " "),
    (r"^\s*[a-h]_?[12]?\s*(\([a-zπ\\, ]*\))?\s*:?=", ""),
    (r"\\(?:bar|overline)\s*\{?\s*([xy])\s*\}?|([xy])[\u0304\u0305]", r"\1\2'"),
    ("ȳ", "y'"),
    (r"\\?pi|π", "z"),
    (r"\*\*", "^"),
    (r"[−–]", "-"),
    (r"\^\s*[{(]\s*(-?)\s*([0-9]+)\s*[})]", r"^\1\2 "),
    (r"\s*\^\s*", "^"),
    (r"\\cdot|\\times|[·⋅×*{}]", " "),
    (r"(?<!\^)-", "+"),  # In characteristic 2, minus is plus.
    (r"[,;.]\s*$", ""),
]
_FACTOR = re.compile(r"([xyz])(')?(?:\^(-?[0-9]{1,9})|([0-9]{1,9}))?\s*")
_VARIABLES = {"x": (1, 0), "y": (0, 1), "z": (1, 1)}


def parse_monomials(text: str, periods: Monomial) -> list[Monomial]:
    """Read a sum of monomials, where x and y have these periods, and z or π stands for xy.

    >>> parse_monomials("A = 1 + x³ + x^{-1}y^2", (12, 6))
    [(0, 0), (3, 0), (11, 2)]
    """
    words: dict[Monomial, str] = {}
    for word in map(str.strip, _plain(text).split("+")):
        i, j = _exponents(word, text)
        if periods[1] == 1 and "y" in word:
            raise FormatError(
                f"The polynomial {quoted(text)} has a y, but the code has only x. Write a code in "
                "two variables as bb:L:M:A:B."
            )
        monomial = i % periods[0], j % periods[1]
        if monomial in words:
            relations = f"x^{periods[0]} = " + f"y^{periods[1]} = " * (periods[1] > 1)
            raise FormatError(
                f"The terms {words[monomial]} and {word} of {quoted(text)} are equal, since "
                f"{relations}1, and would cancel."
            )
        words[monomial] = word
    return list(words)


def monomials_text(monomials: tuple[Monomial, ...]) -> str:
    """Write a sum of monomials.

    >>> monomials_text(((0, 0), (3, 0), (1, 2)))
    '1+x^3+x*y^2'
    """

    def factors(monomial: Monomial) -> list[str]:
        powers = zip("xy", monomial, strict=True)
        return [name if power == 1 else f"{name}^{power}" for name, power in powers if power]

    return "+".join("*".join(factors(monomial)) or "1" for monomial in monomials)


def _plain(text: str) -> str:
    text = re.sub(f"[{_SUPERSCRIPTS}]+", r"^{\g<0>}", " ".join(text.lower().split()))
    text = text.translate(str.maketrans(_SUPERSCRIPTS, "-0123456789"))
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text


def _exponents(word: str, text: str) -> Monomial:
    if word in ("1", "i"):
        return 0, 0
    if not word or _FACTOR.sub("", word):
        raise FormatError(
            f"Cannot read the term {quoted(word)} of the polynomial {quoted(text)}. Write it as in "
            "1 + x^3 + x^-1*y^2."
        )
    i = j = 0
    for name, bar, raised, appended in _FACTOR.findall(word):
        power = int(raised or appended or 1) * (-1 if bar else 1)
        i, j = i + power * _VARIABLES[name][0], j + power * _VARIABLES[name][1]
    return i, j
