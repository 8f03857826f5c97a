"""The recurrence of a sum. It is found for large n, and is then proved for all n like any other identity."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from ..core import limits
from ..core.errors import InputError, Unsupported
from . import budget
from .checker.preparation import with_equations_put_in
from .checker.statement import Identity
from .checker.writing import Writer
from .decide import Decision, decide
from .operators import Relation, relation_of
from .search.plans import HeadStart


class Found(NamedTuple):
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
    relation, reason = relation_of(identity, variable, is_guess=True), ""
    for coefficients, rest, extra in _candidates(relation):
        shifts = [{variable: variable + j} for j in range(len(coefficients))]
        left = sympy.Add(*(c * identity.left.xreplace(shift) for c, shift in zip(coefficients, shifts, strict=True)))
        moved = [c.xreplace(shift) for c in identity.conditions for shift in shifts[1:] if not _only_grows(c, variable)]
        conditions = [
            condition for condition in dict.fromkeys((*moved, *extra)) if condition not in identity.conditions
        ]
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
    for start in range(relation.start + 1 if relation.start <= limits.IDENTITY_ORDER else 1):
        yield [write.rational(c * scale) for c in relation.coefficients], write(relation.rest * scale), []
        scale *= ring.linear(n - start)
    forms = set(relation.region.minimal().constraints) - set(map(ring.variable, range(ring.width)))
    bounds = [write.form(form) >= 0 for form in sorted(forms) if not form.slopes[relation.reader.infinity]]
    yield list(map(write.rational, relation.coefficients)), write(relation.rest), bounds
