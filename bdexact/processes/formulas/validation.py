"""Which parameter values a family accepts."""

from functools import lru_cache
from typing import NamedTuple

import sympy

from ...core.errors import InputError, PoleError, brief
from ...core.symbols import N
from .formula_system import FormulaSystem


class BadRate(NamedTuple):
    state: int
    message: str
    is_singular: bool = False


@lru_cache(maxsize=64)
def bad_rate(system: FormulaSystem, last: int | None = None) -> BadRate | None:
    """A rate up to the last state that is not positive. With symbols left, one that is so for all their values."""
    last = system.last if last is None else last
    for name, first in (("birth", 0), ("death", 1)):
        if isinstance(last, int) and not system.symbols:
            state = system.first_failure(system.formulas[name], first, first + last - 1)
        else:
            state = first if last != 0 and _is_never_positive(system, name, first) else None
        if state is not None:
            rate = f"the {name} rate {name[0].upper()}({state})"
            try:
                return BadRate(state, f"{rate} = {brief(system.exact(name, state))} is not positive")
            except PoleError:
                return BadRate(state, f"{rate} is singular", is_singular=True)
    return None


def _is_never_positive(system: FormulaSystem, name: str, state: int) -> bool:
    try:
        size = system.values.get(N)
        positive = {size: sympy.Dummy(positive=True)} if isinstance(size, sympy.Symbol) else {}
        return bool(system.exact(name, state).xreplace(positive).is_nonpositive)
    except PoleError:
        return True


def validate(system: FormulaSystem, title: str) -> None:
    """A half-line family must be in its range. A finite one may leave it if its rates stay positive."""
    broken = system.broken_condition
    if broken and system.last is None:
        raise InputError(f"{title}: {broken}")
    if broken and (rate := bad_rate(system)):
        raise InputError(f"{title}: {broken}, and {rate.message}")
