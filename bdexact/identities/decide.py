"""From an identity to a verdict: look for a counterexample, then for a proof, and then cross-examine the proof."""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from ..core.errors import InputError, LimitError, Unsupported
from ..proofs.checker import StepFailed
from ..proofs.verdicts import Counterexample, Status
from . import budget
from .attempt import Attempt
from .checker.cases import read_cases
from .checker.preparation import with_equations_put_in
from .checker.scope import Scope
from .checker.statement import Identity
from .outline import Passage
from .search.plans import HeadStart
from .witness.comparison import Witness
from .witness.points import NEGATIVE_VARIANT, Integers, far_points, landmarks, points_of

_FIRST_POINTS = 5  # tried before any proof is looked for
_LATER_POINTS = 40  # near each place where the search stopped
_SHARE_OF_POINTS = 0.15  # of the time allowed, for each round of points
_VARIANTS = 24  # choices of the parameters, to find some at which the series converge
_ENOUGH_VARIANTS = 3  # at which the sides agree, before an identity may be called checked
_WRITING_TIME = 2  # times that allowed for the search


class Decision(NamedTuple):
    """A verdict, with all that its renderings need."""

    identity: Identity
    status: Status
    reason: str
    counterexample: Counterexample | None = None
    points: Sequence[dict[Symbol, Expr]] = ()  # at which the sides were compared
    passages: Sequence[Passage] = ()
    convergence: Sequence[Boolean] = ()  # where the series of a proved identity converge
    theorems: Sequence[str] = ()
    is_right_finite: bool = False  # wherever the left side is
    base: Expr | None = None  # the q of the passages
    end: Symbol | None = None  # the upper limit of their partial sums
    attempt: Attempt | None = None  # a proof that is checked, but not yet written out

    @property
    def is_unconditional(self) -> bool:
        """Whether the right side is proved to be the value of the left wherever that is finite."""
        return self.status == "proved" and self.is_right_finite and not self.convergence


def written_out(decision: Decision, seconds: float) -> Decision:
    """With the passages of its proof. Building them in sympy can take longer than finding and checking them."""
    if decision.attempt is None:
        return decision
    try:
        with budget.allowing(_WRITING_TIME * seconds):
            passages = decision.attempt.passages()
    except LimitError as error:
        return Decision(decision.identity, "undecided", f"a proof was found, but is too long to write out: {error}")
    return decision._replace(reason=_method(passages, decision.theorems), passages=passages, attempt=None)


def decide(readings: Sequence[Identity], seconds: float, head_start: HeadStart | None = None) -> Decision:
    """A second reading has more integers and so claims less. It stands in only if the first is not proved."""
    begun, decision = time.thread_time(), _decide(readings[0], seconds, head_start)
    if decision.status == "proved" or len(readings) == 1 or time.thread_time() - begun > seconds:
        return decision
    weaker = _decide(readings[1], seconds, None)
    return decision if decision.status == weaker.status == "checked" else weaker


class _Refuted(Exception):
    def __init__(self, counterexample: Counterexample) -> None:
        self.counterexample = counterexample


def _decide(given: Identity, seconds: float, head_start: HeadStart | None) -> Decision:
    try:
        return _unless_refuted(given, seconds, head_start)
    except _Refuted as refutation:
        found = refutation.counterexample
        point = {Symbol(name): value for name, value in found.point.items()}
        return Decision(given, "refuted", str(found).replace(" at : ", ": "), found, [point])
    except LimitError as error:
        return Decision(given, "undecided", str(error))


def _examine(witness: Witness, rounds: Iterable[tuple[Iterable[Integers], int]], seconds: float) -> None:
    """Each round is some values of the integers, with one choice of the parameters."""
    with suppress(budget.OutOfTime), budget.allowing(seconds * _SHARE_OF_POINTS):
        for points, variant in rounds:
            if found := witness.search(points, variant):
                raise _Refuted(found)


def _variants(witness: Witness, points: list[Integers], enough: int) -> Iterable[tuple[list[Integers], int]]:
    """New choices of the parameters, until some have given points at which the sides could be compared."""
    for variant in range(1, _VARIANTS):
        before = len(witness.compared)
        yield points, variant
        enough -= len(witness.compared) > before
        if not enough or not witness.identity.parameters:
            return


