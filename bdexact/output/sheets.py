"""How a process or a chain shows itself in a notebook."""

import sympy

from ..processes.formula_system import FormulaSystem
from ..processes.system import System
from .entries import LABELS, Entries
from .notation import LATEX

_LISTED_RATES = 8


def _title(text: str) -> str:
    """MathJax knows few text commands, so only what could end the text or start markup is dropped."""
    plain = "".join(character for character in text if character.isprintable() and character not in "\\{}$<>&%#^_~")
    return rf"\textbf{{{plain}}}"


def _aligned(title: str, rows: list[tuple[str, str]]) -> str:
    lines = [f"&{title}", *(f"{label}&{value}" for label, value in rows)]
    return (
        r"$\displaystyle\begin{aligned}"
        + r"\\ ".join(lines).replace("<", r"\lt ").replace(">", r"\gt ")
        + r"\end{aligned}$"
    )


def _rows(system: System, names: tuple[str, ...]) -> list[tuple[str, str]]:
    if not isinstance(system, FormulaSystem):
        states = range(_LISTED_RATES if system.last is None else min(system.last + 1, _LISTED_RATES))
        more = [r"\ldots"] * (states[-1] != system.last)
        listed = {name: [LATEX.write(system.exact(name, s)) for s in states] + more for name in ("birth", "death")}
        return [
            ("N", r"=\infty" if system.last is None else f"={system.last}"),
            *((LABELS[name].latex, "=" + r",\ ".join(rates)) for name, rates in listed.items()),
        ]
    entries = Entries(system, "", names if system.formulas.is_classical else names[:3])
    labelled = [
        (LABELS[name].latex, "=", name) if name in entries.formulas else ("", "", name)
        for name in (*entries.columns, "where")
    ]
    return [
        ("" if place else label, (r"\quad " if place else sign) + line)
        for label, sign, name in labelled
        for place, line in enumerate(entries.latex(name, 50))
    ]


def notebook_sheet(system: System, title: str) -> str:
    return _aligned(_title(title), _rows(system, tuple(LABELS)))


def notebook_chain(system: System, title: str, step: sympy.Expr | None) -> str:
    steps = [] if step is None else [("t_S", "=" + LATEX.write(step))]
    return _aligned(_title(title), _rows(system, ("birth", "death")) + steps)
