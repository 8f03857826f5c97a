"""One attempt at a proof: read the identity in cases, search for a plan in each, and have it checked."""

from typing import NamedTuple

import sympy
from sympy.logic.boolalg import Boolean

from ..core.errors import Unsupported
from ..proofs.theorems import NAMES
from .checker.cases import Case, read_cases
from .checker.constants import NeedsRoot
from .checker.convergence import Convergence, further_out, infinite_sums, require_some_convergence
from .checker.preparation import with_denominators_cleared
from .checker.reading import Reader
from .checker.rules import Goal, Proof, check, first_goal
from .checker.scope import NeedsCases, NeedsResidues, NotFinite, Scope
from .checker.statement import Identity
from .checker.terms import Expression
from .outline import Outliner, Passage
from .search.plans import HeadStart, Remains, Search
from .search.relations import Finder
from .search.remainders import find_limit

_DEAD_ENDS = 5  # that are searched for a counterexample


class _Proved(NamedTuple):
    goal: Goal
    remainder: Expression | None  # if the goal has infinite sums, the proof is that it equals this
    proof: Proof


class Attempt:
    """Whether it succeeds or not, it keeps what the witness and the verdict need to know."""

    def __init__(self, identity: Identity, head_start: HeadStart | None = None) -> None:
        self.identity, self._head_start = with_denominators_cleared(identity), head_start
        self.is_as_given = self.identity == identity  # it had no denominator to clear
        self.scopes: list[Scope] = []  # where a counterexample, if there is one, is likeliest
        self.convergence: list[Boolean] = []
        self.theorems: list[str] = []
        self.is_right_finite = False  # wherever the left side is
        self.has_doubt = False  # whether, if it is true, it ought to have been proved
        self._cases: list[tuple[Case, _Proved | None]] = []
        self._reader: Reader

    @property
    def base(self) -> sympy.Expr | None:
        return self._reader.ring.base

    @property
    def end(self) -> sympy.Symbol:
        return self._reader.ring.variables[self._reader.infinity]

    def prove(self) -> None:
        """It returns only if the checker has accepted every case."""
        left, right, integers, conditions, _ = self.identity
        used, finder = self._head_start or (None, None)
        self._reader, cases = read_cases([left, right], integers, conditions, used)
        self.scopes = [case.scope for case in cases]
        self.is_right_finite = self.is_as_given and all(len(case.expressions) != 1 for case in cases)
        if all(len(case.expressions) < 2 for case in cases):
            raise Unsupported("as written, the identity has no point at which all its terms are finite")
        ring = self._reader.ring
        is_finite = not any(self._reader.is_infinite(side) for case in cases for side in case.expressions)
        self.has_doubt = is_finite and all(g.is_Symbol for g in ring.field.generators[ring.first_parameter :])
        search = Search(finder if finder and self._reader is used else Finder(self._reader.algebra))
        try:
            self._cases = [(case, self._prove(search, case) if len(case.expressions) == 2 else None) for case in cases]
        except (NeedsRoot, NeedsCases, NeedsResidues, NotFinite):
            raise Unsupported("the value that a theorem gives cannot be read in the terms of the identity") from None
        except Remains:
            # Terms with constants such as Γ(a) may yet cancel, by a relation that the prover does not know.
            left_over = search.dead_ends[-1].expression
            self.has_doubt = all(part.is_Symbol for _, value in left_over for part in ring.parameters_in(value))
            raise
        finally:
            self.scopes += [goal.scope for goal in search.dead_ends[:_DEAD_ENDS]]

    def _prove(self, search: Search, case: Case) -> _Proved:
        reader, algebra, (left, right) = self._reader, self._reader.algebra, case.expressions
        for side in (left, right):
            require_some_convergence(reader, side)
        goal = first_goal(algebra, case.scope, left - right)
        if not reader.is_infinite(goal.expression):
            return _Proved(goal, None, check(algebra, goal, search.plan(goal)))
        goal = further_out(reader, goal)
        convergence = Convergence(reader, infinite_sums(reader, goal.expression))
        limit = find_limit(reader, search.finder, goal)
        remainder, conditions = convergence.remainder(goal.scope, limit), convergence.conditions()
        finite = convergence.subgoal(goal, remainder)
        unchanged = (case.scope.values[n] == reader.ring.variable(v) for v, n in enumerate(self.identity.integers))
        if sympy.Tuple(*conditions).has(*self.identity.integers) and not all(unchanged):
            raise Unsupported("the convergence of a series depends on the case")
        self.convergence = list(dict.fromkeys([*self.convergence, *conditions]))
        self.theorems = list(dict.fromkeys([*self.theorems, *(NAMES[used.theorem] for _, used in limit.quoted)]))
        return _Proved(goal, remainder, check(algebra, finite, search.plan(finite)))

    def passages(self) -> list[Passage]:
        outliner, passages = Outliner(self._reader.algebra), []
        stated = sympy.Add(self.identity.left, -self.identity.right, evaluate=False)
        for case, proved in self._cases:
            if proved is None:
                passages.append(outliner.passage(case.scope, stated, sympy.S.Zero, "excluded"))
            elif proved.remainder is None:
                passages.append(outliner.proof(proved.proof, stated))
            else:
                passages.append(outliner.limit(proved.goal, proved.remainder, proved.proof, stated, self.end))
        return passages
