"""What the prover finds."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import sympy

from ..core.errors import brief
from ..processes.formulas.formula_system import FormulaSystem
from .checker import Step

Status = Literal["proved", "checked", "refuted", "undecided"]

_LONGEST_EXACT, _ROUNDED_DIGITS = 24, 12  # a side that takes more characters is shown to so many digits


@dataclass(frozen=True)
class Counterexample:
    """A point at which ``statement`` is false, with the two sides there if it has them."""

    statement: str
    point: dict[str, sympy.Expr]
    left: sympy.Expr | None = None
    right: sympy.Expr | None = None
    difference: sympy.Expr | None = None

    def __str__(self) -> str:
        if self.left is None:
            return self.statement
        point = ", ".join(f"{name} = {brief(value)}" for name, value in self.point.items())
        left, right, difference = (_short(value) for value in (self.left, self.right, self.difference))
        sides = f"{left} against {right}" + (f", a difference of {difference}" if right != "0" else "")
        return f"{self.statement} fails at {point}: {sides}"


def _short(value: sympy.Expr) -> str:
    return (
        brief(value.evalf(_ROUNDED_DIGITS)) if value.is_number and len(brief(value)) > _LONGEST_EXACT else brief(value)
    )


@dataclass(frozen=True)
class Verdict:
    """The status of one statement, and what it rests on."""

    name: str
    statement: str
    status: Status
    reason: str
    certificate: dict[str, sympy.Expr] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()  # what the checker decided; empty unless the proof is symbolic
    theorem: str | None = None  # the classical result that the proof quotes
    counterexample: Counterexample | None = None
    is_symbolic: bool = False  # whether the proof is by certificate rather than by exhausting the lattice
    conditions: tuple[sympy.Basic, ...] = ()  # what it assumes of the user's symbols; ``reason`` says so too

    @property
    def ok(self) -> bool:
        """Whether it is proved or checked."""
        return self.status in ("proved", "checked")

    def __repr__(self) -> str:
        return f"{self.name}: {self.status} ({self.reason})"


class Findings(NamedTuple):
    """The verdicts on one family."""

    system: FormulaSystem
    title: str
    claims: tuple[Verdict, ...]

    @property
    def ok(self) -> bool:
        return all(claim.ok for claim in self.claims)


def in_own_symbols(verdict: Verdict, symbols: dict[sympy.Symbol, sympy.Expr]) -> Verdict:
    """With what they stand for in place of the letters that the prover brought in."""
    if not symbols:
        return verdict

    def restored(relation: sympy.Basic) -> sympy.Basic:
        return relation.func(*(side.xreplace(symbols) for side in relation.args), evaluate=False)

    return replace(
        verdict,
        certificate={name: value.xreplace(symbols) for name, value in verdict.certificate.items()},
        steps=tuple(step._replace(statement=restored(step.statement)) for step in verdict.steps),
        conditions=tuple(map(restored, verdict.conditions)),
    )
