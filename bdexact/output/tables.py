"""Tables of formulas: families by columns."""

import re
from collections.abc import Sequence
from typing import Any

from ..core.errors import InputError
from ..core.names import match_name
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
from .entries import LABELS, Entries
from .escape import latex_text, markdown_text, terminal_text

_NAME_WIDTH = 8.0  # ems; a longer name wraps
_LINES_TOGETHER = 12
_NEW_LINE = (
    "eigenvalue",
    "weight",
    "polynomial",
    "range",
)  # in a long entry these begin a line, as they do in the paper
_GAP = 1.5  # ems between columns


def render_formulas(
    rows: Sequence[Entries], names: Sequence[str], style: str, standalone: bool, caption: str | None
) -> str:
    def markdown() -> str:
        return _markdown(rows, names, caption)

    if style == "latex":
        return Rendered(latex_document(latex_table(rows, names, page_width(standalone), caption), standalone), markdown)
    text = (
        (terminal_text(caption) + "\n\n" if caption else "") + "\n".join(map(text_block, rows))
        if style == "text"
        else markdown()
    )
    return Rendered(text, markdown)


def read_format(typed: Any, formats: Sequence[str], standalone: bool) -> str:
    style = match_name(typed, formats, "format")
    if standalone and style != "latex":
        raise InputError(f"standalone is for LaTeX, not for {style}")
    return style


def latex_title(title: str) -> str:
    return re.sub(r"\bq-(?=[A-Z])", "$q$-", latex_text(title))


def latex_table(rows: Sequence[Entries], names: Sequence[str], page: float, caption: str | None = None) -> str:
    """A grid if the formulas fit side by side, and otherwise a block of equations for each family."""
    if len(rows) == 1:
        return latex_sheet(rows[0], page, caption)
    title_width = max(len(row.title) for row in rows) * 0.5 + _GAP
    widths = [_NAME_WIDTH + 0.5]
    for name in names:
        cells = [LABELS[name].latex, *(line for row in rows for line in row.latex(name))]
        widths.append(max(map(layout.width, cells)) + _GAP)
    notes = max((layout.width(line) for row in rows for line in row.latex("where")), default=0)
    widths[-1] += max(0, min(notes + _GAP, page - widths[0]) - sum(widths[1:]))
    if sum(widths) > page:
        return _blocks(rows, page, caption)
    widths[0] = max(widths[0], min(title_width, page - sum(widths[1:])))
    body = []
    for row in rows:
        body.append(" & ".join([latex_title(row.title), *(fitted(row.latex(name)) for name in names)]) + r" \\")
        if where := row.latex("where", sum(widths[1:]) - _GAP):
            span = paragraph_column(0.99 * sum(widths[1:]) / page)
            body[-1] += "*"
            body += [rf" & \multicolumn{{{len(names)}}}{{{span}}}{{{fitted(where)}}} \\"]
        body.append(r"\addlinespace")
    columns = "".join(paragraph_column(0.99 * size / page) for size in widths)
    return longtable(columns, ["Family", *(fitted([LABELS[name].latex]) for name in names)], body[:-1], caption)


def _equations(row: Entries, limit: float) -> list[str]:
    """A family's entries as lines of equations, several to a line where they fit."""
    lines: list[str] = []
    is_open = False  # whether the last line can take another entry
    for name in (*row.columns, "where"):
        label = (
            LABELS[name].latex + "=" if name in row.formulas else r"\text{where }" * (name == "where" and bool(lines))
        )
        first, *rest = row.latex(name, limit - layout.width(label)) or [""]
        if not first:
            continue
        starts_line = name in _NEW_LINE and len(row.columns) > 3
        joined = rf"{lines[-1]},\qquad {label}{first}" if is_open and not rest and not starts_line else None
        if joined and layout.width(joined) <= limit:
            lines[-1] = joined
        else:
            lines += [label + first, *(r"\qquad" + line if line[0] in "{\\" else r"\qquad " + line for line in rest)]
        is_open = not rest
    return lines


def _blocks(rows: Sequence[Entries], page: float, caption: str | None) -> str:
    body = []
    for row in rows:
        lines = _equations(row, page - _NAME_WIDTH)
        # A page can break only between rows, so a very long entry is several.
        for start in range(0, max(len(lines), 1), _LINES_TOGETHER):
            title = "" if start else latex_title(row.title)
            body.append(rf"{title} & {fitted(lines[start : start + _LINES_TOGETHER])} \\")
        body.append(r"\addlinespace[1.6ex]")
    share = (_NAME_WIDTH + 0.5) / page
    return longtable(
        paragraph_column(share) + paragraph_column(0.99 - share), ["Family", "Formulas"], body[:-1], caption
    )


def latex_sheet(row: Entries, page: float, caption: str | None = None) -> str:
    lines = [rf"{fitted([line])} \\" for line in _equations(row, page - _GAP)]
    return longtable(paragraph_column(0.99), [latex_title(row.title)], lines, caption)


def _markdown(rows: Sequence[Entries], names: Sequence[str], caption: str | None) -> str:
    names = [*names, *["where"] * any(row.latex("where") for row in rows)]
    header = ["Family", *(name if name in ("range", "where") else f"${LABELS[name].latex}$" for name in names)]
    cells = [[markdown_text(row.title), *(markdown_math(row.latex(name)) for name in names)] for row in rows]
    return markdown_table(header, cells, caption)


def markdown_math(lines: Sequence[str]) -> str:
    """A bar would end the cell, and < would open a tag."""
    safe = (line.replace("|", r"\vert ").replace("<", r"\lt ").replace(">", r"\gt ").strip() for line in lines)
    return " ".join(f"${line}$" for line in safe)


def text_block(row: Entries) -> str:
    labelled = [(LABELS[name].text if name in LABELS else name, name) for name in (*row.columns, "where")]
    lines = [
        ["", label, "=" if name in row.formulas else "", text] for label, name in labelled if (text := row.text(name))
    ]
    return terminal_text(row.title) + "\n" + (text_table(lines) if lines else "")
