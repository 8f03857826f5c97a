"""The command ``bdexact plot``."""

import io
import os
from argparse import Namespace
from pathlib import Path

from ..core.errors import InputError, brief
from ..core.names import match_name
from ..documents import plots
from . import subjects

_KINDS = ("evolution", "rates", "spectrum", "eigenvectors", "distance")
_DOTS_PER_INCH = 150  # of a PNG file: sharp on a screen


def plot(arguments: Namespace) -> int:
    kind, path = match_name(arguments.kind, _KINDS, "kind of plot"), Path(arguments.output)
    style = path.suffix.lower().lstrip(".")
    if style not in ("png", "svg", "pdf"):
        raise InputError(f"the name {brief(arguments.output)} must end in .png, .svg or .pdf")
    plots.require_matplotlib()
    from matplotlib.figure import Figure

    process, states = subjects.one_process(arguments), subjects.states(arguments)
    figure = Figure(layout="constrained")
    ax = figure.subplots()
    if kind == "rates":
        plots.plot_rates(process, states=states, ax=ax)
    elif kind == "eigenvectors":
        plots.plot_eigenvectors(process, states=states, ax=ax)
    elif kind == "spectrum":
        subject = process if arguments.step is None else process.discrete(arguments.step)
        plots.plot_spectrum(subject, levels=states, ax=ax)
    else:
        chain, times = subjects.chain_and_times(process, arguments)
        if kind == "evolution":
            plots.plot_evolution(chain, start=subjects.start(arguments), times=times, states=states, ax=ax)
        else:
            plots.plot_distance(chain, start=subjects.start(arguments), times=times, ax=ax)
    picture = io.BytesIO()
    figure.savefig(picture, format=style, dpi=_DOTS_PER_INCH)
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
