"""What balls cannot show of positive rational rates: a rational eigenvalue, and a node of an eigenvector."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from flint import arb, arb_poly, fmpq, fmpq_poly

from ...core.balls import SPARE_BITS, working_precision
from .jacobi import determinant, solution
from .sturm import Jacobi


def rational_eigenvalue(births: Sequence[fmpq], deaths: Sequence[fmpq], level: int) -> fmpq | None:
    """Times the common denominator of the rates it is an algebraic integer, so a ball leaves one candidate.

    That is the eigenvalue if it solves the equations, and its eigenvector changes sign ``level`` times.
    """
    scale = math.lcm(*(int(rate.q) for rate in (*births, *deaths)))
    with working_precision(SPARE_BITS + (scale * max(*births, *deaths)).height_bits()):
        ball = Jacobi(list(map(arb, births)), list(map(arb, deaths))).eigenvalue(level)
        candidate = (ball * scale).unique_fmpz()
    if candidate is None:
        return None
    *vector, failure = solution(births, deaths, fmpq(candidate, scale))
    changes = sum(left != right for left, right in pairwise(value > 0 for value in vector if value != 0))
    return fmpq(candidate, scale) if failure == 0 and changes == level else None


class Nodes:
    """Q_x(λ) is a multiple of the minor of H̃ − λ on the states below x."""

    def __init__(self, births: Sequence[fmpq], deaths: Sequence[fmpq]) -> None:
        self._minor = cache(lambda size: determinant(births[:size], deaths[:size]))
        self._size = len(births)
        self._other_roots = cache(self._without_shared_roots)

    def _without_shared_roots(self, state: int) -> fmpq_poly:
        whole = self._minor(self._size)
        return whole / whole.gcd(self._minor(state))

    def is_shown(self, state: int, eigenvalue: arb) -> bool:
        """The eigenvalues are simple. So one that is no root of the other factor is a root of Q_state."""
        return not arb_poly(self._other_roots(state).coeffs())(eigenvalue).contains(0)
