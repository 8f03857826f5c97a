"""The time T at which a chain first reaches a given state."""

import math
from collections.abc import Sequence

import sympy
from flint import arb, ctx

from ..arithmetic.domains import BALLS, Domain
from ..core import limits
from ..core.balls import SPARE_BITS, Number, negligible, refine
from ..core.errors import InputError
from ..core.progress import track
from ..engines.clocks import Clock
from ..engines.request import Plan
from ..engines.stepping import Walk
from ..engines.uniformisation import plan_walk
from ..processes.jacobi import Jacobi, balanced_weights, exact_solution, solution
from ..processes.system import System


def _approach(system: System, start: int, end: int, top: int | None = None) -> tuple[range, str, str]:
    """The states on the start's side of the end, the nearest last, and the rates towards and away from the end."""
    if start < end:
        return range(end), "birth", "death"
    return range(system.last if top is None else top, end, -1), "death", "birth"


def _mean_passages(system: System, domain: Domain, start: int, end: int, top: int | None) -> tuple[Number, Number]:
    """Σ m(x) from start to end, where m(x) = (1 + away(x) m(previous))/towards(x) is the mean time of one move.

    The result is linear in the first away·m, so it is returned as an offset and a slope.
    """
    states, towards, away = _approach(system, start, end, top)
    limits.require_within(len(states), 10 * limits.LISTED_STATES, "the number of states to sum over")
    forward, backward = system.function(towards, domain), system.function(away, domain)
    offset = slope = total_offset = total_slope = domain.lift(0)
    for state in track(states, "states", len(states)):
        back = backward(state)
        offset, slope = (
            (1 + back * offset) / forward(state),
            (1 if state == states[0] else back * slope) / forward(state),
        )
        if abs(state - end) <= abs(start - end):
            total_offset, total_slope = total_offset + offset, total_slope + slope
    return total_offset, total_slope


def mean_time(system: System, start: int, end: int, *, exact: bool) -> Number:
    """In continuous time."""
    if start == end:
        return sympy.S.Zero if exact else arb(0)
    if start > end and isinstance(system.last, sympy.Expr):
        raise InputError("give N as a number to ask for a hitting time downwards")
    domain = system.exact_domain() if exact else BALLS
    if exact:
        limits.require_within(
            max(end, system.last if isinstance(system.last, int) and start > end else start),
            limits.EXACT_PASSAGES,
            "the number of states",
            "ask for digits",
        )
    open_ended = start > end and system.last is None
    offset, slope = _mean_passages(system, domain, start, end, start if open_ended else None)
    if not open_ended:
        return domain.expression(offset) if exact else offset
    # From above, B(start) m(start + 1) is the stationary mass beyond the start over that at the start.
    weights = system.weights(domain, range(start + 1))
    offset, slope = offset - slope * sum(weights) / weights[-1], slope / weights[-1]
    if exact:
        return domain.expression(offset) + domain.expression(slope) / system.exact("dn_squared", 0)
    return offset + slope / system.function("dn_squared", BALLS)(0)


def exact_probability(system: System, clock: Clock, start: int, end: int, time: sympy.Expr) -> sympy.Expr:
    """P(T ≤ time)."""
    if start == end or time == 0 or (clock.step is not None and time.is_Integer and time < abs(start - end)):
        return sympy.Integer(start == end)
    if clock.step is not None and time.is_Integer and not isinstance(system.last, sympy.Expr):
        domain = system.exact_domain(clock.step)
        (reached,) = Walk(system, {start: sympy.S.One}, [end], end).after_steps(domain, clock.step, int(time))
        return domain.expression(reached)
    if start > end and not isinstance(system.last, int):
        raise InputError("a hitting time downwards has no closed form on this lattice; give numbers and ask for digits")
    states, towards, away = _approach(system, start, end)
    limits.require_within(len(states), limits.ALGEBRAIC_DEGREE, "the degree of the eigenvalues", "ask for digits")
    polynomials, roots = exact_solution(*([system.exact(name, state) for state in states] for name in (towards, away)))
    # E exp(−sT) is a quotient of two of the polynomials at λ = −s, and the law of T is its partial fractions.
    final, here = polynomials[-1], polynomials[states.index(start)] * system.exact(towards, states[-1])
    return 1 + sympy.Add(*(root.of(here, final.diff() * final.gen) * clock.exact(root.value, time) for root in roots))


def enclose_probability(system: System, clock: Clock, start: int, end: int, time: sympy.Expr) -> arb:
    if start == end or time == 0 or (clock.step is not None and time < abs(start - end)):
        return arb(start == end)
    walk, step = Walk(system, {start: sympy.S.One}, [end], end), clock.step
    if step is None:
        plan = plan_walk(walk, time) or Plan(math.inf, list)
    else:
        plan = Plan(walk.cost(int(time)), lambda: walk.after_steps(BALLS, step, int(time)))
    top, escape = _ceiling(system, start, end) if start > end and system.last is None else (None, arb(0))
    states, towards, away = _approach(system, start, end, top)
    if plan.cost < 200 * len(states) ** 2 * (1 + len(states) / 300) or (
        plan.cost < limits.STEPPED_STATES and not escape < 1e-9
    ):
        return plan.run()[0]
    limits.require_within(len(states), limits.MATRIX_ORDER, "the number of states that the hitting time involves")

    def reached() -> list[arb]:
        forward, backward = (list(map(system.function(name, BALLS), states)) for name in (towards, away))
        backward[0] = arb(0)
        return [1 - _survival(forward, backward, states.index(start), clock, time)]

    # A higher ceiling cancels more, so the precision has to rise while the ceiling stays where it is.
    return refine(reached, ctx.prec - SPARE_BITS + 8)[0] + arb(0, escape.upper())


def _ceiling(system: System, start: int, end: int) -> tuple[int, arb]:
    """A state at which to reflect the half-line, and the chance of getting there first, which bounds the error."""
    birth, death = system.function("birth", BALLS), system.function("death", BALLS)
    resistance, below, total, top = arb(1), arb(0), arb(0), end
    while top <= start or (not below < total * negligible() and top - end <= limits.MATRIX_ORDER):
        total, top = total + resistance, top + 1
        below = total if top <= start else below
        resistance *= death(top) / birth(top)
    return top, below / total


def _survival(forward: Sequence[arb], backward: Sequence[arb], place: int, clock: Clock, time: sympy.Expr) -> arb:
    """P(T > time), from the eigenvectors of the chain that is killed at the end."""
    jacobi, damping, weights = Jacobi(forward, backward), clock.damping(time), balanced_weights(forward, backward)
    total, reach = arb(0), (sum(weights, arb(0)) / weights[place]).sqrt()
    bound = clock.damping_bound(time, lambda: 2 * max(rate.upper() for rate in jacobi.diagonal))
    for level in track(range(len(forward)), "modes", len(forward)):
        eigenvalue = jacobi.eigenvalue(level)
        tail = arb(0, (bound(eigenvalue) * reach).upper())  # by Cauchy–Schwarz
        if not tail.rad() > total.rad() + abs(1 - total) * negligible() ** 2:
            return total + tail
        values = solution(forward, backward, eigenvalue)
        weighted = [weight * value for weight, value in zip(weights, values, strict=False)]
        norm = sum(term * value for term, value in zip(weighted, values, strict=False))
        total += damping(eigenvalue) * values[place] * sum(weighted) / norm
    return total
