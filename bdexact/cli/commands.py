"""What each command does. Each returns its exit status, and prints nothing until its whole result is ready."""

import inspect
import io
import os
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..catalogue import families, with_companions
from ..core.errors import InputError, brief
from ..core.names import match_name
from ..core.progress import track
from ..documents import plots
from ..documents.tables import table, value_table
from ..models.jackson import JACKSON_MODELS
from ..models.named import MODELS
from ..objects.report import findings_of
from ..objects.subject import system_of
from ..output import reports
from ..output.document import text_table
from ..output.entries import Entries
from ..output.tables.values import FORMATS
from . import subjects
from .identifying import identify_rates
from .options import digits_of, format_of, framing_of, write
from .probabilities import probability
from .proving import prove_identity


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
    models = [
        [name, " ".join(inspect.signature(model).parameters)] for name, model in (MODELS | JACKSON_MODELS).items()
    ]
    notes = (
        "'rates' is any birth and death rates, as formulas in x; N=inf puts them on the half-line.\n"
        "For the limit of long times, give 'bdexact prob' the option --time inf or --steps inf."
    )
    named = text_table([["model", "parameters"], *models, ["rates", "birth death N"]])
    return write("\n".join([text_table(rows), named, notes]))


def show(arguments: Namespace) -> int:
    style = format_of(arguments, "text", "latex", "markdown")
    family = subjects.with_formulas(subjects.one_process(arguments), "show")
    return write(table([family], "all", format=style, **framing_of(arguments)))


def verify(arguments: Namespace) -> int:
    style = "json" if arguments.json else format_of(arguments, "text", "json", "latex", "markdown", "python")
    is_one = bool(arguments.words or subjects.processes(arguments))
    chosen = [subjects.with_formulas(subjects.one_process(arguments), "verify")] if is_one else with_companions()
    found = [findings_of(family.verify()) for family in track(chosen, "families", len(chosen))]
    if is_one or style != "text":
        write(reports.render(found, style, standalone=arguments.standalone, as_list=not is_one))
    else:
        summary = text_table([[report.title, reports.tally(report)] for report in found])
        write(summary + "\n" + reports.render([report for report in found if not report.ok], "text"))
    return 0 if all(report.ok for report in found) else 1


def tabulate(arguments: Namespace) -> int:
    style = format_of(arguments, *FORMATS)
    options = {"format": style, **framing_of(arguments)}
    options |= {} if arguments.columns is None else {"columns": arguments.columns}
    if arguments.values or arguments.digits is not None or arguments.states is not None or style == "csv":
        process = subjects.one_process(arguments)
        return write(value_table(process, states=subjects.states(arguments), digits=digits_of(arguments), **options))
    chosen = [subjects.with_formulas(process, "a table of formulas") for process in subjects.processes(arguments)]
    return write(table(chosen or None, **options))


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
