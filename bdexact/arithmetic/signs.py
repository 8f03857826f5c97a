"""The signs of a formula at given parameter values, along the lattice."""

import sympy
from flint import arb

from ..core.balls import working_precision
from ..core.errors import PoleError
from ..core.progress import track
from ..core.symbols import x
from ..special import Pochhammer, QBinomial, QPochhammer
from .constants import sign
from .domains import BALLS
from .growth import blocks
from .removable import Values, value_at

_BITS = 128


def sign_at(formula: sympy.Expr, values: Values) -> int:
    """The sign of a formula in the parameters alone."""
    with working_precision(_BITS):
        ball = BALLS.function(formula, (), values)()
    return 1 if ball > 0 else -1 if ball < 0 else sign(value_at(formula, values))


def _needs_integer(formula: sympy.Expr, index: sympy.Symbol) -> bool:
    """Whether the index picks a case or counts factors, so that a ball cannot stand for it."""
    counts = [call.args[-1] for call in formula.atoms(Pochhammer, QPochhammer)] + [*formula.atoms(QBinomial)]
    return formula.has(sympy.Piecewise) or any(count.has(index) for count in counts)


def first_failure(
    formula: sympy.Expr, values: Values, first: int, last: int, *, strict: bool = True, index: sympy.Symbol = x
) -> int | None:
    """The least state in first..last at which the formula is not positive (not non-negative, unless ``strict``).

    Whole blocks of states are cleared by one evaluation on a ball, so the cost is usually logarithmic in their number.
    """
    if first > last:
        return None
    with working_precision(_BITS):
        at_state = BALLS.function(formula, (index,), values)
        on_ball = None if _needs_integer(formula, index) else BALLS.compiled(formula, (index,), values)

        def is_positive(low: int, high: int) -> bool:
            try:
                return on_ball is not None and on_ball(arb(low).union(arb(high))) > 0
            except (TypeError, ZeroDivisionError):  # the state counts the terms of a series
                return False

        def holds(state: int) -> bool:
            try:
                if at_state(state) > 0:
                    return True
                return sign(value_at(formula, {**values, index: sympy.Integer(state)})) >= int(strict)
            except PoleError:
                return False

        checked = first - 1
        for low, high, cleared in track(blocks(first, last, is_positive), "checking the rates"):
            for state in () if cleared else range(max(low, checked + 1), high + 1):
                if not holds(state):
                    return state
            checked = high
    return None
