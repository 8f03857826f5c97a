"""What only discrete time needs: few steps, states that a period rules out, and negative eigenvalues."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace

from flint import arb

from ...core.progress import track
from .window import Window


def step_through(window: Window, steps: int) -> dict[int, arb]:
    """The probabilities after so many steps, where the rates are the chances of a move in one step."""
    low, high = window.hull
    window = window.between(max(low - steps, 0), min(high + steps, len(window) - 1))
    births, deaths, zero = window.births, window.deaths, arb(0)
    holds = [(1 - birth - death).nonnegative_part() for birth, death in zip(births, deaths, strict=True)]
    rising, falling = [zero, *births[:-1]], [*deaths[1:], zero]
    vector = [window.start.get(state, zero) for state in range(len(window))]
    for _ in track(range(steps), "steps", steps):
        terms = zip(rising, [zero, *vector[:-1]], holds, vector, falling, [*vector[1:], zero], strict=True)
        vector = [up * below + hold * here + down * above for up, below, hold, here, down, above in terms]
    return {window.offset + state: vector[state] for state in window.states}


def by_parity(window: Window, steps: int) -> Iterator[Window | None]:
    """The question for the even starts and for the odd, each without the states that it cannot be at by then.

    Where no state can hold, each step changes the parity. If no move can be undone either, the paths soon end.
    """
    births, deaths = window.births, window.deaths
    holding = [state for state in range(len(window)) if not (steps - births[state] - deaths[state]).is_zero()]
    turning = [state for state in range(1, len(window)) if not (births[state - 1] * deaths[state]).is_zero()]
    for parity in (0, 1):
        sources = sorted(state for state in window.start if state % 2 == parity)
        states = []
        for state in window.states if sources else ():
            low, high = window.closure(min(state, sources[0]), max(state, sources[-1]))
            in_step = (state + parity + steps) % 2 == 0
            if _any_within(holding, low, high) or (
                in_step and (_any_within(turning, low, high) or steps <= high - low)
            ):
                states.append(state)
        yield window.narrowed(sources, states)


def _any_within(states: Sequence[int], low: int, high: int) -> bool:
    return bisect_left(states, low) < bisect_left(states, high + 1)


def is_lazy(window: Window, steps: int) -> bool:
    """Whether every state holds with a chance above 1/2, so that no eigenvalue is negative."""
    return all(2 * (birth + death) < steps for birth, death in zip(window.births, window.deaths, strict=True))


def negated(window: Window, steps: int) -> Window:
    """The window with the chances of holding negated, which negates the eigenvalues."""
    holds = (steps - birth - death for birth, death in zip(window.births, window.deaths, strict=True))
    return replace(window, kills=[2 * hold for hold in holds])
