"""Writing one expression as a mathematician would: arrangement.py orders it, and ``TEXT`` or ``LATEX`` writes it."""

from .latex import LATEX
from .numerals import number_text, number_texts
from .text import TEXT, Notation

__all__ = ["LATEX", "TEXT", "Notation", "number_text", "number_texts"]
