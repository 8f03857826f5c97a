"""The coefficients of the recurrence, written with the abbreviations that the family's author chose."""

from dataclasses import replace
from functools import lru_cache

import sympy

from ..arithmetic.field import tidy
from ..processes.formulas.definition import Formulas
from ..processes.formulas.recurrence import Recurrence, recurrence_of

_CACHED_FAMILIES = 256  # the catalogue many times over, but no leak in a loop over modified families


@lru_cache(maxsize=_CACHED_FAMILIES)
def written_recurrence(formulas: Formulas) -> Recurrence | None:
    """Each abbreviation takes the place of one parameter, in whichever way gives the shortest coefficients."""
    if (plain := recurrence_of(formulas)) is None:
        return None
    shortest = plain
    for letters in _changes_of_letters(formulas):
        written = tuple((name, tuple(f.xreplace(letters) for f in factors)) for name, factors in formulas.written)
        found = recurrence_of(replace(formulas, written=written, where=()))
        if found is None:
            continue
        for parameter, value in letters.items():  # the parameter itself may be the shorter factor in front
            found = Recurrence(*(min(c, c * parameter / value, key=sympy.count_ops) for c in found))
        if sympy.count_ops(found) > sympy.count_ops(shortest):
            continue
        if all(tidy(formulas.expand(new) - old) == 0 for new, old in zip(found, plain, strict=True)):
            shortest = found
    return shortest


def _changes_of_letters(formulas: Formulas) -> list[dict[sympy.Symbol, sympy.Expr]]:
    """No change, and each solution of an abbreviation's equation for a parameter in which it is linear."""
    changes: list[dict[sympy.Symbol, sympy.Expr]] = [{}] if formulas.where else []
    for letter, meaning in formulas.where:
        for parameter in sorted(meaning.free_symbols, key=str):
            solved, value = sympy.solve_linear(letter - meaning, symbols=[parameter])
            if solved == parameter:
                changes.append({parameter: value})
    return changes
