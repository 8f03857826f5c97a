"""The options that several commands share, and the printing of a result."""

from argparse import Namespace
from typing import Any

from ..arithmetic.reading import read_integer
from ..core import limits
from ..output.tables.frames import read_format

_LATEX_OPTIONS = ("environment", "latex_caption", "label", "width")


def write(text: str) -> int:
    print(text.rstrip("\n"))
    return 0


def format_of(arguments: Namespace, *formats: str) -> str:
    """--standalone alone asks for LaTeX, as does any option of LaTeX tables."""
    wants_latex = any(vars(arguments).get(name) for name in ("standalone", *_LATEX_OPTIONS))
    typed = "latex" if wants_latex and arguments.format == "text" else arguments.format
    return read_format(typed, formats, arguments.standalone)


def framing_of(arguments: Namespace) -> dict[str, Any]:
    """The options that all tables take."""
    given = {name: getattr(arguments, name) for name in ("standalone", "caption", *_LATEX_OPTIONS)}
    return given | {"environment": "longtable" if arguments.environment is None else arguments.environment}


def digits_of(arguments: Namespace) -> int | None:
    return None if arguments.digits is None else read_integer(arguments.digits, "digits", 1, limits.DIGITS)


def split_at_commas(text: str) -> list[str]:
    """Those that stand outside all brackets."""
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if character == "," and not depth:
            parts.append("")
        else:
            parts[-1] += character
    return parts
