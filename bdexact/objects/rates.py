"""A birth and death process with arbitrary positive rates on a finite lattice."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy

from ..arithmetic.constants import sign
from ..arithmetic.domains import RATIONALS
from ..arithmetic.reading import read_formula, read_integer, read_number
from ..core import limits
from ..core.errors import InputError, Unsupported, brief
from ..core.pickling import by_keywords
from ..core.symbols import N, n, t, x
from ..processes.listed import ListedSystem
from .process import Process


class Rates(Process):
    """Any positive rates on the states 0..N, as expressions in x, functions or sequences.

    The first two are used where the move is possible, so B(N) = D(0) = 0 need not be written in. A sequence holds
    either the N rates of the possible moves, or one rate for each state, those two zeros included.

    >>> queue = Rates(birth=1, death=2, N=2)  # M/M/1/2
    >>> [queue.eigenvalue(level) for level in range(3)]
    [0, 3 - sqrt(2), sqrt(2) + 3]
    >>> queue == Rates(birth=[1, 1], death=[2, 2])
    True
    """

    _system: ListedSystem

    def __init__(self, *, birth: Any, death: Any, N: Any = None) -> None:
        birth, death = (list(rates) if _is_sequence(rates) else rates for rates in (birth, death))
        last = _last_state(birth, death) if N is None else read_integer(N, "N", limit=limits.LISTED_STATES)
        births = (*_read_rates(birth, "birth", range(last), last), sympy.S.Zero)
        deaths = (sympy.S.Zero, *_read_rates(death, "death", range(1, last + 1), last))
        super().__init__(ListedSystem(births, deaths), "Rates")
        self._store(_recipe=by_keywords(Rates, birth=births, death=deaths, N=last))

    def reflected(self) -> "Rates":
        """The same process with the states in reverse order: the paper's dual system J L J."""
        return Rates(birth=self._system.deaths[::-1], death=self._system.births[::-1], N=self.N)

    def __repr__(self) -> str:
        births, deaths = (brief(list(rates[:30]), 70) for rates in (self._system.births, self._system.deaths))
        return f"Rates(birth={births}, death={deaths})"


def _is_sequence(rates: Any) -> bool:
    sized = isinstance(rates, Iterable) and hasattr(rates, "__len__") and getattr(rates, "shape", None) != ()
    return sized and not isinstance(rates, str | bytes | Mapping | set | frozenset)


def _last_state(birth: Any, death: Any) -> int:
    for rates, end in ((birth, -1), (death, 0)):
        if isinstance(rates, list):
            limits.require_within(len(rates) - 1, limits.LISTED_STATES, "N")
            return len(rates) - (bool(rates) and read_number(rates[end], "a rate") == 0)
    raise InputError("Rates needs N, the last state; for a half-line, bd.identify finds the family with given rates")


def _read_rates(given: Any, name: str, states: range, last: int) -> list[sympy.Expr]:
    letter = name[0].upper()
    if isinstance(given, list):
        rates = [read_number(rate, f"a {name} rate") for rate in given]
        if len(rates) == last + 1:
            end = last if name == "birth" else 0
            if (stray := rates.pop(end)) != 0:
                raise InputError(f"{letter}({end}) = {brief(stray)} must be 0, or the process would leave 0..{last}")
        if len(rates) != last:
            raise InputError(f"{name} has {len(given)} rates; for N = {last} give {last} or {last + 1}")
    elif callable(given) and not isinstance(given, sympy.Basic):
        rates = [read_number(given(state), f"{letter}({state})") for state in states]
    else:
        rates = _tabulate(read_formula(given, name, (N,)).xreplace({N: sympy.Integer(last)}), states)
    for state, rate in zip(states, rates, strict=True):
        if rate.has(n, x, t):
            raise InputError(f"{letter}({state}) = {brief(rate)} may not contain n, x or t")
        if rate.has(sympy.nan, sympy.zoo) or (rate.is_number and sign(read_number(rate, f"{letter}({state})")) <= 0):
            raise InputError(f"the {name} rate {letter}({state}) = {brief(rate)} must be positive")
    return rates


def _tabulate(formula: sympy.Expr, states: range) -> list[sympy.Expr]:
    compiled = RATIONALS.compiled(formula, (x,), {})
    try:
        if compiled is not None:
            return [RATIONALS.expression(compiled(state)) for state in states]
    except (Unsupported, ZeroDivisionError):
        pass
    return [formula.xreplace({x: sympy.Integer(state)}) for state in states]
