"""Plots through matplotlib. Each takes ``ax=`` and returns the Axes."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ..core.balls import Number
from ..core.errors import BDExactError, InputError, brief
from ..core.names import match_name
from ..core.progress import track
from ..objects.chain import Chain, clock_of
from ..objects.chain_base import ChainBase
from ..objects.process import Process
from ..objects.subject import system_of
from ..output.entries import Entries
from ..processes.equilibrium import resting_class
from ..processes.evaluation import Evaluator, evaluate
from ..processes.formula_system import FormulaSystem
from ..processes.inputs import read_states
from ..questions.distances import DISTANCES
from .tables import read_times

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Curve = tuple[str, list[float], dict[str, Any]]  # label, values, style

_DIGITS = 6
_VISIBLE = 1e-4
_HALF_LINE_STATES = 16
_MARKED = 60  # with more points than this, markers only blur the line
_DISTANCE_LABELS = {
    "total_variation": "total-variation distance",
    "chi_squared": r"$\chi^2$ distance",
    "separation": "separation",
}


class _MissingMatplotlib(BDExactError, ImportError):
    pass


def require_matplotlib() -> Any:
    try:
        import matplotlib
    except ImportError:
        raise _MissingMatplotlib(
            "plots need matplotlib: run 'pip install matplotlib', or install bdexact with its extra, as '.[plot]'"
        ) from None
    return matplotlib


def _process(subject: Any) -> Process:
    require_matplotlib()
    process = subject.process if isinstance(subject, ChainBase) else subject
    if not isinstance(process, Process):
        raise InputError(f"{brief(subject)} is not a family, Rates or a chain")
    return process


def _states(process: Process, states: Any, what: str = "states") -> list[int]:
    system = system_of(process)
    first = -_HALF_LINE_STATES // 2 if system.has_negative_states and what == "states" else 0
    usual = range(first, first + _HALF_LINE_STATES) if process.N is None else None
    return read_states(usual if states is None else states, system, what)


def _floats(process: Process, value: Callable[[Evaluator, int], Number], indices: Iterable[int]) -> list[float]:
    return [float(v) for v in evaluate(system_of(process), lambda at: [value(at, index) for index in indices], _DIGITS)]


def _draw(
    ax: Axes | None,
    process: Process,
    abscissae: Sequence[float],
    curves: Sequence[Curve],
    labels: tuple[str, str],
) -> Axes:
    """All values are ready before a figure is made, so bad input leaves none behind."""
    from matplotlib.ticker import MaxNLocator

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    for label, values, style in curves:
        options: dict[str, Any] = {"marker": "o" if len(values) <= _MARKED else "", "markersize": 4, "label": label}
        ax.plot(abscissae, values, **options | style)
    if min(abscissae) < 0 <= max(abscissae):  # a wall, since the states −1 and 0 are not neighbours
        ax.axvspan(-0.85, -0.15, color="0.85", linewidth=0, zorder=3)
    system = system_of(process)
    given = Entries(system, process.title, ()).text("where") if isinstance(system, FormulaSystem) else ""
    ax.set_title(
        process.title + (f"\n{textwrap.shorten(given, 70)}" if given else ""), fontsize="medium", parse_math=False
    )
    ax.set(xlabel=labels[0], ylabel=labels[1])
    if all(isinstance(value, int) for value in abscissae) and ax.get_xscale() == "linear":
        ax.xaxis.set_major_locator(MaxNLocator(nbins="auto", steps=[1, 2, 5, 10], integer=True))
    ax.grid(alpha=0.25)
    if len(curves) > 1:
        ax.legend(frameon=False)
    return ax


def plot_rates(process: Any, *, states: Any = None, ax: Axes | None = None) -> Axes:
    """B(x) and D(x)."""
    process = _process(process)
    listed = _states(process, states)
    births, deaths = (
        _floats(process, lambda at, x: at("birth", x), listed),
        _floats(process, lambda at, x: at("death", x), listed),
    )
    return _draw(
        ax, process, listed, [("birth $B(x)$", births, {}), ("death $D(x)$", deaths, {})], ("state $x$", "rate")
    )


def plot_spectrum(process: Any, *, levels: Any = None, ax: Axes | None = None) -> Axes:
    """E(n), and E′(n) if there is a second set. For a chain in discrete time, κ(n)."""
    subject, process = process, _process(process)
    listed, is_walk = (
        _states(process, levels, "levels"),
        isinstance(subject, Chain) and clock_of(subject).step is not None,
    )

    def values(second: bool) -> list[float]:
        if is_walk:
            return [float(subject.eigenvalue(level, second_set=second, digits=_DIGITS)) for level in listed]

        def value(at: Evaluator, level: int) -> Number:
            return at.second_eigenvalue(level) if second else at("eigenvalue", level)

        return _floats(process, value, listed)

    names = (r"$\kappa(n)$", r"$\kappa^{(-)}(n)$") if is_walk else (r"$\mathcal{E}(n)$", r"$\mathcal{E}'(n)$")
    dots = {"linestyle": "", "marker": "o" if len(listed) <= _MARKED else "."}
    curves = [
        (names[second], values(second), dots) for second in (False, True)[: 1 + bool(system_of(process).second_set)]
    ]
    return _draw(ax, process, listed, curves, ("level $n$", names[0] if len(curves) == 1 else "eigenvalue"))


def plot_eigenvectors(process: Any, *, levels: Any = None, states: Any = None, ax: Axes | None = None) -> Axes:
    """The orthonormal eigenvectors φ̂_n(x); by default the lowest four."""
    process = _process(process)
    listed = _states(process, states)
    lowest = range(min(4, process.N + 1) if isinstance(process.N, int) else 4)

    def curve(level: int) -> Curve:
        return f"$n={level}$", _floats(process, lambda at, x: at.eigenvector(level, x), listed), {}

    curves = list(map(curve, read_states(lowest if levels is None else levels, system_of(process), "levels")))
    return _draw(ax, process, listed, curves, ("state $x$", r"$\hat\phi_n(x)$"))


def plot_evolution(chain: Chain, *, start: Any, times: Any, states: Any = None, ax: Axes | None = None) -> Axes:
    """The distribution at each of the times, on its way to π."""
    process, read = _process(chain), read_times(chain, times)
    if states is None and process.N is None:
        laws = [chain.distribution(start=start, time=time, digits=4) for time in read]
        shown = laws[0].states
        visible = [x for law in laws for x, p in law.items() if p > _VISIBLE]
        visible += [x for x, p in zip(shown, _stationary(process, shown) or (), strict=False) if p > _VISIBLE]
        last = max(visible, default=_HALF_LINE_STATES)
        states = range(min([0, *visible]), last + 2)
    listed, letter = _states(process, states), "t" if clock_of(chain).step is None else r"\ell"
    colours = require_matplotlib().colormaps["viridis"]
    curves: list[Curve] = [
        (
            f"${letter}={time if len(brief(time)) < 9 and time.is_Rational else f'{float(time):.3g}'}$"
            if time.is_number
            else "",
            [float(p) for p in chain.distribution(start=start, time=time, states=listed, digits=_DIGITS)],
            {"color": colours(0.85 * place / max(len(read) - 1, 1))},
        )
        for place, time in enumerate(read)
    ]
    if (stationary := _stationary(process, listed)) is not None:
        curves.append((r"$\pi(x)$", stationary, {"color": "black", "linestyle": "--", "marker": ""}))
    return _draw(ax, process, listed, curves, ("state $x$", "probability"))


def _stationary(process: Process, states: Iterable[int]) -> list[float] | None:
    """None unless there is one stationary distribution, on more than an absorbing state."""
    try:
        resting = resting_class(system_of(process))
    except InputError:
        return None
    return None if resting.first == resting.last else _floats(process, Evaluator.stationary, states)


def plot_distance(
    chain: Chain, *, start: Any, times: Any, distance: str = "total_variation", ax: Axes | None = None
) -> Axes:
    """A distance to stationarity against time: "total_variation", "chi_squared" or "separation"."""
    process, read, name = _process(chain), read_times(chain, times), match_name(distance, DISTANCES, "distance")
    values = [
        float(getattr(chain, name)(start=start, time=time, digits=_DIGITS)) for time in track(read, "times", len(read))
    ]
    is_walk = clock_of(chain).step is not None
    moments = [int(time) if is_walk else float(time) for time in read]
    label = _DISTANCE_LABELS[name]
    return _draw(ax, process, moments, [(label, values, {})], (r"steps $\ell$" if is_walk else "time $t$", label))
