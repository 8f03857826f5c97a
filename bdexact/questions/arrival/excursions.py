"""The time T that a chain on the half-line takes to come back to a state M from M + 1, if it ever does."""

from typing import NamedTuple

import sympy
from flint import arb

from ...arithmetic.asymptotes import asymptote, known_sign
from ...arithmetic.constants import is_zero
from ...arithmetic.domains import BALLS, Domain
from ...core.balls import Number
from ...core.errors import InputError, UnknownTail
from ...core.symbols import x
from ...processes import infinity
from ...processes.system import System


class Excursion(NamedTuple):
    escape: Number  # P(T = ∞)
    moments: list[Number]  # E[T^j; T < ∞] for j = 1, 2, ...
    is_bounded_only: bool = False  # the moments are rough, and M has to be so far out that this does not matter


def has_finite_mean(system: System) -> bool:
    """Whether E[T; T < ∞] is finite. If the chain escapes, that is left to ``excursion``."""
    return infinity.escapes(system) or infinity.settles(system)


def excursion(system: System, domain: Domain, state: int, order: int) -> Excursion:
    """For a state from which on the rates have their far form."""
    escapes = infinity.escapes(system)
    if infinity.is_solved(system) and order <= 1:
        return Excursion(domain.lift(0), [_mean_of_family(system, domain, state)][:order])
    birth, death, _ = system.far_rates()
    if is_zero(death):
        return Excursion(domain.lift(1), [domain.lift(0)] * order)
    escape = 1 / infinity.resistances(system, state).value(domain) if escapes else domain.lift(0)
    if order == 0:
        return Excursion(escape, [])
    if not birth.has(x) and not death.has(x):  # the busy period of an M/M/1 queue
        slow, fast = (death, birth) if escapes else (birth, death)
        moments = death / (fast * (fast - slow)), 2 * death / (fast - slow) ** 3
        return Excursion(escape, list(map(domain.number, moments[:order])))
    if order == 1 and not escapes:  # the weight above the state, over the flow out of that part
        weight = infinity.weights(system, state + 1).value(domain)
        return Excursion(escape, [weight / system.function("death", domain)(state + 1)])
    if domain is not BALLS:
        raise InputError("this moment has no closed form on the half-line; give numbers and ask for digits")
    bounds = _when_escaping(birth, death, state) if escapes else _when_settling(birth, death, state)
    return Excursion(escape, [arb(0).union(bound) for bound in bounds[:order]], is_bounded_only=True)


def _mean_of_family(system: System, domain: Domain, state: int) -> Number:
    """The stationary mass above the state, over the flow into that part."""
    weights = system.weights(domain, range(state + 1))
    above = 1 / system.function("dn_squared", domain)(0) - sum(weights)
    return above / (weights[-1] * system.function("birth", domain)(state))


def _require_drift(ratio: sympy.Expr, rate: sympy.Expr) -> None:
    if known_sign(1 - asymptote(ratio).limit) == 0 or asymptote(rate).growth < 0:
        raise UnknownTail("far out B/D tends to 1, or the rates tend to 0, and then this moment cannot be bounded")


def _when_settling(birth: sympy.Expr, death: sympy.Expr, state: int) -> tuple[arb, arb]:
    """Let the weights fall by a factor ρ or more, and D ≥ δ. Each move down then takes at most 1/(δ(1 − ρ)) on average.

    E T² is twice the sum, over the states, of the mean time spent at each times the mean time back from it.
    """
    ratio = birth / death.xreplace({x: x + 1})
    _require_drift(ratio, death)
    room, least = 1 - asymptote(ratio).bounds_from(state)[1], asymptote(death).bounds_from(state)[0]
    return (1 / (least * room), 2 / (least**2 * room**3)) if room > 0 and least > 0 else (arb.nan(), arb.nan())


def _when_escaping(birth: sympy.Expr, death: sympy.Expr, state: int) -> tuple[arb, arb]:
    """At most 4^k paths come back after 2k + 1 jumps. With p and q the largest chances of a jump up and down, they have
    probability at most θ^k, where θ = 4pq. Each jump takes no longer than an exponential time of rate δ = inf B.
    """
    _require_drift(death / birth, birth)
    lower, upper = asymptote(death / birth).bounds_from(state)
    room, least = 1 - 4 * upper / ((1 + upper) * (1 + lower.max(arb(0)))), asymptote(birth).bounds_from(state)[0]
    return (2 / (least * room**2), 8 / (least**2 * room**3)) if room > 0 and least > 0 else (arb.nan(), arb.nan())