def _unless_refuted(given: Identity, seconds: float, head_start: HeadStart | None) -> Decision:
    identity, _ = with_equations_put_in(given)
    witness, attempt, integers = Witness(given), Attempt(identity, head_start), identity.integers
    with budget.allowing(seconds):
        scopes = [case.scope for case in read_cases([], integers, identity.conditions).cases]
    if not scopes:
        raise InputError("no integers ≥ 0 meet the conditions, so there is nothing to prove")
    first = points_of(scopes, integers, _FIRST_POINTS)
    _examine(witness, [(first, 0)], seconds)
    try:
        with budget.allowing(seconds):
            attempt.prove()
    except (Unsupported, LimitError, StepFailed) as error:
        _examine_widely(witness, first, [*scopes, *attempt.scopes], seconds)
        return _unproved(given, witness, str(error), is_doubted=attempt.has_doubt)
    return _cross_examined(given, attempt, seconds)


def _examine_widely(witness: Witness, first: list[Integers], scopes: list[Scope], seconds: float) -> None:
    """With other parameters at the first points; then near where the search stopped, and further out."""
    identity = witness.identity
    _examine(witness, _variants(witness, first, _ENOUGH_VARIANTS), seconds)
    near = points_of(scopes, identity.integers, _FIRST_POINTS if identity.is_infinite else _LATER_POINTS)
    for points in (near, landmarks(identity, first), far_points(first)):
        _examine(witness, [(points, witness.fruitful)], seconds)
    if identity.parameters:
        _examine(witness, [(first, NEGATIVE_VARIANT)], seconds)


def _cross_examined(given: Identity, attempt: Attempt, seconds: float) -> Decision:
    """A proof is tried at points in each of its cases, since a fault of the checker must not reach the user."""
    witness = Witness(given, attempt.convergence)
    _examine(witness, _variants(witness, points_of(attempt.scopes, given.integers, _FIRST_POINTS), 1), seconds)
    if attempt.convergence and not witness.has_met_conditions:
        return _unproved(given, witness, "the series do not seem to converge under the conditions")
    if not (attempt.is_as_given or witness.compared):
        return _unproved(given, witness, "a denominator may be zero throughout")
    return Decision(
        given,
        "proved",
        "by the checker",
        points=witness.compared[:_FIRST_POINTS],
        attempt=attempt,
        convergence=attempt.convergence,
        theorems=attempt.theorems,
        is_right_finite=attempt.is_right_finite,
        base=attempt.base,
        end=attempt.end,
    )


def _unproved(identity: Identity, witness: Witness, cause: str, *, is_doubted: bool = True) -> Decision:
    """Agreement at points makes an identity ``checked`` only if it is infinite, and the prover has no doubt."""
    tried = witness.compared[:_FIRST_POINTS]
    points = f"{len(witness.compared)} point{'s' * (len(witness.compared) != 1)}"
    if identity.is_infinite and witness.enclosed and not is_doubted:
        width = witness.widest.str(1, radius=False)
        example = ", ".join(f"{symbol} = {value}" for symbol, value in witness.compared[0].items())
        reason = f"to a relative {width}" + (f" at {points}, such as {example}" if example else "")
        return Decision(identity, "checked", f"{reason}; there is no proof, since {cause}", points=tried)
    if tried:
        return Decision(identity, "undecided", f"{cause}; the sides agree at {points}", points=tried)
    obstacle = f": {witness.obstacle}" if witness.obstacle else ""
    return Decision(identity, "undecided", f"{cause}; the sides could not be compared at any point{obstacle}")


def _method(passages: list[Passage], theorems: Sequence[str]) -> str:
    everything = [passage for first in passages for passage in first.walk()]
    inductions = dict.fromkeys(
        f"a recurrence of order {len(passage.coefficients) - 1} in {passage.data['variable']}"
        for passage in everything
        if passage.rule == "induction"
    )
    telescoping = ["telescoping"] if any(passage.rule == "telescope" for passage in everything) else []
    *others, last = [*theorems, *telescoping, *inductions] or ["cancelling like terms"]
    return f"by {', '.join(others)} and {last}" if others else f"by {last}"
