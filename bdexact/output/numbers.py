"""Tables of numbers: rates by state, the spectrum, and transition probabilities."""

import csv
import io
import re
from collections.abc import Sequence

import sympy

from ..arithmetic.digits import require_numbers
from . import layout
from .document import (
    Rendered,
    fitted,
    latex_document,
    longtable,
    markdown_table,
    page_width,
    paragraph_column,
    text_table,
)
from .entries import Label
from .escape import terminal_text
from .notation import LATEX, number_text
from .tables import markdown_math

FORMATS = ("latex", "markdown", "csv", "text")
_INDEX_WIDTH = 5.0  # ems


def render(
    header: Sequence[Label], rows: Sequence[Sequence[sympy.Expr]], style: str, standalone: bool, caption: str | None
) -> str:
    def markdown() -> str:
        cells = [[markdown_math([LATEX.write(value)]) for value in row] for row in rows]
        return markdown_table([markdown_math([label.latex]) for label in header], cells, caption)

    if style == "latex":
        return Rendered(latex_document(_latex(header, rows, page_width(standalone), caption), standalone), markdown)
    if style == "markdown":
        return Rendered(markdown(), markdown)
    cells = [[label.text for label in header], *([number_text(value) for value in row] for row in rows)]
    if style == "text":
        return Rendered((terminal_text(caption) + "\n" if caption else "") + text_table(cells), markdown)
    # Without symbols no cell holds a user's text, which a spreadsheet might take for a formula.
    require_numbers({symbol for row in rows for value in row for symbol in value.free_symbols}, "CSV")
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(cells)
    return Rendered(stream.getvalue(), markdown)


def _cell(value: sympy.Expr, limit: float) -> list[str]:
    """The lines of one value. A fraction is written with a slash, so that rows stay low and long ones can break."""
    if not value.is_Number:
        return layout.lines([value], limit)
    digits, times, exponent = (number_text(value) if value.is_Rational else LATEX.write(value)).partition(r"\times")
    pieces = re.findall(f".{{1,{int((limit - 1) / 0.52)}}}", digits)
    return layout.filled([*pieces, *([f"{{}}{times}{exponent}"] if times else [])], limit)


def _latex(header: Sequence[Label], rows: Sequence[Sequence[sympy.Expr]], page: float, caption: str | None) -> str:
    """As many columns as fit go side by side, and the others in further tables."""
    cells = [
        [[label.latex] for label in header],
        *([_cell(value, page - _INDEX_WIDTH - 2) for value in row] for row in rows),
    ]
    widths = [
        max(layout.width(line) for cell in column for line in cell) * 1.03 + 1.3 for column in zip(*cells, strict=True)
    ]
    groups: list[list[int]] = []
    for column in range(1, len(header)):
        fits = groups and sum(widths[i] for i in (*groups[-1], column)) <= page
        groups[-1:] = [[*groups[-1], column]] if fits else [*groups[-1:], [0, column]]
    tables: list[str] = []
    for group in groups:
        total = sum(widths[column] for column in group)
        is_plain = total < 0.8 * page_width(False) and all(len(row[column]) == 1 for row in cells for column in group)
        head, *body = (
            [
                " & ".join(_set(row[c][line : line + 1], is_plain) for c in group)
                for line in range(max(len(row[c]) for c in group))
            ]
            for row in cells
        )
        shares = (0.99 * widths[column] / max(page, total) for column in group)
        columns = "r" + "l" * (len(group) - 1) if is_plain else "".join(map(paragraph_column, shares))
        lines = [rf"{line} \\" for row in body for line in row]
        tables.append(longtable(columns, head, lines, None if tables else caption))
    return "\n".join(tables)


def _set(lines: Sequence[str], is_plain: bool) -> str:
    return "".join(f"${line}$" for line in lines) if is_plain else fitted(lines)
