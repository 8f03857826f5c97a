"""Distances to stationarity. Each works on P − π itself, so it keeps its digits however small it gets."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import sympy
from flint import arb

from ..arithmetic.asymptotes import asymptote, settled
from ..arithmetic.constants import largest, sign
from ..arithmetic.digits import Digits
from ..core.balls import enclose, negligible
from ..core.errors import InputError
from ..core.symbols import x
from ..processes.equilibrium import resting_class
from ..processes.evaluation import Evaluator, solve
from ..processes.spectrum import SpectralSystem
from ..processes.system import System
from .law import Law
from .limit import Limit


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
    """Σ (P − π)^+. For a family, by Cauchy–Schwarz, the states beyond a cut add at most √(χ² · their π)."""
    if isinstance(law.system, SpectralSystem):
        window, rest = law.cut(lambda first: arb(0, law.stationary_tail(first).rad().sqrt().upper()), negligible())
        rest = rest if rest.is_zero() else rest * _chi_squared(law).abs_upper().sqrt()
    else:
        law.require_whole("its distance from equilibrium cannot be bounded")
        window, rest = law.cut(law.mass_from, negligible())
    return sum((deviation.max(arb(0)) for deviation in law.enclose_deviation(list(window), in_total=True)), rest)


def _doubled(law: Law) -> Law:
    if outside := [state for state in law.start if state not in resting_class(law.system)]:
        raise InputError(f"π({outside[0]}) = 0, so the χ² distance from that start has no finite value")
    return Law(law.system, law.clock, law.start, 2 * law.time)


def _exact_chi_squared(law: Law) -> sympy.Expr:
    """By reversibility, 1 + χ²(t) = Σ_y P(y; 0) P(y; 2t)/π(y)."""
    at, returned = Evaluator(law.system, exact=True), _doubled(law).exact(list(law.start))
    terms = zip(law.start.items(), returned, strict=True)
    return sympy.Add(*(p / at.stationary(y) * term for (y, p), back in terms for term in sympy.Add.make_args(back))) - 1


def _chi_squared(law: Law) -> arb:
    states = list(law.start)
    terms = zip(law.start.values(), _doubled(law).enclose_deviation(states), law.stationary(states), strict=True)
    return sum((enclose(p) * deviation / stationary for p, deviation, stationary in terms), arb(0))


def _is_separated(law: Law) -> bool:
    """Whether P/π comes arbitrarily close to 0, because some state is out of reach or, on a half-line, nearly so."""
    system, resting = law.system, resting_class(law.system)
    if resting.last is not None:
        return not all(map(law.is_possible, resting.states))
    if system.last is not None:
        return False
    # With Σ 1/D(x) = ∞ the way down from a far state takes ever longer, and by reversibility so does the way up.
    if law.band is None and _may_come_down_from_infinity(system):
        raise InputError("the separation distance is not available for a chain that comes down from infinity")
    return True


def _may_come_down_from_infinity(system: System) -> bool:
    death = system.exact("death", x) if isinstance(system, SpectralSystem) else system.far_rates().death
    return asymptote(settled(death)[0] / x).growth > 0


def _resting_states(law: Law) -> list[int]:
    resting = resting_class(law.system)
    return law.support("the separation distance") if resting.last is None else list(resting.states)


def _exact_separation(law: Law) -> sympy.Expr:
    if _is_separated(law):
        return sympy.S.One
    at, states = Evaluator(law.system, exact=True), _resting_states(law)
    gaps = [
        1 - probability / at.stationary(state) for state, probability in zip(states, law.exact(states), strict=True)
    ]
    return largest(gaps) if all(gap.is_number for gap in gaps) else sympy.Max(*gaps, evaluate=False)


def _separation(law: Law) -> arb:
    if _is_separated(law):
        return arb(1)
    states, worst = _resting_states(law), arb(0)
    for deviation, stationary in zip(law.enclose_deviation(states), law.stationary(states), strict=True):
        worst = worst.max(-deviation / stationary)
    return worst


DISTANCES = {
    "total_variation": Distance(_exact_total_variation, _total_variation),
    "chi_squared": Distance(_exact_chi_squared, _chi_squared),
    "separation": Distance(_exact_separation, _separation),
}


def distance(law: Law, name: str, digits: Digits) -> Any:
    """In the limit, only the mass that has gone off to infinity keeps a chain from its one equilibrium.

    But on a half-line, a separation that is 1 at all times has the limit 1.
    """
    resting = resting_class(law.system)
    if not isinstance(law, Limit):
        return law.answer(partial(DISTANCES[name].exact, law), partial(DISTANCES[name].ball, law), digits)
    if name == "chi_squared":
        _doubled(law)
    if name == "separation" and law.system.last is None and resting.last is None and law.fates and _is_separated(law):
        return solve(law.system, lambda domain: domain.lift(1), digits)
    return solve(law.system, law.lost, digits, *law.start.values())
