"""Tables of formulas, of values and of probabilities."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy

from ..arithmetic.digits import Enclosure
from ..catalogue import family as family_by_name
from ..catalogue import with_companions
from ..core.errors import InputError, brief
from ..objects.chain import Chain, clock_of
from ..objects.chain_base import ChainBase
from ..objects.distribution import Distribution
from ..objects.family import Family
from ..objects.process import Process
from ..objects.subject import system_of
from ..objects.two_half_lines import TwoHalfLines
from ..output.entries import COLUMNS, LABELS, Entries, Label, entry_names, read_columns, titled_rows
from ..output.notation import LATEX, TEXT
from ..output.tables.formulas import render_formulas
from ..output.tables.frames import Frame, read_format, read_frame
from ..output.tables.values import FORMATS, render_values
from ..processes.definition import INDICES_OF
from ..processes.equilibrium import resting_class
from ..processes.evaluation import evaluate
from ..processes.inputs import read_states

_COLUMNS = {name: LABELS[name].latex for name in ("birth", "death", "eta", "weight", "eigenvalue", "dn_squared")}
_COLUMNS["stationary"] = r"\pi(x)"
_USUAL_COLUMNS = ("birth", "death", "stationary")


def table(
    families: Any = None,
    columns: Any = ("birth", "death"),
    *,
    format: str = "latex",
    standalone: bool = False,
    caption: str | None = None,
    latex_caption: str | None = None,
    label: str | None = None,
    environment: str = "longtable",
    width: float | None = None,
) -> str:
    """A table of formulas as "latex", "markdown" or "text".

    ``families`` are instances, classes or names; by default all built-in ones, with their companions. ``columns`` are
    from birth, death, eigenvalue, companion_eigenvalue, eta, weight, dn_squared, polynomial, recurrence and range,
    or "all".

    ``environment`` is "longtable", which breaks across pages, "table", which floats, or a bare "tabular". ``caption``
    is plain text, and ``latex_caption`` is LaTeX. ``width`` is the width of the text, in ems, to lay the table out for.

    >>> print(table(["krawtchouk", "hahn"], ["birth", "eigenvalue"], format="markdown"))
    | Family | $B(x)$ | $\\mathcal{E}(n)$ |
    | --- | --- | --- |
    | Krawtchouk | $p(N-x)$ | $n$ |
    | Hahn | $(x+a)(N-x)$ | $n(n+a+b-1)$ |
    <BLANKLINE>
    """
    if isinstance(format, str) and format.lower() == "csv":
        raise InputError("CSV holds numbers, not formulas; use value_table or probability_table, or --values")
    style = read_format(format, ("latex", "markdown", "text"), standalone)
    frame = read_frame(style, standalone, caption, latex_caption, label, environment, width)
    names = entry_names(read_columns(columns, COLUMNS))
    rows = [
        Entries(*row, names) for each in _read_families(families) for row in titled_rows(system_of(each), each.title)
    ]
    shown = [name for name in names if any(name in row.columns for row in rows)]
    if not shown and names == entry_names(["recurrence"]):
        raise InputError(f"{rows[0].title} has no recurrence: its eigenvectors are not one series in powers of η")
    return render_formulas(rows, shown, frame)


def _read_families(families: Any) -> Sequence[Family | TwoHalfLines]:
    if families is None:
        return with_companions()
    listed = list(families) if isinstance(families, Iterable) and not isinstance(families, str) else [families]
    read = [
        family_by_name(item) if isinstance(item, str) else item() if _is_family_class(item) else item for item in listed
    ]
    if not read or not all(isinstance(item, Family | TwoHalfLines) for item in read):
        raise InputError(f"{brief(families)} is not a list of families or their names; for Rates, use value_table")
    return read


def _is_family_class(item: Any) -> bool:
    return isinstance(item, type) and issubclass(item, Family)


def value_table(
    process: Process,
    columns: Any = _USUAL_COLUMNS,
    *,
    states: Any = None,
    digits: int | type[float] | None = None,
    format: str = "latex",
    standalone: bool = False,
    caption: str | None = None,
    latex_caption: str | None = None,
    label: str | None = None,
    environment: str = "longtable",
    width: float | None = None,
) -> str:
    """Values by state or by level, exact or to ``digits``, as "latex", "markdown", "csv" or "text".

    ``columns`` are from birth, death, eta, weight, stationary, eigenvalue and dn_squared. By default, stationary is
    left out unless there is exactly one such distribution. The other options are those of ``table``.

    >>> import bdexact as bd
    >>> print(value_table(bd.Krawtchouk(N=1, p="1/3"), format="csv"), end="")
    x,birth,death,stationary
    0,1/3,0,2/3
    1,0,2/3,1/3
    """
    if not isinstance(process, Process):
        raise InputError(f"{brief(process)} is not a family or Rates")
    style = _read_style(format, standalone, digits)
    frame = read_frame(style, standalone, caption, latex_caption, label, environment, width)
    names = read_columns(columns, [name for name in _COLUMNS if name != "eta" or hasattr(process, "eta")])
    if columns is _USUAL_COLUMNS and not _has_one_equilibrium(process):
        names.remove("stationary")
    listed = read_states(states, system_of(process))
    values = evaluate(
        system_of(process),
        lambda at: [at.stationary(i) if name == "stationary" else at(name, i) for i in listed for name in names],
        digits,
    )
    index = ", ".join(sorted({str(INDICES_OF.get(name, "x")[0]) for name in names}, reverse=True))
    rows = [[i, *values[place * len(names) : (place + 1) * len(names)]] for place, i in enumerate(listed)]
    return render_values([Label(index, index), *(Label(_COLUMNS[name], name) for name in names)], rows, frame)


def _has_one_equilibrium(process: Process) -> bool:
    try:
        resting_class(system_of(process))
    except InputError:
        return False
    return True


def probability_table(
    chain: Chain,
    *,
    start: Any,
    times: Any,
    states: Any = None,
    digits: int | type[float] | None = None,
    format: str = "latex",
    standalone: bool = False,
    caption: str | None = None,
    latex_caption: str | None = None,
    label: str | None = None,
    environment: str = "longtable",
    width: float | None = None,
) -> str:
    """P(x; time), with a row for each state and a column for each time. The options are those of ``table``."""
    style, read = _read_style(format, standalone, digits), read_times(chain, times)
    frame = read_frame(style, standalone, caption, latex_caption, label, environment, width)
    laws = chain.distribution(start=start, time=read, states=states, digits=digits)
    return render_distributions(read, list(laws), frame)


def render_distributions(times: Sequence[sympy.Expr], laws: Sequence[Distribution], frame: Frame) -> str:
    header = [Label(rf"\mathcal{{P}}(x;{LATEX.write(time)})", f"P(x; {TEXT.write(time)})") for time in times]
    rows = [[state, *(law[state] for law in laws)] for state in laws[0].states]
    return render_values([Label("x", "x"), *header], rows, frame)


def read_times(chain: Any, times: Any) -> list[sympy.Expr]:
    if not isinstance(chain, ChainBase):
        raise InputError(f"{brief(chain)} is not a chain; call .continuous() or .discrete() first")
    listed = list(times) if isinstance(times, Iterable) and not isinstance(times, str) else [times]
    if not listed:
        raise InputError("times must hold at least one time")
    return [clock_of(chain).read(time) for time in listed]


def _read_style(typed: Any, standalone: bool, digits: Any) -> str:
    if isinstance(digits, Enclosure):
        raise InputError("a table prints digits; give digits as an integer")
    return read_format(typed, FORMATS, standalone)
