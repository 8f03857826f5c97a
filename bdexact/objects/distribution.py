"""What ``distribution`` returns."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..arithmetic.reading import read_integer
from ..core import limits
from ..core.caching import cached_property
from ..core.errors import InputError, brief
from ..core.pickling import Recipe, public
from ..output.sheets import notebook_distribution


class _MissingState(InputError, IndexError):
    pass


class Distribution(Sequence[Any]):
    """Probabilities, indexed by state. Iteration follows ``states``."""

    def __init__(self, states: Sequence[int], probabilities: Sequence[Any], left_out: Callable[[], Any]) -> None:
        self.states = tuple(states)
        self._by_state = dict(zip(states, probabilities, strict=True))
        self._left_out = left_out

    @cached_property
    def left_out(self) -> Any:
        """The probability of all other states, exact or to the same digits. It is worked out when first asked for."""
        return self._left_out()

    def __reduce__(self) -> Recipe:
        return public(Distribution), (self.states, list(self), self._left_out)

    def items(self) -> Iterator[tuple[int, Any]]:
        return iter(self._by_state.items())

    def __getitem__(self, state: Any) -> Any:
        if isinstance(state, slice):
            return [self._by_state[s] for s in range(max(self.states) + 1)[state] if s in self._by_state]
        if isinstance(state, list | tuple | range) or getattr(state, "shape", ()) != ():
            return [self[one] for one in state]
        state = (
            read_integer(state, "the state", least=-len(self), limit=limits.STEPS) if type(state) is not int else state
        )
        if -len(self) <= state < 0:
            state = self.states[state]
        if state not in self._by_state:
            raise _MissingState(f"state {brief(state)} is not among the states computed; ask for it with states=")
        return self._by_state[state]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._by_state.values())

    def __reversed__(self) -> Iterator[Any]:
        return reversed(self._by_state.values())

    def __len__(self) -> int:
        return len(self.states)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Distribution):
            return self._by_state == other._by_state
        return isinstance(other, list | tuple) and list(self) == list(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        entries = [f"{state}: {brief(self[state], 120)}" for state in self.states[:12]] + ["..."] * (len(self) > 12)
        return f"Distribution({{{', '.join(entries)}}})"

    def _repr_latex_(self) -> str:
        return notebook_distribution(list(self.items()))
