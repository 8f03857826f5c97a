"""The recurrence of a sum. It is found for large n, and is then proved for all n like any other identity."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from ..core.errors import InputError, Unsupported
from . import budget
from .checker.preparation import with_equations_put_in
from .checker.statement import Identity
from .checker.writing import Writer
from .decide import Decision, decide
from .operators import Relation, guessed_relation
from .search.plans import HeadStart

_MOST_FACTORS = 8  # n (n − 1) ... in front of a recurrence; one that starts later is stated with a condition


class Found(NamedTuple):
    """A recurrence, and the proof of it."""

    coefficients: list[Expr]
    inhomogeneous: Expr
    conditions: list[Boolean]  # beside the user's own
    decision: Decision


def find_recurrence(given: Identity, variable: Symbol, seconds: float) -> Found:
    identity, solutions = with_equations_put_in(given)
    for symbol, value in solutions.items():
        if value.has(variable):
            raise InputError(f"the assumptions make {symbol} move with {variable}; write {value} for it in the total")
    with budget.allowing(seconds):
        return _find(identity, variable, seconds)


def _find(identity: Identity, variable: Symbol, seconds: float) -> Found:
    relation, reason = guessed_relation(identity, variable), ""
    for coefficients, rest, extra in _candidates(relation):
        shifts = [{variable: variable + j} for j in range(len(coefficients))]
        left = sympy.Add(*(c * identity.left.xreplace(shift) for c, shift in zip(coefficients, shifts, strict=True)))
        moved = [c.xreplace(shift) for c in identity.conditions for shift in shifts[1:] if not _only_grows(c, variable)]
        conditions = [c for c in dict.fromkeys((*moved, *extra)) if c not in identity.conditions]
        claim = identity._replace(left=left, right=rest, conditions=(*identity.conditions, *conditions))
        decision = decide([claim], seconds, HeadStart(relation.reader, relation.finder))
        if decision.is_unconditional:
            return Found(coefficients, rest, conditions, decision)
        reason = decision.reason
    raise Unsupported(f"a recurrence was found, but not proved: {reason}")


def _only_grows(condition: Boolean, variable: Symbol) -> bool:
    """Whether the condition holds at n + 1 if it does at n."""
    if not condition.has(variable):
        return True
    return hasattr(condition, "gts") and bool((condition.gts - condition.lts).diff(variable).is_positive)


def _candidates(relation: Relation) -> Iterator[tuple[list[Expr], Expr, list[Boolean]]]:
    """The relation for all n; then with factors that make it trivial at the first few n; then on its region alone."""
    ring, write = relation.reader.ring, Writer(relation.reader.algebra)
    n, scale = ring.variable(relation.position), ring.one
    most_factors = relation.start if relation.start <= _MOST_FACTORS else 0
    for start in range(most_factors + 1):
        yield [write.rational(c * scale) for c in relation.coefficients], write(relation.rest * scale), []
        scale *= ring.linear(n - start)
    forms = set(relation.region.minimal().constraints) - set(map(ring.variable, range(ring.width)))
    bounds = [write.form(form) >= 0 for form in sorted(forms) if not form.slopes[relation.reader.infinity]]
    yield list(map(write.rational, relation.coefficients)), write(relation.rest), bounds
