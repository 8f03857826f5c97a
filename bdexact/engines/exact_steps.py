"""A given number of steps, exactly: by powers of the eigenvalues, by moments, or step by step."""

from collections.abc import Sequence

import sympy
from flint import fmpq

from ..arithmetic.domains import RATIONALS, Domain
from ..core import limits
from ..core.balls import Number
from ..core.progress import track
from ..processes.inputs import Start
from ..processes.spectrum import SpectralSystem
from ..processes.system import System
from . import moments
from .integer_walk import IntegerWalk, common_denominator
from .stepping import Walk

_BITS_PER_SYMBOLIC_STEP = 1000  # a guess at how much a result in symbols grows


def after_steps(
    system: System, step: sympy.Expr, starts: Sequence[Start], states: Sequence[int], steps: int
) -> list[list[sympy.Expr]]:
    """The distribution at the states, for each start."""
    domain = system.exact_domain(step, *(weight for start in starts for weight in start.values()))
    if isinstance(system, SpectralSystem) and system.has_formulas and system.last is not None and steps > system.last:
        columns = _powers(system, domain, step, starts, states, steps)
    elif domain is RATIONALS:
        columns = _in_rationals(system, step, starts, states, steps)
    else:
        columns = [_walk(system, start, states, steps).after_steps(domain, step, steps) for start in starts]
    return [[domain.expression(value) for value in column] for column in columns]


def _walk(system: System, start: Start, states: Sequence[int], steps: int) -> Walk:
    walk = Walk(system, start, states)
    limits.require_within(
        walk.entries(steps), limits.STEPPED_STATES, "the number of steps times states", "ask for digits"
    )
    return walk


def _in_rationals(
    system: System, step: sympy.Expr, starts: Sequence[Start], states: Sequence[int], steps: int
) -> list[list[fmpq]]:
    walks = [IntegerWalk(_walk(system, start, states, steps), step, steps) for start in starts]
    stepping = sum(walk.cost for walk in walks)
    plan = moments.plan(system, step, starts, states, steps)
    if plan is not None and plan.cost < stepping:
        _require_affordable(plan.cost)
        if (columns := plan.run()) is not None:
            return columns
    _require_affordable(stepping)
    return [walk.run() for walk in walks]


def _require_affordable(products: int) -> None:
    what = "the estimated number of products of machine words in these exact steps"
    limits.require_within(products, limits.WORD_PRODUCTS, what, "ask for digits, fewer steps or fewer states")


def places_of_modes(system: SpectralSystem, starts: Sequence[Start], states: Sequence[int]) -> dict[int, int]:
    """The place of each state involved in a list of them all, at which every mode is then worked out."""
    limits.require_within(
        system.last + 1, limits.EXACT_MODES, "the number of terms of the exact result", "ask for digits"
    )
    limits.require_within(
        (system.last + 1) * len(starts) * len(states),
        limits.MATRIX_ENTRIES,
        "the number of exact terms",
        "ask for digits",
    )
    return {state: place for place, state in enumerate(sorted({*states, *(y for start in starts for y in start)}))}


def _powers(
    system: SpectralSystem, domain: Domain, step: sympy.Expr, starts: Sequence[Start], states: Sequence[int], steps: int
) -> list[list[Number]]:
    points, length = places_of_modes(system, starts, states), domain.number(step)
    kappas = [
        1 - length * eigenvalue for eigenvalue in map(system.function("eigenvalue", domain), range(system.last + 1))
    ]
    # Over a common denominator, the long numbers are added without gcds.
    shared: Number = fmpq(common_denominator(kappas)) if domain is RATIONALS else 1
    limits.require_exact_size(steps * (shared.height_bits() - 1 if domain is RATIONALS else _BITS_PER_SYMBOLIC_STEP))
    modes = list(track(system.modes(domain, list(points)), "modes", system.last + 1))
    factors = [mode.mass * _power(kappa * shared, steps) for mode, kappa in zip(modes, kappas, strict=True)]
    weights, divisor, columns = system.weights(domain, states), _power(shared, steps), []
    for start in starts:
        initial = [(domain.number(p), points[y]) for y, p in start.items()]
        terms = [
            (f * sum(p * mode.values[y] for p, y in initial), mode.values)
            for f, mode in zip(factors, modes, strict=True)
        ]
        sums = (sum(coefficient * values[points[state]] for coefficient, values in terms) for state in states)
        columns.append([weight * total / divisor for weight, total in zip(weights, sums, strict=True)])
    return columns


def _power(base: Number, count: int) -> Number:
    """Also for 0 and ±1 to a count too large for flint."""
    return base ** (2 - count % 2) if base in (0, 1, -1) else base**count
