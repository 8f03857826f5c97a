"""Transition probabilities of any finite birth and death chain, from its resolvent. docs/resolvent.md has the proofs.

A chain is a window 0..M of balls around rates ≥ 0, in which a zero rate is an exact zero. A birth at M or a death
at 0 kills it. Results are always enclosures. They aim at `bits` of relative accuracy, and where they fall short,
a call with more `bits` and more working precision comes closer.
"""

from collections.abc import Mapping, Sequence

from flint import arb

from .continuous import at_unit_time
from .guesses import operations
from .window import Window


def evolve(
    births: Sequence[arb], deaths: Sequence[arb], start: Mapping[int, arb], states: Sequence[int], time: arb, bits: int
) -> list[arb]:
    """Balls around P(x; time) for each of the states, from weights ≥ 0 on the states of `start`.

    >>> from bdexact.core.balls import working_precision
    >>> with working_precision(200):  # a Poisson process: exp(−1)/1000!
    ...     [far] = evolve([arb(1)] * 1001, [arb(0)] * 1001, {0: arb(1)}, [1000], arb(1), 80)
    >>> far.str(20, radius=False)
    '9.1424226776205572522e-2569'
    """
    if time.is_zero():
        return [start.get(state, arb(0)) for state in states]
    window = _window([rate * time for rate in births], [rate * time for rate in deaths], start, states)
    return _in_order(at_unit_time(window, bits), start, states)


def cost(size: int, states: int, bits: int) -> float:
    """A guess at the real ball operations that `evolve` takes for so many states of a window of this size."""
    return operations(size, states, bits)


def _window(births: Sequence[arb], deaths: Sequence[arb], start: Mapping[int, arb], states: Sequence[int]) -> Window:
    weights = {state: weight for state, weight in start.items() if not weight.is_zero()}
    return Window(births, deaths, weights, sorted(set(states)))


def _in_order(balls: Mapping[int, arb], start: Mapping[int, arb], states: Sequence[int]) -> list[arb]:
    """What could not be bounded lies between 0 and the whole mass."""
    anything = sum(start.values(), arb(0)).union(arb(0))
    return [balls[state] if balls[state].is_finite() else anything for state in states]
