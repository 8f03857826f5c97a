"""Asking a quantity of a system at states or levels, each of which may be an array."""

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy

from ..arithmetic.digits import Digits
from ..core.balls import Number
from ..processes.evaluation import evaluate_each
from ..processes.inputs import read_index, read_state
from ..processes.system import System
from .aliases import Scalars
from .arrays import Argument, Grid


def index(name: str, given: Scalars, system: System) -> Argument:
    """States or levels, which may hold symbols."""
    return Argument(name, given, partial(read_index, what=name, system=system))


def state(name: str, given: Scalars, system: System) -> Argument:
    return Argument(name, given, partial(read_state, what=name, system=system))


def values_at(
    system: System, formula: Callable[..., Number], digits: Digits, *inputs: sympy.Expr, **indices: Scalars
) -> Any:
    """``formula(at, *indices)``, in one evaluation however many they are. ``inputs`` are what else it uses."""
    grid = Grid(*(index(name, given, system) for name, given in indices.items()))
    return grid.answer(lambda digits: evaluate_each(system, formula, grid.points, digits, *inputs), digits)
