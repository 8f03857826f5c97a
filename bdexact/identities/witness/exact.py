"""The plain evaluator, held to the time that a call may take."""

from fractions import Fraction

import sympy
from sympy import Expr

from ...core import limits
from ...proofs import pointwise
from .. import budget

LONGEST_RUN = 10 * limits.IDENTITY_DEGREE  # of the factors or terms that sympy is left to work out
_WORKED_OUT_IN_FULL = ("sympy.functions.combinatorial", "sympy.functions.special")


class Point(pointwise.Point):
    """sympy would work out harmonic(2^40) or Γ(2^40 + 1/2) in full, and nothing could stop it."""

    def _work_out(self, expr: Expr, indices: pointwise.Indices) -> Fraction:
        if isinstance(expr, sympy.Sum | sympy.Product):
            budget.check()
        is_cheap = isinstance(expr, sympy.KroneckerDelta | sympy.hyper)
        if type(expr).__module__.startswith(_WORKED_OUT_IN_FULL) and not is_cheap:
            counts = expr.args[1:] if isinstance(expr, sympy.binomial | sympy.rf | sympy.ff) else expr.args
            for value in (self._value(count, indices) for count in counts):
                if value.denominator <= 2:  # at other fractions it stays a symbol
                    limits.require_within(abs(int(value)), LONGEST_RUN, f"an argument of {expr.func}")
        return super()._work_out(expr, indices)
