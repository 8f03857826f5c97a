"""What each command does. Each returns its exit status, and prints nothing until its whole result is ready."""

import inspect
import io
import json
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import sympy

from ..arithmetic.reading import read_formula, read_integer
from ..catalogue import families, with_companions
from ..core import limits
from ..core.errors import InputError, brief
from ..core.names import match_name
from ..core.progress import track
from ..core.symbols import t
from ..documents import plots
from ..documents.tables import table, value_table
from ..models.identify import identify
from ..models.named import MODELS
from ..objects.chain import clock_of
from ..objects.report import findings_of
from ..objects.subject import system_of
from ..output import reports
from ..output.document import text_table
from ..output.entries import Entries, Label
from ..output.frames import read_format, read_frame
from ..output.notation import TEXT, number_text
from ..output.numbers import FORMATS, render
from ..processes.inputs import read_state
from . import subjects
from .proving import prove_identity

_LATEX_OPTIONS = ("environment", "latex_caption", "label", "width")


def _write(text: str) -> int:
    print(text.rstrip("\n"))
    return 0


def _format(arguments: Namespace, *formats: str) -> str:
    """--standalone alone asks for LaTeX, as does any option of LaTeX tables."""
    wants_latex = any(vars(arguments).get(name) for name in ("standalone", *_LATEX_OPTIONS))
    typed = "latex" if wants_latex and arguments.format == "text" else arguments.format
    return read_format(typed, formats, arguments.standalone)


def _framing(arguments: Namespace) -> dict[str, Any]:
    """The options that all tables take."""
    given = {name: getattr(arguments, name) for name in ("standalone", "caption", *_LATEX_OPTIONS)}
    return given | {"environment": "longtable" if arguments.environment is None else arguments.environment}


def _digits(arguments: Namespace) -> int | None:
    return None if arguments.digits is None else read_integer(arguments.digits, "digits", 1, limits.DIGITS)


def list_families(_: Namespace) -> int:
    rows = [["family", "parameters", "states", "range"]]
    for family in (cls() for cls in families()):
        lattice = "0..N" if family.N is not None else "0, 1, ... (two sets)" if family.companion else "0, 1, ..."
        rows.append(
            [
                family.name,
                " ".join(family.parameters),
                lattice,
                Entries(system_of(family), family.title, ["range"]).text("range"),
            ]
        )
    models = [[name, " ".join(inspect.signature(model).parameters)] for name, model in MODELS.items()]
    return _write(text_table(rows) + "\n" + text_table([["model", "parameters"], *models, ["rates", "birth death N"]]))


def show(arguments: Namespace) -> int:
    style = _format(arguments, "text", "latex", "markdown")
    family = subjects.as_family(subjects.one_process(arguments), "show")
    return _write(table([family], "all", format=style, **_framing(arguments)))


def verify(arguments: Namespace) -> int:
    style = "json" if arguments.json else _format(arguments, "text", "json", "latex", "markdown", "python")
    is_one = bool(arguments.words or subjects.processes(arguments))
    chosen = [subjects.as_family(subjects.one_process(arguments), "verify")] if is_one else with_companions()
    found = [findings_of(family.verify()) for family in track(chosen, "families", len(chosen))]
    if is_one or style != "text":
        _write(reports.render(found, style, standalone=arguments.standalone, as_list=not is_one))
    else:
        summary = text_table([[report.title, reports.tally(report)] for report in found])
        _write(summary + "\n" + reports.render([report for report in found if not report.ok], "text"))
    return 0 if all(report.ok for report in found) else 1


def tabulate(arguments: Namespace) -> int:
    style = _format(arguments, *FORMATS)
    options = {"format": style, **_framing(arguments)}
    options |= {} if arguments.columns is None else {"columns": arguments.columns}
    if arguments.values or arguments.digits is not None or arguments.states is not None or style == "csv":
        process = subjects.one_process(arguments)
        return _write(value_table(process, states=subjects.states(arguments), digits=_digits(arguments), **options))
    chosen = [subjects.as_family(process, "a table of formulas") for process in subjects.processes(arguments)]
    return _write(table(chosen or None, **options))


