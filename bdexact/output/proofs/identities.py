"""A decided identity in words, and as JSON."""

import json
from collections.abc import Callable

import sympy
from sympy import Expr

from ...identities.checker.preparation import with_equations_put_in
from ...identities.checker.statement import Identity
from ...identities.decide import Decision
from ...identities.outline import Passage
from ...proofs.checker import Step
from ...proofs.verdicts import Verdict
from ...special import Pochhammer
from ...special.series import Series
from ..document import listed
from ..escape import terminal_text
from ..notation import number_text, number_texts


def scope(decision: Decision, write: Callable[[sympy.Basic], str], at_least_zero: str) -> str:
    """The part of the statement after the equation. ``at_least_zero`` is a format for the integers."""
    identity, parts = decision.identity, []
    if identity.integers:
        parts.append("all integers " + at_least_zero.format(", ".join(map(write, identity.integers))))
    if identity.parameters:
        parts.append(f"all {', '.join(map(write, identity.parameters))}")
    text = f"for {' and '.join(parts)}" if parts else ""
    if conditions := [*identity.conditions, *decision.convergence]:
        text += f" with {listed(list(map(write, conditions)))}"
    return "; ".join([f"{text}, wherever its terms, as written, are finite".lstrip(", "), *_conventions(identity)])


def _conventions(identity: Identity) -> list[str]:
    """Those that this identity's meaning rests on."""
    sides, notes = identity.sides, []
    if any(series.free_symbols for series in sides.atoms(Series, sympy.hyper)):
        notes.append("a series runs until an upper parameter that is made of integers alone stops it")
    if identity.is_infinite:
        notes.append("an infinite sum or product is finite only where it converges")
    if _has_free_index(identity):
        notes.append(
            "a binomial coefficient or factorial power whose index holds a parameter, or a constant other than a"
            " fraction, is a quotient of gammas"
        )
    if sides.has(sympy.Sum):
        notes.append("a sum whose upper limit is one below its lower limit is empty")
        if not all(_runs_forwards(identity, *limit[1:]) for total in sides.atoms(sympy.Sum) for limit in total.limits):
            notes[-1] += ", and further below it is minus the sum over the integers between them"
    return notes


def _has_free_index(identity: Identity) -> bool:
    """C(a, a − k) and (−n)_b jump where the index passes an integer at a pole of Γ, so those points are left out."""
    solved = with_equations_put_in(identity)[0]
    calls = solved.sides.atoms(sympy.binomial, sympy.rf, sympy.ff, Pochhammer)
    parts = (part for call in calls for part in sympy.preorder_traversal(call.args[1]) if isinstance(part, Expr))
    return any(part in solved.parameters or not (part.free_symbols or part.is_Rational) for part in parts)


def _runs_forwards(identity: Identity, low: Expr, high: Expr) -> bool:
    terms = (high - low + 1).as_coefficients_dict().items()
    return all(multiple >= 0 and (part in (1, sympy.oo) or part in identity.integers) for part, multiple in terms)


def statement(decision: Decision) -> str:
    left, right = map(number_text, decision.identity.sides)
    return terminal_text(f"{left} = {right} {scope(decision, number_text, '{} ≥ 0')}")


def text(verdict: Verdict) -> str:
    """For the terminal."""
    status = verdict.status if verdict.ok else verdict.status.upper()
    return f"{verdict.statement}\n{status}: {terminal_text(verdict.reason)}"


def as_json(verdict: Verdict, decision: Decision) -> str:
    def goal(passage: Passage) -> dict[str, object]:
        return {
            "step": passage.number,
            "substitution": number_texts(passage.substitution),
            "range": [f"{number_text(bound)} >= 0" for bound in passage.bounds],
            "before_cancellation": number_text(passage.stated),
            "is_zero": None if passage.rule == "excluded" else number_text(passage.expression),
            "rule": passage.rule,
            "data": number_texts(passage.data),
            "rests_on": [part.number for part in passage.parts],
        }

    def step(decided: Step) -> dict[str, str | None]:
        left, right = decided.statement.args
        return number_texts({"description": decided.description, "left": left, "right": right})

    identity, found = decision.identity, verdict.counterexample
    sides = found and number_texts({"left": found.left, "right": found.right, "difference": found.difference})
    record = {
        "status": verdict.status,
        "ok": verdict.ok,
        "statement": verdict.statement,
        "reason": verdict.reason,
        "left": number_text(identity.left),
        "right": number_text(identity.right),
        "integers": [symbol.name for symbol in identity.integers],
        "parameters": [symbol.name for symbol in identity.parameters],
        "assuming": [number_text(condition) for condition in (*identity.conditions, *decision.convergence)],
        "theorem": verdict.theorem,
        "certificate": number_texts(verdict.certificate),
        "steps": list(map(step, verdict.steps)),
        "goals": [goal(passage) for first in decision.passages for passage in first.walk()],
        "counterexample": found and {"statement": found.statement, "point": number_texts(found.point), **(sides or {})},
    }
    return json.dumps(record, indent=2)
