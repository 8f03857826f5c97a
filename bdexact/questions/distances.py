"""Distances to stationarity. Each works on P − π itself, so it keeps its digits however small it gets."""

from collections.abc import Callable
from typing import NamedTuple

import sympy
from flint import arb

from ..arithmetic.constants import largest, sign
from ..core.balls import enclose, negligible
from ..core.errors import InputError
from ..processes.evaluation import Evaluator
from ..processes.inputs import read_states
from .law import Law


class Distance(NamedTuple):
    exact: Callable[[Law], sympy.Expr]
    ball: Callable[[Law], arb]


def _exact_total_variation(law: Law) -> sympy.Expr:
    at, states = Evaluator(law.system, exact=True), law.support("the total-variation distance")
    excesses = [
        probability - at.stationary(state) for state, probability in zip(states, law.exact(states), strict=True)
    ]
    return sympy.Add(*((e if sign(e) > 0 else 0) if e.is_number else (e + abs(e)) / 2 for e in excesses))


def _total_variation(law: Law) -> arb:
    """Σ (P − π)^+. By Cauchy–Schwarz, the states beyond a cut add at most √χ² √(their stationary mass)."""
    window, rest = law.cut(lambda first: arb(0, law.stationary_tail(first).rad().sqrt().upper()), negligible())
    if not rest.is_zero():
        rest *= _chi_squared(law).abs_upper().sqrt()
    return sum((deviation.max(arb(0)) for deviation in law.enclose_deviation(list(window), in_total=True)), rest)


def _doubled(law: Law) -> Law:
    return Law(law.system, law.clock, law.start, 2 * law.time)


def _exact_chi_squared(law: Law) -> sympy.Expr:
    """By reversibility, 1 + χ²(t) = Σ_y P(y; 0) P(y; 2t)/π(y)."""
    at, returned = Evaluator(law.system, exact=True), _doubled(law).exact(list(law.start))
    terms = zip(law.start.items(), returned, strict=True)
    return sympy.Add(*(p / at.stationary(y) * term for (y, p), back in terms for term in sympy.Add.make_args(back))) - 1


def _chi_squared(law: Law) -> arb:
    states = list(law.start)
    terms = zip(law.start.values(), _doubled(law).enclose_deviation(states), law.system.stationary(states), strict=True)
    return sum((enclose(p) * deviation / stationary for p, deviation, stationary in terms), arb(0))


def _is_separated(law: Law) -> bool:
    """Whether P/π comes arbitrarily close to 0, because some state is out of reach or, on a half-line, nearly so."""
    system = law.system
    if system.last is not None:
        return isinstance(system.last, int) and not all(map(law.is_possible, read_states(None, system)))
    death = system.along_lattice("death")
    # With Σ 1/D(x) = ∞ the way down from a far state takes ever longer, and by reversibility so does the way up.
    if law.band is None and death.growth() > (1 if death.base is None else 0):
        raise InputError("the separation distance is not available for a chain that comes down from infinity")
    return True


def _exact_separation(law: Law) -> sympy.Expr:
    if _is_separated(law):
        return sympy.S.One
    at, states = Evaluator(law.system, exact=True), law.support("the separation distance")
    gaps = [
        1 - probability / at.stationary(state) for state, probability in zip(states, law.exact(states), strict=True)
    ]
    return largest(gaps) if all(gap.is_number for gap in gaps) else sympy.Max(*gaps, evaluate=False)


def _separation(law: Law) -> arb:
    if _is_separated(law):
        return arb(1)
    states, worst = law.support("the separation distance"), arb(0)
    for deviation, stationary in zip(law.enclose_deviation(states), law.system.stationary(states), strict=True):
        worst = worst.max(-deviation / stationary)
    return worst


DISTANCES = {
    "total_variation": Distance(_exact_total_variation, _total_variation),
    "chi_squared": Distance(_exact_chi_squared, _chi_squared),
    "separation": Distance(_exact_separation, _separation),
}
