"""A stretch of a chain with a question on it, and the parts of it that the answer depends on."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from flint import arb

from .timescale import CONTINUOUS, Timescale


@dataclass(frozen=True)
class Window:
    """Rates on 0..len − 1, weights to start from, and states asked for. A move past either end kills the chain."""

    births: Sequence[arb]
    deaths: Sequence[arb]
    start: Mapping[int, arb]
    states: Sequence[int]  # ascending
    time: Timescale = CONTINUOUS
    kills: Sequence[arb] | None = None  # a rate of killing at each state
    offset: int = 0  # the caller's name for state 0

    def __len__(self) -> int:
        return len(self.births)

    @cached_property
    def mirror(self) -> "Window":
        """The window upside down, so that what is written for one direction serves both."""
        top = len(self) - 1
        start = {top - state: weight for state, weight in self.start.items()}
        states = [top - state for state in reversed(self.states)]
        return Window(self.deaths[::-1], self.births[::-1], start, states, self.time, self.kills and self.kills[::-1])

    @cached_property
    def hull(self) -> tuple[int, int]:
        """The least and the greatest state that is started from or asked for."""
        return min(self.states[0], *self.start), max(self.states[-1], *self.start)

    @property
    def factors(self) -> int:
        """The most factors that the transform from a start to a state can have."""
        return self.hull[1] - self.hull[0] + 1

    def scaled(self, duration: arb, time: Timescale) -> "Window":
        """The same question in a time whose unit is this duration."""
        births, deaths = ([rate * duration for rate in rates] for rates in (self.births, self.deaths))
        return replace(self, births=births, deaths=deaths, time=time)

    def between(self, low: int, high: int) -> "Window":
        """The chain that is killed on leaving low..high, which must hold the hull."""
        if (low, high) == (0, len(self) - 1):
            return self
        start = {state - low: weight for state, weight in self.start.items()}
        states = [state - low for state in self.states]
        kept = slice(low, high + 1)
        kills = self.kills and self.kills[kept]
        return Window(self.births[kept], self.deaths[kept], start, states, self.time, kills, self.offset + low)

    def narrowed(self, sources: Iterable[int], states: Iterable[int]) -> "Window | None":
        """The question for some of the starts and states, without whatever lies on no path from those to these."""
        sources, states = sorted(sources), sorted(states)
        stops_up, stops_down = self._stops
        states = _joined(states, sources, stops_up, stops_down)
        sources = _joined(sources, states, stops_down, stops_up)
        if not states:
            return None
        asked = replace(self, start={state: self.start[state] for state in sources}, states=states)
        return asked.between(*self.closure(*asked.hull))

    def closure(self, low: int, high: int) -> tuple[int, int]:
        """The ends of low..high, moved out to take in the states that communicate with them."""
        return (
            max(stops[bisect_left(stops, low) - 1] for stops in self._stops) + 1,
            min(stops[bisect_left(stops, high)] for stops in self._stops),
        )

    def communicates(self, states: Iterable[int]) -> bool:
        """Whether each of these states leads to all the others."""
        states = list(states)
        return all(_is_open(stops, min(states), max(states)) for stops in self._stops)

    @cached_property
    def _stops(self) -> tuple[list[int], list[int]]:
        """The i for which the move i → i + 1, and the move i + 1 → i, does not exist. Both lists have the ends."""
        top = len(self) - 1
        stops_up = [state for state in range(top) if self.births[state].is_zero()]
        stops_down = [state for state in range(top) if self.deaths[state + 1].is_zero()]
        return [-1, *stops_up, top], [-1, *stops_down, top]


def _is_open(stops: Sequence[int], low: int, high: int) -> bool:
    return stops[bisect_left(stops, low)] >= high


def _joined(states: Sequence[int], others: Sequence[int], below: Sequence[int], above: Sequence[int]) -> list[int]:
    """The states that no stop parts from the nearest of the others below them, or from the nearest above."""
    joined = []
    for state in states:
        place = bisect_left(others, state)
        if (place > 0 and _is_open(below, others[place - 1], state)) or (
            place < len(others) and _is_open(above, state, others[place])
        ):
            joined.append(state)
    return joined