def probability(arguments: Namespace) -> int:
    style, digits = _format(arguments, "json", *FORMATS), _digits(arguments)
    frame = read_frame(style, **_framing(arguments))
    process = subjects.one_process(arguments)
    chain, typed = subjects.chain_and_time(process, arguments)
    time, start = clock_of(chain).read(t if typed.strip() == "t" else typed), subjects.start(arguments)
    if arguments.end is not None and arguments.states is not None:
        raise InputError("give either --end or --states")
    states = (
        subjects.states(arguments) if arguments.end is None else [read_state(arguments.end, "end", system_of(process))]
    )
    if states is None and process.N is None and digits is None and arguments.steps is None:
        raise InputError("on the half-line, give --digits K or --states A..B")
    distribution = chain.distribution(start=start, time=time, states=states, digits=digits)
    left_out = number_text(distribution.left_out) if arguments.end is None and process.N is None else None
    if style == "json":
        record: dict[str, Any] = {
            "process": repr(chain),
            "start": arguments.start,
            "time": number_text(time),
            "digits": digits,
        }
        if arguments.end is not None:
            return _write(
                json.dumps(
                    record | {"end": distribution.states[0], "probability": number_text(*distribution)}, indent=2
                )
            )
        values = {
            "states": distribution.states,
            "probabilities": list(map(number_text, distribution)),
            "left_out": left_out,
        }
        return _write(json.dumps(record | values, indent=2))
    if arguments.end is not None and style == "text":
        return _write(number_text(*distribution))
    rows = [[sympy.Integer(state), value] for state, value in distribution.items()]
    _write(render([Label("x", "state"), Label(r"\mathcal{P}(x)", "probability")], rows, frame))
    if left_out is not None:  # beside the table, so that a CSV file holds only rows
        print(f"mass left out: {left_out}", file=sys.stdout if style == "text" else sys.stderr)
    return 0


def plot(arguments: Namespace) -> int:
    path, kinds = Path(arguments.output), ("evolution", "rates", "spectrum", "eigenvectors", "distance")
    kind, style = match_name(arguments.kind, kinds, "kind of plot"), path.suffix.lower().lstrip(".")
    if style not in ("png", "svg", "pdf"):
        raise InputError(f"the name {brief(arguments.output)} must end in .png, .svg or .pdf")
    plots.require_matplotlib()
    from matplotlib.figure import Figure

    figure, process, states = Figure(layout="constrained"), subjects.one_process(arguments), subjects.states(arguments)
    ax = figure.subplots()
    if kind in ("evolution", "distance"):
        chain, times = subjects.chain_and_time(process, arguments)
        shared: dict[str, Any] = {"start": subjects.start(arguments), "times": times.split(","), "ax": ax}
        if kind == "evolution":
            plots.plot_evolution(chain, states=states, **shared)
        else:
            plots.plot_distance(chain, **shared)
    elif kind == "spectrum":
        plots.plot_spectrum(
            process if arguments.step is None else process.discrete(arguments.step), levels=states, ax=ax
        )
    else:
        (plots.plot_rates if kind == "rates" else plots.plot_eigenvectors)(process, states=states, ax=ax)
    picture = io.BytesIO()
    figure.savefig(picture, format=style, dpi=150)
    _replace_file(path, picture.getvalue())
    return 0


def _replace_file(path: Path, content: bytes) -> None:
    """The file is either written whole or left as it was."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {brief(str(path))}: {error.strerror}") from None


def identify_rates(arguments: Namespace) -> int:
    (_, given), *stray = subjects.split_words(["identify", *arguments.words])
    if stray:
        raise InputError(f"{brief(stray[0][0])} is not of the form name=value; quote a formula that has spaces")
    given |= {name: value for name in ("birth", "death", "N") if (value := getattr(arguments, name)) is not None}
    rates: dict[str, Any] = subjects.keywords(identify, given, "identify")
    found = identify(**rates | ({"N": read_formula(rates["N"], "N")} if "N" in rates else {}))
    if found is None:
        _write(
            "No family has exactly these rates. Any rates can still be solved:\n"
            "use bd.Rates(birth=..., death=..., N=...) or 'bdexact prob rates birth=... death=... N=...'."
        )
        return 1
    values = ", ".join(
        f"{name} = {TEXT.write(value)}" for name, value in (found.parameters | {"scale": found.scale}).items()
    )
    return _write(f"{found.title}: {values}\nbd.{found!r}")


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "list": list_families,
    "show": show,
    "verify": verify,
    "prove": prove_identity,
    "table": tabulate,
    "prob": probability,
    "plot": plot,
    "identify": identify_rates,
}
