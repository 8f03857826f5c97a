"""A given number of steps, exactly: by powers of the eigenvalues, by moments, or step by step."""

from collections.abc import Sequence

import sympy
from flint import fmpq, fmpz

from ..arithmetic.domains import RATIONALS, Domain
from ..core import limits
from ..core.balls import Number
from ..core.progress import track
from ..processes.inputs import Start
from ..processes.spectrum import SpectralSystem
from ..processes.system import System
from . import moments
from .stepping import Walk

# Tuning: guesses at sizes and costs.
_BITS_PER_SYMBOLIC_STEP = 1000  # by which a result in symbols grows
_PRODUCTS_PER_ENTRY = 3  # of a step: one from below, one from above, and one for holding
_WORD_BITS = 64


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
    walks = [_walk(system, start, states, steps) for start in starts]
    stepping = sum(_stepping_cost(walk, step, steps) for walk in walks)
    plan = moments.plan(system, step, starts, states, steps)
    if plan is not None and plan.cost < stepping:
        _require_affordable(plan.cost)
        if (columns := plan.run()) is not None:
            return columns
    _require_affordable(stepping)
    return [_in_integers(walk, step, steps) for walk in walks]


def _require_affordable(products: int) -> None:
    what = "the estimated number of products of machine words in these exact steps"
    limits.require_within(products, limits.WORD_PRODUCTS, what, "ask for digits, fewer steps or fewer states")


def _stepping_cost(walk: Walk, step: sympy.Expr, steps: int) -> int:
    """In products of machine words."""

    def with_denominator(bits: int) -> int:
        mean_words = steps * bits // 2 // _WORD_BITS  # each step multiplies the entries by integers of so many bits
        return _PRODUCTS_PER_ENTRY * walk.entries(steps) * (1 + mean_words) * (1 + bits // _WORD_BITS)

    # The far end may already rule the steps out, before all the rates are worked out.
    far = [RATIONALS.number(step) * rate for (rate,) in walk.system.rates(RATIONALS, walk.window(steps)[-1:])]
    if (least := with_denominator(max(chance.height_bits() for chance in far))) > limits.WORD_PRODUCTS:
        return least
    up, down = walk.chances(RATIONALS, step, steps)
    return with_denominator(_common_denominator(up + down).bit_length())


def _in_integers(walk: Walk, step: sympy.Expr, steps: int) -> list[fmpq]:
    """Over common denominators, the steps need no gcds."""
    up, down = walk.chances(RATIONALS, step, steps)
    initial = walk.initial(RATIONALS, walk.window(steps))
    one, whole = _common_denominator(up + down), _common_denominator(initial)
    limits.require_exact_size(steps * one.bit_length() // 2)
    up, down = ([(chance * one).p for chance in chances] for chances in (up, down))
    *_, vector = walk.vectors(steps, up, down, one, [(weight * whole).p for weight in initial])
    divisor = whole * one**steps
    return [fmpq(vector[place], divisor) for place in walk.places(steps)]


def _common_denominator(numbers: Sequence[fmpq]) -> fmpz:
    result = fmpz(1)
    for number in numbers:
        result = result.lcm(number.q)
    return result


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
    shared: Number = fmpq(_common_denominator(kappas)) if domain is RATIONALS else 1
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
