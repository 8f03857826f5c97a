"""Users' text stays text, in LaTeX and in Markdown."""

import re
import unicodedata

_LATEX = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "ß": r"{\ss}",
    "ø": r"{\o}",
    "ł": r"{\l}",
    "P̌": r"$\check{P}$",
    "H̃": r"$\widetilde{H}$",
}
_SYMBOLS = {"−": "-", "×": r"\times", "·": r"\cdot", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "∞": r"\infty"}
_SYMBOLS |= {"²": "{}^2", "³": "{}^3", "′": "{}'", "⁻": "{}^-", "Λ": r"\Lambda"}
_SYMBOLS |= {letter: "\\" + unicodedata.name(letter).split()[-1].title() for letter in "ΓΔΘΞΠΣΦΨΩ"}
_LATEX |= {character: f"${latex}$" for character, latex in _SYMBOLS.items()}
# A word with more than this may break anywhere, since TeX could not hyphenate it within a narrow column.
_LONGEST_WORD, _LONGEST_ESCAPED_WORD = 18, 40  # characters
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def greek_name(character: str) -> str | None:
    name = unicodedata.name(character, "").removeprefix("GREEK SMALL LETTER ")
    return name.lower().replace("lamda", "lambda") if "α" <= character <= "ω" and character not in "ος" else None


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    letter, marks = character[0], character[1:]
    if marks and letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    if not marks and (greek := greek_name(letter)):
        return f"$\\{greek}$"
    # pdflatex has no glyph for anything else, and stops at it.
    return character if " " <= character <= "~" and not marks else "".join(f"{{[U+{ord(c):04X}]}}" for c in character)


def latex_text(text: str) -> str:
    r"""Text that pdflatex prints as it stands, and can break.

    >>> print(latex_text("50% of q_1 & Erdős"))
    50\% of q\_1 \& Erd\H{o}s
    """
    words = []
    for word in unicodedata.normalize("NFD", text).replace("=\u0338", "≠").split():
        characters = [_latex_character(c) for c in re.findall(".[\u0300-\u036f]*", word)]
        is_long = len(characters) > _LONGEST_WORD or len("".join(characters)) > _LONGEST_ESCAPED_WORD
        words.append((r"\allowbreak{}" if is_long else "").join(characters))
    return " ".join(words)


def markdown_text(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|$#~])", r"\\\1", text)


def terminal_text(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
