"""Asking a quantity of a system at states or levels, each of which may be an array."""

from collections.abc import Callable
from functools import partial

import sympy

from ..arithmetic.digits import Digits, bits_for
from ..arithmetic.reading import read_number
from ..core.balls import Number
from ..processes.eigenproblem.sturm import require_affordable_levels
from ..processes.evaluation import evaluate_each
from ..processes.formulas.formula_system import FormulaSystem
from ..processes.inputs import read_index, read_state
from ..processes.system import System
from ..questions import polynomials
from .aliases import Scalar, Scalars, Value, Values
from .arrays import Argument, Entry, Grid


def index(name: str, given: Scalars, system: System) -> Argument:
    """States or levels, which may hold symbols."""
    return Argument(name, given, partial(read_index, what=name, system=system))


def state(name: str, given: Scalars, system: System) -> Argument:
    """States or levels that are integers."""
    return Argument(name, given, partial(read_state, what=name, system=system))


def values_at(
    system: System, formula: Callable[..., Number], digits: Digits, *inputs: sympy.Expr, **indices: Scalars
) -> Values:
    """``formula(at, *indices)``, in one evaluation however many they are. ``inputs`` are what else it uses."""
    grid = Grid(*(index(name, given, system) for name, given in indices.items()))
    needs_sturm_counts = isinstance(system.last, int) and not system.has_formulas and "n" in indices
    if needs_sturm_counts and digits is not None:
        place = list(indices).index("n")
        levels = {point[place] for point in grid.points}
        require_affordable_levels(system.last + 1, len(levels), bits_for(digits), with_vectors="x" in indices)
    return grid.answer(lambda digits: evaluate_each(system, formula, grid.points, digits, *inputs), digits)


def values_anywhere(system: FormulaSystem, name: str, x: Scalars, digits: Digits, *level: Argument) -> Values:
    """A formula that has a value off the lattice too. The points on the lattice are evaluated together."""

    def read(entry: Scalar) -> Entry:
        return read_number(entry, "x") if polynomials.is_off_lattice(entry, system) else read_index(entry, "x", system)

    def ask(digits: Digits) -> list[Value]:
        on_lattice = [point for point in grid.points if isinstance(point[-1], int) or not point[-1].is_number]
        values = evaluate_each(system, lambda at, *point: at(name, *point), on_lattice, digits)
        found = dict(zip(on_lattice, values, strict=True))
        for point in grid.points:
            if point not in found:
                degree = {"n": point[0]} if level else {}
                found[point] = polynomials.off_lattice(system, name, point[-1], digits, **degree)
        return [found[point] for point in grid.points]

    grid = Grid(*level, Argument("x", x, read))
    return grid.answer(ask, digits)
